//! End-to-end tests, through the binary.

mod advice;
mod attacker;
mod bundles;
mod calculus;
mod cases;
mod check;
mod compile;
mod cpsa;
mod cpsa_definitions;
mod cpsa_export;
mod cpsa_peer;
mod docs;
mod draw;
mod example;
mod explain;
mod export;
mod export_attacks;
mod files;
mod fmt;
mod foreign_includes;
mod gate;
mod install;
mod ir;
mod layers;
mod library;
mod limits;
mod misleading;
mod names;
mod released;
#[cfg(unix)]
mod replace;
mod run;
mod runs;
mod sarif;
mod saved;
#[cfg(unix)]
mod shell;
mod spdl;
mod spdl_export;
mod spdl_messages;
mod spdl_options;
mod spdl_quirks;
mod spdl_verdicts;
mod spellings;
mod states;
mod stories;
mod streams;
mod theory;
mod unreached;
mod untyped;
mod verdicts;
mod verify;

use serde_json::Value;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// A call of the binary in the repository's root.
struct Call {
    command: Command,
    stdin: Vec<u8>,
}

/// What a call printed.
struct Printed {
    out: String,
    err: String,
}

/// A call with the words of `line` as its arguments.
fn strandc(line: &str) -> Call {
    let mut command = Command::new(env!("CARGO_BIN_EXE_strandc"));
    command.current_dir(ROOT).args(line.split_whitespace());
    command.env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE");
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    Call { command, stdin: Vec::new() }
}

impl Call {
    fn path(mut self, path: impl AsRef<Path>) -> Call {
        self.command.arg(path.as_ref());
        self
    }

    fn stdin(self, bytes: impl Into<Vec<u8>>) -> Call {
        Call { stdin: bytes.into(), ..self }
    }

    fn finish(&mut self) -> (Option<i32>, Printed) {
        let mut child = self.command.spawn().unwrap();
        // It may end without reading its input.
        let _ = child.stdin.take().unwrap().write_all(&self.stdin);
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        (output.status.code(), Printed { out: text(output.stdout), err: text(output.stderr) })
    }

    /// Runs it, and checks its exit status.
    #[track_caller]
    fn exits(mut self, wanted: i32) -> Printed {
        let (status, printed) = self.finish();
        assert_eq!(status, Some(wanted), "{:?}\n{}\n{}", self.command, printed.out, printed.err);
        printed
    }
}

impl Printed {
    #[track_caller]
    fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap()
    }

    /// Checks that standard error has these words.
    #[track_caller]
    fn says(self, words: &str) -> Printed {
        assert!(self.err.contains(words), "no `{words}` in:\n{}", self.err);
        self
    }
}

fn read(path: impl AsRef<Path>) -> String {
    std::fs::read_to_string(Path::new(ROOT).join(path)).unwrap()
}

/// The paths from the root of the files in a folder that end in `extension`, in order.
fn files(folder: &str, extension: &str) -> Vec<String> {
    let entries = Path::new(ROOT).join(folder).read_dir().unwrap();
    let names = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let names = names.filter(|name| name.ends_with(extension));
    let mut paths: Vec<String> = names.map(|name| format!("{folder}/{name}")).collect();
    paths.sort();
    assert!(!paths.is_empty(), "{folder}");
    paths
}

/// Every program of the library and of the cases.
fn programs() -> Vec<String> {
    [files("protocols", ".proto"), files("tests/cases", ".proto")].concat()
}

/// The contents of a page's code blocks in one language.
fn fences<'a>(page: &'a str, language: &str) -> Vec<&'a str> {
    let blocks = page.split("```").skip(1).step_by(2);
    blocks.filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n')).collect()
}

#[track_caller]
fn items(array: &Value) -> &[Value] {
    array.as_array().unwrap()
}

/// The codes in a line of `check --json`.
fn codes(line: &Value) -> Vec<&str> {
    items(&line["diagnostics"]).iter().map(|it| it["code"].as_str().unwrap()).collect()
}

/// The commands that `--help` lists.
fn commands() -> Vec<String> {
    let help = strandc("--help").exits(0).out;
    let listed = help.split("Commands:\n").nth(1).unwrap().lines();
    let names = listed.map_while(|line| line.split_whitespace().next());
    names.filter(|&name| name != "help").map(String::from).collect()
}

/// The long options that a command's help names.
fn options(help: &str) -> impl Iterator<Item = &str> {
    help.split(|c: char| c != '-' && !c.is_alphabetic()).filter(|word| word.starts_with("--"))
}
