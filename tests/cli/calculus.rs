//! The rules of the backward search: their list, the trees that they build, and that pruning is optional.

use super::*;
use std::collections::{BTreeMap, BTreeSet};
use strandc_runtime::verify::calculus::{Contradiction, Pruning, Split};

const RULES: &str = "runtime/bundles/src/rules";
/// Without some rules a search has no end, so the comparison stops early.
const LIMITS: &str = "--engine bundles --runs 3 --max-states 3000 --threads 1";

fn names<T: ToString>(rules: &[T]) -> BTreeSet<String> {
    rules.iter().map(T::to_string).collect()
}

fn modules(kind: &str) -> BTreeSet<String> {
    let name =
        |path: &String| Path::new(path).file_stem().unwrap().to_str().unwrap().replace('_', "-");
    files(&format!("{RULES}/{kind}"), ".rs").iter().map(name).collect()
}

#[test]
fn each_rule_has_a_module_with_its_argument_and_a_row_in_the_manual() {
    assert_eq!(modules("split"), names(Split::ALL));
    assert_eq!(modules("pruning"), names(Pruning::ALL));
    assert_eq!(modules("contradiction"), &names(Contradiction::ALL) - &names(Pruning::ALL));
    let page = read("docs/calculus.md");
    let mut rows = 0;
    for kind in ["split", "deduction", "contradiction", "pruning"] {
        for name in modules(kind) {
            let path = format!("{RULES}/{kind}/{}.rs", name.replace('-', "_"));
            assert!(page.contains(&format!("| [`{name}`](../{path}) |")), "{name}");
            let argument = read(&path).lines().take_while(|it| it.starts_with("//!")).count();
            assert!(argument > 2 || name == "cycle", "{path}");
            rows += 1;
        }
    }
    assert_eq!(page.matches("\n| [`").count(), rows);
}

/// The programs with claims or with an attacker.
fn models() -> Vec<String> {
    let own = ["protocols", "tests/faults", "tests/rules"].map(|it| files(it, ".proto")).concat();
    let has_claims =
        |path: &String| read(path).contains("claim ") || read(path).contains("attacker ");
    own.into_iter().filter(has_claims).chain(["protocols/choice.proto".to_owned()]).collect()
}

fn verdicts(options: &str) -> BTreeMap<(String, String), String> {
    let call = strandc(&format!("verify --json {LIMITS} {options} {}", models().join(" ")));
    let mut all = BTreeMap::new();
    for line in { call }.finish().1.out.lines() {
        let line: Value = serde_json::from_str(line).unwrap();
        for result in items(&line["results"]) {
            let text = |value: &Value| value.as_str().unwrap().to_owned();
            all.insert((text(&line["file"]), text(&result["name"])), text(&result["verdict"]));
        }
    }
    all
}

/// A search without a rule may stop short of a proof or at a limit. It must not say anything else.
#[test]
fn no_verdict_changes_when_a_pruning_rule_is_switched_off() {
    let usual = verdicts("");
    for rule in Pruning::ALL {
        let without = verdicts(&format!("--debug-without {rule}"));
        assert!(without.keys().eq(usual.keys()), "{rule}");
        let (mut attacks, mut others) = (0, 0);
        for (claim, verdict) in without {
            if verdict != "unknown" && usual[&claim] != "unknown" {
                assert_eq!(
                    verdict == "fails",
                    usual[&claim] == "fails",
                    "{claim:?} without {rule}"
                );
                *(if verdict == "fails" { &mut attacks } else { &mut others }) += 1;
            }
        }
        assert!(attacks >= 10 && others >= 30, "{rule}: {attacks} and {others}");
    }
}

fn trees(options: &str) -> String {
    strandc(&format!("verify --debug-rules --engine bundles {options}")).finish().1.out
}

#[test]
fn a_rule_that_is_switched_off_is_not_used() {
    let claims = format!("--runs 2 --max-states 300 {}", models().join(" "));
    let usual = trees(&claims);
    let uses = |trees: &str, rule: &Pruning| {
        let lists = trees.lines().filter_map(|line| line.strip_suffix(']')?.rsplit_once(" ["));
        lists.flat_map(|it| it.1.split(", ")).any(|it| it == rule.to_string())
    };
    // These two work on the text of the program, before there is a tree.
    let in_trees =
        Pruning::ALL.iter().filter(|it| ![Pruning::OldPart, Pruning::Contents].contains(it));
    for rule in in_trees {
        assert!(uses(&usual, rule), "{rule}");
        assert!(!uses(&trees(&format!("{claims} --debug-without {rule}")), rule), "{rule}");
    }
    for rule in [Pruning::OldPart, Pruning::Contents] {
        assert_ne!(trees(&format!("{claims} --debug-without {rule}")), usual, "{rule}");
    }
}

#[test]
fn the_tree_of_a_proof_closes_every_case_and_is_the_same_on_any_number_of_threads() {
    let claim = "protocols/two-phase-commit.proto --const N=30 --property consistent";
    let tree = trees(&format!("{claim} --threads 1"));
    assert!(tree.contains("holds    consistent"), "{tree}");
    assert!(tree == trees(&format!("{claim} --threads 2")));
    let first = tree.split("search for ").nth(1).unwrap().lines().skip(1);
    // The cases that each split above the present line has yet to show.
    let (mut open, mut bundles) = (vec![1], 0);
    for line in first.take_while(|it| !it.ends_with('.')) {
        assert_eq!(line.len() - line.trim_start().len(), 2 * open.len(), "{line}");
        *open.last_mut().unwrap() -= 1;
        match line.split_once(" case") {
            Some((head, _)) => open.push(head.rsplit(' ').next().unwrap().parse().unwrap()),
            None => assert!(line.contains("closed by") && !line.contains("give-up"), "{line}"),
        }
        while open.pop_if(|it| *it == 0).is_some() {}
        bundles += 1;
    }
    // A smaller search would not be shared out over threads.
    assert!(open.is_empty() && bundles > 2_500, "{open:?} {bundles}");
}
