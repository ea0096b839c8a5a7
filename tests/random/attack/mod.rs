//! Security protocols: `verify` against a naive attacker, against itself, and against Scyther.

// Protocols
mod assume;
mod decorate;
mod detour;
mod dice;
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
mod knowledge;
mod network;
mod search;
mod session;
mod trust;

// The harness
mod answers;
mod case;

// The tests
mod scyther;
mod spellings;
mod variants;
mod verdicts;
