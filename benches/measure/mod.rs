//! Times a command and reads its peak memory.
#![allow(clippy::disallowed_types)]

use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use wait4::Wait4;

#[derive(Clone, Copy)]
pub struct Cost {
    pub time: Duration,
    pub megabytes: f64,
}

/// The command under test.
pub fn strandc() -> Command {
    Command::new(env!("CARGO_BIN_EXE_strandc"))
}

/// The cost and the exit status of one run.
pub fn once(command: &mut Command) -> (Cost, Option<i32>) {
    let start = Instant::now();
    let usage = command.spawn().and_then(|mut child| child.wait4());
    let usage = usage.unwrap_or_else(|why| panic!("{command:?}: {why}"));
    let cost = Cost { time: start.elapsed(), megabytes: usage.rusage.maxrss as f64 / 1e6 };
    (cost, usage.status.code())
}

/// The fastest of `runs` runs, each of which must end with `status`.
pub fn best(command: &mut Command, runs: usize, status: i32) -> Cost {
    let run = |_| {
        let (cost, ended) = once(command.stdout(Stdio::null()).stderr(Stdio::null()));
        assert_eq!(ended, Some(status), "{command:?}");
        cost
    };
    (0..runs).map(run).min_by_key(|cost| cost.time).expect("at least one run")
}

impl std::fmt::Display for Cost {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:9.1} ms {:8.1} MB", self.time.as_secs_f64() * 1e3, self.megabytes)
    }
}
