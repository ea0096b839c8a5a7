//! The symbols of CPSA, which `export … as` may give to a name.

use unicode_properties::{GeneralCategoryGroup, UnicodeGeneralCategory};

pub(crate) fn is_symbol(word: &str) -> bool {
    let is_number =
        word.strip_prefix(['+', '-']).unwrap_or(word).starts_with(|it: char| it.is_ascii_digit());
    !word.is_empty() && !is_number && word.chars().all(is_in_symbol)
}

pub(crate) fn is_in_symbol(letter: char) -> bool {
    is_alphanumeric(letter) || "+-*/<=>!?:$%_&~^".contains(letter)
}

/// As Haskell has it, which leaves out vowel signs and circled letters.
pub(crate) fn is_alphanumeric(letter: char) -> bool {
    matches!(
        letter.general_category_group(),
        GeneralCategoryGroup::Letter | GeneralCategoryGroup::Number
    )
}
