//! Writes the claims of a role.

use super::{Writer, Written, steps_after};
use crate::interop::scyther::export::cast::Signal;
use crate::interop::scyther::export::claims::signalling;
use crate::interop::scyther::export::words::{Unwritable, tag_of};
use strandc_runtime::ir::{Action, Assertion, Claim};
use strandc_runtime::{Event, Name, Term};

impl Writer<'_, '_> {
    pub(super) fn claim(&mut self, step: usize, claim: &Claim) -> Written {
        let Some(commit) = self.part.claims.get(&step) else { return Ok(()) };
        let group = self.group;
        let party = |name: &Name| group.party(name).map(|it| self.parties[it].clone());
        let (kind, rest) = match &claim.that {
            Assertion::Secret(term) | Assertion::Skr(term) => {
                let kind = if matches!(claim.that, Assertion::Skr(_)) { "SKR" } else { "Secret" };
                let text = self.value(term)?;
                let text = self.words.single(term, text);
                self.secrets.push((kind, claim.name.clone(), text.clone()));
                (kind, vec![text])
            }
            Assertion::Alive(name) => ("Alive", name.iter().filter_map(party).collect()),
            Assertion::Weakagree(name) => ("Weakagree", name.iter().filter_map(party).collect()),
            Assertion::Running { party: name, on } => {
                ("Running", party(name).into_iter().chain(self.data(on)?).collect())
            }
            Assertion::Commit { party: name, on } => {
                let path = signalling(group, name).first().map(|&it| self.parties[it].clone());
                ("Commit", path.or_else(|| party(name)).into_iter().chain(self.data(on)?).collect())
            }
            Assertion::Niagree => ("Niagree", Vec::new()),
            Assertion::Nisynch => ("Nisynch", Vec::new()),
            Assertion::Reachable => ("Reachable", Vec::new()),
            Assertion::Empty(term) => {
                ("Empty", term.iter().map(|it| self.value(it)).collect::<Result<_, _>>()?)
            }
            _ => return commit.iter().try_for_each(|it| self.signal("Commit", &claim.name, it)),
        };
        self.state(kind, &claim.name, rest);
        Ok(())
    }

    pub(super) fn signal(&mut self, kind: &str, name: &str, signal: &Signal) -> Written {
        let mut rest = vec![self.parties[signal.party].clone()];
        rest.extend(self.data(&[&[tag_of(signal.claim)], &signal.data[..]].concat())?);
        self.state(kind, name, rest);
        Ok(())
    }

    /// The data of a signal as one term, since Scyther compares a list in any order.
    fn data(&mut self, terms: &[Term]) -> Result<Option<String>, Unwritable> {
        let mut parts = Vec::new();
        for term in terms {
            let text = self.value(term)?;
            parts.push(self.words.single(term, text));
        }
        Ok((!parts.is_empty()).then(|| self.words.joined(&parts)))
    }

    /// Scyther ends the claiming run at its claim. So each secret is claimed again after a send,
    /// unless another send is sure to follow.
    pub(super) fn repeat_secrets(&mut self, position: usize) {
        let trace = &self.part.strand.trace;
        let mut next = steps_after(self.part.strand, position + 1).iter();
        let goes_on = trace.get(position + 1).is_some_and(Event::is_send)
            && !next.any(|it| matches!(it.action, Action::Match { .. } | Action::Mismatch { .. }));
        if !trace[position].is_send() || goes_on {
            return;
        }
        for (kind, name, text) in self.secrets.clone() {
            self.state(kind, &format!("{name}-later"), vec![text]);
            self.gaps.repeats_secrets = true;
        }
    }

    fn state(&mut self, kind: &str, name: &str, rest: Vec<String>) {
        let label = self.shared.claim(name);
        let rest: String = rest.iter().map(|it| format!(", {it}")).collect();
        self.events.push(format!("claim_{label}({}, {kind}{rest})", self.parties[self.part.own]));
    }
}
