//! Pruning: a case is skipped if the terms that it would unify do not unify.
//!
//! It would end in `mismatch` at once. Counting only the other cases lets the strategy pick a goal with
//! few. The routes are first sifted by the text of the term alone, which is done once for each text.

use crate::bundle::PartialBundle;
use crate::plan::Route;
use crate::rule::Pruning;
use crate::table::Id;
use crate::unifier::{Unifier, Value};
use std::sync::Arc;

impl PartialBundle<'_> {
    #[inline]
    pub fn skips_mismatch(&mut self, unifies: impl FnOnce(&mut Unifier) -> bool) -> bool {
        self.prunes(Pruning::EarlyMismatch, |this| !this.unifier.trial(unifies))
    }

    /// The routes that the text of a resolved term fits.
    pub fn routes_to(&mut self, term: Value) -> Arc<[u32]> {
        if let Some(Some(routes)) = self.candidates.get(term.id.index()) {
            return routes.clone();
        }
        let (plans, checkpoint) = (self.plans, self.unifier.checkpoint());
        let [own, other] = [(); 2].map(|()| self.unifier.frame(self.width()));
        let mut may_hold = |pattern: &Id| {
            let is_like = |&base| self.unifier.may_unify(pattern.at(base), term.id.at(own));
            [own, other].iter().any(is_like) || self.may_have_parts(pattern.at(own))
        };
        let fits = |(_, route): &(u32, &Route)| {
            (!plans.prunings.contains(Pruning::EarlyMismatch) || may_hold(&route.part))
                && route.yields.as_ref().is_none_or(|all| all.iter().any(&mut may_hold))
        };
        let routes: Arc<[u32]> = (0..).zip(&plans.routes).filter(fits).map(|it| it.0).collect();
        self.unifier.undo(checkpoint);
        self.candidates.resize(self.candidates.len().max(term.id.index() + 1), None);
        self.candidates[term.id.index()] = Some(routes.clone());
        routes
    }
}
