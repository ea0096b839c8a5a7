//! What every pass uses: source files, diagnostics, limits and shared phrases.

pub(crate) mod diagnostic;
pub(crate) mod ir;
pub(crate) mod limits;
pub(crate) mod render;
pub(crate) mod source;
pub(crate) mod suggest;
pub(crate) mod wording;
