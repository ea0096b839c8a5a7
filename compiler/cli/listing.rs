//! Prints the steps of a run as a numbered list.

use crate::base::render::tidy;
use crate::base::source::Sources;
use std::io::{self, Write};
use strandc_runtime::ir::Span;

/// Steps are padded to one width, unless they are longer than this.
const ALIGNED: usize = 48;

/// The column of step numbers, with a blank for a step that has none.
pub(super) fn numbers(all: impl Iterator<Item = Option<usize>> + Clone) -> Vec<String> {
    let digits = all.clone().flatten().max().unwrap_or(0).to_string().len();
    all.map(|it| it.map_or(" ".repeat(digits + 1), |number| format!("{number:>digits$}.")))
        .collect()
}

/// Each row is a number, a step and a remark.
pub(super) fn write(
    out: &mut dyn Write,
    indent: &str,
    rows: impl Iterator<Item = (Option<usize>, String, String)>,
) -> io::Result<()> {
    let rows: Vec<_> = rows.map(|(number, step, remark)| (number, tidy(&step), remark)).collect();
    let numbers = numbers(rows.iter().map(|it| it.0));
    let width = rows.iter().map(|it| it.1.chars().count()).max().unwrap_or(0).min(ALIGNED);
    for (number, (_, step, remark)) in numbers.iter().zip(rows) {
        let line = format!("{indent}{number} {step:width$}   {remark}");
        writeln!(out, "{}", line.trim_end())?;
    }
    Ok(())
}

/// Where a statement is, and how it starts if its source is at hand.
pub(super) fn statement(span: Option<Span>, sources: &Sources) -> String {
    let Some(span) = span else { return String::new() };
    let file = sources.path(span.file).filter(|_| span.file != 0);
    let file = file.map(|path| format!("{}, ", path.display())).unwrap_or_default();
    let text = sources.text_at(span).and_then(|text| text.split(['\r', '\n']).next());
    let text = text.map(|text| format!(": {text}")).unwrap_or_default();
    tidy(&format!("{file}line {}{text}", span.line))
}
