//! Replays of what `verify --json` has saved, under other settings or with damage.

use super::*;
use serde_json::json;

const COMMIT: &str = "protocols/two-phase-commit.proto";
const LOWE: &str = "protocols/needham-schroeder.proto";

fn replay(line: &str, saved: &Value) -> Call {
    strandc(&format!("{line} --replay -")).stdin(saved.to_string())
}

#[test]
fn a_run_that_needs_other_constants_is_not_called_impossible_without_more() {
    let saved = strandc(&format!("verify {COMMIT} --json --const N=5")).exits(0).json();
    assert_eq!(replay(&format!("run {COMMIT} --const N=5"), &saved).exits(0).err, "");
    let other = replay(&format!("run {COMMIT} --const N=2 --json"), &saved).exits(1);
    assert_eq!(other.json()["saved"], json!(["with `--const N=5`, and here `N` is 2"]));
    other.says("warning[saved-run]").says("does not show that the run is gone");
    let picture = replay(&format!("draw {COMMIT} --const N=2"), &saved).exits(0).says("N=5").out;
    assert!(picture.contains("The run was saved with `--const N=5`"), "{picture}");
}

#[test]
fn a_replay_names_the_option_or_version_that_differs() {
    let flaw = "protocols/otway-rees.proto --property initiator_secret";
    let mut saved = strandc(&format!("verify {flaw} --json --untyped")).exits(1).json();
    replay(&format!("run {flaw}"), &saved)
        .exits(1)
        .says("saved with `--untyped`, which is not given");
    assert_eq!(replay(&format!("run {flaw} --untyped"), &saved).exits(0).err, "");
    saved["version"] = "0.0.1".into();
    replay(&format!("run {flaw} --untyped"), &saved).exits(0).says("saved by strandc 0.0.1");
}

#[test]
fn each_kind_of_damage_to_a_story_is_told_and_loses_no_event() {
    let whole =
        strandc(&format!("verify {LOWE} --json --property responder_secret")).exits(0).json();
    for (pointer, value) in [
        ("/results/0/steps", json!(7)),
        ("/results/0/steps", json!([])),
        ("/results/0/steps", Value::Null),
        ("/results/0/steps/0/event", json!("+other")),
        ("/results/0/steps/0/session", json!(9)),
        ("/results/0/steps/2/opens/learns/0", json!("((")),
        ("/results/0/sessions/0/number", json!("one")),
        ("/results/0/flaw", json!([])),
        ("/results/0/indistinguishable", json!([{}])),
        ("/constants", json!({"N": "x"})),
    ] {
        let mut saved = whole.clone();
        *saved.pointer_mut(pointer).unwrap() = value;
        let printed = replay(&format!("run {LOWE} --json"), &saved).exits(0).says("is damaged");
        assert_eq!(printed.json()["run"], whole["results"][0]["run"], "{pointer}");
        replay(&format!("draw {LOWE}"), &saved).exits(0).says("warning[saved-run]");
    }
}

#[test]
fn a_picture_of_a_failed_knows_has_both_runs() {
    let flat = "protocols/choice.proto --approximate --property excluded";
    let saved = strandc(&format!("verify {flat} --json")).exits(1).json();
    for format in ["svg", "dot"] {
        let picture = replay(&format!("draw {flat} --emit {format}"), &saved).exits(0).out;
        for text in ["Run 1: One", "Run 2: Two", "+x", "One cannot tell run 1 from run 2"] {
            assert!(picture.contains(text), "{text} in {picture}");
        }
    }
    // The protocol itself has the first run, and not the second.
    let own = replay("draw protocols/choice.proto --property excluded", &saved).exits(0).out;
    assert!(own.contains("of run 2 is impossible"), "{own}");
}
