//! `fmt` keeps every token and comment, is idempotent and leaves the IR as it was, whatever stands
//! between the tokens.

use crate::binary::strandc;
use crate::feature::Feature;
use crate::sample::for_programs;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;
use std::path::PathBuf;
use walkdir::WalkDir;

const SPACES: &[&str] = &["", "", " ", " ", "  ", "\t", "\n", "\n", "\n\n", "\n \n\n  ", "\r\n"];

#[test]
fn random_programs_lose_nothing() {
    let sample = for_programs(Feature::ALL, 100, |case| {
        let scrambled = scramble(case.source, case.seed);
        let formatted = assert_faithful(&scrambled);
        assert_eq!(ir(&formatted), Some(ir(case.source).expect("the program compiles")));
        if pieces(&formatted).iter().filter(|it| is_comment(it)).count() >= 10 {
            case.label("many comments");
        }
    });
    sample.expect("many comments", 30);
}

/// These have the roles, claims and properties that the generator lacks.
#[test]
fn the_programs_of_the_repository_lose_nothing() {
    let rounds = std::env::var("STRANDC_RANDOM_CASES").map_or(4, |it| it.parse().unwrap());
    let mut compiled = 0;
    for path in repository() {
        println!("{}", path.display());
        let source = String::from_utf8_lossy(&std::fs::read(&path).unwrap()).into_owned();
        if !strandc(&["fmt", "-"], &source).status.success() {
            let errors = String::from_utf8(strandc(&["check", "-"], &source).stderr).unwrap();
            let codes = ["error[syntax]", "error[protobuf]", "error[limit]", "error[encoding]"];
            assert!(codes.iter().any(|code| errors.contains(code)), "only `fmt` refuses it");
            continue;
        }
        let mut formatted = assert_faithful(&source);
        for seed in 0..rounds {
            formatted = assert_faithful(&scramble(&source, seed));
        }
        let before = ir(&source);
        compiled += usize::from(before.is_some());
        assert_eq!(ir(&formatted), before);
    }
    assert!(compiled >= 30, "only {compiled} programs compiled");
}

/// Formats `source`, and checks all that needs no compiler.
fn assert_faithful(source: &str) -> String {
    let formatted = format(source);
    assert_eq!(pieces(&formatted), pieces(source), "from\n{source}\nto\n{formatted}");
    let again = format(&formatted);
    assert!(again == formatted, "from\n{source}\nto\n{formatted}\nand then to\n{again}");
    let padded = |text: &str| text.lines().any(|line| line.ends_with([' ', '\t']));
    let in_comment = pieces(source).into_iter().any(padded);
    assert!(in_comment || !padded(&formatted), "a line ends in a blank:\n{formatted}");
    formatted
}

fn format(source: &str) -> String {
    let output = strandc(&["fmt", "-"], source);
    assert!(output.status.success(), "{source}\n{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// The IR without positions, if the program has no error.
fn ir(source: &str) -> Option<Value> {
    fn strip(value: &mut Value) {
        match value {
            Value::Array(items) => items.iter_mut().for_each(strip),
            Value::Object(fields) => {
                fields.remove("span");
                fields.values_mut().for_each(strip);
            }
            _ => {}
        }
    }
    let output = strandc(&["compile", "-", "--form", "system", "--budget", "0"], source);
    output.status.success().then(|| {
        let mut ir = serde_json::from_slice(&output.stdout).unwrap();
        strip(&mut ir);
        ir
    })
}

/// The same tokens and comments, with random white space and new comments around each.
fn scramble(source: &str, seed: u64) -> String {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let density = [0.02, 0.1, 0.3, 0.6][(seed % 4) as usize];
    let spaces = if random.random_bool(0.3) { &SPACES[..6] } else { SPACES };
    let mut text = String::new();
    for piece in pieces(source).into_iter().chain([""]) {
        text += spaces.choose(&mut random).unwrap();
        while random.random_bool(density) {
            let words = format!("{} é; }} {}", text.len(), "x".repeat(random.random_range(0..40)));
            let comment = match random.random_range(0..6) {
                0 => format!("// {words} /*"),
                1 => format!("/* {words}\n\n // */"),
                2 => "/**/".to_owned(),
                _ => format!("/* {words} */"),
            };
            append(&mut text, &comment);
            text += spaces.choose(&mut random).unwrap();
        }
        append(&mut text, piece);
    }
    text
}

/// Adds a piece so that it runs together with nothing.
fn append(text: &mut String, piece: &str) {
    if text.ends_with('/') || (text.ends_with(is_letter) && piece.starts_with(is_letter)) {
        text.push(' ');
    }
    *text += piece;
    if piece.starts_with("//") {
        text.push('\n');
    }
}

/// The tokens and comments of a program, found without the compiler's lexer.
fn pieces(source: &str) -> Vec<&str> {
    let mut pieces = Vec::new();
    let mut rest = source;
    loop {
        rest = rest.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
        let Some(first) = rest.chars().next() else { return pieces };
        let length = match rest.get(..2) {
            Some("//") => rest.find(['\r', '\n']).unwrap_or(rest.len()),
            Some("/*") => rest[2..].find("*/").unwrap() + 4,
            Some(".." | "==" | "!=" | "<=" | ">=") => 2,
            _ if first == '"' => {
                let mut is_escaped = false;
                let is_end = |c: char| {
                    let is_end = c == '"' && !is_escaped;
                    is_escaped = c == '\\' && !is_escaped;
                    is_end
                };
                rest[1..].find(is_end).unwrap() + 2
            }
            _ if is_letter(first) => rest.find(|c| !is_letter(c)).unwrap_or(rest.len()),
            _ => first.len_utf8(),
        };
        pieces.push(rest[..length].trim_end());
        rest = &rest[length..];
    }
}

fn is_letter(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn is_comment(piece: &str) -> bool {
    piece.starts_with("//") || piece.starts_with("/*")
}

fn repository() -> impl Iterator<Item = PathBuf> {
    let entries = WalkDir::new(env!("CARGO_MANIFEST_DIR")).sort_by_file_name().into_iter();
    let ours = entries.filter_entry(|entry| {
        let name = entry.file_name().to_string_lossy();
        entry.depth() == 0
            || !(name.starts_with('.') || ["target", "node_modules", "fuzz"].contains(&&*name))
    });
    let paths = ours.map(|entry| entry.unwrap().into_path());
    paths.filter(|path| path.extension().is_some_and(|it| it == "proto" || it == "strand"))
}
