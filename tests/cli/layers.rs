//! Which modules may use which. Cargo does the same for the crates of the runtime.

use super::*;
use std::collections::{BTreeMap, BTreeSet};

/// Each may use only those before it.
const LAYERS: [&str; 13] = [
    "base", "syntax", "format", "resolve", "outline", "lower", "analysis", "interop", "draw",
    "pipeline", "report", "lsp", "cli",
];
const CRATES: [&str; 7] = [
    "compiler",
    "runtime/src",
    "runtime/audit/src",
    "runtime/bundles/src",
    "runtime/core/src",
    "runtime/search/src",
    "runtime/states/src",
];

type Module = Vec<String>;

/// The text of each module of a crate, without comments and tests.
fn modules(folder: &Path, parent: &Module, all: &mut BTreeMap<Module, String>) {
    for path in folder.read_dir().unwrap().map(|it| it.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let module = [parent.clone(), vec![name.to_owned()]].concat();
        if path.is_dir() && name != "tests" {
            all.entry(module.clone()).or_default();
            modules(&path, &module, all);
        } else if path.extension().is_some_and(|it| it == "rs") && !["tests", "lib"].contains(&name)
        {
            let text = read(&path);
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
            all.insert(module, code.filter(|it| !it.trim().starts_with("//")).collect());
        }
    }
}

/// The paths that start at the head of the text: `a::{b, c::d}` has `a::b` and `a::c::d`.
fn paths(text: &mut &str, mut path: Module, found: &mut Vec<Module>) {
    loop {
        *text = text.trim_start();
        if text.starts_with('{') {
            while !text.starts_with('}') {
                *text = &text[1..];
                paths(text, path.clone(), found);
                *text = &text[text.find([',', '}']).unwrap()..];
            }
            return *text = &text[1..];
        }
        let (word, rest) =
            text.split_at(text.find(|it: char| !it.is_alphanumeric() && it != '_').unwrap());
        match word {
            "crate" => path.clear(),
            "super" => _ = path.pop(),
            _ => path.push(word.to_owned()),
        }
        *text = rest.strip_prefix("::").unwrap_or(rest);
        if !rest.starts_with("::") {
            return found.push(path);
        }
    }
}

/// The pairs of modules with one parent such that the first, or a module within it, uses the second.
fn uses(folder: &str) -> BTreeSet<(Module, Module)> {
    let mut all = BTreeMap::new();
    modules(&Path::new(ROOT).join(folder), &Vec::new(), &mut all);
    let mut pairs = BTreeSet::new();
    for (module, text) in &all {
        let mut found = Vec::new();
        for (at, _) in text.match_indices("crate::").chain(text.match_indices("super::")) {
            if !text[..at].ends_with("::") && !text[..at].ends_with("(in ") {
                paths(&mut &text[at..], module.clone(), &mut found);
            }
        }
        for path in found {
            if let Some(at) = module.iter().zip(&path).position(|(a, b)| a != b)
                && all.contains_key(&path[..=at])
            {
                pairs.insert((module[..=at].to_vec(), path[..=at].to_vec()));
            }
        }
    }
    pairs
}

#[test]
fn each_layer_of_the_compiler_uses_only_those_before_it() {
    let rank = |name: &String| LAYERS.iter().position(|it| it == name).expect(name);
    let layers: Vec<_> = uses("compiler").into_iter().filter(|it| it.0.len() == 1).collect();
    assert!(layers.len() > LAYERS.len());
    let upward: Vec<_> = layers.iter().filter(|(from, to)| rank(&from[0]) < rank(&to[0])).collect();
    assert!(upward.is_empty(), "{upward:?}");
}

#[test]
fn no_modules_use_each_other_in_a_circle() {
    let mut circles = Vec::new();
    for folder in CRATES {
        let mut pairs = uses(folder);
        // A module that uses no other, or that no other uses, is in no circle.
        for _ in 0..pairs.len() {
            let (users, used): (BTreeSet<_>, BTreeSet<_>) = pairs.iter().cloned().unzip();
            pairs.retain(|(from, to)| used.contains(from) && users.contains(to));
        }
        let pair = |(from, to): (Module, Module)| {
            format!("{folder}: {} uses {}", from.join("::"), to.join("::"))
        };
        circles.extend(pairs.into_iter().map(pair));
    }
    assert!(circles.is_empty(), "{circles:#?}");
}

#[test]
fn the_replay_depends_on_no_search() {
    let manifest = read("runtime/audit/Cargo.toml") + &read("runtime/core/Cargo.toml");
    let parts = manifest.lines().filter(|it| it.starts_with("strandc-"));
    assert_eq!(parts.collect::<Vec<_>>(), ["strandc-core.workspace = true"]);
}

#[test]
fn the_time_limit_is_judged_by_the_callers_clock() {
    use std::sync::atomic::{AtomicU64, Ordering};
    use std::time::Duration;
    use strandc_runtime::verify::{Doubt, Options, Verdict, Verifier};
    static HOURS: AtomicU64 = AtomicU64::new(0);
    let ir = strandc("compile protocols/two-phase-commit.proto --form system --emit json").exits(0);
    let program = strandc_runtime::ir::Program::from_json(&ir.out).unwrap();
    let verdict = |clock, timeout| {
        let mut options = Options::default();
        (options.clock, options.timeout) = (clock, timeout);
        let verifier = Verifier::new(&program, options).unwrap();
        verifier.verify(&program.properties[0], &|_| true).verdict
    };
    let racing = || Duration::from_secs(3600 * HOURS.fetch_add(1, Ordering::Relaxed));
    let limit = Duration::from_secs(1800);
    assert_eq!(verdict(Some(racing), limit), Verdict::Unknown(Doubt::Time(limit)));
    assert_eq!(verdict(None, Duration::ZERO), Verdict::Holds);
}
