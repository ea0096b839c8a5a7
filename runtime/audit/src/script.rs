//! A run as the search over bundles hands it over: which copy takes which edge, with what values.

use strandc_core::engine::EdgeId;
use strandc_core::{Event, Name, Step, Term};

/// The steps of the honest agents, in order. What the attacker does between them is left out, unless
/// a formula asks for it.
///
/// Values are ground, and spelt as in a saved run: `P[3]` is a member of `P[*]`, `Nonce#1` is a value
/// that no thread made, and `n#2` or `n@P[3]#2` is the second value of its label to be sent. Those
/// that are never sent have the numbers after that.
#[derive(Clone, Debug, Default)]
pub struct Script {
    pub sessions: Vec<Session>,
    pub lines: Vec<Line>,
    /// A session that runs as a strand would: without guards, and beside other copies of its thread.
    /// Only [`events`](crate::events) allows that.
    pub strand: Option<usize>,
}

/// One copy of a thread.
#[derive(Clone, Debug)]
pub struct Session {
    pub agent: Name,
    /// The position in the IR of its automaton or strand.
    pub source: usize,
}

#[derive(Clone, Debug)]
pub enum Line {
    /// A copy takes an edge of its [`Thread`](strandc_core::engine::Thread). Every edge of its path has a
    /// line, the silent ones too. The value is the message of a receive, or what `any` or `fresh`
    /// gives.
    Edge { session: usize, edge: EdgeId, value: Option<Term> },
    /// An event of no thread: a delivery that none takes, or a send or receive of the attacker.
    Loose { agent: Name, event: Event },
}

impl Script {
    /// A step for each indexed agent that the script names, so that a model can cover them.
    pub(crate) fn members(&self) -> Vec<Step> {
        let mut names: Vec<&Name> = self.sessions.iter().map(|it| &it.agent).collect();
        for line in &self.lines {
            let value = match line {
                Line::Edge { value, .. } => value.as_ref(),
                Line::Loose { agent, event } => {
                    names.push(agent);
                    Some(event.message())
                }
            };
            let Some(value) = value else { continue };
            value.walk(&mut |part| {
                if let Term::Atom(name) = part {
                    names.push(name);
                }
            });
        }
        names.retain(|name| name.ends_with(']'));
        names.sort_unstable();
        names.dedup();
        let step = |name: &Name| Step { agent: name.clone(), event: Event::Send(Term::Int(0)) };
        names.into_iter().map(step).collect()
    }
}
