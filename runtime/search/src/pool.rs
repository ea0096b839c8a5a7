//! The threads that a search may use.

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::num::NonZeroUsize;
use std::sync::OnceLock;

/// Threads, which are started when they are first needed.
pub struct Pool {
    threads: Option<NonZeroUsize>,
    pool: OnceLock<Option<ThreadPool>>,
}

impl Pool {
    pub fn new(threads: Option<NonZeroUsize>) -> Pool {
        Pool { threads, pool: OnceLock::new() }
    }

    /// Applies `work` to each item, on several threads if that is `worthwhile` and they start.
    pub fn each<T: Send>(
        &self,
        worthwhile: bool,
        items: &mut [T],
        work: impl Fn(usize, &mut T) + Sync,
    ) {
        let count = self.threads.map_or(0, NonZeroUsize::get);
        let start =
            || ThreadPoolBuilder::new().num_threads(count).stack_size(16 << 20).build().ok();
        match (worthwhile && count != 1).then(|| self.pool.get_or_init(start)) {
            Some(Some(pool)) => {
                pool.install(|| items.par_iter_mut().enumerate().for_each(|(at, it)| work(at, it)))
            }
            _ => items.iter_mut().enumerate().for_each(|(at, it)| work(at, it)),
        }
    }
}
