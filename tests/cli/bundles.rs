//! `strandc verify` over bundles: its options, warnings and limits.

use super::*;

/// Thirteen messages need a signer each, and there are twelve. The search tries every way.
const PIGEONS: &str = "protocol Pigeons; attacker Eve;
    agent Hole[i in 1..12] { recv ?x: Int; send sign(x, k(A, A)); }
    agent A { for i in 1..13 { recv sign(i, k(A, A)); } mark full; }
    property first: possibly Hole[1] sent _;
    property hard: never A reached full;
    property last: never A reached full and A sent 1;";

fn results(source: &str, options: &str, status: i32) -> Vec<Value> {
    let line = strandc(&format!("verify - --json {options}")).stdin(source).exits(status).json();
    items(&line["results"]).to_vec()
}

fn verdicts(results: &[Value]) -> Vec<&str> {
    results.iter().map(|it| it["verdict"].as_str().unwrap()).collect()
}

#[track_caller]
fn assert_unknown(result: &Value, code: &str) {
    assert_eq!([&result["verdict"], &result["reason_code"]], ["unknown", code]);
}

#[test]
fn a_claim_that_no_honest_session_reaches_gets_a_warning() {
    let source = |sent| {
        format!(
            "protocol P; attacker Eve; agent A {{ send sign({sent}, sk(A)); }}
             agent B {{ recv sign(1, sk(?a)); fresh n: Nonce; claim c: secret n; }}"
        )
    };
    // Eve can sign 1 herself, but such a session is not the claim's.
    let stuck = strandc("verify -").stdin(source(2)).exits(0).says("warning[vacuous]: `c` holds");
    assert!(stuck.out.contains("holds    c"));
    assert!(results(&source(2), "", 0)[0]["warning"].is_string());
    assert_eq!(results(&source(1), "", 0)[0]["warning"], Value::Null);
    let asked = source(2).replace("secret n", "reachable");
    assert_eq!(verdicts(&results(&asked, "", 1)), ["fails"]);
}

#[test]
fn a_scyther_model_that_cannot_complete_keeps_a_secret_that_it_sends() {
    let stuck = read("docs/attacker/stuck.spdl");
    let folder = tempfile::tempdir().unwrap();
    let verify = |text: &str| {
        let file = folder.path().join("model.spdl");
        std::fs::write(&file, text).unwrap();
        strandc("verify").path(file)
    };
    verify(&stuck).exits(0).says("`stuck.I.i1` holds only because no session with honest agents");
    let repaired = verify(&stuck.replace("{R, n2, n1}", "{R, n1, n2}")).exits(1);
    assert!(repaired.out.contains("But Eve knows n1#1.") && repaired.err.is_empty());
}

#[test]
fn knows_and_finally_are_unknown_with_an_attacker() {
    let source = "protocol P; agent A { send 1; }
        property known: always A sent 1 implies A knows A sent 1;
        property rest: finally A sent 1;";
    assert_eq!(verdicts(&results(source, "", 0)), ["holds"; 2]);
    for (more, options) in [("attacker Eve;", ""), ("", "--engine bundles")] {
        let found = results(&format!("{source} {more}"), options, 3);
        assert_unknown(&found[0], "needs-states");
        assert_unknown(&found[1], "needs-states");
    }
}

#[test]
fn each_engine_decides_what_it_can() {
    let source = "protocol P; role S() { send 1; } agent A { run S(); }
        agent B { recv 1; claim met: agree with S(); claim kept: secret 1; }
        property told: always B received 1 implies A sent 1;";
    for engine in ["auto", "bundles"] {
        let found = results(source, &format!("--engine {engine}"), 3);
        assert_eq!(verdicts(&found[..2]), ["holds"; 2]);
        assert_unknown(&found[2], "no-attacker");
    }
    assert_eq!(verdicts(&results(source, "--engine states", 3)), ["holds", "unknown", "unknown"]);
    assert_eq!(verdicts(&results(&format!("{source} attacker Eve;"), "", 1)), ["fails"; 3]);
}

#[test]
fn runs_bounds_the_sessions_in_all() {
    let source = "protocol P; attacker Eve;
        agent A { fresh n: Nonce; send senc(senc(senc(n, k(A, B)), k(A, B)), k(A, B)); claim c: secret n; }
        agent B { replicated thread { recv senc(?m, k(A, B)); send m; } }";
    let within = results(source, "--runs 2", 0);
    assert_eq!(verdicts(&within), ["holds-within-bound"]);
    assert_eq!(within[0]["bound"]["sessions"], 2);
    assert_eq!(items(&results(source, "--runs 3", 1)[0]["sessions"]).len(), 4);
}

/// The initiator takes the public part of its own request for the key, as the file says.
#[test]
fn untyped_finds_the_type_flaw_of_otway_rees() {
    let line = "verify protocols/otway-rees.proto --property initiator_secret --runs 2";
    strandc(line).exits(0);
    let out = strandc(&format!("{line} --untyped")).exits(1).out;
    assert!(out.contains("But Eve knows (m#1, Party[1], Party["), "{out}");
}

#[test]
fn each_limit_gives_unknown_and_is_named() {
    for (limit, code) in [
        ("--max-states 1000", "state-limit"),
        ("--max-memory 0", "memory-limit"),
        ("--timeout 0.05", "time-limit"),
    ] {
        let found = results(PIGEONS, &format!("--property hard {limit}"), 3);
        assert_unknown(&found[0], code);
        assert!(found[0]["reason"].as_str().unwrap().contains(limit.split(' ').next().unwrap()));
    }
}

#[test]
fn results_do_not_depend_on_the_threads() {
    let small = PIGEONS.replace("1..12", "1..7").replace("1..13", "1..8");
    for (source, status) in [(small, 0), (read("protocols/yahalom-ban.proto"), 0)] {
        let [one, two, seven] =
            [1, 2, 7].map(|it| results(&source, &format!("--threads {it}"), status));
        assert_eq!((&one, &one), (&two, &seven));
        let is_large = one.iter().any(|it| it["states"].as_u64() > Some(10_000));
        assert!(is_large || !source.contains("Pigeons"), "too few steps to use several threads");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn an_interrupt_ends_the_search_with_what_is_known() {
    use std::io::{BufRead, BufReader};
    let mut child = strandc("verify -").command.spawn().unwrap();
    child.stdin.take().unwrap().write_all(PIGEONS.as_bytes()).unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert_eq!(lines.nth(1).unwrap(), "  holds    first");
    let kill = format!("kill -INT {}", child.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    assert_eq!(lines.next().unwrap(), "  unknown  hard: the search was interrupted");
    assert_eq!(lines.last().unwrap(), "  1 as expected, 2 unknown.");
    assert_eq!(child.wait().unwrap().code(), Some(3));
}
