//! From what the searches find to a verdict, which says no more than they prove.

use super::ask::{Evidence, Reply};
use super::finding::{Finding, Halt, Stake, sought};
use super::ground::Messages;
use super::net::{Detail, Question};
use super::watch::Watch;
use super::{Answer, Bound, Doubt, Engine, Moment, Options, Vacuity, Verdict, Verifier};
use crate::engine::{Copies, Op};
use crate::ir::{Claim, Form, Formula, Modality, Property};
use std::collections::BTreeMap;

/// A search that only adds to a verdict may have this many states, or a few times the first's.
pub(super) const SECOND_SEARCH: usize = 200_000;
/// The same for the search for a shorter run.
const SHORTEST_SEARCH: usize = 5_000_000;
/// The bundles that may be looked at for a property that the states have left open.
const BACKWARD_SEARCH: usize = 50_000;

impl Verifier<'_> {
    /// Decides a property of the program. `go_on` is called often with the number of states so far,
    /// and ends the search by returning `false`.
    pub fn verify(&self, property: &Property, go_on: &dyn Fn(usize) -> bool) -> Answer {
        self.answer(go_on, |watch| match self.options.engine {
            Engine::Auto if self.program.attacker.is_none() => {
                Ok(self.decide_by_both(property, watch)?)
            }
            Engine::States => Ok(self.decide(property, watch)?),
            _ => self.decide_by_bundles(property, watch),
        })
    }

    /// Decides a claim, for every copy of a thread that makes one of its name. A claim that no thread
    /// of the program makes holds, as [`Vacuity::Unreachable`].
    pub fn verify_claim(&self, claim: &Claim, go_on: &dyn Fn(usize) -> bool) -> Answer {
        self.answer(go_on, |watch| match self.options.engine {
            Engine::States => Err(Doubt::Claim.into()),
            _ if !claim.that.has_verdict() => Ok(Answer::new(Verdict::Holds)),
            _ => self.decide_claim(claim, watch),
        })
    }

    fn answer(
        &self,
        go_on: &dyn Fn(usize) -> bool,
        decide: impl FnOnce(&Watch<'_>) -> Result<Answer, Halt>,
    ) -> Answer {
        let watch = Watch::new(&self.options, go_on);
        let answer = decide(&watch).unwrap_or_else(|Halt { doubt, cleared }| Answer {
            cleared: cleared.map(|it| *it),
            ..Answer::new(Verdict::Unknown(doubt))
        });
        Answer { states: watch.states(), ..answer }
    }

    /// Where the states give no proof and no run within the limits, a short search over bundles may.
    fn decide_by_both(&self, property: &Property, watch: &Watch<'_>) -> Result<Answer, Doubt> {
        let is_final = |it: &Answer| matches!(it.verdict, Verdict::Holds | Verdict::Fails);
        let first = self.decide(property, watch);
        if first.as_ref().map_or_else(Doubt::is_limit, is_final) {
            return first;
        }
        let max_states = self.options.max_states.min(BACKWARD_SEARCH);
        let options = Options { max_states, ..self.options.clone() };
        self.decide_by_bundles(property, &watch.with(&options))
            .ok()
            .filter(is_final)
            .map_or(first, Ok)
    }

    fn decide(&self, property: &Property, watch: &Watch<'_>) -> Result<Answer, Doubt> {
        let question = self.question(property)?;
        let answer = self.find(&question, watch)?.answer(Stake::of(property.modality))?;
        let vacuity = match (&answer.verdict, &answer.run) {
            (Verdict::Holds, None) => self.vacuity(&question, false, watch),
            (Verdict::HoldsWithin(_), _) => self.vacuity(&question, true, watch),
            _ => None,
        };
        Ok(Answer { vacuity, ..answer })
    }

    /// The states that refute a property, or prove a `possibly`.
    pub(super) fn question<'p>(&self, property: &'p Property) -> Result<Question<'p>, Doubt> {
        let at_rest = property.modality == Modality::Finally;
        match (&self.program.attacker, self.bound(false)) {
            (Some(attacker), _) => return Err(Doubt::Attacker(attacker.clone())),
            _ if at_rest && self.program.form != Form::System => {
                return Err(Doubt::FinallyOnStrands);
            }
            (_, Some(sample)) if at_rest => return Err(Doubt::FinallyWithin(sample)),
            _ => {}
        }
        let truth = sought(property.modality);
        Ok(Question { formula: &property.formula, variables: &property.variables, truth, at_rest })
    }

    fn find(&self, question: &Question<'_>, watch: &Watch<'_>) -> Result<Finding, Doubt> {
        let reply = self.ask(question, Some(self.options.runs.get()), Detail::Verdict, watch)?;
        match (reply.evidence, self.bound(reply.is_bounded)) {
            // With fewer points there are fewer that an agent must consider.
            (Some(_), Some(bound)) if question.needs_knowledge() => Err(Doubt::KnowsWithin(bound)),
            (Some(evidence), _) if evidence.is_sketch => self.fill_in(question, &evidence, watch),
            (Some(evidence), _) => Ok(evidence.finding(true)),
            (None, _)
                if reply.is_bounded
                    && !question.has_knows()
                    && self.is_never_reached(question, watch) =>
            {
                Ok(Finding::Unreached(self.bound(false)))
            }
            (None, bound) => Ok(Finding::Unreached(bound)),
        }
    }

    /// A whole run for a sketch: a shortest if that can be found, and else one with its sends.
    fn fill_in(
        &self,
        question: &Question<'_>,
        sketch: &Evidence,
        watch: &Watch<'_>,
    ) -> Result<Finding, Doubt> {
        let runs = Some(self.options.runs.get());
        let steps = sketch.run.iter().filter_map(Moment::step);
        let sent: Messages = steps.map(|step| self.model.value(step.event.message())).collect();
        let some = self.ask(question, runs, Detail::Sending(&sent), watch)?.evidence;
        let some = some.expect("the deliveries that a sketch lacks are possible");
        let options = self.second_search(SHORTEST_SEARCH, watch);
        Ok(match self.ask(question, runs, Detail::Shortest, &watch.with(&options)) {
            Ok(Reply { evidence: Some(shortest), .. }) => shortest.finding(true),
            _ => some.finding(false),
        })
    }

    /// Tries to prove that no number of copies reaches the states.
    fn is_never_reached(&self, question: &Question<'_>, watch: &Watch<'_>) -> bool {
        let replicated = self.model.threads.iter().filter(|thread| thread.copies != Copies::One);
        let makes_values =
            replicated.flat_map(|it| &it.edges).any(|it| matches!(it.op, Op::Fresh { .. }));
        let options = self.second_search(SECOND_SEARCH, watch);
        !question.at_rest
            && !makes_values
            && self
                .ask(question, None, Detail::Verdict, &watch.with(&options))
                .is_ok_and(|it| it.evidence.is_none())
    }

    pub(super) fn second_search(&self, states: usize, watch: &Watch<'_>) -> Options {
        let max_states = watch.states().saturating_mul(4).max(states).min(self.options.max_states);
        Options { max_states, ..self.options.clone() }
    }

    /// What part of the program is searched, unless it is all.
    pub(super) fn bound(&self, has_copies: bool) -> Option<Bound> {
        let model = &self.model;
        let mut samples = BTreeMap::new();
        for member in model.agents.iter().filter(|agent| agent.is_member) {
            *samples.entry(self.program.agents[member.source].clone()).or_default() += 1;
        }
        for edge in model.threads.iter().flat_map(|thread| &thread.edges) {
            if let Op::Any(binder) = edge.op
                && let ty = model.terms.type_of(binder)
                && !model.is_finite(ty)
            {
                samples.insert(model.terms.name(ty), model.values_of(ty).len());
            }
        }
        let runs = has_copies.then_some(self.options.runs.get());
        (has_copies || !samples.is_empty()).then(|| Bound {
            runs,
            samples: Vec::from_iter(samples),
            ..Bound::default()
        })
    }

    /// The warning reaches as far as the verdict: only one within a bound may stop at the bound.
    fn vacuity(
        &self,
        question: &Question<'_>,
        is_bounded: bool,
        watch: &Watch<'_>,
    ) -> Option<Vacuity> {
        let options = self.second_search(SECOND_SEARCH, watch);
        let is_never = |formula: &Formula| {
            let question = Question { formula, truth: true, ..*question };
            let watch = watch.with(&options);
            self.ask(&question, Some(options.runs.get()), Detail::Verdict, &watch).is_ok_and(
                |reply| {
                    let is_enough = is_bounded || !reply.is_bounded;
                    reply.evidence.is_none()
                        && (is_enough || self.is_never_reached(&question, &watch))
                },
            )
        };
        if question.at_rest && is_never(&Formula::And(Vec::new())) {
            return Some(Vacuity::NeverFinal);
        }
        premise(question.formula)
            .filter(|it| !question.truth && is_never(it))
            .map(|_| Vacuity::Premise)
    }
}

/// A formula without which this one is true, whatever its conclusions are.
pub(super) fn premise(formula: &Formula) -> Option<Formula> {
    match formula {
        Formula::Implies(first, rest) => {
            Some(Formula::And([(**first).clone()].into_iter().chain(premise(rest)).collect()))
        }
        Formula::Forall(domain, body) => {
            Some(Formula::Exists(domain.clone(), premise(body)?.into()))
        }
        Formula::And(parts) => Some(Formula::Or(parts.iter().map(premise).collect::<Option<_>>()?)),
        _ => None,
    }
}
