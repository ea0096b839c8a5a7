//! Pruning: a case is skipped if it needs a term that the attacker can never have.
//!
//! That is a term which she cannot make and to which no route leads, as is so of most long-term keys.
//! The need for it would have no case.

use crate::bundle::PartialBundle;
use crate::rule::Pruning;
use crate::table::Constructibility;
use crate::unifier::Value;

impl PartialBundle<'_> {
    pub fn skips_building(&mut self, term: Value) -> bool {
        let mut args = 0..self.unifier.arity(term);
        self.prunes(Pruning::UnobtainableKey, |this| {
            !args.all(|at| this.may_have(this.unifier.arg(term, at)))
        })
    }

    pub fn skips_opening(&mut self, mut sealed: impl Iterator<Item = Value>) -> bool {
        self.prunes(Pruning::UnobtainableKey, |this| {
            sealed.any(|it| this.unifier.opener(it).is_some_and(|key| !this.may_have(key)))
        })
    }

    /// False only if the attacker never has the term.
    fn may_have(&mut self, term: Value) -> bool {
        let term = self.unifier.resolve(term);
        let mut args = 0..self.unifier.arity(term);
        let attacker = self.plans.domains.attacker.map(|it| it.at(0));
        let is_made = match self.unifier.entry(term).constructibility {
            Constructibility::Public => true,
            Constructibility::Transparent => {
                return args.all(|at| self.may_have(self.unifier.arg(term, at)));
            }
            Constructibility::OneWay => args.all(|at| self.may_have(self.unifier.arg(term, at))),
            Constructibility::Owned => args.any(|at| {
                attacker.is_some_and(|attacker| {
                    self.unifier.may_unify(self.unifier.arg(term, at), attacker)
                })
            }),
            Constructibility::Never => self.unifier.variable(term).is_some(),
        };
        is_made || !self.routes_to(term).is_empty()
    }
}
