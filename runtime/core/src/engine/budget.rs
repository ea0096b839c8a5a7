//! A bound on work that is counted in steps, so that results do not depend on the machine.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// The steps that one simulation, replay or list of states may take: some tens of seconds.
pub const WORK: u64 = 200_000_000;

/// The steps that a computation may still take.
#[derive(Debug)]
pub struct Budget {
    limit: u64,
    spent: Cell<u64>,
    cancel: Option<Cancel>,
}

/// A flag by which another thread makes budgets run out.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

/// For a signal handler, which sets the flag itself.
impl From<Arc<AtomicBool>> for Cancel {
    fn from(flag: Arc<AtomicBool>) -> Cancel {
        Cancel(flag)
    }
}

impl Cancel {
    pub fn set(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn is_set(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// The budget ran out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exhausted;

impl Budget {
    pub fn new(limit: u64) -> Budget {
        Budget { limit, spent: Cell::new(0), cancel: None }
    }

    /// This budget and its parts have nothing left once `cancel` is set.
    pub fn until(self, cancel: &Cancel) -> Budget {
        Budget { cancel: Some(cancel.clone()), ..self }
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancel.as_ref().is_some_and(Cancel::is_set)
    }

    /// Counts work that cannot stop halfway. If it was too much, the next [`Budget::spend`] says so.
    pub fn charge(&self, steps: usize) {
        self.spent.set(self.spent.get().saturating_add(steps as u64));
    }

    pub fn spend(&self, steps: usize) -> Result<(), Exhausted> {
        self.charge(steps);
        if self.spent.get() > self.limit || self.is_cancelled() { Err(Exhausted) } else { Ok(()) }
    }

    /// Spends nothing if so many steps are left, and else all that are.
    pub fn afford(&self, steps: usize) -> Result<(), Exhausted> {
        match self.left() {
            left if left < steps as u64 => self.spend(left as usize + 1),
            _ => Ok(()),
        }
    }

    pub fn spent(&self) -> u64 {
        self.spent.get()
    }

    pub fn left(&self) -> u64 {
        if self.is_cancelled() { 0 } else { self.limit.saturating_sub(self.spent()) }
    }

    /// A budget for a part of the work, which [`Budget::absorb`] charges to this one afterwards.
    pub fn part(&self, steps: u64) -> Budget {
        Budget { cancel: self.cancel.clone(), ..Budget::new(steps.min(self.left())) }
    }

    /// Like a part, but for work that must follow what has been done, and so has the whole limit
    /// once more.
    pub fn again(&self) -> Budget {
        Budget { cancel: self.cancel.clone(), ..Budget::new(self.limit) }
    }

    pub fn absorb(&self, part: &Budget) {
        self.spent.set(self.spent().saturating_add(part.spent()));
    }
}
