//! The verdicts of the protocols in `protocols/`, as their sources or an argument by hand give them.

mod attacks;
mod security;

use crate::{files, items, read, spdl_export, strandc};
use serde_json::Value;

/// A file, its form, and the properties that hold and that fail.
const LIBRARY: [(&str, &str, &str, &str); 10] = [
    (
        "alternating-bit",
        "extended",
        "can_transfer nothing_invented right_until_wrap",
        "in_order all_arrived",
    ),
    (
        "bit-transmission",
        "extended",
        "can_finish rung_1 rung_2 rung_3",
        "rung_4 rung_2_by_sending rung_3_by_sending",
    ),
    ("choice", "extended", "one_message answered excluded", ""),
    (
        "coordinated-attack",
        "plain",
        "can_attack a_is_covered b_is_never_sure together_if_none_is_lost four_levels",
        "b_is_covered five_levels",
    ),
    ("nack", "system", "", ""),
    ("paxos", "system", "agreement can_choose can_adopt", ""),
    ("ring-election", "system", "one_leader largest_can_win", ""),
    (
        "tcp-handshake",
        "extended",
        "three_way_open simultaneous_open synchronized heard",
        "two_messages_suffice opens_without_resets",
    ),
    ("two-phase-commit", "extended", "consistent can_commit decided", ""),
    ("two-phase-commit-broken", "extended", "unanimous can_commit", "consistent"),
];

fn verify(name: &str, options: &str, status: i32) -> Value {
    strandc(&format!("verify protocols/{name}.proto --json {options}")).exits(status).json()
}

/// The names of the properties with a verdict.
fn named(line: &Value, verdict: &str) -> String {
    let results = items(&line["results"]).iter().filter(|it| it["verdict"] == verdict);
    results.map(|it| it["name"].as_str().unwrap()).collect::<Vec<_>>().join(" ")
}

pub(crate) fn has_attacker(path: &str) -> bool {
    !strandc("compile --form system").path(path).exits(0).json()["attacker"].is_null()
}

#[test]
fn each_protocol_has_its_form_and_no_warning() {
    for (name, form, ..) in LIBRARY {
        let line = strandc(&format!("check protocols/{name}.proto --json")).exits(0).json();
        assert_eq!(line["form"], form, "{name}");
        for diagnostic in items(&line["diagnostics"]) {
            assert_eq!(diagnostic["severity"], "note", "{name}: {diagnostic}");
        }
    }
}

#[test]
fn each_property_has_its_verdict_and_is_not_vacuous() {
    for (name, _, holds, fails) in LIBRARY {
        for options in ["", "--no-reduce"] {
            let line = verify(name, options, 0);
            assert_eq!(named(&line, "holds"), holds, "{name} {options}");
            assert_eq!(named(&line, "fails"), fails, "{name} {options}");
            for result in items(&line["results"]) {
                assert_eq!(result["warning"], Value::Null, "{name} {options}");
            }
        }
    }
}

#[test]
fn the_constants_that_the_comments_suggest_do_what_they_say() {
    for (name, constant, fails) in [
        ("paxos", "QUORUM=1", "agreement"),
        ("ring-election", "IDENTIFIERS=4", "one_leader"),
        ("alternating-bit", "MODULUS=3", ""),
    ] {
        let line = verify(name, &format!("--const {constant}"), 1);
        assert_eq!(named(&line, "fails"), fails, "{name}");
        assert_eq!(named(&line, "unknown"), "", "{name}");
    }
}

#[test]
fn each_protocol_is_tested_and_in_the_manual() {
    let page = read("docs/library.md");
    for path in files("protocols", ".proto") {
        assert!(page.contains(&format!("(../{path})")), "docs/library.md lacks {path}");
        let mut names =
            LIBRARY.iter().map(|it| it.0).chain(security::LIBRARY.iter().map(|it| it.0));
        assert!(names.any(|name| path == format!("protocols/{name}.proto")), "{path}");
    }
}

#[test]
#[ignore = "needs Scyther"]
fn the_peer_scyther_gives_the_classic_protocols_their_verdicts() {
    // With the number of claims that Scyther can be asked.
    for (name, claims) in [
        ("needham-schroeder-lowe", 4),
        ("otway-rees", 3),
        ("woo-lam-full", 1),
        ("yahalom", 5),
        ("yahalom-ban", 2),
    ] {
        let path = format!("protocols/{name}.proto");
        let model = strandc("compile --emit spdl --approximate").path(&path).exits(0).out;
        let rows = spdl_export::scyther(&model).unwrap();
        assert_eq!(rows.len(), claims, "{name}: {rows:?}");
        let expected = spdl_export::expectations(&path);
        for [label, _, verdict] in rows {
            assert_eq!(verdict == "Fail", expected[&label], "{name}: {label}");
        }
    }
}

#[test]
fn the_folder_stands_for_the_protocols_and_not_their_parts() {
    let out = strandc("verify protocols --json --max-states 1").finish().1.out;
    let file = |line| {
        serde_json::from_str::<Value>(line).unwrap()["file"].as_str().unwrap().replace('\\', "/")
    };
    let mut found: Vec<String> = out.lines().map(file).collect();
    found.sort();
    assert_eq!(found, files("protocols", ".proto"));
}
