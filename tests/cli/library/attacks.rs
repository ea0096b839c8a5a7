//! The attacks that `verify` finds are runs, and are the published ones. `docs/library.md` names
//! the sources.

use super::{named, security, verify};
use crate::{items, read, strandc};
use serde_json::Value;

/// The steps of the attack on a claim or property, each as its agent and its event.
fn attack(protocol: &str, name: &str) -> Vec<String> {
    let line = verify(protocol, &format!("--property {name}"), 0);
    assert_eq!(named(&line, "fails"), name);
    let step =
        |it: &Value| format!("{} {}", it["agent"].as_str().unwrap(), it["event"].as_str().unwrap());
    items(&line["results"][0]["run"]).iter().map(step).collect()
}

/// The events of one agent, in order.
fn history(steps: &[String], agent: &str) -> Vec<String> {
    let own = steps.iter().filter_map(|it| it.strip_prefix(agent)?.strip_prefix(' '));
    own.map(str::to_owned).collect()
}

#[test]
fn each_attack_replays() {
    for (protocol, .., fails) in security::LIBRARY.into_iter().filter(|it| !it.4.is_empty()) {
        let results = verify(protocol, "", 0).to_string();
        for name in fails.split(' ') {
            let replay = format!("run protocols/{protocol}.proto --replay - --property {name}");
            strandc(&replay).stdin(&*results).exits(0);
        }
    }
}

#[test]
fn the_attack_on_needham_schroeder_is_lowes() {
    // Session 1 is between A and I, and in session 2 I poses as A to B.
    let lowe = [
        "A +aenc((A, Na), pk(I))",  // A → I
        "B -aenc((A, Na), pk(B))",  // I(A) → B
        "B +aenc((Na, Nb), pk(A))", // B → I(A)
        "A -aenc((Na, Nb), pk(A))", // I → A
        "A +aenc(Nb, pk(I))",       // A → I
        "B -aenc(Nb, pk(B))",       // I(A) → B
    ];
    let names = [
        ("na@Party[1]#1", "Na"),
        ("nb@Party[2]#1", "Nb"),
        ("Party[1]", "A"),
        ("Party[2]", "B"),
        ("Eve", "I"),
    ];
    for (claim, ends_with) in
        [("responder_agrees", "B -aenc(Nb, pk(B))"), ("responder_secret", "I +Nb")]
    {
        let renamed = |step: String| names.iter().fold(step, |it, (a, b)| it.replace(a, b));
        let mut steps: Vec<_> =
            attack("needham-schroeder", claim).into_iter().map(renamed).collect();
        assert_eq!(steps.last().unwrap(), ends_with);
        steps.retain(|it| !it.starts_with("I "));
        assert_eq!(steps, lowe, "{claim}");
    }
}

#[test]
fn the_attack_on_asw_replays_one_session_of_alice_to_two_of_bob() {
    let steps = attack("asw", "signed_once");
    let (alice, bob) = (history(&steps, "Alice"), history(&steps, "Bob"));
    let [offer, _acceptance, secret] = &alice[..] else { panic!("{steps:?}") };
    assert!(offer.starts_with("+sign(offer(Alice, Bob,") && secret.starts_with("+no"), "{steps:?}");
    for sent in [offer, secret] {
        assert_eq!(
            bob.iter().filter(|it| **it == sent.replacen('+', "-", 1)).count(),
            2,
            "{steps:?}"
        );
    }
    assert!(["+nr#1", "+nr#2"].iter().all(|it| bob.iter().any(|sent| sent == it)), "{steps:?}");
    assert!(history(&steps, "Ttp").is_empty(), "{steps:?}");
}

#[test]
fn the_attack_on_gjm_gives_eve_an_abort_and_the_signature_in_bobs_request() {
    let steps = attack("gjm", "fair_to_bob");
    let contract = "contract(Eve, Bob, Text#1)";
    let promise = |from, to| format!("sign(promise({contract}, {to}, Ttp), sk({from}))");
    let (hers, his) = (promise("Eve", "Bob"), promise("Bob", "Eve"));
    let signature = format!("sign({contract}, sk(Bob))");
    let abort = format!("sign(abort({contract}), sk(Eve))");
    let request = format!("resolve({hers}, {signature})");
    assert_eq!(
        history(&steps, "Bob"),
        [format!("-{hers}"), format!("+{his}"), format!("+{request}")]
    );
    assert_eq!(
        history(&steps, "Ttp"),
        [format!("-{abort}"), format!("+sign(aborted({abort}), sk(Ttp))")]
    );
    assert!(history(&steps, "Eve").contains(&format!("+{signature}")), "{steps:?}");
}

#[test]
fn selfie_needs_alice_to_be_a_server_too() {
    assert!(history(&attack("selfie", "bob_answered"), "Bob").is_empty());
    let roles = read("protocols/parts/tls-psk.proto");
    let cast = |roles: &[&str]| -> String {
        roles.iter().map(|role| format!("replicated run {role}(k(Alice, Bob));")).collect()
    };
    let (client, server, both) = (&["Client"][..], &["Server"][..], &["Client", "Server"][..]);
    for (alice, bob, verdict) in [
        (client, server, "holds"),
        (client, both, "holds"),
        (both, server, "fails"),
        (both, both, "fails"),
    ] {
        let (alice, bob) = (cast(alice), cast(bob));
        let program = format!(
            "protocol Selfie; {roles} agent Alice {{ {alice} }} agent Bob {{ {bob} }} attacker Eve;
             property answered: never Alice reached connected and not Bob sent (server_hello(_), _);"
        );
        let line = strandc("verify - --json --property answered").stdin(program).finish().1.json();
        assert_eq!(named(&line, verdict), "answered", "{alice} {bob}");
    }
}
