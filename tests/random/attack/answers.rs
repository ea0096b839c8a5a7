//! What `verify` says of a protocol with an attacker.

use super::search::Size;
use crate::binary::strandc;
use crate::verdict::{Verdict, Warnings};
use serde::Deserialize;
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::io::Write;

#[derive(Debug, PartialEq, Deserialize)]
pub struct Answer {
    name: String,
    pub verdict: Verdict,
    pub reason: Option<String>,
    reason_code: Option<String>,
    warning: Option<String>,
    /// The first release has no such field.
    #[serde(default)]
    pub warnings: Warnings,
    pub run: Option<Value>,
}

/// By the last part of each name.
pub type Answers = BTreeMap<String, Answer>;

/// The answers, or what was printed instead. `input` is a path, or `-` for `source`.
pub fn verify(input: &str, source: &str, runs: usize, options: &[&str]) -> Result<Answers, String> {
    #[derive(Deserialize)]
    struct Report {
        results: Vec<Answer>,
    }
    let runs = runs.to_string();
    let fixed = ["verify", input, "--json", "--runs", &runs, "--max-states", "20000"];
    let output = strandc(&[&fixed[..], options].concat(), source);
    let Ok(Report { results }) = serde_json::from_slice(&output.stdout) else {
        return Err(format!("{}: {}", output.status, String::from_utf8_lossy(&output.stderr)));
    };
    let short = |answer: &Answer| answer.name.rsplit('.').next().unwrap_or_default().to_owned();
    Ok(results.into_iter().map(|answer| (short(&answer), answer)).collect())
}

impl Answer {
    /// Whether it speaks of any number of sessions.
    pub fn is_final(&self) -> bool {
        matches!(self.verdict, Verdict::Holds | Verdict::Fails)
    }

    /// Whether it says that no number of sessions has a run.
    pub fn is_proof(&self) -> bool {
        self.is_final() && self.run.is_none()
    }

    pub fn size(&self) -> Size {
        let mut size = Size::new();
        for step in self.run.iter().filter_map(Value::as_array).flatten() {
            let [agent, event] = ["agent", "event"].map(|it| step[it].as_str().unwrap_or_default());
            let declared = agent.split('[').next().unwrap_or_default();
            *size.entry((declared.into(), event.starts_with('+'))).or_default() += 1;
        }
        size
    }

    /// Whether it says that there is no run within the bound, or none at all.
    pub fn denies_a_run(&self) -> bool {
        self.run.is_none()
            && (self.verdict != Verdict::Unknown
                || self.reason_code.as_deref() == Some("no-run-within-bound"))
    }

    pub fn is_unconfirmed(&self) -> bool {
        self.reason_code.as_deref() == Some("unconfirmed")
    }

    /// Whether the search was stopped, or the formula is of a kind that it declines.
    pub fn has_hit_a_limit(&self) -> bool {
        self.reason_code
            .as_ref()
            .is_some_and(|it| it.ends_with("-limit") || it == "open-quantifier")
    }

    /// Why `run --replay` refuses its run, if it does.
    pub fn refusal(&self, source: &str) -> Option<String> {
        let mut file = tempfile::Builder::new().suffix(".json").tempfile().unwrap();
        file.write_all(json!(self.run.as_ref()?).to_string().as_bytes()).unwrap();
        let output = strandc(&["run", "-", "--replay", file.path().to_str().unwrap()], source);
        let printed = [output.stdout, output.stderr].concat();
        (!output.status.success()).then(|| String::from_utf8_lossy(&printed).into())
    }
}

impl std::fmt::Display for Answer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:?}", self.verdict)?;
        self.reason.iter().chain(&self.warning).try_for_each(|it| write!(f, " ({it})"))?;
        let steps = self.run.iter().filter_map(Value::as_array).flatten();
        let text = |field: &Value| field.as_str().unwrap_or_default().to_owned();
        steps
            .into_iter()
            .try_for_each(|it| write!(f, "\n  {}:{}", text(&it["agent"]), text(&it["event"])))
    }
}
