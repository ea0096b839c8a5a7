//! `check --sarif`. The names of the fields are those of the SARIF 2.1.0 standard.

use super::*;
use serde_json::json;

#[test]
fn one_log_has_the_findings_of_all_files_with_their_places_and_witnesses() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("my models")).unwrap();
    let write = |name, text| std::fs::write(folder.path().join(name), text).unwrap();
    let choice = "protocol P; message u, x;\nagent A { choice { send u; } or {\nsend x; } }";
    write("choice.proto", choice);
    write("my models/é#1.proto", "protocol Q;\n/* 😀 */ agent A { send gone; }");
    let mut call = strandc("check --sarif ./choice.proto missing.proto");
    call = call.path(folder.path().canonicalize().unwrap().join("my models/é#1.proto"));
    call.command.current_dir(folder.path());
    let printed = call.exits(2);
    let (log, err) = (printed.json(), printed.err);
    assert_eq!((&log["version"], items(&log["runs"]).len(), &*err), (&json!("2.1.0"), 1, ""));

    let run = &log["runs"][0];
    let summary = |result: &Value| {
        let rule = &run["tool"]["driver"]["rules"][result["ruleIndex"].as_u64().unwrap() as usize];
        assert_eq!(rule["id"], result["ruleId"]);
        let place = &result["locations"][0]["physicalLocation"];
        let (uri, region) = (&place["artifactLocation"]["uri"], &place["region"]);
        json!([result["ruleId"], result["level"], uri, region["startLine"], region["startColumn"]])
    };
    assert_eq!(run["columnKind"], "unicodeCodePoints");
    assert_eq!(
        Vec::from_iter(items(&run["results"]).iter().map(summary)),
        [
            json!(["choice", "warning", "choice.proto", 3, 1]),
            json!(["unreadable", "error", "missing.proto", 1, null]),
            json!(["unknown-name", "error", "my%20models/%C3%A9%231.proto", 2, 24]),
        ]
    );
    let steps = items(&run["results"][0]["codeFlows"][0]["threadFlows"][0]["locations"]);
    let steps: Vec<_> = steps.iter().map(|it| &it["location"]["message"]["text"]).collect();
    assert_eq!(steps, ["A sends u", "A sends x"]);
}

#[test]
fn a_clean_file_gives_an_empty_list_and_json_is_another_format() {
    let log = strandc("check --sarif protocols/needham-schroeder.proto").exits(0).json();
    assert_eq!(log["runs"][0]["results"], json!([]));
    strandc("check --sarif --json protocols/choice.proto").exits(2).says("cannot be used with");
}

/// Sections 3.11.5 and 3.11.6 of the standard, and what GitHub's code scanning requires of a rule.
#[test]
fn rules_are_described_and_no_text_is_a_placeholder_or_a_link() {
    let source = r#"protocol P; agent A { choice { send "{0} [here](1)"; } or { send "W[1]"; } }"#;
    let log = strandc("check --sarif -").stdin(source).exits(0).json();
    let steps = items(&log["runs"][0]["results"][0]["codeFlows"][0]["threadFlows"][0]["locations"]);
    let steps: Vec<_> = steps.iter().map(|it| &it["location"]["message"]["text"]).collect();
    assert_eq!(steps, [r#"A sends "{{0}} \[here\](1)""#, r#"A sends "W[1]""#]);
    let rule = &log["runs"][0]["tool"]["driver"]["rules"][0];
    assert!((20..=1000).contains(&rule["fullDescription"]["text"].as_str().unwrap().len()));
    let help = rule["help"]["text"].as_str().unwrap();
    assert!(help.contains("{{") && !help.replace("{{", "").contains('{'), "{help}");
}
