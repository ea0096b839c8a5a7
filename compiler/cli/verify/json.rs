//! The results of `verify`, for tools.

use super::story::{self, Fresh};
use crate::cli::check::json::Finding as Warning;
use crate::cli::settings::Settings;
use crate::draw::Session;
use crate::report::{Finding, Standing};
use crate::{Diagnostic, Sources};
use serde::Serialize;
use std::collections::BTreeMap;
use std::path::Path;
use strandc_runtime::ir::Program;
use strandc_runtime::verify::{Actor, Bound, Deed, Moment};
use strandc_runtime::{Name, Step, Term};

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
    run: Run<'a>,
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

#[derive(Default, Serialize)]
struct Run<'a> {
    run: Option<Vec<Step>>,
    steps: Option<Vec<Detail<'a>>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    sessions: Vec<Session>,
    #[serde(skip_serializing_if = "Option::is_none")]
    flaw: Option<String>,
}

#[derive(Serialize)]
struct Lookalike<'a> {
    agent: &'a Name,
    #[serde(flatten)]
    run: Run<'a>,
}

/// An event, a mark, a claim or a deduction, with its statement.
#[derive(Serialize)]
struct Detail<'a> {
    agent: &'a Name,
    event: Option<String>,
    mark: Option<&'a Name>,
    file: Option<String>,
    line: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    session: Option<usize>,
    #[serde(flatten)]
    aside: Option<Aside<'a>>,
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum Aside<'a> {
    Claim { name: &'a Name, says: String },
    Opens { message: String, key: Option<String>, learns: Vec<String> },
}

impl<'a> Line<'a> {
    pub(super) fn new(
        file: &'a Path,
        (judged, settings): (&Program, Settings),
        (findings, warnings): (&'a [Finding<'a>], &'a [Diagnostic]),
        sources: &'a Sources,
    ) -> Line<'a> {
        let listed =
            |all: &'a [Diagnostic]| all.iter().map(|it| Warning::new(file, it, sources)).collect();
        let entry = |finding @ Finding { subject, answer, .. }: &'a Finding<'a>| Entry {
            name: subject.name(),
            verdict: finding.verdict(),
            run: answer.run.as_ref().map(|run| Run::new(run, sources)).unwrap_or_default(),
            expect_fails: subject.expects_failure(),
            reason: finding.reason().or(finding.length_note().map(String::from)),
            reason_code: finding.reason_code(),
            bound: finding.bound().map(Searched::from),
            denied: matches!(finding.standing(), Standing::Denied(_)),
            warning: finding.warnings.first().map(|warning| &*warning.message),
            warnings: listed(&finding.warnings),
            indistinguishable: (answer.lookalikes.iter())
                .map(|it| Lookalike { agent: &it.agent, run: Run::new(&it.run, sources) })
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

impl<'a> Run<'a> {
    fn new(moments: &'a [Moment], sources: &Sources) -> Run<'a> {
        let fresh = Fresh::of(moments);
        let (moments, flaw) = match moments.split_last() {
            Some((Moment { deed: Deed::Flaw(why), .. }, rest)) => (rest, Some(fresh.sentence(why))),
            _ => (moments, None),
        };
        let detail = |moment: &'a Moment| Detail {
            agent: &moment.agent,
            event: moment.step().map(|step| step.event.to_string()),
            mark: if let Deed::Mark(mark) = &moment.deed { Some(mark) } else { None },
            file: moment.span.and_then(|span| Some(sources.path(span.file)?.display().to_string())),
            line: moment.span.map(|span| span.line),
            session: moment.actor.as_ref().map(|actor| actor.number),
            aside: match &moment.deed {
                Deed::Claim { name, says } => {
                    Some(Aside::Claim { name, says: fresh.sentence(says) })
                }
                Deed::Opens { message, key, learns } => Some(Aside::Opens {
                    message: message.to_string(),
                    key: key.as_ref().map(Term::to_string),
                    learns: learns.iter().map(Term::to_string).collect(),
                }),
                _ => None,
            },
        };
        let name = |value: &Term| Name::from(value.to_string());
        let session = |actor: &Actor| Session {
            number: actor.number,
            agent: actor.agent.clone(),
            role: actor.role.as_ref().map(Term::to_string),
            fresh: actor.makes.iter().map(|(_, it)| (name(it), name(&fresh.term(it)))).collect(),
        };
        Run {
            run: Some(moments.iter().filter_map(Moment::step).collect()),
            steps: Some(moments.iter().map(detail).collect()),
            sessions: story::actors(moments).into_iter().map(session).collect(),
            flaw,
        }
    }
}
