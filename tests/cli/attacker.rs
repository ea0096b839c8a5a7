//! Verdicts on claims in small programs that each need one rule of the search over bundles.
//!
//! The name of each claim starts with its truth, worked out by hand.

use crate::{items, strandc};

/// Every claim must be proved or refuted, as its name says.
#[track_caller]
fn assert_decided(options: &str, declarations: &str) {
    let call = strandc(&format!("verify - --json {options}"));
    let output =
        call.stdin(format!("protocol Test; attacker Eve; {declarations}")).finish().1.json();
    assert!(!items(&output["results"]).is_empty());
    for result in items(&output["results"]) {
        let name = result["name"].as_str().unwrap().rsplit('.').next().unwrap();
        let expected = if name.starts_with("true_") { "holds" } else { "fails" };
        assert_eq!(result["verdict"], expected, "{result}");
    }
}

#[test]
fn a_ticket_that_is_passed_on_holds_what_was_put_in_and_nothing_else() {
    assert_decided(
        "",
        "message a, b, c;
        agent A {
            fresh near: Nonce; fresh far: Nonce; fresh kept: Nonce;
            send senc((a, near), k(A, B));
            send senc((a, senc((c, far), k(B, B))), k(A, B));
            send senc((a, senc(kept, k(A, A))), k(A, B));
            claim false_near: secret near;
            claim false_far: secret far;
            claim true_kept: secret kept;
            claim true_key: secret k(A, B);
        }
        agent B {
            replicated thread { recv senc((a, ?x), k(A, B)); send senc((b, x), k(A, B)); }
            replicated thread { recv senc((b, ?x), k(A, B)); send (x, b); }
            replicated thread { recv senc((c, ?x), k(B, B)); send x; }
        }",
    );
}

#[test]
fn a_variable_can_take_a_value_from_a_key_a_hash_a_test_or_either_branch() {
    let secret = "fresh n: Nonce; claim false_n: secret n;";
    for (sent, opened) in [
        ("senc(0, n)", "recv senc(0, ?x);"),
        ("hash((0, n))", "recv hash((0, ?x));"),
        ("senc(hash(n), k(A, B))", "recv senc(?y, k(A, B)); let hash(?x) = y;"),
        ("senc((0, (n, 1)), k(A, B))", "recv senc(?y, k(A, B)); let (0, ?x) = y;"),
        ("senc(n, k(A, B))", "choice { recv ?x; } or { recv senc(?x, k(A, B)); }"),
        ("senc(n, k(A, B))", "choice { recv senc(?x, k(A, B)); } or { recv ?x; }"),
    ] {
        assert_decided(
            "",
            &format!("agent A {{ {secret} send {sent}; }} agent B {{ {opened} send x; }}"),
        );
    }
}

#[test]
fn a_picked_message_can_hold_a_key_that_nobody_writes() {
    assert_decided(
        "",
        "role R(m: Msg) { send senc(m, k(A, B)); }
        agent A { run R(_); thread { claim false_key: secret sk(A); } }
        agent B { recv senc(?x, k(A, B)); send x; }",
    );
}

#[test]
fn the_attacker_cannot_name_a_secret_in_a_key_of_her_own() {
    assert_decided(
        "--untyped",
        "private message s: Nonce;
        agent A { claim true_s: secret s; }
        agent B { recv senc(0, k(Eve, ?x: Agent)); send x; }",
    );
}

#[test]
fn what_is_no_agent_is_no_dishonest_agent() {
    let claimant = "recv senc(?x: Agent, k(A, B)); fresh n: Nonce; send n;";
    let program = |truth, sent| {
        format!(
            "agent A {{ {claimant} claim {truth}_n: secret n; }} agent B {{ send senc({sent}, k(A, B)); }}"
        )
    };
    assert_decided("--untyped", &program("false", "(1, 2)"));
    assert_decided("--untyped", &program("true", "Eve"));
}

#[test]
fn a_claim_in_a_loop_does_not_trust_the_agents_of_earlier_rounds() {
    assert_decided(
        "",
        "message a, b, again;
        agent A {
            loop {
                recv senc((a, ?x: Agent), k(A, B));
                fresh n: Nonce;
                choice { send senc(again, k(A, B)); } or { claim false_n: secret n; send n; break; }
            }
        }
        agent B { send senc((a, Eve), k(A, B)); recv senc(again, k(A, B)); send senc((a, B), k(A, B)); }",
    );
}

#[test]
fn a_copy_that_signals_twice_is_one_partner() {
    let program = |truth, second| {
        format!(
            "protocol p(I, R) {{
                role I {{
                    fresh a: Nonce; fresh b: Nonce;
                    claim r: running R on a;
                    send sign((R, a), sk(I)) as _1 to R;
                    {second}
                }}
                role R {{
                    recv sign((R, ?x: Nonce), sk(I)) as _3 from I;
                    send hash(x) as _4 to I unless sent hash(x);
                    claim true_plain: commit I on x;
                    claim {truth}_once: injective commit I on x;
                }}
            }}
            agent P[*] {{ replicated run p.I(self, _); replicated run p.R(_, self); }}"
        )
    };
    assert_decided("", &program("true", ""));
    let second = "claim s: running R on b; send sign((R, b), sk(I)) as _2 to R;";
    assert_decided("", &program("false", second));
}

#[test]
fn a_thread_can_write_a_term_as_the_inverse_of_another() {
    assert_decided(
        "",
        "message p(Msg): AKey; private function s(Msg): AKey; inverse p, s;
        agent A { fresh n: Nonce; send senc(p(n), k(A, B)); claim false_n: secret n; }
        agent B { recv senc(?y: AKey, k(A, B)); send inv(y); }
        agent C { recv s(?z); send z; }",
    );
}

#[test]
fn a_term_that_doubles_in_each_of_forty_threads_is_given_up() {
    let program = "protocol Test; attacker Eve;
        agent A { fresh n: Nonce; send senc((0, n), k(A, A)); claim c: secret n; }
        agent W[i in 1..40] { recv senc((i - 1, ?x), k(A, A)); send senc((i, (x, x)), k(A, A)); }
        agent B { recv senc((40, ?x), k(A, A)); send x; }";
    let line = strandc("verify - --json").stdin(program).exits(3).json();
    assert_eq!(line["results"][0]["reason_code"], "size-limit");
}

#[test]
fn a_run_is_confirmed_without_trying_each_list_of_values() {
    let each = |text: &str, between| {
        Vec::from_iter((1..=8).map(|it| text.replace('#', &it.to_string()))).join(between)
    };
    let (variables, events) = (each("x#: Msg", ", "), each("A sent (#, x#)", " and "));
    assert_decided(
        "",
        &format!(
            "agent A {{ for i in 1..8 {{ send (i, hash(i)); }} }}
            property true_some: possibly exists {variables}: {events};
            property false_each: always forall {variables}: {events} implies x1 == x8;"
        ),
    );
}

#[test]
fn a_value_that_the_attacker_must_not_originate_may_be_a_public_one_that_is_sent() {
    let relayed = "send senc(pk(B), k(B, B)); recv senc(?x, k(B, B)); send x;";
    for (truth, ty, other) in [
        ("false", "Text", "send (0, t);"),
        ("true", "Text", "send hash(t);"),
        ("false", "AKey", relayed),
    ] {
        assert_decided(
            "",
            &format!(
                "type Text; message t: Text;
                agent A {{
                    any n: {ty}; fresh s: Nonce;
                    assume pen_non_orig n;
                    send senc(s, n);
                    claim {truth}_s: secret s;
                }}
                agent B {{ {other} }}"
            ),
        );
    }
}

#[test]
fn any_can_pick_a_value_with_a_secret_deep_inside() {
    let start = "type T; private function g(Msg): T; private message s;";
    for agents in [
        "agent A { any y: T; send y; } agent B { recv g(hash(?x)); send x; claim false_s: secret s; }",
        "function kdf(Msg): Key;
         agent A { any y: SKey; let kdf(hash(?x)) = y; send x; claim false_s: secret s; }",
        "agent A { any y: T; let g(hash(?x)) = y; send x; claim false_s: secret s; }",
    ] {
        assert_decided("", &format!("{start} {agents}"));
    }
}

/// CPSA finds no shape for the first. There B originates `x`, having met it only as a key.
#[test]
fn no_other_thread_originates_what_is_uniquely_generated() {
    let opener = "agent B { recv enc(0, ?y: SKey); send y; }";
    for (value, name) in
        [("any x: SKey; assume uniq_gen x;", "true_x"), ("fresh x: SKey;", "false_x")]
    {
        assert_decided(
            "",
            &format!("agent A {{ {value} send enc(0, x); claim {name}: secret x; }} {opener}"),
        );
    }
}

#[test]
fn a_repeat_forgets_the_agents_of_its_own_loop_and_no_others() {
    assert_decided(
        "",
        "agent A { loop {
            fresh s: Nonce;
            choice { recv ?a: Agent; let Eve = a; send sign(2, sk(A)); }
            or { recv sign(2, sk(A)); send s; claim false_s: secret s; }
        } }",
    );
    let nested = "protocol P; attacker Eve; agent A { loop {
        recv ?a: Agent; fresh n: Nonce; send enc(n, pk(a));
        loop { choice { recv 1; } or { break; } }
        claim c: secret n;
    } }";
    let output = strandc("verify - --json --runs 3").stdin(nested).exits(0).json();
    assert_eq!(output["results"][0]["verdict"], "holds-within-bound");
}

/// B's first thread needs both of A's as partners, and its second needs one of them too.
#[test]
fn copies_that_commit_twice_compete_for_partners_that_signal_twice() {
    let source = "protocol T; attacker Eve;
        protocol p(I, R) {
            role I(x: Int) { claim r: running R on x; claim s: running R on 3; send sign(x, sk(I)); }
            role R(low: Int, high: Int) {
                recv sign(1, sk(I)); recv sign(2, sk(I));
                for i in low..high { claim c: injective commit I on i; }
            }
        }
        agent A { run p.I(self, B, 1); run p.I(self, B, 2); }
        agent B { run p.R(A, self, 1, 2); run p.R(A, self, 3, 3); }";
    let out = strandc("verify -").stdin(source).exits(1).out;
    assert!(out.contains("the 3 claims of sessions #3 and #4 each need a partner"), "{out}");
}

#[test]
fn a_name_for_a_constant_is_not_trusted_however_it_is_compiled() {
    for options in ["", "--untyped"] {
        assert_decided(
            options,
            "agent C {
                fresh n: Nonce;
                choice { let b = Eve; } or { recv ?b: Agent; }
                send aenc(n, pk(b));
                claim false_joined: secret n;
            }
            agent E {
                fresh n: Nonce;
                choice { let b = Eve; } or { let b = E; }
                choice { let d = b; } or { let d = E; }
                send aenc(n, pk(d));
                claim false_copied: secret n;
            }
            role R() { fresh n: Nonce; let b = Eve; send aenc(n, pk(b)); claim false_agreed: secret n; }
            role Q(b: Agent) { claim false_partner: agree with R() on b; }
            agent D { run R(); run Q(self); }",
        );
    }
}

#[test]
fn a_list_of_data_is_its_tuple() {
    assert_decided(
        "",
        "protocol p(I, R) {
            role I { claim r: running R on (1, 2, 3); send sign(R, sk(I)); }
            role R {
                recv sign(R, sk(I));
                claim true_same: commit I on 1, 2, 3;
                claim false_other: commit I on (1, 2), 3;
            }
        }
        agent A { run p.I(self, B); } agent B { run p.R(A, self); }",
    );
}

/// In each, the variable is a compound term that an honest thread has sent, and the secret leaks.
#[test]
fn an_assumption_about_what_may_be_a_tuple_gives_no_proof() {
    for agents in [
        "private message s;
        agent A { fresh n: Nonce; fresh m: Nonce; send (n, m); }
        agent B {
            recv ?x; assume pen_non_orig x;
            if x is ?_y: Nonce { } else { send s; claim c: secret s; }
        }",
        "type T; message box(Nonce): T;
        agent A { any x: T; assume uniq_orig x; send senc(x, k(A, A)); claim c: secret x; }
        agent B { recv senc(box(?n), k(A, A)); send box(n); }",
    ] {
        let call = strandc("verify - --json").stdin(format!("protocol T; attacker Eve; {agents}"));
        assert_eq!(call.exits(3).json()["results"][0]["verdict"], "unknown");
    }
}
