//! `strandc import` of Scyther's files, and the other commands on them.

use super::*;
use std::collections::BTreeMap;
use std::path::PathBuf;

fn from_environment(variable: &str) -> PathBuf {
    std::env::var_os(variable).unwrap_or_else(|| panic!("{variable} is not set")).into()
}

/// Checks that a file is plain, and that its import is formatted, plain and has no new diagnostic.
#[track_caller]
fn imported(file: impl AsRef<Path>) -> Printed {
    let printed = strandc("import").path(&file).exits(0);
    let text = &*printed.out;
    assert_eq!(strandc("fmt -").stdin(text).exits(0).out, text);
    let checked = strandc("check --json -").stdin(text).exits(0).json();
    assert_eq!(checked["form"], "plain", "{text}");
    let original = strandc("check --json").path(&file).exits(0).json();
    assert_eq!(original["form"], "plain");
    let keys = codes(&original).into_iter().filter(|&it| it == "missing-key");
    assert_eq!(codes(&checked), keys.collect::<Vec<_>>(), "{text}");
    printed
}

/// The name and kind of each claim of an import that has a verdict, as Scyther calls them.
fn claims(text: &str) -> Vec<(String, &'static str)> {
    let kinds = [
        ("secret", "Secret"),
        ("skr", "SKR"),
        ("alive", "Alive"),
        ("agree weakly", "Weakagree"),
        ("agree", "Niagree"),
        ("synch", "Nisynch"),
        ("commit", "Commit"),
        ("reachable", "Reachable"),
    ];
    let (mut protocol, mut role, mut claims) = ("", "", Vec::new());
    for line in text.lines() {
        let line = line.trim().trim_start_matches("helper ");
        let Some((keyword, rest)) = line.split_once(' ') else { continue };
        let Some((name, rest)) = rest.split_once(['(', ' ', ':']) else { continue };
        match keyword {
            "protocol" => protocol = name,
            "role" => role = name,
            "claim" => {
                let kind = kinds.iter().find(|it| rest.trim().starts_with(it.0));
                claims.extend(kind.map(|it| (format!("{protocol}.{role}.{name}"), it.1)));
            }
            _ => {}
        }
    }
    claims
}

#[test]
fn each_feature_imports_as_formatted_plain_source() {
    for file in files("tests/spdl", ".spdl") {
        let name = Path::new(&file).file_stem().unwrap().to_str().unwrap();
        let Printed { out, err } = imported(&file);
        assert_eq!(err.is_empty(), !["options", "types", "warnings"].contains(&name), "{err}");
        insta::with_settings!({omit_expression => true}, { insta::assert_snapshot!(name, err + &out) });
    }
}

#[test]
fn each_mistake_is_rejected_at_its_place() {
    let mut errors = String::new();
    for file in files("tests/spdl/rejected", ".spdl") {
        let printed = strandc("import").path(&file).exits(1).says("┌─ tests/spdl/rejected/");
        assert_eq!(printed.out, "");
        errors += &printed.err;
    }
    insta::with_settings!({omit_expression => true}, { insta::assert_snapshot!("rejected", errors) });
}

#[test]
fn what_has_no_counterpart_is_refused_by_name() {
    let role = |body| format!("protocol p(I) {{ role I {{ fresh n: Nonce; {body} }} }}");
    let two_types = "usertype T; const a: T; secret b: Nonce; inversekeys(a, b);";
    for (source, words) in [
        (role("compromised n;"), "`n` is none"),
        (role("send_1(I, I, sk, {n}pk(I));"), "`sk` cannot be imported"),
        ("const a, b; inversekeys((a, a), b);".to_owned(), "names of constants"),
        (two_types.to_owned() + &role("var x: T; recv_!1(I, I, {x}a);"), "another type"),
    ] {
        strandc("import -").stdin(source).exits(1).says("error[not-imported]").says(words);
    }
}

#[test]
fn a_file_without_a_protocol_gets_a_warning() {
    strandc("import -").stdin("const a;").exits(0).says("the file has no protocol");
}

#[test]
fn line_ends_and_encodings_do_not_matter() {
    let source = read("tests/spdl/claims.spdl");
    let wanted = strandc("import -").stdin(&*source).exits(0).out;
    let wide = format!("\u{feff}{source}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in
        [source.replace('\n', "\r\n").into_bytes(), source.replace('\n', "\r").into(), wide]
    {
        assert_eq!(strandc("import -").stdin(bytes).exits(0).out, wanted);
    }
}

#[test]
fn the_ir_points_into_the_file_and_its_includes() {
    let ir = strandc("compile --form system tests/spdl/network.spdl").exits(0).json();
    let sources = ["network.spdl", "parts/common.spdl", "parts/helper.spdl"];
    assert_eq!(ir["sources"], serde_json::json!(sources));
    let steps = items(&ir["automata"]).iter().flat_map(|it| items(&it["transitions"]));
    let sends = steps.filter(|it| it["do"].get("send").is_some()).map(|it| &it["span"]);
    let places: Vec<String> =
        sends.map(|at| format!("{}:{}:{}", at["file"], at["line"], at["column"])).collect();
    assert_eq!(places, ["2:6:9", "0:4:30", "0:9:30"]);
}

#[test]
fn one_protocol_is_picked_with_the_helpers() {
    let text = strandc("import tests/spdl/network.spdl --protocol second").exits(0).out;
    assert!(
        text.contains("run second.I") && text.contains("run swap.X") && !text.contains("first")
    );
    strandc("check tests/spdl/network.spdl --protocol secnd").exits(1).says("mean `second`?");
}

#[test]
fn a_macro_stays_one_let_among_labels_that_another_protocol_has_too() {
    let body = "(I) { role I { send_1(I, I, m); send_2(I, I, m); } }";
    let source = format!("macro m = (I, I); protocol p{body} protocol q{body}");
    let text = strandc("import -").stdin(source).exits(0).out;
    assert_eq!(text.matches("let ").count(), 2, "{text}");
}

#[test]
fn the_output_cannot_replace_an_input() {
    let folder = tempfile::tempdir().unwrap();
    let [main, part] = ["main.spdl", "part.spdl"].map(|name| folder.path().join(name));
    std::fs::write(&main, "include \"part.spdl\";").unwrap();
    std::fs::write(&part, "const a;").unwrap();
    strandc("import -o").path(&part).path(&main).exits(2).says("is an input");
    assert_eq!(read(&part), "const a;");
}

/// The names of the results of `verify`.
fn results(file: impl AsRef<Path>, options: &str) -> Vec<String> {
    let line = strandc(&format!("verify --json --runs 1 {options}")).path(file).finish().1.json();
    items(&line["results"]).iter().map(|it| it["name"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn each_claim_has_one_result_in_the_spelling_of_the_file() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("names.spdl");
    let source = "usertype T; const a, b; const Ann: Agent;
        protocol p-q(I', R) {
            role I' { var x: Nonce, T; recv_!1(R, I', x, Ann); claim_a-b(I', Secret, x); claim(I', Alive); }
            role R { claim(R, Alive); match(a, b); claim(R, Secret, a); claim(R, Commit, I', a); }
        }
        protocol @h(X) { role X { not match(a, a); claim_!z(X, Reachable); } }";
    std::fs::write(&file, source).unwrap();
    let all = ["p-q.I'.a-b", "p-q.I'.I'2", "p-q.R.R1", "p-q.R.R2", "p-q.R.R3", "@h.X.!z"];
    assert_eq!(results(&file, ""), all);
    assert_eq!(results(&file, "--property p-q.I'.a-b"), all[..1]);
    assert_eq!(results(&file, "--property p_q.I_prime.a_b"), all[..1]);
    strandc("verify --property p-q.R.R4").path(&file).exits(2).says("did you mean `p-q.R.R");
    assert!(strandc("compile").path(&file).exits(0).out.contains("p_q.I_prime.a_b"));
}

#[test]
fn what_is_too_large_gets_a_short_refusal() {
    let chain = |length, body: fn(usize) -> String| {
        let macros: String =
            (0..length).map(|n| format!("macro m{} = {};\n", n + 1, body(n))).collect();
        format!("const m0;\n{macros}protocol p(I) {{ role I {{ send_1(I, I, m{length}); }} }}")
    };
    let doubling = chain(60, |n| format!("m{n}, m{n}"));
    for source in
        [doubling, chain(20_000, |n| format!("m{n}")), format!("macro m = {}", "{(".repeat(50_000))]
    {
        let printed = strandc("import -").stdin(source).exits(1).says("error[limit]");
        assert!(printed.err.len() < 1_000, "{}", printed.err);
    }
}

#[test]
#[ignore = "needs STRANDC_CORPUS"]
fn the_corpus_imports_with_its_claims_in_order() {
    let folder = from_environment("STRANDC_CORPUS").join("spdl");
    let table = read(folder.join("expected.tsv"));
    let mut wanted: BTreeMap<&str, Vec<(String, &str)>> = BTreeMap::new();
    for row in table.lines().map(|line| line.split('\t').collect::<Vec<_>>()) {
        if let [file, "3", claim, kind, ..] = row[..] {
            wanted.entry(file).or_default().push((claim.replace(['-', '^'], "_"), kind));
        }
    }
    assert_eq!(wanted.len(), 71);
    for (file, wanted) in wanted {
        let printed = imported(folder.join(file));
        assert_eq!((claims(&printed.out), &*printed.err), (wanted, ""), "{file}");
    }
    let rejected = ["-guttman-hwang", "-guttman", "-hwang", "-keycompromise", ""]
        .map(|variant| format!("neumannstub{variant}.spdl"))
        .into_iter()
        .filter(|file| !table.lines().any(|row| row.starts_with(file)));
    let rejected = rejected.map(|file| strandc("check").path(folder.join(file)).exits(1));
    assert_eq!(rejected.count(), 4);
}

#[test]
#[ignore = "needs STRANDC_SCYTHER"]
fn the_peer_accepts_the_same_files_and_names_their_claims_alike() {
    let scyther = |file: &str| {
        let mut command = Command::new(from_environment("STRANDC_SCYTHER"));
        command.current_dir(ROOT).args(["--plain", "--max-runs=1", file]).output().unwrap()
    };
    for file in files("tests/spdl", ".spdl") {
        let output = scyther(&file);
        assert!(matches!(output.status.code(), Some(0 | 3)), "{file}: {output:?}");
        let report = String::from_utf8(output.stdout).unwrap();
        let theirs = report.lines().filter_map(|line| {
            let mut fields = line.strip_prefix("claim\t")?.split('\t');
            let (role, (kind, label)) = (fields.next()?, fields.next()?.split_once('_')?);
            let name = format!("{}.{label}", role.replace(',', "."));
            Some((name, kind))
        });
        let (names, kinds): (Vec<_>, Vec<_>) = theirs.unzip();
        assert_eq!(results(&file, ""), names, "{file}");
        let names = names.iter().map(|it| it.replace(['-', '^'], "_").replace('\'', "_prime"));
        assert_eq!(claims(&imported(&file).out), names.zip(kinds).collect::<Vec<_>>(), "{file}");
    }
    // Scyther never finishes reading a comment that has no end.
    for file in
        files("tests/spdl/rejected", ".spdl").iter().filter(|it| !it.contains("open-comment"))
    {
        assert_eq!(scyther(file).status.code(), Some(1), "{file}");
    }
}
