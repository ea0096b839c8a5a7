//! Automata that no source compiles to.

use super::loaded;
use crate::analysis::Target;
use crate::pipeline::DEFAULT_BUDGET;
use serde_json::{Value, json};
use strandc_runtime::Interpreter;
use strandc_runtime::ir::{Form, Program};

fn automaton(agent: &str, steps: &[Value]) -> Value {
    let transition = |(from, step): (usize, &Value)| {
        let mut step = step.clone();
        (step["from"], step["to"]) = (from.into(), (from + 1).into());
        step
    };
    let transitions: Vec<_> = steps.iter().enumerate().map(transition).collect();
    json!({"id": agent, "agent": agent, "replicated": false, "transitions": transitions})
}

/// The least form, once it has been seen to have the states of the automata.
fn form(automata: [Value; 2]) -> Form {
    let ir = json!({"format": "strand-ir", "version": 1, "protocol": "P", "form": "system",
        "exact": true, "agents": ["A", "B"], "automata": automata});
    let protocol = loaded("p.json", &ir.to_string()).protocol.unwrap();
    let lowered = protocol.analyse(DEFAULT_BUDGET).lower(Target::Least).unwrap();
    let states = |it: &Program| Interpreter::new(it).unwrap().states(5, 100_000).unwrap().len();
    assert_eq!(states(&lowered), states(protocol.program()));
    lowered.form
}

fn pair(left: Value, right: Value) -> Value {
    json!({"op": "tuple", "args": [left, right]})
}

#[test]
fn a_failed_test_leaves_a_variable_as_it_was() {
    let pattern = json!({"op": "hash", "args": [{"bind": "x"}]});
    let steps = [
        json!({"do": {"match": {"term": "a", "pattern": {"bind": "x"}}}}),
        json!({"do": {"mismatch": {"term": "b", "pattern": pattern}}}),
        json!({"do": {"send": {"var": "x"}}}),
    ];
    assert_eq!(form([automaton("A", &steps), automaton("B", &[])]), Form::Plain);
}

/// `(a, b)` does not make the guard true, and `(b, b)` does.
#[test]
fn a_variable_that_is_bound_anew_is_another_value() {
    let (var, bind) = (json!({"var": "x"}), json!({"bind": "x"}));
    for pattern in [pair(var.clone(), bind.clone()), pair(bind.clone(), bind.clone())] {
        let steps = [
            json!({"do": {"match": {"term": "a", "pattern": bind}}}),
            json!({"do": {"recv": pattern}}),
            json!({"do": {"send": "c"}, "guard": {"received": pair(var.clone(), var.clone())}}),
        ];
        let sends = ["a", "b"].map(|it| json!({"do": {"send": pair(it.into(), "b".into())}}));
        assert_eq!(form([automaton("A", &steps), automaton("B", &sends)]), Form::System);
    }
}

#[test]
fn the_highest_number_for_a_state_is_no_panic() {
    let send = json!({"from": 0, "to": u32::MAX, "do": {"send": "a"},
        "guard": {"not": {"received": "b"}}});
    let ir = json!({"format": "strand-ir", "version": 1, "protocol": "P", "form": "system",
        "exact": true, "agents": ["A", "Eve"], "attacker": "Eve",
        "automata": [{"id": "A", "agent": "A", "replicated": false, "transitions": [send]}]});
    let protocol = loaded("p.json", &ir.to_string()).protocol.unwrap();
    assert_eq!(protocol.analyse(DEFAULT_BUDGET).form(), Form::System);
}
