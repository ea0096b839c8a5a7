//! `strandc::cli`.

use std::process::ExitCode;

fn main_function() {
    let _: fn() -> ExitCode = strandc::cli::main;
}
