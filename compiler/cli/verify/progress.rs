//! Shows on a terminal how far a search is, and hears Ctrl-C.

use crate::wording::counted;
use signal_hook::consts::SIGINT;
use signal_hook::flag;
use std::cell::Cell;
use std::io::{self, IsTerminal, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

const PERIOD: Duration = Duration::from_millis(250);
/// The most characters shown of a name, so that the line does not wrap.
const NAME: usize = 32;

pub(super) struct Progress {
    interrupted: Arc<AtomicBool>,
    is_terminal: bool,
    /// When the present search started, and when it was last shown.
    times: Cell<[Instant; 2]>,
    /// The width of the line that is shown.
    width: Cell<usize>,
}

impl Progress {
    /// The first Ctrl-C from now on ends the searches, and a second one the process.
    pub(super) fn new() -> Progress {
        let interrupted = Arc::new(AtomicBool::new(false));
        // If this fails, the first one ends the process, as it would anyway.
        let _ = flag::register_conditional_default(SIGINT, Arc::clone(&interrupted))
            .and_then(|_| flag::register(SIGINT, Arc::clone(&interrupted)));
        let times = Cell::new([Instant::now(); 2]);
        Progress {
            interrupted,
            is_terminal: io::stderr().is_terminal(),
            times,
            width: Cell::new(0),
        }
    }

    pub(super) fn go_on(&self, name: &str, states: usize) -> bool {
        let [start, shown] = self.times.get();
        if self.is_terminal && shown.elapsed() >= PERIOD {
            let name: String = name.chars().filter(|c| !c.is_control()).take(NAME).collect();
            self.show(&format!(
                "{name}: {}, {} s",
                counted(states, "state"),
                start.elapsed().as_secs()
            ));
            self.times.set([start, Instant::now()]);
        }
        !self.interrupted.load(Ordering::Relaxed)
    }

    /// Ends the display of a search.
    pub(super) fn clear(&self) {
        if self.width.get() > 0 {
            self.show("");
        }
        self.times.set([Instant::now(); 2]);
    }

    fn show(&self, line: &str) {
        let covered = self.width.replace(textwrap::core::display_width(line));
        let _ = write!(io::stderr(), "\r{:covered$}\r{line}", "");
    }
}
