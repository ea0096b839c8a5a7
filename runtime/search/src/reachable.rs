//! The forward search over states. It knows nothing of what a state is.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use std::collections::VecDeque;
use std::hash::Hash;

/// Which state is expanded next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    /// The oldest: paths are shortest.
    Breadth,
    /// The first successor of the last: long paths are found without all the short ones.
    Depth,
}

/// The states found so far. The visited set holds whole states, so no two are ever confused.
pub struct Search<S, A> {
    states: IndexSet<S, FxBuildHasher>,
    /// For each state but the first, the state it was found from and the action taken.
    parents: Vec<(usize, A)>,
}

/// A state to be expanded.
pub struct Visit<'a, S> {
    pub number: usize,
    pub state: &'a S,
    /// How many states have been found so far.
    pub known: usize,
}

impl<S: Hash + Eq, A> Search<S, A> {
    pub fn new(start: S) -> Self {
        Search { states: IndexSet::from_iter([start]), parents: Vec::new() }
    }

    /// Calls `expand` with each reachable state and a list to put its
    /// successors in, until there are no more states or `expand` stops the search with an error.
    pub fn run<Stop>(
        &mut self,
        order: Order,
        mut expand: impl FnMut(Visit<'_, S>, &mut Vec<(A, S)>) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let mut waiting = VecDeque::from([0]);
        let mut successors = Vec::new();
        while let Some(current) = waiting.pop_front() {
            let known = self.states.len();
            expand(
                Visit { number: current, state: &self.states[current], known },
                &mut successors,
            )?;
            for (action, state) in successors.drain(..) {
                if self.states.insert(state) {
                    self.parents.push((current, action));
                }
            }
            let found = known..self.states.len();
            match order {
                Order::Breadth => waiting.extend(found),
                Order::Depth => found.rev().for_each(|state| waiting.push_front(state)),
            }
        }
        Ok(())
    }

    /// The actions that lead from the start to a state.
    pub fn path(&self, mut state: usize) -> Vec<&A> {
        let mut actions = Vec::new();
        while state > 0 {
            let (parent, action) = &self.parents[state - 1];
            actions.push(action);
            state = *parent;
        }
        actions.reverse();
        actions
    }

    pub fn into_states(self) -> IndexSet<S, FxBuildHasher> {
        self.states
    }

    pub fn states(&self) -> impl ExactSizeIterator<Item = &S> {
        self.states.iter()
    }
}
