//! Pruning: the attacker has each term for the first time only once.
//!
//! The `source` split asks where she *first* has a term. So a term that has such a source needs no
//! second one: every other need for it is met by that source, which must come earlier. Two different
//! first sources of one term are a contradiction. And what she first takes out of a variable at some
//! point, she does not have before that point, nor does she have the variable's value.
//!
//! Terms are compared as they are written, which is right only while they obey no equations.

use crate::bundle::{Goal, Learned, PartialBundle, Scratch};
use crate::order::Point;
use crate::rule::{Consistent, Contradiction, Pruning};
use crate::unifier::Value;
use rustc_hash::FxHashMap;

impl PartialBundle<'_> {
    /// Also lists the fresh values in all these terms, since it walks them anyway.
    pub fn merge_needs(&mut self, Scratch { by_hash, seen }: &mut Scratch) -> Consistent {
        let is_on = self.plans.prunings.contains(Pruning::FirstSource);
        by_hash.clear();
        seen.clear();
        for &this in &self.learned {
            let hash = self.unifier.hash(this.term, &mut |fresh| seen.push((fresh, this.at)));
            if !is_on {
                continue;
            }
            let first = *by_hash.entry(hash).or_insert(this);
            let is_same = first.at == this.at || (first.is_made && this.is_made);
            Contradiction::FirstSource
                .unless(is_same || !self.unifier.equal(first.term, this.term))?;
        }
        let mut kept = 0;
        for position in 0..self.goals.len() {
            let goal = self.goals[position];
            if let Goal::Need { term, before } = goal {
                let hash = self.unifier.hash(term, &mut |fresh| seen.push((fresh, before)));
                if let Some(first) =
                    by_hash.get(&hash).filter(|it| self.unifier.equal(it.term, term))
                {
                    self.pruned = self.pruned.with(Pruning::FirstSource);
                    self.before(first.at, before)?;
                    continue;
                }
            }
            self.goals[kept] = goal;
            kept += 1;
        }
        self.goals.truncate(kept);
        for position in 0..kept {
            if let Goal::Inside { term, from, at, .. } = self.goals[position]
                && self.prunes(Pruning::FirstSource, |_| true)
            {
                self.not_before(term, at, by_hash)?;
                self.not_before(from, at, by_hash)?;
            }
        }
        Ok(())
    }

    /// The attacker does not have the term before the point.
    fn not_before(
        &mut self,
        term: Value,
        at: Point,
        learned: &FxHashMap<u64, Learned>,
    ) -> Consistent {
        if let Some(first) = learned.get(&self.unifier.hash(term, &mut |_| {}))
            && first.at != at
            && self.unifier.equal(first.term, term)
        {
            self.before(at, first.at)?;
        }
        for position in 0..self.goals.len() {
            if let Goal::Need { term: needed, before } = self.goals[position]
                && self.unifier.equal(needed, term)
            {
                self.before(at, before)?;
            }
        }
        Ok(())
    }
}
