//! A message about a Scyther file points at its cause, and speaks of what the author wrote.

use super::*;

fn on_file(command: &str, source: &str) -> Printed {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("case.spdl");
    std::fs::write(&file, source).unwrap();
    strandc(command).path(&file).finish().1
}

/// A file whose role `I` has received `x`, `y`, `t` and `a`, and then takes these steps.
fn after_receiving(steps: &str) -> String {
    format!(
        "hashfunction h; const c, d; const e: Data;
         protocol p(I, R) {{ role I {{
             fresh n: Nonce; var x, y; var t: Nonce; var a: Agent; var u: Data, Nonce;
             recv_!1(R, I, x, y, t, a, u);
             {steps}
             send_!2(I, R, n); claim(I, Reachable); }} }}"
    )
}

#[test]
fn a_match_that_never_succeeds_is_pointed_at_once() {
    for command in ["check", "verify", "import"] {
        let printed = strandc(command).path("tests/foreign/dead-match.spdl").exits(0);
        let Printed { err, .. } = printed.says("`mask(…)` is never the constant `tag`");
        assert_eq!(err.matches("dead-match.spdl:5:12").count(), 1, "{err}");
        assert!(!err.contains("`let"), "{err}");
    }
}

#[test]
fn a_test_gets_a_warning_just_if_no_run_passes_it() {
    for (steps, is_dead) in [
        ("match(c, d); match(d, c);", true),
        ("match(x, h(x));", true),
        ("match(x, c); match(x, d);", true),
        ("match(x, t); match(x, e);", true),
        ("match(t, (c, d));", true),
        ("match(t, a);", true),
        ("match(R, n);", true),
        ("match({x}c, (x, y));", true),
        ("not match(h(x), h(x));", true),
        ("match(x, y); not match(y, x);", true),
        ("not match(I, R); match(R, I);", true),
        ("match(x, h(y)); match(y, c);", false),
        ("match(h(x), {y}h);", false),
        ("match(I, R); match(a, I);", false),
        ("match(u, e);", false),
        ("match(t, x);", false),
        ("not match(c, d); not match(x, y);", false),
    ] {
        let source = after_receiving(steps);
        let Printed { err, .. } = on_file("import", &source);
        assert_eq!(err.matches("warning[").count(), usize::from(is_dead), "{steps}\n{err}");
        assert_eq!(err.contains("can never succeed"), is_dead, "{steps}\n{err}");
        let verdict = &on_file("verify --json", &source).json()["results"][0]["verdict"];
        assert_eq!(verdict, if is_dead { "fails" } else { "holds" }, "{steps}");
    }
}

#[test]
fn an_error_points_at_the_declaration_that_hides_a_name() {
    let printed = strandc("check tests/foreign/shadowed-kind.spdl").exits(1);
    printed.says("hides the kind of claim `SKR`").says("shadowed-kind.spdl:2:18");
    let role = |steps: &str| format!("\nprotocol p(I, R) {{ role I {{ {steps} }} }}");
    for (source, words) in [
        ("const Alive: Data;".to_owned() + &role("claim(I, Alive);"), "case.spdl:1:7"),
        ("macro Alive = I;".to_owned() + &role("claim(I, Alive);"), "case.spdl:1:7"),
        (role("claim_Alive(I, Alive);"), "case.spdl:2:35"),
        (role("fresh R: Nonce; claim(I, Alive, R);"), "hides the role `R`"),
        ("const Nonce;".to_owned() + &role("fresh n: Nonce;"), "declared here"),
        (
            role("fresh R: Nonce; send_1(I, R, I); } role R { recv_1(I, R, I);"),
            "hides the role's name",
        ),
    ] {
        on_file("check", &source).says(words);
    }
    on_file("check", &role("fresh n: Nonce; claim(I, n);")).says("expected a kind of claim");
}

#[test]
fn an_export_speaks_of_no_inverse_that_the_import_added() {
    let printed = strandc("compile --emit cpsa tests/foreign/invented-inverse.spdl").exits(1);
    assert!(!printed.says("the hash function `h` as a value").err.contains("`inverse`"));
    let pair = "const a, b; inversekeys(a, b); protocol p(I) { role I { send_1(I, I, {I}a); } }";
    let printed = on_file("compile --emit cpsa", pair).says("the key pair that `a` belongs to");
    assert!(!printed.err.contains("AKey"));
}

#[test]
fn later_passes_quote_terms_and_names_as_the_file_has_them() {
    let opens =
        "protocol p-q(I, R, S) { role I { var n-a: Nonce; recv_!1(R, I, {I, n-a}k(R, S)); } }";
    on_file("check", opens).says("`p-q.I` opens `{I, n-a}k(R, S)` without having `k(R, S)`");
    let rekeyed = "protocol p(I) { role I { var x; recv_!1(I, I, x); send_2(I, I, {I}pk(x)); } }";
    let printed = on_file("compile --emit cpsa", rekeyed).says("the key pair that `pk` belongs to");
    assert!(!printed.err.contains("pk_of"), "{}", printed.err);
    let passed = after_receiving("not match(c, d); not match(h(c), x);");
    assert_eq!(on_file("check", &passed).err, "");
    let vacuous = strandc("verify tests/foreign/dead-match.spdl").exits(0);
    vacuous.says("`claim(ROLE, Reachable);`");
    let assumes = "(defprotocol p basic (defrole r (vars (b-1 name) (n text))
        (trace (send (enc n (pubk b-1)))) (non-orig (privk b-1))))";
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("case.scm");
    std::fs::write(&file, assumes).unwrap();
    strandc("compile --emit spdl").path(&file).exits(1).says("`(non-orig (privk b-1))`");
}

#[test]
fn a_run_that_needs_a_key_which_scyther_keeps_secret_says_so() {
    let leaks = |declarations: &str, variables: &str, key: &str| {
        format!(
            "{declarations} protocol p(I, R) {{ role I {{ fresh n: Nonce; var {variables}: Agent;
                 recv_!1(R, I, {variables}); send_!2(I, R, {{n}}{key}); claim(I, Secret, n); }} }}"
        )
    };
    // Scyther 1.3 reports Ok for those with a key, and Fail for the others.
    for (source, key) in [
        (leaks("", "X", "k(X, X)"), Some("`k(Eve, Eve)`")),
        (leaks("const S: Agent;", "X", "k(S, X)"), Some("`k(S, Eve)`")),
        (leaks("const Eve: Agent; compromised k(Eve, Eve);", "X", "k(X, X)"), None),
        (leaks("", "X", "k(I, X)"), None),
        (leaks("", "X, Y", "k(X, Y)"), None),
    ] {
        let Printed { out, err } = on_file("verify", &source);
        assert!(out.contains("fails"), "{out}");
        assert_eq!(err.contains("which Scyther keeps secret"), key.is_some(), "{source}\n{err}");
        assert!(key.is_none_or(|key| err.contains(key)), "{err}");
    }
    let claims = "const Eve: Agent; protocol p(I) { role I { claim(I, Secret, k(Eve, Eve)); } }";
    on_file("verify", claims).says("uses `k(Eve, Eve)`");
}
