//! The verdicts of the search over states.

use super::finding::{Finding, Stake, premise, sought};
use super::net::Net;
use super::{Answer, Bound, Doubt, Moment, Vacuity, Verdict, Verifier};
use crate::engine::{Copies, Model, Op};
use crate::ir::{Form, Formula, Modality, Property, Span};
use strandc_search::Watch;
use strandc_states::{Detail, Evidence, ForwardSearch, Messages, Question, Reply};

/// The copies of each thread are raised up to this many, within so many states and bytes each time.
const MOST_COPIES: u32 = 16;
const RAISING_STATES: usize = 20_000;
const RAISING_BYTES: usize = 20_000_000;

impl Verifier<'_> {
    fn forward(&self) -> ForwardSearch<'_> {
        let Verifier { program, model, pool, .. } = self;
        ForwardSearch { program, model, pool, reduce: self.options.reduce }
    }

    /// The whole program as a net, for an export. It has a target for each property: the states that
    /// refute it, or that prove a `possibly`. A doubt may come with the send that causes it.
    #[doc(hidden)]
    #[allow(clippy::type_complexity)]
    pub fn net(
        &self,
        properties: &[&Property],
    ) -> Result<(Net, &Model, Option<Bound>), (Doubt, Option<Span>)> {
        if let Some(attacker) = &self.program.attacker {
            return Err((Doubt::Attacker(attacker.clone()), None));
        }
        let questions = properties.iter().map(|it| self.question(it).map_err(|it| (it, None)));
        let questions: Vec<_> = questions.collect::<Result<_, _>>()?;
        let (net, bound) =
            self.forward().net(&questions, self.options.runs.get(), &self.watch(&|_| true))?;
        Ok((net, &self.model, bound))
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
        let watch = self.watch(go_on);
        watch.note(answer.states);
        match self.forward().ask(
            &question,
            Some(runs),
            Detail::Shortest,
            &watch.for_second_search(),
        ) {
            Ok(Reply { evidence: Some(shortest), .. }) => {
                Answer { run: Some(shortest.run), is_shortest: true, ..answer }
            }
            _ => answer,
        }
    }

    /// Tries one more copy of each thread after another, while that is cheap and leaves it open.
    pub(super) fn raise(
        &self,
        property: &Property,
        mut answer: Result<Answer, Doubt>,
        watch: &Watch<'_>,
    ) -> Result<Answer, Doubt> {
        let copies = |answer: &Result<Answer, Doubt>| match answer {
            Ok(Answer { verdict: Verdict::HoldsWithin(bound), .. })
            | Err(Doubt::NotWithin(bound)) => bound.runs,
            _ => None,
        };
        while let Some(runs) =
            copies(&answer).filter(|it| self.options.raise_bound && *it < MOST_COPIES)
        {
            match self.decide(property, runs + 1, &watch.within(RAISING_STATES, RAISING_BYTES)) {
                next @ (Ok(_) | Err(Doubt::NotWithin(_))) => answer = next,
                Err(_) => break,
            }
        }
        answer
    }

    /// Searches states, with so many copies of each replicated thread.
    pub(super) fn decide(
        &self,
        property: &Property,
        runs: u32,
        watch: &Watch<'_>,
    ) -> Result<Answer, Doubt> {
        let question = self.question(property)?;
        let (finding, to_shorten) = self.find(&question, runs, watch)?;
        let mut answer = finding.answer(Stake::of(property.modality))?;
        if answer.run.is_none() && answer.verdict != Verdict::Fails {
            let watch = &watch.for_second_search();
            answer.vacuity = self.vacuity(&question, runs, answer.verdict != Verdict::Holds, watch);
            if question.at_rest && answer.vacuity.is_none() {
                answer.remark = self.forward().endless(&question, runs, watch);
            }
        }
        Ok(Answer { is_shortest: to_shorten.is_none(), to_shorten, ..answer })
    }

    /// The states that refute a property, or prove a `possibly`.
    fn question<'p>(&self, property: &'p Property) -> Result<Question<'p>, Doubt> {
        let at_rest = property.modality == Modality::Finally;
        match (&self.program.attacker, self.forward().bound(None)) {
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
        runs: u32,
        watch: &Watch<'_>,
    ) -> Result<(Finding, Option<u32>), Doubt> {
        let runs = Some(runs);
        let reply = self.forward().ask(question, runs, Detail::Verdict, watch)?;
        let finding =
            match (reply.evidence, self.forward().bound(runs.filter(|_| reply.is_bounded))) {
                // With fewer points there are fewer that an agent must consider.
                (Some(_), Some(bound)) if question.needs_knowledge() => {
                    return Err(Doubt::KnowsWithin(bound));
                }
                (Some(sketch), _) if sketch.is_sketch => {
                    return Ok((self.fill_in(question, runs, &sketch, watch)?.into(), runs));
                }
                (Some(evidence), _) => evidence.into(),
                (None, _)
                    if reply.is_bounded
                        && !question.has_knows()
                        && self.is_never_reached(question, watch) =>
                {
                    Finding::Unreached(self.forward().bound(None))
                }
                (None, bound) => Finding::Unreached(bound),
            };
        Ok((finding, None))
    }

    /// A whole run with the sends of a sketch.
    fn fill_in(
        &self,
        question: &Question<'_>,
        runs: Option<u32>,
        sketch: &Evidence,
        watch: &Watch<'_>,
    ) -> Result<Evidence, Doubt> {
        let steps = sketch.run.iter().filter_map(Moment::step);
        let sent: Messages = steps.map(|step| self.model.value(step.event.message())).collect();
        let whole = self.forward().ask(question, runs, Detail::Sending(&sent), watch)?.evidence;
        Ok(whole.expect("the deliveries that a sketch lacks are possible"))
    }

    /// Tries to prove that no number of copies reaches the states.
    fn is_never_reached(&self, question: &Question<'_>, watch: &Watch<'_>) -> bool {
        let replicated = self.model.threads.iter().filter(|thread| thread.copies != Copies::One);
        let makes_values =
            replicated.flat_map(|it| &it.edges).any(|it| matches!(it.op, Op::Fresh { .. }));
        !question.at_rest
            && !makes_values
            && self
                .forward()
                .ask(question, None, Detail::Verdict, &watch.for_second_search())
                .is_ok_and(|it| it.evidence.is_none())
    }

    /// The warning reaches as far as the verdict: only one within a bound may stop at the bound.
    fn vacuity(
        &self,
        question: &Question<'_>,
        runs: u32,
        is_bounded: bool,
        watch: &Watch<'_>,
    ) -> Option<Vacuity> {
        let is_never = |formula: &Formula| {
            let question = Question { formula, truth: true, ..*question };
            self.forward().ask(&question, Some(runs), Detail::Verdict, watch).is_ok_and(|reply| {
                let is_enough = is_bounded || !reply.is_bounded;
                reply.evidence.is_none() && (is_enough || self.is_never_reached(&question, watch))
            })
        };
        if question.at_rest && is_never(&Formula::And(Vec::new())) {
            return Some(Vacuity::NeverFinal);
        }
        premise(question.formula)
            .filter(|it| !question.truth && is_never(it))
            .map(|_| Vacuity::Premise)
    }
}
