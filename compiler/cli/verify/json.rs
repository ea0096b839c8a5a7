//! The results of `verify`, for tools.

use super::outcome::Finding;
use super::story::{self, Fresh};
use crate::Sources;
use crate::draw::Session;
use serde::Serialize;
use std::path::Path;
use strandc_runtime::ir::Program;
use strandc_runtime::verify::{Actor, Deed, Moment};
use strandc_runtime::{Name, Step, Term};

#[derive(Serialize)]
pub(super) struct Line<'a> {
    file: String,
    exact: bool,
    results: Vec<Entry<'a>>,
}

#[derive(Serialize)]
struct Entry<'a> {
    name: &'a str,
    verdict: &'static str,
    #[serde(flatten)]
    run: Run<'a>,
    expect_fails: bool,
    reason: Option<String>,
    warning: Option<String>,
    indistinguishable: Vec<Lookalike<'a>>,
    states: usize,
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
        file: &Path,
        judged: &Program,
        findings: &'a [Finding<'a>],
        sources: &Sources,
    ) -> Line<'a> {
        let entry = |finding @ Finding { subject, answer, .. }: &'a Finding<'a>| Entry {
            name: subject.name(),
            verdict: finding.verdict(),
            run: answer.run.as_ref().map(|run| Run::new(run, sources)).unwrap_or_default(),
            expect_fails: subject.expects_failure(),
            reason: finding.reason(),
            warning: finding.warning().map(|warning| warning.message),
            indistinguishable: (answer.lookalikes.iter())
                .map(|it| Lookalike { agent: &it.agent, run: Run::new(&it.run, sources) })
                .collect(),
            states: answer.states,
        };
        Line {
            file: file.display().to_string(),
            exact: judged.exact,
            results: findings.iter().map(entry).collect(),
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
