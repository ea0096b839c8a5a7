//! Ends the work on a property at a limit, or when the caller says so.

use super::{Doubt, Options};
use std::cell::Cell;
use std::time::Instant;

pub(super) struct Watch<'a> {
    pub options: &'a Options,
    start: Instant,
    go_on: &'a dyn Fn(usize) -> bool,
    /// The most states that a search has stored.
    states: Cell<usize>,
    /// The work that is left for a search that only adds to a verdict.
    work: Cell<usize>,
}

impl<'a> Watch<'a> {
    pub fn new(options: &'a Options, go_on: &'a dyn Fn(usize) -> bool) -> Watch<'a> {
        Watch {
            options,
            start: Instant::now(),
            go_on,
            states: Cell::new(0),
            work: Cell::new(usize::MAX),
        }
    }

    /// A watch with the same clock and other limits.
    pub fn with<'b>(&'b self, options: &'b Options) -> Watch<'b> {
        Watch { options, start: self.start, ..Watch::new(options, self.go_on) }
    }

    /// A watch with the same clock and limits, which also ends a search that has spent this much.
    pub fn with_work(&self, work: usize) -> Watch<'_> {
        Watch { work: Cell::new(work), ..self.with(self.options) }
    }

    pub fn spend(&self, work: usize) {
        self.work.set(self.work.get().saturating_sub(work));
    }

    /// Called every few milliseconds, with what the present search holds.
    pub fn check(&self, states: usize, bytes: usize) -> Result<(), Doubt> {
        let Options { max_states, max_memory, timeout, .. } = *self.options;
        self.note(states);
        if states > max_states {
            Err(Doubt::States(max_states))
        } else if self.work.get() == 0 {
            Err(Doubt::States(states))
        } else if bytes > max_memory {
            Err(Doubt::Memory(max_memory))
        } else if !(self.go_on)(self.states()) {
            Err(Doubt::Interrupted)
        } else if self.start.elapsed() > timeout {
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
