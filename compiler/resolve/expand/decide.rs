//! Decides at compile time whether a term matches a pattern, where that is possible.

use super::term::Evaluator;
use crate::resolve::typed::Type;
use indexmap::IndexMap;
use strandc_runtime::theory::is_computed;
use strandc_runtime::{Name, Term};

/// Ordered so that the answer for a whole is the greatest of those for its parts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Match {
    Always,
    Sometimes,
    Never,
}

/// The values of a pattern's variables.
pub(super) type Bindings = IndexMap<Name, Term>;

/// Whether a run computes a part of the term, which may then turn out to have no value.
pub(super) fn may_lack_value(term: &Term) -> bool {
    matches!(term, Term::Op { op, args } if is_computed(op) || args.iter().any(may_lack_value))
}

impl Evaluator<'_, '_> {
    /// `bindings` is complete only if the answer is `Always`.
    pub(super) fn decide(&self, value: &Term, pattern: &Term, bindings: &mut Bindings) -> Match {
        match (value, pattern) {
            (_, Term::Bind { bind }) => {
                bindings.insert(bind.clone(), value.clone());
                let (found, wanted) = (self.type_of(value), self.variables.type_of(bind));
                if found.fits(wanted) {
                    Match::Always
                } else if self.context.untyped || self.is_open(value) && found.overlaps(wanted) {
                    Match::Sometimes
                } else {
                    Match::Never
                }
            }
            (_, Term::Var { var }) if bindings.contains_key(var) => {
                self.decide(value, &bindings[var], &mut Bindings::new())
            }
            _ if value == pattern => Match::Always,
            _ if self.is_open(value) || self.is_open(pattern) => Match::Sometimes,
            (Term::Op { op, args }, Term::Op { op: wanted, args: parts }) if op == wanted => {
                // A shorter tuple's last part stands for all the remaining parts of the longer.
                let last = args.len().min(parts.len()) - 1;
                let mut answer = Match::Always;
                for (arg, part) in args[..last].iter().zip(parts) {
                    answer = answer.max(self.decide(arg, part, bindings));
                }
                answer.max(match (&args[last..], &parts[last..]) {
                    ([arg], [part]) => self.decide(arg, part, bindings),
                    (args, parts) => {
                        let [args, parts] = [args, parts].map(|rest| Term::tuple(rest.to_vec()));
                        self.decide(&args, &parts, bindings)
                    }
                })
            }
            _ => Match::Never,
        }
    }

    fn type_of(&self, term: &Term) -> Type {
        let result =
            |name: &Name, applied| self.context.module.results.get(&(name.clone(), applied));
        match term {
            Term::Int(_) => Type::Int,
            Term::Atom(_) if term.as_tag().is_some() => Type::Msg,
            Term::Atom(name) => result(name, false).cloned().unwrap_or(Type::Agent),
            Term::Var { var } => self.variables.type_of(var).clone(),
            Term::Op { op, .. } if &**op == "[]" => Type::Agent,
            Term::Op { op, .. } if self.is_inv(op) => Type::AKey,
            Term::Op { .. } if self.is_open(term) => Type::Int,
            Term::Op { op, .. } => result(op, true).cloned().unwrap_or(Type::Msg),
            _ => Type::Msg,
        }
    }

    /// A copy of a pattern that binds variables of its own.
    pub(super) fn rename(&mut self, pattern: &Term, renamed: &mut Bindings) -> Term {
        match pattern {
            Term::Bind { bind } => {
                let twin = self.variables.twin(bind);
                renamed.insert(bind.clone(), Term::var(twin.clone()));
                Term::Bind { bind: twin }
            }
            Term::Var { var } => renamed.get(var).unwrap_or(pattern).clone(),
            Term::Op { op, args } => {
                let args: Vec<Term> = args.iter().map(|arg| self.rename(arg, renamed)).collect();
                Term::op(op.clone(), args)
            }
            _ => pattern.clone(),
        }
    }

    /// Whether only a run tells what the term is at its root.
    fn is_open(&self, term: &Term) -> bool {
        match term {
            Term::Op { op, .. } => is_computed(op) || self.is_inv(op),
            _ => matches!(term, Term::Var { .. }),
        }
    }
}
