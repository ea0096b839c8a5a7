//! Finds the first step of each role that no run takes unless the attacker helps.
//!
//! Such a step is most often a slip, such as a wrong key or two fields in the wrong order. The claims
//! of every role may then hold only because the protocol does not work.

use crate::BackwardSearch;
use crate::bundle::Aim;
use crate::deepen::Outcome;
use crate::plan::{Act, Plan, Plans, Site, StepId};
use indexmap::IndexMap;
use rustc_hash::FxHashSet;
use strandc_core::engine::Op;
use strandc_core::ir::Span;
use strandc_search::Watch;

/// The work for all these searches together. A step that is not decided by then is not reported.
const WORK: usize = 20_000_000;
/// What it costs to start a search, for each step of the plans.
const START_WORK: usize = 20;

/// A receive, test or guard that a thread gets to, and that no run without the attacker passes.
#[derive(Clone, Debug)]
pub struct Stuck {
    /// The statement.
    pub span: Span,
    /// The position in the IR of an automaton or strand that has it.
    pub source: usize,
    /// Whether the attacker can make a copy pass it, if that is known.
    pub is_open_to_attacker: Option<bool>,
}

impl BackwardSearch<'_> {
    /// At most one for each role, or thread without a role. It is empty without an attacker.
    pub fn stuck_steps(&self, whole: &Watch<'_>) -> Vec<Stuck> {
        if self.program.attacker.is_none() {
            return Vec::new();
        }
        let watch = &whole.with_work(WORK);
        let plans = &self.unroll(self.settings.sessions, true);
        // The instances of a statement, of which one that is passed is enough.
        let mut statements: IndexMap<Span, Vec<Site>> = IndexMap::new();
        for (id, plan) in (0..).zip(&plans.all) {
            for step in 0..plan.steps.len() as StepId {
                if let Some(span) = self.span_of_test(plan, step) {
                    statements.entry(span).or_default().push((id, step));
                }
            }
        }
        let (mut passed, mut stuck) = (FxHashSet::default(), Vec::new());
        // A run to a late statement passes many earlier ones.
        for (&span, sites) in statements.iter().rev() {
            if !sites.iter().any(|it| passed.contains(it)) {
                match self.run_to(sites, plans, watch) {
                    Some(Some(steps)) => passed.extend(steps),
                    Some(None) => stuck.push((span, sites)),
                    None => {}
                }
            }
        }
        let (mut roles, mut found) = (FxHashSet::default(), Vec::new());
        for (span, sites) in stuck.into_iter().rev() {
            let plan = plans.plan(sites[0].0);
            let role = plan.role.as_ref().map(|it| &it.name).ok_or(sites[0].0);
            if !roles.contains(&role) && self.is_reached(sites, plans, watch) {
                roles.insert(role);
                // Both plans have the same steps.
                let is_open_to_attacker =
                    self.run_to(sites, self.plans(), watch).map(|it| it.is_some());
                found.push(Stuck { span, source: plan.source, is_open_to_attacker });
            }
        }
        found
    }

    /// The place of a step that may be impossible. The `else` of an `if` is left out, since it is
    /// often there for the attacker's messages.
    fn span_of_test(&self, plan: &Plan, step: StepId) -> Option<Span> {
        let (step, thread) = (plan.step(step), &self.model.threads[plan.thread]);
        let edge = &thread.edges[step.edge];
        let is_test = match (&step.act, &edge.op) {
            (Act::Recv(_), _) => true,
            (Act::Send(_), _) => edge.guard.is_some(),
            (_, Op::Match { .. }) => !edge.reads(&self.model.terms).is_empty(),
            _ => false,
        };
        edge.span.filter(|_| is_test && !plan.role.as_ref().is_some_and(|it| it.is_helper))
    }

    /// Whether some copy is seen to stand before one of the steps.
    fn is_reached(&self, sites: &[Site], plans: &Plans, watch: &Watch<'_>) -> bool {
        let mut before = Vec::new();
        for &(id, step) in sites {
            let plan = plans.plan(id);
            match &plan.location(plan.step(step).from).entries[..] {
                [] => return true,
                entries => before.extend(entries.iter().map(|&entry| (id, entry))),
            }
        }
        matches!(self.run_to(&before, plans, watch), Some(Some(_)))
    }

    /// The steps of a run that takes one of these, or `Some(None)` if it is proved that there is none.
    fn run_to(
        &self,
        sites: &[Site],
        plans: &Plans,
        watch: &Watch<'_>,
    ) -> Option<Option<Vec<Site>>> {
        watch.spend(START_WORK * plans.step_count());
        watch.check(0, 0).ok()?;
        let mut search = self.start(plans, plans.table.clone(), Aim::Step(sites));
        let bounds = self.bounds(plans, watch);
        match bounds.each(|bound| search.within(bound, (self.pool, watch), |it| Some(it.steps()))) {
            Ok(Outcome::Run(steps)) => Some(Some(steps)),
            Ok(Outcome::NoRun(None)) => Some(None),
            _ => None,
        }
    }
}
