//! Threads as control graphs: the `system` form.

use super::{Assertion, Assumption, Claim, Label, Role, Span, Variable};
use crate::{Name, Term};
use serde::{Deserialize, Serialize};

/// One thread of an agent. It starts in state 0 and ends in a state that no transition leaves.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Automaton {
    /// A name unique in the program.
    pub id: Name,
    /// The agent that runs it. In a thread of `P[*]`, the variable `self` is that agent.
    pub agent: Name,
    /// Whether any number of copies run, or one.
    pub replicated: bool,
    /// The role it plays.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub role: Option<Role>,
    /// Its variables. One that is not listed has type `Msg`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub variables: Vec<Variable>,
    /// The edges of the control graph.
    pub transitions: Vec<Transition>,
    /// Where the thread is declared.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub span: Option<Span>,
}

/// An edge of an [`Automaton`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Transition {
    /// The state it leaves.
    pub from: u32,
    /// The state it enters: a higher one, unless the action is `repeat`.
    pub to: u32,
    /// What the thread does.
    #[serde(rename = "do")]
    pub action: Action,
    /// For a send: what must be true of the agent's history just before it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub guard: Option<Guard>,
    /// The statement it comes from.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub span: Option<Span>,
}

/// What a thread does. Only `send` and `recv` add to the agent's history.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase", deny_unknown_fields)]
#[non_exhaustive]
pub enum Action {
    /// Send the term.
    Send(Term),
    /// Take a delivery that matches the pattern.
    Recv(Term),
    /// Give a variable a value that has never been used.
    Fresh {
        /// The variable.
        var: Name,
        /// The values are called `label#1`, `label#2`, … in the order in which they are first
        /// sent. No two agents use one label.
        label: Name,
    },
    /// Give a variable any value of its type.
    Any(Name),
    /// Go on only if the term matches the pattern, and bind the pattern's variables.
    Match {
        /// The value looked at.
        term: Term,
        /// The shape it must have.
        pattern: Term,
    },
    /// Go on only if the term does not match the pattern.
    Mismatch {
        /// The value looked at.
        term: Term,
        /// The shape it must not have.
        pattern: Term,
    },
    /// Pass a point that properties can see.
    Mark(Name),
    /// Make a security claim.
    Claim(Box<Claim>),
    /// Give the event just before a label.
    Label(Box<Label>),
    /// Make an origination assumption.
    Assume(Box<Assumption>),
    /// Enter a branch of a `choice` or an `if`.
    Branch,
    /// Go back to the head of a loop.
    Repeat,
    /// Do nothing.
    Skip,
}

/// The terms of an action, borrowed in either way.
macro_rules! terms {
    ($action:ident $($mutable:ident)?) => {
        match $action {
            Action::Send(term) | Action::Recv(term) => vec![term],
            Action::Match { term, pattern } | Action::Mismatch { term, pattern } => {
                vec![term, pattern]
            }
            Action::Label(label) => vec![&$($mutable)? label.peer],
            Action::Assume(assumption) => vec![&$($mutable)? assumption.term],
            Action::Claim(claim) => {
                let Claim { trusting, that, .. } = &$($mutable)? **claim;
                let mut terms: Vec<_> = IntoIterator::into_iter(trusting).flatten().collect();
                match that {
                    Assertion::Secret(term) | Assertion::Skr(term) => terms.push(term),
                    Assertion::Empty(term) => terms.extend(term),
                    Assertion::Running { on, .. } | Assertion::Commit { on, .. } => terms.extend(on),
                    Assertion::Agree { args, on, .. } => {
                        terms.extend(args);
                        terms.extend(IntoIterator::into_iter(on).map(|it| &$($mutable)? it.value));
                    }
                    Assertion::Alive(_) | Assertion::Weakagree(_) => {}
                    Assertion::Niagree | Assertion::Nisynch | Assertion::Reachable => {}
                }
                terms
            }
            _ => Vec::new(),
        }
    };
}

impl Action {
    /// Its terms, in the order in which they are evaluated.
    pub fn terms(&self) -> Vec<&Term> {
        terms!(self)
    }

    /// The same, to be changed.
    pub fn terms_mut(&mut self) -> Vec<&mut Term> {
        terms!(self mut)
    }

    /// Whether it changes no run, and is there for properties and claims to read.
    pub fn is_remark(&self) -> bool {
        matches!(self, Action::Mark(_) | Action::Claim(_) | Action::Label(_) | Action::Assume(_))
    }
}

/// A condition on the whole history of an agent. An empty `and` is true and an empty `or` false.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Guard {
    /// The agent has sent a message that matches. The pattern's bindings are not kept.
    Sent(Term),
    /// The agent has been delivered a message that matches. The pattern's bindings are not kept.
    Received(Term),
    /// The condition is false.
    Not(Box<Guard>),
    /// Every condition is true.
    And(Vec<Guard>),
    /// Some condition is true.
    Or(Vec<Guard>),
}
