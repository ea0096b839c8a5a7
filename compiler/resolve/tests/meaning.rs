//! What programs compile to.

use super::*;
use strandc_runtime::ir::{Action, Assertion, Automaton, Formula, Guard};

const PRELUDE: &str = "protocol P; message a, b, c, f(Msg), n(Int);";

fn program(declarations: &str) -> Program {
    let resolved = compile(&format!("{PRELUDE} {declarations}"));
    resolved.program.clone().unwrap_or_else(|| panic!("{}", rendered(&resolved)))
}

/// The edges of an agent with these statements.
fn edges(statements: &str) -> String {
    show(&program(&format!("agent A {{ {statements} }}")).automata[0])
}

fn show(automaton: &Automaton) -> String {
    let edges = automaton.transitions.iter().map(|edge| {
        let action = match &edge.action {
            Action::Send(term) => format!("+{term}"),
            Action::Recv(term) => format!("-{term}"),
            Action::Match { term, pattern } => format!("{term} is {pattern}"),
            Action::Mismatch { term, pattern } => format!("{term} is not {pattern}"),
            Action::Fresh { var, label } => format!("fresh {var} as {label}"),
            Action::Any(var) => format!("any {var}"),
            Action::Claim(claim) => format!("claim {}", claim.name),
            other => format!("{other:?}").to_lowercase(),
        };
        let guard = edge.guard.as_ref().map(|it| format!(" if {}", show_guard(it)));
        format!("{}>{} {action}{}", edge.from, edge.to, guard.unwrap_or_default())
    });
    edges.collect::<Vec<_>>().join("; ")
}

fn show_guard(guard: &Guard) -> String {
    let list = |parts: &[Guard]| parts.iter().map(show_guard).collect::<Vec<_>>().join(" ");
    match guard {
        Guard::Sent(term) => format!("+{term}"),
        Guard::Received(term) => format!("-{term}"),
        Guard::Not(inner) => format!("!{}", show_guard(inner)),
        Guard::And(parts) => format!("and[{}]", list(parts)),
        Guard::Or(parts) => format!("or[{}]", list(parts)),
        _ => unreachable!(),
    }
}

fn variables(automaton: &Automaton) -> Vec<String> {
    automaton.variables.iter().map(|it| format!("{}: {}", it.name, it.ty)).collect()
}

#[test]
fn branches_open_with_an_edge_and_join_with_one() {
    assert_eq!(
        edges("choice { on a send b; } or { } send c;"),
        "0>1 branch; 1>2 -a; 2>3 +b; 0>4 branch; 3>5 skip; 4>5 skip; 5>6 +c"
    );
}

#[test]
fn a_loop_repeats_until_it_breaks() {
    assert_eq!(
        edges("loop { send a; choice { break; } or { } } send c;"),
        "0>1 +a; 1>2 branch; 1>3 branch; 3>4 skip; 4>0 repeat; 2>5 skip; 5>6 +c"
    );
}

#[test]
fn break_leaves_the_innermost_for_too() {
    assert_eq!(edges("loop { for i in 1..3 { send i; break; } }"), "0>1 +1; 1>2 skip; 2>0 repeat");
}

#[test]
fn a_thread_that_cannot_go_on_has_not_ended() {
    assert_eq!(edges("choice i in 1..0 { } send a;"), "0>1 0 is 1");
    assert_eq!(edges("let a = b; send 1 / 0;"), "0>1 0 is 1");
    assert_eq!(edges("for i in 1..0 { send b; } send a;"), "0>1 +a");
}

#[test]
fn a_test_at_run_time_has_two_edges_with_variables_of_their_own() {
    assert_eq!(
        edges("recv ?m; if m is (?x, x, _) { send x; }"),
        "0>1 -?m; 1>2 m is (?x, x, ?_1); 2>3 branch; 3>4 +x; \
         1>5 m is not (?x_2, x_2, ?_2); 4>6 skip; 5>6 skip"
    );
}

#[test]
fn the_arms_of_a_chain_are_branches() {
    assert_eq!(
        edges("recv ?m; if m is a { } else if 1 is 2 { } else { send c; }"),
        "0>1 -?m; 1>2 m is a; 2>3 branch; 1>4 m is not a; 4>5 branch; 5>6 branch; 6>7 +c; \
         3>8 skip; 7>8 skip"
    );
}

#[test]
fn what_is_known_at_compile_time_is_folded() {
    for (statements, wanted) in [
        ("let x = f(a); let (?y, ?z) = (x, b, c); send (z, y);", "0>1 +((b, c), f(a))"),
        ("let (?x, _, ?y) = (a, (b, c)); send (y, x);", "0>1 +(c, a)"),
        ("if (a, b) is (?x, x) { send x; } else { send c; }", "0>1 +c"),
        ("if (a, b) is (_, _, _) { send a; } else { send c; }", "0>1 +c"),
        ("if f(1) is f(?x: Agent) { send x; } else { send c; }", "0>1 +c"),
        ("if f(pk(A)) is f(?x: Key) { send x; }", "0>1 +pk(A)"),
        ("recv ?m; if (m, a) is (b, b) { send a; }", "0>1 -?m"),
        ("send -7 / 2 * 2 + -7 % 2 - (1 - 2);", "0>1 +-6"),
    ] {
        assert_eq!(edges(statements), wanted, "{statements}");
    }
}

#[test]
fn what_only_a_run_knows_is_not_folded() {
    for (statements, wanted) in [
        ("recv ?m; let ?x: Int = m;", "0>1 -?m; 1>2 m is ?x"),
        ("recv ?m; let (?x, x) = (m, a);", "0>1 -?m; 1>2 (m, a) is (?x, x)"),
        ("recv ?m; let (_, _, _) = (a, m);", "0>1 -?m; 1>2 (a, m) is (?_1, ?_2, ?_3)"),
        ("recv n(?i); let 2 = i + 1;", "0>1 -n(?i); 1>2 i + 1 is 2"),
        ("recv n(?i); recv n(2 * 3 + i);", "0>1 -n(?i); 1>2 -n(6 + i)"),
    ] {
        assert_eq!(edges(statements), wanted, "{statements}");
    }
}

#[test]
fn an_arm_that_is_not_taken_raises_no_error() {
    let ring = program("agent W[i in 1..2] { if i is 2 { send W[1]; } else { send W[i + 1]; } }");
    assert_eq!(ring.automata.iter().map(show).collect::<Vec<_>>(), ["0>1 +W[2]", "0>1 +W[1]"]);
}

#[test]
fn a_name_that_every_branch_binds_is_one_variable() {
    assert_eq!(
        edges("choice { recv ?x; } or { recv f(?x); } send x;"),
        "0>1 branch; 1>2 -?x; 0>3 branch; 3>4 -f(?x); 2>5 skip; 4>5 skip; 5>6 +x"
    );
    assert_eq!(
        edges("choice { recv ?x; } or { let x = 1; } send x;"),
        "0>1 branch; 1>2 -?x; 0>3 branch; 3>4 1 is ?x; 2>5 skip; 4>5 skip; 5>6 +x"
    );
    assert_eq!(
        edges("choice i in 1..2 { let x = i; let y = a; } send (x, y);"),
        "0>1 branch; 0>2 branch; 1>3 1 is ?x; 2>4 2 is ?x; 3>5 skip; 4>5 skip; 5>6 +(x, a)"
    );
}

#[test]
fn a_branch_that_breaks_need_not_bind() {
    assert!(edges("loop { choice { recv ?x; } or { break; } send x; }").contains("+x"));
}

#[test]
fn no_path_binds_a_variable_twice() {
    assert_eq!(
        edges("for i in 1..2 { fresh x: Nonce; send x; }"),
        "0>1 fresh x as x; 1>2 +x; 2>3 fresh x_2 as x; 3>4 +x_2"
    );
    assert_eq!(
        edges("choice { for i in 1..1 { recv ?x; } recv ?x; } or { recv ?x; } send x;"),
        "0>1 branch; 1>2 -?x; 2>3 -?x_2; 0>4 branch; 4>5 -?x; 5>6 x is ?x_2; \
         3>7 skip; 6>7 skip; 7>8 +x_2"
    );
}

#[test]
fn made_up_names_avoid_those_of_the_source() {
    assert_eq!(
        edges("send a unless sent (?x, _); recv (?x, ?x_2, ?_1);"),
        "0>1 +a if !+(?x_3, ?_2); 1>2 -(?x, ?x_2, ?_1)"
    );
}

#[test]
fn guards_are_unrolled_and_quantifiers_reach_to_the_right() {
    assert_eq!(
        edges("send a when not sent b and sent c or forall i in 1..2: received i or sent i;"),
        "0>1 +a if or[and[!+b +c] and[or[-1 +1] or[-2 +2]]]"
    );
    assert_eq!(
        edges("send a when sent a implies sent b implies sent c;"),
        "0>1 +a if or[!and[+a +b] +c]"
    );
}

#[test]
fn a_variable_takes_the_type_of_its_place() {
    let program = program("agent A { recv (?m, aenc(_, ?k), k(?p, _), n(?i)); }");
    assert_eq!(
        variables(&program.automata[0]),
        ["m: Msg", "_1: Msg", "k: Key", "p: Agent", "_2: Agent", "i: Int"]
    );
}

#[test]
fn agents_and_threads_are_named_in_order() {
    let program = program(
        "agent W[i in 1..2] { fresh x: Nonce; } attacker E; agent Idle { }
         agent Q[*] { thread { fresh x: Nonce; fresh y: Key; } thread { fresh x: Key; send self; } }",
    );
    assert_eq!(program.agents.join(" "), "W[1] W[2] E Idle Q[*]");
    let threads: Vec<_> =
        program.automata.iter().map(|it| format!("{}: {}", it.id, show(it))).collect();
    assert_eq!(
        threads,
        [
            "W[1]: 0>1 fresh x as x@W[1]",
            "W[2]: 0>1 fresh x as x@W[2]",
            "Q[*].t1: 0>1 fresh x as x@Q[*].t1; 1>2 fresh y as y",
            "Q[*].t2: 0>1 fresh x as x@Q[*].t2; 1>2 +self",
        ]
    );
    assert_eq!(variables(&program.automata[3]), ["self: Agent", "x: Key"]);
}

#[test]
fn arguments_are_substituted_unless_a_partner_agrees_on_them() {
    let program = program(
        "role R(p: Agent, q: Agent, i: Int) { for j in 1..i { send (p, q, j); } }
         agent A { run R(self, _, 1); }
         agent B { recv n(?i); claim ok: agree with R(A, _, _) on i; }",
    );
    let [role, claimant] = &program.automata[..] else { panic!("two threads") };
    assert_eq!(show(role), "0>1 any q; 1>2 1 is ?i; 2>3 +(A, q, 1)");
    let args = &role.role.as_ref().unwrap().args;
    assert_eq!(args.iter().map(ToString::to_string).collect::<Vec<_>>(), ["A", "q", "1"]);
    let Action::Claim(claim) = &claimant.transitions[1].action else { panic!("a claim") };
    let Assertion::Agree { on, .. } = &claim.that else { panic!("an agreement") };
    assert_eq!((&*on[0].var, on[0].value.to_string()), ("i", "i".to_owned()));
}

#[test]
fn the_quantifiers_of_a_property_are_kept() {
    let program = program(
        "agent W[i in 1..2] { }
         property p: always forall i in 1..1000000000000: not W[i] knows W[1] sent a implies i != 1;",
    );
    let Formula::Forall(domain, body) = &program.properties[0].formula else { panic!("forall") };
    assert_eq!(domain.range.as_ref().unwrap().1.to_string(), "1000000000000");
    let Formula::Implies(premise, conclusion) = &**body else { panic!("implies") };
    let Formula::Not(known) = &**premise else { panic!("not") };
    assert!(matches!(&**known, Formula::Knows { agent, .. } if agent.to_string() == "W[i]"));
    assert!(matches!(**conclusion, Formula::Compare { .. }));
}

#[test]
fn keywords_and_other_scripts_are_names() {
    let tokens = include_str!("../../syntax/token.rs").split("#[token(\"").skip(1);
    let tokens = tokens.filter_map(|it| it.split('"').next());
    let is_free = |it: &&str| !["not", "forall", "exists", "self"].contains(it);
    let keywords = Vec::from_iter(tokens.filter(|it| it.starts_with(char::is_alphabetic)));
    assert!(keywords.contains(&"export"));
    for w in keywords.into_iter().filter(is_free).chain(["k", "hash", "größe", "名前"]) {
        let as_message = format!(
            "message {w}; agent A {{ on {w} send {w} when sent {w}; mark {w}; claim {w}: secret {w}; }}
             property p: always A sent {w} and A reached {w};"
        );
        assert!(show(&program(&as_message).automata[0]).contains(&format!("+{w} if +{w}")));
        let as_agent =
            format!("agent {w} {{ }} property {w}: never count({w} sent _) > 1 or {w} sent a;");
        assert_eq!(&*program(&as_agent).agents[0], w);
    }
    program("message count(Msg); property p: always count(a) != a;");
}

#[test]
fn an_override_reaches_the_constants_that_use_it() {
    let text = "protocol P; const M = N + 1; const N = 1 / 0; agent A { send M; }";
    let resolved = Files(&[("main.proto", text)]).resolve(&[("N".into(), 4)]);
    assert_eq!(show(&resolved.program.unwrap().automata[0]), "0>1 +5");
}

#[test]
fn a_file_counts_once_and_its_declarations_stand_where_it_is_included() {
    let resolved = Files(&[
        (
            "dir/main.proto",
            r#"protocol P; agent A { } include "lib/x.proto"; include "./y.proto"; agent D { }"#,
        ),
        ("dir/lib/x.proto", r#"protocol X; expect system; include "../y.proto"; agent C { }"#),
        ("dir/y.proto", "message spare; agent B { }"),
    ])
    .resolve(&[]);
    assert_eq!((rendered(&resolved).as_str(), resolved.expect), ("", None));
    let program = resolved.program.unwrap();
    assert_eq!((&*program.protocol, program.agents.join(" ").as_str()), ("P", "A B C D"));
    assert_eq!(program.sources.join(" "), "main.proto lib/x.proto y.proto");
}

#[test]
fn edges_point_at_their_statements() {
    let resolved = compile(&format!(
        "{PRELUDE}\ragent Ä {{\r\n\tloop {{ choice i in 1..1 {{ on a send b unless sent c; }} }} }}"
    ));
    let edges = &resolved.program.as_ref().unwrap().automata[0].transitions;
    let texts = edges.iter().map(|edge| resolved.sources.text_at(edge.span.unwrap()).unwrap());
    assert_eq!(
        texts.collect::<Vec<_>>(),
        ["choice i in 1..1", "on a", "send b unless sent c", "choice i in 1..1", "loop"]
    );
    assert_eq!(edges[0].span.map(|span| (span.line, span.column)), Some((3, 9)));
}
