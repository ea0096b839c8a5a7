//! Each primitive of the theory, in every pass that reads it. A new primitive needs a row here.

use super::*;
use strandc_runtime::engine::Sym;

/// A term of each primitive, whether the attacker can make it, and what it takes to get `s` out.
const ROWS: [(&str, bool, Opened); 9] = [
    ("senc(s, key)", false, Opened::With("key")),
    ("aenc(s, pk(A))", false, Opened::With("sk(A)")),
    ("sign(s, sk(A))", false, Opened::Freely),
    ("hash(s)", false, Opened::Never),
    ("pk(A)", true, Opened::Never),
    ("sk(A)", false, Opened::Never),
    ("k(A, A)", false, Opened::Never),
    ("enc(s, half)", false, Opened::With("inv(half)")),
    ("inv(half)", false, Opened::Never),
];

#[derive(Clone, Copy)]
enum Opened {
    Freely,
    With(&'static str),
    Never,
}

fn program(sent: &str, secret: &str) -> String {
    format!(
        "protocol P; attacker Eve; message start;
         agent A {{ fresh s: Nonce; fresh key: SKey; fresh half: AKey;
             send (start, {sent}); claim kept: secret {secret}; }}"
    )
}

fn is_kept(sent: &str, secret: &str) -> bool {
    let line = strandc("verify - --json").stdin(program(sent, secret)).finish().1.json();
    let verdict = &line["results"][0]["verdict"];
    assert!(verdict == "holds" || verdict == "fails", "{line}");
    verdict == "holds"
}

#[test]
fn each_primitive_has_a_row_and_is_in_the_manual() {
    let is_primitive = |name: &&str| strandc_runtime::theory::Primitive::named(name).is_some();
    let primitives: Vec<&str> = Sym::built_in_names().filter(is_primitive).collect();
    assert_eq!(ROWS.map(|it| it.0.split('(').next().unwrap()), primitives[..]);
    let page = read("docs/language.md");
    assert!(primitives.iter().all(|it| page.contains(&format!("`{it}("))));
}

#[test]
fn the_attacker_makes_and_opens_what_the_manual_says() {
    for (term, is_made, opened) in ROWS {
        assert_eq!(is_kept("A", term), !is_made, "{term}");
        assert!(!is_kept(term, term), "{term}");
        assert_eq!(is_kept(term, "s"), !matches!(opened, Opened::Freely), "{term}");
        let others = ["key", "half", "inv(half)", "pk(A)", "sk(A)", "k(A, A)"];
        for key in others.into_iter().filter(|_| term.contains("(s")) {
            let opens = match opened {
                Opened::Freely => true,
                Opened::With(own) => own == key,
                Opened::Never => false,
            };
            assert_eq!(is_kept(&format!("{term}, {key}"), "s"), !opens, "{term} with {key}");
        }
    }
}

#[test]
fn a_primitive_with_too_many_arguments_is_an_error() {
    for (term, ..) in ROWS.into_iter().filter(|it| it.0.contains(", ") || it.0.contains("(A")) {
        let longer = format!("{}, s, s)", term.strip_suffix(')').unwrap());
        strandc("check -").stdin(program(&longer, "s")).exits(1).says("error[");
    }
}

#[test]
fn each_export_translates_a_primitive_or_refuses_it_by_name() {
    for (term, ..) in ROWS {
        let half = if term.contains("half") { "recv ?half: AKey;" } else { "" };
        let source = format!(
            "protocol P; attacker Eve; agent Party[*] {{ replicated run R(self); }}
             role R(A: Agent) {{ fresh s: Nonce; fresh key: SKey; {half} send ({term}, s, key); }}"
        );
        for format in ["spdl", "cpsa"] {
            let (status, said) =
                strandc(&format!("compile - --emit {format}")).stdin(&*source).finish();
            let name = format!("`{}", term.split('(').next().unwrap());
            let is_named = said.err.contains(&name) || said.err.contains("`half`");
            assert!(status == Some(0) || is_named, "{term} as {format}: {}", said.err);
        }
    }
}
