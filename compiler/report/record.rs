//! A run and its story as JSON: how `verify` writes it, and how a replay or a picture reads it back.

use crate::base::source::Sources;
use crate::draw::{Aside, Cast, Remark, Session};
use crate::report::story::{Fresh, actors, flaw, numbered};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use strandc_runtime::verify::{Actor, Deed, Moment};
use strandc_runtime::{Name, Step, Term};

#[derive(Default, Serialize)]
pub(crate) struct Record {
    run: Option<Vec<Step>>,
    steps: Option<Vec<Detail>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    sessions: Vec<Session>,
    #[serde(skip_serializing_if = "Option::is_none")]
    flaw: Option<String>,
}

/// A record without its events. The fields are read only later, so that a fault in one does not lose the run.
#[derive(Default, Deserialize)]
pub(crate) struct Told {
    steps: Option<Value>,
    sessions: Option<Value>,
    flaw: Option<Value>,
}

/// An event, a mark, a claim or a deduction, with its statement.
#[derive(Serialize, Deserialize)]
struct Detail {
    #[serde(skip_deserializing)]
    number: Option<usize>,
    agent: Name,
    event: Option<String>,
    mark: Option<Name>,
    file: Option<String>,
    line: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    session: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    claim: Option<Claim>,
    #[serde(skip_serializing_if = "Option::is_none")]
    opens: Option<Opens>,
}

#[derive(Serialize, Deserialize)]
struct Claim {
    name: Option<Name>,
    says: String,
}

#[derive(Serialize, Deserialize)]
struct Opens {
    message: Option<String>,
    key: Option<String>,
    learns: Vec<String>,
}

impl Record {
    pub(crate) fn new(run: &[Moment], sources: &Sources) -> Record {
        let fresh = Fresh::of(run);
        let detail = |(number, moment): (Option<usize>, &Moment)| {
            let (mut mark, mut claim, mut opens) = (None, None, None);
            match &moment.deed {
                Deed::Flaw(_) => return None,
                Deed::Mark(name) => mark = Some(name.clone()),
                Deed::Claim { name, says } => {
                    claim = Some(Claim { name: Some(name.clone()), says: fresh.sentence(says) })
                }
                Deed::Opens { message, key, learns } => {
                    let (key, learns) = (
                        key.as_ref().map(Term::to_string),
                        learns.iter().map(Term::to_string).collect(),
                    );
                    opens = Some(Opens { message: Some(message.to_string()), key, learns });
                }
                _ => {}
            }
            Some(Detail {
                number,
                agent: moment.agent.clone(),
                event: moment.step().map(|step| step.event.to_string()),
                file: moment
                    .span
                    .and_then(|span| Some(sources.path(span.file)?.display().to_string())),
                line: moment.span.map(|span| span.line),
                session: moment.actor.as_ref().map(|actor| actor.number),
                mark,
                claim,
                opens,
            })
        };
        let name = |value: &Term| Name::from(value.to_string());
        let session = |actor: &Actor| Session {
            number: actor.number,
            agent: actor.agent.clone(),
            role: actor.role.as_ref().map(Term::to_string),
            fresh: actor.makes.iter().map(|(_, it)| (name(it), name(&fresh.term(it)))).collect(),
        };
        Record {
            run: Some(run.iter().filter_map(Moment::step).collect()),
            steps: Some(numbered(run).filter_map(detail).collect()),
            sessions: actors(run).into_iter().map(session).collect(),
            flaw: flaw(run).map(|why| fresh.sentence(why)),
        }
    }
}

impl Told {
    /// The story, or why it cannot be read or does not tell of this run.
    pub(crate) fn cast(self, run: &[Step], main_file: Option<&str>) -> Result<Cast, String> {
        let sessions: Vec<Session> = field("sessions", self.sessions)?.unwrap_or_default();
        let mut cast = Cast { sessions, flaw: field("flaw", self.flaw)?, ..Cast::default() };
        let Some(steps) = field::<Vec<Detail>>("steps", self.steps)? else {
            let is_bare = cast.sessions.is_empty() && cast.flaw.is_none();
            return if is_bare { Ok(cast) } else { Err("`steps` is missing".to_owned()) };
        };
        for (number, detail) in (1_usize..).zip(steps) {
            let added = detail.add_to(&mut cast, run, main_file);
            added.map_err(|why| format!("entry {number} of `steps` {why}"))?;
        }
        match cast.events.len() == run.len() {
            true => Ok(cast),
            false => Err("`steps` has fewer events than `run`".to_owned()),
        }
    }
}

fn field<T: DeserializeOwned>(name: &str, value: Option<Value>) -> Result<Option<T>, String> {
    value.map(T::deserialize).transpose().map_err(|why| format!("in `{name}`: {why}"))
}

impl Detail {
    fn add_to(
        self,
        cast: &mut Cast,
        run: &[Step],
        main_file: Option<&str>,
    ) -> Result<(), &'static str> {
        let Detail { agent, session, event, mark, claim, opens, file, line, .. } = self;
        let is_listed =
            |number| cast.sessions.iter().any(|it| it.number == number && it.agent == agent);
        if !session.is_none_or(is_listed) {
            return Err("is of a session that `sessions` does not give to its agent");
        }
        let (after, term) = (cast.events.len(), |text: &String| text.parse::<Term>());
        let remark = match (event, mark, claim, opens) {
            (Some(event), ..) => {
                let step = Step { agent, event: event.parse().map_err(|_| "is no event")? };
                run.get(after).filter(|it| **it == step).ok_or("is not the next event of `run`")?;
                cast.events.push((session, line.filter(|_| file.as_deref() == main_file)));
                return Ok(());
            }
            (_, Some(mark), ..) => Remark::Text(format!("reaches {mark}")),
            (_, _, Some(claim), _) => Remark::Text(claim.says),
            (.., Some(Opens { key, learns, .. })) => {
                let learns = learns.iter().map(term).collect::<Result<_, _>>();
                let both = learns.and_then(|it| Ok((it, key.as_ref().map(term).transpose()?)));
                both.map(|(learns, key)| Remark::Learns(learns, key))
                    .map_err(|_| "has a text that is no term")?
            }
            _ => return Err("is no event, mark, claim or deduction"),
        };
        cast.asides.push(Aside { after, agent, session, remark });
        Ok(())
    }
}
