//! Warnings that a model may not mean what its author thinks, for which its text is enough.

pub(crate) mod algebra;
pub(crate) mod ciphers;
