//! Pruning: passings of an injective claim compete for a partner only if they agree with each other.
//!
//! A partner agrees with each passing that it serves, so two passings that can share it have the same
//! data. A smallest set of passings with too few partners is connected by such sharing. So it is enough
//! to look at passings whose data are all equal.

use crate::bundle::{CopyId, PartialBundle, Tie};
use crate::plan::{Labels, StepId};
use crate::rule::{Consistent, Pruning};
use strandc_core::ir::Assertion;

impl PartialBundle<'_> {
    pub fn tie(
        &mut self,
        first: (CopyId, StepId),
        second: (CopyId, StepId),
        tie: Tie,
    ) -> Consistent {
        if !self.prunes(Pruning::SharedData, |_| true) {
            return Ok(());
        }
        let [(one, base), (other, other_base)] = [first, second].map(|it| self.claimed(it));
        let skipped = match (&one.claim.that, &other.claim.that, tie) {
            (
                Assertion::Agree { args, on, .. },
                Assertion::Agree { args: theirs, on: other, .. },
                _,
            ) if args.len() == theirs.len()
                && on.iter().map(|it| &it.var).eq(other.iter().map(|it| &it.var)) =>
            {
                if tie == Tie::Data { args.len() } else { 0 }
            }
            (
                Assertion::Commit { party, on },
                Assertion::Commit { party: theirs, on: other },
                _,
            ) if party == theirs && on.len() == other.len() => {
                if let Some((a, b)) = self.party(first.0, party).zip(self.party(second.0, party)) {
                    self.unify(a, b)?;
                }
                // Two passings of one copy compete only for one signal.
                let is_alone = first.0 == second.0 && tie != Tie::Data;
                if self.plans.signals_twice && !is_alone { on.len() } else { 0 }
            }
            (Assertion::Niagree | Assertion::Nisynch, _, Tie::Partner(party)) => {
                return self.tie_messages(first.0, second.0, party);
            }
            _ => return Ok(()),
        };
        let mut terms = one.terms.iter().zip(&other.terms).skip(skipped);
        terms.try_for_each(|(a, b)| self.unify(a.at(base), b.at(other_base)))
    }

    /// Two copies that share a partner for the party have received the same from it.
    fn tie_messages(&mut self, first: CopyId, second: CopyId, party: usize) -> Consistent {
        let plan = self.plan_of(first);
        let Some((protocol, _)) = plan.role.as_ref().and_then(|it| it.party) else { return Ok(()) };
        let labels = &self.plans.protocols[protocol].1;
        let steps: Vec<StepId> = self.path(first).collect();
        for step in steps {
            if let Some(label) =
                plan.step(step).received_label().filter(|it| Labels::is_compared(it))
                && labels.sender(label).is_some_and(|it| it.party == party)
                && let Some(other) = self.labelled(second, label, false)
            {
                let pairs =
                    self.envelope(first, step).into_iter().zip(self.envelope(second, other));
                pairs.into_iter().try_for_each(|(a, b)| self.unify(a, b))?;
            }
        }
        Ok(())
    }
}
