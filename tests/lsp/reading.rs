//! Hovers, inlay hints, symbols, colours and formatting.

use super::*;

/// The hover once the analysis has ended.
fn hover(marked: &str) -> String {
    let mut client = Client::start(&[]);
    let cursor = client.point(MAIN, marked);
    client.settled(MAIN);
    let response = client.call("textDocument/hover", cursor);
    response["result"]["contents"]["value"].as_str().unwrap_or_default().to_owned()
}

#[test]
fn a_hover_has_the_type() {
    for (text, shown) in [
        ("message m(Key); agent A { recv m(?x); send $x; }", "x: Key"),
        ("agent A { choice { let x = 1; } or { let x = A; } send $x; }", "x: Msg"),
        (
            "private function f(Int, Agent): Key; agent A { send $f(1, A); }",
            "private function f(Int, Agent): Key",
        ),
        ("const N = 2 * 3; agent A { send $N; }", "const N = 2 * 3"),
        ("role $R(a: Agent) { }", "role R(a: Agent)"),
    ] {
        assert_eq!(hover(&format!("protocol P; {text}")), format!("```strand\n{shown}\n```"));
    }
}

#[test]
fn a_hover_has_the_comment_of_the_declaration() {
    let text = "protocol P;\n// Far.\n\n/// Asks.\n// Twice.\nmessage a; \nmessage b; // Beside.
message c;\n/** Block\n * comment. */\nmessage d;\nagent A { send @; }";
    for (name, comment) in
        [("a", "Asks.\nTwice."), ("b", "Beside."), ("c", ""), ("d", "Block\ncomment.")]
    {
        let shown = hover(&text.replace('@', &format!("${name}")));
        assert_eq!(shown, format!("```strand\nmessage {name}: Msg\n```\n\n{comment}").trim_end());
    }
}

#[test]
fn a_hover_has_the_strands_of_a_thread() {
    let strands = "strand A.1 of A\n    send u\nstrand A.2 of A\n    send x\nconflict A.1, A.2";
    let shown = hover(&CHOICE.replace("agent A", "agent $A"));
    assert!(shown.contains("**extended**") && shown.contains(strands), "{shown}");
    assert_eq!(
        hover("protocol P; agent A { thread { send 1; } replicated $thread { on 1 send 2; } }"),
        "```text\nstrand A.2 of A, replicated\n    recv 1\n    send 2\n```"
    );
    let shown = hover("protocol P; role R(n: Int) { send n; } agent A { run R(1); run $R(2); }");
    assert!(shown.contains("send 2") && !shown.contains("send 1"), "{shown}");
}

#[test]
fn a_hover_shows_an_automaton_where_strands_are_wrong_or_too_many() {
    let shown = hover("protocol P; agent $A { send 1 unless received 2; } agent B { send 2; }");
    assert!(shown.contains("automaton") && shown.contains("unless received 2"), "{shown}");
    let shown =
        hover("protocol P; agent $A { for i in 1..40 { choice { send i; } or { send -i; } } }");
    assert!(shown.contains("too many strands") && shown.lines().count() < 60, "{shown}");
}

fn hinted(options: &[&str], text: &str) -> String {
    let mut client = Client::start(options);
    client.set(MAIN, text);
    let edit = |hint: &Value| {
        let range = json!({ "start": hint["position"], "end": hint["position"] });
        json!({ "range": range, "newText": format!(" <{}>", hint["label"].as_str().unwrap()) })
    };
    apply(text, &list(&client.about(MAIN, "inlayHint")).iter().map(edit).collect())
}

#[test]
fn each_agent_has_a_hint_with_its_form() {
    let marked = "protocol P;
        agent 𝔸 <plain>, C <plain> { send 0; }
        agent B <system> { send 1 unless received 0; }
        agent P[*] <extended> { choice { send 1; } or { send 2; } }
        agent W[i in 1..2] <plain to extended> { choice j in 1..i { send j; } }";
    let text: String = marked.replace(" <", ">").split('>').step_by(2).collect();
    assert_eq!(hinted(&[], &text), marked);
}

#[test]
fn a_hint_says_when_a_form_is_not_proved_to_be_needed() {
    assert!(hinted(&["--budget", "1"], CHOICE).contains("agent A <extended?> {"));
}

#[test]
fn symbols_nest_and_survive_errors() {
    fn shown(symbols: &Value) -> String {
        let one = |it: &Value| match shown(&it["children"]) {
            inner if inner.is_empty() => it["name"].as_str().unwrap().to_owned(),
            inner => format!("{}({inner})", it["name"].as_str().unwrap()),
        };
        list(symbols).iter().map(one).collect::<Vec<_>>().join(" ")
    }
    let mut client = Client::start(&[]);
    let text = "protocol P; const N = 1; message a, b; role R { send ; claim c: secret a; }
        agent A { run R; thread { loop { mark m; } } } attacker E; property p: always 1 == 1;";
    client.set(MAIN, text);
    assert_eq!(shown(&client.about(MAIN, "documentSymbol")), "P N a b R(c) A(R thread(m)) E p");
}

#[test]
fn colours_follow_the_meaning_of_a_word() {
    let mut client = Client::spawn(&[]);
    let answer = client.call("initialize", json!({ "capabilities": {} }));
    let types = &answer["result"]["capabilities"]["semanticTokensProvider"]["legend"]["tokenTypes"];
    let text =
        "protocol choice; /* 😀\r\n b */ message send(Int);\r\nagent 𝔸 { on ?x send send(1); }";
    client.set(MAIN, text);
    let tokens = client.about(MAIN, "semanticTokens/full");
    let (mut line, mut start, mut shown) = (0, 0, Vec::new());
    for token in list(&tokens["data"]).chunks(5) {
        let [down, right, length, ty] = [0, 1, 2, 3].map(|at| token[at].as_u64().unwrap());
        (line, start) = (line + down, if down == 0 { start + right } else { right });
        let [from, to] = [start, start + length].map(|it| json!({ "line": line, "character": it }));
        let word = covered(text, &json!({ "start": from, "end": to }));
        shown.push(format!("{word}={}", types[ty as usize].as_str().unwrap()));
    }
    assert_eq!(
        shown.join("|"),
        "protocol=keyword|choice=namespace|/* 😀=comment| b */=comment|message=keyword|\
         send=enumMember|Int=type|agent=keyword|𝔸=class|on=keyword|x=variable|send=keyword|\
         send=enumMember|1=number"
    );
}

#[test]
fn formatting_is_that_of_fmt_and_leaves_broken_text() {
    let mut client = Client::start(&[]);
    let text = "protocol   P;\nagent 𝔸{send 1;send 2;} // 😀";
    client.save(MAIN, text);
    let (mut fmt, path) = (
        std::process::Command::new(env!("CARGO_BIN_EXE_strandc")),
        client.folder.path().join(MAIN),
    );
    assert!(fmt.arg("fmt").arg(&path).output().unwrap().status.success());
    client.set(MAIN, text);
    let formatted = apply(text, &client.about(MAIN, "formatting"));
    assert_eq!(formatted, std::fs::read_to_string(path).unwrap());
    assert_ne!(formatted, text);
    client.set(MAIN, &formatted);
    assert_eq!(client.about(MAIN, "formatting"), json!([]));
    client.set(MAIN, "protocol   P; agent A { send ; }");
    assert_eq!(client.about(MAIN, "formatting"), Value::Null);
}

#[test]
fn a_hover_on_a_statement_says_what_is_proved_of_it() {
    let text = "protocol P; message a, b; attacker Eve;
        agent A { send a $unless received sign(b, sk(A)); }";
    assert!(hover(text).contains("this guard is always true: the attacker cannot make"));
    assert!(!hover(&text.replace("sk(A)", "sk(Eve)")).contains("always true"));
}
