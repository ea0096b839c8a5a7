//! The compiler's diagnostics as the client shows them.

use super::job::Report;
use super::text::Texts;
use crate::base::diagnostic::{Code, Diagnostic, Severity};
use crate::base::render::tidy;
use lsp_types::{
    DiagnosticRelatedInformation as Related, DiagnosticSeverity, DiagnosticTag, NumberOrString,
};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// A list for each file of the program, errors first. What has no place goes to the root.
pub(super) fn by_file(
    report: &Report,
    root: &Path,
) -> BTreeMap<PathBuf, Vec<lsp_types::Diagnostic>> {
    let texts = &report.texts;
    let mut files: BTreeMap<_, _> = texts.paths().map(|it| (it.to_owned(), Vec::new())).collect();
    let mut all: Vec<&Diagnostic> = report.diagnostics().collect();
    all.sort_by_key(|diagnostic| diagnostic.severity);
    for diagnostic in all {
        let place = diagnostic.span().filter(|&span| texts.range(span).is_some());
        let path = place.map_or(root, |span| texts.path(span.file));
        let converted = convert(diagnostic, texts);
        // The root cannot be compiled either, and its author may not have the other file open.
        let is_first = |files: &BTreeMap<_, Vec<_>>| files.get(path).is_some_and(Vec::is_empty);
        if diagnostic.severity == Severity::Error && path != root && is_first(&files) {
            files.entry(root.to_owned()).or_default().extend(echo(diagnostic, texts));
        }
        files.entry(path.to_owned()).or_default().push(converted);
    }
    files
}

pub(super) fn convert(diagnostic: &Diagnostic, texts: &Texts) -> lsp_types::Diagnostic {
    let label = diagnostic.labels.first().map(|it| &it.message).filter(|it| !it.is_empty());
    let mut lines: Vec<String> = [&diagnostic.message].into_iter().chain(label).cloned().collect();
    lines.extend(diagnostic.notes.iter().map(|note| note.replace('\n', " ")));
    lines.extend(diagnostic.help.iter().map(|help| format!("help: {}", help.replace('\n', " "))));
    let is_idle = matches!(diagnostic.code, Code::Unused | Code::Unreachable | Code::DeadBranch);
    let related = related(diagnostic, texts);
    lsp_types::Diagnostic {
        range: diagnostic.span().and_then(|span| texts.range(span)).unwrap_or_default(),
        severity: Some(match diagnostic.severity {
            Severity::Error => DiagnosticSeverity::ERROR,
            Severity::Warning => DiagnosticSeverity::WARNING,
            Severity::Note => DiagnosticSeverity::HINT,
        }),
        code: Some(NumberOrString::String(diagnostic.code.name().to_owned())),
        source: Some("strandc".to_owned()),
        message: tidy(&lines.join("\n")),
        related_information: (!related.is_empty()).then_some(related),
        tags: is_idle.then(|| vec![DiagnosticTag::UNNECESSARY]),
        ..Default::default()
    }
}

/// The other labels, and then each step of the witness.
fn related(diagnostic: &Diagnostic, texts: &Texts) -> Vec<Related> {
    let labels = diagnostic.labels.iter().skip(1).map(|it| (Some(it.span), it.message.clone()));
    let steps = (1..).zip(&diagnostic.witness).map(|(number, it)| {
        let is_last = number == diagnostic.witness.len();
        let mark = if is_last { " (impossible in the program)" } else { "" };
        // A delivery that no thread waits for has no statement, but must not be left out.
        (it.span.or(diagnostic.span()), format!("witness {number}: {}{mark}", it.step))
    });
    let entry = |(span, message): (Option<_>, String)| {
        Some(Related { location: texts.location(span?)?, message: tidy(&message) })
    };
    labels.chain(steps).filter_map(entry).collect()
}

/// An error of an included file, told at the root's `include`.
fn echo(error: &Diagnostic, texts: &Texts) -> Option<lsp_types::Diagnostic> {
    let at = error.span()?;
    let name = texts.path(at.file).file_name()?.display();
    // Files are numbered in the order in which they are first included.
    let includes = texts.includes(0).into_iter().filter(|&(_, file)| file <= at.file);
    let (include, _) = includes.max_by_key(|&(_, file)| file)?;
    let message = format!("the included file `{name}` has an error: {}", error.message);
    let echo = Diagnostic::error(error.code, message).at(include, "").at(at, &error.message);
    Some(convert(&echo, texts))
}
