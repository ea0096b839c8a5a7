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
use std::num::NonZeroU32;

/// A search that only adds to a verdict may have this many states, or a few times the first's.
pub(super) const SECOND_SEARCH: usize = 200_000;
/// The bundles that may be looked at for a property that the states have left open.
const BACKWARD_SEARCH: usize = 50_000;
/// The copies of each thread are raised up to this many, within so many states and bytes each time.
const MOST_COPIES: u32 = 16;
const RAISING_STATES: usize = 20_000;
const RAISING_BYTES: usize = 20_000_000;

impl Verifier<'_> {
    /// Decides a property of the program. `go_on` is called often with the number of states so far,
    /// and ends the search by returning `false`.
    pub fn verify(&self, property: &Property, go_on: &dyn Fn(usize) -> bool) -> Answer {
        self.shorten(property, self.verify_unshortened(property, go_on), go_on)
    }

    /// The same verdict, as soon as it is known. Its run may be longer than need be.
    #[doc(hidden)]
    pub fn verify_unshortened(&self, property: &Property, go_on: &dyn Fn(usize) -> bool) -> Answer {
        self.answer(go_on, |watch| match self.options.engine {
            Engine::Auto if self.program.attacker.is_none() => {
                Ok(self.decide_by_both(property, watch)?)
            }
            Engine::States => Ok(self.raise(property, self.decide(property, watch), watch)?),
            _ => self.decide_by_bundles(property, watch),
        })
    }

    /// Gives such an answer a shortest run, if that is not much more work than the verdict was.
    #[doc(hidden)]
    pub fn shorten(
        &self,
        property: &Property,
        mut answer: Answer,
        go_on: &dyn Fn(usize) -> bool,
    ) -> Answer {
        let (Some(runs), Ok(question)) = (answer.to_shorten.take(), self.question(property)) else {
            return answer;
        };
        let watch = Watch::new(&self.options, go_on);
        watch.note(answer.states);
        let options = self.second_search(SECOND_SEARCH, &watch);
        match self.ask(&question, Some(runs), Detail::Shortest, &watch.with(&options)) {
            Ok(Reply { evidence: Some(shortest), .. }) => {
                Answer { run: Some(shortest.run), is_shortest: true, ..answer }
            }
            _ => answer,
        }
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
        let first = self.decide(property, watch);
        if first.as_ref().map_or_else(Doubt::is_limit, is_final) {
            return first;
        }
        let max_states = self.options.max_states.min(BACKWARD_SEARCH);
        let options = Options { max_states, ..self.options.clone() };
        match self.decide_by_bundles(property, &watch.with(&options)) {
            Ok(answer) if is_final(&answer) => Ok(answer),
            _ => self.raise(property, first, watch),
        }
    }

    /// Tries one more copy of each thread after another, while that is cheap and leaves it open.
    fn raise(
        &self,
        property: &Property,
        mut answer: Result<Answer, Doubt>,
        watch: &Watch<'_>,
    ) -> Result<Answer, Doubt> {
        let copies = |answer: &Result<Answer, Doubt>| match answer {
            Ok(Answer { verdict: Verdict::HoldsWithin(bound), .. })
            | Err(Doubt::NotWithin(bound)) => bound.runs.and_then(NonZeroU32::new),
            _ => None,
        };
        while let Some(runs) =
            copies(&answer).filter(|it| self.options.raise_bound && it.get() < MOST_COPIES)
        {
            let options = Options {
                runs: runs.saturating_add(1),
                max_states: self.options.max_states.min(RAISING_STATES),
                max_memory: self.options.max_memory.min(RAISING_BYTES),
                ..self.options.clone()
            };
            match self.decide(property, &watch.with(&options)) {
                next @ (Ok(_) | Err(Doubt::NotWithin(_))) => answer = next,
                Err(_) => break,
            }
        }
        answer
    }

    /// Searches states, with as many copies of each thread as the watch's options have.
    fn decide(&self, property: &Property, watch: &Watch<'_>) -> Result<Answer, Doubt> {
        let question = self.question(property)?;
        let (finding, to_shorten) = self.find(&question, watch)?;
        let mut answer = finding.answer(Stake::of(property.modality))?;
        if answer.run.is_none() && answer.verdict != Verdict::Fails {
            let options = self.second_search(SECOND_SEARCH, watch);
            let watch = &watch.with(&options);
            answer.vacuity = self.vacuity(&question, answer.verdict != Verdict::Holds, watch);
            if question.at_rest && answer.vacuity.is_none() {
                answer.remark = self.endless(&question, watch);
            }
        }
        Ok(Answer { is_shortest: to_shorten.is_none(), to_shorten, ..answer })
    }

    /// The states that refute a property, or prove a `possibly`.
    pub(super) fn question<'p>(&self, property: &'p Property) -> Result<Question<'p>, Doubt> {
        let at_rest = property.modality == Modality::Finally;
        match (&self.program.attacker, self.bound(None)) {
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

    /// With the finding comes the bound on copies, if a shorter run may be found within it.
    fn find(
        &self,
        question: &Question<'_>,
        watch: &Watch<'_>,
    ) -> Result<(Finding, Option<u32>), Doubt> {
        let runs = Some(watch.options.runs.get());
        let reply = self.ask(question, runs, Detail::Verdict, watch)?;
        let finding = match (reply.evidence, self.bound(runs.filter(|_| reply.is_bounded))) {
            // With fewer points there are fewer that an agent must consider.
            (Some(_), Some(bound)) if question.needs_knowledge() => {
                return Err(Doubt::KnowsWithin(bound));
            }
            (Some(sketch), _) if sketch.is_sketch => {
                return Ok((self.fill_in(question, &sketch, watch)?.finding(), runs));
            }
            (Some(evidence), _) => evidence.finding(),
            (None, _)
                if reply.is_bounded
                    && !question.has_knows()
                    && self.is_never_reached(question, watch) =>
            {
                Finding::Unreached(self.bound(None))
            }
            (None, bound) => Finding::Unreached(bound),
        };
        Ok((finding, None))
    }

    /// A whole run with the sends of a sketch.
    fn fill_in(
        &self,
        question: &Question<'_>,
        sketch: &Evidence,
        watch: &Watch<'_>,
    ) -> Result<Evidence, Doubt> {
        let runs = Some(watch.options.runs.get());
        let steps = sketch.run.iter().filter_map(Moment::step);
        let sent: Messages = steps.map(|step| self.model.value(step.event.message())).collect();
        let whole = self.ask(question, runs, Detail::Sending(&sent), watch)?.evidence;
        Ok(whole.expect("the deliveries that a sketch lacks are possible"))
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
        let max_states = watch.states().saturating_mul(4).max(states).min(watch.options.max_states);
        Options { max_states, ..watch.options.clone() }
    }

    /// What part of the program is searched, unless it is all. `runs` bounds the copies of threads.
    pub(super) fn bound(&self, runs: Option<u32>) -> Option<Bound> {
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
        (runs.is_some() || !samples.is_empty()).then(|| Bound {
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
        let is_never = |formula: &Formula| {
            let question = Question { formula, truth: true, ..*question };
            self.ask(&question, Some(watch.options.runs.get()), Detail::Verdict, watch).is_ok_and(
                |reply| {
                    let is_enough = is_bounded || !reply.is_bounded;
                    reply.evidence.is_none()
                        && (is_enough || self.is_never_reached(&question, watch))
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

fn is_final(answer: &Answer) -> bool {
    matches!(answer.verdict, Verdict::Holds | Verdict::Fails)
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
