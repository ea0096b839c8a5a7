//! Pruning: a goal that the bundle meets as it stands needs no other case.
//!
//! If the term that the attacker needs is sent in the clear and in time, or the event that is asked for
//! is there, then every run that fits the bundle meets the goal. So dropping the goal loses no run.

use crate::bundle::{Context, PartialBundle, Performer};
use crate::constraint::Sought;
use crate::order::Point;
use crate::plan::{Route, StepId};
use crate::rule::Pruning;
use crate::unifier::Value;

impl PartialBundle<'_> {
    /// Whether the performer has sent the term by this route before the point, under no key.
    pub fn is_sent_in_clear(
        &mut self,
        (performer, step): (Performer, StepId),
        route: &Route,
        term: Value,
        before: Point,
    ) -> bool {
        let Performer::Old(copy) = performer else { return false };
        let base = self.copies.get(copy).base;
        self.prunes(Pruning::AlreadyMet, |this| {
            this.point_of(copy, step).is_some_and(|sent| this.precedes(sent, before))
                && route.around.iter().all(|sealed| this.unifier.opener(sealed.at(base)).is_none())
                && this.unifier.equal(route.part.at(base), term)
        })
    }

    /// Whether the bundle is seen to have the event.
    pub fn has_happened(&self, sought: &Sought, context: Context) -> bool {
        self.nodes.iter().any(|it| {
            it.kind == sought.kind
                && self.unifier.equal(it.agent, context.agent(sought))
                && it
                    .message
                    .zip(context.message(sought))
                    .is_none_or(|(a, b)| self.unifier.equal(a, b))
                && context.sender.is_none_or(|(_, send)| self.precedes(it.point, send))
        })
    }
}
