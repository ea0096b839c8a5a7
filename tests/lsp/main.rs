//! The language server, end to end over the standard streams of the real binary.
//!
//! In a text, `$` marks the cursor.

mod capabilities;
mod client;
mod completion;
mod diagnostics;
mod editor;
mod fixes;
mod includes;
mod navigation;
mod protocol;
mod reading;
mod text;
mod workspace;

use client::Client;
use editor::*;
use serde_json::{Value, json};

const CHOICE: &str = "protocol P;
message u, x;
agent A {
    choice {
        send u;
    } or {
        send x;
    }
}
";

/// With a budget this large, the search through `SLOW` outlasts any test.
const ENDLESS_BUDGET: [&str; 2] = ["--budget", "1000000000000"];

/// The replicated threads stand in for the choices, but only a search of 2⁴⁰ paths could tell.
const SLOW: &str = "protocol Slow;
message yes(Int), no(Int), unused;
agent A {
    thread { for i in 1..40 { choice { send yes(i); } or { send no(i); } } }
    replicated thread { choice i in 1..40 { send yes(i); } }
    replicated thread { choice i in 1..40 { send no(i); } }
}
";
