//! Files as people save them, in every language that is read.

use super::*;
use std::fs;

/// Each sends `café` in its third line.
const SAMPLES: [(&str, &str); 4] = [
    ("proto", "protocol P; // naïve\nmessage café;\nagent Zoë { send café; }\n"),
    ("spdl", "// naïve\nconst café;\nprotocol P(Zoë) { role Zoë { send_!1(Zoë, Zoë, café); } }\n"),
    (
        "scm",
        "; naïve\n(defprotocol P basic (defrole Zoë (vars (café text))\n(trace (send café))))\n",
    ),
    (
        "json",
        r#"{"format": "strand-ir", "version": 1, "protocol": "P", "form": "plain", "exact": true,
"agents": ["Zoë"], "conflicts": [], "automata": [], "properties": [], "symbols": [],
"strands": [{"id": "s", "agent": "Zoë", "replicated": false, "trace": [{"send": "café"}]}]}
"#,
    ),
];

/// Only the declaration of `m` says that `k` has one type.
const AGREEING: &str = "role R() { choice { recv m(?k); } or { recv ?k: Nonce; } }
role S() { fresh k: Nonce; claim c: agree with R() on k; }";

const PROTOBUF: &str = "// Theirs.\nsyntax = \"proto3\";\nmessage A { int32 a = 1; }";
/// How each language of [`SAMPLES`] includes the file `a b`.
const INCLUDES: [&str; 3] =
    ["protocol P; include \"a b\";", "include \"a b\";", "(include \"a b\")"];

fn wide(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(order).collect()
}

/// The text in each way of saving it. None moves a character to another line or column.
fn savings(text: &str, has_comments: bool) -> Vec<(&'static str, Vec<u8>)> {
    let windows = text.replace('\n', "\r\n");
    let mut savings = vec![
        ("byte-order mark", format!("\u{feff}{text}").into()),
        ("UTF-16LE", wide(&windows, u16::to_le_bytes)),
        ("UTF-16BE", wide(text, u16::to_be_bytes)),
        ("CRLF", windows.into()),
        ("CR CR LF", text.replace('\n', "\r\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("tabs", text.replace(' ', "\t").into()),
        ("non-breaking spaces", text.replace(' ', "\u{a0}").into()),
        ("no final newline", text.trim_end().into()),
        ("zero-width space and Ctrl-Z", format!("{text}\u{200b}\x1a").into()),
    ];
    let narrow = text.chars().map(|c| c as u8).collect();
    savings.extend(has_comments.then_some(("Windows-1252", narrow)));
    savings
}

/// Runs the command on the bytes, as a file with spaces and an accent in its path.
fn on_file(command: &str, extension: &str, bytes: impl AsRef<[u8]>, status: i32) -> Printed {
    let folder = tempfile::Builder::new().prefix("my dépôt ").tempdir().unwrap();
    let path = folder.path().join(format!("a file.{extension}"));
    fs::write(&path, bytes).unwrap();
    strandc(command).path(path).exits(status)
}

#[test]
fn each_saving_gives_the_result_of_the_clean_file() {
    for (extension, text) in SAMPLES {
        let clean = on_file("compile --emit text", extension, text, 0).out;
        assert!(clean.contains("café"), "{clean}");
        for (name, bytes) in savings(text, extension != "json") {
            let out = on_file("compile --emit text", extension, bytes, 0).out;
            assert_eq!(out, clean, "{name} in {extension}");
        }
    }
}

#[test]
fn each_saving_keeps_the_line_and_column_of_an_error() {
    for (extension, text) in SAMPLES {
        // Just after the last `café`, and its closing quote if it has one.
        let at = text.rfind("café").unwrap() + "café".len() + usize::from(extension == "json");
        let column = text[..at].lines().last().unwrap().chars().count() + 1;
        let faulty = format!("{}`{}", &text[..at], &text[at..]);
        let place = match extension {
            "json" => format!("at line 3 column {column}\n"),
            _ => format!("a file.{extension}:3:{column}\n"),
        };
        for (_, bytes) in savings(&faulty, extension != "json") {
            on_file("check", extension, bytes, 1).says(&place);
        }
    }
}

#[test]
fn includes_standard_input_and_runs_are_read_alike() {
    let folder = tempfile::tempdir().unwrap();
    for ((extension, text), include) in SAMPLES.into_iter().zip(INCLUDES) {
        let main = folder.path().join(format!("main.{extension}"));
        fs::write(&main, include).unwrap();
        let clean = on_file("run", extension, text, 0).out;
        for (name, bytes) in savings(text, true) {
            fs::write(folder.path().join("a b"), &bytes).unwrap();
            assert_eq!(strandc("run").path(&main).exits(0).out, clean, "{name} in {extension}");
            let command = if extension == "proto" { "run -" } else { "import -" };
            assert!(strandc(command).stdin(bytes).exits(0).out.contains("café"), "{name}");
        }
    }
    let run = "[{\"agent\": \"Two\",\n\"event\": \"+u\"}]\n";
    for (name, bytes) in savings(run, false) {
        let out = strandc("run protocols/choice.proto --replay -").stdin(bytes).exits(0).out;
        assert!(out.ends_with("This run of 1 step is possible.\n"), "{name}");
    }
}

#[test]
fn protocol_buffers_are_named_when_included_or_imported() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("a b"), PROTOBUF).unwrap();
    for ((extension, _), include) in SAMPLES.into_iter().zip(INCLUDES) {
        let main = folder.path().join(format!("main.{extension}"));
        fs::write(&main, include).unwrap();
        strandc("check").path(&main).exits(1).says("error[protobuf]").says("a b:2:1");
        on_file("import", extension, PROTOBUF, 1).says("error[protobuf]");
    }
    // A search passes over such files, but not over a protocol that includes one.
    strandc("verify").path(folder.path()).exits(1).says("error[protobuf]");
}

#[test]
fn fmt_loses_nothing_of_any_saving() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a file.proto");
    let is_kept = |byte: &u8| !b" \t\r\n\0\xc2\xa0".contains(byte);
    let kept = |bytes: Vec<u8>| bytes.into_iter().filter(is_kept).collect::<Vec<u8>>();
    for (name, bytes) in savings(&SAMPLES[0].1.replace(';', "  ;"), true) {
        fs::write(&path, &bytes).unwrap();
        strandc("fmt --check").path(&path).exits(1);
        strandc("fmt").path(&path).exits(0);
        strandc("fmt --check").path(&path).exits(0);
        if !name.contains("Ctrl-Z") {
            assert_eq!(kept(fs::read(&path).unwrap()), kept(bytes), "{name}");
        }
    }
}

#[test]
fn fmt_keeps_line_ends_that_were_converted_twice_and_adds_no_line() {
    let text =
        "protocol P; // one\n\n/* two\n   three */\nagent A {\n    send 1;\n    send 2;\n}\n";
    let twice = text.replace('\n', "\r\r\n");
    assert_eq!(strandc("fmt -").stdin(twice.replace(';', " ;")).exits(0).out, twice);
}

#[test]
fn each_slip_gets_one_message_that_names_it() {
    let (quote, arrow, capitals) = ("is a curly quote", "the arrow", "keywords are in lower case");
    let [proto, spdl, scm, json] = SAMPLES.map(|it| it.1);
    let mut slips = vec![
        ("proto", proto.replace("send café", "send “café”"), quote),
        ("spdl", format!("include “a.spdl”;\n{spdl}"), quote),
        ("spdl", spdl.replace("café)", "café’)"), quote),
        ("scm", scm.replace("send café", "send “café”"), quote),
        ("json", json.replace("\"form\"", "“form”"), quote),
        ("proto", format!("{proto}A → B: {{café}}k\n"), arrow),
        ("proto", proto.replace("send café;", "\nA -> B: {café}k\n"), arrow),
        ("proto", proto.replace("send café", "send café \u{f0e0} B"), arrow),
        ("spdl", spdl.replace("send_!1", "I → R: "), arrow),
        ("spdl", spdl.replace("send_!1", "I->R: "), arrow),
        ("scm", scm.replace("send", "a ⟶ b"), arrow),
        ("scm", scm.replace("send", "a -> b"), arrow),
        ("scm", scm.replace("send café", "send a => b café"), arrow),
        ("scm", scm.replace("(send café)", "A->B: café"), arrow),
        ("scm", format!("{scm}A --> B: {{café}}k\n"), arrow),
        ("scm", scm.replace("send café", "send (a->b café)"), "no operator or macro"),
        ("scm", scm.replace("café))))", "\"a -> b\" x)))) ; a -> b"), "one message"),
        ("proto", proto.replace("agent", "Agent"), capitals),
        ("proto", format!("{proto}property p: always Not Zoë sent café;"), capitals),
        ("spdl", spdl.replace("role", "ROLE"), capitals),
        ("scm", scm.replace("defprotocol", "Defprotocol"), capitals),
        ("scm", scm.replace("defrole", "DEFROLE"), capitals),
        ("scm", scm.replace("café))))", "café)) (Uniq-orig café)))"), capitals),
        ("scm", scm.replace("café))))", "café)) (Facts (neq café café))))"), capitals),
        ("scm", scm.replace("text", "s").replace("))))", "))) (Lang (s atom)))"), capitals),
        ("scm", format!("(herald h (LANG (s atom)))\n{}", scm.replace("text", "s")), capitals),
        ("scm", scm.replace("trace", "Trace"), capitals),
        ("scm", scm.replace("send", "Send"), capitals),
        ("json", json.replace("send", "Send"), "`Send`, expected `send`"),
        ("json", json.replace("\"version\": 1", "\"version\": 2, \"new\": 0"), "has version 2"),
        (
            "proto",
            proto.replace("send café", "send senc(café (1, 2))"),
            "`café` takes no arguments",
        ),
        ("proto", format!("{proto}message m(Nonce;\n{AGREEING}"), "expected `)`"),
        ("proto", spdl.into(), "a file of Scyther's"),
        ("proto", scm.into(), "a file of CPSA's"),
    ];
    let folder = tempfile::tempdir().unwrap();
    for (extension, _) in SAMPLES {
        slips.extend([
            (extension, " \n".into(), "the file is empty"),
            (extension, "\x7fELF\x02\x01\0".into(), "binary data"),
            (extension, PROTOBUF.into(), "Protocol Buffers"),
            (extension, "%PDF-1.7\n".into(), "a PDF"),
            (extension, "{\\rtf1 protocol P;}".into(), "rich text"),
        ]);
        let path = folder.path().join(format!("a.{extension}"));
        fs::create_dir(&path).unwrap();
        strandc("check").path(path).exits(2).says("it is a folder");
    }
    for (extension, text, cause) in slips {
        let printed = on_file("check", extension, &text, 1).says(cause);
        assert!(printed.out.ends_with(": 1 error\n"), "{text}\n{}", printed.err);
    }
}

#[test]
fn the_advice_on_a_foreign_file_fits_how_it_was_given() {
    for path in ["docs/attacker/stuck.spdl", "tests/cpsa/cheq.scm"] {
        strandc("fmt --check").path(path).exits(1).says(&format!("`strandc import {path}` turns"));
        for line in ["verify -", "fmt -"] {
            strandc(line).stdin(read(path)).exits(1).says("`strandc import - | strandc verify -`");
        }
        strandc("check -").stdin(strandc("import -").stdin(read(path)).exits(0).out).exits(0);
    }
}
