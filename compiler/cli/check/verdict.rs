//! The last words of `check` on a file.

use crate::analysis::Analysis;
use crate::base::diagnostic::{Diagnostic, Severity};
use crate::base::render::tidy;
use crate::base::wording::counted;
use strandc_runtime::ir::{Form, Program};

/// The most names, or ranges of names, that are listed for one form.
const LISTED: usize = 8;

pub(super) fn errors(diagnostics: &[&Diagnostic]) -> String {
    let errors = diagnostics.iter().filter(|it| it.severity == Severity::Error);
    format!("{}\n", counted(errors.count(), "error"))
}

/// The program's form, and its agents by theirs.
pub(super) fn forms(program: &Program, analysis: &Analysis<'_>) -> String {
    let meaning = crate::pipeline::meaning(analysis.form());
    let mut text = format!("{} is {}: {meaning}\n", tidy(&program.protocol), analysis.form());
    for form in [Form::Plain, Form::Extended, Form::System] {
        let agents = analysis.agents().filter(|&(_, its)| its == form);
        let names = list(agents.map(|(name, _)| &**name));
        if !names.is_empty() {
            text += &format!("  {form:8}  {}\n", tidy(&names));
        }
    }
    if !analysis.is_least() {
        text += "  A simpler form may be exact too, but that is not proved.\n";
    }
    if !program.exact {
        text += "  This IR is not exact, so its source may need a higher form.\n";
    }
    text
}

/// The names, with neighbours in a family written as in `W[1..3]`.
fn list<'a>(names: impl Iterator<Item = &'a str>) -> String {
    let names: Vec<&str> = names.collect();
    let mut groups = names.chunk_by(|a, b| match (member(a), member(b)) {
        (Some((a, i)), Some((b, j))) => a == b && i.checked_add(1) == Some(j),
        _ => false,
    });
    let shown = groups.by_ref().take(LISTED).map(|group| {
        match (member(group[0]), group[1..].last().and_then(|last| member(last))) {
            (Some((family, first)), Some((_, last))) => format!("{family}[{first}..{last}]"),
            _ => group[0].to_owned(),
        }
    });
    let shown = shown.collect::<Vec<_>>().join(", ");
    match groups.map(<[_]>::len).sum::<usize>() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

fn member(name: &str) -> Option<(&str, i64)> {
    let (family, index) = name.strip_suffix(']')?.split_once('[')?;
    Some((family, index.parse().ok()?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn neighbours_in_a_family_become_a_range() {
        let names = "A W[-1] W[0] W[1] W[3] V[4] V[5] P[*]";
        assert_eq!(list(names.split(' ')), "A, W[-1..1], W[3], V[4..5], P[*]");
    }

    #[test]
    fn what_is_not_listed_is_counted() {
        let names = "A B C D E F G H I W[1] W[2]";
        assert_eq!(list(names.split(' ')), "A, B, C, D, E, F, G, H and 3 more");
    }
}
