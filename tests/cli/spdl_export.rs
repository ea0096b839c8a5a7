//! `compile --emit spdl`. The tests with `peer` in their names run Scyther on the result.

use super::*;
use std::collections::BTreeMap;

const EXPORT: &str = "compile --emit spdl";

/// The label, kind and verdict of each claim, as Scyther gives them with at most three runs.
pub(super) fn scyther(model: &str) -> Result<Vec<[String; 3]>, String> {
    let mut rows = scyther_within("--max-runs=3", model)?;
    // What the export repeats after a send is no claim of the source.
    rows.retain(|[label, ..]| !label.contains("-later"));
    Ok(rows)
}

pub(super) fn scyther_within(bound: &str, model: &str) -> Result<Vec<[String; 3]>, String> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model.spdl");
    std::fs::write(&path, model).unwrap();
    let tool = std::env::var_os("STRANDC_SCYTHER").expect("STRANDC_SCYTHER names Scyther");
    let output = Command::new(tool).args(["--plain", bound]).arg(path).output().unwrap();
    let printed = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap()).concat();
    // The status is 2 for a model without claims, and 3 for an attack.
    if !matches!(output.status.code(), Some(0 | 2 | 3)) {
        return Err(printed);
    }
    let row = |line: &str| {
        let fields: Vec<&str> = line.strip_prefix("claim\t")?.split('\t').collect();
        let (kind, label) = fields[1].split_once('_')?;
        Some([label, kind, fields[3]].map(str::to_owned))
    };
    Ok(printed.lines().filter_map(row).collect())
}

/// Whether the author of a program expects each claim to fail, by Scyther's label for it.
pub(super) fn expectations(file: &str) -> BTreeMap<String, bool> {
    let ir = strandc("compile --form system").path(file).exits(0).json();
    let steps = items(&ir["automata"]).iter().flat_map(|it| items(&it["transitions"]));
    let expectation = |claim: &Value| {
        let label = claim["name"].as_str().unwrap().rsplit('.').next().unwrap();
        (label.replace('_', "-"), claim["expect_fails"] == true)
    };
    let claims = steps.filter_map(|step| step["do"].get("claim"));
    claims
        .filter(|it| ["running", "empty"].iter().all(|kind| it["that"].get(kind).is_none()))
        .map(expectation)
        .collect()
}

#[test]
#[ignore = "needs Scyther"]
fn the_peer_gives_the_verdicts_that_the_programs_expect() {
    let own = files("tests/spdl_export", ".proto");
    for file in own.iter().map(String::as_str).chain(["protocols/needham-schroeder.proto"]) {
        let model = strandc(EXPORT).path("--approximate").path(file).exits(0).out;
        let rows = scyther(&model).unwrap();
        let found = rows.into_iter().map(|[label, _, verdict]| (label, verdict == "Fail"));
        assert_eq!(found.collect::<BTreeMap<_, _>>(), expectations(file), "{file}");
    }
}

#[test]
#[ignore = "needs Scyther"]
fn the_peer_accepts_every_program_that_is_exported() {
    let mut accepted = 0;
    for file in programs() {
        match strandc(EXPORT).path("--approximate").path(&file).finish() {
            (Some(0), printed) => {
                scyther_within("--max-runs=1", &printed.out)
                    .unwrap_or_else(|error| panic!("{file}: {error}"));
                accepted += 1;
            }
            (_, printed) => _ = printed.says("Scyther cannot express"),
        }
    }
    assert!(accepted > programs().len() * 3 / 4, "{accepted}");
}

#[test]
#[ignore = "needs Scyther and the corpus"]
fn the_peer_gives_the_corpus_its_verdicts_after_import_and_export() {
    let corpus = Path::new(&std::env::var_os("STRANDC_CORPUS").unwrap()).join("spdl");
    let table = std::fs::read_to_string(corpus.join("expected.tsv")).unwrap();
    let mut expected: BTreeMap<&str, Vec<[&str; 2]>> = BTreeMap::new();
    for row in table.lines().map(|line| line.split('\t').collect::<Vec<_>>()) {
        if row[1] == "3" {
            expected.entry(row[0]).or_default().push([row[3], row[4]]);
        }
    }
    let mut differences = Vec::new();
    for (file, wanted) in &expected {
        let imported = strandc("import").path(corpus.join(file)).exits(0).out;
        let found = match strandc(EXPORT).path("-").stdin(imported).finish() {
            (Some(0), printed) => scyther(&printed.out),
            (_, printed) => Err(printed.err),
        };
        let same = |rows: &Vec<[String; 3]>| rows.iter().map(|it| &it[1..]).eq(wanted);
        if !found.as_ref().is_ok_and(same) {
            differences.push(format!("{file}: {found:?}, not {wanted:?}"));
        }
    }
    let claims: usize = expected.values().map(Vec::len).sum();
    println!("{} files, {claims} claims, {} files differ", expected.len(), differences.len());
    assert!(claims > 0 && differences.is_empty(), "{}", differences.join("\n"));
}

#[test]
fn each_path_is_a_role() {
    let model = strandc(EXPORT).path("tests/spdl_export/paths.proto").exits(0).out;
    let roles: Vec<&str> = model.lines().filter_map(|it| it.trim().strip_prefix("role ")).collect();
    assert_eq!(roles, ["I", "I-2", "R", "R-2"]);
    assert!(model.contains("claim_yes-data(I, Commit, R-2, tuple(n));"), "{model}");
    assert!(!model.contains("APPROXIMATE"), "{model}");
}

#[test]
fn a_program_that_is_not_plain_needs_approximate() {
    let file = "protocols/choice.proto";
    assert_eq!(strandc(EXPORT).path(file).exits(1).says("--approximate").out, "");
    let model = strandc(EXPORT).path("--approximate").path(file).exits(0).out;
    assert!(model.contains("// APPROXIMATE: the protocol has the extended form"), "{model}");
}

fn export(body: &str) -> Call {
    let program = format!(
        "protocol P; attacker Eve; message m(Msg); role R(a: Agent, b: Agent) {{ {body} }}
         agent A[*] {{ replicated run R(self, _); }}"
    );
    strandc(EXPORT).path("-").stdin(program)
}

#[test]
fn an_else_if_needs_no_negative_test_when_the_patterns_exclude_each_other() {
    let body = "recv ?x; if x is m(_) { send a; } else { let (b, ?y) = x; send y; }";
    assert!(!export(body).exits(0).out.contains("not match"));
    let body = "recv ?x; if x is (a, _) { send a; } else { let (b, ?y) = x; send y; }";
    export(body).exits(1).says("`not match` binds nothing");
}

#[test]
fn steps_that_scyther_lacks_are_refused_by_name() {
    for (body, name) in [
        ("recv ?i: Int; send i + 1;", "the computation `i + 1`"),
        ("fresh x: AKey; send x;", "the fresh key pair `x`"),
        ("recv ?x: AKey; send enc(a, inv(x));", "the inverse `inv(x)`"),
        ("any x: Key; send x;", "that `x` is any value of `Key`"),
    ] {
        let refusal = format!("Scyther cannot express {name}");
        assert_eq!(export(body).path("--approximate").exits(1).says(&refusal).out, "");
    }
}

#[test]
fn claims_and_tests_that_scyther_lacks_are_left_out_only_on_request() {
    for (body, name) in [
        ("send a; claim c: injective agree with R(b, a);", "the claim `c`: it has no injective"),
        ("send a; claim c: agree with R(b, _);", "the claim `c`: its agreement always"),
        ("send a; claim c: secret a; claim d trusting a: secret b;", "the claim `d`: all claims"),
        (
            "choice { send a; } or { send b; } claim c: agree with R(b, a);",
            "the claim `c`: its partner",
        ),
        ("assume non_orig sk(b); send a;", "the assumption `non_orig sk(b)`"),
        ("recv ?x; if x is m(_) { } else { send a; }", "the test that a value is not"),
    ] {
        export(body).exits(1).says(&format!("Scyther cannot express {name}"));
        let model = export(body).path("--approximate").exits(0).out;
        assert!(model.contains(&format!("APPROXIMATE: this leaves out {name}")), "{model}");
    }
}
