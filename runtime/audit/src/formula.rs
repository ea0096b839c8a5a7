//! Judges the formula of a property in the state at the end of a run.
//!
//! A quantifier over an infinite type takes each value that the run or the formula has, and a
//! *stranger*, which stands for every other. What depends on which other has no truth value.

use crate::play::Play;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use strandc_core::engine::Variables;
use strandc_core::engine::{AgentId, Budget, Env, Node, Op, TermId, join};
use strandc_core::ir::{Comparison, Domain, Formula, Property};
use strandc_core::{Event, Term};

/// The most parts of the unrolled formula that are judged.
const WORK: u64 = 20_000_000;

struct Judge<'a> {
    play: &'a Play<'a>,
    histories: FxHashMap<TermId, Vec<Event<TermId>>>,
    variables: Variables<'a>,
    /// The values that are no strangers. It is closed under subterms and inverses.
    familiar: IndexSet<TermId, FxBuildHasher>,
    /// Those of the quantifiers around the part that is being judged.
    strangers: Vec<TermId>,
    budget: Budget,
}

pub(crate) fn truth(
    play: &Play<'_>,
    events: &[(AgentId, Event<TermId>)],
    property: &Property,
) -> Option<bool> {
    let model = play.model;
    let mut judge = Judge {
        play,
        histories: FxHashMap::default(),
        variables: Variables::new(model, &property.variables),
        familiar: model.agents.iter().map(|agent| agent.term).collect(),
        strangers: Vec::new(),
        budget: Budget::new(WORK),
    };
    for &(agent, event) in events {
        judge.histories.entry(model.agents[agent].term).or_default().push(event);
        judge.meet(*event.message());
    }
    for symbol in play.program.symbols.iter().filter(|it| it.parameters.is_empty()) {
        judge.meet(model.terms.atom(&symbol.name));
    }
    judge.meet_constants(&property.formula);
    judge.formula(&property.formula, &Env::default())
}

impl Judge<'_> {
    fn meet(&mut self, value: TermId) {
        let terms = &self.play.model.terms;
        terms.walk(value, &mut |part, _| self.familiar.extend([part, terms.inverse(part)]));
    }

    /// The values that comparisons name.
    fn meet_constants(&mut self, formula: &Formula) {
        match formula {
            Formula::Compare { left, right, .. } => {
                for side in [left, right] {
                    side.walk(&mut |part| {
                        let value = self.value(part, &Env::default());
                        value.into_iter().for_each(|value| self.meet(value));
                    });
                }
            }
            Formula::Not(inner) | Formula::Forall(_, inner) | Formula::Exists(_, inner) => {
                self.meet_constants(inner);
            }
            Formula::And(parts) | Formula::Or(parts) => {
                parts.iter().for_each(|part| self.meet_constants(part));
            }
            Formula::Implies(one, other) => {
                [one, other].iter().for_each(|it| self.meet_constants(it))
            }
            _ => {}
        }
    }

    #[deny(clippy::wildcard_enum_match_arm)]
    fn formula(&mut self, formula: &Formula, env: &Env) -> Option<bool> {
        self.budget.spend(1).ok()?;
        match formula {
            Formula::Did { agent, event } => Some(self.count(agent, event, env)? > 0),
            Formula::Count { agent, event, is, bound } => {
                Some(is.holds(self.count(agent, event, env)?, self.integer(bound, env)?))
            }
            Formula::Reached { agent, mark } => {
                let (model, agent) = (self.play.model, self.value(agent, env)?);
                let mark = Op::Mark(model.terms.sym(mark));
                let mut own =
                    self.play.acts.iter().filter(|it| model.agents[it.agent].term == agent);
                Some(own.any(|act| act.by.is_some_and(|(_, edge)| edge.op == mark)))
            }
            Formula::Compare {
                left,
                is: is @ (Comparison::Equal | Comparison::Unequal),
                right,
            } => Some(self.equal(left, right, env)? == (*is == Comparison::Equal)),
            Formula::Compare { left, is, right } => {
                Some(is.holds(self.integer(left, env)?, self.integer(right, env)?))
            }
            Formula::Knows { .. } => None,
            Formula::Not(inner) => Some(!self.formula(inner, env)?),
            Formula::And(parts) => join(true, parts.iter().map(|it| self.formula(it, env))),
            Formula::Or(parts) => join(false, parts.iter().map(|it| self.formula(it, env))),
            Formula::Implies(premise, conclusion) => {
                let parts = [(premise, false), (conclusion, true)].into_iter();
                join(false, parts.map(|(it, truth)| Some(self.formula(it, env)? == truth)))
            }
            Formula::Forall(domain, body) => self.each(true, domain, body, env),
            Formula::Exists(domain, body) => self.each(false, domain, body, env),
            _ => None,
        }
    }

    /// Whether a condition for a witness or a counterexample is false whatever the values of this and
    /// the following quantifiers are. That saves trying every list of them.
    fn is_hopeless(&mut self, all: bool, domain: &Domain, mut body: &Formula, env: &Env) -> bool {
        let mut open = vec![&domain.var];
        while let (true, Formula::Forall(domain, inner)) | (false, Formula::Exists(domain, inner)) =
            (all, body)
        {
            open.push(&domain.var);
            body = inner;
        }
        let conditions = match (all, body) {
            (true, Formula::Implies(premise, _) | Formula::Not(premise)) => premise,
            (true, _) => return false,
            (false, _) => body,
        };
        let Formula::And(conditions) = conditions else { return false };
        let mut known = conditions.iter().filter(|it| !open.iter().any(|name| it.mentions(name)));
        known.any(|it| self.formula(it, env) == Some(false))
    }

    fn each(&mut self, all: bool, domain: &Domain, body: &Formula, env: &Env) -> Option<bool> {
        if self.is_hopeless(all, domain, body, env) {
            return Some(all);
        }
        let model = self.play.model;
        let ((slot, ty), outer) = (self.variables.get(&domain.var), self.strangers.len());
        let values: Vec<TermId> = match &domain.range {
            Some((low, high)) => {
                let (low, high) = (self.integer(low, env)?, self.integer(high, env)?);
                self.budget.spend(usize::try_from(high.saturating_sub(low)).unwrap_or(0)).ok()?;
                (low..=high).map(|it| model.terms.intern(Node::Int(it))).collect()
            }
            None => {
                if !model.is_finite(ty) {
                    self.strangers.push(model.terms.intern(Node::Unsent {
                        label: ty,
                        edge: outer,
                        ty,
                    }));
                }
                let values = self.familiar.iter().chain(&self.strangers).copied();
                values.filter(|&value| model.terms.has_type(value, ty)).collect()
            }
        };
        let mut env = env.clone();
        let parts = values.into_iter().map(|value| {
            env.set(slot, value);
            self.formula(body, &env)
        });
        let truth = join(all, parts);
        self.strangers.truncate(outer);
        truth
    }

    fn count(&mut self, agent: &Term, event: &Event, env: &Env) -> Option<i64> {
        let terms = &self.play.model.terms;
        let (agent, pattern) = (self.value(agent, env)?, self.variables.term(event.message()));
        if terms.computes(pattern) && self.is_strange(pattern, env) {
            return None;
        }
        let history = self.histories.get(&agent).into_iter().flatten();
        let alike = history.filter(|it| it.is_send() == event.is_send());
        alike.filter_map(|it| terms.matched(pattern, *it.message(), env)).count().try_into().ok()
    }

    fn equal(&mut self, left: &Term, right: &Term, env: &Env) -> Option<bool> {
        let terms = &self.play.model.terms;
        let sides = [self.variables.term(left), self.variables.term(right)];
        let values = [terms.eval(sides[0], env)?, terms.eval(sides[1], env)?];
        let is_same = values[0] == values[1];
        let is_plain = |side| matches!(terms.node(side), Node::Var(..));
        let is_certain = sides.iter().all(|&side| !self.is_strange(side, env))
            || values.iter().any(|value| self.familiar.contains(value))
            || sides[0] == sides[1]
            // A stranger differs from those of its type that were picked before it.
            || sides.into_iter().all(is_plain)
                && values.iter().all(|value| self.strangers.contains(value))
                && terms.type_of(values[0]) == terms.type_of(values[1]);
        is_certain.then_some(is_same)
    }

    fn is_strange(&self, term: TermId, env: &Env) -> bool {
        let mut found = false;
        self.play.model.terms.walk(term, &mut |_, node| {
            if let Node::Var(slot, _) = *node {
                found |= env.get(slot).is_some_and(|value| self.strangers.contains(&value));
            }
        });
        found
    }

    fn integer(&mut self, term: &Term, env: &Env) -> Option<i64> {
        let value = self.value(term, env)?;
        let Node::Int(value) = self.play.model.terms.node(value) else { return None };
        Some(value)
    }

    fn value(&mut self, term: &Term, env: &Env) -> Option<TermId> {
        let term = self.variables.term(term);
        self.play.model.terms.eval(term, env)
    }
}
