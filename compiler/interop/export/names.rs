//! Names and comments that mean nothing to Promela, C, TLA+, a shell or a file system.

use crate::base::render::tidy;
use rustc_hash::{FxHashMap, FxHashSet};

/// SPIN keeps a name in a buffer of fixed size, and a property's name is part of a file's.
const LONGEST: usize = 60;

/// Gives out identifiers that differ even where case is ignored.
#[derive(Default)]
pub(crate) struct Names {
    taken: FxHashSet<String>,
    /// How often each was asked for.
    wishes: FxHashMap<String, usize>,
}

impl Names {
    /// `kind` keeps the name from being a keyword or a macro.
    pub(crate) fn fresh(&mut self, kind: &'static str, about: &str) -> String {
        let wish = format!("{kind}_{}", identifier(about));
        let count = self.wishes.entry(wish.to_lowercase()).or_default();
        loop {
            *count += 1;
            let name = if *count == 1 { wish.clone() } else { format!("{wish}_{count}") };
            if self.taken.insert(name.to_lowercase()) {
                return name;
            }
        }
    }
}

/// The words of `text` in ASCII, joined by `_`. Any other letter becomes its code, as in `u00e9`.
pub(crate) fn identifier(text: &str) -> String {
    let spell = |letter: char| match letter {
        '-' => "minus".to_owned(),
        _ if letter.is_ascii() => letter.to_string(),
        _ => format!("u{:04x}", u32::from(letter)),
    };
    let words = text.split(|it: char| it.is_ascii() && !it.is_ascii_alphanumeric() && it != '-');
    let words = words.filter(|word| !word.is_empty()).map(|word| word.chars().map(spell).collect());
    let mut name = words.collect::<Vec<String>>().join("_");
    name.truncate(LONGEST);
    name
}

/// One line that can neither open nor close a comment.
pub(crate) fn inert(text: &str) -> String {
    let line = tidy(text).replace(char::is_control, " ");
    ["*/", "/*", "(*", "*)"]
        .into_iter()
        .fold(line, |line, pair| line.replace(pair, &format!("{} {}", &pair[..1], &pair[1..])))
}
