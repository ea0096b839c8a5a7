//! Unification in the basic algebra, which gives `cheq` and `let` their effect on a trace.

use super::{Sorts, invk, occurs, sort_of};
use rustc_hash::FxHashMap;
use strandc_runtime::{Name, Term};

/// The most general solution of some equations. No variable that it replaces occurs in a value.
#[derive(Clone, Default)]
pub(crate) struct Solution(FxHashMap<Name, Term>);

/// Why an equation was not solved.
pub(crate) enum Unsolved {
    /// No values make the sides equal.
    Clash,
    /// A value would pass the limits on a term.
    TooLarge,
}

impl Solution {
    /// Adds an equation. Of two variables of one sort, it replaces the left.
    pub(crate) fn equate(
        &mut self,
        left: &Term,
        right: &Term,
        sorts: &Sorts,
    ) -> Result<(), Unsolved> {
        let (left, right) = (self.apply(left)?, self.apply(right)?);
        for (this, other) in [(&left, &right), (&right, &left)] {
            let fits = ["mesg", sort_of(other, sorts)].contains(&sort_of(this, sorts));
            match this {
                _ if this == other => return Ok(()),
                Term::Var { var } if fits && !occurs(this, other) => {
                    return self.replace(var, other);
                }
                Term::Op { op, args } if fits && &**op == "invk" => match &args[0] {
                    key @ Term::Var { var } if !occurs(key, other) => {
                        return self.replace(var, &invk(other.clone()));
                    }
                    _ => {}
                },
                _ => {}
            }
        }
        match (&left, &right) {
            (Term::Op { op, args }, Term::Op { op: other, args: others }) if op == other => {
                if &**op == "tuple" {
                    // The last part of the shorter tuple stands for the rest of the longer.
                    let last = args.len().min(others.len()) - 1;
                    let rest = |parts: &[Term]| Term::tuple(parts[last..].to_vec());
                    args[..last]
                        .iter()
                        .zip(others)
                        .try_for_each(|(a, b)| self.equate(a, b, sorts))?;
                    self.equate(&rest(args), &rest(others), sorts)
                } else if args.len() == others.len() {
                    args.iter().zip(others).try_for_each(|(a, b)| self.equate(a, b, sorts))
                } else {
                    Err(Unsolved::Clash)
                }
            }
            _ => Err(Unsolved::Clash),
        }
    }

    /// How many variables it replaces. An equation that changes the solution adds to them.
    pub(crate) fn size(&self) -> usize {
        self.0.len()
    }

    fn replace(&mut self, variable: &Name, value: &Term) -> Result<(), Unsolved> {
        let one = Solution([(variable.clone(), value.clone())].into_iter().collect());
        for earlier in self.0.values_mut() {
            *earlier = one.apply(earlier)?;
        }
        self.0.extend(one.0);
        Ok(())
    }

    pub(crate) fn apply(&self, term: &Term) -> Result<Term, Unsolved> {
        self.copy(term, 0, &mut 0)
    }

    fn copy(&self, term: &Term, depth: usize, size: &mut usize) -> Result<Term, Unsolved> {
        *size += 1;
        if *size > crate::base::limits::TERM_SIZE || depth > strandc_runtime::ir::MAX_DEPTH {
            return Err(Unsolved::TooLarge);
        }
        match term {
            Term::Var { var } if self.0.contains_key(var) => self.copy(&self.0[var], depth, size),
            Term::Op { op, args } => {
                let args = args.iter().map(|arg| self.copy(arg, depth + 1, size));
                let mut args = args.collect::<Result<Vec<_>, _>>()?;
                Ok(match &**op {
                    "tuple" => Term::tuple(args),
                    "invk" => invk(args.remove(0)),
                    _ => Term::op(op.clone(), args),
                })
            }
            _ => Ok(term.clone()),
        }
    }
}
