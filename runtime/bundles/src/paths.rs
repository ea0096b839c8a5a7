//! Questions about the paths of one thread, which the analysis of forms asks.
//!
//! They are about all runs, whoever the agents are and whatever is assumed.

use crate::bundle::{Aim, Outcomes, PartialBundle, Sketch, Stop, StopQuery};
use crate::deepen::{Bounds, Outcome};
use crate::plan::{Plan, PlanId, Plans, StepId, Unrolling};
use crate::rule::Prunings;
use crate::rules;
use crate::search::Search;
use crate::table::{Id, Table};
use crate::translate::Translator;
use rustc_hash::FxHashSet;
use std::cell::OnceCell;
use std::num::NonZeroUsize;
use strandc_audit::Script;
use strandc_core::engine::{EdgeId, Model, ThreadId};
use strandc_core::ir::Program;
use strandc_search::{Halt, Pool, Watch};

/// Is there a run in which a copy of the thread comes to the edge?
#[derive(Clone, Copy)]
#[allow(missing_docs)]
pub struct Question<'a> {
    /// Of a `P[*]`, that of the first member.
    pub thread: ThreadId,
    /// Every edge before that one, with at most [`PathSearch::ROUNDS`] repeats. `None` for any.
    pub way: Option<&'a [EdgeId]>,
    pub edge: EdgeId,
    pub ending: Ending<'a>,
}

/// What the copy does there.
#[derive(Clone, Copy)]
pub enum Ending<'a> {
    /// It takes the edge.
    Takes,
    /// It takes the edge, and the attacker does nothing.
    TakesUnaided,
    /// It takes the edge. What it has picked after so many edges of its way fits no sketches given.
    Picks(usize, Option<&'a [Sketch]>),
    /// The guard of the edge is false.
    IsDenied,
    /// The thread runs once and this is its first send, but the copy is a second one.
    Follows {
        /// The edges of the first copy, up to its own first send.
        first: &'a [EdgeId],
        /// Whether the two must have picked different values by then.
        differs: bool,
    },
}

/// A run that answers a question. It has not been replayed.
pub struct Example {
    /// The copy in question is session 0, and the one that it follows is session 1.
    pub script: Script,
    /// For [`Ending::Picks`].
    pub outcomes: Outcomes,
}

/// Answers such questions about one program.
pub struct PathSearch<'a> {
    program: &'a Program,
    model: &'a Model,
    pool: Pool,
    skipped: FxHashSet<(usize, EdgeId)>,
    /// With the attacker, and without.
    plans: [OnceCell<Plans>; 2],
}

impl<'a> PathSearch<'a> {
    /// The most repeats of loops in one copy.
    pub const ROUNDS: u32 = 4;
    /// The most sessions of a run.
    pub const SESSIONS: u32 = 12;

    /// The threads are unrolled when the first question is asked. `skipped` are repeats of loops that
    /// add no history, each with the position of its automaton.
    pub fn new(
        program: &'a Program,
        model: &'a Model,
        skipped: FxHashSet<(usize, EdgeId)>,
    ) -> Self {
        let pool = Pool::new(Some(NonZeroUsize::MIN));
        PathSearch { program, model, pool, skipped, plans: Default::default() }
    }

    /// Gives the first run that `accept` takes.
    pub fn ask<T>(
        &self,
        question: Question<'_>,
        watch: &Watch<'_>,
        accept: impl Fn(Example) -> Option<T>,
    ) -> Result<Outcome<T>, Halt> {
        let plans = self.plans(matches!(question.ending, Ending::TakesUnaided));
        let id = plans.all.iter().position(|it| it.thread == question.thread);
        let id = id.expect("each thread of a first member has a plan") as PlanId;
        let (plan, mut table) = (plans.plan(id), plans.table.clone());
        let way = steps(plan, question.way.unwrap_or_default());
        let from = question.way.map(|_| way.last().map_or(0, |&it| plan.step(it).to));
        let sites = (0..).zip(&plan.steps).filter(|(_, step)| {
            step.edge == question.edge && from.is_none_or(|from| from == step.from)
        });
        let stop = match question.ending {
            Ending::Takes | Ending::TakesUnaided => Stop::After(None),
            Ending::Picks(skipped, unlike) => Stop::After(unlike.map(|it| (skipped, it))),
            Ending::IsDenied => Stop::Denied,
            Ending::Follows { first, differs } => {
                let first = steps(plan, first);
                let picks = || [&way, &first].map(|it| self.picks(plans, plan, it, &mut table));
                let picks = differs.then(picks);
                Stop::Beside(first, picks)
            }
        };
        let is_only_way = |&step: &StepId| plan.location(plan.step(step).to).entries.len() == 1;
        let is_only_site = plan.steps.iter().filter(|it| it.edge == question.edge).count() == 1;
        let is_first = matches!(question.ending, Ending::Takes | Ending::TakesUnaided)
            && (from.is_none() || (is_only_site && way.iter().all(is_only_way)));
        let query =
            StopQuery { sites: sites.map(|(step, _)| (id, step)).collect(), way, stop, is_first };
        let example = |bundle: &PartialBundle<'_>| {
            let outcomes = match (question.ending, bundle.stopped) {
                (Ending::Picks(skipped, _), Some((copy, _))) => bundle.outcomes(copy, skipped),
                _ => Outcomes::Unclear,
            };
            let script = Some(bundle.script(self.model)).filter(|_| bundle.unifier.fuel() > 0)?;
            accept(Example { script, outcomes })
        };
        let mut search = Search::new(PartialBundle::new(plans, table, Aim::Stop(&query)), None);
        let bounds = Bounds { plans, watch, sessions: 1..=Self::SESSIONS };
        bounds.each(|bound| search.within(bound, (&self.pool, watch), example))
    }

    fn plans(&self, is_honest_run: bool) -> &Plans {
        self.plans[usize::from(is_honest_run)].get_or_init(|| {
            let (rounds, prunings) = (Self::ROUNDS, Prunings::all_but(&[]));
            let unrolling = Unrolling {
                rounds,
                is_honest_run,
                with_denials: true,
                skipped: &self.skipped,
                prunings,
            };
            rules::prepared(Plans::new(self.program, self.model, unrolling))
        })
    }

    /// All that some steps pick, as one term.
    fn picks(&self, plans: &Plans, plan: &Plan, steps: &[StepId], table: &mut Table) -> Id {
        let mut translator = Translator::new(self.model, &plans.domains, table);
        let picks = steps.iter().flat_map(|&step| plan.step(step).picks());
        picks.fold(plan.agent, |rest, &value| translator.tuple(&[value, rest]))
    }
}

/// The steps that follow some edges from the start.
fn steps(plan: &Plan, edges: &[EdgeId]) -> Vec<StepId> {
    let mut location = 0;
    let step = |&edge: &EdgeId| {
        let mut exits = plan.location(location).exits.iter().copied();
        let step = exits.find(|&it| plan.step(it).edge == edge).expect("the edges are a path");
        location = plan.step(step).to;
        step
    };
    edges.iter().map(step).collect()
}
