//! Questions about the IR that several passes ask.

use indexmap::IndexMap;
use strandc_runtime::ir::{Action, Claim, Program, Span};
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

/// The variables that a pattern binds.
pub(crate) fn binders(pattern: &Term) -> Vec<Name> {
    let mut names = Vec::new();
    pattern.walk(&mut |part| {
        if let Term::Bind { bind } = part {
            names.push(bind.clone());
        }
    });
    names
}

/// The claims that have a verdict, by name, each with its place.
pub(crate) fn claims(program: &Program) -> IndexMap<&str, (&Claim, Option<Span>)> {
    let steps = program.automata.iter().flat_map(|it| &it.transitions);
    let silent = program.strands.iter().flat_map(|it| &it.silent);
    let actions =
        steps.map(|it| (&it.action, it.span)).chain(silent.map(|it| (&it.action, it.span)));
    actions
        .filter_map(|(action, span)| match action {
            Action::Claim(claim) if claim.that.has_verdict() => {
                Some((&*claim.name, (&**claim, span)))
            }
            _ => None,
        })
        .collect()
}
