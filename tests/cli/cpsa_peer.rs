//! Import and export, judged by CPSA. STRANDC_CPSA is the path of `cpsa4`.
#![allow(clippy::disallowed_types)]

use super::*;
use std::path::PathBuf;
use std::time::{Duration, Instant};

const TIME_LIMIT: Duration = Duration::from_secs(120);

fn path_in(variable: &str) -> PathBuf {
    std::env::var_os(variable).unwrap_or_else(|| panic!("{variable} is not set")).into()
}

/// Each file of the corpus, and how many shapes CPSA finds in it.
pub(super) fn corpus() -> Vec<(PathBuf, usize)> {
    let folder = path_in("STRANDC_CORPUS").join("cpsa");
    let table = read(folder.join("expected.tsv"));
    let rows = table.lines().skip(1).map(|row| row.split_once('\t').unwrap());
    rows.map(|(file, shapes)| (folder.join(file), shapes.parse().unwrap())).collect()
}

/// What one of CPSA's programs prints for an input, or why it failed.
fn run(program: &str, options: &[&str], input: &str) -> Result<String, String> {
    let folder = tempfile::tempdir().unwrap();
    let [source, out, err] = ["input.scm", "out", "err"].map(|name| folder.path().join(name));
    std::fs::write(&source, input).unwrap();
    let mut command = Command::new(path_in("STRANDC_CPSA").with_file_name(program));
    command.args(options).arg(&source).current_dir(Path::new(ROOT).join("tests/cpsa"));
    command
        .stdout(std::fs::File::create(&out).unwrap())
        .stderr(std::fs::File::create(&err).unwrap());
    let (mut child, start) = (command.spawn().unwrap(), Instant::now());
    while child.try_wait().unwrap().is_none() && start.elapsed() < TIME_LIMIT {
        std::thread::sleep(Duration::from_millis(10));
    }
    child.kill().unwrap();
    let status = child.wait().unwrap();
    if status.success() { Ok(read(out)) } else { Err(format!("{status}: {}", read(err))) }
}

/// The number of shapes of each skeleton and goal.
pub(super) fn shapes(input: &str) -> Result<Vec<usize>, String> {
    let output = run("cpsa4", &[], input)?;
    Ok(output.split("\n(defprotocol").skip(1).map(|it| it.matches("(shape)").count()).collect())
}

/// The outermost lists of a text, without comments and with single spaces.
fn forms(text: &str) -> Vec<String> {
    let (mut all, mut depth, mut letters) = (Vec::<String>::new(), 0, text.chars());
    while let Some(letter) = letters.next() {
        if letter == ';' {
            letters.by_ref().find(|&it| it == '\n');
        } else if letter == '(' && depth == 0 {
            all.push(String::new());
        }
        depth += i32::from(letter == '(');
        let Some(form) = all.last_mut().filter(|_| depth > 0) else { continue };
        match letter {
            _ if letter.is_whitespace() || letter == ';' => {
                form.extend((!form.ends_with(' ')).then_some(' '))
            }
            _ => form.push(letter),
        }
        depth -= i32::from(letter == ')');
        while let Some(inner) = (letter == '"').then(|| letters.next()).flatten() {
            form.push(inner);
            match inner {
                '"' => break,
                '\\' => form.extend(letters.next()),
                _ => {}
            }
        }
    }
    all
}

/// The file with each protocol replaced by the export of its import.
fn round_trip(file: &Path) -> String {
    let mut names = Vec::new();
    let replace = |form: String| {
        let Some(rest) = form.strip_prefix("(defprotocol ") else { return form + "\n" };
        let name = rest.split(' ').next().unwrap().to_owned();
        let number = 1 + names.iter().filter(|it| **it == name).count();
        let import = strandc(&format!("import --protocol {name}@{number}")).path(file);
        names.push(name);
        let source = import.exits(0).out;
        strandc("compile - --emit cpsa").stdin(source).exits(0).out
    };
    forms(&read(file)).into_iter().map(replace).collect()
}

#[test]
#[ignore = "needs STRANDC_CPSA and STRANDC_CORPUS"]
fn peer_finds_as_many_shapes_after_a_round_trip_of_the_corpus() {
    let (corpus, mut differences) = (corpus(), Vec::new());
    for (file, expected) in &corpus {
        let found = shapes(&round_trip(file)).map(|each| each.iter().sum::<usize>());
        if found != Ok(*expected) {
            differences.push(format!("{}: {found:?}, not {expected}", file.display()));
        }
    }
    println!("{} of {} files agree", corpus.len() - differences.len(), corpus.len());
    assert!(differences.is_empty(), "{}", differences.join("\n"));
}

#[test]
#[ignore = "needs STRANDC_CPSA"]
fn peer_finds_as_many_shapes_after_a_round_trip_of_each_feature() {
    for file in files("tests/cpsa", ".scm") {
        let mut original = read(&file);
        if original.contains("(branch") {
            original = run("cpsa4debranch", &[], &original).unwrap();
        }
        let expected = shapes(&original).unwrap();
        assert!(expected.iter().any(|&count| count > 0), "{file}");
        assert_eq!(shapes(&round_trip(Path::new(&file))), Ok(expected), "{file}");
    }
}

#[test]
#[ignore = "needs STRANDC_CPSA"]
fn peer_debranches_into_our_paths() {
    // CPSA prints each role in a normal form, but for the order of its variables.
    let roles = |protocol: &str| {
        let input = forms(protocol).remove(0) + "(defskeleton shop (vars) (defstrand seller0 1))";
        let printed = forms(&run("cpsa4", &["--depth=1"], &input).unwrap());
        let protocol = printed.iter().find(|it| it.starts_with("(defprotocol")).unwrap();
        let roles = forms(&protocol[1..]).into_iter().filter(|it| it.starts_with("(defrole"));
        let without_vars = |role: String| role.replace(&forms(&role[1..])[0], "");
        roles.map(without_vars).collect::<Vec<_>>()
    };
    let theirs = roles(&run("cpsa4debranch", &[], &read("tests/cpsa/branch.scm")).unwrap());
    assert_eq!(theirs.len(), 5 + 3 + 3);
    assert_eq!(roles(&round_trip(Path::new("tests/cpsa/branch.scm"))), theirs);
}

#[test]
#[ignore = "needs STRANDC_CPSA"]
fn peer_loads_the_export_of_every_program_that_does_no_arithmetic() {
    for file in programs() {
        match strandc(&format!("compile {file} --emit cpsa --approximate")).finish() {
            (Some(0), printed) => {
                assert_eq!(run("cpsa4", &["--depth=1"], &printed.out).err(), None, "{file}")
            }
            (_, printed) => drop(printed.says("which is computed at run time")),
        }
    }
}

#[test]
#[ignore = "needs STRANDC_CPSA"]
fn peer_finds_lowes_attack_and_judges_secrets_in_exported_claims() {
    let found =
        |file: &str| shapes(&strandc(&format!("compile {file} --emit cpsa")).exits(0).out).unwrap();
    // The initiator's nonce is secret, and the responder's is not.
    assert_eq!(found("protocols/needham-schroeder.proto")[..2], [0, 1]);
    // A signature shows the client's nonce, and only the password opens the PIN.
    let vault = found("tests/cpsa/vault.proto");
    assert!(matches!(vault[..], [leaks, 0] if leaks > 0), "{vault:?}");
}

#[test]
#[ignore = "needs STRANDC_CPSA"]
fn peer_finds_the_honest_runs_of_named_agents() {
    let export = strandc("compile protocols/gjm.proto --emit cpsa --approximate").exits(0).out;
    let found = shapes(&export).unwrap();
    assert!(!found.is_empty() && !found.contains(&0), "{found:?}");
}
