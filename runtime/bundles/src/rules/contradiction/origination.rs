//! Contradiction: the bundle breaks an origination assumption, such as `assume uniq_orig n`.
//!
//! Claims speak only of the runs that keep the assumptions which bind their copies. Once one is seen
//! to bind, the attacker does not originate its term. For `non_orig` no send carries the term either,
//! and for `uniq_orig` no other copy sends it before it can have received it. A bundle only gains
//! events, so a broken assumption stays broken. The replay catches a breach that is not seen here.

use crate::bundle::{Aim, Assumption, CopyId, PartialBundle, START};
use crate::constraint::NodeKind;
use crate::plan::{Act, PlanStep};
use crate::rule::{Consistent, Contradiction};
use crate::table::Shape;
use crate::unifier::Value;
use strandc_core::Event;
use strandc_core::engine::assumption::{self, Events};
use strandc_core::ir::Origination;

/// The events that one copy is known to have.
struct History<'p, 'a> {
    bundle: &'p PartialBundle<'a>,
    copy: CopyId,
}

impl PartialBundle<'_> {
    /// Notes the assumptions that a step leads to. They narrow only the runs that claims are about.
    pub fn assume(&mut self, copy: CopyId, step: &PlanStep) -> Consistent {
        let Aim::Claim(_) = self.aim else { return Ok(()) };
        let base = self.copies.get(copy).base;
        let stated =
            step.assumptions.iter().map(|&(kind, it)| Assumption { kind, term: it.at(base), copy });
        self.stated.extend(stated);
        step.joins_ahead.iter().try_for_each(|&(a, b)| self.unify(a.at(base), b.at(base)))
    }

    /// Whether the attacker must not originate the term.
    pub fn is_withheld(&self, term: Value) -> bool {
        self.binding.iter().any(|&it| self.unifier.equal(self.stated[it].term, term))
    }

    pub fn check_assumptions(&mut self) -> Consistent {
        for (position, &Assumption { kind, term, copy }) in self.stated.iter().enumerate() {
            if !self.binding.contains(&position)
                && assumption::binds(&History { bundle: self, copy }, kind, term)
            {
                self.binding.push(position);
            }
        }
        for position in 0..self.binding.len() {
            let Assumption { kind, term, copy: owner } = self.stated[self.binding[position]];
            let mut made = self.learned.iter().filter(|it| it.is_made || it.at == START);
            Contradiction::Origination.unless(!made.any(|it| self.unifier.equal(it.term, term)))?;
            let sends = self.nodes.iter().filter(|it| it.kind == NodeKind::Send);
            let carriers = sends.filter(|it| it.message.is_some_and(|it| self.carries(it, term)));
            let carriers: Vec<CopyId> = carriers.filter_map(|it| it.copy).collect();
            match kind {
                Origination::PenNonOrig => {}
                Origination::NonOrig => Contradiction::Origination.unless(carriers.is_empty())?,
                Origination::UniqOrig | Origination::UniqGen => {
                    Contradiction::Origination.unless(
                        !carriers.into_iter().any(|it| it != owner && self.originates(it, term)),
                    )?;
                }
            }
        }
        Ok(())
    }

    fn carries(&self, message: Value, term: Value) -> bool {
        let mut found = false;
        self.unifier.each_part(message, &mut Vec::new(), &mut |part, _| {
            found |= self.unifier.equal(part, term);
            true
        });
        found
    }

    /// Whether a copy sends the term before it can have received it.
    fn originates(&mut self, copy: CopyId, term: Value) -> bool {
        let (plan, base) = (self.plan_of(copy), self.copies.get(copy).base);
        let mut location = 0;
        while let Some(step) = self.copies.passage(copy, location).exit.map(|it| plan.step(it)) {
            match step.act {
                Act::Send(message) if self.carries(message.at(base), term) => return true,
                Act::Recv(message) if self.may_carry(message.at(base), term) => return false,
                _ => location = step.to,
            }
        }
        false
    }

    fn may_carry(&mut self, message: Value, term: Value) -> bool {
        let mut parts = Vec::new();
        self.unifier.each_part(message, &mut Vec::new(), &mut |part, _| {
            parts.push(part);
            true
        });
        parts.into_iter().any(|part| {
            let is_open = self.unifier.variable(part).is_some()
                && self.plans.domains.is_compound(self.unifier.sort(part));
            is_open || self.unifier.may_unify(part, term)
        })
    }
}

impl Events for History<'_, '_> {
    type Value = Value;

    fn events(&self) -> Vec<Event<Value>> {
        let own = self.bundle.nodes.iter().filter(|it| it.copy == Some(self.copy));
        let events = own.filter_map(|it| match it.kind {
            NodeKind::Send => it.message.map(Event::Send),
            _ => it.message.map(Event::Recv),
        });
        events.collect()
    }

    /// A free variable stands for all the nameless parts that it may come to have.
    fn nameless(&self, value: Value) -> Vec<Value> {
        let (unifier, families) = (&self.bundle.unifier, &self.bundle.plans.domains.families);
        let (mut found, mut waiting) = (Vec::new(), vec![value]);
        while let Some(value) = waiting.pop().map(|it| unifier.resolve(it)) {
            match unifier.entry(value).shape {
                Shape::Var(_) | Shape::Fresh { .. } => found.push(value),
                Shape::Inverse(_) => found.push(unifier.inverse(value)),
                Shape::App(name) if families.iter().any(|it| it.0 == name) => found.push(value),
                Shape::App(_) => waiting.extend(unifier.args(value)),
                Shape::Atom(_) | Shape::Int(_) => {}
            }
        }
        found
    }

    fn same(&self, one: Value, other: Value) -> bool {
        self.bundle.unifier.equal(one, other)
    }

    fn carries(&self, message: Value, part: Value) -> bool {
        self.bundle.carries(message, part)
    }

    fn contains(&self, message: Value, part: Value) -> bool {
        let unifier = &self.bundle.unifier;
        let message = unifier.resolve(message);
        // The index of a member is no part of it.
        let is_member = matches!(unifier.entry(message).shape, Shape::App(name)
            if self.bundle.plans.domains.families.iter().any(|it| it.0 == name));
        unifier.equal(message, part)
            || (!is_member && unifier.args(message).any(|arg| self.contains(arg, part)))
    }
}
