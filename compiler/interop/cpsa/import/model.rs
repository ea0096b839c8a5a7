//! A protocol as CPSA sees it. Its terms are those of [`crate::interop::cpsa::algebra`].

use crate::interop::cpsa::algebra::{Signature, Sorts};
use strandc_runtime::ir::{Origination, Span};
use strandc_runtime::{Event, Name, Term};

pub(super) struct Protocol {
    pub name: Name,
    pub signature: Signature,
    pub roles: Vec<Role>,
    /// The lines of its `(comment …)`.
    pub remarks: Vec<String>,
    pub at: Span,
    pub name_at: Span,
}

pub(super) struct Role {
    pub name: Name,
    pub sorts: Sorts,
    pub trace: Trace,
    pub assumptions: Vec<Assumption>,
    pub remarks: Vec<String>,
    pub at: Span,
    pub name_at: Span,
}

#[derive(Default)]
pub(super) struct Trace {
    pub steps: Vec<Step>,
    /// The `(branch …)` that ends it.
    pub fork: Option<(Span, Vec<Trace>)>,
}

pub(super) struct Step {
    pub does: Does,
    pub at: Span,
}

pub(super) enum Does {
    Event(Event),
    /// `(cheq …)`
    Equate(Term, Term),
}

pub(super) struct Assumption {
    pub kind: Origination,
    pub atom: Term,
    /// How many events a strand needs to inherit it, beyond those that bring its variables.
    pub height: usize,
    pub at: Span,
}
