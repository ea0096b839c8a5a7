//! How large a program may be. Each limit is far above real use, and passing it is an error.
//!
//! They are set so that a program near one still fits into 4 GB. `docs/limits.md` lists them.

use super::diagnostic::{Code, Diagnostic};

/// Bytes of source, in a file and all that it includes.
pub(crate) const SOURCE_BYTES: usize = 4 << 20;
/// Bytes of any one input, IR too. Offsets into its decoded text must fit 32 bits.
pub(crate) const INPUT_BYTES: usize = 256 << 20;
/// Values in one JSON file.
pub(crate) const JSON_VALUES: usize = 20_000_000;
/// Bytes of one name or tag.
pub(crate) const NAME_BYTES: usize = 1_000;
/// How deep SPDL's includes nest. This is Scyther's limit.
pub(crate) const SPDL_INCLUDES: usize = 10;
/// How often one call of a CPSA macro may turn into another. This is CPSA's limit.
pub(crate) const CALLS_IN_A_ROW: usize = 1_000;
/// The items that all expansions of CPSA macros in a file may make.
pub(crate) const MACRO_ITEMS: usize = 2_000_000;
/// Files in a program.
pub(crate) const FILES: usize = 1_000;
/// Levels of blocks, of includes, and of the parts of one term or formula as it is written.
pub(crate) const NESTING: usize = 100;
/// Agents, with each member of an indexed family counted.
pub(crate) const AGENTS: usize = 100_000;
/// Steps of all threads, once every range is unrolled.
pub(crate) const STEPS: usize = 1_000_000;
/// Symbols in one term, once aliases and role arguments are substituted.
pub(crate) const TERM_SIZE: usize = 10_000;
/// Symbols in all terms together.
pub(crate) const ALL_TERMS: usize = 5_000_000;
/// Strands of one thread.
pub(crate) const PATHS: usize = 100_000;
/// Steps of all strands in one IR file.
pub(crate) const STRAND_STEPS: usize = STEPS;

/// Room for the deepest terms that these limits allow, in an unoptimised build too.
pub(crate) const STACK_BYTES: usize = 256 << 20;
/// Steps in one picture.
pub(crate) const DRAWN_STEPS: usize = 5_000;
/// Roles in a protocol of SPDL, or in an export to it. Each role has all as parameters.
pub(crate) const SPDL_ROLES: usize = 2_000;
/// What a `count` is compared with. The searches count in 32 bits, up to one more than this.
pub(crate) const COUNT: i64 = u32::MAX as i64 - 1;
/// Syntax errors after which the rest of a file is not read.
pub(crate) const SYNTAX_ERRORS: usize = 1_000;
/// Errors that are printed for one file, and likewise other diagnostics.
pub(crate) const SHOWN_DIAGNOSTICS: usize = 20;

pub(crate) fn long_name() -> Diagnostic {
    let message = format!("a name or tag may have at most {NAME_BYTES} bytes");
    Diagnostic::error(Code::Limit, message).help("shorten it")
}

pub(crate) fn large_source() -> Diagnostic {
    let message = format!("the source is larger than {} MiB", SOURCE_BYTES >> 20);
    Diagnostic::error(Code::Limit, message)
}

pub(crate) fn many_includes() -> Diagnostic {
    let message = format!("a program may include {FILES} files, at most {NESTING} deep");
    Diagnostic::error(Code::Limit, message).help("merge some of the files")
}

#[cfg(test)]
mod tests {
    use super::*;
    use strandc_runtime::engine::WORK;
    use strandc_runtime::ir::{MAX_DEPTH, MAX_VALUE_DEPTH, MAX_VALUE_SIZE};

    #[test]
    fn the_manual_has_these_figures() {
        let rows = include_str!("../../docs/limits.md").lines().filter(|it| it.starts_with("| "));
        let mut figures: Vec<(&str, u64)> = Vec::new();
        for row in rows.skip(2) {
            let cells: Vec<&str> = row.split('|').map(str::trim).collect();
            let figure = cells[2].replace(',', "");
            figures.push(match figure.strip_suffix(" MiB") {
                Some(mebibytes) => (cells[1], mebibytes.parse::<u64>().unwrap() << 20),
                None => (cells[1], figure.parse().unwrap()),
            });
        }
        let limits = [
            ("Source", SOURCE_BYTES as u64),
            ("IR", INPUT_BYTES as u64),
            ("Values", JSON_VALUES as u64),
            ("Files", FILES as u64),
            ("Bytes of a name", NAME_BYTES as u64),
            ("Levels of blocks", NESTING as u64),
            ("Levels of includes in SPDL", SPDL_INCLUDES as u64),
            ("Calls", CALLS_IN_A_ROW as u64),
            ("Items", MACRO_ITEMS as u64),
            ("An integer", i64::MAX as u64),
            ("The number that a `count`", COUNT as u64),
            ("Agents", AGENTS as u64),
            ("Steps of all threads", STEPS as u64),
            ("Levels of a term", MAX_DEPTH as u64),
            ("Symbols in such a term", TERM_SIZE as u64),
            ("Symbols in all terms", ALL_TERMS as u64),
            ("Roles", SPDL_ROLES as u64),
            ("Strands", PATHS as u64),
            ("Steps of all strands", STRAND_STEPS as u64),
            ("Steps in a picture", DRAWN_STEPS as u64),
            ("Levels of a message", MAX_VALUE_DEPTH as u64),
            ("Symbols in such a message", MAX_VALUE_SIZE as u64),
            ("Steps of work", WORK),
            ("Syntax errors", SYNTAX_ERRORS as u64),
            ("Errors", SHOWN_DIAGNOSTICS as u64),
        ];
        assert_eq!(figures.len(), limits.len());
        for ((row, figure), (start, limit)) in figures.into_iter().zip(limits) {
            assert!(row.starts_with(start) && figure == limit, "{row}: {start} is {limit}");
        }
    }
}
