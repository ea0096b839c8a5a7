//! What `verify` tells of a run beyond its events.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use strandc_runtime::{Name, Obstacle, Term};

/// The sessions of a run, and what happens between its events.
#[derive(Default)]
pub(crate) struct Cast {
    /// What the run shows.
    pub title: Option<String>,
    pub sessions: Vec<Session>,
    /// For each event, the number of its session and its line in the main file.
    pub events: Vec<(Option<usize>, Option<u32>)>,
    pub asides: Vec<Aside>,
    /// Why the claim is false.
    pub flaw: Option<String>,
}

impl Cast {
    /// Why a step is impossible, with the story's names for the values that it has.
    pub(crate) fn explain(&self, obstacle: &Obstacle) -> String {
        let Obstacle::CannotSend { instead } = obstacle else { return obstacle.to_string() };
        let short = self.short_names();
        let instead = instead.iter().map(|it| renamed(it, &short)).collect();
        Obstacle::CannotSend { instead }.to_string()
    }

    /// What the story calls each fresh value.
    pub fn short_names(&self) -> FxHashMap<Name, Name> {
        self.sessions.iter().flat_map(|it| it.fresh.clone()).collect()
    }
}

/// A copy of a thread.
#[derive(Serialize, Deserialize)]
pub(crate) struct Session {
    pub number: usize,
    pub agent: Name,
    pub role: Option<String>,
    /// The short name of each value that it makes.
    pub fresh: BTreeMap<Name, Name>,
}

/// A step that is no event.
pub(crate) struct Aside {
    /// How many events come before it.
    pub after: usize,
    pub agent: Name,
    pub session: Option<usize>,
    pub remark: Remark,
}

pub(crate) enum Remark {
    Text(String),
    /// The attacker takes these parts out of a message, with a key or without.
    Learns(Vec<Term>, Option<Term>),
}

/// The term with other names for some of its atoms.
pub(crate) fn renamed(term: &Term, names: &FxHashMap<Name, Name>) -> Term {
    match term {
        Term::Atom(name) => Term::Atom(names.get(name).unwrap_or(name).clone()),
        Term::Op { op, args } => {
            Term::op(op.clone(), args.iter().map(|arg| renamed(arg, names)).collect::<Vec<_>>())
        }
        other => other.clone(),
    }
}
