//! Ends the work on a property at a limit, or when the caller says so.

use crate::Doubt;
use std::cell::Cell;
use std::time::Duration;

/// Gives the time since some fixed moment. It never goes back.
pub type Clock = fn() -> Duration;

#[derive(Clone, Copy)]
pub struct Limits {
    pub max_states: usize,
    pub max_memory: usize,
    pub timeout: Duration,
    /// Without one, there is no limit on time.
    pub clock: Option<Clock>,
}

pub struct Watch<'a> {
    pub limits: Limits,
    start: Duration,
    go_on: &'a dyn Fn(usize) -> bool,
    /// The most states that a search has stored.
    states: Cell<usize>,
    /// The work that is left for a search that only adds to a verdict.
    work: Cell<usize>,
}

impl<'a> Watch<'a> {
    pub fn new(limits: Limits, go_on: &'a dyn Fn(usize) -> bool) -> Watch<'a> {
        let start = limits.clock.map_or(Duration::ZERO, |now| now());
        Watch { limits, start, go_on, states: Cell::new(0), work: Cell::new(usize::MAX) }
    }

    /// A watch with the same deadline, for a search that may have no more states and bytes than these.
    pub fn within(&self, states: usize, bytes: usize) -> Watch<'a> {
        let (max_states, max_memory) =
            (self.limits.max_states.min(states), self.limits.max_memory.min(bytes));
        let limits = Limits { max_states, max_memory, ..self.limits };
        Watch { limits, states: Cell::new(0), work: Cell::new(usize::MAX), ..*self }
    }

    /// The same, for a search that ends once it has spent this much.
    pub fn with_work(&self, work: usize) -> Watch<'a> {
        Watch { work: Cell::new(work), ..self.within(usize::MAX, usize::MAX) }
    }

    /// The same, for a search that only adds to a verdict. It may have some states in any case, or
    /// else a few times as many as the search for the verdict.
    pub fn for_second_search(&self) -> Watch<'a> {
        self.within(self.states().saturating_mul(4).max(200_000), usize::MAX)
    }

    pub fn spend(&self, work: usize) {
        self.work.set(self.work.get().saturating_sub(work));
    }

    pub fn work_left(&self) -> usize {
        self.work.get()
    }

    /// Called every few milliseconds, with what the present search holds.
    pub fn check(&self, states: usize, bytes: usize) -> Result<(), Doubt> {
        let Limits { max_states, max_memory, timeout, clock } = self.limits;
        self.note(states);
        if states > max_states {
            Err(Doubt::States(max_states))
        } else if self.work.get() == 0 {
            Err(Doubt::States(states))
        } else if bytes > max_memory {
            Err(Doubt::Memory(max_memory))
        } else if !(self.go_on)(self.states()) {
            Err(Doubt::Interrupted)
        } else if clock.is_some_and(|now| now().saturating_sub(self.start) > timeout) {
            Err(Doubt::Time(timeout))
        } else {
            Ok(())
        }
    }

    pub fn note(&self, states: usize) {
        self.states.set(self.states().max(states));
    }

    pub fn states(&self) -> usize {
        self.states.get()
    }
}
