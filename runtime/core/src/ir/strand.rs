//! Strands: the `plain` and `extended` forms.

use super::{Action, Role, Span, Variable, is_false};
use crate::{Event, Name, Term};
use serde::{Deserialize, Serialize};

/// A sequence of events that an agent may perform.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Strand {
    /// A name unique in the program.
    pub id: Name,
    /// The agent that it is assigned to. In a strand of `P[*]`, the variable `self` is that agent.
    pub agent: Name,
    /// Whether the space has any number of copies of it, or one.
    pub replicated: bool,
    /// Whether the space has one copy of it for each choice of the values that it receives or picks
    /// before its last send.
    #[serde(default, skip_serializing_if = "is_false")]
    pub per_value: bool,
    /// Its events. A variable takes its value where it first occurs.
    pub trace: Vec<Event>,
    /// Its fresh values, side conditions, marks and claims, in order.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub silent: Vec<Silent>,
    /// Its variables. One that is not listed has type `Msg`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub variables: Vec<Variable>,
    /// The role it plays.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub role: Option<Role>,
    /// The statement behind each event of the trace, or nothing.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub spans: Vec<Span>,
}

impl Strand {
    /// A strand of `agent` that runs once.
    pub fn new(id: impl Into<Name>, agent: impl Into<Name>, trace: Vec<Event>) -> Strand {
        Strand {
            id: id.into(),
            agent: agent.into(),
            replicated: false,
            per_value: false,
            trace,
            silent: Vec::new(),
            variables: Vec::new(),
            role: None,
            spans: Vec::new(),
        }
    }

    /// The replicated strand `⟨-m⟩`, which takes the deliveries that no thread of `agent` waits for.
    pub fn listener(agent: &Name) -> Strand {
        let trace = vec![Event::Recv(Term::var("m"))];
        Strand { replicated: true, ..Strand::new(format!("{agent}.listen"), agent.clone(), trace) }
    }

    /// Whether this strand does nothing but receive any message, any number of times.
    pub fn is_listener(&self) -> bool {
        self.replicated
            && self.silent.is_empty()
            && self.role.is_none()
            && matches!(&self.trace[..], [Event::Recv(Term::Var { var })] if &**var != "self")
            && self.variables.iter().all(|variable| &*variable.ty == "Msg")
    }
}

/// A step of a [`Strand`] that is not an event.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Silent {
    /// How many events of the trace come before it.
    pub after: usize,
    /// One of `fresh`, `any`, `match`, `mismatch`, `mark`, `claim`, `label` and `assume`.
    #[serde(rename = "do")]
    pub action: Action,
    /// The statement it comes from.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub span: Option<Span>,
}
