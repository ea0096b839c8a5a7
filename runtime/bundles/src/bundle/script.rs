//! Writes a solved bundle out as a run: one order of its events, and a new value for each variable.

use super::{Aim, BundleNode, CopyId, PartialBundle, Stop, StopQuery};
use crate::constraint::NodeKind;
use crate::plan::{Act, StepId};
use crate::table::{Shape, Sort};
use crate::unifier::Value;
use rustc_hash::{FxHashMap, FxHashSet};
use strandc_audit::{Line, Script, Session};
use strandc_core::engine::{Model, Sym};
use strandc_core::{Event, Name, Term};

#[derive(Clone, Copy)]
enum Turn {
    Step(CopyId, StepId),
    Loose(BundleNode),
}

struct Namer<'p, 'a> {
    bundle: &'p PartialBundle<'a>,
    model: &'p Model,
    variables: FxHashMap<u32, Term>,
    fresh: FxHashMap<(CopyId, StepId), Term>,
    /// The last number given to each label, and to the members of each `P[*]`.
    counts: FxHashMap<Name, i64>,
    /// The integers that the run has anyway, and the members that it names.
    integers: FxHashSet<i64>,
    members: FxHashSet<(Sym, i64)>,
}

impl PartialBundle<'_> {
    pub fn script(&self, model: &Model) -> Script {
        // A copy that has stopped before its step now takes it, as a strand would.
        let stopped = self.stopped.filter(|&(copy, step)| !self.has_taken(copy, step));
        let mut turns = self.turns();
        turns.extend(stopped.map(|(copy, step)| Turn::Step(copy, step)));
        let (variables, fresh, counts, integers, members) = Default::default();
        let mut namer = Namer { bundle: self, model, variables, fresh, counts, integers, members };
        let agents = self.copies.ids().map(|copy| self.agent_of(copy));
        self.values.iter().copied().chain(agents).for_each(|value| namer.reserve(value));
        // Fresh values are numbered in the order in which they are sent.
        for &turn in &turns {
            if let Turn::Step(copy, step) = turn {
                namer.term(self.agent_of(copy));
                if let Act::Send(message) = self.plan_of(copy).step(step).act {
                    namer.term(message.at(self.copies.get(copy).base));
                }
            }
        }
        let sessions = self.copies.ids().map(|copy| Session {
            agent: namer.name(self.agent_of(copy)),
            source: self.plan_of(copy).source,
        });
        Script {
            sessions: sessions.collect(),
            strand: stopped.map(|(copy, _)| copy.index()),
            lines: turns.into_iter().flat_map(|it| namer.lines(it)).collect(),
        }
    }

    /// The steps in an order that lets each copy go on for as long as it can.
    fn turns(&self) -> Vec<Turn> {
        let mut paths: Vec<_> = self.copies.ids().map(|copy| self.path(copy).peekable()).collect();
        let mut waiting = self.nodes.clone();
        // Nothing waits for a second copy, which has only received.
        let is_beside = matches!(self.aim, Aim::Stop(StopQuery { stop: Stop::Beside(..), .. }));
        let second = self.stopped.filter(|_| is_beside).map(|it| it.0);
        waiting
            .sort_by_key(|it| (second.is_some() && it.copy == second, self.order.rank(it.point)));
        let (mut turns, mut last) = (Vec::new(), None);
        while !waiting.is_empty() {
            let own = waiting.iter().position(|it| it.copy == last);
            let is_ready = |&at: &usize| {
                !waiting[..at].iter().any(|it| self.precedes(it.point, waiting[at].point))
            };
            let next = waiting.remove(own.filter(is_ready).unwrap_or(0));
            last = next.copy;
            let Some(copy) = next.copy else {
                turns.push(Turn::Loose(next));
                continue;
            };
            let is_last = !waiting.iter().any(|it| it.copy == last);
            for step in paths[copy.index()].by_ref() {
                turns.push(Turn::Step(copy, step));
                if !is_last && self.point_of(copy, step).is_some() {
                    break;
                }
            }
        }
        let eventless = self
            .copies
            .ids()
            .zip(paths)
            .flat_map(|(copy, path)| path.map(move |it| Turn::Step(copy, it)));
        eventless.chain(turns).collect()
    }
}

impl Namer<'_, '_> {
    fn reserve(&mut self, value: Value) {
        let unifier = &self.bundle.unifier;
        let value = unifier.resolve(value);
        match unifier.entry(value).shape {
            Shape::Int(number) => _ = self.integers.insert(number),
            Shape::App(family) if self.is_family(family) => {
                self.members
                    .extend(unifier.int(unifier.arg(value, 0)).map(|index| (family, index)));
            }
            _ => unifier.args(value).for_each(|arg| self.reserve(arg)),
        }
    }

    fn is_family(&self, name: Sym) -> bool {
        self.bundle.plans.domains.families.iter().any(|it| it.0 == name)
    }

    fn lines(&mut self, turn: Turn) -> Vec<Line> {
        let (copy, id) = match turn {
            Turn::Step(copy, id) => (copy, id),
            Turn::Loose(BundleNode { kind, agent, message, .. }) => {
                let event = if kind == NodeKind::Send { Event::Send } else { Event::Recv };
                let line = message
                    .map(|it| Line::Loose { agent: self.name(agent), event: event(self.term(it)) });
                return Vec::from_iter(line);
            }
        };
        let bundle = self.bundle;
        let (step, session) = (bundle.plan_of(copy).step(id), copy.index());
        let value = match step.act {
            Act::Recv(value) | Act::Any(value) | Act::Fresh { value, .. } => {
                Some(self.term(value.at(bundle.copies.get(copy).base)))
            }
            _ => None,
        };
        // A label is a step of its own, which the search need not have taken.
        let label =
            step.label.as_ref().filter(|_| bundle.copies.passage(copy, step.to).exit.is_none());
        let label = label.map(|it| Line::Edge { session, edge: it.edge, value: None });
        [Line::Edge { session, edge: step.edge, value }].into_iter().chain(label).collect()
    }

    fn name(&mut self, agent: Value) -> Name {
        self.term(agent).to_string().into()
    }

    fn term(&mut self, value: Value) -> Term {
        let (unifier, terms) = (&self.bundle.unifier, &self.model.terms);
        let value = unifier.resolve(value);
        match unifier.entry(value).shape {
            Shape::Atom(name) => Term::Atom(terms.name(name)),
            Shape::Int(number) => Term::Int(number),
            Shape::Var(slot) => {
                self.variable(value.base + slot, |this| this.stranger(unifier.sort(value)))
            }
            Shape::Inverse(_) => match (self.term(unifier.inverse(value)), unifier.sort(value)) {
                (key, Sort::Of(Sym::AKEY)) => Term::op(terms.name(Sym::INV), vec![key]),
                (key, _) => key,
            },
            Shape::Fresh { step, .. } => self.fresh(self.bundle.copies.owner(value), step),
            Shape::App(family) if self.is_family(family) => {
                let index = unifier.resolve(unifier.arg(value, 0));
                match unifier.variable(index) {
                    Some(variable) => self.variable(variable, |this| this.member(family)),
                    None => Term::atom(terms.name(family).replace('*', &self.name(index))),
                }
            }
            Shape::App(function) => {
                let args = unifier.args(value).map(|arg| self.term(arg)).collect();
                if function == Sym::PAIR {
                    Term::tuple(args)
                } else {
                    Term::op(terms.name(function), args)
                }
            }
        }
    }

    fn variable(&mut self, variable: u32, make: impl FnOnce(&mut Self) -> Term) -> Term {
        let term = self.variables.get(&variable).cloned().unwrap_or_else(|| make(self));
        self.variables.entry(variable).or_insert(term).clone()
    }

    fn fresh(&mut self, copy: CopyId, step: StepId) -> Term {
        let bundle = self.bundle;
        if let Some(label) = bundle.plan_of(copy).step(step).fresh_label()
            && !self.fresh.contains_key(&(copy, step))
        {
            let agent = bundle.agent_of(copy);
            let label = match bundle.unifier.entry(agent).is_constant {
                true => label.clone(),
                false => format!("{label}@{}", self.name(agent)).into(),
            };
            let value = self.numbered(label);
            self.fresh.insert((copy, step), value);
        }
        self.fresh[&(copy, step)].clone()
    }

    /// A value that is no other value of the run.
    fn stranger(&mut self, sort: Sort) -> Term {
        let plans = self.bundle.plans;
        match (sort, plans.domains.family_within(sort)) {
            (Sort::INT, _) => {
                let mut is_new =
                    |it: &i64| !self.bundle.unifier.table.has_int(*it) && self.integers.insert(*it);
                Term::Int((0..).find(&mut is_new).unwrap_or(0))
            }
            (Sort::AGENT | Sort::Honest, Some(family)) => self.member(family),
            (Sort::Of(ty), _) => self.numbered(self.model.terms.name(ty)),
            // The search has picked a value for each such variable that the run reads.
            (Sort::Honest, None) => Term::atom("_"),
        }
    }

    fn member(&mut self, family: Sym) -> Term {
        let name = self.model.terms.name(family);
        loop {
            let index = self.count(name.clone());
            if !self.members.contains(&(family, index)) {
                return Term::atom(name.replace('*', &index.to_string()));
            }
        }
    }

    fn numbered(&mut self, label: Name) -> Term {
        Term::atom(format!("{label}#{}", self.count(label.clone())))
    }

    fn count(&mut self, name: Name) -> i64 {
        *self.counts.entry(name).and_modify(|it| *it += 1).or_insert(1)
    }
}
