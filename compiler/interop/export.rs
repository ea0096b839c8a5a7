//! What the exports to protocol analysers share. They start from `plain`, and write a role for each
//! path.

pub(super) mod names;
pub(super) mod plain;

use crate::base::diagnostic::Diagnostic;

pub(crate) use plain::Plain;

/// A model for a protocol analyser, and the ways in which that may miss an attack on it.
pub(crate) struct Export {
    pub text: String,
    pub warnings: Vec<Diagnostic>,
}
