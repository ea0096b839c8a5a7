//! Searches a net for its target.

use crate::explore::{Ending, Explorer, System, same, steps_of};
use crate::forget::Forgetter;
use crate::net::packed::{Gate, Packed};
use crate::net::{Logic, Net};
use crate::stubborn::{self, Stubborn};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use strandc_core::engine::TermId;
use strandc_search::Doubt;
use strandc_search::Pool;
use strandc_search::Watch;

/// The number of states at which the search first stops to look at how it is doing.
const FIRST_PAUSE: usize = 1 << 10;
/// From this many states on, stubborn sets are given up if they keep this share of the steps.
const JUDGED_AT: usize = 1 << 14;
const WORTHWHILE: f64 = 0.75;

pub(crate) enum Searched<T> {
    Done(T),
    /// Some run sends these messages, for which the net has no place.
    Escaped(Vec<TermId>),
}

/// A net as a system of states.
pub(crate) struct Runner<'a> {
    packed: &'a Packed,
    target: &'a Logic,
    gate: Gate,
    stubborn: Option<Stubborn<'a>>,
    forgetter: Option<Forgetter<'a>>,
    /// For each step that is an escape, its message and whether it has been possible.
    escapes: Vec<Option<(TermId, AtomicBool)>>,
    /// Whether a step that changes nothing is a successor.
    pub stutters: bool,
}

#[derive(Default)]
pub(crate) struct Scratch {
    set: stubborn::Scratch,
    steps: Vec<usize>,
    next: Vec<u64>,
    unread: Vec<u64>,
}

impl System for Runner<'_> {
    type Scratch = Scratch;

    fn width(&self) -> usize {
        self.packed.width
    }

    fn degree(&self) -> usize {
        self.packed.steps.len()
    }

    fn successors(
        &self,
        state: &[u64],
        scratch: &mut Scratch,
        mut emit: impl FnMut(usize, u32, &[u64]),
    ) {
        let Scratch { set, steps, next, unread } = scratch;
        steps.clear();
        match &self.stubborn {
            Some(stubborn) => stubborn.choose(self.target, state, set, steps),
            None => self.packed.enabled(state, steps),
        }
        next.resize(state.len(), 0);
        for &id in steps.iter() {
            if let Some((_, is_possible)) = &self.escapes[id] {
                is_possible.store(true, Relaxed);
                continue;
            }
            next.copy_from_slice(state);
            self.packed.steps[id].apply(next);
            if self.stutters || !same(next, state) {
                self.forgetter.iter().for_each(|it| it.forget(next, unread));
                emit(id, self.packed.steps[id].cost, next);
            }
        }
    }

    fn is_target(&self, state: &[u64]) -> bool {
        self.gate.is_open(state)
    }
}

impl<'a> Runner<'a> {
    pub fn new(net: &'a Net, packed: &'a Packed, target: &'a Logic, reduce: bool) -> Runner<'a> {
        let escapes = net.transitions().map(|(_, it)| Some((it.escape?, AtomicBool::new(false))));
        let stubborn = reduce.then(|| Stubborn::new(net, packed));
        Runner {
            packed,
            target,
            gate: packed.gate(target),
            stubborn,
            forgetter: reduce.then(|| Forgetter::new(net, packed, target)).flatten(),
            escapes: escapes.collect(),
            stutters: false,
        }
    }

    /// The steps of a run to the target with the fewest events, if there is one.
    pub fn search(
        &mut self,
        explorer: &mut Explorer<'_>,
        watch: &Watch<'_>,
    ) -> Result<Searched<Option<Vec<usize>>>, Doubt> {
        let mut until = FIRST_PAUSE;
        loop {
            let ending = explorer.run(self, until, watch)?;
            let escapes =
                self.escapes.iter().flatten().filter(|(_, is_possible)| is_possible.load(Relaxed));
            let escaped: Vec<TermId> = escapes.map(|(message, _)| *message).collect();
            match ending {
                _ if !escaped.is_empty() => return Ok(Searched::Escaped(escaped)),
                Ending::Complete => return Ok(Searched::Done(None)),
                Ending::Found(way) => {
                    self.stubborn = None;
                    return Ok(Searched::Done(Some(steps_of(self, &way))));
                }
                Ending::Paused if until >= JUDGED_AT && !self.is_reducing(explorer) => {
                    self.stubborn = None
                }
                Ending::Paused => {}
            }
            until = explorer.count().saturating_mul(2);
        }
    }

    fn is_reducing(&self, explorer: &Explorer<'_>) -> bool {
        let Some(stubborn) = &self.stubborn else { return false };
        let (mut kept, mut all, mut scratch) = (0, 0, Scratch::default());
        let moving = |state: &[u64], steps: &mut Vec<usize>| {
            let moves = |id: &usize| {
                let mut next = state.to_vec();
                self.packed.steps[*id].apply(&mut next);
                next != state
            };
            steps.drain(..).filter(moves).count()
        };
        for state in explorer.sample(256).filter(|state| !self.is_target(state)) {
            stubborn.choose(self.target, state, &mut scratch.set, &mut scratch.steps);
            kept += moving(state, &mut scratch.steps);
            self.packed.enabled(state, &mut scratch.steps);
            all += moving(state, &mut scratch.steps);
        }
        kept as f64 <= WORTHWHILE * all as f64
    }
}

/// The steps of a shortest run to the net's target, which has no `knows`.
pub(crate) fn search(
    net: &Net,
    target: &Logic,
    reduce: bool,
    pool: &Pool,
    watch: &Watch<'_>,
) -> Result<Searched<Option<Vec<usize>>>, Doubt> {
    let packed = Packed::new(net);
    let mut runner = Runner::new(net, &packed, target, reduce);
    runner.search(&mut Explorer::new(pool, packed.width, 0), watch)
}
