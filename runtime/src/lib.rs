//! Strand spaces, strand systems and the strand IR, after Halpern and Pucella, *On the
//! Relationship between Strand Spaces and Multi-Agent Systems*.
//!
//! | To | Use |
//! | --- | --- |
//! | load, validate or write a compiled protocol | [`ir::Program`] |
//! | list its states, simulate it or replay a run | [`Interpreter`] |
//! | decide its properties | [`verify`] |
//! | work with strands, bundles (B1–B5), chains and `T_A` | [`space`] |
//! | work with histories, runs (MP1–3), joint protocols and `τ_P` | [`system`] |

mod enumerate;
mod history;
mod interpreter;
pub mod space;
pub mod system;
pub mod verify;

pub use interpreter::{Interpreter, Limit, Obstacle, Replay};
#[doc(hidden)]
pub use strandc_core::theory;
#[doc(inline)]
pub use strandc_core::{Event, Name, ParseTermError, Step, Term, ir};

/// What the compiler's analysis shares with the runtime. It is not a stable interface.
#[doc(hidden)]
pub mod engine {
    pub use strandc_core::engine::*;
    pub use strandc_search::{Order, Search, Visit};

    /// The backward search, as far as it is asked about the paths of threads, and the replay of its runs.
    pub mod paths {
        pub use strandc_audit::{Events, Line, Played, Script, Session, events};
        pub use strandc_bundles::{Ending, Example, Outcome, Outcomes, PathSearch, Question};
        pub use strandc_search::{Halt, Limits, Watch};
    }
}
