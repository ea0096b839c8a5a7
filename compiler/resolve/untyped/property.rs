//! Lets a property see the messages that untyped threads send and receive.

use super::widen;
use crate::base::ir::binders;
use crate::base::ir::variables;
use rustc_hash::FxHashSet;
use strandc_runtime::ir::{Comparison, Formula, Property};
use strandc_runtime::theory::is_computed;
use strandc_runtime::{Name, Term};

/// A quantifier is widened where it only names a part of an event, as in `exists n: Nonce: A sent n`.
/// One that lists the values of its type, or needs an agent or an integer, keeps its type.
pub(super) fn loosen(property: &mut Property) {
    let (mut loose, mut typed) = (FxHashSet::default(), FxHashSet::default());
    collect(&property.formula, &mut loose, &mut typed);
    loose.retain(|it| !typed.contains(it));
    widen(&mut property.variables, &loose);
}

fn collect(formula: &Formula, loose: &mut FxHashSet<Name>, typed: &mut FxHashSet<Name>) {
    let mut computed = |term: &Term| {
        term.walk(&mut |part| {
            if matches!(part, Term::Op { op, .. } if is_computed(op)) {
                typed.extend(variables(part).into_iter().cloned());
            }
        });
    };
    match formula {
        Formula::Did { agent, event } | Formula::Count { agent, event, .. } => {
            computed(event.message());
            loose.extend(binders(event.message()));
            typed.extend(variables(agent).into_iter().cloned());
            if let Formula::Count { bound, .. } = formula {
                typed.extend(variables(bound).into_iter().cloned());
            }
        }
        Formula::Compare { left, is: Comparison::Equal | Comparison::Unequal, right } => {
            [left, right].into_iter().for_each(computed);
        }
        Formula::Compare { left, right, .. } => {
            typed.extend([left, right].into_iter().flat_map(variables).cloned());
        }
        Formula::Reached { agent, .. } => typed.extend(variables(agent).into_iter().cloned()),
        Formula::Knows { agent, that } => {
            typed.extend(variables(agent).into_iter().cloned());
            collect(that, loose, typed);
        }
        Formula::Not(inner) => collect(inner, loose, typed),
        Formula::And(parts) | Formula::Or(parts) => {
            parts.iter().for_each(|it| collect(it, loose, typed));
        }
        Formula::Implies(a, b) => [a, b].into_iter().for_each(|it| collect(it, loose, typed)),
        Formula::Forall(domain, body) | Formula::Exists(domain, body) => {
            let decisive = matches!(formula, Formula::Exists(..));
            if domain.range.is_none() && needs_event(body, decisive, &domain.var) {
                loose.insert(domain.var.clone());
            }
            collect(body, loose, typed);
        }
        _ => {}
    }
}

/// Whether the formula has this truth value only if some event holds the value of `var`.
fn needs_event(formula: &Formula, truth: bool, var: &Name) -> bool {
    let of_parts = |parts: &[(&Formula, bool)], all_must: bool| {
        let needs = |&(part, truth): &(&Formula, bool)| needs_event(part, truth, var);
        if all_must { parts.iter().any(needs) } else { parts.iter().all(needs) }
    };
    match formula {
        Formula::Did { event, .. } => truth && variables(event.message()).contains(&var),
        Formula::Count { event, is, bound: Term::Int(bound), .. } => {
            let truth_of_none = match is {
                Comparison::Equal => 0 == *bound,
                Comparison::Unequal => 0 != *bound,
                Comparison::Less => 0 < *bound,
                Comparison::AtMost => 0 <= *bound,
                Comparison::Greater => 0 > *bound,
                Comparison::AtLeast => 0 >= *bound,
            };
            truth != truth_of_none && variables(event.message()).contains(&var)
        }
        Formula::Not(inner) => needs_event(inner, !truth, var),
        Formula::Knows { that, .. } => truth && needs_event(that, true, var),
        Formula::And(parts) | Formula::Or(parts) => {
            let parts: Vec<_> = parts.iter().map(|it| (it, truth)).collect();
            of_parts(&parts, truth == matches!(formula, Formula::And(_)))
        }
        Formula::Implies(a, b) => of_parts(&[(a, !truth), (b, truth)], !truth),
        Formula::Forall(_, body) | Formula::Exists(_, body) => needs_event(body, truth, var),
        _ => false,
    }
}
