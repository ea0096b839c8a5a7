//! What threads say about security: claims, assumptions, and the protocols and labels they refer to.

use super::is_false;
use crate::{Name, Term};
use serde::{Deserialize, Serialize};

/// A group of roles, each of which has an agent for every party as its first arguments.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Protocol {
    /// Its name.
    pub name: Name,
    /// Its parties, in the order of the arguments.
    pub parties: Vec<Name>,
    /// The parties that have a role, in the order in which the roles are declared.
    pub roles: Vec<Name>,
    /// Whether its threads do not count for `alive` and `weakagree`.
    #[serde(default, skip_serializing_if = "is_false")]
    pub helper: bool,
}

/// Names the event just before it, within the thread's [`Protocol`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Label {
    /// The name. Claims do not compare the events of one that starts with `_`.
    pub name: Name,
    /// Whom the thread takes to be at the other end.
    pub peer: Term,
}

/// What the claims of a program take for granted, of each copy of a thread that gets here. Each part
/// of the term's value that has no name in the program must have occurred in one of its events.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Assumption {
    /// What is assumed.
    pub kind: Origination,
    /// Of what.
    pub term: Term,
}

/// Where a term is first sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
pub enum Origination {
    /// It originates nowhere.
    NonOrig,
    /// The attacker does not originate it.
    PenNonOrig,
    /// It originates in this copy of the thread alone.
    UniqOrig,
    /// The same, where use as a key counts too.
    UniqGen,
}

impl Origination {
    /// Every kind.
    pub const ALL: [Origination; 4] =
        [Self::NonOrig, Self::PenNonOrig, Self::UniqOrig, Self::UniqGen];

    /// Its name in the source and in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::NonOrig => "non_orig",
            Self::PenNonOrig => "pen_non_orig",
            Self::UniqOrig => "uniq_orig",
            Self::UniqGen => "uniq_gen",
        }
    }
}

/// A security claim, about each copy of a thread that reaches it with only honest agents.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Claim {
    /// Its name. Every thread that comes from one claim in the source has the same. In a role
    /// of a [`Protocol`] it is `protocol.role.label`.
    pub name: Name,
    /// What is claimed.
    pub that: Assertion,
    /// The agents that must be honest. Without it, all of the copy's values of type `Agent` must,
    /// but for a constant that its `match` steps have only passed on.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub trusting: Option<Vec<Term>>,
    /// For `agree`, `commit`, `niagree` and `nisynch`: each passing needs a partner of its own.
    #[serde(default, skip_serializing_if = "is_false")]
    pub injective: bool,
    /// Whether the author expects it to fail.
    #[serde(default, skip_serializing_if = "is_false")]
    pub expect_fails: bool,
}

/// What a [`Claim`] says.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase", deny_unknown_fields)]
#[non_exhaustive]
pub enum Assertion {
    /// The attacker never learns the term.
    Secret(Term),
    /// Some thread has played the role with these arguments and the same data.
    Agree {
        /// The partner's role.
        role: Name,
        /// Patterns for the partner's arguments.
        args: Vec<Term>,
        /// The data that both hold.
        on: Vec<Agreed>,
    },
    /// The attacker never learns the term, which is a session key.
    Skr(Term),
    /// The agent of this party, or of every party, has taken a step.
    Alive(Option<Name>),
    /// It has done so with the same set of agents as parties.
    Weakagree(Option<Name>),
    /// The signal that `commit` looks for.
    Running {
        /// The party that is to commit.
        party: Name,
        /// The data.
        on: Vec<Term>,
    },
    /// The party's agent has passed, in that role, a `running` with this agent and the same data.
    Commit {
        /// The party that signals.
        party: Name,
        /// The data.
        on: Vec<Term>,
    },
    /// Partners have sent and received the same for every label that leads up to the claim.
    Niagree,
    /// And each of those sends came before its receive.
    Nisynch,
    /// Some copy gets here.
    Reachable,
    /// Nothing.
    Empty(Option<Term>),
}

/// A value that two threads agree on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Agreed {
    /// The partner's variable.
    pub var: Name,
    /// The claiming thread's value for it.
    pub value: Term,
}

impl Assertion {
    /// Whether it can hold or fail. The others are only signals.
    pub fn has_verdict(&self) -> bool {
        !matches!(self, Assertion::Running { .. } | Assertion::Empty(_))
    }

    /// Whether it makes sense only in a role of a [`Protocol`].
    pub fn needs_protocol(&self) -> bool {
        use Assertion::*;
        !matches!(self, Secret(_) | Skr(_) | Agree { .. } | Reachable | Empty(_))
    }

    /// The party that it names.
    pub fn party(&self) -> Option<&Name> {
        match self {
            Assertion::Alive(party) | Assertion::Weakagree(party) => party.as_ref(),
            Assertion::Running { party, .. } | Assertion::Commit { party, .. } => Some(party),
            _ => None,
        }
    }
}
