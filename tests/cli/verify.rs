//! `strandc verify`: its statuses, runs and limits. `tests/random` checks its verdicts.

use super::*;

const FLAT: &str = "protocols/choice.proto --form plain --approximate";
const COMMIT: &str = "verify protocols/two-phase-commit.proto --json --property consistent";
/// Far more states than any limit below.
const HUGE: &str = "--no-reduce --const N=40";

fn results(line: &str, status: i32) -> Vec<Value> {
    items(&strandc(line).exits(status).json()["results"]).to_vec()
}

/// The only result for some agents and a property.
fn result(agents: &str, property: &str, options: &str, status: i32) -> Value {
    let source = format!("protocol P; message a, b, c, n(Int), m(Msg); {agents} {property};");
    strandc(&format!("verify - --json {options}")).stdin(source).exits(status).json()["results"][0]
        .take()
}

fn verdicts(results: &[Value]) -> Vec<&str> {
    results.iter().map(|it| it["verdict"].as_str().unwrap()).collect()
}

fn events(run: &Value) -> Vec<String> {
    let step =
        |it: &Value| format!("{}{}", it["agent"].as_str().unwrap(), it["event"].as_str().unwrap());
    items(run).iter().map(step).collect()
}

#[test]
fn flattening_loses_the_papers_two_theorems() {
    for exact in ["", "--form extended", "--form system"] {
        let found = results(&format!("verify protocols/choice.proto --json {exact}"), 0);
        assert_eq!(verdicts(&found), ["holds"; 3]);
    }
    let flat = results(&format!("verify {FLAT} --json"), 1);
    assert_eq!(verdicts(&flat), ["fails", "holds", "fails"]);
    assert_eq!(events(&flat[2]["run"]), ["Two+u", "One-u"]);
    assert_eq!(flat[2]["steps"][0]["line"], 13);
    let other = &flat[2]["indistinguishable"][0];
    let mut other_events = events(&other["run"]);
    other_events.sort();
    assert_eq!(
        (other["agent"].as_str(), &other_events[..]),
        (Some("One"), &["One-u", "Two+u", "Two+x"].map(String::from)[..])
    );
    strandc("verify protocols/choice.proto --form plain").exits(1).says("form-too-low");
}

#[test]
fn a_failure_is_replayed_and_drawn() {
    let saved = strandc(&format!("verify {FLAT} --json")).exits(1).out;
    strandc(&format!("run {FLAT} --replay -")).stdin(saved.clone()).exits(0);
    strandc("run protocols/choice.proto --replay -").stdin(saved.clone()).exits(1).says("step 2");
    let picture = strandc(&format!("draw {FLAT} --replay -")).stdin(saved).exits(0).out;
    assert!(picture.contains("A run of Choice (plain, not exact)"));
}

#[test]
fn the_status_follows_what_the_file_expects() {
    let agents = "agent A { send a; }";
    for (property, status) in [
        ("property p: never A sent a", 1),
        ("expect fails property p: never A sent a", 0),
        ("property p: never A sent b", 0),
        ("expect fails property p: never A sent b", 1),
        ("expect fails property p: possibly A sent b", 0),
        ("expect fails property p: always A knows forall i: Int: i < 3", 3),
    ] {
        result(agents, property, "", status);
    }
    strandc("verify protocols/choice.proto --property excludes").exits(2).says("`excluded`");
    strandc("verify protocols/choice.proto --depth 3").exits(2).says("proves nothing");
}

#[test]
fn a_bound_on_copies_is_named_unless_a_proof_covers_all() {
    let agents = "agent A { replicated thread { send a; } } agent B { on b send c; }";
    let counted = "property p: always count(A sent a) <= 2";
    let within = result(agents, counted, "--runs 2", 0);
    assert_eq!(within["verdict"], "holds-within-bound");
    assert_eq!(within["bound"]["copies"], 2);
    assert_eq!(events(&result(agents, counted, "--runs 3", 1)["run"]), ["A+a"; 3]);
    assert_eq!(result(agents, "property p: never B sent c", "", 0)["verdict"], "holds");
    result(agents, "property p: possibly count(A sent a) == 3", "--runs 2", 3);
    // With a bound, B would know this; with any number of copies it does not.
    result(agents, "property p: possibly B knows count(A sent a) <= 2", "--runs 2", 3);
}

#[test]
fn each_limit_gives_unknown_and_is_named() {
    for limit in ["--max-states 1000", "--max-memory 1", "--timeout 0.05"] {
        let found = results(&format!("{COMMIT} {HUGE} {limit}"), 3);
        let option = limit.split(' ').next().unwrap();
        assert_eq!(verdicts(&found), ["unknown"]);
        assert!(found[0]["reason"].as_str().unwrap().contains(option), "{}", found[0]);
    }
}

#[test]
fn growing_messages_hide_no_failure_and_give_no_proof() {
    let counter = "agent A { send n(0); loop { recv n(?i); send n(i + 1); } }";
    assert_eq!(items(&result(counter, "property p: never A sent n(40)", "", 1)["run"]).len(), 81);
    let endless = result(counter, "property p: never A sent n(-1)", "", 3);
    assert_eq!(endless["reason_code"], "endless-messages");
    // These threads run once, so the term grows only twice.
    let twice = "agent A { send a; } agent W[i in 1..2] { recv ?x; send m(x); }";
    assert_eq!(result(twice, "property p: never W[1] sent m(m(m(a)))", "", 0)["verdict"], "holds");
    result(twice, "property p: never W[1] sent m(m(a))", "", 1);
}

#[test]
fn a_run_has_the_deliveries_that_its_guards_need() {
    let agents = "agent A { send a; send b; } agent B { send c when received a and received b; }";
    let mut run = events(&result(agents, "property p: never B sent c", "", 1)["run"]);
    run.sort();
    assert_eq!(run, ["A+a", "A+b", "B+c", "B-a", "B-b"]);
}

#[test]
fn results_do_not_depend_on_the_threads() {
    let line = "verify protocols/two-phase-commit.proto --json --no-reduce --const N=6 --threads";
    let [one, two, seven] = [1, 2, 7].map(|threads| results(&format!("{line} {threads}"), 0));
    assert_eq!((&one, &one), (&two, &seven));
    // Each worker sends once and receives once, and the manager does so for each and commits.
    assert_eq!(items(&one[1]["run"]).len(), 3 * 6 + 1);
    assert!(one[0]["states"].as_u64() > Some(10_000), "too few states to use several threads");
}

#[test]
fn reductions_decide_two_phase_commit_with_many_workers() {
    assert_eq!(
        verdicts(&results(&format!("{COMMIT} --const N=100 --max-states 1000"), 0)),
        ["holds"]
    );
}

#[cfg(target_os = "linux")]
#[test]
fn an_interrupt_ends_the_search_with_what_is_known() {
    use std::io::{BufRead, BufReader};
    let source = read("protocols/two-phase-commit.proto");
    let source = source.replace(
        "property consistent",
        "property first: possibly not Manager sent abort; property consistent",
    );
    let mut child = strandc(&format!("verify - {HUGE}")).command.spawn().unwrap();
    child.stdin.take().unwrap().write_all(source.as_bytes()).unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert_eq!(lines.nth(1).unwrap(), "  holds    first");
    assert!(
        Command::new("sh")
            .args(["-c", &format!("kill -INT {}", child.id())])
            .status()
            .unwrap()
            .success()
    );
    assert_eq!(lines.next().unwrap(), "  unknown  consistent: the search was interrupted");
    assert_eq!(lines.last().unwrap(), "  1 as expected, 3 unknown.");
    assert_eq!(child.wait().unwrap().code(), Some(3));
}

#[test]
fn a_test_of_a_term_without_a_value_stops_the_thread() {
    for test in [
        "let z = 10 / x;",
        "let z = hash(9223372036854775807 + (1 - x));",
        "if W[x] is ?a: Agent { }",
        "if (10 % x, 1) is (_, 2) { }",
        "if 10 / x is 10 / x { }",
    ] {
        for (value, verdict) in [(0, "fails"), (1, "holds")] {
            let text = format!(
                "protocol P; message done; agent W[i in 1..1] {{ send {value}; }}
                 agent B {{ recv ?x: Int; {test} send done; }} property p: possibly B sent done;"
            );
            let line = strandc("verify - --json").stdin(text).finish().1.json();
            assert_eq!(line["results"][0]["verdict"], verdict, "{test} with {value}");
        }
    }
}

#[test]
fn a_folder_stands_for_its_whole_protocols() {
    let folder = tempfile::tempdir().unwrap();
    let put = |name, text| std::fs::write(folder.path().join(name), text).unwrap();
    let verify = |status| strandc("verify").path(folder.path()).exits(status);
    put("other.proto", "syntax = \"proto3\";");
    put("scyther.spdl", "protocol p(I) { }");
    verify(0).says("there is no protocol in");
    put("a-part.proto", "agent A { send u; }");
    verify(1).says("error[header]");
    put(
        "main.proto",
        "protocol P; include \"a-part.proto\"; message u; property p: possibly A sent u;",
    );
    assert!(verify(0).out.ends_with("1 as expected.\n"));
    put("broken.proto", "protocol Q; agent A { send typo; }");
    assert!(verify(1).says("typo").out.ends_with("1 as expected.\n"));
}
