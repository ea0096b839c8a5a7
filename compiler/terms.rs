//! Questions about terms of the IR that several passes ask.

use strandc_runtime::{Name, Term};

/// Each occurrence of a variable, from left to right.
pub(crate) fn variables(term: &Term) -> Vec<&Name> {
    let mut found = Vec::new();
    term.walk(&mut |part| {
        if let Term::Var { var } = part {
            found.push(var);
        }
    });
    found
}

/// Whether an operator is arithmetic or an index, whose result only a run knows.
pub(crate) fn is_computed(op: &str) -> bool {
    matches!(op, "+" | "-" | "*" | "/" | "%" | "[]")
}
