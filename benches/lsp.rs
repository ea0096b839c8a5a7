//! The time from an edit to the diagnostics of the finished analysis, as an editor sees it.
#![allow(clippy::disallowed_types)]

#[path = "../tests/lsp/client.rs"]
mod client;
mod measure;

use client::Client;
use measure::{best, strandc};
use serde_json::json;
use std::time::{Duration, Instant};

const EDITS: usize = 21;
const LINES: usize = 10_000;

/// One service: a handshake, a vote with choices, and a request that races with its cancellation.
const SERVICE: &str = "
// Service @.
const N@ = 3;
message hello@(Agent, Nonce), welcome@(Nonce, Nonce), ready@(Int), refuse@(Int);
message commit@, abort@, cancel@, done@;

role Greet@(me: Agent, peer: Agent) {
    fresh mine: Nonce;
    send aenc(hello@(me, mine), pk(peer));
    recv aenc(welcome@(mine, ?theirs), pk(me));
    send hash(theirs);
}

agent Client@ {
    run Greet@(self, Gate@);
    thread {
        send cancel@;
    }
}

agent Gate@ {
    recv aenc(hello@(?who, ?theirs), pk(self));
    fresh mine: Nonce;
    send aenc(welcome@(theirs, mine), pk(who));
    send done@ unless received cancel@;
}

agent Manager@ {
    choice {
        for i in 1..N@ {
            recv ready@(i);
        }
        send commit@;
    } or {
        send abort@;
    }
}

agent Worker@[i in 1..N@] {
    choice {
        send ready@(i);
        recv commit@;
        mark committed@;
    } or {
        send refuse@(i);
    }
}

property safe@: always Worker@[1] reached committed@ implies Manager@ sent commit@;
";

fn main() {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/protocols")).unwrap();
    let mut paths: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|it| it == "proto" || it == "strand"));
    paths.sort();
    println!("{:32}{:>12}{:>12}{:>12}{:>12}", "", "median", "slowest", "hover", "check");
    for path in paths {
        // This has the included files written out, so that all diagnostics are for one buffer.
        let name = path.file_stem().unwrap();
        let text = strandc().arg("example").arg(name).output().unwrap().stdout;
        time(&name.to_string_lossy(), &String::from_utf8(text).unwrap());
    }
    let services = 0..LINES.div_ceil(SERVICE.lines().count());
    let large: String = services.map(|it| SERVICE.replace('@', &format!("_{it}"))).collect();
    time("10,000 lines", &format!("protocol Large;{large}"));
}

fn time(name: &str, text: &str) {
    let (mut client, file) = (Client::start(&[]), "main.proto");
    let path = client.folder.path().join(file);
    std::fs::write(&path, text).unwrap();
    let printed = strandc().args(["check", "--json"]).arg(&path).output().unwrap().stdout;
    let printed: serde_json::Value = serde_json::from_slice(&printed).unwrap();
    let count = printed["diagnostics"].as_array().unwrap().len();
    let check = best(strandc().arg("check").arg(&path), EDITS, 0).time;

    let document = json!({ "uri": client.uri(file) });
    let start = json!({ "line": 0, "character": 0 });
    let edit = |round: usize| {
        let edited = Instant::now();
        client.set(file, &format!("{text}// {round}\n"));
        // An early report, without the analysis, has fewer.
        let _diagnostics = client.published(file, |all| all.len() == count);
        let shown = Instant::now();
        client.call("textDocument/hover", json!({ "textDocument": document, "position": start }));
        (shown - edited, shown.elapsed())
    };
    let (mut edits, mut hovers): (Vec<_>, Vec<_>) = (0..EDITS).map(edit).unzip();
    edits.sort();
    hovers.sort();
    let ms = |time: Duration| format!("{:9.1} ms", time.as_secs_f64() * 1e3);
    let times = [edits[EDITS / 2], edits[EDITS - 1], hovers[EDITS / 2], check].map(ms).concat();
    println!("{name:32}{times}   {count} diagnostics");
}
