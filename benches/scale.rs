//! How the cost of `check` grows with the number of agents and with the number of paths, that of
//! `run` with its rounds, and that of each reader with the length of its file.

#[path = "scale/growth.rs"]
mod growth;
#[path = "scale/length.rs"]
mod length;
mod measure;
#[path = "scale/usage.rs"]
mod usage;

use measure::{Cost, best, strandc};
use std::time::Duration;

const RUNS: usize = 9;

/// Runs the parts that the arguments name, or else all.
fn main() {
    let parts: [(&str, fn()); 4] = [
        ("length", length::report),
        ("analysis", analysis),
        ("budget", growth::check),
        ("rounds", growth::run),
    ];
    let is_named = |name: &str| std::env::args().any(|it| it == name);
    let wants_all = !parts.iter().any(|part| is_named(part.0));
    parts.iter().filter(|part| wants_all || is_named(part.0)).for_each(|part| part.1());
}

fn analysis() {
    let file = |name: &str| format!("{}/benches/{name}.proto", env!("CARGO_MANIFEST_DIR"));
    let ring = |agents: u32| {
        best(strandc().args(["check", &file("ring"), "--const", &format!("N={agents}")]), 1, 0)
    };
    // The speed of a shared machine drifts, so each size gets the same time in turn.
    let round = |_| {
        let small: Vec<_> = (0..10).map(|_| ring(2_000)).collect();
        let time = small.iter().map(|cost| cost.time).sum::<Duration>() / 10;
        (Cost { time, ..small[0] }, ring(20_000))
    };
    let ratio = |(small, large): &(Cost, Cost)| large.time.div_duration_f64(small.time);
    let mut rounds: Vec<_> = (0..RUNS).map(round).collect();
    rounds.sort_by(|a, b| ratio(a).total_cmp(&ratio(b)));
    let (small, large) = rounds[RUNS / 2];
    let [least, time, most] = [0, RUNS / 2, RUNS - 1].map(|round| ratio(&rounds[round]));
    println!("check, ring of 2000    {small}\ncheck, ring of 20000   {large}");
    let memory = large.megabytes / small.megabytes;
    println!(
        "ratio                  {time:9.1} x  {memory:8.1} x   (time: {least:.1} to {most:.1})"
    );

    let choices = file("forty-choices");
    println!("check, forty choices   {}", best(strandc().args(["check", &choices]), RUNS, 0));
    println!("compile, refused       {}", best(strandc().args(["compile", &choices]), RUNS, 3));
}
