//! Why a question about a form has no answer.

use std::fmt;
use strandc_runtime::engine::Budget;
use strandc_runtime::verify::{Bound, Doubt};

#[derive(Clone)]
pub(in crate::analysis) enum Shortfall {
    Budget,
    Interrupted,
    /// There is no run within this bound.
    Bound(Box<Bound>),
    /// A loop can repeat more often than this, and was not seen to do so for ever.
    Rounds(u32),
    /// The runs that were found are also runs of the program, by other steps.
    StandIn,
    /// It is not known whether two values are in different strands.
    Values,
    /// The strands would lack a send that no run gets to, but whose label claims read.
    Label,
    Doubt(Doubt),
}

impl Shortfall {
    /// That of a search which this budget has ended.
    pub(in crate::analysis) fn of(budget: &Budget) -> Shortfall {
        if budget.is_cancelled() { Shortfall::Interrupted } else { Shortfall::Budget }
    }
}

impl fmt::Display for Shortfall {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Shortfall::Budget => f.write_str("the budget ran out, which `--budget` raises"),
            Shortfall::Interrupted => f.write_str("the search was interrupted"),
            Shortfall::Bound(bound) => write!(f, "the search reached its bound of {bound}"),
            Shortfall::Rounds(most) => {
                write!(f, "the search reached its bound of at most {most} repeats of loops")
            }
            Shortfall::StandIn => f.write_str(
                "the search is bounded to one extra send, which the agent can make in another way",
            ),
            Shortfall::Values => f.write_str(
                "the search is bounded to two runs, which do not show how many values can occur",
            ),
            Shortfall::Label => {
                f.write_str("the strands would lack a send whose label, with `_`, claims read")
            }
            Shortfall::Doubt(doubt) => doubt.fmt(f),
        }
    }
}
