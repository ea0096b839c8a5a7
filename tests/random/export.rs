//! SPIN and TLC, given the exports, agree with `verify`.

mod checkers;

use crate::binary::{answer, strandc};
use crate::feature::Feature;
use crate::property::{Logic, properties, source};
use crate::sample::for_programs;
use checkers::Checker::{self, Spin, Tlc};
use serde_json::Value;
use std::cell::Cell;
use std::path::Path;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

#[test]
#[ignore = "needs SPIN and a C compiler"]
fn spin_agrees_on_the_library() {
    library(Spin);
}

#[test]
#[ignore = "needs Java, and TLC's jar in TLA2TOOLS"]
fn tlc_agrees_on_the_library() {
    library(Tlc);
}

#[test]
#[ignore = "needs SPIN and a C compiler"]
fn spin_agrees_on_random_programs() {
    random(Spin, 40);
}

#[test]
#[ignore = "needs Java, and TLC's jar in TLA2TOOLS"]
fn tlc_agrees_on_random_programs() {
    random(Tlc, 4);
}

#[test]
#[ignore = "needs SPIN and a C compiler"]
fn spin_takes_awkward_programs() {
    awkward(Spin);
}

#[test]
#[ignore = "needs Java, and TLC's jar in TLA2TOOLS"]
fn tlc_takes_awkward_programs() {
    awkward(Tlc);
}

fn library(checker: Checker) {
    let mut violations = Vec::new();
    for entry in Path::new(ROOT).join("protocols").read_dir().unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_none_or(|it| it != "proto") {
            continue;
        }
        println!("{}", path.display());
        let file = path.to_str().unwrap();
        let ir: Value = answer(&["compile", file, "--form", "system"], "");
        if ir["attacker"].is_null() {
            violations.extend(compare(checker, file, "", &[]).expect("a finite protocol"));
        } else {
            let output = strandc(&["compile", file, "--emit", "promela"], "");
            assert!(String::from_utf8_lossy(&output.stderr).contains("cannot export the attacker"));
        }
    }
    assert!(violations.contains(&true) && violations.contains(&false));
}

fn random(checker: Checker, cases: u64) {
    let (kept, violated, programs) = (Cell::new(0), Cell::new(0), Cell::new(0));
    for_programs(Feature::ALL, cases, |case| {
        let text = source(case.program, &properties(case.seed, case.program, Logic::STATES, 5));
        println!("{text}");
        let options: &[&str] = match case.seed % 4 {
            0 => &["--solicited"],
            1 if strandc(&["compile", "-", "--approximate"], &text).status.success() => {
                &["--approximate"]
            }
            _ => &[],
        };
        for is_violated in compare(checker, "-", &text, options).into_iter().flatten() {
            (if is_violated { &violated } else { &kept }).update(|count| count + 1);
        }
        programs.update(|count| count + 1);
    });
    let (kept, violated, programs) = (kept.get(), violated.get(), programs.get());
    println!("{kept} invariants were kept and {violated} violated");
    assert!(programs < cases || kept.min(violated) >= programs);
}

/// Each has its own verdicts, which `verify` must give too.
fn awkward(checker: Checker) {
    for (name, expected) in [
        ("names.proto", &[false, true, true, false, true][..]),
        ("names.json", &[true, false]),
        ("idle.proto", &[false, true]),
        ("wide.proto", &[false, true, false]),
    ] {
        let file = format!("{ROOT}/tests/random/export/{name}");
        assert_eq!(compare(checker, &file, "", &[]).unwrap(), expected, "{name}");
    }
}

/// Checks each property that the states decide and that an export can express. Says which invariants
/// are violated, or nothing if messages grow without end.
fn compare(checker: Checker, file: &str, input: &str, options: &[&str]) -> Option<Vec<bool>> {
    let ir: Value = answer(&["compile", file, "--form", "system"], input);
    let is_expressible = |it: &&Value| {
        let is_on_strands = options.contains(&"--approximate") && it["modality"] == "finally";
        !is_on_strands && !it["formula"].to_string().contains(r#"{"knows":"#)
    };
    let all = ir["properties"].as_array().map_or(&[][..], Vec::as_slice);
    let common = [&[file, "--runs", "2"], options].concat();
    let (mut names, mut expected) = (Vec::new(), Vec::new());
    for property in all.iter().filter(is_expressible) {
        let name = ["--property", property["name"].as_str().unwrap()];
        let output = strandc(
            &[&["verify", "--json", "--engine", "states"], &common[..], &name].concat(),
            input,
        );
        let verdicts: Value = serde_json::from_slice(&output.stdout).unwrap();
        let result = &verdicts["results"][0];
        // Within its bound, an export must not find the run that `verify` did not.
        let is_beyond_bound = result["reason_code"] == "no-run-within-bound";
        if result["verdict"] != "unknown" || is_beyond_bound {
            let has_run = !result["run"].is_null();
            names.extend(name);
            expected.push(has_run);
        }
    }
    if expected.is_empty() && !all.is_empty() {
        return Some(expected);
    }
    let folder = tempfile::tempdir().unwrap();
    let model = folder.path().join(checker.file());
    let export = [&["compile", "-o", model.to_str().unwrap()], &common[..], &names].concat();
    let output = strandc(&export, input);
    let errors = String::from_utf8_lossy(&output.stderr);
    if errors.contains("keeps making new messages") {
        return None;
    }
    assert!(output.status.success(), "{export:?}\n{errors}");
    assert_eq!(checker.violations(folder.path()), expected, "{export:?}");
    Some(expected)
}
