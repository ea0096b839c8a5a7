//! An attack as `verify` tells it, `run` replays it and `draw` draws it.

use super::*;

const LOWE: &str = "protocols/needham-schroeder.proto";

/// The lines of the story of a claim, without their places and with single spaces.
fn story(call: Call, status: i32) -> Vec<String> {
    let out = call.exits(status).out;
    let lines = out.lines().filter(|line| line.starts_with("      "));
    let lines = lines.map(|line| line.split("  line ").next().unwrap());
    lines.map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
}

fn story_of(declarations: &str) -> Vec<String> {
    story(strandc("verify -").stdin(format!("protocol P; attacker Eve; {declarations}")), 1)
}

/// Replays and draws each run that `verify` gives for a file, and counts those of failures.
fn follow_runs(file: &Path, options: &str) -> usize {
    let saved = strandc(&format!("verify --json {options}")).path(file).finish().1;
    let (line, mut failures) = (saved.json(), 0);
    for result in items(&line["results"]).iter().filter(|it| !it["run"].is_null()) {
        let name = result["name"].as_str().unwrap();
        let call = |command| {
            strandc(&format!("{command} --replay - --property {name}"))
                .path(file)
                .stdin(&*saved.out)
        };
        assert_eq!(call("run --json").exits(0).json()["run"], result["run"], "{name}");
        let picture = call("draw").exits(0).out;
        roxmltree::Document::parse(&picture).unwrap();
        assert_eq!(picture.contains("The claim is false"), result["flaw"].is_string(), "{name}");
        same_numbers(file, (name, options), result, &call("run").exits(0).out, &picture);
        failures += usize::from(result["verdict"] == "fails");
    }
    failures
}

/// A number stands for one event of the run: in the terminal, the JSON, the replay and the picture.
fn same_numbers(
    file: &Path,
    (name, options): (&str, &str),
    result: &Value,
    replay: &str,
    picture: &str,
) {
    let numbered = |text: &str| -> Vec<(usize, String)> {
        let lines = text.lines().filter_map(|line| line.trim_start().split_once(". "));
        lines.filter_map(|(number, rest)| Some((number.parse().ok()?, rest.to_owned()))).collect()
    };
    let events = items(&result["run"]);
    let story = strandc(&format!("verify {options} --property {name}")).path(file).finish().1.out;
    assert_eq!(numbered(replay).len(), events.len(), "{replay}");
    for (number, line) in numbered(&story).into_iter().chain(numbered(replay)) {
        let (agent, event) = (&events[number - 1]["agent"], &events[number - 1]["event"]);
        let verbs = match event.as_str().unwrap().starts_with('+') {
            true => &["sends", "builds"][..],
            false => &["receives", "opens", "reads"],
        };
        let words: Vec<&str> =
            line.split_whitespace().skip_while(|it| it.starts_with('#')).collect();
        assert!(agent == words[0] && verbs.contains(&words[1]), "{name}: {number}. {line}");
    }
    let steps = items(&result["steps"]).iter().filter(|it| !it["number"].is_null());
    for (position, step) in steps.enumerate() {
        assert!(step["number"] == position + 1 && step["event"] == events[position]["event"]);
    }
    let has_label = |number: usize| picture.contains(&format!(">{number}. "));
    assert!((1..=events.len()).all(has_label) && !has_label(events.len() + 1), "{name}");
}

/// Steps 1 to 10 are the six messages of Lowe's paper.
#[test]
fn lowes_attack_reads_as_a_story() {
    assert_eq!(
        story(strandc(&format!("verify {LOWE} --property responder_secret")), 0),
        [
            "#1 Party[1] plays Initiator(Party[1], Eve)",
            "#2 Party[2] plays Responder(Party[2])",
            "1. #1 Party[1] sends aenc((Party[1], na#1), pk(Eve))",
            "2. Eve opens it with sk(Eve) and learns na#1",
            "3. Eve builds aenc((Party[1], na#1), pk(Party[2]))",
            "4. #2 Party[2] receives it",
            "5. #2 Party[2] sends aenc((na#1, nb#2), pk(Party[1]))",
            "6. #1 Party[1] receives it",
            "7. #1 Party[1] sends aenc(nb#2, pk(Eve))",
            "8. Eve opens it with sk(Eve) and learns nb#2",
            "9. Eve builds aenc(nb#2, pk(Party[2]))",
            "10. #2 Party[2] receives it",
            "#2 Party[2] claims that nb#2 is secret",
            "But Eve knows nb#2.",
        ]
    );
}

#[test]
fn a_story_says_which_values_are_made_up() {
    assert_eq!(
        story_of(r#"agent A { recv (?n: Nonce, ?q: Key, "a#1"); claim c: secret n; }"#),
        [
            r#"1. Eve builds (Nonce#1, Key#1, "a#1")"#,
            r#"2. #1 A receives (Nonce#1, Key#1, "a#1")"#,
            "#1 A claims that Nonce#1 is secret",
            "But Eve knows Nonce#1.",
            "where Nonce#1 and Key#1 are values that no session has made",
        ]
    );
}

#[test]
fn a_part_that_the_attacker_passes_on_is_named() {
    let story = story_of(
        "agent A { fresh n: Nonce; send (1, senc((n, n), k(A, B))); }
         agent B { recv senc(?m, k(A, B)); send m; claim c: secret m; }",
    );
    assert_eq!(story[1], "2. Eve reads it and learns senc((n#1, n#1), k(A, B))");
    assert_eq!(story[2], "3. Eve sends senc((n#1, n#1), k(A, B))");
}

#[test]
fn json_has_the_sessions_the_deductions_and_the_flaw() {
    let line =
        strandc(&format!("verify {LOWE} --json --property responder_secret")).exits(0).json();
    let result = &line["results"][0];
    let roles: Vec<_> = items(&result["sessions"]).iter().map(|it| &it["role"]).collect();
    assert_eq!(roles, ["Initiator(Party[1], Eve)", "Responder(Party[2])"]);
    assert_eq!(result["flaw"], "Eve knows nb#2");
    let steps = items(&result["steps"]);
    let opening = &steps.iter().rfind(|it| !it["opens"].is_null()).unwrap()["opens"];
    assert_eq!(opening["key"], "sk(Eve)");
    assert_eq!(result["sessions"][1]["fresh"][opening["learns"][0].as_str().unwrap()], "nb#2");
    let claim = steps.iter().find(|it| !it["claim"].is_null()).unwrap();
    assert_eq!((&claim["session"], &claim["line"]), (&2.into(), &18.into()));
    let events: Vec<_> = steps.iter().map(|it| &it["event"]).filter(|it| !it.is_null()).collect();
    assert_eq!(events, Vec::from_iter(items(&result["run"]).iter().map(|it| &it["event"])));
}

#[test]
fn a_replay_and_a_picture_use_the_names_of_the_story() {
    let saved = strandc(&format!("verify {LOWE} --json")).exits(0).out;
    let call = |line: String| strandc(&format!("{line} --replay -")).stdin(&*saved);
    let replay = call(format!("run {LOWE}")).exits(0).out;
    assert!(replay.contains("7. #1 Party[1] sends aenc(nb#2, pk(Eve))"), "{replay}");
    let picture = call(format!("draw {LOWE} --property responder_agrees")).exits(0).out;
    for text in ["responder_agrees fails", "#2 Party[2]", "learns nb#2 with sk(Eve)"] {
        assert!(picture.contains(text), "{text}");
    }
    call("run protocols/needham-schroeder-lowe.proto".into()).exits(1).says("step 5 (#2 Party[2]");
    call(format!("run {LOWE} --property initiator_secret")).exits(1).says("`holds`, and no run");
}

#[test]
fn each_attack_on_the_library_is_replayed_and_drawn() {
    for path in files("protocols", ".proto").iter().filter(|it| library::has_attacker(it)) {
        let expected =
            read(path).lines().filter(|it| it.trim().starts_with("expect fails")).count();
        if expected > 0 {
            assert_eq!(follow_runs(Path::new(path), "--runs 3"), expected, "{path}");
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn each_attack_on_the_corpus_is_replayed_and_drawn() {
    let folder = Path::new(&std::env::var_os("STRANDC_CORPUS").unwrap()).join("spdl");
    let table = read(folder.join("expected.tsv"));
    let mut failures = std::collections::BTreeMap::<&str, usize>::new();
    for row in table.lines().map(|line| line.split('\t').collect::<Vec<_>>()) {
        if let [file, "3", _, _, "Fail", ..] = row[..] {
            *failures.entry(file).or_default() += 1;
        }
    }
    assert!(!failures.is_empty());
    for (file, expected) in failures {
        assert_eq!(follow_runs(&folder.join(file), "--runs 3"), expected, "{file}");
    }
}

const SIGNED: &str = "protocol P; message hello; attacker Eve;
    role I(a: Agent, b: Agent) { send (hello, a, sign(b, sk(a))); }
    role R(b: Agent) { recv (hello, ?a: Agent, sign(b, sk(a))); claim c: agree with I(a, b); }
    agent Party[*] { replicated run I(self, _); replicated run R(self); }";

#[test]
fn an_attack_does_not_replay_where_its_session_would_refuse_the_message() {
    let folder = tempfile::tempdir().unwrap();
    let [good, bad] = ["good.proto", "bad.proto"].map(|name| folder.path().join(name));
    std::fs::write(&good, SIGNED).unwrap();
    std::fs::write(&bad, SIGNED.replace("Agent, sign(b, sk(a)))", "Agent, _)")).unwrap();
    let other = "protocols/needham-schroeder.proto";
    let attacks = strandc(&format!("verify --json {other}")).path(&bad).exits(1).out;
    strandc("run --replay -").path(&bad).stdin(&*attacks).exits(0);
    let attack = attacks.lines().nth(1).unwrap();
    strandc("run --replay -")
        .path(&good)
        .stdin(attack)
        .exits(1)
        .says("no thread of that agent waits");
    let picture = |path| strandc("draw --replay -").path(path).stdin(attack).exits(0).out;
    assert!(picture(&bad).contains("claim is false") && !picture(&good).contains("claim is false"));
}

#[test]
fn a_proof_comes_with_the_slips_that_it_may_rest_on() {
    assert_eq!(strandc("verify -").stdin(SIGNED).exits(0).err, "");
    let swapped = SIGNED.replace("I(self, _)", "I(_, self)");
    strandc("verify -").stdin(swapped).exits(0).says("warning[missing-key]");
    let out = strandc("verify -").stdin(SIGNED.replace("attacker Eve;", "")).exits(0).out;
    assert!(out.starts_with("<stdin>: P, without an attacker\n"), "{out}");
}

#[test]
fn a_label_alone_leads_to_its_claim() {
    for name in ["i1", "stuck,i1"] {
        let line = format!("verify docs/attacker/stuck.spdl --max-runs 2 --property {name}");
        strandc(&line).exits(2).says("did you mean `stuck.I.i1`?");
    }
}

#[test]
fn the_repair_in_the_tutorial_works() {
    let signed = read("docs/tutorial/coupon.proto")
        .replace("aenc(code,", "aenc(sign(code, sk(Shop)),")
        .replace("?code: Nonce", "sign(?code: Nonce, sk(Shop))");
    assert!(strandc("verify -").stdin(signed).exits(0).out.ends_with("  2 as expected.\n"));
}

#[test]
fn a_refused_attack_has_the_lines_of_the_repair_and_the_names_of_the_story() {
    let attacks = strandc("verify --json protocols/needham-schroeder.proto").exits(0).out;
    let repaired = "protocols/needham-schroeder-lowe.proto";
    let call = |command| strandc(&format!("{command} {repaired} --replay -")).stdin(&*attacks);
    call("run").exits(1).says("can send only `aenc((na#1, nb#2, Party[2]), pk(Party[1]))`");
    let receive =
        read(repaired).lines().position(|it| it.contains("recv aenc((?a: Agent")).unwrap();
    let picture = call("draw").exits(0).out;
    assert!(picture.contains(&format!("pk(Party[2]))  line {}", receive + 1)), "{picture}");
}
