//! The log that `check --sarif` prints, in SARIF 2.1.0.

use crate::{Code, Diagnostic, Sources, WitnessStep};
use indexmap::IndexSet;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode};
use serde_json::{Value, json};
use std::path::{Component, Path};
use strandc_runtime::ir::Span;

/// What a segment of a URI's path cannot hold as it is.
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// The findings in all files so far.
#[derive(Default)]
pub(super) struct Log {
    rules: IndexSet<Code>,
    results: Vec<Value>,
}

impl Log {
    pub(super) fn add(&mut self, file: &Path, diagnostic: &Diagnostic, sources: &Sources) {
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
        let step = |WitnessStep { step, span }: &WitnessStep| {
            let place = place(span.or(diagnostic.span()));
            json!({"location": {"physicalLocation": place, "message": message(&step.to_string())}})
        };
        if !diagnostic.witness.is_empty() {
            let steps: Vec<_> = diagnostic.witness.iter().map(step).collect();
            result["codeFlows"] = json!([{
                "message": message("A run of the lower form, whose last step is impossible in the program"),
                "threadFlows": [{"locations": steps}],
            }]);
        }
        self.results.push(result);
    }

    pub(super) fn finish(self) -> Value {
        let rules = self.rules.iter().map(|code| {
            json!({
                "id": code.name(),
                "shortDescription": message(code.summary()),
                "help": {"text": code.explanation(), "markdown": code.explanation()},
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

/// Single braces would be placeholders.
fn message(text: &str) -> Value {
    json!({"text": text.replace('{', "{{").replace('}', "}}")})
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
