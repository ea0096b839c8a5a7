//! Takes out of a thread what only the compiler put there, before it is shown to a person.
//!
//! The compiler turns each `_` of a pattern into a variable, `_1`, `_2` and so on, and a quantifier
//! over an empty range into the constant `true` or `false`. A readable copy has `_` again and no
//! constant inside a guard. It is for printing only, and is not valid IR.

use crate::ir::{Action, Automaton, Guard, Property, Strand, Variable};
use crate::{Event, Name, Term};
use rustc_hash::FxHashMap;
use std::cell::RefCell;

impl Automaton {
    /// A copy for printing. A guard that is always true is gone, and one that is always false is
    /// an empty `or`.
    #[doc(hidden)]
    pub fn readable(&self) -> Automaton {
        let mut thread = self.clone();
        let mut reads = Reads::default();
        thread.role.iter().flat_map(|role| &role.args).for_each(|arg| reads.add(arg));
        for step in &mut thread.transitions {
            step.guard = step.guard.take().map(folded).filter(|it| truth(it) != Some(true));
            step.guard.iter().for_each(|guard| reads.add_guard(guard));
            reads.add_action(&step.action);
        }
        let terms = thread.transitions.iter_mut().flat_map(|step| step.action.terms_mut());
        terms.for_each(|term| reads.blank(term));
        reads.unlist(&mut thread.variables);
        thread
    }
}

impl Strand {
    /// A copy for printing.
    #[doc(hidden)]
    pub fn readable(&self) -> Strand {
        let mut strand = self.clone();
        let mut reads = Reads::default();
        strand.role.iter().flat_map(|role| &role.args).for_each(|arg| reads.add(arg));
        strand.trace.iter().for_each(|event| reads.add(event.message()));
        strand.silent.iter().for_each(|step| reads.add_action(&step.action));
        for event in &mut strand.trace {
            if let Event::Recv(pattern) = event {
                reads.blank_in_trace(pattern);
            }
        }
        let terms = strand.silent.iter_mut().flat_map(|step| step.action.terms_mut());
        terms.for_each(|term| reads.blank(term));
        reads.unlist(&mut strand.variables);
        strand
    }
}

impl Property {
    /// Its variables, without those that are printed as `_`.
    #[doc(hidden)]
    pub fn named_variables(&self) -> Vec<Variable> {
        let reads = RefCell::new(Reads::default());
        self.formula.any_term(&|term| {
            reads.borrow_mut().add(term);
            false
        });
        let mut variables = self.variables.clone();
        reads.into_inner().unlist(&mut variables);
        variables
    }
}

/// The pattern of a guard or a formula, with its wildcards as `_`. What it binds ends with it.
pub(super) fn pattern(term: &Term) -> Term {
    let (mut term, mut reads) = (term.clone(), Reads::default());
    reads.add(&term);
    reads.blank(&mut term);
    term
}

/// How often each variable is read. A user may call one `_1` too, and it keeps its name if it is.
#[derive(Default)]
struct Reads(FxHashMap<Name, usize>);

impl Reads {
    fn add(&mut self, term: &Term) {
        term.walk(&mut |part| {
            if let Term::Var { var } = part {
                *self.0.entry(var.clone()).or_default() += 1;
            }
        });
    }

    fn add_action(&mut self, action: &Action) {
        match action {
            Action::Fresh { var, .. } | Action::Any(var) => self.add(&Term::var(var.clone())),
            _ => action.terms().into_iter().for_each(|term| self.add(term)),
        }
    }

    fn add_guard(&mut self, guard: &Guard) {
        match guard {
            Guard::Sent(pattern) | Guard::Received(pattern) => self.add(pattern),
            Guard::Not(inner) => self.add_guard(inner),
            Guard::And(parts) | Guard::Or(parts) => parts.iter().for_each(|it| self.add_guard(it)),
        }
    }

    fn is_wildcard(&self, name: &Name) -> bool {
        is_numbered(name) && !self.0.contains_key(name)
    }

    fn blank(&self, term: &mut Term) {
        match term {
            Term::Bind { bind } if self.is_wildcard(bind) => *term = Term::var("_"),
            Term::Op { args, .. } => args.iter_mut().for_each(|arg| self.blank(arg)),
            _ => {}
        }
    }

    /// In a trace, the first occurrence of a variable binds it, and so is no read.
    fn blank_in_trace(&mut self, term: &mut Term) {
        match term {
            Term::Var { var } if is_numbered(var) && self.0.get(var) == Some(&1) => {
                self.0.remove(var);
                *term = Term::var("_");
            }
            Term::Op { args, .. } => args.iter_mut().for_each(|arg| self.blank_in_trace(arg)),
            _ => self.blank(term),
        }
    }

    fn unlist(&self, variables: &mut Vec<Variable>) {
        variables.retain(|variable| !self.is_wildcard(&variable.name));
    }
}

/// Whether a name is like `_1`, or like `_1_2` for the same wildcard in a later round of a loop.
fn is_numbered(name: &str) -> bool {
    let is_number = |text: &str| !text.is_empty() && text.bytes().all(|it| it.is_ascii_digit());
    name.strip_prefix('_').is_some_and(|rest| rest.split('_').all(is_number))
}

/// The value of a guard that is a constant.
fn truth(guard: &Guard) -> Option<bool> {
    match guard {
        Guard::And(parts) if parts.is_empty() => Some(true),
        Guard::Or(parts) if parts.is_empty() => Some(false),
        _ => None,
    }
}

/// A guard with the same meaning, which is a constant or has none in it.
fn folded(guard: Guard) -> Guard {
    let connective = |is_and| if is_and { Guard::And } else { Guard::Or };
    let constant = |value: bool| connective(value)(Vec::new());
    let (parts, neutral) = match guard {
        Guard::And(parts) => (parts, true),
        Guard::Or(parts) => (parts, false),
        Guard::Not(inner) => {
            return match folded(*inner) {
                Guard::Not(twice) => *twice,
                inner => truth(&inner).map_or_else(|| Guard::Not(inner.into()), |it| constant(!it)),
            };
        }
        atom => return atom,
    };
    let mut parts: Vec<Guard> =
        parts.into_iter().map(folded).filter(|part| truth(part) != Some(neutral)).collect();
    match parts.len() {
        _ if parts.iter().any(|part| truth(part).is_some()) => constant(!neutral),
        1 => parts.remove(0),
        _ => connective(neutral)(parts),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `a` has been sent or not, and nothing has been received.
    fn holds(guard: &Guard, a: bool) -> bool {
        match guard {
            Guard::Sent(_) => a,
            Guard::Received(_) => false,
            Guard::Not(inner) => !holds(inner, a),
            Guard::And(parts) => parts.iter().all(|it| holds(it, a)),
            Guard::Or(parts) => parts.iter().any(|it| holds(it, a)),
        }
    }

    #[test]
    fn folding_keeps_the_meaning_and_leaves_no_constant_inside() {
        let (sent, received) = (Guard::Sent(Term::atom("a")), Guard::Received(Term::atom("b")));
        let mut guards = vec![sent, received, Guard::And(vec![]), Guard::Or(vec![])];
        for _ in 0..2 {
            let smaller = guards.clone();
            for one in &smaller {
                guards.extend([Guard::Not(one.clone().into()), Guard::Or(vec![one.clone()])]);
                for other in &smaller {
                    let both = vec![one.clone(), other.clone()];
                    guards.extend([Guard::And(both.clone()), Guard::Or(both)]);
                }
            }
        }
        for guard in guards {
            let short = folded(guard.clone());
            assert!([true, false].iter().all(|&a| holds(&guard, a) == holds(&short, a)), "{guard}");
            let text = short.to_string();
            assert!(truth(&short).is_some() || !(text.contains("true") || text.contains("false")));
        }
    }
}
