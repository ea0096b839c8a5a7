//! An export keeps the attacks on its source, or warns. In each program the attack is on the
//! claim `c`, and each role of `P[*]` is replicated.

use super::*;

/// Declarations, the runs of `P[*]`, and words of the export that keep the attack.
type Case = (&'static str, &'static str, &'static str);

const FOR_SCYTHER: &[Case] = &[
    // A leak after the claim, also to an agent that is bound later, and halfway to the end.
    ("role R() { fresh n: Nonce; send hash(n); claim c: secret n; send n; }", "R()", "claim_c-later"),
    ("role R() { fresh n: Nonce; send hash(n); claim c: secret n; recv ?b: Agent; send aenc(n, pk(b)); }", "R()", "var b: Agent"),
    ("role R() { fresh n: Nonce; fresh m: Key; send senc(n, m); claim c: secret n; send m; recv sk(self); send 1; }", "R()", "claim_c-later-2"),
    // The claim does not trust a name of a constant, which the agreement keeps as a variable.
    ("role I(a: Agent) { fresh n: Nonce; let b = Eve; send aenc(n, pk(b)); claim c: secret n; }
      role R(a: Agent, b: Agent) { recv mac(b); claim d: agree with I(a) on b; }", "I(self) R(_,self)", "{n}pk(Eve)"),
    // Eve's keys.
    ("role R() { fresh n: Nonce; send senc(n, k(Eve, Eve)); claim c: secret n; }", "R()", "compromised k(Eve, Eve)"),
    ("agent B {} attacker knows senc(s, k(B, Eve)); role R() { send 1; claim c: secret s; }", "R()", "k(B, Eve), k(Eve, B)"),
    // A typed variable takes a compound value.
    ("agent A { send mac(pk(A)); } role R() { recv mac(?x: Key); send s; claim c: secret s; }", "R()", "x: Ticket"),
    ("role R() { recv ?x: Key; let pk(?b) = x; send aenc(s, x); claim c trusting self: secret s; }", "R()", "x: Ticket"),
    ("function kdf(Msg): Key; role R() { recv ?x: Key; let kdf(?y) = x; send s; claim c: secret s; }", "R()", "x: Ticket"),
    ("type T; private function g(Int): T; attacker knows mac(g(1)); role R() { recv mac(?x: T); send s; claim c: secret s; }", "R()", "x: Ticket"),
    ("function kdf(Msg): Key; role Q() { fresh n: Nonce; let y = kdf(n); send mac(y); } role R() { recv mac(?x: Key); send s; claim c: secret s; }", "Q() R()", "x: Ticket"),
    ("agent A { send aenc(s, pk(A)); } role R() { recv ?x: Key; recv aenc(s, x); claim c: secret 1; }", "R()", "x: Ticket"),
    // The data of an agreement are swapped, or differ by the round.
    ("role I(a: Agent, b: Agent) { fresh x: Nonce; fresh y: Nonce; send sign((b, x, y), sk(a)); }
      role R(a: Agent, b: Agent) { recv sign((b, ?y: Nonce, ?x: Nonce), sk(a)); claim c: agree with I(a, b) on x, y; }", "I(self,_) R(_,self)", "tuple(for-c, I, R, x, y)"),
    ("protocol p(I, R) { role I { fresh x: Nonce; fresh y: Nonce; claim r: running R on x, y; send sign((R, x, y), sk(I)); }
      role R { recv sign((R, ?y: Nonce, ?x: Nonce), sk(I)); claim c: commit I on x, y; } }", "p.I(self,_) p.R(_,self)", "Commit, I, tuple(x, y)"),
    ("role I(a: Agent, b: Agent) { let x = 1; send sign(b, sk(a)); }
      role R(a: Agent, b: Agent) { recv sign(b, sk(a)); for i in 1..2 { let x = 3 - i; claim c: agree with I(a, b) on x; } }", "I(self,_) R(_,self)", "int2"),
];

const FOR_CPSA: &[Case] = &[
    // The rule of an `else` would refute the other branch, or the listener.
    (r#"role R() { fresh n: Nonce; recv ?x; if x is "a" { send (n, "ok"); claim c: secret n; } else { fresh m: Nonce; send (m, "ok"); } }"#, "R()", "more runs: R1."),
    ("role R() { fresh n: Nonce; recv ?x: Nonce; if x is n { } else { send n; claim c: secret n; } }", "R()", "more runs: R1."),
    // It would refute a value that only looks like its pattern.
    ("role R() { fresh n: Nonce; recv ?x; if x is aenc(?y, pk(self)) { } else { let enc(_, pk(self)) = x; send n; claim c: secret n; } }", "R()", "more runs: R1."),
    ("role R() { fresh n: Nonce; fresh p: AKey; recv ?x; if x is (?y, ?z) { } else { let sign(_, sk(self)) = x; send (n, sign(1, p)); claim c: secret n; } }
      role Q() { send sign(1, sk(self)); }", "R() Q()", "more runs: R1."),
    // A role's constant, or its `cheq`, would bind the strands of another.
    ("agent B {} role Q() { fresh n: Nonce; send aenc(n, pk(B)); recv n; } role R() { fresh n: Nonce; send aenc(n, pk(Eve)); send B; claim c: secret n; }", "Q() R()", "defrule Q-constant-1"),
    (r#"role Q() { recv ?x: Nonce; recv ?y: Nonce; let x = y; send "ok"; }
      role R() { fresh n: Nonce; recv ?x: Nonce; recv ?y: Nonce; send "ok"; send n; if x is y { } else { send 1; claim c: secret n; } }"#, "Q() R()", "(recv x) (recv x) (send \"ok\")))"),
    // The claim is in a role that ends early, and the leak in one that starts with an echo.
    ("role R() { fresh n: Nonce; recv (?x, ?y); send (y, x); send hash(n); claim c: secret n; let x = y; send n; }", "R()", "defstrand R-prefix 4"),
    // Keys that variables take.
    ("function kdf(Msg): Key; role Q() { send (kdf(1), mac(kdf(1))); } role R() { fresh n: Nonce; recv (?x: SKey, mac(x)); send senc(n, x); claim c: secret n; }", "Q() R()", "(x mesg)"),
    ("role Q() { any x: SKey; send x; } role R(b: Agent) { fresh n: Nonce; send senc(n, k(self, b)); claim c: secret n; }", "Q() R(_)", "(pen-non-orig (ltk"),
];

/// The claim holds, and the export must be exact enough to show it.
const SAFE: &[Case] = &[
    (
        "role Q() { send mac(1); } role R() { fresh n: Nonce; recv ?x; if x is 1 { send 1; } else { recv mac(x); send n; claim c: secret n; } }",
        "Q() R()",
        "",
    ),
    (
        "role Q(b: Agent) { fresh x: Key; send senc(x, k(self, b)); } role R(a: Agent) { fresh n: Nonce; recv senc(?x: Key, k(a, self)); send senc(n, x); claim c: secret n; send hash(n); }",
        "Q(_) R(_)",
        "",
    ),
];

fn program((declarations, runs, _): &Case) -> String {
    let runs: String = runs.split(' ').map(|it| format!("replicated run {it}; ")).collect();
    format!(
        "protocol X; attacker Eve; private message s; private function mac(Msg);
         {declarations} agent P[*] {{ {runs} }}"
    )
}

fn export(format: &str, case: &Case) -> Call {
    strandc(&format!("compile - --emit {format}")).stdin(program(case))
}

/// Without the marks of comments, and with single spaces.
fn flat(model: &str) -> String {
    model.split_whitespace().filter(|it| !matches!(*it, ";;" | "//")).collect::<Vec<_>>().join(" ")
}

#[test]
fn the_exports_have_what_each_attack_needs() {
    for (format, cases) in [("spdl", FOR_SCYTHER), ("cpsa", FOR_CPSA)] {
        for case in cases {
            let verdict = strandc("verify -").stdin(program(case)).exits(1).out;
            assert!(verdict.contains("  fails "), "{}\n{verdict}", case.0);
            let model = export(format, case).path("--approximate").exits(0).out;
            assert!(flat(&model).contains(case.2), "no `{}` in:\n{model}", case.2);
        }
    }
}

#[test]
#[ignore = "needs Scyther"]
fn the_peer_scyther_finds_each_attack_and_no_other() {
    for (cases, fails) in [(FOR_SCYTHER, true), (SAFE, false)] {
        for case in cases {
            let model = export("spdl", case).path("--approximate").exits(0).out;
            let rows = spdl_export::scyther_within("--max-runs=3", &model).unwrap();
            assert!(!rows.is_empty(), "{model}");
            assert_eq!(rows.iter().any(|it| it[2] == "Fail"), fails, "{model}");
        }
    }
}

#[test]
#[ignore = "needs STRANDC_CPSA"]
fn the_peer_cpsa_finds_each_attack_and_no_other() {
    for (cases, fails) in [(FOR_CPSA, true), (SAFE, false)] {
        for case in cases {
            let model = export("cpsa", case).exits(0).out;
            let shapes = cpsa_peer::shapes(&model).unwrap();
            assert!(!shapes.is_empty(), "{model}");
            assert_eq!(shapes.iter().any(|&it| it > 0), fails, "{model}");
        }
    }
}

#[test]
fn an_attack_that_the_other_tool_may_miss_gets_a_warning() {
    let weak = "protocol p(I, R) { role R { recv sign(R, sk(I)); claim c: agree weakly with I; } }
                role Q(b: Agent) { send sign(b, sk(self)); }";
    for (format, declarations, runs, words) in [
        (
            "spdl",
            "role R() { recv aenc(?x, pk(self)); send x; claim c: secret s; }",
            "R()",
            "inside a Ticket",
        ),
        (
            "spdl",
            "role R() { recv aenc(?x, pk(self)); let (1, ?y) = x; send y; claim c: secret s; }",
            "R()",
            "`y` is one",
        ),
        ("spdl", weak, "Q(_) p.R(_,self)", "partner of `agree weakly`"),
        (
            "cpsa",
            "role R() { recv hash(?x: Nonce); send x; }",
            "R()",
            "`x` is received only as a key",
        ),
        ("cpsa", "role R() { recv ?x: Key; send senc(1, x); }", "R()", "either skey or akey"),
    ] {
        let printed = export(format, &(declarations, runs, "")).exits(0).says(words);
        let model = flat(&printed.says("warning[not-exportable]").out);
        assert!(
            model.contains("WARNING: an attack may be missed") && model.contains(words),
            "{model}"
        );
    }
    let relay = ("role R() { recv (?x, 1); send x; claim c: secret s; }", "R()", "");
    assert!(!export("spdl", &relay).exits(0).out.contains("WARNING"));
}

#[test]
fn what_would_lose_an_attack_or_stop_the_other_tool_is_refused() {
    let late = "role R() { send 1; claim c: secret s; recv ?b: Agent; send b; claim d: secret s; }";
    export("spdl", &(late, "R()", "")).exits(1).says("the claim `d`: all claims of a role trust");
    let eve = "protocol p(I, R) { role I { send aenc(s, pk(R)); claim c trusting I: secret s; } }";
    export("spdl", &(eve, "p.I(self,Eve)", "")).exits(1).says("all claims of a role trust");
    let key = "role R() { recv ?x; send enc(s, x); }";
    export("cpsa", &(key, "R()", "")).exits(1).says("`x`, which may be any kind of key");
}
