//! `strandc states`.

use super::*;
use serde_json::json;
use std::collections::BTreeSet;

/// `V₁`, `V₂` and `V₃` of the system `ℛ₁` in §4 of the paper.
#[test]
fn solicited_histories_are_the_papers() {
    let call = strandc("states protocols/choice.proto --events 10 --solicited --json");
    let listing = call.exits(0).json();
    for (agent, wanted) in [
        ("One", json!([[], ["-u"], ["-u", "+v"]])),
        ("Two", json!([[], ["+u"], ["+x"], ["+u", "-v"], ["+x", "-y"]])),
        ("Three", json!([[], ["-x"], ["-x", "+y"]])),
    ] {
        let found = items(&listing["states"]).iter().map(|state| state[agent].to_string());
        let wanted = items(&wanted).iter().map(Value::to_string);
        assert_eq!(BTreeSet::from_iter(found), BTreeSet::from_iter(wanted), "{agent}");
    }
}

#[test]
fn json_lists_every_agent_in_order() {
    let out = strandc("states protocols/choice.proto --events 0 --json").exits(0).out;
    assert_eq!(out, "{\"states\":[{\"One\":[],\"Two\":[],\"Three\":[]}]}\n");
}

#[test]
fn infinitely_many_states_are_a_limit() {
    let printed = strandc("states protocols/arbiter.proto --events 1").exits(3);
    assert_eq!(printed.says("infinitely many").says("`Eve`").out, "");
}

#[test]
fn one_state_too_many_is_a_limit() {
    let states =
        |most| strandc(&format!("states protocols/choice.proto --events 2 --max-states {most}"));
    assert!(states(9).exits(0).out.ends_with("9 states with at most 2 events\n"));
    assert_eq!(states(8).exits(3).says("more than 8 states").out, "");
}

#[test]
fn a_thread_that_takes_anything_is_no_listener() {
    let source = "protocol P; message u; agent A { send u; }
        agent B { replicated thread { recv ?m; } } agent C { replicated thread { recv _; } }";
    for form in ["plain", "system"] {
        let ir = strandc(&format!("compile - --form {form}")).stdin(source).exits(0).out;
        let out = strandc("states - --events 2 --solicited").stdin(ir).exits(0).out;
        let states: Vec<&str> = out.lines().take_while(|line| !line.is_empty()).collect();
        assert_eq!(states, ["no events", "A: +u", "A: +u; B: -u", "A: +u; C: -u"], "{form}");
    }
}
