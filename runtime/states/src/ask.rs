//! Answers one question, on a net that has a place for every message that matters to it.

use crate::ground::{Ground, Messages, Reach, Stop};
use crate::knowledge::{self, Found};
use crate::net::{Act, Detail, Logic, Net, Question, Recipe};
use crate::reach::{self, Searched};
use crate::{ForwardSearch, Lookalike, Remark};
use std::cell::Cell;
use strandc_core::engine::Budget;
use strandc_core::ir::{Formula, Span};
use strandc_core::{Deed, Moment};
use strandc_search::Watch;
use strandc_search::{Bound, Doubt};

/// At first the messages are guessed: up to this many, in this many steps, and more for each edge.
const GUESSES: usize = 2_000;
const GUESSING_STEPS: usize = 400_000;
/// Where those guesses do not close the set, it grows by what searches find. After this many
/// searches it is doubled by guesses each time, and at this size it is taken to be infinite.
const PLAIN_ROUNDS: usize = 8;
const MOST_MESSAGES: usize = 600;
/// An export has no run to find on the way, so it gives up after this many searches.
const MOST_EXPORT_SEARCHES: usize = 3 * PLAIN_ROUNDS;
/// The memory that one step of grounding may come to need.
const STEP_BYTES: usize = 100;

/// What the search has found.
pub struct Reply {
    /// A run to a state that is looked for.
    pub evidence: Option<Evidence>,
    /// Whether the bound on copies applies to some thread.
    pub is_bounded: bool,
}

/// A run, and what is to be said of it.
#[allow(missing_docs)]
pub struct Evidence {
    pub run: Vec<Moment>,
    pub lookalikes: Vec<Lookalike>,
    /// Whether the run lacks deliveries, and so only shows that there is one.
    pub is_sketch: bool,
    pub remark: Option<Remark>,
}

impl ForwardSearch<'_> {
    /// `runs` bounds the copies of each thread. Without it, copies are counted as "any number".
    pub fn ask(
        &self,
        question: &Question<'_>,
        runs: Option<u32>,
        detail: Detail<'_>,
        watch: &Watch<'_>,
    ) -> Result<Reply, Doubt> {
        let detail = if self.reduce { detail } else { Detail::Everything };
        let recipe = Recipe { model: self.model, questions: &[*question], runs, detail };
        let (net, found) = self.grow(recipe, watch, |net| {
            // A `knows` that is constant on these messages may not be on all, so escapes come first.
            let may_escape = || net.transitions().any(|(_, it)| it.escape.is_some());
            if !net.knowings.is_empty() || (question.has_knows() && may_escape()) {
                return knowledge::search(net, &net.targets[0], self.pool, watch);
            }
            let found = |steps| Found { steps, lookalikes: Vec::new() };
            Ok(match reach::search(net, &net.targets[0], self.reduce, self.pool, watch)? {
                Searched::Done(steps) => Searched::Done(steps.map(found)),
                Searched::Escaped(messages) => Searched::Escaped(messages),
            })
        })?;
        let evidence = found.map(|Found { steps, lookalikes }| {
            let lookalike = |(agent, steps): (usize, Vec<usize>)| Lookalike {
                agent: self.model.agents[agent].name.clone(),
                run: self.moments(&net, &steps),
            };
            Evidence {
                run: self.moments(&net, &steps),
                lookalikes: lookalikes.into_iter().map(lookalike).collect(),
                is_sketch: net.assumes_deliveries,
                remark: question.at_rest.then(|| self.undelivered(&net, &steps)).flatten(),
            }
        });
        Ok(Reply { evidence, is_bounded: net.is_bounded })
    }

    /// The whole program as a net without reductions or escapes, with a target for each question.
    /// With it comes the part of the program that it covers, unless that is all. With a doubt comes the
    /// last send that was found to make a new message.
    pub fn net(
        &self,
        questions: &[Question<'_>],
        runs: u32,
        watch: &Watch<'_>,
    ) -> Result<(Net, Option<Bound>), (Doubt, Option<Span>)> {
        let runs = Some(runs);
        let recipe = Recipe { model: self.model, questions, runs, detail: Detail::Everything };
        let (send, searches) = (Cell::new(None), Cell::new(0));
        let grown = self.grow(recipe, watch, |net| {
            if net.transitions().all(|(_, it)| it.escape.is_none()) {
                return Ok(Searched::Done(None));
            }
            if searches.replace(searches.get() + 1) == MOST_EXPORT_SEARCHES {
                return Err(Doubt::Growth);
            }
            let searched =
                reach::search(net, &Logic::constant(false), self.reduce, self.pool, watch)?;
            if let Searched::Escaped(messages) = &searched {
                let mut steps = net.transitions().map(|(_, step)| step);
                let step = steps.find(|it| it.escape.is_some_and(|it| messages.contains(&it)));
                send.set(step.and_then(|it| it.acts.last()?.1));
            }
            Ok(searched)
        });
        let (mut net, _) = grown.map_err(|doubt| (doubt, send.get()))?;
        net.processes.iter_mut().for_each(|it| it.transitions.retain(|it| it.escape.is_none()));
        let bound = self.bound(runs.filter(|_| net.is_bounded));
        Ok((net, bound))
    }

    /// Searches nets with more and more messages, until no run escapes.
    pub(crate) fn grow<T>(
        &self,
        recipe: Recipe<'_>,
        watch: &Watch<'_>,
        search: impl Fn(&Net) -> Result<Searched<T>, Doubt>,
    ) -> Result<(Net, T), Doubt> {
        let edges: usize = self.model.threads.iter().map(|thread| thread.edges.len()).sum();
        let ground = |known: &Messages, guesses, steps: usize| {
            let budget = &Budget::new(steps.min(watch.limits.max_memory / STEP_BYTES) as u64);
            Ground::new(self.model, Reach { known, guesses, runs: recipe.runs, budget }, watch)
        };
        let mut known = Messages::default();
        let mut guessed = ground(&known, GUESSES + 4 * edges, GUESSING_STEPS + 100 * edges)
            .ok()
            .filter(Ground::is_closed);
        for round in 0.. {
            let guesses = if round < PLAIN_ROUNDS { 0 } else { known.len() };
            let ground = guessed.take().map_or_else(|| ground(&known, guesses, usize::MAX), Ok);
            let ground = ground.map_err(|stop| match stop {
                Stop::Exhausted => Doubt::Memory(watch.limits.max_memory),
                Stop::Doubt(doubt) => doubt,
            })?;
            let net = recipe.net(&ground, watch)?;
            match search(&net)? {
                Searched::Done(found) => return Ok((net, found)),
                Searched::Escaped(_) if known.len() > MOST_MESSAGES + 4 * edges => break,
                Searched::Escaped(messages) => {
                    known = ground.messages.into_iter().chain(messages).collect()
                }
            }
        }
        Err(Doubt::Growth)
    }

    fn moments(&self, net: &Net, steps: &[usize]) -> Vec<Moment> {
        let (terms, transitions) = (&self.model.terms, net.transitions().collect::<Vec<_>>());
        let mut moments = Vec::new();
        for (process, transition) in steps.iter().map(|&step| transitions[step]) {
            for &(act, span) in &transition.acts {
                let deed = match act {
                    Act::Event(event) => Deed::Event(event.map(|&message| terms.value(message))),
                    Act::Mark(mark) => Deed::Mark(terms.name(mark)),
                    Act::Claim => continue,
                };
                moments.push(Moment::new(
                    self.model.agents[process.agent].name.clone(),
                    deed,
                    span,
                    None,
                ));
            }
        }
        moments
    }
}

/// These read the formula and not a net, in which a `knows` is gone if that net makes it constant.
impl Question<'_> {
    /// Whether the formula has a `knows` at all.
    pub fn has_knows(&self) -> bool {
        [true, false].into_iter().any(|truth| needs_knowledge(self.formula, truth))
    }

    /// Whether a state that is looked for may rest on a `knows` that is true.
    pub fn needs_knowledge(&self) -> bool {
        needs_knowledge(self.formula, self.truth)
    }
}

/// Whether a `knows` that is true, at any depth, can help to give a formula this value.
#[deny(clippy::wildcard_enum_match_arm)]
fn needs_knowledge(formula: &Formula, truth: bool) -> bool {
    match formula {
        Formula::Knows { that, .. } => truth || needs_knowledge(that, false),
        Formula::Not(inner) => needs_knowledge(inner, !truth),
        Formula::And(parts) | Formula::Or(parts) => {
            parts.iter().any(|part| needs_knowledge(part, truth))
        }
        Formula::Implies(premise, conclusion) => {
            needs_knowledge(premise, !truth) || needs_knowledge(conclusion, truth)
        }
        Formula::Forall(_, body) | Formula::Exists(_, body) => needs_knowledge(body, truth),
        Formula::Did { .. }
        | Formula::Count { .. }
        | Formula::Reached { .. }
        | Formula::Compare { .. } => false,
        _ => true,
    }
}
