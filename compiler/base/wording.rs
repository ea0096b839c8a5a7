//! Phrases that messages of several passes share.

use super::diagnostic::{Code, Diagnostic};
use std::io::{self, ErrorKind};
use std::path::Path;
use strandc_runtime::ir::Span;

/// `1 state`, `2 states`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// An I/O error in a few words, without the system's number for it.
pub(crate) fn reason(error: &io::Error) -> String {
    match error.kind() {
        ErrorKind::NotFound => "there is no such file or folder".to_owned(),
        ErrorKind::IsADirectory => "it is a folder".to_owned(),
        ErrorKind::PermissionDenied => "permission is denied".to_owned(),
        _ => {
            let text = error.to_string();
            text.split(" (os error").next().unwrap_or_default().to_lowercase()
        }
    }
}

/// That `verb`, such as `read`, has failed on a file, and why.
pub(crate) fn cannot(verb: &str, path: &Path, error: &io::Error) -> String {
    format!("cannot {verb} `{}`: {}", path.display(), reason(error))
}

/// The error for the `include` at `at`, in any language.
pub(crate) fn cannot_include(path: &Path, error: &io::Error, at: Span) -> Diagnostic {
    Diagnostic::error(Code::Include, cannot("include", path, error))
        .at(at, "")
        .help("give the path from the folder of the file that has the `include`")
}

pub(crate) fn invalid_ir(why: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::error(Code::InvalidIr, format!("the IR is not valid: {why}"))
}
