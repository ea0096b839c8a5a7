//! Leaves out the bundles that are seen to break an origination assumption.

use super::{Aim, CopyId, Fit, Partial, fit};
use crate::Event;
use crate::engine::assumption::{self, Events};
use crate::ir::Origination;
use crate::verify::bundles::logic::Kind;
use crate::verify::bundles::plan::{Act, Step};
use crate::verify::bundles::store::Value;
use crate::verify::bundles::table::Shape;

/// An assumption that a copy has come to.
#[derive(Clone, Copy)]
pub struct Stated {
    kind: Origination,
    term: Value,
    copy: CopyId,
}

/// The events that one copy is known to have.
struct History<'p, 'a> {
    partial: &'p Partial<'a>,
    copy: CopyId,
}

impl Partial<'_> {
    /// Notes the assumptions that a step leads to. They narrow only the runs that claims are about.
    pub(super) fn assume(&mut self, copy: CopyId, step: &Step) -> Fit {
        let Aim::Claim(_) = self.aim else { return Ok(()) };
        let base = self.copies.get(copy).base;
        let stated =
            step.assumptions.iter().map(|&(kind, it)| Stated { kind, term: it.at(base), copy });
        self.stated.extend(stated);
        step.joins_ahead.iter().try_for_each(|&(a, b)| self.unify(a.at(base), b.at(base)))
    }

    /// Whether the attacker must not originate the term.
    pub(super) fn is_withheld(&self, term: Value) -> bool {
        self.binding.iter().any(|&it| self.store.equal(self.stated[it].term, term))
    }

    pub(super) fn check_assumptions(&mut self) -> Fit {
        for (position, &Stated { kind, term, copy }) in self.stated.iter().enumerate() {
            if !self.binding.contains(&position)
                && assumption::binds(&History { partial: self, copy }, kind, term)
            {
                self.binding.push(position);
            }
        }
        for position in 0..self.binding.len() {
            let Stated { kind, term, copy: owner } = self.stated[self.binding[position]];
            let mut made = self.learned.iter().filter(|it| it.is_made || it.at == super::START);
            fit(!made.any(|it| self.store.equal(it.term, term)))?;
            let sends = self.happenings.iter().filter(|it| it.kind == Kind::Send);
            let carriers = sends.filter(|it| it.message.is_some_and(|it| self.carries(it, term)));
            let carriers: Vec<CopyId> = carriers.filter_map(|it| it.copy).collect();
            match kind {
                Origination::PenNonOrig => {}
                Origination::NonOrig => fit(carriers.is_empty())?,
                Origination::UniqOrig | Origination::UniqGen => {
                    fit(!carriers.into_iter().any(|it| it != owner && self.originates(it, term)))?;
                }
            }
        }
        Ok(())
    }

    fn carries(&self, message: Value, term: Value) -> bool {
        let mut found = false;
        self.store.each_part(message, &mut Vec::new(), &mut |part, _| {
            found |= self.store.equal(part, term);
            true
        });
        found
    }

    /// Whether a copy sends the term before it can have received it.
    fn originates(&mut self, copy: CopyId, term: Value) -> bool {
        let (plan, base) = (self.plan_of(copy), self.copies.get(copy).base);
        let mut place = 0;
        while let Some(step) = self.copies.passage(copy, place).exit.map(|it| plan.step(it)) {
            match step.act {
                Act::Send(message) if self.carries(message.at(base), term) => return true,
                Act::Recv(message) if self.may_carry(message.at(base), term) => return false,
                _ => place = step.to,
            }
        }
        false
    }

    fn may_carry(&mut self, message: Value, term: Value) -> bool {
        let mut parts = Vec::new();
        self.store.each_part(message, &mut Vec::new(), &mut |part, _| {
            parts.push(part);
            true
        });
        parts.into_iter().any(|part| {
            let is_open = self.store.variable(part).is_some()
                && self.plans.values.is_compound(self.store.sort(part));
            is_open || self.store.may_unify(part, term)
        })
    }
}

impl Events for History<'_, '_> {
    type Value = Value;

    fn events(&self) -> Vec<Event<Value>> {
        let own = self.partial.happenings.iter().filter(|it| it.copy == Some(self.copy));
        let events = own.filter_map(|it| match it.kind {
            Kind::Send => it.message.map(Event::Send),
            _ => it.message.map(Event::Recv),
        });
        events.collect()
    }

    /// A free variable stands for all the nameless parts that it may come to have.
    fn nameless(&self, value: Value) -> Vec<Value> {
        let (store, families) = (&self.partial.store, &self.partial.plans.values.families);
        let (mut found, mut waiting) = (Vec::new(), vec![value]);
        while let Some(value) = waiting.pop().map(|it| store.resolve(it)) {
            match store.entry(value).shape {
                Shape::Var(_) | Shape::Fresh { .. } => found.push(value),
                Shape::Inverse(_) => found.push(store.inverse(value)),
                Shape::App(name) if families.iter().any(|it| it.0 == name) => found.push(value),
                Shape::App(_) => waiting.extend(store.args(value)),
                Shape::Atom(_) | Shape::Int(_) => {}
            }
        }
        found
    }

    fn same(&self, one: Value, other: Value) -> bool {
        self.partial.store.equal(one, other)
    }

    fn carries(&self, message: Value, part: Value) -> bool {
        self.partial.carries(message, part)
    }

    fn contains(&self, message: Value, part: Value) -> bool {
        let store = &self.partial.store;
        let message = store.resolve(message);
        // The index of a member is no part of it.
        let is_member = matches!(store.entry(message).shape, Shape::App(name)
            if self.partial.plans.values.families.iter().any(|it| it.0 == name));
        store.equal(message, part)
            || (!is_member && store.args(message).any(|arg| self.contains(arg, part)))
    }
}
