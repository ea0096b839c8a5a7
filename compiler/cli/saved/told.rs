//! Reads the sessions, claims and deductions that `verify` prints beside a run.

use crate::draw::{Aside, Cast, Remark, Session};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use strandc_runtime::{Name, Step, Term};

/// The fields are read only later, so that a fault in one does not lose the run.
#[derive(Default, Deserialize)]
pub(super) struct Told {
    steps: Option<Value>,
    sessions: Option<Value>,
    flaw: Option<Value>,
}

#[derive(Deserialize)]
struct Detail {
    agent: Name,
    session: Option<usize>,
    event: Option<String>,
    mark: Option<String>,
    claim: Option<Claim>,
    opens: Option<Opens>,
    file: Option<String>,
    line: Option<u32>,
}

#[derive(Deserialize)]
struct Claim {
    says: String,
}

#[derive(Deserialize)]
struct Opens {
    key: Option<String>,
    learns: Vec<String>,
}

impl Told {
    /// The story, or why it cannot be read or does not tell of this run.
    pub(super) fn cast(self, run: &[Step], main_file: Option<&str>) -> Result<Cast, String> {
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
        let Detail { agent, session, event, mark, claim, opens, file, line } = self;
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
            (.., Some(Opens { key, learns })) => {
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
