//! Shows on a terminal how far a search or the analysis is, and hears Ctrl-C.
#![allow(clippy::disallowed_types)]

use crate::analysis::Analysis;
use crate::base::wording::counted;
use crate::pipeline::Protocol;
use signal_hook::consts::SIGINT;
use signal_hook::flag;
use std::cell::Cell;
use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::mpsc::RecvTimeoutError;
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::{Duration, Instant};
use strandc_runtime::engine::Cancel;

const PERIOD: Duration = Duration::from_millis(250);
/// The most characters shown of a name, so that the line does not wrap.
const NAME: usize = 32;

/// A flag that the first Ctrl-C from now on sets. A second one ends the process.
pub(super) fn interruption() -> Cancel {
    let interrupted = Arc::new(AtomicBool::new(false));
    // If this fails, the first one ends the process, as it would anyway.
    let _ = flag::register_conditional_default(SIGINT, Arc::clone(&interrupted))
        .and_then(|_| flag::register(SIGINT, Arc::clone(&interrupted)));
    interrupted.into()
}

/// Analyses a protocol, while a terminal shows how many agents are done.
pub(super) fn analyse<'a>(protocol: &'a Protocol, budget: u64, cancel: &Cancel) -> Analysis<'a> {
    if !io::stderr().is_terminal() {
        return protocol.analyse_until(budget, cancel);
    }
    let (program, done) = (protocol.program(), &AtomicUsize::new(0));
    let (running, ended) = mpsc::channel::<()>();
    // One agent can take the whole time, so a thread of its own keeps the line fresh.
    let show = move || {
        let (line, agents) = (Line::new(), counted(program.agents.len(), "agent"));
        while ended.recv_timeout(PERIOD) == Err(RecvTimeoutError::Timeout) {
            line.show(&program.protocol, &format!("{} of {agents}", done.load(Ordering::Relaxed)));
        }
        line.clear();
    };
    thread::scope(|scope| {
        let _running = running;
        // Without the thread there is only no line.
        let _ = thread::Builder::new().spawn_scoped(scope, show);
        protocol.analyse_watched(budget, cancel, &|agents| done.store(agents, Ordering::Relaxed))
    })
}

/// For the searches of `verify`.
pub(super) struct Progress {
    interrupted: Cancel,
    is_terminal: bool,
    line: Line,
}

impl Progress {
    /// The first Ctrl-C from now on ends the searches, and a second one the process.
    pub(super) fn new() -> Progress {
        let is_terminal = io::stderr().is_terminal();
        Progress { interrupted: interruption(), is_terminal, line: Line::new() }
    }

    pub(super) fn go_on(&self, name: &str, states: usize) -> bool {
        if self.is_terminal && self.line.shown.get().elapsed() >= PERIOD {
            self.line.show(name, &counted(states, "state"));
        }
        !self.interrupted.is_set()
    }

    /// Ends the display of a search.
    pub(super) fn clear(&self) {
        self.line.clear();
    }
}

/// A line on standard error that is written over.
struct Line {
    started: Cell<Instant>,
    shown: Cell<Instant>,
    width: Cell<usize>,
}

impl Line {
    fn new() -> Line {
        let now = Instant::now();
        Line { started: now.into(), shown: now.into(), width: 0.into() }
    }

    fn show(&self, name: &str, done: &str) {
        let name: String = name.chars().filter(|c| !c.is_control()).take(NAME).collect();
        self.write(&format!("{name}: {done}, {} s", self.started.get().elapsed().as_secs()));
        self.shown.set(Instant::now());
    }

    /// Wipes it, and starts its clock again.
    fn clear(&self) {
        if self.width.get() > 0 {
            self.write("");
        }
        self.started.set(Instant::now());
        self.shown.set(Instant::now());
    }

    fn write(&self, text: &str) {
        let covered = self.width.replace(textwrap::core::display_width(text));
        let _ = write!(io::stderr(), "\r{:covered$}\r{text}", "");
    }
}
