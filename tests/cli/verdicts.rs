//! Verdicts on what random programs lack: samples, arithmetic and protocols without end.
//!
//! The name of each property starts with its truth in the whole protocol, worked out by hand.

use crate::{items, strandc};
use serde_json::Value;

/// The results for a program, once none contradicts the name of its property.
#[track_caller]
fn results_of(engine: &str, declarations: &str) -> Vec<Value> {
    let mut call = strandc(&format!("verify - --json --max-states 3000 --engine {engine}"));
    call = call.stdin(format!("protocol Test; {declarations}"));
    let results = items(&call.finish().1.json()["results"]).to_vec();
    for result in &results {
        let is_true = result["name"].as_str().unwrap().starts_with("true_");
        assert_ne!(result["verdict"], if is_true { "fails" } else { "holds" }, "{result}");
    }
    results
}

/// The results over states. No engine may contradict a name.
#[track_caller]
fn results(declarations: &str) -> Vec<Value> {
    results_of("bundles", declarations);
    results_of("states", declarations)
}

#[track_caller]
fn assert_verdicts(declarations: &str, expected: &[&str]) {
    let results = results(declarations);
    assert_eq!(Vec::from_iter(results.iter().map(|result| &result["verdict"])), expected);
}

#[test]
fn nobody_knows_that_a_value_outside_the_sample_is_unsent() {
    let program = "message v(Int); role R(n: Int) { send v(n); } agent A { run R(_); } agent B { }
        property true_never: never B knows not A sent v(77);
        property false_possibly: possibly B knows not A sent v(77);
        property true_small: never B knows forall n: Int: A sent v(n) implies n < 1000;
        property false_unsent: never A sent v(77);
        property false_doubt: always B knows not A sent v(_);";
    assert_verdicts(program, &["unknown", "unknown", "unknown", "holds-within-bound", "fails"]);
}

#[test]
fn nobody_knows_that_there_are_only_two_of_unboundedly_many_agents() {
    let program = "message hi(Agent), three; agent P[*] { send hi(self); } agent C { }
        agent B {
            recv hi(?x); recv hi(?y); recv hi(?z);
            if x is y { } else if x is z { } else if y is z { } else { send three; }
        }
        property true_never: never C knows not B sent three;
        property false_unsent: never B sent three;";
    assert_verdicts(program, &["unknown", "holds-within-bound"]);
}

#[test]
fn nobody_knows_that_there_are_only_as_many_fresh_values_as_the_bound() {
    let program = "agent A { replicated thread { fresh n: Nonce; send n; } } agent B { }
        property true_never: never B knows not exists w: Nonce, x: Nonce, y: Nonce, z: Nonce:
            A sent w and A sent x and A sent y and A sent z
            and w != x and w != y and w != z and x != y and x != z and y != z;";
    assert_verdicts(program, &["unknown"]);
}

#[test]
fn nobody_knows_that_a_message_is_unsent_because_it_is_not_listed_yet() {
    let program = "message c(Int); agent B { }
        agent A { send c(0); loop { recv c(?n); send c(n + 1); } }
        property true_never: never B knows not A sent c(5);
        property false_possibly: possibly B knows not A sent c(5);
        property false_unsent: never A sent c(5);";
    assert_verdicts(program, &["unknown", "unknown", "fails"]);
}

#[test]
fn a_proof_for_any_number_of_copies_is_vacuous_only_for_any_number() {
    let results = results(
        "message a, b, _c; agent A { replicated thread { send b; send a; } }
        property true_many: always count(A sent a) >= 5 implies A sent b;
        property true_idle: always A sent _c implies A sent b;",
    );
    assert!(results.iter().all(|result| result["verdict"] == "holds"));
    assert_eq!(results[0]["warning"], Value::Null);
    assert!(results[1]["warning"].is_string());
}

#[test]
fn arithmetic_and_indexed_agents_are_exact() {
    let program = "message t(Int);
        agent W[i in 1..3] {
            if i is 1 { send t(2); } else { recv t(i); send t(i + 1); }
            mark done;
        }
        property true_done: finally forall i in 1..3: W[i] reached done;
        property true_told: always forall i in 2..3: W[i] sent t(_) implies W[i] knows W[1] sent t(2);
        property false_marked: always W[3] sent t(4) implies W[3] knows W[2] reached done;
        property true_small: always forall n: Int, w: Agent: w sent t(n) implies n * 2 <= 8;
        property false_smaller: always forall n: Int, w: Agent: w sent t(n) implies n < 4;";
    assert_verdicts(program, &["holds", "holds", "fails", "holds", "fails"]);
}

#[test]
fn a_quantifier_takes_the_inverses_of_the_keys_that_are_sent() {
    let program = "message left: AKey, right: AKey; inverse left, right;
        agent A { send sk(A); } agent B { fresh x: AKey; send x; } agent C { send left; }
        property false_named: always forall x: AKey: not A sent inv(x);
        property false_fresh: always forall x: AKey: not B sent inv(x);
        property true_declared: possibly exists x: AKey: C sent inv(x) and x == right;
        property true_paired: always forall x: AKey: A sent inv(x) implies x == pk(A);";
    assert_verdicts(program, &["fails", "fails", "holds", "holds"]);
}

#[test]
fn an_assumption_is_no_move_and_picks_no_branch() {
    let program = "message a, b;
        agent A { replicated thread { assume non_orig sk(A); recv a; send b; } }
        agent B { choice { assume non_orig sk(B); recv a; } or { send 1; } }
        property false_answered: finally A sent b;
        property true_sent: finally B sent 1;";
    assert_verdicts(program, &["fails", "holds"]);
}

#[test]
fn short_runs_are_found_among_messages_without_end() {
    let program = "message s(Msg), z;
        agent A { thread { send z; } thread { loop { recv ?x; send s(x); } } }
        agent B { loop { fresh n: Nonce; send n; } }
        property false_deep: never A sent s(s(s(z)));
        property false_few: always count(B sent _) < 5;";
    let lengths = results(program).iter().map(|it| items(&it["run"]).len()).collect::<Vec<_>>();
    assert_eq!(lengths, [7, 5]);
}

/// All four copies must wait for `go` at once, which is more than the bound on copies.
#[test]
fn a_strand_with_a_variable_has_exactly_one_copy_for_each_value() {
    let program = "protocol Test; message v(Int), a(Int), go, done;
        agent A { for i in 1..4 { send v(i); } for i in 1..4 { recv a(i); } send go; }
        agent B { recv v(?x); send a(x); recv go; send done; }
        expect fails property four: never count(B sent done) >= 4;
        property five: never count(B sent done) >= 5;";
    let report = strandc("verify - --json --approximate --runs 1").stdin(program).exits(0).json();
    assert_eq!(report["results"][1]["verdict"], "holds");
}

#[test]
fn bundles_decide_by_default_what_the_states_leave_within_a_bound() {
    let program = "message hi(Nonce), bye(Nonce);
        agent A { replicated thread { fresh n: Nonce; send hi(n); } }
        agent B { replicated thread { recv hi(?n); send bye(n); } }
        property true_asked: always forall n: Nonce: B sent bye(n) implies A sent hi(n);
        property false_few: always count(A sent hi(_)) <= 3;";
    let states = results_of("states --runs 3", program);
    assert!(states.iter().all(|it| it["verdict"] == "holds-within-bound"));
    let results = results_of("auto", program);
    assert_eq!(Vec::from_iter(results.iter().map(|it| &it["verdict"])), ["holds", "fails"]);
}
