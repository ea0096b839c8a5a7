//! The strandc compiler: from a protocol to the simplest strand form that has exactly its runs.
//!
//! [`load`] reads a file, [`Protocol::analyse`] decides its form, and [`Analysis::lower`] gives the
//! IR, which the `strandc-runtime` crate executes.

mod analysis;
pub mod cli;
mod cpsa;
mod diagnostic;
mod draw;
mod export;
mod format;
mod import;
mod limits;
mod lints;
mod lower;
mod lsp;
mod pipeline;
mod report;
mod resolve;
mod source;
mod spdl;
mod suggest;
mod syntax;
mod terms;
mod untyped;
mod wording;

pub use diagnostic::{Code, Diagnostic, Label, Severity, WitnessStep};
pub use pipeline::{Analysis, DEFAULT_BUDGET, Loaded, Protocol, Target, load};
pub use source::{Loader, Sources};

/// For the targets in `fuzz/`. It is not a stable interface.
#[doc(hidden)]
pub mod fuzzing {
    pub use crate::diagnostic::render::render;
    pub use crate::format::format;
}
