//! The steps of a run that a search has found, with all that is needed to tell it as a story.

use crate::ir::Span;
use crate::{Event, Name, Step, Term};
use std::fmt;
use std::sync::Arc;

/// A step of a run.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Moment {
    /// Who acts.
    pub agent: Name,
    /// What it does.
    pub deed: Deed,
    /// The statement that does it. A delivery that no thread waits for has none.
    pub span: Option<Span>,
    /// The copy of a thread that acts. Only the search over bundles tells copies apart.
    pub actor: Option<Arc<Actor>>,
}

/// What an agent does in a [`Moment`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Deed {
    /// It adds to its history.
    Event(Event),
    /// One of its threads passes a mark.
    Mark(Name),
    /// One of its threads passes the claim that the run is about, or a signal for that claim.
    Claim {
        /// The claim.
        name: Name,
        /// What it says of this copy's values.
        says: Vec<Phrase>,
    },
    /// The attacker takes a message apart.
    Opens {
        /// A message that it has received, or a part of one.
        message: Term,
        /// The key that this needs, if any.
        key: Option<Term>,
        /// The parts that it goes on to use.
        learns: Vec<Term>,
    },
    /// Why the claim is false of the copy. It ends the run.
    Flaw(Vec<Phrase>),
}

/// One copy of a thread in a run.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Actor {
    /// Counts from 1, in the order in which the copies first take a step.
    pub number: usize,
    /// Whose thread it is.
    pub agent: Name,
    /// The role that it plays, applied to its arguments.
    pub role: Option<Term>,
    /// The fresh values that it makes, each with the name of its variable.
    pub makes: Vec<(Name, Term)>,
}

/// A piece of a sentence. Terms are kept apart, so that a printer can shorten them.
#[derive(Clone, Debug, PartialEq)]
pub enum Phrase {
    /// Words, with the spaces around them.
    Words(String),
    /// A value, or a pattern.
    Term(Term),
}

impl Moment {
    #[doc(hidden)]
    pub fn new(agent: Name, deed: Deed, span: Option<Span>, actor: Option<Arc<Actor>>) -> Moment {
        Moment { agent, deed, span, actor }
    }

    /// The event, if this is one.
    pub fn step(&self) -> Option<Step> {
        let Deed::Event(event) = &self.deed else { return None };
        Some(Step { agent: self.agent.clone(), event: event.clone() })
    }
}

impl Actor {
    #[doc(hidden)]
    pub fn new(number: usize, agent: Name, role: Option<Term>, makes: Vec<(Name, Term)>) -> Actor {
        Actor { number, agent, role, makes }
    }
}

impl fmt::Display for Moment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.deed {
            Deed::Event(event) => Step { agent: self.agent.clone(), event: event.clone() }.fmt(f),
            Deed::Mark(mark) => write!(f, "{} reaches {mark}", self.agent),
            Deed::Claim { says, .. } => {
                write!(f, "{} ", self.agent)?;
                says.iter().try_for_each(|phrase| phrase.fmt(f))
            }
            Deed::Opens { message, key, learns } => {
                let key = key.as_ref().map(|key| format!(" with {key}")).unwrap_or_default();
                let learns: Vec<String> = learns.iter().map(Term::to_string).collect();
                write!(f, "{} opens {message}{key} and learns {}", self.agent, learns.join(", "))
            }
            Deed::Flaw(why) => why.iter().try_for_each(|phrase| phrase.fmt(f)),
        }
    }
}

impl fmt::Display for Phrase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Phrase::Words(words) => f.write_str(words),
            Phrase::Term(term) => term.fmt(f),
        }
    }
}
