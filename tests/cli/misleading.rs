//! Warnings for a true verdict about a model that does not mean what its author thinks.

use super::*;

/// The code and line of each warning of `verify`, on the model and on its results.
fn warnings(source: &str) -> Vec<(String, u64)> {
    let line = strandc("verify - --json").stdin(source).finish().1.json();
    let of_results = items(&line["results"]).iter().flat_map(|it| items(&it["warnings"]));
    let all = items(&line["warnings"]).iter().chain(of_results);
    all.map(|it| (it["code"].as_str().unwrap().to_owned(), it["line"].as_u64().unwrap())).collect()
}

fn has(source: &str, code: &str) -> bool {
    warnings(source).iter().any(|it| it.0 == code)
}

#[test]
fn each_known_case_gets_its_one_warning() {
    for (file, code, line, words) in [
        ("fake-xor", "no-algebra", 2, "`xor` looks like exclusive or"),
        ("wrong-key", "no-honest-run", 4, "nobody can enable this"),
        ("knows-cipher", "knows-cipher", 5, "`B` can read what `senc` hides"),
        ("finally-retry", "endless-run", 5, "goes on for ever"),
        ("finally-guard", "undelivered", 5, "because `a` is never delivered to `B`"),
    ] {
        let source = read(format!("tests/faults/{file}.proto"));
        assert_eq!(warnings(&source), [(code.to_owned(), line)], "{file}");
        strandc("verify -").stdin(source).finish().1.says(words);
    }
}

#[test]
fn a_name_that_promises_algebra_is_warned_of_in_any_language() {
    let warns = |kind: &str, name: &str| {
        let source =
            format!("protocol P; {kind} {name}(Msg, Msg); agent A {{ send {name}(1, 2); }}");
        codes(&strandc("check - --json").stdin(source).exits(0).json()) == ["no-algebra"]
    };
    for name in
        ["xor", "XOR", "xor2", "my_xor", "bitXor", "exp", "modexp", "pow", "DH", "mult", "sdec"]
    {
        assert!(warns("function", name) && warns("private function", name), "{name}");
    }
    for name in ["kdf", "expiry", "exorcist", "address", "mac", "decision"] {
        assert!(!warns("function", name), "{name}");
    }
    assert!(warns("message", "xor") && !warns("message", "add"));

    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("pad.spdl");
    let model = "\nconst XOR: Function;\nprotocol p(A) { role A { fresh n: Nonce; send_!1(A, A, XOR(n, A)); } }";
    std::fs::write(&file, model).unwrap();
    let line = strandc("check --json").path(&file).exits(0).json();
    assert_eq!((codes(&line), &line["diagnostics"][0]["line"]), (vec!["no-algebra"], &2.into()));
}

fn exchange(receiver: &str) -> String {
    format!(
        "protocol P; attacker Eve;
        role I(a: Agent, b: Agent) {{ fresh n: Nonce; send senc((\"hi\", a, n), k(a, b)); claim s: secret n; }}
        role R(b: Agent, a: Agent) {{
            {receiver}
        }}
        agent Party[*] {{ replicated run I(self, _); replicated run R(self, _); }}"
    )
}

#[test]
fn the_first_step_that_no_honest_run_passes_is_shown() {
    let right = r#"senc(("hi", a, ?n: Nonce), k(a, b))"#;
    assert_eq!(warnings(&exchange(&format!("recv {right};"))), []);
    assert_eq!(
        warnings(&exchange(&format!("recv ?m; if m is {right} {{ }} else {{ send 0; }}"))),
        []
    );
    for wrong in [right.replace("hi", "ho"), right.replace("a, ?n: Nonce", "?n: Nonce, a")] {
        for (spelling, line) in [
            (format!("recv {wrong};\nrecv 7;"), 4),
            (format!("recv ?m;\nlet {wrong} = m;"), 5),
            (format!("recv ?m;\nif m is {wrong} {{ send hash(n); }}"), 5),
            (format!("send 0 when received {wrong};"), 4),
        ] {
            let source = exchange(&spelling);
            assert_eq!(warnings(&source), [("no-honest-run".to_owned(), line)], "{spelling}");
            // With her own key she can.
            strandc("verify -").stdin(source).exits(0).says("only the attacker can enable this");
        }
    }
}

#[test]
fn a_receive_that_is_meant_for_the_attacker_gets_no_warning() {
    let source = |label| {
        format!(
            "protocol P; attacker Eve;
            protocol p(I, R) {{
                role I {{ recv (7, ?n: Nonce) {label}; send senc(n, k(I, R)) as 2 to R; claim s: secret k(I, R); }}
                role R {{ recv senc(_, k(I, R)) as 2 from I; }}
            }}
            agent Party[*] {{ replicated run p.I(self, _); replicated run p.R(_, self); }}"
        )
    };
    assert_eq!(warnings(&source("as _1 from R")), []);
    assert!(has(&source(""), "no-honest-run"));
}

#[test]
fn knows_is_warned_of_only_where_something_is_hidden_from_the_knower() {
    let source = |sent: &str, knower: &str| {
        format!(
            "protocol P; function f(Msg); agent B {{ }} agent T {{ }}
            agent A {{ choice x in 0..1 {{ send {sent}; }} }}
            property p: possibly {knower} knows A sent _;"
        )
    };
    for sent in ["senc(x, k(A, T))", "(1, aenc(x, pk(T)))", "sign(hash(x), sk(A))", "f(x)"] {
        assert!(has(&source(sent, "B"), "knows-cipher"), "{sent}");
    }
    for (sent, knower) in [("senc(x, k(A, T))", "T"), ("sign(x, sk(A))", "B"), ("hash(x)", "A")] {
        assert!(!has(&source(sent, knower), "knows-cipher"), "{sent}");
    }
}

#[test]
fn finally_is_warned_of_only_if_an_endless_run_can_keep_it_false() {
    let source = |agents: &str| {
        format!("protocol P; message req, ack, stop; {agents} property p: finally C reached done;")
    };
    // The loop ends after one round, or goes on only once the formula is true.
    for agents in [
        "agent C { loop { choice { send req unless sent req; } or { recv ack; break; } } mark done; }
         agent S { on req send ack; }",
        "agent C { mark done; choice { loop { send req; } } or { send stop; } }",
    ] {
        assert_eq!(warnings(&source(agents)).iter().filter(|it| it.0 != "unused").count(), 0, "{agents}");
    }
    // Once `req` is sent, another copy of the server can always start.
    let served = "agent C { choice { send req; recv stop; } or { send ack; } mark done; }
        agent S { replicated thread { on req send ack; } }";
    assert!(has(&source(served), "endless-run"));
}

#[test]
fn a_run_that_rests_for_want_of_deliveries_names_them() {
    let source = |guard: &str| {
        format!(
            "protocol P; message a, b, c, d; agent A {{ send a; send b; send d; }}
            agent B {{ send c when {guard}; }} property p: finally B sent c;"
        )
    };
    let both = strandc("verify -").stdin(source("received a and received b")).exits(1);
    both.says("because `a` and `b` are never delivered to `B`");
    assert!(!has(&source("received a and received c"), "undelivered"));
}
