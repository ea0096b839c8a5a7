//! `strandc run`.

use super::*;
use std::collections::BTreeSet;
use strandc_runtime::ir::Program;
use strandc_runtime::system::{JointProtocol, Run};
use strandc_runtime::{Interpreter, Step};

const REPLAY: &str = "run protocols/choice.proto --replay -";

#[test]
fn simulated_rounds_are_steps_of_the_transition_function() {
    let mut crowded = 0;
    for path in files("tests/cases", ".proto") {
        let ir = strandc("compile --form system").path(&path).exits(0).out;
        let program = Program::from_json(&ir).unwrap();
        let interpreter = Interpreter::new(&program).unwrap();
        let protocol = interpreter.joint_protocol().unwrap();
        for seed in 0..5 {
            let mut saved =
                strandc(&format!("run {path} --json --rounds 12 --seed {seed}")).exits(0).json();
            let rounds: Vec<Vec<Step>> = serde_json::from_value(saved["rounds"].take()).unwrap();
            let steps: Vec<Step> = serde_json::from_value(saved["run"].take()).unwrap();
            assert_eq!(steps, rounds.concat());
            assert!((1..=12).contains(&rounds.len()), "{path}, seed {seed}");
            crowded += rounds.iter().filter(|round| round.len() > 1).count();
            let mut run = Run::default();
            for round in rounds {
                let mut state = run.last().clone();
                round.into_iter().for_each(|step| state.push(step));
                run.push(state);
            }
            assert_eq!(protocol.check(&run), Ok(()), "{path}, seed {seed}");
        }
    }
    assert!(crowded > 0, "no round has two events");
}

#[test]
fn the_seed_picks_the_run() {
    let run =
        |seed| strandc(&format!("run protocols/two-phase-commit.proto --seed {seed}")).exits(0).out;
    assert_eq!(run(3), run(3));
    assert!((0..4).map(run).collect::<BTreeSet<_>>().len() > 1);
}

#[test]
fn a_simulated_run_replays_in_the_source_and_in_its_least_form() {
    for path in programs() {
        let form = strandc("check --json").path(&path).exits(0).json()["form"].take();
        let saved = strandc("run --json --rounds 10").path(&path).exits(0).out;
        for options in [String::new(), format!("--form {}", form.as_str().unwrap())] {
            strandc(&format!("run {path} --replay - {options}")).stdin(&*saved).exits(0);
        }
    }
}

/// A list of the 4¹⁶ ways to start either thread would pass the limit on work.
#[test]
fn a_thread_may_pick_many_values() {
    let names: Vec<String> = (0..16).map(|i| format!("x{i}")).collect();
    let picks: String = names.iter().map(|name| format!("any {name}: Colour; ")).collect();
    let all = names.join(", ");
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("picks.proto");
    let program = format!(
        "protocol P; type Colour; message a: Colour, b: Colour, c: Colour, d: Colour, done;
        agent A {{ {picks} send ({all}); }} agent B {{ {picks} recv ({all}); send done; }}"
    );
    std::fs::write(&path, program).unwrap();
    let saved = strandc("run --json").path(&path).exits(0);
    assert!(items(&saved.json()["run"]).iter().any(|it| it["event"] == "+done"), "{}", saved.out);
    strandc("run --replay -").path(&path).stdin(saved.out).exits(0);
}

#[test]
fn the_first_witness_of_a_check_replays_with_its_source_lines() {
    let checked =
        strandc("check --json tests/cases/ping.proto protocols/choice.proto").exits(0).out;
    let printed = strandc(REPLAY).stdin(&*checked).exits(1).says("step 2 (Two sends x)");
    assert_eq!(printed.out, "1. Two sends u   line 13: send u\n2. Two sends x   <- impossible\n");
    strandc(&format!("{REPLAY} --approximate")).stdin(checked).exits(0);
}

#[test]
fn a_replay_of_ir_names_lines_and_quotes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let ir = folder.path().join("choice.json");
    strandc("compile protocols/choice.proto -o").path(&ir).exits(0);
    let run = r#"[{"agent": "Two", "event": "+u"}]"#;
    let out = strandc("run --replay -").path(ir).stdin(run).exits(0).out;
    assert_eq!(out.lines().next(), Some("1. Two sends u   line 13"));
}

#[test]
fn an_impossible_step_is_explained() {
    for (agent, event, words) in [
        ("Four", "+u", "no such agent"),
        ("One", "-x", "no agent has sent that message"),
        ("Three", "-u", "no thread of that agent waits"),
        ("One", "+v", "can send nothing"),
    ] {
        let run =
            format!(r#"[{{"agent":"Two","event":"+u"}}, {{"agent":"{agent}","event":"{event}"}}]"#);
        strandc(&format!("{REPLAY} --solicited")).stdin(run).exits(1).says("step 2").says(words);
    }
}

#[test]
fn what_is_no_run_is_refused() {
    for (text, words) in [
        (" \n", "the file is empty"),
        ("Two:+u", "not a JSON array"),
        ("[\n{\"agent\": \"Two\"}]", "missing field `event` at line 2"),
        (r#"[{"agent": "Two", "event": "u"}]"#, "starts with `+`"),
        (r#"{"diagnostics": [{"witness": null}]}"#, "no run and no witness"),
        (r#"{"run": []} and more"#, "line 1"),
    ] {
        assert_eq!(strandc(REPLAY).stdin(text).exits(1).says(words).out, "");
    }
}

/// Each has unfinished copies that pile up, and the last two have guards that read a growing history.
#[test]
fn a_long_run_is_drawn_to_its_end_and_is_legal() {
    for name in ["needham-schroeder", "otway-rees", "replay-cache", "gjm"] {
        let run = |rounds| strandc(&format!("run protocols/{name}.proto --json --rounds {rounds}"));
        let (short, long) = (run(120).exits(0), run(1_500).exits(0).json());
        assert_eq!(items(&long["rounds"]).len(), 1_500, "{name}");
        assert_eq!(items(&long["rounds"])[..120], *items(&short.json()["rounds"]), "{name}");
        strandc(&format!("run protocols/{name}.proto --replay -")).stdin(short.out).exits(0);
    }
}

/// Once all have started, only one copy at a time can move, and it is seldom among those awake.
#[test]
fn a_run_ends_only_when_no_copy_can_move() {
    let thread = |i| format!("thread {{ send ready({i}); recv go({i}); send go({}); }}", i + 1);
    let program = format!(
        "protocol P; message ready(Int), go(Int); agent A {{ {} }}
        agent B {{ for i in 0..59 {{ recv ready(i); }} send go(0); }}",
        (0..60).map(thread).collect::<String>()
    );
    for seed in 0..3 {
        let out =
            strandc(&format!("run - --rounds 9999 --seed {seed}")).stdin(&*program).exits(0).out;
        assert!(out.contains("A sends go(60)\n") && out.contains("No thread can move"), "{out}");
    }
}

#[test]
fn the_rounds_before_a_limit_are_printed() {
    let deep = format!("{}x{}", "hash(".repeat(90), ")".repeat(90));
    let step = |i| format!("agent A{i} {{ recv ({i}, ?x); send ({}, {deep}); }}", i + 1);
    let program =
        format!("protocol P; agent S {{ send (0, 0); }} {}", (0..5).map(step).collect::<String>());
    let run = |options| strandc(&format!("run - {options}")).stdin(&*program).exits(3);
    let out = run("").says("400 levels").out;
    assert!(out.contains("A3 sends (4, ") && !out.contains("A4 sends"), "{out}");
    assert!(out.lines().last().unwrap().starts_with("A limit ended the run after "), "{out}");
    let steps = out.lines().count() - 1;
    assert_eq!(items(&run("--json").json()["run"]).len(), steps);
}
