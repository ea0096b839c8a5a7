//! `strandc import` of CPSA's files. `cpsa_peer.rs` compares with CPSA itself.

use super::*;

/// A protocol with one role, whose trace starts on line 3.
fn role(vars: &str, trace: &str, rest: &str) -> String {
    format!("(defprotocol p basic\n  (defrole r (vars {vars})\n    (trace {trace})\n    {rest}))\n")
}

#[track_caller]
fn refused(source: &str, code: &str, words: &str, line: u32) {
    let printed = strandc("import -").stdin(source).exits(1);
    assert_eq!(printed.out, "");
    printed.says(&format!("error[{code}]")).says(words).says(&format!("<stdin>:{line}:"));
}

/// Checks that an import is formatted and plain, and gives it.
#[track_caller]
fn imported(file: impl AsRef<Path>) -> String {
    let text = strandc("import").path(&file).exits(0).out;
    assert_eq!(strandc("fmt -").stdin(&*text).exits(0).out, text);
    let checked = strandc("check --json -").stdin(&*text).exits(0).json();
    assert_eq!(checked["form"], "plain", "{text}");
    let original = strandc("check --json").path(&file).exits(0).json();
    assert_eq!(original["form"], "plain");
    let keys =
        codes(&original).into_iter().filter(|&it| it == "missing-key" || it == "attack-only");
    assert_eq!(codes(&checked), keys.collect::<Vec<_>>(), "{text}");
    text
}

#[test]
fn each_feature_imports_as_formatted_plain_source() {
    for file in files("tests/cpsa", ".scm") {
        let name = Path::new(&file).file_stem().unwrap().to_str().unwrap();
        let text = imported(&file);
        insta::with_settings!({omit_expression => true}, { insta::assert_snapshot!(name, text) });
    }
}

#[test]
#[ignore = "needs STRANDC_CORPUS"]
fn the_corpus_imports_as_formatted_plain_source() {
    let corpus = super::cpsa_peer::corpus();
    assert_eq!(corpus.len(), 80);
    corpus.iter().for_each(|(file, _)| drop(imported(file)));
}

#[test]
fn the_first_protocol_is_the_default_and_notes_name_what_is_left() {
    let first = strandc("import tests/cpsa/several.scm").exits(0);
    assert!(first.out.contains("protocol in_the_clear;"));
    first.says("also has `sealed`").says("several.scm:6:").says("2 skeletons and 1 goal");
    let second = strandc("import tests/cpsa/several.scm --protocol sealed").exits(0);
    assert!(second.out.contains("protocol sealed;") && !second.err.contains("also has"));
    let compiled = strandc("compile tests/cpsa/several.scm --protocol sealed").exits(0).json();
    assert_eq!(compiled["protocol"], "sealed");
    strandc("import tests/cpsa/several.scm --protocol seald")
        .exits(1)
        .says("did you mean `sealed`?");
}

#[test]
fn a_protocol_that_is_not_picked_may_hold_anything() {
    let source = role("(n text)", "(send n)", "") + "(defprotocol q diffie-hellman (defrole r))";
    strandc("import -").stdin(&*source).exits(0).says("also has `q`");
}

#[test]
fn the_ir_points_into_the_original() {
    let program = strandc("compile tests/cpsa/cheq.scm").exits(0).json();
    let keeper = items(&program["strands"]).iter().find(|it| it["role"]["name"] == "keeper");
    let lines: Vec<_> = items(&keeper.unwrap()["spans"]).iter().map(|it| &it["line"]).collect();
    assert_eq!(lines, [9, 10, 11, 13]);
    assert_eq!(items(&program["sources"]), ["cheq.scm"]);
}

#[test]
fn state_channels_rules_and_diffie_hellman_are_refused_by_name_and_line() {
    let cases = [
        (role("(l locn) (n text)", "(load l n)", ""), "`locn`", 2),
        (role("(l locn) (n text)", "(load l n)", ""), "`load`", 3),
        (role("(l locn) (n text)", "(stor l n)", ""), "`stor`", 3),
        (role("(n text)", "(send n)", "(gen-st n)"), "`gen-st`", 4),
        (role("(c chan) (n text)", "(send c n)", "(conf c)"), "`chan`", 2),
        (role("(c chan) (n text)", "(recv c n)", ""), "`(recv c …)`", 3),
        (role("(c chan) (n text)", "(send n)", "(auth c)"), "`auth`", 4),
        (role("(n text)", "(send n)", ") (defrule x (forall () (false))"), "`defrule`", 4),
        (role("(n text)", "(recv n) (rely (non n))", ""), "`rely`", 3),
        (role("(n text)", "(guar (non n)) (send n)", ""), "`guar`", 3),
        (role("(n m text)", "(send n)", "(facts (neq n m))"), "`facts`", 4),
        (role("(n text)", "(send n)", "(assume (non n))"), "`assume`", 4),
        (role("(x rndx)", "(send (exp (gen) x))", ""), "`rndx`", 2),
        (role("(x rndx)", "(send (exp (gen) x))", ""), "`exp`", 3),
        (role("(a b name)", "(send (bltk a b))", ""), "`bltk`", 3),
        (role("(n text)", "(send n)", ") (lang (dh akey)"), "asymmetric keys", 4),
    ];
    for (source, words, line) in cases {
        refused(&source, "not-imported", words, line);
    }
}

#[test]
fn what_cpsa_rejects_is_rejected_with_its_place() {
    let sends = |term: &str| role("(a name) (n text) (k skey)", &format!("(send {term})"), "");
    let cases = [
        (sends("(cat n"), "syntax", "never closed", 1),
        (sends("n") + ")", "syntax", "closes no list", 5),
        (sends("\"open"), "syntax", "not closed", 3),
        (sends("\"a\\n\""), "syntax", "escaped", 3),
        (sends("n'"), "syntax", "character", 3),
        (sends("1st"), "syntax", "neither a symbol", 3),
        (sends("7"), "syntax", "not a term", 3),
        (sends("n n"), "syntax", "one message", 3),
        (sends("m"), "unknown-name", "no variable `m`", 3),
        (sends("(pbk a)"), "unknown-name", "did you mean `pubk`?", 3),
        (sends("(enc n)"), "arity", "`enc` takes", 3),
        (sends("(pubk n)"), "type", "sort `name`", 3),
        (sends("(invk k)"), "type", "sort `akey`", 3),
        (role("(n txt)", "(send n)", ""), "unknown-name", "did you mean `text`?", 2),
        (role("(n text) (n data)", "(send n)", ""), "duplicate", "`n`", 2),
        (role("(n text)", "", ""), "syntax", "not a role", 2),
        (
            role("", "(send \"a\")", ") (defrole r (vars) (trace (send \"b\"))"),
            "duplicate",
            "`r`",
            4,
        ),
        (role("(m mesg)", "(recv (hash m))", ""), "pattern", "`m`", 3),
        (role("(n text)", "(recv n)", "(uniq-orig n)"), "misplaced", "does not originate", 4),
        (role("(n text)", "(recv (hash n))", "(uniq-gen n)"), "misplaced", "not generated", 4),
        (role("(k skey)", "(send k)", "(non-orig k)"), "misplaced", "carries it", 4),
        (role("(k skey)", "(send (hash k))", "(non-orig (1 k))"), "misplaced", "past the end", 4),
        (role("(n text)", "(send n)", "(uniq-orig (hash n))"), "type", "atom", 4),
        (role("(n text)", "(branch ((send n))) (send n)", ""), "misplaced", "follow", 3),
        (role("(n text)", "(branch (send n))", ""), "syntax", "list of events", 3),
        (role("(n text)", "(recv n) (cheq n \"a\") (send n)", ""), "type", "never be equal", 3),
        (sends("n") + "(defrole late)", "misplaced", "outside any protocol", 5),
        ("(defmacro (f x) x)\n".to_owned() + &sends("(f)"), "arity", "macro `f`", 4),
        ("(defmacro f x)".to_owned(), "syntax", "not a macro", 1),
        ("(include \"nowhere.lisp\")".to_owned(), "include", "no such file", 1),
        ("(herald nothing)".to_owned(), "header", "no `defprotocol`", 1),
    ];
    for (source, code, words, line) in cases {
        refused(&source, code, words, line);
    }
}

#[test]
fn a_misspelt_assumption_gets_a_warning() {
    let source = role("(n text)", "(send n)", "(uniq-org n) (annotations n)");
    let printed = strandc("import -").stdin(source).exits(0).says("did you mean `uniq-orig`?");
    assert!(!printed.err.contains("`annotations`"));
}

#[test]
fn an_entry_that_a_parenthesis_has_moved_gets_a_warning() {
    for (rest, words) in [
        (") (uniq-orig n", "`uniq-orig` means nothing in a protocol"),
        ("(recv n)", "`recv` means nothing in a role"),
        ("(defrole s (vars (n text)) (trace (recv n)))", "`defrole` means nothing in a role"),
    ] {
        strandc("import -").stdin(role("(n text)", "(send n)", rest)).exits(0).says(words);
    }
}

#[test]
fn what_only_looks_like_a_slip_is_imported() {
    let source = role("(-> text)", "(send ->)", "(Comment a -> b) (uniq-orig ->)");
    assert_eq!(strandc("import -").stdin(source).exits(0).err, "");
}

#[test]
fn nesting_and_expansion_are_bounded() {
    let with = |macros: &str, term: &str| {
        macros.to_owned() + &role("(n text)", &format!("(send {term})"), "")
    };
    let nested = |op: &str, depth| format!("({op} ").repeat(depth) + "n" + &")".repeat(depth);
    refused(&"(".repeat(1_000_000), "limit", "nest", 1);
    refused(&with("(defmacro (f x) (f x))", "(f n)"), "limit", "still a call", 3);
    refused(&with("(defmacro (f x) (hash (f x)))", "(f n)"), "limit", "nest", 1);
    refused(&with("(defmacro (f x) (f (hash x)))", "(f n)"), "limit", "nest", 1);
    let doubling = with("(defmacro (f x) (cat x x))", &nested("f", 60));
    strandc("import -").stdin(doubling).exits(1).says("error[limit]");
    let variables: String = (0..40).map(|i| format!("x{i} ")).collect();
    let equations: String =
        (1..40).map(|i| format!("(cheq x{} (cat x{i} x{i})) ", i - 1)).collect();
    let source = role(&format!("({variables}mesg)"), &format!("(recv x0) {equations}"), "");
    refused(&source, "limit", "too large", 3);
}

#[test]
fn an_error_in_an_included_file_points_there_and_a_cycle_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    let main = folder.path().join("main.scm");
    write("main.scm", &("(include \"lib.lisp\")".to_owned() + &role("", "(send (f))", "")));
    write("lib.lisp", "\n(defmacro (f) (hash lost))");
    strandc("check").path(&main).exits(1).says("lib.lisp:2:21");
    write("lib.lisp", "(include \"main.scm\")");
    strandc("check").path(&main).exits(1).says("error[include-cycle]");
}

#[test]
fn line_ends_and_encodings_make_no_difference() {
    let text = read("tests/cpsa/sorts.scm");
    let import = |bytes: Vec<u8>| strandc("import -").stdin(bytes).exits(0).out;
    let wide = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let plain = import(text.clone().into());
    for bytes in [text.replace('\n', "\r\n").into(), text.replace('\n', "\r").into(), wide] {
        assert_eq!(import(bytes), plain);
    }
}

#[test]
fn a_note_names_a_variable_that_could_guess_a_fresh_value() {
    let source = |sort| {
        format!(
            "(defprotocol p basic
              (defrole maker (vars (n text) (key akey)) (trace (send (enc n key))) (uniq-orig n))
              (defrole guesser (vars (m mesg) (y {sort})) (trace (recv m) (send y))))"
        )
    };
    strandc("import -")
        .stdin(source("text"))
        .exits(0)
        .says("`y` of `guesser` happens to equal `n`");
    assert_eq!(strandc("import -").stdin(source("data")).exits(0).err, "");
}
