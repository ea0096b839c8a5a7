//! Keeps labels short, and the key to what they leave out.

use super::figure::Kind;
use indexmap::IndexSet;
use strandc_runtime::ir::{Action, Guard, Role};
use strandc_runtime::{Event, Term};
use textwrap::core::display_width;

/// The most columns of a term in a label.
const TERM: usize = 38;
/// The most columns of a term in the key, unless it has no long part.
const KEY_TERM: usize = 72;
/// A part of a term that is no longer than this is not worth a name.
const PART: usize = 9;
/// The most columns and lines of any other text in a label.
const LINE: usize = 36;
const LINES: usize = 3;
/// The most lines of a sentence whose terms have been shortened already.
const SENTENCE: usize = 5;
/// The most characters shown of an entry of the key.
const ENTRY: usize = 2_000;

/// The texts that have been given a name: the `n`th is `tₙ`.
#[derive(Default)]
pub(super) struct Labels(IndexSet<String>);

impl Labels {
    /// `+u` or `−u`.
    pub fn event(&mut self, event: &Event) -> (Kind, String) {
        let message = self.term(event.message());
        match event {
            Event::Send(_) => (Kind::Send, format!("+{message}")),
            Event::Recv(_) => (Kind::Recv, format!("−{message}")),
        }
    }

    pub fn action(&mut self, action: &Action) -> (Kind, Vec<String>) {
        let (kind, line) = match action {
            Action::Send(term) => self.event(&Event::Send(term.clone())),
            Action::Recv(pattern) => self.event(&Event::Recv(pattern.clone())),
            silent => return (Kind::Silent, self.text(&silent.to_string())),
        };
        (kind, vec![line])
    }

    pub fn guard(&mut self, guard: &Guard) -> Vec<String> {
        let (keyword, condition) = match guard {
            Guard::Or(none) if none.is_empty() => return vec!["never allowed".to_owned()],
            Guard::Not(inner) => ("unless", &**inner),
            _ => ("when", guard),
        };
        let lines = wrap(&format!("{keyword} {condition}"), LINE);
        if lines.len() <= LINES {
            return lines;
        }
        vec![format!("{keyword} {}", self.name(condition.to_string()))]
    }

    /// The lines under the name of a strand or thread.
    pub fn caption(&mut self, role: Option<&Role>, copies: Option<&str>) -> Vec<String> {
        let mut lines = role.map(|role| self.text(&role.to_string())).unwrap_or_default();
        lines.extend(copies.map(str::to_owned));
        lines
    }

    /// The lines of a sentence. If it is long, its words stay, and names stand for its long terms
    /// and for the end of a long list.
    pub fn text(&mut self, text: &str) -> Vec<String> {
        let lines = wrap(text, LINE);
        if lines.len() <= LINES {
            return lines;
        }
        let words: Vec<String> = words(text).into_iter().map(|word| self.word(word)).collect();
        let fits = |count: &usize| wrap(&words[..*count].join(" "), LINE).len() < SENTENCE;
        let shown = (1..=words.len()).take_while(fits).count();
        let mut text = words.join(" ");
        if wrap(&text, LINE).len() > SENTENCE {
            let comma = words[..shown].iter().rposition(|word| word.ends_with(','));
            let (head, tail) = words.split_at(comma.map_or(shown, |at| at + 1));
            text = [head, &[self.name(tail.join(" "))]].concat().join(" ");
        }
        wrap(&text, LINE)
    }

    /// A word of a sentence, which may be a whole term with punctuation after it.
    fn word(&mut self, word: &str) -> String {
        let bare = word.trim_end_matches([',', ':']);
        let short = match bare.parse::<Term>() {
            _ if display_width(bare) <= TERM => return word.to_owned(),
            Ok(term) if term.to_string() == bare => self.term(&term),
            _ => self.name(bare.to_owned()),
        };
        short + &word[bare.len()..]
    }

    /// The term with its longest parts named, or else its own name.
    pub fn term(&mut self, term: &Term) -> String {
        let text = self.shortened(term, TERM).to_string();
        if display_width(&text) <= TERM { text } else { self.name(text) }
    }

    fn shortened(&mut self, term: &Term, most: usize) -> Term {
        let Term::Op { op, args } = term else { return term.clone() };
        let width = |term: &Term| display_width(&term.to_string());
        let mut excess = width(term).saturating_sub(most);
        let mut longest: Vec<_> = args.iter().map(width).zip(0..).collect();
        longest.sort_by_key(|&(width, _)| std::cmp::Reverse(width));
        let mut args = args.clone();
        for (width, at) in longest {
            if excess == 0 || width <= PART {
                break;
            }
            let text = self.shortened(&args[at], KEY_TERM).to_string();
            let name = self.name(text);
            excess = excess.saturating_sub(width - display_width(&name));
            args[at] = Term::atom(name);
        }
        Term::op(op.clone(), args)
    }

    fn name(&mut self, text: String) -> String {
        abbreviation(self.0.insert_full(text).0)
    }

    pub fn key(self) -> Vec<String> {
        let entry = |(index, text): (usize, String)| {
            let mut rest = text.chars();
            let shown: String = rest.by_ref().take(ENTRY).collect();
            format!("{} = {shown}{}", abbreviation(index), rest.next().map_or("", |_| "…"))
        };
        self.0.into_iter().enumerate().map(entry).collect()
    }
}

/// `t₁`, `t₂`, …. No name in a program has a subscript.
pub(crate) fn abbreviation(index: usize) -> String {
    let subscript = |digit: char| char::from_u32('₀' as u32 + digit.to_digit(10)?);
    ['t'].into_iter().chain((index + 1).to_string().chars().filter_map(subscript)).collect()
}

/// Splits a sentence at the spaces that are outside brackets and tags.
fn words(text: &str) -> Vec<&str> {
    let (mut depth, mut in_tag, mut escaped) = (0_usize, false, false);
    let is_gap = |c: char| {
        match c {
            _ if escaped => escaped = false,
            '\\' if in_tag => escaped = true,
            '"' => in_tag = !in_tag,
            '(' | '[' if !in_tag => depth += 1,
            ')' | ']' if !in_tag => depth = depth.saturating_sub(1),
            _ => {}
        }
        c == ' ' && depth == 0 && !in_tag
    };
    text.split(is_gap).collect()
}

pub(super) fn wrap(text: &str, columns: usize) -> Vec<String> {
    textwrap::wrap(text, columns).into_iter().map(String::from).collect()
}
