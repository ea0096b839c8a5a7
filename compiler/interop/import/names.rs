//! Makes foreign names into valid names of ours that differ from each other.

use crate::syntax::token::{Kind, lex};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;
use strandc_runtime::theory::{PRIMITIVES, Primitive};

/// What no declaration can be called.
const RESERVED: &[&str] = &["not", "forall", "exists", "self", "_"];
const TYPES: &[&str] = &["Msg", "Int", "Agent", "Nonce", "Key"];

/// One set of names. A clone is an inner scope: it avoids all that was given out before.
#[derive(Clone)]
pub(crate) struct Names {
    taken: FxHashSet<String>,
    /// What was given out before [`Names::shared`].
    outer: Rc<FxHashSet<String>>,
    /// What the author wrote anywhere, which a name that we change or invent must not take.
    written: Rc<FxHashSet<String>>,
    /// The last number that was put after each stem.
    numbers: FxHashMap<String, usize>,
}

impl Names {
    /// For roles, marks, labels or claims. `written` holds the author's names of this kind.
    pub(crate) fn new<'a>(written: impl IntoIterator<Item = &'a str>) -> Names {
        let written = Rc::new(written.into_iter().map(str::to_owned).collect());
        let (taken, outer, numbers) = Default::default();
        Names { taken, outer, written, numbers }.without(RESERVED)
    }

    /// For messages, functions, agents and variables.
    pub(crate) fn of_values<'a>(written: impl IntoIterator<Item = &'a str>) -> Names {
        // A declaration would hide these, and the imported source may need them.
        let hidden = PRIMITIVES.iter().filter(|it| it.can_be_redeclared).map(|it| it.name);
        Names::new(written).without(&hidden.collect::<Vec<_>>())
    }

    pub(crate) fn of_types<'a>(written: impl IntoIterator<Item = &'a str>) -> Names {
        Names::new(written).without(TYPES)
    }

    /// The same set, of which a clone costs nothing however many names it has.
    pub(crate) fn shared(mut self) -> Names {
        Rc::make_mut(&mut self.outer).extend(std::mem::take(&mut self.taken));
        Names { numbers: FxHashMap::default(), ..self }
    }

    fn without(mut self, names: &[&str]) -> Names {
        self.taken.extend(names.iter().map(|&name| name.to_owned()));
        self
    }

    /// The author's name if it is valid and free, and else one that looks like it.
    pub(crate) fn keep(&mut self, name: &str) -> String {
        if valid(name) == name && !self.outer.contains(name) && self.taken.insert(name.to_owned()) {
            return name.to_owned();
        }
        self.invent(name)
    }

    /// Like [`Names::keep`], for something that takes arguments.
    pub(crate) fn keep_function(&mut self, name: &str) -> String {
        let is_reserved = |name: &str| {
            name == "tuple" || Primitive::named(name).is_some_and(|it| !it.can_be_redeclared)
        };
        match is_reserved(&valid(name)) {
            true => self.invent(&format!("{name}_of")),
            false => self.keep(name),
        }
    }

    /// A name like `wish` that is neither given out nor the author's.
    pub(crate) fn invent(&mut self, wish: &str) -> String {
        let stem = valid(wish);
        let number = self.numbers.entry(stem.clone()).or_default();
        loop {
            *number += 1;
            let name = if *number == 1 { stem.clone() } else { format!("{stem}_{number}") };
            let is_free = !self.written.contains(&name) && !self.outer.contains(&name);
            if is_free && self.taken.insert(name.clone()) {
                return name;
            }
        }
    }
}

/// `name` in the letters that our names have: `k-ab'` is `k_ab_prime`, and `1` is `_1`.
pub(crate) fn valid(name: &str) -> String {
    let mut spelt = String::new();
    for letter in name.trim_start_matches(['@', '!']).chars() {
        match letter {
            '\'' => spelt.push_str("_prime"),
            _ if is_word(&format!("a{letter}")) => spelt.push(letter),
            _ => spelt.push('_'),
        }
    }
    match spelt.as_str() {
        "" | "_" => "x".to_owned(),
        _ if is_word(&spelt) => spelt,
        _ => format!("_{spelt}"),
    }
}

fn is_word(text: &str) -> bool {
    lex(text).next().is_some_and(|token| {
        let is_keyword = text.bytes().all(|byte| byte.is_ascii_lowercase());
        token.at.range() == (0..text.len()) && (token.kind == Kind::Name || is_keyword)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_changed_name_never_takes_one_that_the_author_wrote() {
        let written = ["n-a", "n_a", "enc", "enc_2", "self", "role", "é", "1", "n'", "^"];
        let mut names = Names::of_values(written);
        let kept = written.map(|name| names.keep(name));
        assert_eq!(
            kept,
            ["n_a_2", "n_a", "enc_3", "enc_2", "self_2", "role", "é", "_1", "n_prime", "x"]
        );
        assert_eq!(names.keep("role"), "role_2");
        assert_eq!([names.keep_function("k"), names.keep("k")], ["k_of", "k"]);
    }
}
