//! Input that is long, deep or damaged.

use super::*;
use crate::base::limits;
use crate::syntax::{File, parse};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use std::ops::Range;

/// The codes for a program, found on a stack of 2 MB.
fn codes_of(declarations: String) -> Vec<&'static str> {
    let check = move || {
        let resolved = compile(&format!("protocol P; {declarations}"));
        assert!(rendered(&resolved).lines().all(|line| line.len() < 500));
        codes(&resolved)
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(check).unwrap().join().unwrap()
}

fn agent(statements: String) -> String {
    format!("agent A {{ {statements} }}")
}

fn numbered(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).collect()
}

const LONG: usize = 20_000;

#[test]
fn long_chains_compile() {
    for text in [
        agent(format!("send {}1;", "1 + ".repeat(LONG))),
        agent(format!("send 1 when {}sent 1;", "sent 1 and sent 2 or ".repeat(LONG))),
        agent(format!("recv ?m; {}{{ }}", "if m is (?x, _) { } else ".repeat(LONG))),
        agent(format!("choice {}{{ }}", "{ recv ?x; } or ".repeat(LONG))),
        agent("choice { send 1; } or { send 2; }".repeat(LONG)),
        format!("property p: always {}1 == 1;", "1 == 1 implies ".repeat(LONG)),
        numbered(LONG, |i| format!("const _c{i} = _c{};", i + 1)) + &format!("const _c{LONG} = 1;"),
        format!("/* {0} */ // {0}", "é*".repeat(25 * LONG)),
    ] {
        assert_eq!(codes_of(text), [""; 0]);
    }
}

#[test]
fn nesting_up_to_the_limit_compiles() {
    let nest = |open: &str, inner: String, close: &str| {
        format!("{}{inner}{}", open.repeat(limits::NESTING - 1), close.repeat(limits::NESTING - 1))
    };
    let term = nest("hash(", "m".into(), ")");
    let send = format!("let x = {term}; send x when {};", nest("not ", format!("sent {term}"), ""));
    for open in ["choice {", "if m is 1 {", "choice { } or {", "loop {"] {
        assert_eq!(codes_of(agent(format!("recv ?m; {}", nest(open, send.clone(), "}")))), [""; 0]);
    }
}

#[test]
fn what_passes_a_limit_gets_one_error() {
    let doubled = |i| format!("let x{} = (x{i}, x{i});", i + 1);
    let wrapped = |i| format!("let x{} = hash(x{i});", i + 1);
    for text in [
        agent(format!("send {}1{};", "(".repeat(LONG), ")".repeat(LONG))),
        agent(format!("send {}1;", "-".repeat(LONG))),
        agent(format!("send ({}1);", "1, ".repeat(LONG))),
        agent(format!("recv ?i: Int; send {}i;", "i + ".repeat(LONG))),
        agent(format!("send 1 when {}sent 1;", "not ".repeat(LONG))),
        agent("loop {".repeat(LONG)),
        agent(format!("claim {}: reachable;", "1".repeat(LONG))),
        agent(format!("let x0 = 1; {}", numbered(60, doubled))),
        agent(format!("let x0 = 1; {}", numbered(1000, wrapped))),
        agent("for i in 0..9223372036854775807 { }".into()),
        agent("choice i in -9223372036854775807 - 1..9223372036854775807 { }".into()),
        agent("send 1 when forall i in 1..1000000000: sent i;".into()),
        format!("property p: always {}1 == 1;", "forall x: Key: ".repeat(LONG)),
        format!("agent A {{ }} property p: always {}1 == 1;", "A knows ".repeat(LONG)),
        format!("agent W[i in 0..{}] {{ }}", limits::AGENTS),
        " ".repeat(limits::SOURCE_BYTES),
    ] {
        let start: String = text.chars().take(40).collect();
        assert_eq!(codes_of(text), ["limit"], "{start}");
    }
}

#[test]
fn endless_includes_get_one_error() {
    struct Endless;
    impl Loader for Endless {
        fn load(&self, _: &Path) -> io::Result<Vec<u8>> {
            Ok(br#"include "link/next.proto";"#.into())
        }
    }
    let main = br#"protocol P; include "next.proto";"#;
    assert_eq!(
        codes(&resolve(Path::new("main.proto"), main, &Endless, Overrides::default())),
        ["limit"]
    );
}

#[test]
fn many_agents_compile() {
    let indexed = "protocol P; const N = 100000; agent W[i in 1..N] { send W[i % N + 1]; }";
    assert_eq!(compile(indexed).program.unwrap().automata.len(), limits::AGENTS);
    let written = numbered(LONG, |i| format!("message m{i}; agent Ä{i} {{ send m{i}; }} "));
    assert_eq!(codes_of(written), [""; 0]);
}

fn tokens(text: &str) -> Vec<Range<usize>> {
    let mut sources = Sources::default();
    let id = sources.add(Path::new("main.proto"), text.to_owned());
    parse(File { sources: &sources, id }).tokens.iter().map(|token| token.at.range()).collect()
}

#[test]
fn any_one_missing_mark_of_punctuation_gets_one_error() {
    let mut failures = String::new();
    for text in programs(&["tests/cases", "protocols"]) {
        for at in tokens(&text).into_iter().filter(|at| ";,:(){}[]=..".contains(&text[at.clone()]))
        {
            let resolved = compile(&format!("{} {}", &text[..at.start], &text[at.end..]));
            if resolved.diagnostics.len() != 1 {
                failures += &format!("without `{}`:\n{}", &text[at], rendered(&resolved));
            }
        }
    }
    assert!(failures.is_empty(), "{failures}");
}

#[test]
fn a_damaged_program_gets_a_program_or_an_error() {
    let mut texts = programs(&["protocols", "tests/errors"]);
    texts.sort();
    let words: Vec<&str> =
        texts.iter().flat_map(|text| tokens(text).into_iter().map(|at| &text[at])).collect();
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    for _ in 0..2000 {
        let mut text = texts.choose(&mut random).unwrap().clone();
        let mut places: Vec<_> = tokens(&text).choose_multiple(&mut random, 3).cloned().collect();
        places.truncate(random.random_range(1..=3));
        places.sort_by_key(|at| std::cmp::Reverse(at.start));
        for at in places {
            let word =
                if random.random_bool(0.3) { "" } else { words.choose(&mut random).unwrap() };
            text.replace_range(at, word);
        }
        let resolved = compile(&text);
        assert_eq!(resolved.program.is_none(), rendered(&resolved).starts_with("error"), "{text}");
    }
}
