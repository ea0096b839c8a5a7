//! `--untyped`.

use super::*;

/// The verdicts of a program that is typed, and that is not, as source and as IR.
#[track_caller]
fn verdicts(source: &str) -> [Vec<String>; 2] {
    let of = |text: &str, option: &str| -> Vec<String> {
        let line = strandc(&format!("verify --json - {option}")).stdin(text).finish().1.json();
        items(&line["results"]).iter().map(|it| it["verdict"].as_str().unwrap().into()).collect()
    };
    let untyped = of(source, "--untyped");
    let ir = strandc("compile - --form system").stdin(source).exits(0).out;
    assert_eq!(of(&ir, "--untyped"), untyped);
    [of(source, ""), untyped]
}

const FORWARDER: &str = "protocol P; type Colour; message red: Colour, ask(Msg), got(Colour), late;
    agent A { send ask((1, 2)); }
    agent B { recv ask(?c: Colour); send got(c); send late unless sent got(_); }";

#[test]
fn patterns_of_threads_guards_and_properties_take_any_message() {
    let properties = "property wildcard: never B sent got(_);
        property named: never exists c: Colour: B sent got(c);
        property premise: always forall c: Colour: B sent got(c) implies c == red;
        property guarded: never B sent late;";
    let [typed, untyped] = verdicts(&format!("{FORWARDER} {properties}"));
    assert_eq!(typed, ["holds"; 4]);
    assert_eq!(untyped, ["fails", "fails", "fails", "holds"]);
}

#[test]
fn what_is_picked_or_listed_keeps_its_type() {
    let source = "protocol P; type Colour; message red: Colour, ask(Msg), got(Msg), picked(Msg);
        agent A { send ask((1, 2)); }
        agent B {
            choice { recv ask(?c: Colour); } or { any c: Colour; send picked(c); }
            send got(c);
        }
        property typed: never B sent picked(_) and not B sent picked(red);
        property listed: possibly forall c: Colour: B sent got(c);
        property flawed: never B sent got((1, 2));";
    assert_eq!(verdicts(source), [["holds", "holds", "holds"], ["holds", "holds", "fails"]]);
}

#[test]
fn a_claim_trusts_the_agents_of_its_own_round_and_those_before_the_loop() {
    let leak = "recv ?a: Agent; send aenc(s, pk(a));";
    let claim = "claim c: secret s;";
    for (statements, is_secret) in [
        (format!("fresh s: Nonce; loop {{ choice {{ {leak} }} or {{ break; }} }} {claim}"), false),
        (format!("fresh s: Nonce; loop {{ choice {{ {leak} }} or {{ }} {claim} }}"), false),
        (format!("loop {{ fresh s: Nonce; choice {{ {leak} }} or {{ }} {claim} }}"), true),
        (format!("fresh s: Nonce; choice {{ {leak} }} or {{ }} loop {{ recv 1; {claim} }}"), true),
    ] {
        let source = format!("protocol P; attacker Eve; agent A {{ {statements} }}");
        for found in verdicts(&source).concat() {
            assert!(found.starts_with(if is_secret { "holds" } else { "fails" }), "{source}");
        }
    }
}

#[test]
fn strands_are_refused() {
    let ir = strandc("compile -").stdin(FORWARDER).exits(0).out;
    strandc("verify - --untyped").stdin(ir).exits(1).says("cannot be used on strands");
}

#[test]
fn compiled_automata_get_a_warning() {
    let ir = strandc("compile - --form system").stdin(FORWARDER).exits(0).out;
    strandc("run - --untyped").stdin(&*ir).exits(0).says("may miss runs");
    assert_eq!(strandc("run -").stdin(ir).exits(0).err, "");
}

#[test]
fn no_test_is_folded_by_its_types() {
    let source =
        "protocol P; message ok; agent A { let ?m: Msg = (1, 2); let ?_n: Nonce = m; send ok; }";
    let count = |option| {
        let line = format!("states - --events 1 --json {option}");
        items(&strandc(&line).stdin(source).exits(0).json()["states"]).len()
    };
    assert_eq!([count(""), count("--untyped")], [1, 2]);
}

#[test]
fn a_type_flaw_replays_and_is_drawn_only_without_types() {
    let folder = tempfile::tempdir().unwrap();
    let (file, run) = (folder.path().join("p.proto"), folder.path().join("run.json"));
    std::fs::write(&file, format!("{FORWARDER} property p: never B sent got(_);")).unwrap();
    std::fs::write(&run, strandc("verify --untyped --json").path(&file).exits(1).out).unwrap();
    let replay = |command: &str| strandc(&format!("{command} --replay")).path(&run).path(&file);
    replay("run").exits(1).says("is impossible");
    replay("run --untyped").exits(0);
    assert_ne!(replay("draw --untyped").exits(0).out, replay("draw").exits(0).out);
}
