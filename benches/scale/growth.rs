//! How far `--budget` bounds `check` on wide programs, and how `run` grows with its rounds.

use crate::measure::strandc;
use crate::usage::Usage;
use std::fs;
use std::path::{Path, PathBuf};

const ROUNDS: usize = 3;

/// Wide programs that are hard in other ways than the library's. `N` is their width.
const WIDE: [(&str, &str); 4] = [
    (
        "chain of choices",
        "message t(Int), b(Int); agent S { send t(1); }
        agent W[i in 1..N] { recv t(i); choice { send t(i + 1); } or { send b(i); } }",
    ),
    (
        "all hear all",
        "message v(Int), d(Int, Int); agent W[i in 1..N] { send v(i); recv v(?x); send d(i, x); }",
    ),
    (
        "all race all",
        "message v(Int), d(Int); agent V[i in 1..N] { send v(i); }
        agent W[i in 1..N] { send d(i) unless received v(_); }",
    ),
    (
        "free values",
        "message a(Int, Int), b(Int);
        agent W[i in 1..N] { any x: Int; choice { send a(i, x); } or { send b(i); } }",
    ),
];

pub fn check() {
    println!("check: CPU time and memory with --budget 1, and with the default");
    let folder = tempfile::tempdir().unwrap();
    let written = WIDE.map(|(name, body)| {
        let path = folder.path().join(name).with_extension("proto");
        fs::write(&path, format!("protocol Wide; const N = 1; {body}")).unwrap();
        (path, 10_000)
    });
    let (commit, ring) = (library("two-phase-commit"), library("ring-election"));
    for (path, width) in [(commit, 10_000), (ring.clone(), 500)].into_iter().chain(written) {
        let line = format!("check --const N={width}");
        compare(&path, &format!("N={width}"), [&format!("{line} --budget 1"), &line]);
    }
    println!("check: at N=50 and N=500, where the ring has 100 times the transitions");
    compare(&ring, "", ["check --const N=50", "check --const N=500"]);
}

pub fn run() {
    println!("run: CPU time and memory for some rounds, and for ten times as many");
    let run = |path: &Path, rounds: usize| {
        let [few, many] = [rounds, 10 * rounds].map(|it| format!("run --rounds {it}"));
        compare(path, &rounds.to_string(), [&few, &many]);
    };
    [100, 1_000].into_iter().for_each(|rounds| run(&library("needham-schroeder"), rounds));
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("protocols").read_dir().unwrap();
    let mut paths: Vec<_> = folder.map(|it| it.unwrap().path()).filter(|it| it.is_file()).collect();
    paths.sort();
    paths.iter().for_each(|path| run(path, 200));
}

fn library(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("protocols").join(name).with_extension("proto")
}

/// Runs two commands in turn, since the speed of a machine drifts, and prints the round with the
/// median ratio.
fn compare(path: &Path, size: &str, lines: [&str; 2]) {
    let ratio = |[first, second]: &[Usage; 2]| second.milliseconds / first.milliseconds;
    let mut rounds: Vec<_> = (0..ROUNDS).map(|_| lines.map(|line| usage(line, path))).collect();
    rounds.sort_by(|a, b| ratio(a).total_cmp(&ratio(b)));
    print!("{:24}{size:8}", path.file_stem().unwrap().display());
    rounds[ROUNDS / 2].iter().for_each(|usage| print!("{usage}"));
    println!("{:7.1} x", ratio(&rounds[ROUNDS / 2]));
}

fn usage(line: &str, path: &Path) -> Usage {
    Usage::of(strandc().args(line.split(' ')).arg(path))
}
