//! Every claim and property of the protocols that have an attacker.

use super::{named, verify};
use crate::{items, strandc};
use serde_json::Value;

/// A file, its form, and what holds, what holds within the bound, and what fails.
type Row = (&'static str, &'static str, &'static str, &'static str, &'static str);

pub(super) const LIBRARY: [Row; 20] = [
    ("arbiter", "system", "one_outcome", "", ""),
    (
        "asw",
        "system",
        "one_verdict abort_is_final can_finish can_abort can_resolve originator_agrees offer_is_real",
        "",
        "signed_once responder_agrees",
    ),
    (
        "asw-repaired",
        "system",
        "one_verdict abort_is_final can_finish can_abort can_resolve originator_agrees signed_once \
         responder_agrees",
        "",
        "",
    ),
    (
        "gjm",
        "system",
        "one_verdict fair_to_alice can_finish can_abort can_resolve originator_agrees \
         responder_agrees",
        "",
        "fair_to_bob",
    ),
    (
        "gjm-repaired",
        "system",
        "fair_to_alice fair_to_bob can_finish can_abort can_resolve originator_agrees \
         responder_agrees",
        "one_verdict",
        "",
    ),
    (
        "kerberos",
        "plain",
        "can_finish client_secret client_agrees",
        "service_secret service_agrees",
        "served_once user_asked",
    ),
    (
        "kerberos-preauth",
        "plain",
        "can_finish client_secret client_agrees user_asked",
        "service_secret service_agrees",
        "served_once user_asked_this",
    ),
    ("needham-schroeder", "plain", "initiator_secret", "", "responder_secret responder_agrees"),
    (
        "needham-schroeder-lowe",
        "plain",
        "can_finish initiator_secret initiator_agrees responder_secret responder_agrees",
        "",
        "",
    ),
    ("otway-rees", "plain", "can_finish initiator_secret responder_secret", "", "same_key"),
    (
        "replay-cache",
        "system",
        "accepted_once can_finish can_refuse subkey_secret served_once",
        "",
        "",
    ),
    ("selfie", "plain", "can_finish traffic_secret", "", "bob_answered"),
    ("selfie-one-role", "plain", "bob_answered can_finish traffic_secret", "", ""),
    (
        "tls-downgrade",
        "plain",
        "can_finish can_fall_back master_is_secret same_version",
        "",
        "no_downgrade",
    ),
    (
        "tls-downgrade-repaired",
        "plain",
        "no_downgrade can_finish can_fall_back master_is_secret same_version",
        "",
        "",
    ),
    ("tls-resumption", "plain", "can_finish can_resume master_is_secret client_agrees", "", ""),
    ("woo-lam", "plain", "can_finish", "", "authentic"),
    ("woo-lam-full", "plain", "can_finish authentic", "", ""),
    (
        "yahalom",
        "plain",
        "can_finish initiator_secret initiator_agrees responder_secret nonce_secret \
         responder_agrees",
        "",
        "",
    ),
    (
        "yahalom-ban",
        "plain",
        "can_finish initiator_secret responder_secret",
        "",
        "responder_took_part",
    ),
];

fn sorted(names: &str) -> Vec<&str> {
    let mut names: Vec<&str> = names.split_whitespace().collect();
    names.sort_unstable();
    names
}

fn assert_verdicts((name, _, holds, bounded, fails): Row, line: &Value) {
    assert_eq!(sorted(&named(line, "fails")), sorted(fails), "{name}");
    // A proof may take the place of a bounded verdict, but not the reverse.
    let (proved, within) = (named(line, "holds"), named(line, "holds-within-bound"));
    assert_eq!(
        sorted(&format!("{proved} {within}")),
        sorted(&format!("{holds} {bounded}")),
        "{name}"
    );
    assert!(sorted(&within).iter().all(|it| sorted(bounded).contains(it)), "{name}: {within}");
    for result in items(&line["results"]) {
        assert_ne!(result["verdict"], "unknown", "{name}: {result}");
        assert_eq!(result["warning"], Value::Null, "{name}");
    }
}

#[test]
fn each_has_its_form_with_a_witness_for_each_reason() {
    for (name, form, ..) in LIBRARY {
        let line = strandc(&format!("check protocols/{name}.proto --json")).exits(0).json();
        assert_eq!(line["form"], form, "{name}");
        let all = items(&line["diagnostics"]).iter();
        let (attacks, reasons): (Vec<_>, Vec<_>) = all.partition(|it| it["code"] == "attack-only");
        // This KDC never asks for proof of the password, and the attacker can in its name.
        assert_eq!(attacks.len(), usize::from(name == "kerberos"), "{name}");
        assert_eq!(reasons.is_empty(), form == "plain", "{name}");
        for diagnostic in reasons {
            assert_eq!(diagnostic["severity"], "note", "{name}: {diagnostic}");
            let witness = &diagnostic["witness"];
            let replay = |options: &str| {
                let call = format!("run protocols/{name}.proto --replay - --json {options}");
                strandc(&call).stdin(witness.to_string())
            };
            assert_eq!(
                replay("").exits(1).json()["stopped"]["step"],
                items(witness).len(),
                "{name}"
            );
            replay("--form extended --approximate").exits(0);
        }
    }
}

#[test]
fn each_claim_and_property_has_its_verdict_and_is_not_vacuous() {
    for row @ (name, ..) in LIBRARY {
        assert_verdicts(row, &verify(name, "", 0));
    }
}

#[test]
fn the_search_over_states_leaves_an_attacker_unknown() {
    for (name, _, holds, bounded, fails) in LIBRARY {
        let unknown = named(&verify(name, "--engine states", 3), "unknown");
        assert_eq!(sorted(&unknown), sorted(&format!("{holds} {bounded} {fails}")), "{name}");
    }
}

#[test]
fn each_exact_form_and_its_ir_have_the_same_verdicts() {
    for row @ (name, least, ..) in LIBRARY {
        for form in ["plain", "extended", "system"].into_iter().skip_while(|&it| it != least) {
            assert_verdicts(row, &verify(name, &format!("--form {form}"), 0));
            let ir = strandc(&format!("compile protocols/{name}.proto --form {form}")).exits(0).out;
            assert_verdicts(row, &strandc("verify - --json").stdin(ir).exits(0).json());
        }
    }
}

#[test]
fn the_plain_approximation_breaks_what_rests_on_a_guard() {
    for (name, broken) in [
        ("arbiter", "one_outcome"),
        ("asw", "one_verdict signed_once responder_agrees"),
        ("asw-repaired", "one_verdict"),
        ("gjm", "one_verdict fair_to_bob"),
        ("gjm-repaired", "one_verdict"),
        ("replay-cache", "accepted_once served_once"),
    ] {
        let line = verify(name, "--form plain --approximate", 1);
        assert_eq!(named(&line, "fails"), broken, "{name}");
        // The attack is a false one.
        let first = broken.split(' ').next().unwrap();
        let replay = format!("run protocols/{name}.proto --replay - --property {first}");
        strandc(&replay).stdin(line.to_string()).exits(1).says("that agent can send");
    }
}

#[test]
fn the_arbiter_is_proved_whatever_the_bound() {
    for runs in [5, 1000] {
        assert_eq!(named(&verify("arbiter", &format!("--runs {runs}"), 0), "holds"), "one_outcome");
    }
}
