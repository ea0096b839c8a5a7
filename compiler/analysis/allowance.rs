//! Shares out the steps of the searches, so that `--budget` bounds the work on a whole program.
//!
//! The groups of threads draw on one pool, in turn. So that a few hard groups cannot leave nothing
//! for the easy ones, each also has a minimum: an equal share of one more budget, and about what it
//! cost to load its threads.

use super::suspects::Group;
use strandc_runtime::engine::{Budget, Cancel, Model};
use strandc_runtime::ir::Program;

/// The pools of the forward and the backward search have so many budgets.
const BUDGETS: u64 = 8;
const PROOF_BUDGETS: u64 = 2;
/// No minimum is higher.
const HIGHEST_MINIMUM: u64 = 6_000;
/// What it costs to copy and load one transition of a program.
const STEPS_PER_EDGE: usize = 50;

pub(super) struct Allowance {
    /// The most that one group may spend.
    budget: u64,
    pool: Budget,
    share: u64,
}

impl Allowance {
    pub(super) fn new(budget: u64, groups: usize) -> Allowance {
        let pool = Budget::new(budget.saturating_mul(BUDGETS));
        Allowance { budget, pool, share: budget / groups.max(1) as u64 }
    }

    /// The same for the backward search, whose pool is smaller.
    pub(super) fn for_proofs(budget: u64, groups: usize) -> Allowance {
        Allowance {
            pool: Budget::new(budget.saturating_mul(PROOF_BUDGETS)),
            ..Allowance::new(budget, groups)
        }
    }

    /// Does the work on a group, and takes from the pool what that spends.
    pub(super) fn spend_on<T>(
        &self,
        model: &Model,
        group: &Group,
        cancel: &Cancel,
        work: impl FnOnce(&Budget) -> T,
    ) -> T {
        let edges: usize = group.threads.iter().map(|&id| model.threads[id].edges.len()).sum();
        let minimum = self.share.saturating_add((STEPS_PER_EDGE * edges) as u64);
        let steps = self.pool.left().max(minimum.min(HIGHEST_MINIMUM));
        let budget = Budget::new(steps.min(self.budget)).until(cancel);
        let result = work(&budget);
        self.pool.absorb(&budget);
        result
    }
}

/// What it costs to copy and load a program in the system form.
pub(super) fn load_cost(program: &Program) -> usize {
    let edges: usize = program.automata.iter().map(|it| it.transitions.len() + 1).sum();
    STEPS_PER_EDGE * (edges + program.agents.len())
}

#[cfg(test)]
mod tests {
    use super::super::{flow::Flow, suspects, tests::with_messages};
    use super::*;
    use strandc_runtime::engine::Scope;

    #[test]
    fn many_groups_together_get_nine_budgets_and_what_it_cost_to_load_them() {
        let agents = "agent W[i in 1..500] { choice { send n(i); } or { send a; } }";
        let protocol = with_messages(agents).protocol.unwrap();
        let model = Model::load(protocol.program(), Scope::default()).unwrap();
        let flow = Flow::new(&model);
        let groups = suspects::groups(&model, &flow);
        let allowance = Allowance::new(10_000, groups.len());
        let use_up = |budget: &Budget| {
            while budget.spend(1).is_ok() {}
            budget.spent() - 1
        };
        let spend = |group| allowance.spend_on(&model, group, &Cancel::default(), use_up);
        let spent: Vec<u64> = groups.iter().map(spend).collect();
        assert_eq!((spent.len(), spent[0]), (500, 10_000));
        assert!(spent[499] > 300);
        assert!(spent.iter().sum::<u64>() <= 90_000 + load_cost(protocol.program()) as u64);
    }
}
