//! What the searches of `strandc-runtime` share: their limits, their threads, and the ways in which
//! they end without a proof. It is not a stable interface.
#![allow(missing_docs)]

mod bound;
mod doubt;
mod pool;
mod reachable;
mod watch;

pub use bound::Bound;
pub use doubt::{Doubt, Halt};
pub use pool::Pool;
pub use reachable::{Order, Search, Visit};
pub use watch::{Clock, Limits, Watch};
