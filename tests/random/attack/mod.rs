//! Security protocols: `check` and `verify` against a naive attacker, against itself, and against Scyther.

// Protocols
mod assume;
mod decorate;
mod detour;
mod dice;
mod dilemmas;
mod features;
mod generate;
mod naming;
mod narrate;
mod print;
mod program;
mod questions;
mod repeat;
mod shrink;
mod spell;

// The reference
mod assumptions;
mod claims;
mod facts;
mod history;
mod knowledge;
mod network;
mod search;
mod session;
mod space;
mod trust;
mod walk;

// The harness
mod answers;
mod case;

// The tests
mod forms;
mod scyther;
mod spellings;
mod variants;
mod verdicts;
