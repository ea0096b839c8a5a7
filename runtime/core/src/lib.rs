//! Terms and their theory, the IR, and what one step of it means. This crate is a part of
//! `strandc-runtime`, which exports what is stable. It has no search, and no clock, thread or file.

#[doc(hidden)]
pub mod engine;
pub mod ir;
mod moment;
mod run;
mod term;
#[doc(hidden)]
pub mod theory;
mod validate;

pub use moment::{Actor, Deed, Moment, Phrase};
pub use run::Step;
pub use term::{Event, Name, ParseTermError, Term};
