//! Which states a thread can get to from which.

use crate::net::{Net, Process, Transition};

/// A thread with more states than this is taken to be able to get from each to each.
const MAPPED_STATES: usize = 4096;

/// For each state of a thread, a bit for each that it can get to.
pub(crate) struct Futures(Vec<Vec<u64>>);

impl Futures {
    pub fn of(net: &Net, process: &Process) -> Option<Futures> {
        let states =
            Some(net.fields[process.place?].top as usize + 1).filter(|&it| it <= MAPPED_STATES)?;
        let mut futures = vec![vec![0; states.div_ceil(64)]; states];
        futures
            .iter_mut()
            .enumerate()
            .for_each(|(state, it)| it[state / 64] = 1_u64 << (state % 64));
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &Transition { from, to, .. } in process.transitions.iter().rev() {
                if let Ok([earlier, later]) = futures.get_disjoint_mut([from, to]) {
                    for (word, more) in earlier.iter_mut().zip(later) {
                        changed |= *more & !*word != 0;
                        *word |= *more;
                    }
                }
            }
        }
        Some(Futures(futures))
    }

    pub fn lead(&self, from: usize, to: usize) -> bool {
        self.0[from][to / 64] >> (to % 64) & 1 == 1
    }
}
