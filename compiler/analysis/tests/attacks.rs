//! Strands have each attack of their source, although claims read more than histories.

use super::{assert_verdict, lowered, traces, with_messages};
use crate::analysis::Target;
use crate::base::ir::claims;
use strandc_runtime::ir::{Form, Program};
use strandc_runtime::verify::{Options, Verdict, Verifier};

/// Checks that the claim `it` fails in the source, in its least form and as plain strands.
#[track_caller]
fn assert_attacked(verdict: &str, agents: &str) {
    let agents = &format!("attacker Eve; private message s; {agents}");
    let judged = |program: &Program| {
        let verifier = Verifier::new(program, Options::default()).unwrap();
        verifier.verify_claim(claims(program)["it"].0, &|_| true).verdict
    };
    assert_verdict(verdict, agents);
    assert_eq!(judged(with_messages(agents).protocol.unwrap().program()), Verdict::Fails);
    assert_eq!(judged(&lowered(agents, Target::Least).unwrap()), Verdict::Fails, "{agents}");
    if !verdict.starts_with("system") {
        let plain = lowered(agents, Target::Approximate(Form::Plain)).unwrap();
        assert_eq!(judged(&plain), Verdict::Fails, "{agents}");
    }
}

#[test]
fn an_assumption_does_not_bind_a_copy_that_can_stop_before_it() {
    let leak = "agent B { recv sign(a, sk(A)); claim it: secret s; send s; }";
    for steps in [
        "send sign(a, sk(A)); choice { assume non_orig s; send b; } or { }",
        "send sign(a, sk(A)); choice { assume non_orig s; send b; } or { assume non_orig s; }",
        "choice { send sign(a, sk(A)); assume non_orig s; } or { send sign(a, sk(A)); }",
        "send sign(a, sk(A)); mark here; choice { mark there; assume non_orig s; } or { recv b; }",
        "any x: Agent; send sign(a, sk(A)); if x is A { assume non_orig s; }",
    ] {
        assert_attacked("plain", &format!("agent A {{ replicated thread {{ {steps} }} }} {leak}"));
        let once =
            if steps.starts_with("any") { "extended first-match" } else { "extended choice?" };
        assert_attacked(once, &format!("agent A {{ {steps} }} {leak}"));
    }
}

#[test]
fn no_prefix_is_added_if_the_assumption_is_certain_or_another_strand_escapes_it() {
    for (steps, wanted) in [
        ("send a; assume non_orig d; choice { send b; } or { }", &["+a +b"][..]),
        ("send a; choice { send b; assume non_orig d; } or { }", &["+a +b"]),
        ("send a; choice { assume non_orig d; send b; } or { send c; }", &["+a +b", "+a +c"]),
        ("choice { send a; } or { send b; } assume non_orig d;", &["+a", "+b"]),
    ] {
        let program = format!("agent A {{ replicated thread {{ {steps} }} }}");
        assert_eq!(traces(&program, Target::Least), wanted, "{steps}");
    }
}

const SIGNS: &str = "choice { send sign(a, sk(A)); } or { send b; }";

#[test]
fn each_value_that_a_partner_can_hold_has_a_strand() {
    for (steps, claim) in [
        ("choice { let v = 1; } or { let v = 2; }", "R(_) on v"),
        ("choice { let w = 1; } or { let w = 2; } let v = w;", "R(_) on v"),
        ("if p is Eve { } else { }", "R(Eve)"),
    ] {
        assert_attacked(
            "extended choice",
            &format!(
                "role R(p: Agent) {{ {steps} {SIGNS} }} agent A {{ run R(_); }}
                 agent B {{ recv sign(a, sk(A)); let v = 1; claim it: agree with {claim}; }}"
            ),
        );
    }
}

#[test]
fn a_way_that_trusts_fewer_agents_has_a_strand() {
    for other in ["", "let p = Eve;"] {
        assert_attacked(
            "extended choice",
            &format!(
                "agent A {{
                     choice {{ any p: Agent; let Eve = p; }} or {{ {other} }}
                     claim it: secret s;
                     choice {{ send a; }} or {{ send s; }}
                 }}"
            ),
        );
    }
}

#[test]
fn the_agent_of_an_earlier_round_is_not_trusted() {
    assert_attacked(
        "system loop?",
        "agent A {
             loop {
                 choice { any p: Agent; send aenc(s, pk(p)) unless sent aenc(_, _); } or { break; }
             }
             claim it: secret s;
         }",
    );
}

#[test]
fn values_that_make_no_other_path_do_not_raise_the_form() {
    let claim = "agent B { recv sign(a, sk(A)); claim it: agree with R(B); }";
    let role = "role R(p: Agent) { send sign(a, sk(A)); } agent A { run R(_); }";
    assert_attacked("plain", &format!("{role} {claim}"));
    assert_verdict("plain", "agent A { choice { let v = 1; } or { let v = 2; } send a; }");
}
