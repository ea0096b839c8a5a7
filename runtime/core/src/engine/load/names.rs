//! The names that IR writes out, and that a run also gives to values which have no name of their own.
//!
//! A saved run calls a fresh value `n#1`. That number depends on the order of the run's sends, which
//! the search over bundles does not know. So a program may not speak of such a value by its name.

use crate::ir::{Action, Guard, InvalidIr, Program, invalid};
use crate::{Name, Term};
use rustc_hash::FxHashSet;
use std::cell::RefCell;

const TYPES: [&str; 5] = ["Msg", "Nonce", "Key", "AKey", "SKey"];

pub fn check(program: &Program) -> Result<(), InvalidIr> {
    let mut labels: FxHashSet<&str> = program.types.iter().map(|it| &**it).chain(TYPES).collect();
    for action in actions(program) {
        if let Action::Fresh { label, .. } = action {
            labels.insert(label);
        }
    }
    let is_run_name = |name: &Name| {
        let Some((label, serial)) = name.rsplit_once('#') else { return false };
        // The values of a member of a `P[*]` have its name after the label.
        let of_member = label.rsplit_once('@').filter(|it| it.1.ends_with(']')).map(|it| it.0);
        serial.parse::<u32>().is_ok()
            && [label].into_iter().chain(of_member).any(|it| labels.contains(it))
    };
    let mut found = program
        .symbols
        .iter()
        .map(|it| &it.name)
        .chain(&program.agents)
        .find(|it| is_run_name(it))
        .cloned();
    let crowds = program.agents.iter().filter_map(|it| it.strip_suffix("[*]"));
    let (crowds, mut indexed) = (crowds.collect::<FxHashSet<_>>(), None);
    each_part(program, &mut |part| match part {
        Term::Atom(name) if is_run_name(name) => _ = found.get_or_insert_with(|| name.clone()),
        Term::Op { op, args } if &**op == "[]" => {
            let is_crowd = |it: &&Term| matches!(it, Term::Atom(name) if crowds.contains(&**name));
            indexed = indexed.take().or_else(|| args.first().filter(is_crowd).cloned());
        }
        _ => {}
    });
    match (found, indexed) {
        (Some(name), _) => invalid!(
            "`{name}` is what a run calls a fresh value, and a program cannot name one; \
             use a variable for it"
        ),
        (_, Some(family)) => invalid!("the members of `{family}[*]` have no indices to compute"),
        _ => Ok(()),
    }
}

fn actions(program: &Program) -> impl Iterator<Item = &Action> {
    let steps = program.automata.iter().flat_map(|it| &it.transitions).map(|it| &it.action);
    steps.chain(program.strands.iter().flat_map(|it| &it.silent).map(|it| &it.action))
}

/// Calls `visit` on each part of each term of a program: in steps, guards, roles and properties.
pub fn each_part(program: &Program, visit: &mut dyn FnMut(&Term)) {
    let mut whole: Vec<&Term> = actions(program).flat_map(Action::terms).collect();
    whole.extend(program.strands.iter().flat_map(|it| &it.trace).map(|event| event.message()));
    let roles =
        program.automata.iter().map(|it| &it.role).chain(program.strands.iter().map(|it| &it.role));
    whole.extend(roles.flatten().flat_map(|role| &role.args).chain(&program.known));
    let steps = program.automata.iter().flat_map(|it| &it.transitions);
    let mut guards: Vec<&Guard> = steps.filter_map(|step| step.guard.as_ref()).collect();
    while let Some(guard) = guards.pop() {
        match guard {
            Guard::Sent(pattern) | Guard::Received(pattern) => whole.push(pattern),
            Guard::Not(inner) => guards.push(inner),
            Guard::And(parts) | Guard::Or(parts) => guards.extend(parts),
        }
    }
    whole.into_iter().for_each(|term| term.walk(&mut |part| visit(part)));
    let visit = RefCell::new(visit);
    for property in &program.properties {
        property.formula.any_term(&|part| {
            visit.borrow_mut()(part);
            false
        });
    }
}
