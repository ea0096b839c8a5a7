//! The log that `check --sarif` and `verify --sarif` print, in SARIF 2.1.0.

use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::source::Sources;
use indexmap::IndexSet;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode};
use serde_json::{Value, json};
use std::path::{Component, Path};
use strandc_runtime::ir::Span;

/// What a segment of a URI's path cannot hold as it is.
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

const DESCRIPTION_BYTES: usize = 1000;

/// The findings in all files so far.
#[derive(Default)]
pub(super) struct Log {
    rules: IndexSet<Code>,
    results: Vec<Value>,
}

/// A run that shows a finding: what it is, and each step with its statement.
pub(super) struct Flow {
    pub title: String,
    pub steps: Vec<(String, Option<Span>)>,
}

impl Log {
    /// Adds a diagnostic, with its witness as a code flow.
    pub(super) fn add(&mut self, file: &Path, diagnostic: &Diagnostic, sources: &Sources) {
        let witness = Flow {
            title: "A run of the lower form, whose last step is impossible in the program".into(),
            steps: diagnostic.witness.iter().map(|it| (it.step.to_string(), it.span)).collect(),
        };
        self.add_with(file, diagnostic, &[witness], sources);
    }

    pub(super) fn add_with(
        &mut self,
        file: &Path,
        diagnostic: &Diagnostic,
        flows: &[Flow],
        sources: &Sources,
    ) {
        let place = |span: Option<Span>| {
            let path = span.and_then(|it| sources.path(it.file)).unwrap_or(file);
            // Code review shows nothing that has no line.
            let region = span.map_or(json!({"startLine": 1}), |it| {
                json!({
                    "startLine": it.line, "startColumn": it.column,
                    "endLine": it.end_line, "endColumn": it.end_column,
                })
            });
            json!({"artifactLocation": {"uri": uri(path)}, "region": region})
        };
        let help = diagnostic.help.iter().map(|help| format!("help: {help}"));
        let lines = [diagnostic.message.clone()].into_iter().chain(diagnostic.notes.clone());
        let mut result = json!({
            "ruleId": diagnostic.code.name(),
            "ruleIndex": self.rules.insert_full(diagnostic.code).0,
            "level": diagnostic.severity,
            "message": message(&lines.chain(help).collect::<Vec<_>>().join("\n")),
            "locations": [{"physicalLocation": place(diagnostic.span())}],
        });
        let labels = diagnostic.labels.iter().enumerate().filter(|(_, it)| !it.message.is_empty());
        let related = labels.map(|(id, it)| {
            json!({"id": id, "physicalLocation": place(Some(it.span)), "message": message(&it.message)})
        });
        result["relatedLocations"] = related.collect();
        let step = |(text, span): &(String, Option<Span>)| {
            let place = place(span.or(diagnostic.span()));
            json!({"location": {"physicalLocation": place, "message": message(text)}})
        };
        let flow = |Flow { title, steps }: &Flow| {
            let steps: Vec<_> = steps.iter().map(step).collect();
            json!({"message": message(title), "threadFlows": [{"locations": steps}]})
        };
        let flows: Vec<_> = flows.iter().filter(|it| !it.steps.is_empty()).map(flow).collect();
        if !flows.is_empty() {
            result["codeFlows"] = flows.into();
        }
        self.results.push(result);
    }

    pub(super) fn finish(self) -> Value {
        let rules = self.rules.iter().map(|code| {
            let page = without_placeholders(code.explanation());
            json!({
                "id": code.name(),
                "shortDescription": message(code.summary()),
                "fullDescription": message(&description(*code)),
                "help": {"text": page, "markdown": page},
            })
        });
        json!({
            "$schema": "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json",
            "version": "2.1.0",
            "runs": [{
                "tool": {"driver": {
                    "name": "strandc",
                    "version": env!("CARGO_PKG_VERSION"),
                    "rules": rules.collect::<Vec<_>>(),
                }},
                "columnKind": "unicodeCodePoints",
                "results": self.results,
            }],
        })
    }
}

/// The first paragraph of a code's page, within the length that GitHub takes.
fn description(code: Code) -> String {
    let paragraph = code.explanation().split("\n\n").nth(1).unwrap_or(code.summary());
    let mut text = paragraph.replace('\n', " ");
    while text.len() > DESCRIPTION_BYTES {
        text.truncate(text.rfind(". ").map_or(0, |stop| stop + 1));
    }
    text
}

/// Text that a viewer shows as it is. In SARIF `[words](target)` is a link even in plain text.
fn message(text: &str) -> Value {
    // Brackets that can make no link, as in `W[1]`, stay readable.
    let text = match text.contains("](") {
        true => text.replace('\\', "\\\\").replace('[', "\\[").replace(']', "\\]"),
        false => text.to_owned(),
    };
    json!({"text": without_placeholders(&text)})
}

/// In every message string, single braces would be placeholders.
fn without_placeholders(text: &str) -> String {
    text.replace('{', "{{").replace('}', "}}")
}

/// Relative to the current folder if the file is below it, since code review wants that of a checkout.
fn uri(path: &Path) -> String {
    let here = std::env::current_dir().unwrap_or_default();
    let path = path.strip_prefix(here).unwrap_or(path);
    let mut segments: Vec<String> = Vec::new();
    for component in path.components() {
        match component {
            Component::RootDir | Component::CurDir => {}
            Component::Prefix(drive) => segments.push(drive.as_os_str().to_string_lossy().into()),
            Component::ParentDir if segments.last().is_some_and(|it| it != "..") => {
                _ = segments.pop()
            }
            _ => {
                let name = component.as_os_str().as_encoded_bytes();
                segments.push(percent_encode(name, ESCAPED).to_string());
            }
        }
    }
    format!("{}{}", if path.has_root() { "file:///" } else { "" }, segments.join("/"))
}
