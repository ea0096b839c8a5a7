//! CPSA prints a `cheq` as a rule. This puts such a rule back into its role's trace.
//!
//! `(cheq x (hash n))` before the third event of the role `r` is printed as:
//!
//! ```text
//! (defrule cheq-r-3
//!   (forall ((z strd) (n text) (x mesg))
//!     (implies (and (p "r" z (idx 3)) (p "r" "x" z x) (p "r" "n" z n)) (= x (hash n)))))
//! ```

use super::model::{Does, Role, Step};
use super::sexpr::{Kind, Sexpr};
use super::term::Scope;
use crate::interop::cpsa::algebra::{Signature, Sorts};
use rustc_hash::FxHashMap;
use strandc_runtime::{Name, Term};

/// Adds the rule to its role as a step. None means that it is another rule, and nothing has changed.
pub(super) fn restore(rule: &Sexpr, roles: &mut [Role], signature: &Signature) -> Option<()> {
    let [name, sentence, ..] = rule.after("defrule")? else { return None };
    let [declarations, body] = sentence.after("forall")? else { return None };
    let [premises, conclusion] = body.after("implies")? else { return None };
    let (length, bindings) = premises.after("and")?.split_first()?;
    let [role_name, strand, index] = length.after("p")? else { return None };
    let &[Sexpr { kind: Kind::Integer(height), .. }] = index.after("idx")? else { return None };
    let role = roles.iter_mut().find(|it| Some(&it.name) == role_name.string())?;
    if **name.symbol()? != format!("cheq-{}-{height}", role.name) {
        return None;
    }
    let mut declared: FxHashMap<&Name, &Name> = FxHashMap::default();
    for declaration in declarations.items()? {
        let (sort, names) = declaration.items()?.split_last()?;
        for name in names {
            declared.insert(name.symbol()?, sort.symbol()?);
        }
    }
    // Each variable of the rule must stand for one of the role, with all its values.
    let (mut sorts, mut parameters) = (Sorts::default(), FxHashMap::default());
    for binding in bindings {
        let [of, parameter, on, variable] = binding.after("p")? else { return None };
        let (parameter, variable) = (parameter.string()?, variable.symbol()?);
        let sort = role.sorts.get(parameter).filter(|it| declared.get(variable) == Some(it))?;
        if of != role_name || on != strand || sorts.insert(variable.clone(), sort.clone()).is_some()
        {
            return None;
        }
        parameters.insert(variable, parameter);
    }
    let [left, right] = conclusion.after("=")? else { return None };
    let scope = Scope { signature, sorts: &sorts };
    let side = |form: &Sexpr| Some(renamed(scope.term(form).ok()?, &parameters));
    let does = Does::Equate(side(left)?, side(right)?);
    let steps = role.trace.steps.iter().enumerate();
    let mut events = steps.filter(|it| matches!(it.1.does, Does::Event(_)));
    let (position, _) = events.nth(usize::try_from(height).ok()?.checked_sub(1)?)?;
    role.trace.steps.insert(position, Step { does, at: rule.at });
    Some(())
}

fn renamed(term: Term, parameters: &FxHashMap<&Name, &Name>) -> Term {
    match term {
        Term::Var { var } => Term::var(parameters[&var].clone()),
        Term::Op { op, args } => {
            Term::op(op, args.into_iter().map(|it| renamed(it, parameters)).collect::<Vec<_>>())
        }
        other => other,
    }
}
