//! Puts a diagnostic about an imported program into the words of the file that it came from.
//!
//! The passes after an import know only our language, and quote its terms. For a file of Scyther's,
//! "`p_q.I` opens `enc((self, n_a), k(self, R))`" becomes "`p-q.I` opens `{I, n-a}k(I, R)`".

use super::Language;
use crate::base::diagnostic::{Code, Diagnostic};
use rustc_hash::{FxHashMap, FxHashSet};
use strandc_runtime::ir::{MAX_DEPTH, Span};

#[derive(Clone, Debug, Default)]
pub(crate) struct Dialect {
    /// None for source and IR, whose diagnostics stay as they are.
    pub(crate) language: Option<Language>,
    /// The file's name for each of ours that differs from it.
    names: FxHashMap<String, String>,
    /// By the place of a step, the role's name, which the program calls `self` there.
    pub(crate) actors: FxHashMap<Span, String>,
    /// The tests that the importer has reported as never passed.
    pub(crate) dead_tests: FxHashSet<Span>,
}

/// A term as a diagnostic quotes it. A tuple has an empty name, and an atom has no arguments.
struct Quoted<'a> {
    name: &'a str,
    args: Vec<Quoted<'a>>,
}

impl Dialect {
    pub(crate) fn rename(&mut self, ours: &str, theirs: &str) {
        if ours != theirs {
            self.names.insert(ours.to_owned(), theirs.to_owned());
        }
    }

    /// The diagnostic in the file's words, or none if it only repeats what the importer has said.
    pub(crate) fn retell(&self, mut diagnostic: Diagnostic) -> Option<Diagnostic> {
        let Some(language) = self.language else { return Some(diagnostic) };
        let at = diagnostic.span();
        let repeats = match diagnostic.code {
            // Scyther has no branches: these are the import's ways to write a test.
            Code::DeadBranch => language == Language::Spdl,
            Code::Unreachable | Code::NoHonestRun => {
                at.is_some_and(|it| self.dead_tests.contains(&it))
            }
            _ => false,
        };
        if repeats {
            return None;
        }
        let speaker = Speaker { dialect: self, language, at };
        let labels = diagnostic.labels.iter_mut().map(|it| &mut it.message);
        for text in [&mut diagnostic.message].into_iter().chain(labels) {
            *text = speaker.sentence(text);
        }
        diagnostic.help = diagnostic.help.map(|help| speaker.help(&help));
        Some(diagnostic)
    }
}

struct Speaker<'a> {
    dialect: &'a Dialect,
    language: Language,
    at: Option<Span>,
}

impl Speaker<'_> {
    /// Advice that quotes our language can only be taken in the imported source.
    fn help(&self, help: &str) -> String {
        const REACHABLE: &str = "`claim NAME: reachable;`";
        let is_code = |quote: &str| !quote.starts_with('-') && !quote.starts_with("strandc ");
        match self.language {
            Language::Spdl if help.contains(REACHABLE) => {
                help.replace(REACHABLE, "`claim(ROLE, Reachable);`")
            }
            _ if help.split('`').skip(1).step_by(2).any(is_code) => {
                format!("in the source that `strandc import` makes of this file, {help}")
            }
            _ => help.to_owned(),
        }
    }

    fn sentence(&self, text: &str) -> String {
        let piece = |(position, piece): (usize, &str)| match position % 2 {
            0 => piece.to_owned(),
            _ => self.quote(piece).unwrap_or_else(|| piece.to_owned()),
        };
        text.split('`').enumerate().map(piece).collect::<Vec<_>>().join("`")
    }

    /// A term, or one of CPSA's assumptions such as `non_orig sk(a)`.
    fn quote(&self, text: &str) -> Option<String> {
        let assumption = text.split_once(' ').map(|(kind, term)| (kind.replace('_', "-"), term));
        match assumption.filter(|it| it.0.ends_with("-orig") || it.0 == "uniq-gen") {
            Some((kind, term)) => Some(format!("({kind} {})", self.quote(term)?)),
            None => match Quoted::parse(text, 0)? {
                (term, "") => Some(self.term(&term)),
                _ => None,
            },
        }
    }

    fn term(&self, term: &Quoted) -> String {
        let list = |args: &[Quoted], gap: &str| {
            args.iter().map(|it| self.term(it)).collect::<Vec<_>>().join(gap)
        };
        let (name, args) = (term.name, &term.args[..]);
        match (self.language, name, args) {
            (.., []) => self.name(name),
            (Language::Spdl, "enc", [text, key]) => {
                format!("{{{}}}{}", list(text.parts(), ", "), self.term(key))
            }
            (Language::Spdl, _, [only]) => {
                format!("{}({})", self.name(name), list(only.parts(), ", "))
            }
            (Language::Spdl, ..) => format!("{}({})", self.name(name), list(args, ", ")),
            (Language::Cpsa, "enc", [text, key]) => {
                format!("(enc {} {})", list(text.parts(), " "), self.term(key))
            }
            (Language::Cpsa, "hash", [text]) => format!("(hash {})", list(text.parts(), " ")),
            (Language::Cpsa, ..) => {
                let operator = match name {
                    "" => "cat".to_owned(),
                    "pk" => "pubk".to_owned(),
                    "sk" => "privk".to_owned(),
                    "inv" => "invk".to_owned(),
                    "k" => "ltk".to_owned(),
                    _ => self.name(name),
                };
                format!("({operator} {})", list(args, " "))
            }
        }
    }

    /// A role or a claim has a name of several parts, such as `p.I`.
    fn name(&self, name: &str) -> String {
        let Dialect { names, actors, .. } = self.dialect;
        let part = |part: &'_ str| {
            let actor = self.at.filter(|_| part == "self").and_then(|it| actors.get(&it));
            actor.or_else(|| names.get(part)).map_or(part, String::as_str).to_owned()
        };
        match name.starts_with('"') {
            true => name.to_owned(),
            false => {
                name.trim_start_matches('?').split('.').map(part).collect::<Vec<_>>().join(".")
            }
        }
    }
}

impl<'a> Quoted<'a> {
    /// The term that a text starts with, and the rest of the text.
    fn parse(text: &'a str, depth: usize) -> Option<(Quoted<'a>, &'a str)> {
        let length = match text.strip_prefix('"') {
            Some(tag) => tag.find('"')? + 2,
            None => text.find(['(', ')', ',', ' ']).unwrap_or(text.len()),
        };
        let (name, mut rest) = text.split_at(length);
        let (mut args, mut before) = (Vec::new(), "(");
        while let Some(inner) = rest.strip_prefix(before).filter(|_| depth <= MAX_DEPTH) {
            let (arg, after) = Quoted::parse(inner, depth + 1)?;
            args.push(arg);
            (rest, before) = (after, ", ");
        }
        if !args.is_empty() {
            rest = rest.strip_prefix(')')?;
        }
        Some((Quoted { name, args }, rest))
    }

    /// The parts of a tuple, or else the term alone.
    fn parts(&self) -> &[Quoted<'a>] {
        if self.name.is_empty() { &self.args } else { std::slice::from_ref(self) }
    }
}
