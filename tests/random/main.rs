//! Seeded property tests: the `strandc` binary against a naive reference, on random programs.
//!
//! The reference shares no code with the compiler or the runtime, and follows the definitions to
//! the letter at any cost in speed. `STRANDC_RANDOM_CASES` sets the number of programs in each
//! test, and `STRANDC_RANDOM_SEED` the seed of the first. `STRANDC_BINARY` names another binary to
//! test than the one that Cargo has built, such as a released one.

// Programs
mod ast;
mod feature;
mod generate;
mod parse;
mod print;
mod property;
mod term;

// The reference
mod form;
mod graph;
mod interpret;
mod natural;
mod space;
mod strands;
mod system;
mod truth;
mod world;

// The harness
mod binary;
mod sample;
mod verdict;

// The tests
mod attack;
mod bundles;
mod export;
mod format;
mod forms;
mod pictures;
mod reference;
mod runs;
mod states;
mod verdicts;
