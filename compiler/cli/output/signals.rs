//! Puts off Ctrl-C and the other signals that end the process while a file is half written.

use signal_hook::consts::signal::*;
use signal_hook::{flag, low_level};
use std::ffi::c_int;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, LazyLock};

#[cfg(unix)]
const ENDING: [c_int; 4] = [SIGINT, SIGTERM, SIGHUP, SIGQUIT];
#[cfg(not(unix))]
const ENDING: [c_int; 2] = [SIGINT, SIGTERM];

struct Handlers {
    /// Whether a signal takes effect at once.
    is_idle: Arc<AtomicBool>,
    /// The last signal that came, or 0.
    caught: Arc<AtomicUsize>,
}

static HANDLERS: LazyLock<Handlers> = LazyLock::new(|| {
    let (is_idle, caught) = (Arc::new(AtomicBool::new(true)), Arc::default());
    let ignored = ignored().unwrap_or(0);
    for signal in ENDING.into_iter().filter(|signal| ignored & (1 << (signal - 1)) == 0) {
        // If this fails, the signal ends the process at once, as it did before.
        let _ = flag::register_conditional_default(signal, Arc::clone(&is_idle))
            .and_then(|_| flag::register_usize(signal, Arc::clone(&caught), signal as usize));
    }
    // With a handler, a write past `ulimit -f` fails like any other, and does not end the process.
    #[cfg(unix)]
    let _ = flag::register(SIGXFSZ, Arc::default());
    Handlers { is_idle, caught }
});

/// Does all of `work`. A signal that came meanwhile then ends the process.
pub(super) fn uninterrupted<T>(work: impl FnOnce() -> T) -> T {
    HANDLERS.is_idle.store(false, SeqCst);
    let result = work();
    HANDLERS.is_idle.store(true, SeqCst);
    if let signal @ 1.. = HANDLERS.caught.load(SeqCst) {
        let _ = low_level::emulate_default_handler(signal as c_int);
    }
    result
}

/// A bit for each signal that the process was told to ignore, as by `nohup`. Only Linux says.
fn ignored() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
    u64::from_str_radix(mask.trim(), 16).ok()
}
