//! Files that a release has read or written must keep their meaning. They never change: a later
//! release adds a folder.
//!
//! `expected.json` has what the release's binary said of them. Each fact names the files that it is
//! true of, so a source and its IR share most.

use super::*;
use std::collections::{BTreeMap, BTreeSet};

const FOLDER: &str = "tests/released/1";

/// A call in the release's folder, where the saved runs were made.
fn released(line: &str) -> Call {
    let mut call = strandc(line);
    call.command.current_dir(Path::new(ROOT).join(FOLDER));
    call
}

/// Each fact of a kind, once for each of its files.
fn facts(kind: &str) -> Vec<(String, Value)> {
    let expected: Value = serde_json::from_str(&read(format!("{FOLDER}/expected.json"))).unwrap();
    let each = |fact: &Value| -> Vec<_> {
        items(&fact["files"]).iter().map(|file| (text(file).to_owned(), fact.clone())).collect()
    };
    let facts: Vec<_> = items(&expected[kind]).iter().flat_map(each).collect();
    assert!(!facts.is_empty(), "{kind}");
    facts
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

/// One field of each object in an array, by the object's name.
fn by_name<'a>(objects: &'a Value, field: &str) -> BTreeMap<&'a str, &'a str> {
    items(objects).iter().map(|it| (text(&it["name"]), text(&it[field]))).collect()
}

/// Whether `new` has everything that `old` has. It may have more fields.
fn keeps(new: &Value, old: &Value) -> bool {
    match (new, old) {
        (_, Value::Object(old)) => old.iter().all(|(name, old)| keeps(&new[name], old)),
        (Value::Array(new), Value::Array(old)) => {
            new.len() == old.len() && new.iter().zip(old).all(|(new, old)| keeps(new, old))
        }
        _ => new == old,
    }
}

#[test]
fn every_file_has_facts() {
    let listed = |folder: &str, extension| -> BTreeSet<String> {
        let paths = files(&format!("{FOLDER}/{folder}"), extension);
        paths.iter().map(|path| path[FOLDER.len() + 1..].to_owned()).collect()
    };
    let programs: BTreeSet<_> = facts("forms").into_iter().map(|it| it.0).collect();
    assert_eq!(programs, &listed("source", ".proto") | &listed("ir", ".json"));
    let path = |fact: &Value| text(&fact["run"]).split(' ').next().unwrap().to_owned();
    let runs: BTreeSet<_> = facts("replays").iter().map(|it| path(&it.1)).collect();
    assert_eq!(runs, listed("runs", ".json"));
}

#[test]
fn ir_opens_whole() {
    for path in files(&format!("{FOLDER}/ir"), ".json") {
        let old: Value = serde_json::from_str(&read(&path)).unwrap();
        assert_eq!(old["version"], 1);
        let new = strandc(&format!("compile {path} --form {}", text(&old["form"]))).exits(0).json();
        assert!(keeps(&new, &old), "{path}");
    }
}

#[test]
fn forms_stay() {
    for (file, fact) in facts("forms") {
        let line = released(&format!("check {file} --json")).exits(0).json();
        assert_eq!((&line["form"], &line["least"]), (&fact["form"], &true.into()), "{file}");
        assert_eq!(serde_json::json!(by_name(&line["agents"], "form")), fact["agents"], "{file}");
    }
}

/// What was not decided then may be decided now.
#[test]
fn verdicts_stay() {
    for (file, fact) in facts("verdicts") {
        let line = released(&format!("verify {file} --json")).finish().1.json();
        let (new, old) = (by_name(&line["results"], "verdict"), &fact["verdicts"]);
        assert_eq!(new.len(), old.as_object().unwrap().len(), "{file}");
        for (name, new) in new {
            match (text(&old[name]), new) {
                ("unknown", _) | ("holds-within-bound", "holds") => {}
                (old, _) => assert_eq!(new, old, "{file}: {name}"),
            }
        }
    }
}

/// `counts` has the number of states with up to 0, 1, 2, … events.
#[test]
fn states_stay() {
    for (file, fact) in facts("states") {
        let counts = items(&fact["counts"]);
        let (most, options) = (counts.len() - 1, text(&fact["options"]));
        let mut json =
            released(&format!("states {file} --json --events {most} {options}")).exits(0).json();
        let all: Vec<BTreeMap<String, Vec<String>>> =
            serde_json::from_value(json["states"].take()).unwrap();
        let within = |events| all.iter().filter(move |it| it.values().flatten().count() <= events);
        for (events, count) in counts.iter().enumerate() {
            assert_eq!(within(events).count(), *count, "{file} {options}: {events} events");
        }
        let Some(events) = fact["events"].as_u64() else { continue };
        let written = |state: &BTreeMap<String, Vec<String>>| {
            let busy = state.iter().filter(|(_, history)| !history.is_empty());
            let each = busy.map(|(agent, history)| format!("{agent}: {}", history.join(" ")));
            each.collect::<Vec<_>>().join(" | ")
        };
        let states: BTreeSet<String> = within(events as usize).map(written).collect();
        assert_eq!(serde_json::json!(states), fact["states"], "{file}");
    }
}

/// `in_sessions` counts the steps that the story of an attack gives to a session.
#[test]
fn saved_runs_replay_as_far_as_they_did() {
    for (file, fact) in facts("replays") {
        let replay = format!("{file} --replay {}", text(&fact["run"]));
        let status = i32::from(!fact["impossible"].is_null());
        let json = released(&format!("run {replay} --json")).exits(status).json();
        assert_eq!(items(&json["run"]).len(), fact["steps"], "{replay}");
        assert_eq!(json["stopped"]["step"], fact["impossible"], "{replay}");
        let told = released(&format!("run {replay}")).exits(status).out;
        let steps = told.lines().filter_map(|line| line.split_whitespace().nth(1));
        assert_eq!(steps.filter(|it| it.starts_with('#')).count(), fact["in_sessions"], "{replay}");
        assert!(released(&format!("draw {replay}")).exits(0).out.contains("<svg"), "{replay}");
    }
}
