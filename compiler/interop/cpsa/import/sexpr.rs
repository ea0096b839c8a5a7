//! CPSA's S-expressions: symbols, strings, integers and lists.

use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::limits;
use crate::base::source::pasted::{self, is_blank, lower_case};
use crate::interop::import::files::Files;
use crate::syntax::symbol::{is_in_symbol, is_symbol};
use rustc_hash::FxHashSet;
use std::rc::Rc;
use strandc_runtime::Name;
use strandc_runtime::ir::Span;

/// What CPSA has in place of arrows.
pub(super) const FLOW: &str = "write `(send m)` in one role and `(recv m)` in the other";

/// Cheap to clone, and never more than [`limits::NESTING`] lists deep.
#[derive(Clone)]
pub(super) struct Sexpr {
    pub kind: Kind,
    pub at: Span,
    depth: usize,
}

/// Two forms are equal if they read the same, wherever they stand.
impl PartialEq for Sexpr {
    fn eq(&self, other: &Sexpr) -> bool {
        self.kind == other.kind
    }
}

#[derive(Clone, PartialEq)]
pub(super) enum Kind {
    Symbol(Name),
    String(Name),
    Integer(i64),
    List(Rc<[Sexpr]>),
}

/// A `;` comment, without its semicolons.
pub(super) struct Comment {
    pub text: String,
    pub at: Span,
}

impl Sexpr {
    pub(super) fn list(items: Vec<Sexpr>, at: Span) -> Result<Sexpr, Diagnostic> {
        match 1 + items.iter().map(|item| item.depth).max().unwrap_or(0) {
            depth if depth > limits::NESTING => Err(too_deep(at)),
            depth => Ok(Sexpr { kind: Kind::List(items.into()), at, depth }),
        }
    }

    pub(super) fn items(&self) -> Option<&[Sexpr]> {
        if let Kind::List(items) = &self.kind { Some(items) } else { None }
    }

    pub(super) fn symbol(&self) -> Option<&Name> {
        if let Kind::Symbol(name) = &self.kind { Some(name) } else { None }
    }

    pub(super) fn string(&self) -> Option<&Name> {
        if let Kind::String(text) = &self.kind { Some(text) } else { None }
    }

    /// The keyword and the rest of a list that starts with a symbol.
    pub(super) fn form(&self) -> Option<(&str, &[Sexpr])> {
        let (head, rest) = self.items()?.split_first()?;
        Some((head.symbol()?, rest))
    }

    /// The rest of a list that starts with `keyword`.
    pub(super) fn after(&self, keyword: &str) -> Option<&[Sexpr]> {
        self.form().filter(|form| form.0 == keyword).map(|form| form.1)
    }

    /// Adds each symbol in it to `found`.
    pub(super) fn symbols<'a>(&'a self, found: &mut FxHashSet<&'a Name>) {
        found.extend(self.symbol());
        self.items().into_iter().flatten().for_each(|it| it.symbols(found));
    }

    /// Where the first item of a list stands, which keeps a message about a long list short.
    pub(super) fn head(&self) -> Span {
        self.items().and_then(<[_]>::first).map_or(self.at, |head| head.at)
    }

    /// The error that this is not `what`, which is written like `shape`.
    pub(super) fn is_not(&self, what: &str, shape: &str) -> Diagnostic {
        let error = Diagnostic::error(Code::Syntax, format!("this is not {what}"));
        match self.capitalised(shape) {
            Some((at, help)) => error.at(at, "").help(help),
            None => error
                .at(if self.at.line == self.at.end_line { self.at } else { self.head() }, "")
                .help(format!("write {shape}")),
        }
    }

    /// A keyword of `shape` that is written with capitals, here or at the head of an item.
    fn capitalised(&self, shape: &str) -> Option<(Span, String)> {
        let lists = [self].into_iter().chain(self.items().into_iter().flatten());
        let mut words = [self].into_iter().chain(lists.filter_map(|it| it.items()?.first()));
        let quoted = shape.split('`').skip(1).step_by(2);
        let keywords = quoted.flat_map(|it| it.split('(')).filter_map(|it| it.split(' ').next());
        words.find_map(|word| {
            let symbol = word.symbol()?;
            Some((word.at, keywords.clone().find_map(|it| lower_case(symbol, it))?))
        })
    }
}

pub(super) fn too_deep(at: Span) -> Diagnostic {
    Diagnostic::error(Code::Limit, format!("lists nest more than {} deep", limits::NESTING))
        .at(at, "")
        .help("flatten the term, or look for a macro that calls itself")
}

/// The top-level forms of a file. Its comments are added to `comments`.
pub(super) fn read(
    files: &Files,
    file: u32,
    comments: &mut Vec<Comment>,
) -> Result<Vec<Sexpr>, Diagnostic> {
    let text = &*files.text(file);
    let span = |start, end| files.span(file, start..end);
    let error = |message: &str, start, end, help: &str| {
        Diagnostic::error(Code::Syntax, message).at(span(start, end), "").help(help)
    };
    // Where each open list starts, and the items before it.
    let mut open: Vec<(usize, Vec<Sexpr>)> = Vec::new();
    let (mut items, mut end) = (Vec::new(), 0);
    while let Some(first) = text[end..].chars().next() {
        let start = end;
        let until =
            |stop: fn(char) -> bool| text[start..].find(stop).map_or(text.len(), |n| start + n);
        end += first.len_utf8();
        let kind = match first {
            _ if is_blank(first) => continue,
            ';' => {
                end = until(|it| matches!(it, '\n' | '\r'));
                let words = text[start..end].trim_start_matches(';').trim_end();
                let words = words.strip_prefix([' ', '\u{a0}']).unwrap_or(words);
                comments.push(Comment { text: words.to_owned(), at: span(start, end) });
                continue;
            }
            '(' if open.len() == limits::NESTING => return Err(too_deep(span(start, end))),
            '(' => {
                open.push((start, std::mem::take(&mut items)));
                continue;
            }
            ')' => {
                let Some((opening, outer)) = open.pop() else {
                    return Err(error("this `)` closes no list", start, end, "remove it"));
                };
                let list = Sexpr::list(std::mem::replace(&mut items, outer), span(opening, end))?;
                items.push(list);
                continue;
            }
            '"' => match string(&text[end..]) {
                Ok((content, length)) => {
                    end += length;
                    Kind::String(content.into())
                }
                Err((message, help, length)) => {
                    return Err(error(message, start, end + length, help));
                }
            },
            _ if is_in_symbol(first) => {
                end = until(|it| !is_in_symbol(it));
                let word = &text[start..end];
                match word.parse() {
                    _ if is_symbol(word) => Kind::Symbol(word.into()),
                    Ok(value) => Kind::Integer(value),
                    Err(_) => {
                        let message = "this is neither a symbol nor an integer of 64 bits";
                        return Err(error(message, start, end, "start a symbol with a letter"));
                    }
                }
            }
            _ => {
                if let Some(error) = pasted::recognise(&text[start..end], FLOW) {
                    return Err(error.at(span(start, end), ""));
                }
                let message = format!("CPSA has no use for the character {first:?}");
                let help = "write a symbol with letters, digits and `+-*/<=>!?:$%_&~^`";
                return Err(error(&message, start, end, help));
            }
        };
        items.push(Sexpr { kind, at: span(start, end), depth: 0 });
    }
    match open.last() {
        Some(&(start, _)) => {
            Err(error("this `(` is never closed", start, start + 1, "add its `)`"))
        }
        None => Ok(items),
    }
}

/// The content of a string whose opening quote is just before `rest`, and the bytes that it takes.
/// Or else what is wrong, what to do, and the bytes before the fault.
fn string(rest: &str) -> Result<(String, usize), (&'static str, &'static str, usize)> {
    let (mut content, mut letters) = (String::new(), rest.char_indices());
    let unclosed = |at| ("this string is not closed on its line", "add its `\"`", at);
    loop {
        match letters.next().ok_or(unclosed(rest.len()))? {
            (at, '"') => return Ok((content, at + 1)),
            (at, '\n' | '\r') => return Err(unclosed(at)),
            (at, '\\') => match letters.next() {
                Some((_, letter @ ('"' | '\\'))) => content.push(letter),
                _ => return Err(("only `\"` and `\\` can be escaped", "write `\\\\`", at + 1)),
            },
            (at, letter) if letter.is_control() => {
                return Err(("a string cannot hold a tab or control character", "remove it", at));
            }
            (_, letter) => content.push(letter),
        }
    }
}
