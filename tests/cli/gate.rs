//! `verify` as a project's test: `--deny`, SARIF, the bound, and the reason codes.

use super::*;
use serde_json::json;

const BOUNDED: &str = "protocol P; agent W { replicated thread { send 1; } }
    property few: always count(W sent 1) < 100;";
const VACUOUS: &str =
    "protocol P; agent A { send 1; } property p: always A sent 2 implies A sent 3;";

/// The secret is under so many layers, and a session takes off one.
fn onion(layers: usize, server: &str) -> String {
    let sealed = (0..layers).fold("n".to_owned(), |text, _| format!("senc({text}, k(A, B))"));
    format!(
        "protocol P; attacker Eve; agent A {{ fresh n: Nonce; send {sealed}; claim c: secret n; }}
        agent B {{ {server} {{ recv senc(?m, k(A, B)); send m; }} }}"
    )
}

fn first(source: &str, options: &str, status: i32) -> Value {
    strandc(&format!("verify - --json {options}")).stdin(source).exits(status).json()["results"][0]
        .take()
}

#[test]
fn deny_makes_each_weak_verdict_an_error() {
    for (source, own, other) in [(BOUNDED, "bounded", "vacuous"), (VACUOUS, "vacuous", "bounded")] {
        assert_eq!(first(source, &format!("--deny {other}"), 0)["denied"], false);
        assert_eq!(first(source, "--deny bounded,vacuous", 1)["denied"], true);
        let out = strandc(&format!("verify - --deny {own}")).stdin(source).exits(1).out;
        assert!(out.contains(&format!("denied as {own}")) && out.contains("1 denied"), "{out}");
    }
    strandc("verify protocols/choice.proto --deny bounded --deny vacuous").exits(0);
    strandc("verify protocols/choice.proto --deny holds").exits(2).says("bounded, vacuous");
    let empty = tempfile::tempdir().unwrap();
    strandc("verify --deny vacuous").path(empty.path()).exits(1).says("error[vacuous]");
}

#[test]
fn without_runs_the_bound_rises_while_that_is_cheap() {
    for server in ["replicated thread", "loop"] {
        let source = onion(8, server);
        assert_eq!(first(&source, "--runs 5", 0)["verdict"], "holds-within-bound");
        assert_eq!(first(&source, "", 1)["verdict"], "fails");
    }
    let counted = BOUNDED.replace("100", "7");
    assert_eq!(first(&counted, "--engine states --runs 3", 0)["bound"]["copies"], 3);
    assert_eq!(items(&first(&counted, "--engine states", 1)["run"]).len(), 7);
}

#[test]
fn a_raised_bound_is_the_same_on_any_number_of_threads() {
    let source = onion(90, "replicated thread");
    let [one, three] = [1, 3].map(|it| first(&source, &format!("--threads {it}"), 0));
    assert_eq!(one, three);
    assert!(one["bound"]["sessions"].as_u64() > Some(5), "{one}");
    // A limit that ends only the raising leaves the verdict.
    assert_eq!(first(&source, "--max-states 2000", 0)["verdict"], "holds-within-bound");
}

#[test]
fn each_open_verdict_has_its_code() {
    let claim = "protocol P; agent A { fresh n: Nonce; claim c: secret n; }";
    let crowd = "protocol P; agent P[*] { send 1; } agent B { }";
    for (source, options, status, code) in [
        (BOUNDED.to_owned(), "--runs 2", 0, "copy-bound"),
        (onion(8, "replicated thread"), "--runs 2", 0, "session-bound"),
        (onion(8, "loop"), "--runs 2", 0, "round-bound"),
        (format!("{crowd} property p: never B sent 1;"), "--engine states", 0, "sample"),
        (format!("{crowd} property p: finally B sent 1;"), "", 3, "finally-on-sample"),
        (BOUNDED.replace("always", "possibly not"), "--runs 2", 3, "no-run-within-bound"),
        (BOUNDED.to_owned(), "--engine bundles", 3, "open-count"),
        (onion(8, "loop"), "--max-states 0", 3, "state-limit"),
        (claim.to_owned(), "", 3, "no-attacker"),
        (claim.to_owned(), "--engine states", 3, "needs-bundles"),
    ] {
        let result = first(&source, options, status);
        assert_eq!(result["reason_code"], code, "{result}");
        assert!(read("docs/verify.md").contains(&format!("`{code}`")), "{code}");
    }
    assert_eq!(first(VACUOUS, "", 0)["reason_code"], Value::Null);
}

#[test]
fn an_injective_claim_keeps_the_bound_that_it_has_cleared() {
    let source = "protocol P; attacker Eve;
        role S(a: Agent, b: Agent) { recv ?n: Nonce; send sign((n, b), sk(a)); }
        role R(a: Agent, b: Agent) {
            fresh n: Nonce; send n; recv sign((n, b), sk(a)); claim c: injective agree with S(a, b);
        }
        agent Q[*] { replicated run S(self, _); replicated run R(_, self); }";
    let result = first(source, "--runs 40 --max-states 100", 3);
    assert_eq!(result["reason_code"], "state-limit");
    assert!(result["bound"]["sessions"].as_u64() > Some(1), "{result}");
}

#[test]
fn the_json_records_its_settings() {
    let line = "verify protocols/two-phase-commit.proto --json --const N=2 --runs 4 --deny bounded";
    let line = strandc(line).exits(0).json();
    assert_eq!(line["version"], env!("CARGO_PKG_VERSION"));
    assert_eq!(line["constants"], json!({"N": 2}));
    let options = ["runs", "untyped", "engine", "deny"].map(|it| &line["options"][it]);
    assert_eq!(options, [&json!(4), &json!(false), &json!("auto"), &json!(["bounded"])]);
}

#[test]
fn sarif_has_each_verdict_that_needs_attention() {
    let found = |source: &str, options: &str, status| {
        let log =
            strandc(&format!("verify - --sarif {options}")).stdin(source).exits(status).json();
        let results = items(&log["runs"][0]["results"]).to_vec();
        (Value::from_iter(results.iter().map(|it| json!([it["ruleId"], it["level"]]))), results)
    };
    assert_eq!(found(BOUNDED, "", 0).0, json!([["bounded", "note"]]));
    assert_eq!(found(BOUNDED, "--deny bounded", 1).0, json!([["bounded", "error"]]));
    assert_eq!(found(VACUOUS, "--deny vacuous", 1).0, json!([["vacuous", "error"]]));
    assert_eq!(found(BOUNDED, "--engine bundles", 3).0, json!([["undecided", "warning"]]));
    assert_eq!(
        found("protocol P; agent A { send u; }", "", 1).0,
        json!([["unknown-name", "error"]])
    );
    let lowe = read("protocols/needham-schroeder.proto");
    assert_eq!(found(&lowe, "", 0).0, json!([]));
    let (kinds, results) =
        found(&lowe.replace("expect fails ", ""), "--property responder_secret", 1);
    assert_eq!(kinds, json!([["unexpected", "error"]]));
    let steps = items(&results[0]["codeFlows"][0]["threadFlows"][0]["locations"]);
    let step = &steps[0]["location"];
    assert_eq!(step["message"]["text"], "#1 Party[1] sends aenc((Party[1], na#1), pk(Eve))");
    assert_eq!((steps.len(), &step["physicalLocation"]["region"]["startLine"]), (11, &json!(7)));
    strandc("verify protocols/choice.proto --sarif --json").exits(2).says("cannot be used with");
}
