//! Split: which part of a disjunction is true?
//!
//! At least one is. A part that is plainly false is skipped as `early-mismatch`, and one that is plainly
//! true settles the goal as `already-met`.

use crate::bundle::{Case, Cases, Context, PartialBundle};
use crate::constraint::Constraint;
use crate::rule::Pruning;

impl PartialBundle<'_> {
    pub fn disjuncts(&mut self, parts: &[Constraint], context: Context, cases: &mut Cases) {
        for (position, part) in parts.iter().enumerate() {
            match self.truth(part, context) {
                Some(true) if self.prunes(Pruning::AlreadyMet, |_| true) => return cases.met(),
                Some(false) if self.prunes(Pruning::EarlyMismatch, |_| true) => {}
                _ => cases.all.push(Case::Disjunct(position)),
            }
        }
    }

    /// The value that a condition has in every run that fits the bundle, where that is plain.
    fn truth(&mut self, constraint: &Constraint, context: Context) -> Option<bool> {
        let base = context.base;
        match constraint {
            Constraint::All(parts) | Constraint::Any(parts) => {
                let decisive = matches!(constraint, Constraint::Any(_));
                let truths: Vec<_> = parts.iter().map(|it| self.truth(it, context)).collect();
                match truths.contains(&Some(decisive)) {
                    true => Some(decisive),
                    false => (!truths.contains(&None)).then_some(!decisive),
                }
            }
            Constraint::Did(sought) => {
                matches!(&sought[..], [only] if self.has_happened(only, context)).then_some(true)
            }
            Constraint::Equal(a, b) if self.unifier.equal(a.at(base), b.at(base)) => Some(true),
            Constraint::Equal(a, b) => {
                (!self.unifier.may_unify(a.at(base), b.at(base))).then_some(false)
            }
            Constraint::Differs { term, pattern, locals } => {
                let (term, pattern) = (term.at(base), pattern.at(base));
                match self.unifier.trial(|unifier| unifier.instance(pattern, locals, term)) {
                    true => Some(false),
                    false => (!self.unifier.may_unify(pattern, term)).then_some(true),
                }
            }
            Constraint::Less(sides, or_equal) => self.is_less(sides, *or_equal, base),
            _ => None,
        }
    }
}
