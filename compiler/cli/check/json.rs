//! The line that `check --json` prints for a file.

use crate::analysis::Analysis;
use crate::base::diagnostic::{Diagnostic, Severity};
use crate::base::source::Sources;
use serde::Serialize;
use std::borrow::Cow;
use std::path::Path;
use strandc_runtime::Step;
use strandc_runtime::ir::{Form, Span};

#[derive(Serialize)]
pub(super) struct Line<'a> {
    file: Cow<'a, str>,
    form: Option<Form>,
    least: Option<bool>,
    agents: Vec<Agent<'a>>,
    diagnostics: Vec<Finding<'a>>,
}

#[derive(Serialize)]
struct Agent<'a> {
    name: &'a str,
    form: Form,
}

#[derive(Serialize)]
pub(in crate::cli) struct Finding<'a> {
    code: &'static str,
    severity: Severity,
    message: &'a str,
    #[serde(flatten)]
    place: Place<'a>,
    witness: Option<Vec<&'a Step>>,
    labels: Vec<Label<'a>>,
    notes: &'a [String],
    help: Option<&'a str>,
}

#[derive(Serialize)]
struct Label<'a> {
    message: &'a str,
    #[serde(flatten)]
    place: Place<'a>,
}

#[derive(Serialize)]
struct Place<'a> {
    file: Cow<'a, str>,
    line: Option<u32>,
    column: Option<u32>,
    end_line: Option<u32>,
    end_column: Option<u32>,
}

impl<'a> Line<'a> {
    pub(super) fn new(
        file: &'a Path,
        analysis: Option<&'a Analysis<'_>>,
        diagnostics: &[&'a Diagnostic],
        sources: &'a Sources,
    ) -> Line<'a> {
        let agents = analysis.into_iter().flat_map(Analysis::agents);
        Line {
            file: file.to_string_lossy(),
            form: analysis.map(Analysis::form),
            least: analysis.map(Analysis::is_least),
            agents: agents.map(|(name, form)| Agent { name, form }).collect(),
            diagnostics: diagnostics.iter().map(|it| Finding::new(file, it, sources)).collect(),
        }
    }
}

impl<'a> Finding<'a> {
    pub(in crate::cli) fn new(file: &'a Path, it: &'a Diagnostic, sources: &'a Sources) -> Self {
        let place = |span: Option<Span>| Place {
            file: span.and_then(|it| sources.path(it.file)).unwrap_or(file).to_string_lossy(),
            line: span.map(|it| it.line),
            column: span.map(|it| it.column),
            end_line: span.map(|it| it.end_line),
            end_column: span.map(|it| it.end_column),
        };
        let label = |it: &'a crate::base::diagnostic::Label| Label {
            message: &it.message,
            place: place(Some(it.span)),
        };
        Finding {
            code: it.code.name(),
            severity: it.severity,
            message: &it.message,
            place: place(it.span()),
            witness: (!it.witness.is_empty()).then(|| it.witness.iter().map(|w| &w.step).collect()),
            labels: it.labels.iter().map(label).collect(),
            notes: &it.notes,
            help: it.help.as_deref(),
        }
    }
}
