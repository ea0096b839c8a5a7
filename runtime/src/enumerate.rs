//! The two enumerations that the bounded constructions are made of.

use crate::engine::{Order, Search};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use std::convert::Infallible;
use std::hash::Hash;

/// Everything that `successors` leads to from `start`, breadth first.
pub(crate) fn reachable<T: Eq + Hash>(
    start: T,
    mut successors: impl FnMut(&T) -> Vec<T>,
) -> IndexSet<T, FxBuildHasher> {
    let mut search = Search::new(start);
    let Ok(()) = search.run::<Infallible>(Order::Breadth, |visit, next| {
        next.extend(successors(visit.state).into_iter().map(|item| ((), item)));
        Ok(())
    });
    search.into_states()
}

/// Every way to take 1 to `most` items, no two from one list: what can happen in a round, when
/// each list has the moves of one agent.
pub(crate) fn selections<T>(lists: &[Vec<T>], most: usize) -> Vec<Vec<&T>> {
    let (mut open, mut full) = (vec![Vec::new()], Vec::new());
    for list in lists.iter().filter(|_| most > 0) {
        for earlier in 0..open.len() {
            for item in list {
                let longer = [&open[earlier][..], &[item]].concat();
                if longer.len() < most { &mut open } else { &mut full }.push(longer);
            }
        }
    }
    full.extend(open.drain(1..));
    full
}
