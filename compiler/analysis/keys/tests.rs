//! What an agent has, case by case.

use crate::analysis::tests::with_messages;
use crate::base::diagnostic::Code;

/// The keys that the warnings name. `B` and `C` are further agents.
fn lacking(declarations: &str) -> Vec<String> {
    let loaded = with_messages(&format!("{declarations} agent B, C {{ }} attacker Eve;"));
    let protocol = loaded.protocol.unwrap();
    let analysis = protocol.analyse(1_000);
    let warnings = analysis.diagnostics().iter().filter(|it| it.code == Code::MissingKey);
    warnings.map(|it| it.labels[0].message.split('`').nth(1).unwrap().to_owned()).collect()
}

#[track_caller]
fn assert_lacks(keys: &[&str], body: &str) {
    assert_eq!(lacking(&format!("agent A {{ replicated thread {{ {body} }} }}")), keys, "{body}");
}

#[test]
fn an_agent_has_its_own_keys_and_the_public_ones() {
    assert_lacks(&[], r#"send (sk(A), sk("sig", self), k(A, B), k(B, self), pk(B));"#);
    assert_lacks(&["sk(B)", "k(B, C)"], "send (sign(a, sk(B)), senc(a, k(B, C)));");
    assert_lacks(
        &[],
        "recv (aenc(?x, pk(A)), senc(?y, k(?who, A)), sign(?z, sk(B))); send (x, y, z);",
    );
    assert_lacks(&[], "recv enc(?x, sk(?who: Agent)); send x;");
    assert_lacks(&["sk(B)"], "recv enc(?x, pk(B)); send x; recv enc(?y, pk(B));");
}

#[test]
fn keys_come_out_of_a_message_in_any_order() {
    assert_lacks(&[], "recv (senc(?x, ?y), senc(y, ?z), aenc(z, pk(A))); send x;");
    assert_lacks(&[], "recv (aenc(?x, pk(B)), aenc(sk(B), pk(A))); send sign(x, sk(B));");
    assert_lacks(&["y"], "recv senc((?x, ?y), y);");
    assert_lacks(&["k(B, C)"], "recv (senc(?x, ?y), senc(y, k(B, C)));");
    assert_lacks(&[], "recv (hash(?x), x);");
    assert_lacks(&["x"], "recv hash(?x); send x;");
}

#[test]
fn what_it_holds_whole_or_can_make_needs_no_key() {
    assert_lacks(&[], "recv sign(?x, sk(B)); send hash(sign(x, sk(B)));");
    assert_lacks(&["sk(B)"], "recv sign(?x, sk(B)); send sign(m(x), sk(B));");
    assert_lacks(&[], "recv ?x; recv (aenc(x, pk(B)), hash(x), senc(_, _), sign(x, _));");
    assert_lacks(&[], "recv ?x; let sign(?y, sk(?who)) = x; send sign(y, sk(who));");
    assert_lacks(&["k(B, C)"], "recv ?x; let senc(_, k(B, C)) = x;");
}

#[test]
fn one_half_of_a_pair_does_not_give_the_other() {
    assert_lacks(&[], "fresh x: AKey; send x; recv enc(?y, x); send enc(y, inv(x));");
    assert_lacks(&["inv(x)"], "recv ?x: AKey; recv enc(?y, x);");
    assert_lacks(&[], "recv ?x: AKey; recv enc(?y, inv(x));");
    assert_lacks(&[], "recv ?x: AKey; let pk(A) = x; recv enc(?y, x);");
}

#[test]
fn each_path_has_what_it_has_learnt() {
    assert_lacks(&["sk(B)"], "choice { recv sk(B); } or { recv a; } send sign(a, sk(B));");
    assert_lacks(&[], "choice { recv sk(B); } or { recv sign(a, sk(B)); } send sign(a, sk(B));");
    assert_lacks(&[], "recv ?x: Agent; if x is self { send sk(x); }");
    assert_lacks(&["sk(x)"], "recv ?x: Agent; if x is self { } else { send sk(x); }");
    assert_lacks(&[], "recv ?x; if x is a { recv sk(B); } if x is a { send sk(B); }");
    let merged = "choice { let x = k(A, B); } or { let x = k(C, B); } send senc(a, x);";
    assert_lacks(&["k(C, B)"], merged);
    assert_lacks(&["sk(B)"], "loop { choice { recv sk(B); } or { break; } } send sk(B);");
}

#[test]
fn arguments_and_private_symbols_are_held() {
    let role = "role R(key: Key) { send sign(a, key); }";
    assert!(lacking(&format!("{role} agent A {{ run R(sk(B)); }}")).is_empty());
    let private = "private message s; private function f(Agent); agent A { send (s, f(B)); }";
    assert!(lacking(private).is_empty());
}

#[test]
fn a_member_of_a_family_has_only_its_own_keys() {
    let family = |body| lacking(&format!("agent P[*] {{ any x: Agent; {body} }}"));
    assert_eq!(family("send (sk(self), k(x, self), sk(x));"), ["sk(x)"]);
    assert!(family("let self = B; send sk(B);").is_empty());
    assert!(family("send sk(x); recv enc(?y, ?key: AKey); send inv(key);").is_empty());
    assert_eq!(family("recv ?key: AKey; send inv(key);"), ["inv(key)"]);
    let protocol = "protocol p(I, R) { role I { send sk(R); } } agent P[*] { run p.I(self, _); }";
    assert_eq!(lacking(protocol), ["sk(R)"]);
    assert!(lacking(&format!("helper {protocol}")).is_empty());
}

#[test]
fn paths_are_not_listed() {
    let rounds = "for i in 1..40 { choice { recv sign(i, sk(B)); } or { recv sign(i, sk(C)); } }";
    assert_lacks(&["sk(B)"], &format!("{rounds} send sign(a, sk(B));"));
    let tests = "for i in 1..2000 { recv ?x; if x is sign(n(?j), sk(B)) { send x; } }";
    assert_lacks(&["sk(B)"], &format!("{tests} send sign(a, sk(B));"));
}
