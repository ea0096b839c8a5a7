//! Whether a formula is true of what has happened, or can be made so by the attacker alone.

use super::knowledge::{self, Knowledge, POOL};
use super::program::{ATTACKER, CROWD, Protocol};
use crate::property::{Domain, Formula, Modality, Property};
use crate::term::{Bindings, Event, Name, Term, Type};
use crate::truth::compare;
use crate::world::Deed;

/// An agent, and what it did.
pub type Fact = (Term, Deed);

/// What a run must make true to refute a property, or to prove a `possibly`.
pub struct Goal<'p> {
    protocol: &'p Protocol,
    pub name: &'p str,
    formula: Formula,
    /// The formula's atoms, with a binder for each variable.
    atoms: Vec<Fact>,
    /// The deliveries and attacker's sends that may help.
    wishes: Vec<(Term, Event)>,
    /// How many of those may be needed.
    pub most_wishes: usize,
    /// Whether it denies an event of the attacker's, or puts a ceiling on a count of deliveries.
    limits_loose_events: bool,
}

/// Whether the manual lets `verify` say `unconfirmed` of this claim or property.
///
/// The search over bundles does not track the events that belong to no thread. So it may fail on a
/// formula that a run satisfies only by the absence of some: of an event of the attacker's, or of more
/// deliveries than a `count` allows. No claim has that excuse.
pub fn may_be_unconfirmed(protocol: &Protocol, name: &str) -> bool {
    let property = protocol.properties.iter().find(|it| it.name == name);
    property.is_some_and(|property| Goal::new(protocol, property).limits_loose_events)
}

impl<'p> Goal<'p> {
    pub fn new(protocol: &'p Protocol, property: &'p Property) -> Self {
        let formula = match property.modality {
            Modality::Always => Formula::Not(property.formula.clone().into()),
            _ => property.formula.clone(),
        };
        let (name, atoms, wishes) = (&*property.name, Vec::new(), Vec::new());
        let mut goal = Goal {
            protocol,
            name,
            formula: formula.clone(),
            atoms,
            wishes,
            most_wishes: 0,
            limits_loose_events: false,
        };
        goal.survey(&formula, true, &Bindings::new());
        goal
    }

    fn survey(&mut self, formula: &Formula, wanted: bool, binders: &Bindings) {
        let subject = |who: &Name| Term::Name(who.clone()).substitute(binders);
        let (who, event, needed) = match formula {
            Formula::Did(who, event) => {
                self.limits_loose_events |= !wanted && &**who == ATTACKER;
                (who, event, u32::from(wanted))
            }
            Formula::Count(who, event, is, bound) => {
                let has_ceiling = compare(bound + 1, is, *bound) != wanted;
                self.limits_loose_events |= has_ceiling && matches!(event, Event::Received(_));
                let least = (0..=bound + 1).find(|count| compare(count, is, bound) == wanted);
                // One more event can also make `== 1` false.
                let unequal =
                    compare(0, is, *bound) == wanted && compare(bound + 1, is, *bound) == wanted;
                (who, event, least.unwrap_or(0).max(unequal.into()))
            }
            Formula::Reached(who, mark) => {
                return self.atoms.push((subject(who), Deed::Mark(mark.clone())));
            }
            Formula::Forall(name, Domain::Type(ty), body)
            | Formula::Exists(name, Domain::Type(ty), body) => {
                let mut binders = binders.clone();
                binders.insert(name.clone(), Term::Bind("_".into(), *ty));
                return self.survey(body, wanted, &binders);
            }
            _ => {
                let flips = matches!(formula, Formula::Not(_) | Formula::Implies(..));
                for (index, part) in formula.children().into_iter().enumerate() {
                    self.survey(part, wanted != (flips && index == 0), binders);
                }
                return;
            }
        };
        let event = event.substitute(binders);
        self.atoms.push((subject(who), Deed::Event(event.clone())));
        if needed > 0 && (&**who == ATTACKER || matches!(event, Event::Received(_))) {
            self.wishes.push((subject(who), event));
            self.most_wishes += needed as usize;
        }
    }

    pub fn reads(&self, (agent, deed): &Fact) -> bool {
        self.atoms.iter().any(|(who, asked)| {
            who.matches(agent, &mut Bindings::new())
                && match (asked, deed) {
                    (Deed::Event(pattern), Deed::Event(event)) => pattern.matches(event),
                    _ => asked == deed,
                }
        })
    }

    /// The helpful events that the attacker can bring about at once.
    pub fn offers(&self, knowledge: &Knowledge) -> Vec<(Term, Event)> {
        let mut offers = Vec::new();
        for (who, wish) in &self.wishes {
            let sign = if matches!(wish, Event::Sent(_)) { Event::Sent } else { Event::Received };
            let mut agents = knowledge::agents(self.protocol);
            agents.retain(|agent| who.matches(agent, &mut Bindings::new()));
            for message in knowledge.forge(wish.message(), &Bindings::new()) {
                offers.extend(agents.iter().map(|agent| (agent.clone(), sign(message.clone()))));
            }
        }
        offers
    }

    pub fn is_met(&self, facts: &[&Fact]) -> bool {
        self.truth(&self.formula, facts, &Bindings::new())
    }

    fn truth(&self, formula: &Formula, facts: &[&Fact], bindings: &Bindings) -> bool {
        let of = |inner: &Formula| self.truth(inner, facts, bindings);
        let deeds = |who: &Name| {
            let agent = Term::Name(who.clone()).substitute(bindings);
            facts.iter().filter(move |fact| fact.0 == agent).map(|fact| &fact.1)
        };
        let count = |who, pattern: &Event| {
            let pattern = pattern.substitute(bindings);
            deeds(who).filter(|deed| matches!(deed, Deed::Event(it) if pattern.matches(it))).count()
        };
        match formula {
            Formula::Did(who, pattern) => count(who, pattern) > 0,
            Formula::Count(who, pattern, is, bound) => {
                compare(count(who, pattern), is, *bound as usize)
            }
            Formula::Reached(who, mark) => deeds(who).any(|deed| *deed == Deed::Mark(mark.clone())),
            Formula::Compare(left, is, right) => {
                compare(left.substitute(bindings), is, right.substitute(bindings))
            }
            Formula::Not(inner) => !of(inner),
            Formula::And(left, right) => of(left) && of(right),
            Formula::Or(left, right) => of(left) || of(right),
            Formula::Implies(left, right) => !of(left) || of(right),
            Formula::Forall(name, Domain::Type(ty), body)
            | Formula::Exists(name, Domain::Type(ty), body) => {
                let all = matches!(formula, Formula::Forall(..));
                let is_exception = |value| {
                    let mut bindings = bindings.clone();
                    bindings.insert(name.clone(), value);
                    self.truth(body, facts, &bindings) != all
                };
                self.domain(*ty, facts).into_iter().any(is_exception) != all
            }
            _ => unreachable!("{formula} is never generated"),
        }
    }

    /// The values that the facts hold, and one that they do not.
    fn domain(&self, ty: Type, facts: &[&Fact]) -> Vec<Term> {
        let mut values = knowledge::agents(self.protocol);
        if self.protocol.agents.iter().any(|agent| &*agent.name == CROWD) {
            values.push(Term::Fresh(CROWD.into(), POOL + 1));
        }
        values.push(Term::Fresh("Nonce".into(), POOL + 1));
        for (_, deed) in facts {
            let Deed::Event(event) = deed else { continue };
            values
                .extend(event.message().subterms().into_iter().filter(|it| ty.admits(it)).cloned());
        }
        values.retain(|value| ty.admits(value));
        values.sort();
        values.dedup();
        values
    }
}
