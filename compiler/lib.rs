//! The strandc compiler: from a protocol to the simplest strand form that has exactly its runs.
//!
//! [`load`] reads a file, [`Protocol::analyse`] decides its form, and [`Analysis::lower`] gives the
//! IR, which the `strandc-runtime` crate executes.
//!
//! The features `cli` and `lsp` add the command line and the language server. Both are on by default.

// Without the command line, nothing calls the exports and the like.
#![cfg_attr(not(all(feature = "cli", feature = "lsp")), allow(dead_code, unused_imports))]

mod analysis;
mod base;
#[cfg(feature = "cli")]
pub mod cli;
mod draw;
mod format;
mod interop;
mod lower;
#[cfg(feature = "lsp")]
mod lsp;
mod outline;
mod pipeline;
mod report;
mod resolve;
mod syntax;

pub use analysis::{Analysis, Target};
pub use base::diagnostic::{Code, Diagnostic, Label, Severity, WitnessStep};
pub use base::source::{Loader, Sources};
pub use pipeline::{DEFAULT_BUDGET, Loaded, Protocol, load};

/// For the targets in `fuzz/`. It is not a stable interface.
#[doc(hidden)]
pub mod fuzzing {
    pub use crate::base::render::render;
    pub use crate::format::format;
}
