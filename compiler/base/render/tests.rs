use super::*;
use crate::base::diagnostic::Code;
use std::path::Path;
use strandc_runtime::Step;
use strandc_runtime::ir::Span;

fn sources(text: &str) -> Sources {
    let mut sources = Sources::default();
    sources.add(Path::new("a.proto"), text.to_owned());
    sources
}

fn span(line: u32, column: u32, length: u32) -> Span {
    Span { file: 0, line, column, end_line: line, end_column: column + length }
}

fn step(agent: &str, event: &str, span: Option<Span>) -> WitnessStep {
    WitnessStep { step: Step { agent: agent.into(), event: event.parse().unwrap() }, span }
}

fn example() -> Diagnostic {
    let mut diagnostic = Diagnostic::warning(Code::Choice, "one send withdraws another")
        .at(span(5, 1, 6), "withdrawn")
        .at(span(1, 1, 6), "by this")
        .note("a note")
        .help("some help");
    diagnostic.witness = vec![
        step("Two", "+u", Some(span(1, 1, 6))),
        step("One", "-u", None),
        step("Two", "+x", Some(span(5, 1, 6))),
    ];
    diagnostic
}

#[test]
fn labels_come_before_the_witness_the_notes_and_the_help() {
    insta::assert_snapshot!(render(&example(), &sources("send u;\r\r\r\rsend x;"), false), @"
    warning[choice]: one send withdraws another
      ┌─ a.proto:5:1
      │
    1 │ send u;
      │ ------ by this
      ·
    5 │ send x;
      │ ^^^^^^ withdrawn
      │
      = witness:
          1. Two sends u      (line 1)
          2. One receives u
          3. Two sends x      (line 5)   <- impossible in the program
      = a note
      = help: some help
    ");
}

#[test]
fn a_place_without_source_is_named() {
    insta::assert_snapshot!(render(&example(), &Sources::default(), false), @"
    warning[choice]: one send withdraws another
     = at line 5, column 1: withdrawn
     = at line 1, column 1: by this
     = witness:
         1. Two sends u      (line 1)
         2. One receives u
         3. Two sends x      (line 5)   <- impossible in the program
     = a note
     = help: some help
    ");
}

#[test]
fn a_long_witness_keeps_its_start_and_its_end() {
    let mut diagnostic = Diagnostic::warning(Code::Choice, "long");
    diagnostic.witness = (1..=100).map(|n| step("A", &format!("+{n}"), None)).collect();
    let text = render(&diagnostic, &Sources::default(), false);
    let lines: Vec<&str> = text.trim_end().lines().skip(2).map(str::trim).collect();
    assert_eq!(lines.len(), STEPS);
    assert_eq!(lines[11..14], ["12. A sends 12", "…  (77 more steps)", "90. A sends 90"]);
    assert_eq!(lines[23], "100. A sends 100   <- impossible in the program");
}

#[test]
fn a_huge_line_is_cut_around_its_labels() {
    let text = format!("{0}here{0}there{0}", "é\x1b ".repeat(10_000));
    let diagnostic = Diagnostic::error(Code::Syntax, "huge")
        .at(span(1, 60_005, 5), "second")
        .at(span(1, 30_001, 4), "first");
    let text = render(&diagnostic, &sources(&text), false);
    let line = text.lines().find(|line| line.starts_with('1')).unwrap();
    assert!(
        line.contains("here") && line.contains("there") && line.chars().count() < 120,
        "{line}"
    );
    assert!(text.contains("a.proto:1:60005") && !text.contains('\x1b'), "{text}");
}

#[test]
fn colour_is_used_only_when_asked_for() {
    let coloured = |colour| render(&example(), &Sources::default(), colour).contains('\x1b');
    assert_eq!((coloured(true), coloured(false)), (true, false));
}
