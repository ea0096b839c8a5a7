//! When an `assume` binds a session, and whether the honest sessions of a run keep it.
//!
//! Every kind also forbids the attacker to originate the value. `Network::barred` judges that.

use super::program::Origination;
use super::session::{Act, Session};
use crate::term::{Event, Term};

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Assumption {
    pub kind: Origination,
    pub value: Term,
}

/// The assumptions that a session has come to, and whose values have occurred in its events.
pub fn binding(session: &Session) -> Vec<Assumption> {
    let has_occurred = |part: &Term| events(session).any(|it| holds(it.message(), part));
    let mut assumptions = session.assumptions();
    assumptions.retain(|assumption| {
        let parts = assumption.value.subterms().into_iter();
        let is_sent = |it: &Event| matches!(it, Event::Sent(sent) if assumption.is_in(sent));
        parts.filter(|part| matches!(part, Term::Fresh(..))).all(has_occurred)
            && (!assumption.is_unique() || events(session).any(is_sent))
    });
    assumptions
}

impl Assumption {
    /// Whether the value originates only where this assumption of `owner` allows.
    pub fn is_kept<'a, 'p: 'a>(
        &self,
        owner: &Session,
        mut sessions: impl Iterator<Item = &'a Session<'p>>,
    ) -> bool {
        self.kind == Origination::PenNonOrig
            || sessions.all(|session| {
                let first = events(session).find(|event| self.is_in(event.message()));
                let is_origin = matches!(first, Some(Event::Sent(_)));
                is_origin == (self.is_unique() && session.serial == owner.serial)
            })
    }

    fn is_unique(&self) -> bool {
        matches!(self.kind, Origination::UniqOrig | Origination::UniqGen)
    }

    /// Whether the message has the value in a place that counts for this kind of assumption.
    fn is_in(&self, message: &Term) -> bool {
        match self.kind {
            Origination::UniqGen => holds(message, &self.value),
            _ => carries(message, &self.value),
        }
    }
}

fn events<'a>(session: &'a Session) -> impl Iterator<Item = &'a Event> {
    session.past.iter().filter_map(|act| match act {
        Act::Event(event, _) => Some(event),
        _ => None,
    })
}

fn holds(message: &Term, value: &Term) -> bool {
    message.subterms().contains(&value)
}

/// Whether someone with the right keys can take `value` out of `message`.
fn carries(message: &Term, value: &Term) -> bool {
    message == value
        || match message {
            Term::Pair(left, right) => carries(left, value) || carries(right, value),
            Term::Apply(name, args) => match &**name {
                "f" | "g" => args.iter().any(|arg| carries(arg, value)),
                "senc" | "aenc" | "enc" | "sign" => carries(&args[0], value),
                _ => false,
            },
            _ => false,
        }
}
