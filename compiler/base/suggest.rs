//! Finds what a misspelt word was meant to be.

use super::diagnostic::Diagnostic;
use super::source::pasted::lower_case;

/// Longer words get no suggestion: comparing two costs the product of their lengths.
const LONGEST: usize = 64;

/// The first of the candidates that are nearest to `word`, if they are near enough to be meant.
pub(crate) fn nearest<'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let length = word.chars().count();
    if length > LONGEST {
        return None;
    }
    let allowed = if length < 2 { 0 } else { (length / 3).max(1) };
    let lower = word.to_lowercase();
    candidates
        .into_iter()
        .filter(|it| *it != word && it.chars().count().abs_diff(length) <= allowed)
        .map(|it| (strsim::osa_distance(&lower, &it.to_lowercase()), it))
        .filter(|&(distance, _)| distance <= allowed)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, it)| it)
}

/// The help that names what was meant.
pub(crate) fn ask(meant: &str) -> String {
    format!("did you mean `{meant}`?")
}

/// The help for a word that was meant to be `keyword`.
pub(crate) fn ask_keyword(word: &str, keyword: &str) -> String {
    lower_case(word, keyword).unwrap_or_else(|| ask(keyword))
}

/// The help that names the [`nearest`] candidate.
pub(crate) fn did_you_mean<'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<String> {
    nearest(word, candidates).map(ask)
}

impl Diagnostic {
    /// If a candidate is near `word`, names it in place of any other help.
    pub(crate) fn suggest<'a>(
        self,
        word: &str,
        candidates: impl IntoIterator<Item = &'a str>,
    ) -> Diagnostic {
        Diagnostic { help: did_you_mean(word, candidates).or(self.help), ..self }
    }
}
