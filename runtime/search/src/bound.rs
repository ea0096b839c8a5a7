//! What a search has covered, where that is not everything.

use std::fmt;
use strandc_core::Name;

/// The part of an infinite program that was searched.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Bound {
    /// The most copies of each replicated thread.
    pub runs: Option<u32>,
    /// The `P[*]` and the types of which only a sample was tried, each with its size.
    pub samples: Vec<(Name, usize)>,
    /// The most honest sessions in all.
    pub sessions: Option<u32>,
    /// The most repeats of loops in one copy of a thread.
    pub rounds: Option<u32>,
    /// The most passings of an injective claim that were compared with each other.
    pub passings: Option<u32>,
}

impl Bound {
    #[doc(hidden)]
    pub fn of_states(runs: Option<u32>, samples: Vec<(Name, usize)>) -> Bound {
        Bound { runs, samples, ..Bound::default() }
    }

    #[doc(hidden)]
    pub fn of_bundles(sessions: Option<u32>, rounds: Option<u32>, passings: Option<u32>) -> Bound {
        Bound { sessions, rounds, passings, ..Bound::default() }
    }

    /// A stable name for the kind of bound. Of several kinds, the first that is printed counts.
    pub fn code(&self) -> &'static str {
        match self {
            Bound { runs: Some(_), .. } => "copy-bound",
            Bound { samples, .. } if !samples.is_empty() => "sample",
            Bound { sessions: Some(_), .. } => "session-bound",
            Bound { rounds: Some(_), .. } => "round-bound",
            _ => "passing-bound",
        }
    }

    /// Leaves the runs that are within both bounds on a search over bundles.
    #[doc(hidden)]
    pub fn lower_to(&mut self, other: &Bound) {
        let least = |a: Option<u32>, b: Option<u32>| a.into_iter().chain(b).min();
        self.sessions = least(self.sessions, other.sessions);
        self.rounds = least(self.rounds, other.rounds);
    }
}

impl fmt::Display for Bound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let runs = self.runs.map(|runs| {
            format!(
                "at most {runs} {} of each replicated thread",
                if runs == 1 { "copy" } else { "copies" }
            )
        });
        let samples = self.samples.iter().map(|(name, size)| format!("{size} of `{name}`"));
        let counted =
            |count, what| format!("at most {count} {what}{}", if count == 1 { "" } else { "s" });
        let sessions = self.sessions.map(|count| counted(count, "session"));
        let rounds = self.rounds.map(|count| counted(count, "repeat") + " of loops");
        let passings = self.passings.map(|count| counted(count, "passing") + " of the claim");
        let counts = [sessions, rounds, passings].into_iter().flatten();
        let all: Vec<_> = runs.into_iter().chain(samples).chain(counts).collect();
        f.write_str(&all.join(" and "))
    }
}
