//! Each file in `tests/errors` with what the front end says of it. Its first line lists the codes.

use super::*;

fn folder() -> std::path::PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/errors")
}

struct Fixtures;

impl Loader for Fixtures {
    fn load(&self, path: &Path) -> io::Result<Vec<u8>> {
        std::fs::read(folder().join(path))
    }
}

#[test]
fn fixtures_get_their_diagnostics() {
    let mut settings = insta::Settings::clone_current();
    settings.set_snapshot_path(folder().join("snapshots"));
    settings.set_prepend_module_to_snapshot(false);
    settings.set_omit_expression(true);
    let _bound = settings.bind_to_scope();
    for path in folder().read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let Some(name) = path.file_name().unwrap().to_str().unwrap().strip_suffix(".proto") else {
            continue;
        };
        let text = std::fs::read_to_string(&path).unwrap();
        let main = format!("{name}.proto");
        let resolved = resolve(Path::new(&main), text.as_bytes(), &Fixtures, Overrides::default());
        let output = rendered(&resolved);
        insta::assert_snapshot!(name, format!("{text}\n{}\n\n{output}", "-".repeat(40)));
        let wanted: Vec<&str> = text.lines().next().unwrap().split(' ').skip(1).collect();
        assert_eq!(codes(&resolved), wanted, "{name}\n{output}");
    }
}

#[test]
fn an_override_must_name_a_constant() {
    let files = Files(&[("main.proto", "protocol P; const Size = 1; agent A { send Size; }")]);
    insta::assert_snapshot!(rendered(&files.resolve(&[("size".into(), 2)])), @"
    error[unknown-name]: `--const size=2` names no constant of this protocol
     = help: did you mean `Size`?
    ");
}

#[test]
fn a_binary_file_gets_one_message() {
    insta::assert_snapshot!(rendered(&compile("\x7fELF\x02\x01\0\0")), @"
    error[encoding]: the file holds binary data (the byte 2 in line 1), not text
     = help: check the file's name; strandc reads plain text files
    ");
}

#[test]
fn an_empty_file_gets_one_message() {
    for text in ["", " \r\n", "\u{200b}\x1a"] {
        let messages: Vec<String> =
            compile(text).diagnostics.into_iter().map(|it| it.message).collect();
        assert_eq!(messages, ["the file is empty"]);
    }
}

#[test]
fn a_missing_string_is_called_what_it_stands_for() {
    for (text, wanted) in [("include a;", "a file name"), ("export a as b;", "a name")] {
        let message = &compile(&format!("protocol P; {text}")).diagnostics[0].message;
        assert!(message.starts_with(&format!("expected {wanted} in double quotes")), "{message}");
    }
}

#[test]
fn protobuf_is_known_by_any_of_its_openings() {
    for text in [
        "edition = \"2023\";",
        "package a.b;",
        "import \"a.proto\";",
        "/* c */ message M { optional int32 x = 1; }",
        "enum E { A = 0; }",
        "option java_package = 'a';",
    ] {
        assert_eq!(codes(&compile(text)), ["protobuf"], "{text}");
    }
}
