//! Shows on a terminal how far a search is, and hears Ctrl-C.

pub(super) use crate::cli::progress::Progress;
