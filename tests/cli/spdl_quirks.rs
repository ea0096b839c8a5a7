//! Rare spellings of Scyther's get its verdicts, or else a warning or a refusal.

use crate::{items, strandc};
use std::process::Command;

/// What `verify` does with a file.
enum Here {
    Agrees,
    /// It gives other verdicts, with these words in a warning.
    Warns(&'static str),
    Refuses(&'static str),
}

use Here::{Agrees, Refuses, Warns};

fn protocol(name: &str, declarations: &str, i: &str, r: &str) -> String {
    format!("protocol {name}(I, R) {{ {declarations} role I {{ {i} }} role R {{ {r} }} }}\n")
}

/// A file in which `I` sends a message and then claims that `n` is secret.
fn sent(declarations: &str, message: &str, r: &str) -> String {
    let i = format!("fresh n: Nonce; send_!1(I, R, {message}); claim(I, Secret, n);");
    declarations.to_owned() + &protocol("p", "", &i, r)
}

/// Each file, with the verdicts of Scyther 1.3 at three runs.
fn cases() -> Vec<(String, &'static str, Here)> {
    let roles = |i: &str, r: &str| protocol("p", "", i, r);
    let leak = "fresh n: Nonce; send_!1(I, R, n);";
    let keeps = protocol("p", "secret s: Nonce;", "send_!1(I, R, I); claim(I, Secret, s);", "");
    let shares = |declarations, i| keeps.clone() + &protocol("q", declarations, i, "");
    let opens = |variables: &str, pattern: &str| {
        format!("var m: Nonce; {variables} recv_!2(I, R, {pattern}); send_!3(R, I, m);")
    };
    let hashes = "fresh n: Nonce; send_!1(I, R, h(n)); claim(I, Secret, n);";
    let twice =
        |second: &str| format!("protocol p(I, R) {{ role I {{ {leak} }} role I {{ {second} }} }}");
    let hash = "hashfunction h;";
    let untyped = "option \"--untyped\"; hashfunction h;";
    let pair = "const f: Function; secret g: Function; inversekeyfunctions(f, g);";
    let receives = "var f: Function; fresh n: Nonce; recv_!2(I, R, {f}k(I, R));
        send_!3(R, I, {n}f(I)); claim(R, Secret, n);";
    let extracts = "var x, f; recv_!1(R, I, {x}f); send_!2(I, R, f);";
    let option = |switches: &str| format!("option \"{switches}\";");
    let echoes =
        |types: &str| format!("var X: {types}; recv_!2(I, R, {{X}}k(I, R)); send_!3(R, I, X);");
    let reaches = "var X: Agent; recv_!2(I, R, {X}k(I, R)); claim(R, Reachable);";
    let own_initiator = |it| sent(&option(it), "{n}k(I, R)", &opens("", "{m}k(R, R)"));
    let own_responder = |it| sent(&option(it), "{n}k(I, I)", &opens("", "{m}k(I, R)"));
    let reflected = |it| sent(&option(it), "{n}k(I, R)", &opens("", "{m}k(R, I)"));
    let filtered = |filter: &str| {
        let i = "claim(I, Running, R, I); send_1(I, R, {I, R}sk(I)); claim(I, Secret, I);";
        let r = "recv_1(I, R, {I, R}sk(I)); claim_c(R, Commit, I, I);";
        option(&format!("--filter={filter}"))
            + &roles(&format!("{leak} claim(I, Secret, n); claim(I, Reachable);"), "")
            + &protocol("q", "", i, r)
    };
    vec![
        // A label that is made up and one that is written are two claims.
        (
            roles(&format!("{leak} claim(I, Secret, n); claim_I1(I, Reachable);"), ""),
            "Fail Ok",
            Agrees,
        ),
        (
            roles(&format!("{leak} claim_I2(I, Secret, n); claim(I, Secret, k(I, R));"), ""),
            "Fail Ok",
            Agrees,
        ),
        // One name is one value.
        (shares("secret s: Nonce;", "send_!1(I, R, s);"), "Fail", Agrees),
        (shares("const s: Nonce;", "send_!1(I, R, I);"), "Fail", Agrees),
        (shares("", "send_s(I, R, s);"), "Fail", Agrees),
        (shares("", "fresh s: Nonce; send_!1(I, R, s);"), "Ok", Agrees),
        (shares("secret s: Data;", "send_!1(I, R, s);"), "Fail", Refuses("types differ")),
        (
            protocol("p", hash, hashes, "") + &protocol("q", hash, "", &opens("", "h(m)")),
            "Fail",
            Agrees,
        ),
        (twice("fresh n: Nonce; claim(I, Secret, n);"), "Fail", Agrees),
        (twice("fresh n: Data; claim(I, Secret, n);"), "Fail", Refuses("types differ")),
        (
            roles("hashfunction h; send_!1(I, R, I); claim(I, Secret, h(I));", ""),
            "Fail",
            Refuses("outside a role"),
        ),
        // Only a call has an inverse.
        (sent("", "{n}{R}pk", ""), "Fail", Agrees),
        (sent("", "{n}{I}sk", ""), "Ok", Agrees),
        (sent(pair, "{n}f(I), {I}g", ""), "Fail", Warns("`{…}g` equals `g(…)`")),
        (
            sent("inversekeyfunctions(pk, pk);", "{n}pk(R)", ""),
            "Fail",
            Refuses("two inverse functions"),
        ),
        // A function is a value.
        (sent("", "{n}k(I, R)", &opens("var f: Function;", "{m}f(I, R)")), "Fail", Agrees),
        (sent("", "{n}k(I, R)", &opens("var f: SessionKey;", "{m}f(I, R)")), "Ok", Agrees),
        (sent(hash, "h(n)", &opens("var t: Ticket;", "t, {m}t")), "Fail", Agrees),
        (sent(untyped, "h(n)", &opens("var t: Nonce;", "t, {m}t")), "Fail", Agrees),
        (roles(&format!("{extracts} claim(I, Secret, k(I, R));"), ""), "Fail", Agrees),
        (
            roles(&format!("{extracts} claim(I, Secret, sk(I));"), ""),
            "Fail",
            Warns("function `sk`"),
        ),
        (
            sent("", "{n}pk(R)", &opens("var f: Function;", "{m}f(R)")),
            "Fail",
            Warns("the variable `f`"),
        ),
        (sent(pair, "{n}f(R)", &opens("var t;", "t, {m}{R}t")), "Fail", Warns("function `f`")),
        (roles("send_!1(I, R, {pk}k(I, R));", receives), "Ok", Warns("function `pk`")),
        // Agreement.
        (
            roles("recv_!1(R, I, R); claim(I, Niagree);", "send_!1(R, I, R);"),
            "Fail",
            Warns("nothing of `R`"),
        ),
        (roles("recv_!1(R, I, R); claim(I, Niagree);", "send_!2(R, I, R);"), "Ok", Agrees),
        (
            roles(
                "recv_!1(R, I, R); recv_2(R, I, I); claim(I, Niagree);",
                "send_!1(R, I, R); send_2(R, I, I);",
            ),
            "Fail",
            Agrees,
        ),
        (
            roles("send_1(I, I, I); recv_1(I, I, I); claim(I, Nisynch);", ""),
            "Fail",
            Warns("to itself"),
        ),
        (roles("send_1(I, I, I); recv_1(I, I, I); claim(I, Niagree);", ""), "Ok", Agrees),
        // Untyped, a variable of type `Agent` takes all but an atom of another type.
        (sent(untyped, "{n}k(I, R)", &echoes("Agent")), "Ok", Agrees),
        (sent(untyped, "{n}k(I, R)", &echoes("Agent, Data")), "Fail", Agrees),
        (sent(untyped, "{n}k(I, R)", &echoes("Agent")).replace(": Nonce", ""), "Fail", Agrees),
        (
            sent(&option("-u --disable-agenttypecheck"), "{n}k(I, R)", &echoes("Agent")),
            "Fail",
            Agrees,
        ),
        (sent(untyped, "{n, I}k(I, R)", reaches), "Ok Ok", Agrees),
        (sent(untyped, "{h(n)}k(I, R)", reaches), "Ok Ok", Agrees),
        (sent(untyped, "{n}k(I, R)", reaches), "Ok Fail", Agrees),
        // Options that leave out runs. Each attack needs an agent who talks to itself, or has both roles.
        (own_initiator("--expert"), "Fail", Agrees),
        (own_initiator("--init-unique"), "Ok", Agrees),
        (own_initiator("--resp-unique"), "Fail", Agrees),
        (own_initiator("--extravert"), "Ok", Agrees),
        (own_responder("--init-unique"), "Fail", Agrees),
        (own_responder("--resp-unique"), "Ok", Agrees),
        (own_responder("--extravert"), "Ok", Agrees),
        (reflected("--extravert"), "Fail", Agrees),
        (reflected("--one-role-per-agent"), "Ok", Agrees),
        (reflected("--role-unique"), "Ok", Warns("`--role-unique` is not imported")),
        (
            sent(&option("--disable-intruder"), "{n}I", ""),
            "Ok",
            Warns("`--disable-intruder` is not imported"),
        ),
        (reflected("--max-length=2"), "Ok", Warns("`--max-length` is not imported")),
        (reflected("--scan-claims"), "Ok", Warns("`--scan-claims` is not imported")),
        (reflected("--max-of-role=0"), "Fail", Agrees),
        (
            option("--check") + &roles("recv_!1(R, I, {I}pk(I));", "send_!2(R, I, R);"),
            "Fail Ok",
            Warns("the attacker may help"),
        ),
        // Options that leave out claims.
        (filtered("p"), "Fail Ok", Agrees),
        (filtered("p,I2"), "Ok", Agrees),
        (filtered("q,c"), "Ok", Agrees),
        // The option removes the file's own claims, and with them `NotEqual`.
        (
            "option \"--auto-claims\";".to_owned()
                + &roles(&format!("claim(I, NotEqual, I, I); {leak}"), "")
                    .replace("role R {  }", ""),
            "Fail Fail Fail Ok Ok",
            Agrees,
        ),
    ]
}

#[test]
fn no_verdict_differs_in_silence() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("case.spdl");
    for (source, theirs, here) in cases() {
        std::fs::write(&file, &source).unwrap();
        let (_, printed) = strandc("verify --runs 3").path(&file).finish();
        if let Refuses(words) = here {
            let is_refused = printed.err.contains("error[not-imported]");
            assert!(is_refused && printed.err.contains(words), "{source}{}", printed.err);
            continue;
        }
        let report = strandc("verify --json --runs 3").path(&file).finish().1.json();
        let ours = items(&report["results"]).iter().map(|it| match it["verdict"].as_str() {
            Some("holds" | "holds-within-bound") => "Ok",
            Some("fails") => "Fail",
            _ => "unknown",
        });
        let ours = ours.collect::<Vec<_>>().join(" ");
        let is_warned = printed.err.contains("warning[not-imported]");
        if let Warns(words) = here {
            assert!(is_warned && printed.err.contains(words), "{source}{}", printed.err);
            assert_ne!(ours, theirs, "{source}");
        } else {
            assert_eq!((&*ours, is_warned), (theirs, false), "{source}{}", printed.err);
        }
    }
}

#[test]
#[ignore = "needs STRANDC_SCYTHER"]
fn the_peer_gives_the_recorded_verdicts() {
    let scyther = std::env::var_os("STRANDC_SCYTHER").expect("STRANDC_SCYTHER names Scyther");
    let folder = tempfile::tempdir().unwrap();
    for (source, recorded, _) in cases() {
        std::fs::write(folder.path().join("case.spdl"), &source).unwrap();
        let mut command = Command::new(&scyther);
        command.current_dir(&folder).args(["--plain", "--max-runs=3", "case.spdl"]);
        let report = String::from_utf8(command.output().unwrap().stdout).unwrap();
        let verdicts: Vec<&str> = report.lines().filter_map(|it| it.split('\t').nth(4)).collect();
        assert_eq!(verdicts.join(" "), recorded, "{source}");
    }
}
