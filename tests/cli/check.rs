//! `strandc check`.

use super::*;
use serde_json::json;

const UNMET: &str = "protocol P; expect plain; agent A { choice { send 1; } or { send 2; } }";

#[test]
fn json_has_each_agent_and_each_reason() {
    let line = strandc("check --json protocols/choice.proto").exits(0).json();
    assert_eq!(line["file"], "protocols/choice.proto");
    let agents = [("One", "plain"), ("Two", "extended"), ("Three", "plain")];
    assert_eq!(
        line["agents"],
        json!(agents.map(|(name, form)| json!({"name": name, "form": form})))
    );
    assert_eq!(codes(&line), ["choice"]);
    let lines = items(&line["diagnostics"][0]["labels"]).iter().map(|label| &label["line"]);
    let lines: Vec<&Value> = lines.collect();
    assert!(lines.contains(&&json!(13)) && lines.contains(&&json!(16)), "{lines:?}");
}

#[test]
fn json_places_an_error_and_gives_no_form() {
    let source = "protocol P; message ping;\nagent A { send pong; }";
    let printed = strandc("check --json -").stdin(source).exits(1);
    assert_eq!(printed.err, "");
    let line = printed.json();
    assert_eq!((&line["form"], &line["agents"]), (&Value::Null, &json!([])));
    let wanted = json!({
        "code": "unknown-name", "severity": "error", "file": "<stdin>", "witness": null,
        "line": 2, "column": 16, "end_line": 2, "end_column": 20, "help": "did you mean `ping`?",
    });
    for (key, value) in wanted.as_object().unwrap() {
        assert_eq!(line["diagnostics"][0].get(key), Some(value), "{key}");
    }
}

#[test]
fn every_file_is_checked_and_the_worst_status_counts() {
    let call = strandc("check --json missing.proto protocols tests/errors/arity.proto");
    let out = call.path("protocols/nack.proto").exits(2).out;
    let lines: Vec<Value> = out.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let first: Vec<&str> = lines.iter().map(|line| codes(line)[0]).collect();
    assert_eq!(first, ["unreadable", "unreadable", "arity", "race"]);
    strandc("check tests/errors/arity.proto protocols/nack.proto").exits(1);
}

#[test]
fn an_unmet_expectation_fails_only_check() {
    let line = strandc("check --json -").stdin(UNMET).exits(1).json();
    assert_eq!(line["form"], "extended");
    assert!(codes(&line).contains(&"unmet-expect"));
    for command in ["compile -", "run -", "states - --events 1"] {
        strandc(command).stdin(UNMET).exits(0);
    }
}

#[test]
fn the_verdict_on_many_agents_is_short() {
    let ring = "protocol Ring; const N = 2; agent W[i in 1..N] { send i; recv i % N + 1; }";
    let out = strandc("check - --const N=2000").stdin(ring).exits(0).out;
    assert_eq!(out.lines().skip(1).collect::<Vec<_>>(), ["  plain     W[1..2000]"]);
}

#[test]
fn a_spent_budget_keeps_the_higher_form_and_says_so() {
    let check = |options| strandc(&format!("check tests/cases/peer-already-chose.proto {options}"));
    assert!(check("").exits(0).out.ends_with("  plain     B\n  extended  A\n"));
    assert!(check("--budget 0").exits(0).says("not ruled out").out.contains("  extended  A, B\n"));
}

#[test]
fn wrong_usage_is_status_2() {
    for (line, words) in [
        ("", "Usage"),
        ("check", "<FILE>"),
        ("chek x", "check"),
        ("check - --const N", "N=5"),
        ("check - --const N=five", "`five` is not an integer"),
        ("compile - --form flat", "plain, extended, system"),
        ("compile - --form plain --depth 2", "extended form"),
        ("compile - --approximate --depth 2", "cannot be used with"),
        ("states -", "--events"),
        ("run - --replay -", "standard input"),
        ("run missing.proto", "cannot read `missing.proto`"),
        ("run protocols/choice.proto --replay missing.json", "cannot read `missing.json`"),
    ] {
        assert_eq!(strandc(line).exits(2).says(words).out, "", "{line}");
    }
}

#[test]
fn a_form_that_is_not_proved_least_says_so() {
    let hedge = "A simpler form may be exact too";
    let call = |options: &str| strandc(&format!("check protocols/{options}")).exits(0);
    assert!(call("choice.proto --budget 1").out.contains(hedge));
    assert!(!call("choice.proto").out.contains(hedge));
    assert_eq!(call("choice.proto --budget 1 --json").json()["least"], false);
    assert_eq!(call("choice.proto --json").json()["least"], true);
}

#[test]
#[ignore = "needs STRANDC_CORPUS"]
fn few_files_of_the_corpus_use_keys_that_they_lack() {
    let corpus = std::env::var("STRANDC_CORPUS").unwrap();
    let folders =
        [("cpsa", ".scm"), ("spdl", ".spdl"), ("spdl/Demo", ".spdl"), ("spdl/ISO-9798", ".spdl")];
    let paths =
        folders.iter().flat_map(|(folder, kind)| files(&format!("{corpus}/{folder}"), kind));
    let warns = |path: &String| {
        codes(&strandc("check --json").path(path).finish().1.json()).contains(&"missing-key")
    };
    let stem = |path: String| Path::new(&path).file_stem().unwrap().to_str().unwrap().to_owned();
    // Three roles use the inverse of a key that they were sent. In part 4 of ISO/IEC 9798, a text that
    // the verifier needs is only inside the hash.
    let part_4 =
        (1..=4).flat_map(|n| ["-udkey", ""].map(|kind| format!("isoiec-9798-4-{n}{kind}")));
    let wanted: Vec<String> =
        ["DH_hack", "reflect", "ugo"].map(String::from).into_iter().chain(part_4).collect();
    assert_eq!(paths.filter(warns).map(stem).collect::<Vec<_>>(), wanted);
}

/// Each node can reach the whole ring, but its loop needs only the node before it.
#[test]
fn a_loop_is_proved_endless_without_all_that_can_affect_it() {
    let call = "check protocols/ring-election.proto --const N=100 --budget 4000 --json";
    let line = strandc(call).exits(0).json();
    let [reason] = items(&line["diagnostics"]) else { panic!("{line}") };
    assert!(reason["message"].as_str().unwrap().contains("needs the system form"), "{reason}");
    assert!(reason["notes"].to_string().contains("and 97 more agents"), "{reason}");
}

/// Each worker depends on all the others, and together they empty the pool.
#[test]
fn hard_groups_leave_an_easy_one_its_share_of_the_budget() {
    let program = read("protocols/two-phase-commit.proto")
        + "agent Last { choice { send 1; } or { send 2; } }";
    let line = strandc("check - --const N=300 --budget 5000 --json").stdin(program).exits(0).json();
    let about = |agent: &str| {
        let mut messages =
            items(&line["diagnostics"]).iter().map(|it| it["message"].as_str().unwrap());
        messages.find(|it| it.starts_with(agent)).unwrap()
    };
    assert!(about("`Worker[").contains("not ruled out"), "{line}");
    assert!(about("`Last`").contains("needs the extended form"), "{line}");
}

#[cfg(target_os = "linux")]
#[test]
fn an_interrupt_ends_the_analysis_with_the_higher_form() {
    use std::io::{BufRead, BufReader};
    // The guard is always true, which only a search of all 2^40 states would show.
    let program = "protocol P; expect extended; message a(Int), b(Int), ok;
        agent V[i in 1..40] { choice { send a(i); } or { send b(i); } }
        agent A { send ok unless exists i in 1..40: received a(i) and received b(i); }";
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("hard.proto");
    std::fs::write(&path, program).unwrap();
    let mut call = strandc("check --budget 1000000000000 protocols/nack.proto").path(path);
    let mut child = call.command.spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert!(lines.next().unwrap().contains("Nack is system"));
    let kill = format!("kill -INT {}", child.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    let out: Vec<String> = lines.collect();
    let ended = child.wait_with_output().unwrap();
    let err = String::from_utf8(ended.stderr).unwrap();
    assert!(out.iter().any(|line| line.contains("P is system")), "{out:?}");
    assert_eq!(out.last().unwrap(), "  The analysis was interrupted.");
    assert!(
        err.contains("is not ruled out") && err.contains("the search was interrupted."),
        "{err}"
    );
    assert_eq!(ended.status.code(), Some(3), "{err}");
}
