//! The CPU time and peak memory of a command.

use std::process::{Command, Stdio};
use wait4::Wait4;

#[derive(Clone, Copy)]
pub struct Usage {
    pub milliseconds: f64,
    pub megabytes: f64,
}

impl Usage {
    /// Runs the command once. It must succeed.
    pub fn of(command: &mut Command) -> Usage {
        let child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn();
        let usage = child.and_then(|mut child| child.wait4()).unwrap();
        assert!(usage.status.success(), "{command:?}");
        let time = usage.rusage.utime + usage.rusage.stime;
        Usage {
            milliseconds: time.as_secs_f64() * 1e3,
            megabytes: usage.rusage.maxrss as f64 / 1e6,
        }
    }
}

impl std::fmt::Display for Usage {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:9.1} ms {:6.1} MB", self.milliseconds, self.megabytes)
    }
}
