//! Declarations, protocols and roles, by recursive descent. The first error ends the parse.

mod errors;
mod term;

use super::Outcome;
use super::ast::{Expr, File, How, Item, ItemKind, Word, through};
use super::options::Settings;
use super::scan::{Kind, Token};
use crate::base::diagnostic::{Code, Diagnostic, Severity};
use rustc_hash::FxHashMap;
use std::rc::Rc;
use strandc_runtime::ir::Span;

/// Where an item stands.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Top,
    Protocol,
    Role,
}

/// The one place for the items that start with `keyword`. Declarations may stand anywhere.
fn home(keyword: &str) -> Option<Place> {
    match keyword {
        "protocol" | "usertype" | "untrusted" | "run" | "option" => Some(Place::Top),
        "role" | "singular" => Some(Place::Protocol),
        "send" | "recv" | "read" | "claim" | "match" | "not" | "knows" => Some(Place::Role),
        _ => None,
    }
}

pub(super) fn parse(tokens: Vec<Token>, report: &mut Vec<Diagnostic>) -> Outcome<File> {
    let names = tokens.iter().filter(|token| token.kind == Kind::Name);
    let words = names.map(|token| token.word.text.clone()).collect();
    let (macros, in_force, settings) = Default::default();
    let mut parser =
        Parser { tokens, next: 0, remarked: 0, depth: 0, macros, in_force, settings, report };
    let items = parser.items(Place::Top)?;
    Ok(File { items, macros: parser.macros, words, settings: parser.settings })
}

struct Parser<'a> {
    tokens: Vec<Token>,
    next: usize,
    /// The first token whose remarks are not among the items yet.
    remarked: usize,
    depth: usize,
    macros: Vec<(Word, Expr)>,
    in_force: FxHashMap<Rc<str>, usize>,
    settings: Settings,
    report: &'a mut Vec<Diagnostic>,
}

impl Parser<'_> {
    fn items(&mut self, place: Place) -> Outcome<Vec<Item>> {
        let mut items = Vec::new();
        loop {
            for token in &mut self.tokens[self.remarked..=self.next] {
                let at = token.word.at;
                items.extend(
                    token.remarks.drain(..).map(|it| Item { kind: ItemKind::Remark(it), at }),
                );
            }
            self.remarked = self.next + 1;
            if self.peek().kind == Kind::End || (place != Place::Top && self.sees("}")) {
                return Ok(items);
            }
            let start = self.peek().word.at;
            let kind = self.item(place)?;
            items.push(Item { kind, at: self.since(start) });
        }
    }

    fn item(&mut self, place: Place) -> Outcome<ItemKind> {
        let Word { text: keyword, at } = self.peek().word.clone();
        if self.peek().kind != Kind::Keyword || &*keyword == "trusted" {
            return Err(self.no_item(place));
        }
        if let Some(home) = home(&keyword).filter(|&home| home != place) {
            return Err(self.misplaced(home, place));
        }
        self.next += 1;
        let item = match &*keyword {
            "protocol" => {
                let (name, parties) = (self.name()?, self.args()?);
                return Ok(ItemKind::Protocol {
                    name,
                    parties,
                    body: self.block(Place::Protocol)?,
                });
            }
            "role" | "singular" => {
                let singular = &*keyword == "singular";
                if singular {
                    self.expect("role")?;
                }
                let name = self.name()?;
                return Ok(ItemKind::Role { name, singular, body: self.block(Place::Role)? });
            }
            "option" => return self.option(),
            "run" => self.run(at)?,
            "macro" => self.define()?,
            "usertype" => ItemKind::Types(self.terms()?),
            "untrusted" => ItemKind::Untrusted(self.terms()?),
            "compromised" => ItemKind::Compromised(self.terms()?),
            "knows" => ItemKind::Knows(self.terms()?),
            "inversekeys" => ItemKind::Inverse { functions: false, keys: self.two()? },
            "inversekeyfunctions" => ItemKind::Inverse { functions: true, keys: self.two()? },
            "send" | "recv" | "read" => {
                let label = self.label()?.ok_or_else(|| self.no_label(&keyword))?;
                ItemKind::Event { sends: &*keyword == "send", label, args: self.args()? }
            }
            "claim" => ItemKind::Claim { label: self.label()?, args: self.args()? },
            "match" | "not" => {
                let negated = &*keyword == "not";
                if negated {
                    self.expect("match")?;
                }
                let [pattern, value] = self.two()?;
                ItemKind::Match { negated, pattern, value }
            }
            _ => self.declaration(&keyword)?,
        };
        self.expect(";")?;
        Ok(item)
    }

    fn block(&mut self, place: Place) -> Outcome<Vec<Item>> {
        let open = self.peek().word.at;
        self.expect("{")?;
        let items = self.items(place)?;
        self.close("}", open)?;
        self.eat(";");
        Ok(items)
    }

    fn declaration(&mut self, first: &str) -> Outcome<ItemKind> {
        let secret = first == "secret";
        let second = ["const", "var", "function", "hashfunction"];
        let keyword = second.into_iter().find(|it| secret && self.eat(it)).unwrap_or(first);
        let how = match keyword {
            "var" => How::Var,
            "fresh" => How::Fresh,
            "function" | "hashfunction" => How::Hash,
            _ => How::Const,
        };
        let names = self.names()?;
        let types = if how != How::Hash && self.eat(":") { self.names()? } else { Vec::new() };
        if let Some(second) = types.get(1).filter(|_| how != How::Var) {
            return Err(Diagnostic::error(Code::Syntax, "only a `var` can have several types")
                .at(second.at, "")
                .help("end the declaration with `;` after its type"));
        }
        Ok(ItemKind::Declare { how, secret, names, types })
    }

    fn define(&mut self) -> Outcome<ItemKind> {
        let name = self.name()?;
        self.expect("=")?;
        let body = self.tuple()?;
        self.in_force.insert(name.text.clone(), self.macros.len());
        self.macros.push((name, body));
        Ok(ItemKind::Done)
    }

    fn option(&mut self) -> Outcome<ItemKind> {
        if self.peek().kind != Kind::Text {
            return Err(self.expected("switches in double quotes"));
        }
        let Word { text, at } = self.take();
        self.settings.read(&text[1..text.len() - 1], at, self.report)?;
        self.eat(";");
        Ok(ItemKind::Done)
    }

    fn run(&mut self, start: Span) -> Outcome<ItemKind> {
        self.name()?;
        self.expect(".")?;
        self.name()?;
        self.args()?;
        let message = "`run` has no effect in Scyther, and is left out";
        let note = Diagnostic::new(Severity::Note, Code::NotImported, message);
        self.report.push(note.at(self.since(start), ""));
        Ok(ItemKind::Done)
    }

    fn label(&mut self) -> Outcome<Option<Word>> {
        self.eat("_").then(|| self.name()).transpose()
    }

    fn names(&mut self) -> Outcome<Vec<Word>> {
        self.list(Self::name)
    }

    fn list<T>(&mut self, one: fn(&mut Self) -> Outcome<T>) -> Outcome<Vec<T>> {
        let mut all = vec![one(self)?];
        while self.eat(",") {
            all.push(one(self)?);
        }
        Ok(all)
    }

    fn name(&mut self) -> Outcome<Word> {
        if self.peek().kind == Kind::Name { Ok(self.take()) } else { Err(self.expected("a name")) }
    }

    fn peek(&self) -> &Token {
        &self.tokens[self.next]
    }

    fn take(&mut self) -> Word {
        self.next += 1;
        self.tokens[self.next - 1].word.clone()
    }

    fn sees(&self, text: &str) -> bool {
        *self.peek().word.text == *text
    }

    fn eat(&mut self, text: &str) -> bool {
        let sees = self.sees(text);
        self.next += usize::from(sees);
        sees
    }

    fn expect(&mut self, text: &str) -> Outcome {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    fn close(&mut self, text: &str, open: Span) -> Outcome {
        self.expect(text).map_err(|error| error.at(open, "to close this"))
    }

    /// The token that was taken last.
    fn last(&self) -> &Word {
        &self.tokens[self.next.saturating_sub(1)].word
    }

    fn since(&self, start: Span) -> Span {
        through(start, self.last().at)
    }
}
