//! Marks and claims, which are in no history, in the form that a program is given.

use super::{assert_verdict, lowered, traces, with_messages};
use crate::analysis::Target;
use strandc_runtime::ir::{Action, Form, Program};
use strandc_runtime::verify::{Options, Verdict, Verifier};

/// Whether the one property of a program holds in the source, and in a compiled form.
fn holds(agents: &str, target: Target) -> [bool; 2] {
    let holds = |program: &Program| {
        let verifier = Verifier::new(program, Options::default()).unwrap();
        verifier.verify(&program.properties[0], &|_| true).verdict != Verdict::Fails
    };
    let source = with_messages(agents).protocol.unwrap();
    [holds(source.program()), holds(&lowered(agents, target).unwrap())]
}

const BOTH: &str =
    "agent B { send a; send b; } property both: possibly A reached here and A sent c;";

#[test]
fn a_round_that_only_marks_is_kept_if_the_thread_can_go_on() {
    for body in [
        "loop { choice { recv a; mark here; } or { recv b; break; } } send c;",
        "loop { choice { mark here; } or { send c unless sent c; break; } }",
        "loop { recv ?x; if x is a { mark here; } else { break; } } send c;",
        "loop { loop { choice { mark here; } or { break; } } send c unless sent c; }",
    ] {
        for thread in ["thread", "replicated thread"] {
            let program = format!("agent A {{ {thread} {{ {body} }} }} {BOTH}");
            assert_eq!(holds(&program, Target::Least), [true, true], "{program}");
            // Another copy can go on in the place of the one that has marked.
            let is_kept = lowered(&program, Target::Exact(Form::Extended)).is_err();
            assert!(is_kept || thread != "thread", "{program}");
        }
    }
}

#[test]
fn one_such_round_is_kept_for_a_claim() {
    let program = "agent A {
            fresh x: Nonce;
            loop { choice { recv a; claim kept: secret x; } or { recv b; break; } }
            send x;
        }
        attacker Eve;";
    assert_verdict("extended choice", program);
    assert_eq!(traces(program, Target::Least), ["-a -a", "-a -b +x", "-b +x"]);
}

#[test]
fn one_round_is_enough_if_nothing_else_can_follow() {
    for body in [
        "send c; loop { recv a; mark here; }",
        "send c; loop { recv ?x; if x is a { mark here; } }",
        "loop { choice { recv a; } or { recv b; mark here; break; } } send c;",
    ] {
        let program = format!("agent A {{ {body} }} {BOTH}");
        assert_verdict("plain", &program);
        assert_eq!(holds(&program, Target::Least), [true, true], "{program}");
    }
}

#[test]
fn a_mark_that_the_strands_pass_too_freely_is_warned_of() {
    for threads in [
        "choice { mark here; } or { send c; }",
        "thread { choice { send d; mark here; } or { send c; } } replicated thread { send d; }",
    ] {
        let program = format!("agent A {{ {threads} }} {BOTH}");
        assert_verdict("plain loose-mark", &program);
        assert_eq!(holds(&program, Target::Least), [false, true], "{program}");
        assert_eq!(holds(&program, Target::Exact(Form::Extended)), [false, false], "{program}");
    }
    let guarded = "agent B { send b; }
        agent A { choice { send a when received b; mark here; } or { send a; } }
        property early: possibly A reached here and not A received b;";
    assert_verdict("plain loose-mark", guarded);
    assert_eq!(holds(guarded, Target::Exact(Form::Extended)), [false, true]);
}

#[test]
fn a_mark_that_the_strands_keep_in_place_is_not() {
    let rivals = "agent A { choice { mark here; } or { send c; } }";
    assert_verdict(
        "extended choice",
        &format!("{rivals} agent B {{ choice {{ send a; }} or {{ send b; }} }}"),
    );
    assert_verdict(
        "plain",
        "agent A { replicated thread { choice { mark here; } or { send c; } } }",
    );
    assert_verdict("plain", "agent A { choice { recv a; mark here; } or { send c; mark there; } }");
}

/// With the receive, `A` passes the token on. Without it, `A` would originate it, which is assumed away.
#[test]
fn a_round_that_only_receives_is_kept_if_a_value_is_assumed_unique() {
    let fails = |program: &Program| {
        let verifier = Verifier::new(program, Options::default()).unwrap();
        let mut steps = program.automata.iter().flat_map(|it| &it.transitions);
        let kept = steps.find_map(|it| match &it.action {
            Action::Claim(claim) if &*claim.name == "kept" => Some(claim),
            _ => None,
        });
        verifier.verify_claim(kept.unwrap(), &|_| true).verdict == Verdict::Fails
    };
    for kind in ["uniq_orig", "uniq_gen"] {
        for (thread, round) in
            [("thread", ""), ("replicated thread", ""), ("thread", "claim got: secret key;")]
        {
            let program = format!(
                "private message token, key; attacker Eve;
                 agent B {{ assume {kind} token; send senc(token, key); claim kept: secret token; }}
                 agent A {{ {thread} {{
                     loop {{ choice {{ recv senc(token, key); {round} }} or {{ break; }} }}
                     send token;
                 }} }}"
            );
            assert_verdict("system loop?", &program);
            assert!(fails(&lowered(&program, Target::Least).unwrap()), "{program}");
        }
    }
}
