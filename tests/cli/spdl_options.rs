//! Scyther's options, in a file and on our command line. `spdl_quirks.rs` compares their verdicts.

use super::*;

/// The name and verdict of each claim.
fn verdicts(mut call: Call) -> Vec<String> {
    let report = call.finish().1.json();
    let text = |it: &Value| it.as_str().unwrap().to_owned();
    items(&report["results"])
        .iter()
        .map(|it| text(&it["name"]) + " " + &text(&it["verdict"]))
        .collect()
}

fn with_option(switches: &str) -> Call {
    let protocol = "protocol p(I, R) { role I { send_!1(I, R, I); claim(I, Alive); } }";
    strandc("import -").stdin(format!("option \"{switches}\";\n{protocol}"))
}

#[test]
fn an_output_says_that_it_lacks_the_bound_of_the_file() {
    let file = "tests/foreign/max-runs.spdl";
    for command in ["import", "compile", "compile --emit spdl"] {
        strandc(command).path(file).exits(0).says("verify with `--runs 7`").says("spdl:1:8");
    }
    assert!(strandc("import").path(file).exits(0).out.contains("`--runs 7`"));
    assert_eq!(strandc("check").path(file).exits(0).err, "");
}

#[test]
fn a_bound_is_read_as_scyther_reads_it() {
    for switches in ["-r8", "-r 8", "--max-runs 8", "--max-runs=010", "-r0x8", "--unbounded -r8"] {
        with_option(switches).exits(0).says("`--runs 8`");
    }
    for switches in ["--unbounded", "-r3 --max-runs=0"] {
        with_option(switches).exits(0).says("raise `--runs` until");
    }
    with_option("--max-runs=many").exits(1).says("cannot be `many`");
}

#[test]
fn only_an_option_that_changes_no_verdict_gets_a_mere_note() {
    for switches in ["--dot-output", "--heuristic=1", "-A", "--prune=1"] {
        assert!(!with_option(switches).exits(0).says("note[").err.contains("warning"));
    }
    for switches in ["--chosen-name", "--intruder-actions=1", "--agent-unfold=1", "--max-of-role=1"]
    {
        with_option(switches).exits(0).says("warning[not-imported]").says("is not imported");
    }
    with_option("--filter=p,other").exits(0).says("matches no claim");
}

#[test]
fn a_restriction_that_is_followed_only_in_part_gets_a_warning() {
    let named = "option \"--one-role-per-agent\"; const S: Agent;
        protocol p(I, R) { role I { send_!1(I, R, S); } }";
    strandc("import -").stdin(named).exits(0).says("not imported for `S`");
    let many = "option \"--extravert\";
        protocol p(A, B, C, D, E, F, G, H, I, J, K) { role I { send_!1(I, A, I); } }";
    strandc("import -").stdin(many).exits(0).says("more than 10 roles");
    assert_eq!(strandc("import -").stdin(many.replace(", K", "")).exits(0).err, "");
}

#[test]
fn the_untyped_flag_means_what_the_option_does() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("case.spdl");
    let source = read("tests/foreign/untyped-agent.spdl");
    let typed = source.replace("option \"--untyped\";", "");
    // The verdicts are those of Scyther 1.3.
    for (source, flag, verdict) in [
        (source.clone(), "", "p.I.i1 holds"),
        (typed.clone(), "--untyped", "p.I.i1 holds"),
        (typed.replace("Agent", "Data"), "", "p.I.i1 holds"),
        (typed.replace("Agent", "Data"), "--untyped", "p.I.i1 fails"),
    ] {
        std::fs::write(&file, &source).unwrap();
        assert_eq!(verdicts(strandc(&format!("verify --json {flag}")).path(&file)), [verdict]);
    }
    let ours = strandc("import -").stdin(typed).exits(0).out;
    assert_eq!(verdicts(strandc("verify --json --untyped -").stdin(ours)), ["p.I.i1 fails"]);
}

#[test]
fn automatic_claims_replace_those_of_a_scyther_file() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("case.spdl");
    let source = "protocol p(I, R) {
        role I { fresh n: Nonce; send_1(I, R, {n}pk(R)); claim_own(I, Reachable); }
        role R { var m: Nonce; recv_1(I, R, {m}pk(R)); } }";
    std::fs::write(&file, source).unwrap();
    // What `scyther --auto-claims` reports.
    let theirs = "p.I.I1 holds, p.I.I2 fails, p.I.I3 fails, p.I.I4 holds, p.I.I5 holds, \
                  p.R.R1 fails, p.R.R2 fails, p.R.R3 fails, p.R.R4 fails, p.R.R5 fails";
    assert_eq!(verdicts(strandc("verify --json --auto-claims").path(&file)).join(", "), theirs);
    let text = strandc("import --auto-claims -").stdin(source).exits(0).out;
    assert!(text.contains("claim R5: synch;") && !text.contains("own"), "{text}");
    for command in ["check", "run", "draw", "compile"] {
        strandc(&format!("{command} --auto-claims")).path(&file).exits(0);
    }
}

#[test]
fn automatic_claims_are_wrong_usage_for_other_files() {
    for command in ["check", "verify", "run", "draw", "import"] {
        let call = strandc(&format!("{command} --auto-claims tests/cpsa/cheq.scm"));
        call.exits(2).says("only for Scyther's `.spdl` files");
    }
    strandc("verify --auto-claims protocols/choice.proto").exits(2).says("`--auto-claims`");
}
