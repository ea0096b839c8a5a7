//! Names mean nothing to the tools that read our output: a program with other names gives a file
//! that still parses, and says the same.

use super::spdl_export::scyther_within;
use super::*;
use indexmap::IndexSet;

/// Keywords and built-ins of the other tools.
const WORDS: &str = "send match macro const singular include Alice Dave Pete Eve Ticket SessionKey Function Data Text \
    AKey SKey Secret Running Peer signature enc inv cat pubk invk ltk mesg name text strd vars z \
    start x never od init linux Init Next s WF_x EXCEPT end graph";
/// Names that only IR can have, or that are alike once their punctuation is gone.
#[rustfmt::skip]
const ODD: &[&str] = &[
    "a_b", "a-b", "a b", "a\tb", "a\nb", "a-b-2", "A_B", "é", "u00e9", "कि", "Ⓐ", "1", "-1", "_", "*/",
    "/*", "(*", "*)", "-->", "]]>", "</title><script>", "&amp;", "\"", "\\", "\\N", "%s%n", "\0", "\r",
    "\u{2028}", "\u{202e}", "\u{200b}", "\u{ffff}", " ", ";", "#35;", "%%{init}%%", "direction LR",
    "`a`", "ﬂ°°60¶ß", "====", "!a", "@a", "(",
];
/// What no output may hold as it is.
const STEERING: [char; 5] = ['\0', '\r', '\u{2028}', '\u{202e}', '\u{ffff}'];

/// The IR of a program whose names are `Q00`, `Q01` and so on, and then that IR with each word in
/// each of those places.
fn renamed(file: &str) -> (String, Vec<String>) {
    let ir = strandc(&format!("compile tests/names/{file}.proto --form system")).exits(0).out;
    let words = Vec::from_iter(WORDS.split_whitespace().chain(ODD.iter().copied()));
    let json = |text: &str| Value::from(text).to_string();
    let inside = |text: &str| json(text)[1..json(text).len() - 1].to_owned();
    let variant = |first: usize| {
        (0..40).fold(ir.clone(), |ir, slot| {
            let (name, word) = (format!("Q{slot:02}"), words[(first + slot) % words.len()]);
            let tag = format!("\"{}\"", word.replace('\\', r"\\").replace('"', "\\\""));
            ir.replace(&json(&format!("\"{name}\"")), &json(&tag)).replace(&name, &inside(word))
        })
    };
    let variants = (0..words.len()).map(variant).collect();
    (ir, variants)
}

/// Checks that `meaning` gives the same for the output of `command`, whatever the names.
fn assert_inert<T: PartialEq + std::fmt::Debug>(
    file: &str,
    command: &str,
    meaning: impl Fn(&str) -> T,
) {
    let output = |ir: String| strandc(command).path("-").stdin(ir).exits(0).out;
    let (ir, variants) = renamed(file);
    let expected = meaning(&output(ir));
    for text in variants.into_iter().map(output) {
        assert!(!text.contains(STEERING), "{text:?}");
        assert_eq!(meaning(&text), expected, "{text}");
    }
}

/// `text` without all that stands from each `open` to the next `close`.
fn without(text: &str, open: &str, close: &str) -> String {
    let Some((before, rest)) = text.split_once(open) else { return text.to_owned() };
    format!("{before} {}", without(rest.split_once(close).expect(close).1, open, close))
}

/// The tokens of code, with a number for each different identifier that has a `_`.
fn shape(code: &str) -> Vec<String> {
    assert!(code.is_ascii(), "{code}");
    let is_mark = |it: char| !it.is_ascii_alphanumeric() && it != '_';
    let spaced = String::from_iter(
        code.chars().map(|it| if is_mark(it) { format!(" {it} ") } else { it.into() }),
    );
    let mut names = IndexSet::new();
    let token = |it: &'_ str| match it.contains('_') {
        true => format!("<{}>", names.insert_full(it.to_owned()).0),
        false => it.to_owned(),
    };
    spaced.split_whitespace().map(token).collect()
}

#[test]
fn promela_has_the_same_code() {
    assert_inert("finite", "compile --emit promela", |text| {
        shape(&without(&without(text, "/*", "*/"), "printf(\"", "\\n\")"))
    });
}

#[test]
fn tla_has_the_same_code() {
    assert_inert("finite", "compile --emit tla", |text| {
        assert!(!text.contains("(*") && !text.contains("*)"), "{text}");
        shape(&without(&without(text, "\\*", "\n"), "MODULE", "\n"))
    });
}

#[test]
fn svg_has_the_same_shapes() {
    assert_inert("finite", "draw", |text| {
        let document = roxmltree::Document::parse(text).unwrap();
        let elements =
            document.descendants().filter(|it| it.is_element() && !it.has_tag_name("text"));
        Vec::from_iter(elements.map(|it| it.tag_name().name().to_owned()))
    });
}

#[test]
fn mermaid_has_the_same_statements() {
    assert_inert("finite", "draw --emit mermaid", |text| {
        let marks = ["direction ", "%%", "`", "&", "ﬂ", "¶"].map(|it| text.matches(it).count());
        (without(&text.replace("<br>", ""), "\"", "\""), marks)
    });
}

#[test]
#[ignore = "needs Graphviz"]
fn graphviz_has_the_same_graph() {
    let graph = |text: &str| {
        let mut command = Command::new("dot");
        command.arg("-Tsvg").stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let svg = Call { command, stdin: text.into() }.exits(0).out;
        let document = roxmltree::Document::parse(&svg[svg.find("<svg").unwrap()..]).unwrap();
        let titles = document.descendants().filter(|it| it.has_tag_name("title"));
        titles.map(|it| it.text().unwrap().to_owned()).collect::<std::collections::BTreeSet<_>>()
    };
    assert_inert("finite", "draw --emit dot", graph);
    let ir = renamed("finite").0;
    let dot = |ir: &str| graph(&strandc("draw - --emit dot").stdin(ir).exits(0).out);
    assert_eq!(dot(&ir.replace("Q07", &"A".repeat(20_000))), dot(&ir));
}

#[test]
#[ignore = "needs Scyther"]
fn the_peer_gives_the_same_verdicts() {
    assert_inert("roles", "compile --emit spdl", |text| {
        let rows = scyther_within("--max-runs=2", text).expect(text);
        let verdicts = Vec::from_iter(rows.into_iter().map(|[.., verdict]| verdict));
        assert_eq!(verdicts, ["Ok", "Ok", "Fail", "Ok", "Fail", "Fail"], "{text}");
    });
}

/// The events of the roles of a foreign file as we import it, with a number for each name.
fn events(file: &str, text: &str) -> Vec<String> {
    fn number(term: &Value, kind: &str, names: &mut IndexSet<(String, String)>) -> String {
        let parts: Vec<String> = match term {
            Value::Array(parts) => parts.iter().map(|it| number(it, "atom", names)).collect(),
            Value::Object(parts) => parts.iter().map(|(key, it)| number(it, key, names)).collect(),
            _ => {
                return names
                    .insert_full((kind.replace("bind", "var"), term.to_string()))
                    .0
                    .to_string();
            }
        };
        format!("({})", parts.join(" "))
    }
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(file), text).unwrap();
    let ir =
        strandc("compile --form system --budget 0").path(folder.path().join(file)).exits(0).json();
    let mut names = IndexSet::new();
    let role = |automaton: &Value| {
        names.retain(|(kind, _): &(String, _)| kind != "var");
        let steps = items(&automaton["transitions"]).iter().map(|it| &it["do"]);
        let messages = steps.filter_map(|it| it.get("send").or(it.get("recv")));
        String::from_iter(messages.map(|it| number(it, "atom", &mut names)))
    };
    items(&ir["automata"]).iter().map(role).collect()
}

#[test]
fn spdl_has_the_same_events() {
    assert_inert("roles", "compile --emit spdl", |text| events("roles.spdl", text));
}

#[test]
fn cpsa_has_the_same_events() {
    assert_inert("roles", "compile --emit cpsa", |text| {
        // The import has no facts or rules, so they become comments.
        let text =
            text.replace("\n    (facts", "\n    (comment").replace("\n  (defrule", "\n  (comment");
        events("roles.scm", &text)
    });
}

#[test]
fn what_would_mean_something_else_gets_another_name() {
    let twins =
        "protocol p(a_b) { role a_b { send 1; } } protocol q(a__b) { role a__b { send 2; } }
                 agent A { run p.a_b(self); run q.a__b(self); }";
    let labels = "protocol p(I) { role I { send 1 as x to I; claim x: alive; } }
                  agent A { run p.I(self); }";
    let secret =
        "private function f(Msg); private message f_secret; agent A { send (f(1), f_secret); }";
    let data = "type Data; private function f(Msg);
                agent A { fresh n: Data; fresh m: Msg; send (n, m); } agent B { send f(1); }";
    let pair = "type AKey; agent A { fresh n: AKey; send n; recv ?key: Key; }";
    for (format, source, wanted) in [
        // Scyther declares `Alice`, has one kind of label, and counts singular roles by name.
        ("spdl", "private message Alice; agent Bob { send (Alice, Bob); }", "secret Alice-2;"),
        ("spdl", "agent Bob { send Bob; }", "const Bob: Agent;"),
        ("spdl", labels, "send_x-2(I, I, int1); claim_x(I, Alive);"),
        ("spdl", twins, "singular role a-b-2"),
        ("spdl", "type Function; agent A { fresh n: Function; send n; }", "n: Function-2;"),
        ("cpsa", data, "(n data) (m Msg)"),
        ("cpsa", data, "(f-secret Msg)"),
        ("cpsa", pair, "(key skey)"),
        ("cpsa", secret, "(f \"1\" f-secret-) f-secret)"),
        ("cpsa", "type AKey; agent A { fresh n: AKey; send n; }", "(n AKey)"),
        // CPSA's strings have only printing characters, and its symbols no vowel signs.
        (
            "cpsa",
            "agent A { send (\"a\tb\", \"a b\", \"\u{200b}\"); }",
            r#""aU+0009b" "a b" "U+200B""#,
        ),
        ("cpsa", "agent A { fresh कि: Nonce; fresh की: Nonce; send (कि, की); }", "(cat क- क--2)"),
    ] {
        let call = strandc(&format!("compile - --emit {format}"));
        let text = call.stdin(format!("protocol P; {source}")).exits(0).out;
        assert!(Vec::from_iter(text.split_whitespace()).join(" ").contains(wanted), "{text}");
    }
    let long = format!("protocol {}; agent A {{ send 1; }}", "P".repeat(300));
    let module = strandc("compile - --emit tla").stdin(long).exits(0).out;
    assert!(module.lines().next().unwrap().len() < 100, "{module}");
}
