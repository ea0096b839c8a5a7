//! `strandc compile --emit cpsa`. `cpsa_peer.rs` runs CPSA on the output.

use super::*;

fn export(declarations: &str, statements: &str) -> Call {
    let source = format!(
        "protocol P;\n{declarations}\nrole R() {{\n{statements} }}\n\
         agent A[*] {{ replicated run R(); }} attacker Eve;"
    );
    strandc("compile - --emit cpsa").stdin(source)
}

#[track_caller]
fn has(printed: Printed, parts: &[&str]) {
    let text = printed.out.split_whitespace().collect::<Vec<_>>().join(" ");
    parts.iter().for_each(|part| assert!(text.contains(part), "no `{part}` in:\n{}", printed.out));
}

#[test]
fn programs_become_roles() {
    for file in ["vault.proto", "sorts.scm", "assumptions.scm", "branch.scm", "cheq.scm"] {
        let text = strandc(&format!("compile tests/cpsa/{file} --emit cpsa")).exits(0).out;
        let name = file.split('.').next().unwrap();
        insta::with_settings!({omit_expression => true}, { insta::assert_snapshot!(name, text) });
    }
}

#[test]
fn the_original_and_its_import_give_the_same_export() {
    for file in files("tests/cpsa", ".scm") {
        let source = strandc(&format!("import {file}")).exits(0).out;
        let direct = strandc(&format!("compile {file} --emit cpsa")).exits(0).out;
        assert_eq!(strandc("compile - --emit cpsa").stdin(source).exits(0).out, direct);
    }
}

#[test]
fn a_program_that_is_not_plain_needs_approximate_and_the_head_says_what_is_lost() {
    for (file, form, code) in [("choice", "extended", "choice"), ("nack", "system", "race")] {
        let line = format!("compile protocols/{file}.proto --emit cpsa");
        let refusal = strandc(&line).exits(1).says("form-too-low").says(&format!("[{code}]"));
        assert_eq!(refusal.says("--approximate").out, "");
        let printed = strandc(&format!("{line} --approximate")).exits(0);
        has(printed, &["APPROXIMATE", &format!("the {form} form"), &format!("Lost ({code}, line")]);
    }
    let plain = strandc("compile tests/cpsa/vault.proto --emit cpsa --approximate").exits(0);
    assert!(!plain.out.contains("APPROXIMATE"));
}

#[test]
fn approximate_ir_stays_approximate() {
    let ir = strandc("compile protocols/choice.proto --approximate").exits(0).out;
    strandc("compile - --emit cpsa").stdin(&*ir).exits(1).says("form-too-low");
    has(strandc("compile - --emit cpsa --approximate").stdin(ir).exits(0), &["APPROXIMATE"]);
}

#[test]
fn options_for_other_forms_are_wrong_usage() {
    for option in ["--form extended", "--depth 2", "--runs 2"] {
        strandc(&format!("compile protocols/choice.proto --emit cpsa {option}")).exits(2);
    }
}

#[test]
fn fresh_values_get_the_assumption_that_cpsa_accepts() {
    let body = "fresh n: Nonce; fresh s: Key; fresh p: AKey; send senc((n, p), s);";
    has(export("", body).exits(0), &["(uniq-orig n p)", "(uniq-gen s)", "(pen-non-orig (invk p))"]);
}

#[test]
fn what_is_sent_before_a_test_keeps_a_role() {
    let body = "recv ?m; send hash(m); let (?x, ?y) = m; send x;";
    let roles = [
        "(defrole R (vars (x y mesg)) (trace (recv (cat x y)) (send (hash x y)) (send x)))",
        "(defrole R-prefix (vars (m mesg)) (trace (recv m) (send (hash m))))",
    ];
    has(export("", body).exits(0), &roles);
}

#[test]
fn export_as_gives_a_name_another_symbol() {
    let body = "fresh n_a: Nonce; fresh n_b: Nonce; send (n_a, n_b);";
    has(
        export(r#"export n_b as "n+", R as "r_1";"#, body).exits(0),
        &["defrole r_1", "(cat n-a n+)"],
    );
    export(r#"export n_c as "c";"#, body).exits(0).says("nothing is called `n_c`");
    export(r#"export n_a as "a b";"#, body).exits(1).says("no symbol of CPSA");
    export(r#"export n_a as "a", n_a as "b";"#, body).exits(1).says("error[duplicate]");
}

#[test]
fn a_signature_under_a_secret_pair_still_shows_its_text() {
    let body = "fresh p: AKey; fresh n: Nonce; send sign(n, p); recv sign(?m, sk(self));";
    let events = ["(send (cat n (enc n p)))", "(recv (cat m (enc m (privk self))))"];
    has(export("", body).exits(0), &events);
}

#[test]
fn else_rules_out_no_more_than_its_test_matches() {
    let text = |ty: &str| {
        let body = format!("recv ?m; if m is ?x: {ty} {{ send 1; }} else {{ send 2; }}");
        export("", &body).exits(0).out
    };
    assert!(text("Nonce").contains("defrule R1-else-1"));
    assert!(!text("Int").contains("defrule"));
}

#[test]
fn the_head_says_when_a_key_gets_a_narrower_sort() {
    let printed = export("", "recv ?s: Key; send senc(1, s);").exits(0);
    has(printed, &["(s skey)", "either skey or akey"]);
}

#[test]
fn what_the_attacker_knows_is_sent_by_a_role() {
    let printed = export("private message s: Key; attacker knows s;", "send senc(1, s);").exits(0);
    has(printed, &["(defrole attacker-knows (vars (s skey)) (trace (send s)) (pen-non-orig s)"]);
}

#[test]
fn a_key_that_a_listener_carries_is_not_non_originating() {
    let printed = export("", "send pk(self); claim c: secret sk(self);").exits(0);
    has(printed, &["(deflistener (privk self)) (pen-non-orig (privk self))"]);
}

#[test]
fn different_constants_stay_different() {
    has(
        export("message a;", "send (a, \"a\", 1, \"1\");").exits(0),
        &[r#"(cat "a-2" "a" "1-2" "1")"#],
    );
}

#[test]
fn one_key_that_cpsa_cannot_use_wraps_all_symmetric_keys() {
    let body = "fresh s: Key; send senc(s, pk(self)); recv senc(\"hi\", s);";
    let keys = ["(enc s (symmetric-key (pubk self)))", "(enc \"hi\" (symmetric-key s))"];
    has(export("", body).exits(0), &keys);
}

#[test]
fn what_cpsa_cannot_express_is_refused_by_name_and_line() {
    let cases = [
        ("", "recv ?i: Int; send i + 1;", "`i + 1`"),
        ("", "recv hash(?m); send m;", "`m`"),
        ("", "any i: Int; send i;", "`i`"),
        ("function f(Msg), g(Msg); inverse f, g;", "send enc(1, f(2));", "`inverse`"),
        ("", "any s: SKey; assume non_orig s; send s;", "`non_orig` of `s`"),
        ("", "recv ?m; assume non_orig hash(m); send 1;", "no atom"),
    ];
    for (declarations, statements, words) in cases {
        let printed = export(declarations, statements).exits(1).says("error[not-exportable]");
        assert_eq!(printed.says(words).says("<stdin>:4:").out, "");
    }
}

#[test]
fn an_assumption_binds_no_role_before_its_place() {
    let branches = "choice { assume non_orig s; send 2; } or { assume non_orig s; send 3; }";
    for steps in [
        format!("any s: SKey; send senc(1, s); {branches}"),
        "any s: SKey; send s; recv 1; assume uniq_orig s;".to_owned(),
        "any s: SKey; send senc(1, s); recv 1; assume uniq_gen s;".to_owned(),
    ] {
        let text = export("", &steps).exits(0).out;
        let role = text.split("(defrole ").find(|it| it.starts_with("R-prefix")).expect(&text);
        assert_eq!(role.matches("(send ").count(), 1, "{text}");
        assert!(!["(recv ", "-orig", "-gen"].iter().any(|it| role.contains(it)), "{text}");
    }
    let in_time = export("", "any s: SKey; send s; assume uniq_orig s; recv 1;").exits(0).out;
    assert!(!in_time.contains("-prefix"), "{in_time}");
}

#[test]
fn a_claim_that_gets_no_skeleton_is_named() {
    let steps = "fresh n: Nonce; claim early: secret n; send 1; claim unused: secret n; send n;";
    let text = format!("protocol P; agent A {{ {steps} }}");
    let printed = strandc("compile - --emit cpsa").stdin(text).exits(0);
    has(printed, &["claim early comes before any event", "claim unused is about a value"]);
}

#[test]
#[cfg(target_os = "linux")]
fn the_memory_of_an_export_is_in_proportion_to_its_text() {
    let source = read("tests/foreign/large-export.proto").replace("3600", "300");
    // The limit is 256 MiB for the stack and 150 MB for the rest. The texts have 2 and 4 MB.
    for (emit, event) in [("cpsa", "(send "), ("spdl", "send_")] {
        let mut call = strandc("");
        call.command = Command::new("sh");
        call.command.args(["-c", "ulimit -d 420000; exec \"$0\" compile - --emit \"$1\""]);
        call.command.args([env!("CARGO_BIN_EXE_strandc"), emit]);
        call.command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        assert_eq!(call.stdin(&*source).exits(0).out.matches(event).count(), 256 * 308);
    }
}
