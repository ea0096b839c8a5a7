//! Picks the search for each property and claim.

use super::{Answer, Doubt, Engine, Verdict, Verifier};
use crate::ir::{Claim, Property};
use strandc_search::{Halt, Watch};

/// The bundles that may be looked at for a property that the states have left open.
const BACKWARD_SEARCH: usize = 50_000;

impl Verifier<'_> {
    /// Decides a property of the program. `go_on` is called often with the number of states so far,
    /// and ends the search by returning `false`.
    pub fn verify(&self, property: &Property, go_on: &dyn Fn(usize) -> bool) -> Answer {
        self.shorten(property, self.verify_unshortened(property, go_on), go_on)
    }

    /// The same verdict, as soon as it is known. Its run may be longer than need be.
    #[doc(hidden)]
    pub fn verify_unshortened(&self, property: &Property, go_on: &dyn Fn(usize) -> bool) -> Answer {
        self.answer(go_on, |watch| match self.options.engine {
            Engine::Auto if self.program.attacker.is_none() => {
                Ok(self.decide_by_both(property, watch)?)
            }
            Engine::States => Ok(self.raise(
                property,
                self.decide(property, self.options.runs.get(), watch),
                watch,
            )?),
            _ => self.decide_by_bundles(property, watch),
        })
    }

    /// Decides a claim, for every copy of a thread that makes one of its name. A claim that no thread
    /// of the program makes holds, as [`Vacuity::Unreachable`](super::Vacuity::Unreachable).
    pub fn verify_claim(&self, claim: &Claim, go_on: &dyn Fn(usize) -> bool) -> Answer {
        self.answer(go_on, |watch| match self.options.engine {
            Engine::States => Err(Doubt::Claim.into()),
            _ if !claim.that.has_verdict() => Ok(Answer::new(Verdict::Holds)),
            _ => self.decide_claim(claim, watch),
        })
    }

    fn answer(
        &self,
        go_on: &dyn Fn(usize) -> bool,
        decide: impl FnOnce(&Watch<'_>) -> Result<Answer, Halt>,
    ) -> Answer {
        let watch = self.watch(go_on);
        let answer = decide(&watch).unwrap_or_else(|Halt { doubt, cleared }| Answer {
            cleared: cleared.map(|it| *it),
            ..Answer::new(Verdict::Unknown(doubt))
        });
        Answer { states: watch.states(), ..answer }
    }

    /// Where the states give no proof and no run within the limits, a short search over bundles may.
    fn decide_by_both(&self, property: &Property, watch: &Watch<'_>) -> Result<Answer, Doubt> {
        let first = self.decide(property, self.options.runs.get(), watch);
        if first.as_ref().map_or_else(Doubt::is_limit, is_final) {
            return first;
        }
        match self.decide_by_bundles(property, &watch.within(BACKWARD_SEARCH, usize::MAX)) {
            Ok(answer) if is_final(&answer) => Ok(answer),
            _ => self.raise(property, first, watch),
        }
    }
}

fn is_final(answer: &Answer) -> bool {
    matches!(answer.verdict, Verdict::Holds | Verdict::Fails)
}
