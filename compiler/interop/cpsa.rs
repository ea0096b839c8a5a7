//! CPSA, and its files of S-expressions.

mod algebra;
pub(crate) mod export;
pub(crate) mod import;
