//! Habits from other languages. Each gets one error, whose help leads to a program that compiles.

use super::*;

/// Where the text of a case stands, at the `$`.
const THREAD: &str = "agent A { fresh n: Nonce; fresh key: Key; recv ?c; $ }";
const ROLE: &str = "protocol G(I, R) { role I { $ } role R { } } agent A { run G.I(self, B); }";
const TOP: &str = "agent A { send m; mark done; } $";
const FORMULA: &str = "agent A { send m; } property p: $;";

/// The errors of a program with the text in its place.
fn errors(place: &str, text: &str) -> Vec<Value> {
    let folder = tempfile::tempdir().unwrap();
    let source = format!(
        "protocol P; message m, u, v, retry, a, b; attacker Eve; agent B {{ }}\n{}",
        place.replace('$', text)
    );
    std::fs::write(folder.path().join("file.strand"), "").unwrap();
    std::fs::write(folder.path().join("a.proto"), source).unwrap();
    let line = strandc("check --json").path(folder.path().join("a.proto")).finish().1.json();
    items(&line["diagnostics"]).iter().filter(|it| it["severity"] == "error").cloned().collect()
}

/// A case is some wrong texts and a right one. What the right one has between `«` and `»`, the help
/// for each wrong one must show as code, with `…` for what stands between `‹` and `›`.
#[track_caller]
fn follow(place: &str, cases: &[(&[&str], &str)]) {
    let mut faults = Vec::new();
    for (habits, right) in cases {
        let code = right.split(['«', '»']).nth(1).unwrap();
        let shown = format!(
            "`{}`",
            code.split('‹')
                .enumerate()
                .map(|(at, part)| match at {
                    0 => part.to_owned(),
                    _ => format!("…{}", part.split_once('›').unwrap().1),
                })
                .collect::<String>()
        );
        for habit in *habits {
            match &errors(place, habit)[..] {
                [only] if only["help"].as_str().is_some_and(|it| it.contains(&shown)) => {}
                all => faults.push(format!("{habit}: no {shown} in {}", Value::from(all))),
            }
        }
        let left = errors(place, &right.replace(['«', '»', '‹', '›'], ""));
        faults.extend(left.iter().map(|error| format!("{right}: {error}")));
    }
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
}

#[test]
fn a_label_is_offered_only_where_it_may_stand() {
    let sends: &[&str] =
        &["send m to B;", "send to B m;", "send B m;", "send m from B;", "on u send m to B;"];
    let receives: &[&str] = &["recv m from A;", "recv from A m;", "on m from A send u;"];
    let looping = ROLE.replace('$', "loop { $ }");
    for place in [THREAD, "role R { $ } agent A { run R; }", &looping] {
        let cases = [(sends, "«send m;»"), (sends, "«send (B, m);»"), (receives, "«recv (A, m);»")];
        follow(place, &cases);
        assert!(!errors(place, sends[0])[0]["help"].to_string().contains(" as 1"));
    }
    follow(ROLE, &[(sends, "«send m as 1 to R;»"), (receives, "«recv m as 1 from I;»")]);
    assert!(errors(THREAD, "send m as 1 to B;")[0]["help"].to_string().contains("remove it"));
}

#[test]
fn statements_of_other_languages() {
    let assignments = [
        "var x = 0;",
        "int x = 0;",
        "var x: Int = 0;",
        "x = 1;",
        "x := 1;",
        "x++;",
        "let mut x = 0;",
    ];
    let histories = [
        "if received u { send v; }",
        "if not received u { send v; } else { send u; }",
        "if (sent u) { send v; }",
        "if received(u) { send v; }",
        "when received u { send v; }",
        "await u;",
    ];
    let timeouts = [
        "recv m or timeout;",
        "recv m timeout 5;",
        "choice { recv m; } or timeout { send retry; }",
        "choice { recv m; } else timeout { send retry; }",
        "on timeout { send retry; }",
        "timeout -> send retry;",
    ];
    let choices =
        ["either { send u; } or { send v; }", "if :: send u :: send v fi;", "recv u or v;"];
    follow(
        THREAD,
        &[
            (&assignments, "«let x = 0;»"),
            (&assignments[..1], "«for i in 1..3 { ‹send i;› }»"),
            (&["var x: Nonce;"], "«recv ?x: Nonce;»"),
            (&histories, "«send v when received u;»"),
            (&histories[..1], "«recv u;»"),
            (&timeouts, "«choice { recv m; } or { send retry; }»"),
            (&["for (i : 1..3) { }"], "«for i in 1..3 { ‹send i;› }»"),
            (
                &["eventually send m;", "claim x: eventually m;"],
                "} property p: «possibly» A sent m; agent C {",
            ),
            (&["choice { recv m; } or { recv timeout; }"], "«choice» { recv m; } or { }"),
            (&["+u;"], "«send u;»"),
            (&["-u;", "−u;"], "«recv u;»"),
            (&["out(c, m);", "Out(m);", "c!m;", "chan d = [1] of byte;"], "«send m;»"),
            (&["in(c, x: bitstring);", "In(x);", "c?x;"], "«recv ?x;»"),
            (&choices, "«choice { ‹send u;› } or { ‹send v;› }»"),
            (
                &["while true { send u; }", "do :: u -> v od;", "loop until received u { }"],
                "«loop { ‹send u;› }»",
            ),
            (&["match c { }"], "let t = c; let p = u; «if t is p { ‹› }»"),
            (
                &["if c is u then send v;", "if (c = u) { }", "if c is u && n is v { }"],
                "let t = c; let p = u; «if t is p { ‹› } else { ‹› }»",
            ),
            (
                &["if c != u { send v; }"],
                "let t = c; let p = u; «if t is p { } else { ‹send v;› }»",
            ),
            (&["let x = u in send x;"], "let x = u«;» send x;"),
            (&["event done(n);", "mark done(n);"], "«mark done;»"),
            (&["assert(c == u);"], "«mark bad;» } property safe: never A reached bad; agent C {"),
            (&["skip;", "printf(\"x\");"], "choice «{ }» or { send u; }"),
            (&["atomic { send v; }"], "«send v unless received u;»"),
            (
                &[
                    "Eve knows n;",
                    "claim x: Eve knows n;",
                    "claim x: not Eve knows n;",
                    "secret n;",
                    "query attacker(n);",
                ],
                "«claim n_secret: secret n;»",
            ),
        ],
    );
    follow(
        "agent A { $ }",
        &[
            (
                &["new n: Nonce;", "Fr(~n);", "fresh ~n: Nonce;", "send ~n;"],
                "«fresh n: Nonce;» send n;",
            ),
            (&["!send u;"], "«replicated thread { ‹send u;› }»"),
            (
                &["send u | send v;", "send u; | send v;"],
                "«thread { ‹send u;› }» thread { send v; }",
            ),
        ],
    );
}

#[test]
fn terms_of_other_languages() {
    let tuples =
        ["send <a, b>;", "recv <a, ?x>;", "send <<a, b>>;", "send [a, b];", "send a || b;"];
    follow(
        THREAD,
        &[
            (&tuples, "send «(a, b)»;"),
            (
                &["send hash(<a, b>);", "send a ++ b;", "send a.b;", "send ⟨a, b⟩;"],
                "send hash(«(a, b)»);",
            ),
            (&["send senc{m}key;", "send aenc{m, n}pk(B);"], "send «senc(m, key)»;"),
            (&["send $A;"], "send «A»;"),
            (&["recv x: Nonce;", "recv (u, x: Nonce);"], "recv «?x: Nonce»;"),
            (&["recv (=n, ?x);"], "recv (n, «?»x);"),
            (
                &["send u ^ n;", "send u xor n;", "send u ⊕ n;"],
                "} «function f(Msg, Msg);» agent C {",
            ),
            (&["recv ?x: bitstring;"], "recv ?x: «Msg»;"),
            (&["recv ?x: byte;"], "recv ?x: «Int»;"),
            (&["recv ?x: host;"], "recv ?x: «Agent»;"),
            (&["send sdec(c, key);"], "«let senc(?x, key) = c;»"),
            (&["send adec(c, sk(A));"], "«let aenc(?x, pk(self)) = c;»"),
            (&["send checksign(c, pk(A));"], "«let sign(?x, sk(A)) = c;»"),
            (&["send fst(c);"], "«let (?first, ?rest) = c;»"),
        ],
    );
}

#[test]
fn the_help_for_an_unknown_function_says_what_declaring_it_misses() {
    for name in ["xor", "exp", "wrap"] {
        let text = format!("send {name}(n, c);");
        let right = format!("{text} }} «function {name}(Msg, Msg);» agent C {{");
        follow(THREAD, &[(&[&text], &right)]);
        let help = errors(THREAD, &text)[0]["help"].to_string();
        assert_eq!(
            help.contains("so an attack that needs one is missed"),
            name != "wrap",
            "{help}"
        );
    }
}

#[test]
fn formulas_of_other_languages() {
    let live = [
        "eventually A sent m",
        "always eventually A sent m",
        "always eventually (A sent m)",
        "always A sent m implies eventually B received m",
        "<> A sent m",
        "[]<> A sent m",
        "always <> A sent m",
        "always A sent m ~> B received m",
        "always A sent m until B received m",
    ];
    follow(
        FORMULA,
        &[
            (&live, "«finally» A sent m"),
            (&live[..1], "«possibly» A sent m"),
            (&["[] A sent m", "A sent m"], "«always» A sent m"),
            (&["always B received m ==> A sent m"], "always B received m «implies» A sent m"),
            (&["always A sent m /\\ A sent u"], "always A sent m «and» A sent u"),
            (&["always A sent m \\/ A sent u"], "always A sent m «or» A sent u"),
            (
                &["always All x. A sent x", "always \\A x: A sent x"],
                "always «forall x: Msg: ‹A sent x›»",
            ),
            (&["always ~(A sent u)"], "always «not» A sent u"),
            (&["always B knows m"], "possibly «B knows A sent m»"),
            (&["always A sent m @ i"], "«always B received m implies A sent m»"),
        ],
    );
    assert!(errors(FORMULA, live[0])[0]["help"].to_string().contains("no fairness"));
    let secrets = [
        "never Eve knows n",
        "Eve knows n",
        "always not Eve knows (n, m)",
        "never K(n)",
        "secret n",
    ];
    let secrets = secrets.map(|it| format!("property p: {it};"));
    let secrets = secrets.each_ref().map(|it| &**it);
    follow(
        "private message n; $",
        &[
            (&secrets, "«property n_secret: never Eve sent n;»"),
            (&secrets, "agent A { «claim n_secret: secret n;» }"),
            (
                &["query attacker(n).", "claim c: secret n;"],
                "agent A { «claim n_secret: secret n;» }",
            ),
            (&["Eve knows n;", "attacker Eve knows n;"], "«attacker knows n;»"),
        ],
    );
}

#[test]
fn declarations_of_other_languages() {
    let processes =
        ["active proctype C() { send u; }", "process new n: key; 0", "rule R: [] --> []"];
    follow(
        TOP,
        &[
            (
                &["var x = 0;", "byte x;", "VARIABLES x", "CONSTANT N", "#define N 3"],
                "«const N = 3;»",
            ),
            (&["type key."], "type key«;»"),
            (&["mtype = { ack, data };"], "«message ack, data(Int);»"),
            (&["chan c = [0] of { byte };"], "agent C { «send m;» }"),
            (&["fun f(bitstring): bitstring.", "functions: f/2"], "«function f(Msg, Msg);»"),
            (
                &["equations: dec(enc(x, y), y) = x"],
                "message key; agent C { «recv senc(?x, key);» }",
            ),
            (&["builtins: hashing"], "agent C { send «hash»(m); }"),
            (
                &[
                    "lemma l: \"All x. F\"",
                    "ltl p { x }",
                    "never A sent u;",
                    "property never A sent u;",
                ],
                "«property name: always ‹A sent m›;»",
            ),
            (&["fair process C"], "property p: «finally» A sent m;"),
            (&["event done(bitstring)."], "property p: possibly «A reached done»;"),
            (&["restriction r: \"x\""], "property p: always A sent u «implies» A sent m;"),
            (&["#include \"file.strand\"", "EXTENDS Naturals"], "«include \"file.strand\";»"),
            (&["(* why *)", "\\* why"], "«/* ‹why› */»"),
        ],
    );
    follow("$", &[(&processes, "«agent A { recv m; send v; }»")]);
    follow("$", &[(&["free s: bitstring [private]."], "«private message s;»")]);
}

#[test]
fn a_variable_of_another_thread_is_not_to_be_declared() {
    for place in ["agent A { fresh n: Nonce; send n; } $", "$ agent A { fresh n: Nonce; send n; }"]
    {
        let cases: [(&[&str], &str); 4] = [
            (&["agent C { recv n; }"], "agent C { recv «?n»; }"),
            (&["agent C { send n; }"], "agent C { «recv ?n: Msg;» send n; }"),
            (&["agent C { send n; }"], "agent C { «fresh n: Nonce;» send n; }"),
            (&["property p: never B sent n;"], "property p: never «forall n: Msg: ‹B sent n›»;"),
        ];
        follow(place, &cases);
        assert!(
            cases
                .iter()
                .all(|it| !errors(place, it.0[0])[0]["help"].to_string().contains("declare"))
        );
    }
}

#[test]
fn a_file_of_another_verifier_gets_one_error_that_names_it() {
    let exported = |format| {
        strandc(&format!("compile protocols/choice.proto --property answered --emit {format}"))
            .exits(0)
            .out
    };
    for (name, text) in [
        (
            "Tamarin",
            "theory T\nbegin\nrule Start:\n  [ Fr(~n) ] --[ Made(~n) ]-> [ Out(<'1', ~n>) ]\nend\n",
        ),
        (
            "ProVerif",
            "(* It's short. *)\ntype key.\nfree c: channel.\nprocess new n: key; out(c, n)\n",
        ),
        ("Promela", "#define N 2\nbyte x;\nactive [N] proctype P() { x++ }\n"),
        ("Promela", &exported("promela")),
        ("TLA+", "---- MODULE M ----\nVARIABLE x\nInit == x = 0\nNext == x' = x + 1\n====\n"),
        ("TLA+", &exported("tla")),
        ("SMV", "MODULE main\nVAR x: boolean;\n"),
        ("Murphi", "var x: boolean;\nstartstate begin x := false; end;\n"),
        ("Alloy", "sig Node { next: lone Node }\n"),
        ("Verifpal", "attacker[active]\nprincipal Alice[ generates n ]\nAlice -> Bob: n\n"),
        ("HLPSL", "role alice(A: agent) played_by A def=\n  local S: nat\nend role\n"),
        ("AnB", "Protocol: P\nTypes: Agent A, B\nKnowledge: A: A, B\nActions:\nA -> B: A\n"),
    ] {
        let printed = strandc("check -").stdin(text).exits(1).says(name).says("not strandc source");
        assert!(printed.out.ends_with(": 1 error\n"), "{text}\n{}", printed.err);
        let example = printed.err.split('`').find_map(|it| it.strip_prefix("strandc ")).unwrap();
        strandc("check -").stdin(strandc(example).exits(0).out).exits(0);
    }
    let part = strandc("fmt -").stdin("message m;\nfree c: channel.").exits(1);
    assert!(!part.says("`private message s;`").err.contains("ProVerif"));
}
