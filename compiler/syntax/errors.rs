//! Puts the parser's errors into words, and leaves out those that follow from an earlier one.

mod habits;

use super::File;
use super::actions::{ParseError, expected};
use super::ast::Extent;
use super::braces::Balanced;
use super::token::{Kind, Token};
use crate::base::diagnostic::{Code, Diagnostic, Fix};
use crate::base::source::pasted::{self, is_arrow, lower_case};
use crate::base::suggest::{ask, ask_keyword, nearest};

pub(super) fn describe(file: File<'_>, input: &Balanced, errors: &[ParseError]) -> Vec<Diagnostic> {
    let tokens = &input.tokens[..];
    let mut sites: Vec<Site<'_>> = errors.iter().map(|it| Site::new(file, tokens, it)).collect();
    sites.sort_by_key(|site| site.index);
    let mut diagnostics = Vec::new();
    let is_arrow = |it: &Token| it.kind == Kind::Invalid && is_arrow(file.slice(it.at));
    let arrows: Vec<usize> = (0..tokens.len()).filter(|&at| is_arrow(&tokens[at])).collect();
    let line = |token: &Token| file.span(token.at).line;
    // The first token at which an error is a new mistake.
    let mut fresh_from = 0;
    for site in sites {
        if site.index < fresh_from {
            continue;
        }
        let rest = &tokens[site.index..];
        // A line such as `A -> B: {m}k` is one mistake, wherever the parser stumbles in it.
        let arrow =
            arrows.get(arrows.partition_point(|&at| at < site.index)).map(|&at| &tokens[at]);
        if let Some(arrow) = arrow.filter(|&it| line(it) == line(&rest[0])) {
            fresh_from = site.index + rest.partition_point(|it| line(it) <= line(arrow));
            let has_habit = site.habit().is_some();
            diagnostics.push(if has_habit { site.diagnostic() } else { invalid(file, arrow.at) });
            continue;
        }
        let skipped = if site.lacks_semicolon() {
            Some(0)
        } else if site.opens_cipher() || site.opens_tamarin_cipher() {
            // Its braces are no block.
            rest.iter().position(|token| token.kind == Kind::Semicolon)
        } else if site.opens_foreign_statement() && site.expects("message") {
            // It may hold `;` and end in anything, so it lasts until the next declaration.
            let is_apart = |it: &[Token]| it[0].kind.is_boundary() || line(&it[0]) < line(&it[1]);
            let opens = |kind: Kind| kind.starts_declaration() || kind == Kind::Expect;
            let is_at_margin =
                |it: &[Token]| it[0].kind == Kind::Semicolon && file.span(it[1].at).column == 1;
            rest.windows(2).position(|it| (opens(it[1].kind) && is_apart(it)) || is_at_margin(it))
        } else if site.opens_foreign_statement() {
            // What its braces hold is in the other language too.
            let mut depth = 0;
            rest.iter().position(|token| {
                depth += i32::from(token.kind == Kind::OpenBrace);
                depth -= i32::from(token.kind == Kind::CloseBrace);
                depth <= 0 && token.kind.is_boundary()
            })
        } else if input.surplus {
            // A `{` is missing, so the blocks of this declaration cannot be trusted.
            rest.iter().skip(1).position(|token| token.kind.starts_declaration())
        } else {
            rest.iter().position(|token| token.kind.is_boundary())
        };
        fresh_from = site.index + skipped.unwrap_or(rest.len()) + 1;
        diagnostics.push(site.diagnostic());
    }
    // An unfinished comment or string swallows braces, and has been reported already.
    let swallows = |it: &Token| it.kind == Kind::Invalid && file.slice(it.at).contains('}');
    if !tokens.iter().any(swallows) {
        diagnostics.extend(input.unclosed.iter().map(|&(open, end)| {
            Diagnostic::error(Code::Syntax, "this `{` is never closed")
                .at(file.span(open), "")
                .at(file.span(end), "the block seems to end here")
                .help("add the missing `}`")
        }));
    }
    diagnostics
}

/// A place where the parser could not go on.
struct Site<'a> {
    file: File<'a>,
    tokens: &'a [Token],
    /// The token that it could not take; one past the last for the end of the file.
    index: usize,
    expected: Vec<&'a str>,
}

impl<'a> Site<'a> {
    fn new(file: File<'a>, tokens: &'a [Token], error: &'a ParseError) -> Site<'a> {
        let index = match *error {
            ParseError::UnrecognizedToken { token: (start, _, end), .. }
            | ParseError::ExtraToken { token: (start, _, end) } => {
                tokens.partition_point(|it| (it.at.start, it.at.end) < (start, end))
            }
            _ => tokens.len(),
        };
        Site { file, tokens, index, expected: expected(error) }
    }

    fn diagnostic(&self) -> Diagnostic {
        let error = |message| Diagnostic::error(Code::Syntax, message);
        if self.lacks_semicolon() {
            let fix = Fix::Insert { title: "Add `;`".to_owned(), text: ";" };
            return error("a `;` is missing".to_owned())
                .at(self.after_previous(), "add `;` here")
                .fix(fix);
        }
        let Some(token) = self.token() else {
            let message = format!("expected {}, but the file ends", self.wanted());
            return error(message).at(self.after_previous(), "");
        };
        let habit = self.habit();
        if token.kind == Kind::Invalid {
            let error = invalid(self.file, token.at);
            return Diagnostic { help: habit.map(str::to_owned).or(error.help), ..error };
        }
        let found = match self.found() {
            "" => "the end of the block".to_owned(),
            text => format!("`{text}`"),
        };
        let mut diagnostic = error(format!("expected {}, but found {found}", self.wanted()));
        diagnostic.help = habit.map(str::to_owned).or_else(|| self.advice(token));
        let meant = self.misspelt_keyword().filter(|it| habit.is_none_or(|says| says.contains(it)));
        diagnostic.fixes.extend(meant.map(|it| Fix::Respell(it.to_owned())));
        diagnostic.at(self.file.span(token.at), "")
    }

    fn token(&self) -> Option<Token> {
        self.tokens.get(self.index).copied()
    }

    fn found(&self) -> &'a str {
        self.token().map_or("", |token| self.file.slice(token.at))
    }

    fn previous(&self) -> Option<Token> {
        self.tokens[..self.index].last().copied()
    }

    fn after_previous(&self) -> strandc_runtime::ir::Span {
        let end = self.previous().map_or(0, |token| token.at.end);
        self.file.span(Extent::new(end, end))
    }

    fn expects(&self, terminal: &str) -> bool {
        self.expected.contains(&terminal)
    }

    /// Whether a complete statement or declaration is followed by what looks like the next.
    fn lacks_semicolon(&self) -> bool {
        let ends = |token: Token| match token.kind {
            Kind::CloseBrace | Kind::Send | Kind::Recv => true,
            Kind::Invalid | Kind::OpenBrace => false,
            kind if kind.starts_declaration() => true,
            _ => {
                self.file.span(token.at).line > self.after_previous().line
                    && self.found().starts_with(char::is_alphabetic)
                    && self.misspelt_keyword().is_none()
            }
        };
        self.expects(";") && !self.starts_statement() && self.token().is_none_or(ends)
    }

    fn starts_statement(&self) -> bool {
        self.expects("recv") != self.expects("role")
    }

    /// What could stand here, as a reader would say it.
    fn wanted(&self) -> String {
        let phrase = if self.expects("name") {
            match (self.expects("not"), self.expects("integer")) {
                (true, _) => "a formula",
                (_, true) if self.expects("(") => "a term",
                (_, true) => "a name or a number",
                _ if self.expects("{") => "`{` or an index such as `i in 1..N`",
                _ if self.expects("*") => "`*` or an index such as `i in 1..N`",
                _ => "a name",
            }
        } else if self.expects("recv") {
            "a statement"
        } else if self.expects("message") && self.expects("role") {
            "a declaration"
        } else if self.expects("synch") && self.expects("secret") {
            "a claim such as `secret t` or `agree with R(a, b)`"
        } else if self.expects("not") {
            "a guard such as `sent m` or `received m`"
        } else if self.expects("string") && self.previous().is_some_and(|it| it.kind == Kind::As) {
            "a name in double quotes"
        } else if self.expects("string") {
            "a file name in double quotes"
        } else if self.expects("knows") {
            "`sent`, `received`, `reached`, `knows` or a comparison"
        } else {
            return self.listed();
        };
        phrase.to_owned()
    }

    /// The terminals that end or continue the construct, without those that only extend a term.
    fn listed(&self) -> String {
        let extends = |it: &str| match it {
            "+" | "-" | "*" | "/" | "%" | "[" | "." | "and" | "or" | "implies" => true,
            "(" => self.expected.len() > 1,
            _ => false,
        };
        let mut words: Vec<&str> =
            self.expected.iter().copied().filter(|it| !extends(it)).collect();
        words.sort_by_key(|word| !matches!(*word, ";" | ","));
        let words: Vec<String> = words.iter().map(|word| format!("`{word}`")).collect();
        match &words[..] {
            [] => "something else".to_owned(),
            [only] => only.clone(),
            [most @ .., last] => format!("{} or {last}", most.join(", ")),
        }
    }

    fn misspelt_keyword(&self) -> Option<&'a str> {
        let is_keyword = |it: &&str| it.starts_with(char::is_alphabetic) && *it != "string";
        let keywords = self.expected.iter().copied().filter(is_keyword);
        let is_word = self.token()?.kind == Kind::Name && !self.expects("name");
        nearest(self.found(), keywords).filter(|_| is_word)
    }

    fn advice(&self, token: Token) -> Option<String> {
        let found = self.found();
        if let Some(keyword) = self.misspelt_keyword() {
            return Some(ask_keyword(found, keyword));
        }
        if let Some(advice) = self.capitalised_before() {
            return Some(advice);
        }
        let declares = super::token::lex(found).any(|it| it.kind.starts_declaration());
        let (in_block, at_top) = (self.expects("recv"), self.expects("role"));
        let advice = match token.kind {
            Kind::Not | Kind::Forall | Kind::Exists | Kind::Me if self.expects("name") => {
                return Some(format!("`{found}` is reserved; choose another name"));
            }
            Kind::Semicolon | Kind::CloseBrace if self.starts_statement() => "remove it",
            Kind::Dot => "a range is written `1..N`; a single `.` stands only in `protocol.role`",
            Kind::From if self.expects("to") => "a send goes `to` its peer",
            Kind::To if self.expects("from") => "a receive comes `from` its peer",
            Kind::Assign if self.expects("==") => "compare with `==`",
            Kind::Equal | Kind::Assign if self.expects("is") => "write `if value is pattern`",
            Kind::Comma if self.expects("when") => "a tuple needs parentheses: `(a, b)`",
            Kind::Semicolon if self.expects(":") => "give it a type, as in `n: Nonce`",
            Kind::When | Kind::Unless if self.expects(";") => {
                "only a send has a guard, and only one"
            }
            Kind::Question | Kind::Plus | Kind::Minus | Kind::Star if self.follows_binding() => {
                "arithmetic cannot bind a variable; bind it first and compute afterwards"
            }
            _ if self.expects("name") => return None,
            _ if self.expects("possibly") => {
                "a formula needs one of these before it, such as `always`"
            }
            _ if self.expects("not") => {
                "a guard reads the agent's own history, so it names no agent and compares nothing"
            }
            _ if at_top && !self.expects("message") => "only roles stand inside a `protocol`",
            _ if in_block && declares => "move this declaration out of the braces",
            _ if in_block && found == "receive" => return Some(ask("recv")),
            _ if in_block => "a statement starts with a keyword such as `send`, `recv` or `choice`",
            Kind::Send | Kind::Recv | Kind::On | Kind::Choice | Kind::Thread if at_top => {
                "put it inside an `agent` or a `role`, or remove a `}` above that comes too early"
            }
            _ if at_top => "a declaration starts with a keyword such as `message` or `agent`",
            _ => return None,
        };
        Some(advice.to_owned())
    }

    /// A keyword of formulas that has capitals is read as a name, so the error comes just after it.
    fn capitalised_before(&self) -> Option<String> {
        let before = self.tokens[..self.index].iter().rev().take(3);
        before.take_while(|it| !it.kind.is_boundary()).find_map(|token| {
            let keywords = ["not", "forall", "exists", "count"];
            keywords.iter().find_map(|it| lower_case(self.file.slice(token.at), it))
        })
    }

    fn follows_binding(&self) -> bool {
        let kinds = self.tokens[..self.index].iter().rev().take(4).map(|token| token.kind);
        let before: Vec<Kind> = kinds.collect();
        matches!(before[..], [_, Kind::Question, ..] | [_, Kind::Colon, _, Kind::Question])
    }
}

/// The diagnostic for text that is no token.
fn invalid(file: File<'_>, at: Extent) -> Diagnostic {
    let text = file.slice(at);
    let flow = "write `send m;` in one agent and `recv m;` in the other; in a formula, `implies`";
    if let Some(error) = pasted::recognise(text, flow) {
        return error.at(file.span(at), "");
    }
    let first = text.chars().next().unwrap_or_default();
    let foreign = || match first.is_ascii_graphic() {
        true => format!("`{text}` is not part of the language"),
        false => format!(
            "the character `{}` (U+{:04X}) is not part of the language",
            first.escape_debug(),
            first as u32
        ),
    };
    let (message, help) = match first {
        '/' => ("this comment never ends".to_owned(), "close it with `*/`"),
        '"' => ("this string never ends".to_owned(), "close it with `\"` on the same line"),
        '#' => ("`#` does not start a comment".to_owned(), "write `//`"),
        '\'' => (
            foreign(),
            "names hold letters, digits and `_`; file names and tags take double quotes",
        ),
        '&' | '∧' => (foreign(), "write `and`"),
        '|' | '∨' => (foreign(), "write `or`"),
        '!' | '¬' => (foreign(), "write `not`"),
        '∀' | '∃' => (foreign(), "write `forall` or `exists`"),
        '≤' | '≥' | '≠' => (foreign(), "write `<=`, `>=` or `!=`"),
        '−' | '–' | '—' => (foreign(), "write `-`"),
        '…' => (foreign(), "a range is written `1..N`"),
        ':' => (foreign(), "write `=`"),
        _ => (foreign(), "remove it"),
    };
    let start = Extent::new(at.start, at.start + first.len_utf8() as u32);
    let at = if matches!(first, '/' | '#') { start } else { at };
    Diagnostic::error(Code::Syntax, message).at(file.span(at), "").help(help)
}
