//! Which definition of a CPSA file is imported, and what CPSA itself writes into a definition.

use super::*;

fn definition(name: &str, tag: &str) -> String {
    format!("(defprotocol {name} basic (defrole r (vars) (trace (send {tag}))))\n")
}

const SKELETON: &str = "(defskeleton p (vars) (defstrand r 1))\n";
const GOAL: &str = "(defgoal p (forall ((z strd)) (implies (p \"r\" z 1) (false))))\n";

#[track_caller]
fn sends(source: &str, options: &str, tag: &str) -> Printed {
    let printed = strandc(&format!("import - {options}")).stdin(source).exits(0);
    assert!(printed.out.contains(&format!("send \"{tag}\";")), "{}", printed.out);
    printed
}

#[test]
fn the_definition_that_a_skeleton_uses_is_imported() {
    let text = strandc("import tests/foreign/redefined.scm").exits(0).out;
    assert!(text.contains("send n;") && !text.contains("hash"), "{text}");
    let [a, b, c] = ["\"a\"", "\"b\"", "\"c\""].map(|tag| definition("p", tag));
    for options in ["", "--protocol p"] {
        for (source, tag) in [
            (format!("{a}{b}{SKELETON}{c}"), "b"),
            (format!("{a}{b}{GOAL}{c}"), "b"),
            (format!("{a}{SKELETON}{b}"), "a"),
            (format!("{a}{b}{c}"), "c"),
            (
                format!(
                    "(defmacro (ask x) (defskeleton x (vars) (defstrand r 1))){a}{b}(ask p){c}"
                ),
                "b",
            ),
        ] {
            let printed = sends(&source, options, tag).says("definitions that differ");
            assert!(!printed.err.contains("warning"), "{}", printed.err);
        }
    }
}

#[test]
fn a_second_definition_that_cpsa_analyses_gets_a_warning_and_can_be_picked() {
    let p = definition("p", "(m)");
    let source = format!("(defmacro (m) \"a\"){p}{SKELETON}{p}(defmacro (m) \"b\"){p}{SKELETON}");
    sends(&source, "", "a").says("warning[not-imported]").says("`--protocol p@3`");
    sends(&source, "--protocol p@2", "a");
    assert!(!sends(&source, "--protocol p@3", "b").err.contains("warning"));
    strandc("import - --protocol p@4").stdin(source).exits(1).says("3 definitions of `p`");
}

#[test]
fn a_macro_means_its_latest_definition_before_the_protocol() {
    let macros = "(defmacro (m) \"a\") (defmacro (outer) (m)) (defmacro (m) \"b\")";
    let source = format!("{macros}{}(defmacro (m) \"c\"){SKELETON}", definition("p", "(outer)"));
    sends(&source, "", "b");
}

#[test]
fn the_output_of_cpsa_is_read_like_its_input() {
    let role = |trace: &str, rules: &str| {
        format!(
            "(defprotocol p basic
               (defrole r (vars (n text) (x mesg)) (trace (recv x) (recv n) {trace} (send n))) {rules})"
        )
    };
    // CPSA 4.4.6 prints a `cheq` in this shape, and repeats the protocol before each problem.
    let rules = "(defrule cheq-r-3 (forall ((z strd) (n text) (x mesg))
          (implies (and (p \"r\" z (idx 3)) (p \"r\" \"x\" z x) (p \"r\" \"n\" z n)) (= x (hash n)))))
        (defgenrule neqRl_mesg (forall ((x mesg)) (implies (fact neq x x) (false))))";
    let output = (role("", rules) + SKELETON).repeat(2);
    let input = strandc("import -").stdin(role("(cheq x (hash n))", "")).exits(0);
    let printed = strandc("import -").stdin(&*output).exits(0);
    assert_eq!(printed.out, input.out);
    assert!(!printed.err.contains("definitions"), "{}", printed.err);

    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("p.txt");
    std::fs::write(&file, &output).unwrap();
    assert_eq!(strandc("check --json").path(&file).exits(0).json()["form"], "plain");
    // A rule that says less than a `cheq`, or something else, is still a rule.
    for (this, that) in
        [("(n text) (x mesg))\n", "(n x text))\n"), ("(= x", "(fact f x"), ("z n)", "z x)")]
    {
        let rule = role("", &rules.replace(this, that));
        strandc("import -").stdin(rule).exits(1).says("`defrule` cannot be imported");
    }
}

#[test]
fn what_changes_no_run_is_accepted() {
    let source = read("tests/foreign/generated-rule.scm");
    let wanted = strandc("import -").stdin(&*source).exits(0).out;
    assert!(wanted.contains("send n;"));
    let header = "(herald p (algebra diffie-hellman))".to_owned();
    for source in [
        header + &source.replace("basic", "diffie-hellman"),
        source.replace("(n text)", "(n text) (x rndx) (c chan) (l locn)"),
    ] {
        assert_eq!(strandc("import -").stdin(source).exits(0).out, wanted);
    }
}
