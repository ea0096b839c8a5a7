//! One program in several spellings has one verdict, as source and as IR of each exact form.
//!
//! The name of each claim starts with its truth, worked out by hand from the manual.

use super::*;

#[track_caller]
fn assert_truth(declarations: &str) {
    assert_truth_with(declarations, "");
}

#[track_caller]
fn assert_truth_with(declarations: &str, options: &str) {
    let source = format!("protocol Test; attacker Eve; {declarations}");
    let compiled = ["", "--form extended", "--form system"]
        .map(|form| strandc(&format!("compile - {form} {options}")).stdin(&*source).finish());
    let compiled = compiled.into_iter().filter(|it| it.0 == Some(0)).map(|it| it.1.out);
    for (text, options) in
        [(source.clone(), options)].into_iter().chain(compiled.map(|it| (it, "")))
    {
        let line =
            strandc(&format!("verify - --json --runs 3 {options}")).stdin(&*text).finish().1.json();
        assert!(!items(&line["results"]).is_empty(), "{text}");
        for result in items(&line["results"]) {
            let name = result["name"].as_str().unwrap().rsplit('.').next().unwrap();
            let truth = if name.starts_with("true_") { "holds" } else { "fails" };
            assert_eq!(result["verdict"], truth, "{name} in\n{text}");
        }
    }
}

fn verdicts(file: &str, status: i32) -> Vec<Value> {
    let line = strandc(&format!("verify tests/faults/{file} --json")).exits(status).json();
    items(&line["results"]).iter().map(|it| it["verdict"].clone()).collect()
}

#[test]
fn the_known_wrong_verdicts_are_right() {
    assert_eq!(verdicts("assume-join.proto", 0), ["holds"]);
    assert_eq!(verdicts("assume-alias.proto", 0), ["holds"]);
    assert_eq!(verdicts("trust-let.proto", 1), ["fails", "fails"]);
    assert_eq!(verdicts("injective-loop.proto", 1), ["fails"]);
}

#[test]
fn a_value_has_occurred_whatever_variable_held_it() {
    for naming in [
        "let m = yes(n);",
        "choice { let m = yes(n); } or { let m = no(n); }",
        "choice { let x = n; } or { let x = (n, n); } let m = (x, 1);",
        "recv ?r; let (?m, 1) = (n, r);",
        "recv ?r; if r is 1 { let m = n; } else { let m = yes(n); }",
    ] {
        for (truth, assumption) in [("true", "assume uniq_orig n;"), ("false", "")] {
            assert_truth(&format!(
                "message yes(Nonce), no(Nonce); agent B {{ }}
                agent A {{ replicated thread {{
                    any n: Nonce; {naming} {assumption}
                    send aenc(m, pk(B));
                    claim {truth}_n: secret n;
                }} }}"
            ));
        }
    }
}

#[test]
fn an_assumption_is_about_a_value_under_any_name() {
    for naming in [
        "let y = key;",
        "let ?y: SKey = key;",
        "let (?y: SKey, ?_z) = (key, s);",
        "let ?p = (key, s); let (?y: SKey, _) = p;",
        "choice { let p = (key, 1); } or { let p = (key, 2); } let (?y: SKey, _) = p;",
    ] {
        // The key occurs in the first send, so a run that goes on to leak it breaks the assumption.
        assert_truth(&format!(
            "agent A {{ fresh s: Nonce; fresh key: Key; {naming} assume non_orig y;
                send senc(s, key); claim true_s: secret s; send key; }}"
        ));
        // Here it occurs in no event, and the attacker is free to have picked the same.
        assert_truth(&format!(
            "agent A {{ fresh s: Nonce; any key: Key; {naming} assume non_orig y;
                send hash(s); claim false_key: secret key; }}"
        ));
    }
}

#[test]
fn a_copy_does_not_escape_an_assumption_by_stopping_before_a_join() {
    for rest in [
        "choice { send senc(s, x); assume non_orig x; } or { send senc(s, y); assume non_orig y; }",
        "choice { send senc(s, x); let z = x; } or { send senc(s, y); let z = y; } assume non_orig z;",
    ] {
        assert_truth(&format!(
            "agent A {{ any x: Key; any y: Key; fresh s: Nonce; claim true_s: secret s; {rest} }}"
        ));
    }
}

#[test]
fn a_constant_is_not_trusted_however_it_is_passed_on() {
    for naming in [
        "let ?a: Agent = Eve;",
        "let (?a: Agent, ?_n: Nonce) = (Eve, m);",
        "let (?_n: Nonce, pk(?a)) = (m, pk(Eve));",
        "if (Eve, m) is (?a: Agent, 1) { } else { let a = A; }",
        "choice { let p = (Eve, m); } or { let p = (A, m); } let (?a: Agent, _) = p;",
        "choice { let p = (Eve, 1); } or { let p = m; } let (?a: Agent, 1) = p;",
        "choice { let p = m; } or { let p = (Eve, 1); } let (?a: Agent, 1) = p;",
        "choice { any p: Msg; } or { let p = (Eve, 1); } let (?a: Agent, 1) = p;",
        "choice { any t: Agent; let p = (t, 1); } or { let p = (Eve, 1); } let (?a: Agent, 1) = p;",
        "choice { any t: Agent; } or { let t = Eve; } let a = t;",
        "choice { let i = 1; } or { let i = 2; } let a = W[i];",
        "choice { let x = sk(Eve); } or { let x = sk(A); } let inv(pk(?a)) = x;",
    ] {
        let program = format!(
            "agent W[i in 1..2] {{ }} untrusted W[2]; attacker knows sk(W[2]);
            agent A {{ fresh s: Nonce; recv ?m; {naming} send aenc(s, pk(a)); claim false_s: secret s; }}"
        );
        assert_truth(&program);
        assert_truth_with(&program, "--untyped");
    }
}

#[test]
fn an_agent_that_is_received_is_trusted_however_it_is_taken_out() {
    for naming in [
        "recv (?a: Agent, 1);",
        "recv ?m; let (?a: Agent, 1) = m;",
        "recv ?m; let (1, ?a: Agent) = (1, m);",
        "recv ?m; choice { let p = (m, Eve); } or { let p = (m, A); } let (?a: Agent, _) = p;",
        "recv ?m; choice { let p = m; } or { let p = (A, 1); } let (?a: Agent, 1) = p;",
    ] {
        assert_truth(&format!(
            "agent A {{ fresh s: Nonce; {naming} send aenc(s, pk(a)); claim true_s: secret s; }}"
        ));
    }
}

const PAYER: &str = "role Send(a: Agent) { fresh m: Nonce; send sign(m, sk(a)); }
    role Answer(a: Agent) { recv ?m: Nonce; send sign((1, m), sk(a)); }
    agent Alice { replicated run Send(self); replicated run Answer(self); }";

#[test]
fn each_passing_of_an_injective_claim_needs_its_own_partner() {
    let replayable =
        "recv sign(?m: Nonce, sk(Alice)); claim false_once: injective agree with Send(Alice) on m;";
    for thread in [
        format!("for i in 1..2 {{ {replayable} }}"),
        format!("loop {{ {replayable} }}"),
        format!("replicated thread {{ {replayable} }}"),
        format!("replicated thread {{ for i in 1..2 {{ {replayable} }} }}"),
    ] {
        assert_truth(&format!("{PAYER} agent Bank {{ {thread} }}"));
    }
    assert_truth(&format!(
        "{PAYER} agent Bank {{ for i in 1..3 {{
            fresh m: Nonce; send m; recv sign((1, m), sk(Alice));
            claim true_once: injective agree with Answer(Alice) on m;
        }} }}"
    ));
}

#[test]
fn two_copies_may_commit_to_each_other_again_with_a_signal_for_each_time() {
    let program = |truth, challenge| {
        format!(
            "protocol p(I, R) {{
                role I {{ for i in 1..2 {{ recv ?n: Nonce; claim r: running R on n; send sign((R, n), sk(I)); }} }}
                role R {{ {challenge} recv sign((R, n), sk(I)); claim {truth}_c: injective commit I on n; }} }}
            }}
            agent A {{ run p.I(self, B); }} agent B {{ run p.R(A, self); }}"
        )
    };
    assert_truth(&program("true", "for i in 1..2 { fresh n: Nonce; send n;"));
    assert_truth(&program("false", "fresh n: Nonce; for i in 1..2 { send n;"));
}

#[test]
fn a_late_passing_is_no_proof() {
    // Each of the eight passings has the same eight partners, and the ninth has none left.
    let source = "protocol P; attacker Eve;
        role S() { send sign(self, sk(self)); }
        agent W[i in 1..8] { run S(); }
        agent B { replicated thread {
            for i in 1..8 { recv sign(W[i], sk(W[i])); }
            for j in 1..9 { claim c: injective agree with S(); }
        } }";
    let line = strandc("verify - --json --runs 1").stdin(source).exits(0).json();
    assert_eq!(line["results"][0]["verdict"], "holds-within-bound");
    assert_eq!(line["results"][0]["bound"]["passings"], 2);
}

#[test]
fn ir_cannot_name_a_value_as_a_run_does() {
    let ir = read("tests/faults/fresh-name.json");
    for engine in ["auto", "states", "bundles"] {
        let call = strandc(&format!("verify - --engine {engine}")).stdin(&*ir);
        call.exits(1).says("`n#1` is what a run calls a fresh value");
    }
    let elsewhere = [
        (r#""agents":["A"],"#, r#""agents":["A","Eve"],"attacker":"Eve","known":["n#2"],"#),
        (r#"{"send":{"var":"n"}}}"#, r#"{"send":{"var":"n"}},"guard":{"sent":"Nonce#1"}}"#),
        (r#"{"send":{"var":"n"}}"#, r#"{"send":"n#01"}"#),
    ];
    let harmless = ir.replace("n#1", "other#1");
    strandc("verify -").stdin(&*harmless).exits(0);
    for (old, new) in elsewhere {
        strandc("check -").stdin(harmless.replace(old, new)).exits(1).says("calls a fresh value");
    }
}

#[test]
fn a_member_that_only_a_property_names_is_an_agent() {
    let ir = r#"{"format":"strand-ir","version":1,"protocol":"P","form":"system","exact":true,
        "agents":["P[*]"],
        "automata":[{"id":"P","agent":"P[*]","replicated":false,"transitions":[{"from":0,"to":1,"do":{"send":1}}]}],
        "properties":[{"name":"p","modality":"never","formula":{"did":{"agent":"P[7]","event":{"send":1}}}}]}"#;
    for engine in ["states", "bundles"] {
        let line = strandc(&format!("verify - --json --engine {engine}")).stdin(ir).exits(1).json();
        assert_eq!(line["results"][0]["run"][0]["agent"], "P[7]");
    }
}
