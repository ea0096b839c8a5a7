//! `strandc compile`.

use super::*;

#[test]
fn text_shows_each_form() {
    for (name, arguments) in [
        ("plain", "protocols/needham-schroeder.proto"),
        ("extended", "protocols/two-phase-commit.proto --const N=2"),
        ("system", "protocols/arbiter.proto"),
        ("loop", "tests/cases/retransmit.proto"),
        ("approximate", "protocols/choice.proto --form plain --approximate"),
    ] {
        let text = strandc(&format!("compile --emit text {arguments}")).exits(0).out;
        insta::with_settings!({description => arguments, omit_expression => true}, {
            insta::assert_snapshot!(name, text);
        });
    }
}

#[test]
fn a_higher_form_always_works_and_has_the_same_states() {
    let states = || strandc("states --events 4");
    let wanted = states().path("tests/cases/ping.proto").exits(0).out;
    for form in ["plain", "extended", "system"] {
        let ir = strandc(&format!("compile tests/cases/ping.proto --form {form}")).exits(0);
        assert_eq!((&ir.json()["form"], &ir.json()["exact"]), (&form.into(), &true.into()));
        assert_eq!(states().path("-").stdin(ir.out).exits(0).out, wanted);
    }
}

#[test]
fn a_lower_form_is_refused_with_its_witness() {
    for command in ["compile", "run", "states --events 1"] {
        let printed = strandc(&format!("{command} protocols/nack.proto --form extended")).exits(1);
        assert_eq!(printed.says("error[form-too-low]").says("3. Two sends nack").out, "");
    }
}

#[test]
fn an_approximation_says_that_it_is_one() {
    for (options, form) in [("--approximate", "plain"), ("--depth 2", "extended")] {
        let ir =
            strandc(&format!("compile tests/cases/retransmit.proto {options}")).exits(0).json();
        assert_eq!((&ir["form"], &ir["exact"]), (&form.into(), &false.into()));
    }
}

#[test]
fn a_depth_keeps_the_states_within_it() {
    let states = |options| strandc(&format!("states protocols/nack.proto --events 3 {options}"));
    assert_eq!(states("--depth 3").exits(0).out, states("").exits(0).out);
}

#[test]
fn too_many_strands_are_a_limit() {
    let source = "protocol P; agent A { for i in 1..40 { choice { send i; } or { send -i; } } }";
    assert_eq!(strandc("check --json -").stdin(source).exits(0).json()["form"], "extended");
    strandc("compile -").stdin(source).exits(3).says("--form system");
    strandc("compile - --form system").stdin(source).exits(0);
}

#[test]
fn a_loose_mark_is_warned_of_in_the_form_that_has_it() {
    let compile = |options| strandc(&format!("compile - {options}"));
    let rivals = "protocol P; attacker Eve;
        agent A { fresh n: Nonce; choice { claim kept: secret n; } or { send n; } }";
    for options in ["", "--approximate", "--emit spdl", "--emit cpsa"] {
        compile(options).stdin(rivals).exits(0).says("warning[loose-mark]: the plain form");
    }
    assert_eq!(compile("--form extended").stdin(rivals).exits(0).err, "");

    let guarded = "protocol P; message a, b; agent B { send b; }
        agent A { choice { send a when received b; mark here; } or { send a; } }
        property early: possibly A reached here and not A received b;";
    compile("--form extended").stdin(guarded).exits(0).says("[loose-mark]: the extended form");
    assert_eq!(compile("--form system").stdin(guarded).exits(0).err, "");
}

#[test]
fn an_approximation_warns_of_the_rounds_that_it_lacks() {
    let source = "protocol P; message a; agent A { loop { send a; } }
        property few: never count(A sent a) >= 4;";
    for command in ["compile", "verify"] {
        let printed = strandc(&format!("{command} - --approximate")).stdin(source).exits(0);
        printed.says("warning[loop]: the plain approximation cuts a loop short");
    }
    assert_eq!(strandc("compile protocols/choice.proto --approximate").exits(0).err, "");
}

#[test]
fn replicated_strands_that_a_later_one_ties_together_become_one_automaton() {
    let source = "protocol P; agent A { replicated thread { choice { fresh x: Nonce; send x; }
        or { fresh y: Key; send y; } or { fresh x: Nonce; fresh y: Key; send (x, y); } } }";
    let plain = strandc("compile -").stdin(source).exits(0).out;
    let system = strandc("compile - --form system").stdin(plain).exits(0).json();
    assert_eq!(items(&system["automata"]).len(), 1);
}
