//! A program that uses the whole public interface of each release. The test is that it compiles.
//!
//! If it does not, a change would break someone's program: keep the old item, and add a new one
//! beside it. The files of a release never change.
//!
//! Each type has a function that names its traits and gives each of its methods a signature. If the
//! type is exhaustive, the function also matches all its variants or builds it from all its fields.
//! Items are named by their public paths, so they may move behind a re-export. Items with
//! `#[doc(hidden)]` are not stable and are left out.

#![allow(dead_code, reason = "nothing here is called")]
#![allow(
    clippy::type_complexity,
    clippy::needless_match,
    clippy::extra_unused_lifetimes,
    reason = "types are spelt out on purpose"
)]

use std::panic::{RefUnwindSafe, UnwindSafe};

/// Compiles only if the type has the traits.
macro_rules! implements {
    ($type:ty: $($bound:path),+) => {{
        fn check<T: Sized $(+ $bound)+>() {}
        check::<$type>();
    }};
}

/// All stable auto traits.
trait Auto: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe {}

impl<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe> Auto for T {}

#[path = "1/api"]
mod release_1 {
    mod cli;
    mod compiler;
    mod ir;
    mod runtime;
    mod space;
    mod system;
    mod verify;
}
