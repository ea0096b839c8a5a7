//! The results of `verify`, for tools.

use crate::base::diagnostic::Diagnostic;
use crate::base::source::Sources;
use crate::cli::check::json::Finding as Warning;
use crate::cli::settings::Settings;
use crate::report::record::Record;
use crate::report::{Finding, Report, Standing};
use serde::Serialize;
use std::collections::BTreeMap;
use std::path::Path;
use strandc_runtime::Name;
use strandc_runtime::ir::Program;
use strandc_runtime::verify::Bound;

#[derive(Serialize)]
pub(super) struct Line<'a> {
    file: String,
    exact: bool,
    #[serde(flatten)]
    settings: Settings,
    results: Vec<Entry<'a>>,
    /// The warnings that are about the whole model.
    warnings: Vec<Warning<'a>>,
}

#[derive(Serialize)]
struct Entry<'a> {
    name: &'a str,
    verdict: &'static str,
    #[serde(flatten)]
    run: Record,
    expect_fails: bool,
    reason: Option<String>,
    reason_code: Option<&'static str>,
    bound: Option<Searched<'a>>,
    denied: bool,
    warning: Option<&'a str>,
    warnings: Vec<Warning<'a>>,
    indistinguishable: Vec<Lookalike<'a>>,
    states: usize,
}

/// The part of a program that has been searched. What is `None` has no bound.
#[derive(Serialize)]
struct Searched<'a> {
    sessions: Option<u32>,
    rounds: Option<u32>,
    passings: Option<u32>,
    copies: Option<u32>,
    samples: BTreeMap<&'a Name, usize>,
}

impl<'a> From<&'a Bound> for Searched<'a> {
    fn from(bound: &'a Bound) -> Searched<'a> {
        let Bound { sessions, rounds, passings, runs: copies, .. } = *bound;
        let samples = bound.samples.iter().map(|(name, size)| (name, *size)).collect();
        Searched { sessions, rounds, passings, copies, samples }
    }
}

#[derive(Serialize)]
struct Lookalike<'a> {
    agent: &'a Name,
    #[serde(flatten)]
    run: Record,
}

impl<'a> Line<'a> {
    pub(super) fn new(
        file: &'a Path,
        (judged, settings): (&Program, Settings),
        Report { findings, warnings }: &'a Report<'a>,
        sources: &'a Sources,
    ) -> Line<'a> {
        let listed =
            |all: &'a [Diagnostic]| all.iter().map(|it| Warning::new(file, it, sources)).collect();
        let entry = |finding @ Finding { subject, answer, .. }: &'a Finding<'a>| Entry {
            name: subject.name(),
            verdict: finding.verdict(),
            run: answer.run.as_ref().map(|run| Record::new(run, sources)).unwrap_or_default(),
            expect_fails: subject.expects_failure(),
            reason: finding.reason().or(finding.length_note().map(String::from)),
            reason_code: finding.reason_code(),
            bound: finding.bound().map(Searched::from),
            denied: matches!(finding.standing(), Standing::Denied(_)),
            warning: finding.warnings.first().map(|warning| &*warning.message),
            warnings: listed(&finding.warnings),
            indistinguishable: (answer.lookalikes.iter())
                .map(|it| Lookalike { agent: &it.agent, run: Record::new(&it.run, sources) })
                .collect(),
            states: answer.states,
        };
        Line {
            file: file.display().to_string(),
            exact: judged.exact,
            settings,
            results: findings.iter().map(entry).collect(),
            warnings: listed(warnings),
        }
    }
}
