//! The search over packed states: nearest first, on all cores, and the same at any number of them.
//!
//! It works in batches. First the threads expand a slice of the frontier each. Then they take a
//! shard of the visited set each, and add its new states in the order of the frontier. So there are
//! no locks, and no result depends on timing.

mod shard;

use shard::{Id, SHARDS, Shard, Sorted};
use strandc_search::Watch;
use strandc_search::{Doubt, Pool};

pub(crate) use shard::same;

/// The most states of a batch, and the most words that their successors could fill.
const BATCH: usize = 1 << 13;
const BATCH_WORDS: usize = 1 << 23;
/// The states of one thread's slice. A batch of one slice is not worth waking other threads for.
const SLICE: usize = 512;

/// States of a fixed number of words, which are all 0 at the start, and numbered steps.
pub(crate) trait System: Sync {
    type Scratch: Default;

    fn width(&self) -> usize;

    /// At least the number of successors of any state.
    fn degree(&self) -> usize;

    /// Calls `emit` with each step's number, cost and result.
    fn successors(
        &self,
        state: &[u64],
        scratch: &mut Self::Scratch,
        emit: impl FnMut(usize, u32, &[u64]),
    );

    fn is_target(&self, _state: &[u64]) -> bool {
        false
    }
}

pub(crate) struct Explorer<'a> {
    pool: &'a Pool,
    shards: Vec<Shard>,
    /// The states at the present distance that have not been expanded, the next last.
    frontier: Vec<Id>,
    distance: u32,
    slices: Vec<Sorted>,
    /// Memory that is in use beside this search.
    beside: usize,
}

pub(crate) enum Ending {
    /// A target is reached, with the least cost, through these states.
    Found(Vec<Vec<u64>>),
    /// Every state has been expanded.
    Complete,
    /// There are as many states as were asked for.
    Paused,
}

impl<'a> Explorer<'a> {
    pub fn new(pool: &'a Pool, width: usize, beside: usize) -> Explorer<'a> {
        let mut shards: Vec<Shard> = (0..SHARDS).map(|number| Shard::new(number, width)).collect();
        let start = vec![0; width];
        shards[shard::of(&start)].add(&start, Id::NONE, 0);
        Explorer { pool, shards, frontier: Vec::new(), distance: 0, slices: Vec::new(), beside }
    }

    pub fn count(&self) -> usize {
        self.shards.iter().map(Shard::count).sum()
    }

    pub fn bytes(&self) -> usize {
        let slices = self.slices.iter().map(Sorted::bytes);
        self.shards.iter().map(Shard::bytes).chain(slices).sum::<usize>()
            + 4 * self.frontier.len()
            + self.beside
    }

    pub fn run<S: System>(
        &mut self,
        system: &S,
        until: usize,
        watch: &Watch<'_>,
    ) -> Result<Ending, Doubt> {
        let size = (BATCH_WORDS / (system.degree().max(1) * (system.width() + 1))).clamp(1, BATCH);
        loop {
            if self.frontier.is_empty() && !self.advance() {
                return Ok(Ending::Complete);
            } else if self.count() >= until {
                return Ok(Ending::Paused);
            }
            let batch = self.frontier.split_off(self.frontier.len().saturating_sub(size));
            let (shards, distance, is_large) = (&self.shards, self.distance, batch.len() > SLICE);
            let parts: Vec<&[Id]> = batch.rchunks(SLICE).collect();
            self.slices.resize_with(self.slices.len().max(parts.len()), Sorted::default);
            let slices = &mut self.slices[..parts.len()];
            self.pool.each(is_large, slices, |at, slice| {
                let mut scratch = S::Scratch::default();
                slice.clear();
                for &id in parts[at].iter().rev() {
                    let state = shards[id.shard()].state(id);
                    if system.is_target(state) {
                        slice.target = Some(id);
                        return;
                    }
                    system.successors(state, &mut scratch, |_, cost, next| {
                        slice.push(next, id, distance.saturating_add(cost));
                    });
                }
            });
            if let Some(target) = slices.iter().find_map(|slice| slice.target) {
                watch.note(self.count());
                return Ok(Ending::Found(self.way_to(target)));
            }
            let slices = &*slices;
            self.pool.each(is_large, &mut self.shards, |_, shard| {
                slices.iter().for_each(|it| shard.absorb(it))
            });
            watch.check(self.count(), self.bytes())?;
            if self.shards.iter().any(Shard::is_full) {
                return Err(Doubt::States(self.count()));
            }
        }
    }

    /// Makes the nearest states that have not been expanded the frontier, if there are any.
    fn advance(&mut self) -> bool {
        while self.frontier.is_empty() {
            let Some(nearest) = self.shards.iter().filter_map(Shard::nearest).min() else {
                return false;
            };
            self.distance = nearest;
            self.shards.iter_mut().for_each(|shard| shard.take(nearest, &mut self.frontier));
        }
        self.frontier.reverse();
        true
    }

    fn way_to(&self, target: Id) -> Vec<Vec<u64>> {
        let parent =
            |id: &Id| Some(self.shards[id.shard()].parent(*id)).filter(|&it| it != Id::NONE);
        let ids = std::iter::successors(Some(target), parent);
        let mut states: Vec<_> = ids.map(|id| self.shards[id.shard()].state(id).to_vec()).collect();
        states.reverse();
        states
    }

    /// Some of the states that are next to be expanded.
    pub fn sample(&self, size: usize) -> impl Iterator<Item = &[u64]> {
        let spread = self.frontier.iter().step_by(self.frontier.len().div_ceil(size).max(1));
        spread.map(|id| self.shards[id.shard()].state(*id))
    }

    /// Every state. The first is the start, whose words are 0 and whose hash is too.
    pub fn states(&self) -> impl Iterator<Item = &[u64]> {
        self.shards.iter().flat_map(Shard::states)
    }

    /// A function from a state to its position in [`Explorer::states`].
    pub fn numbering(&self) -> impl Fn(&[u64]) -> Option<usize> {
        let firsts: Vec<usize> =
            (0..SHARDS).map(|at| self.shards[..at].iter().map(Shard::count).sum()).collect();
        move |state| Some(firsts[shard::of(state)] + self.shards[shard::of(state)].find(state)?)
    }
}

/// The cheapest step from each state of a way to the next.
pub(crate) fn steps_of<S: System>(system: &S, way: &[Vec<u64>]) -> Vec<usize> {
    let mut scratch = S::Scratch::default();
    let step = |pair: &[Vec<u64>]| {
        let mut steps = Vec::new();
        system.successors(&pair[0], &mut scratch, |step, cost, next| {
            steps.extend((next == pair[1]).then_some((cost, step)));
        });
        steps.into_iter().min().expect("a state is a successor of its parent").1
    };
    way.windows(2).map(step).collect()
}
