//! The tokens of a file, with those of each included file in place of its `include`.

use super::Outcome;
use super::ast::{Remark, Word};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::limits;
use crate::base::source::pasted::{self, is_blank};
use crate::interop::import::files::Files;
use crate::interop::scyther;
use logos::{Lexer, Logos};

pub(super) struct Token {
    pub(super) kind: Kind,
    pub(super) word: Word,
    /// Those since the token before.
    pub(super) remarks: Vec<Remark>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Logos)]
#[logos(skip r"[\s\u{200b}\u{feff}\x1a]+")]
pub(super) enum Kind {
    #[regex(r"@?[[\p{XID_Continue}--_]^!'-]+")]
    Name,
    Keyword,
    #[regex(r#""([^"\r\n]|\\")*""#)]
    Text,
    #[regex(r"[(){},;:.=_]")]
    Mark,
    #[regex(r"(//|#)[^\r\n]*", allow_greedy = true)]
    #[token("/*", block_comment)]
    Comment,
    End,
}

fn block_comment(lexer: &mut Lexer<'_, Kind>) -> bool {
    lexer.remainder().find("*/").map(|end| lexer.bump(end + 2)).is_some()
}

/// The last token is `End`.
pub(super) fn scan(files: &mut Files) -> Outcome<Vec<Token>> {
    let mut scanner = Scanner { files, tokens: Vec::new(), remarks: Vec::new() };
    scanner.file(0)?;
    let end = scanner.files.text(0).trim_end().len();
    let word = Word { text: "".into(), at: scanner.files.span(0, end..end) };
    scanner.tokens.push(Token { kind: Kind::End, word, remarks: scanner.remarks });
    Ok(scanner.tokens)
}

struct Scanner<'a, 'b> {
    files: &'a mut Files<'b>,
    tokens: Vec<Token>,
    remarks: Vec<Remark>,
}

impl Scanner<'_, '_> {
    fn file(&mut self, file: u32) -> Outcome {
        let text = self.files.text(file);
        let mut lexer = Kind::lexer(&text);
        let mut last_line = 0;
        while let Some(kind) = lexer.next() {
            let Ok(kind) = kind else { return Err(self.stray(file, lexer.span().start)) };
            let (slice, at) = (lexer.slice(), self.files.span(file, lexer.span()));
            if last_line > 0 && at.line > last_line + 1 {
                self.remarks.push(Remark::EmptyLine);
            }
            match kind {
                Kind::Comment if at.end_line == last_line => {
                    self.remarks.push(Remark::Trailing(prose(slice)));
                }
                Kind::Comment => self.remarks.push(Remark::Comment(prose(slice))),
                Kind::Name if slice == "include" => self.include(file, &mut lexer)?,
                Kind::Name if slice.len() > limits::NAME_BYTES => {
                    return Err(limits::long_name().at(at, ""));
                }
                _ => {
                    let is_keyword =
                        kind == Kind::Name && scyther::keywords().any(|keyword| keyword == slice);
                    self.tokens.push(Token {
                        kind: if is_keyword { Kind::Keyword } else { kind },
                        word: Word { text: slice.into(), at },
                        remarks: std::mem::take(&mut self.remarks),
                    });
                }
            }
            last_line = at.end_line;
        }
        Ok(())
    }

    /// A `;` belongs to an `include` only if it stands right after the quote.
    fn include(&mut self, file: u32, lexer: &mut Lexer<'_, Kind>) -> Outcome {
        let (start, rest) = (lexer.span().start, lexer.remainder());
        let argument = rest.trim_start_matches(|it| is_blank(it) && !matches!(it, '\r' | '\n'));
        if let Some(error) = self.pasted(file, lexer.source().len() - argument.len()) {
            return Err(error);
        }
        let quoted = argument.strip_prefix('"');
        let quoted = quoted.and_then(|it| it.split_once('"'));
        let Some((name, after)) =
            quoted.filter(|it| !it.0.is_empty() && !it.0.contains(['\r', '\n']))
        else {
            return Err(Diagnostic::error(
                Code::Syntax,
                "`include` needs a file's name on its line",
            )
            .at(self.files.span(file, lexer.span()), "")
            .help("write it as in `include \"common.spdl\";`"));
        };
        lexer.bump(rest.len() - after.strip_prefix(';').unwrap_or(after).len());
        let at = self.files.span(file, start..lexer.span().end);
        if self.files.depth() >= limits::SPDL_INCLUDES {
            let message = format!("SPDL's includes nest at most {} deep", limits::SPDL_INCLUDES);
            return Err(Diagnostic::error(Code::Limit, message).at(at, ""));
        }
        let included = self.files.enter(name, at)?;
        self.file(included)?;
        self.files.leave();
        Ok(())
    }

    /// The error for a curly quote or an arrow at `start`. A name has taken the `-` of `->`.
    fn pasted(&self, file: u32, start: usize) -> Option<Diagnostic> {
        let text = self.files.text(file);
        let first = text[start..].chars().next()?;
        let end = start + first.len_utf8();
        let start = start - usize::from(first == '>' && text[..start].ends_with(['-', '=']));
        let flow = "write `send_1(I, R, m);` in one role and `recv_1(I, R, m);` in the other";
        let mut error = pasted::recognise(&text[start..end], flow)?;
        if first == '’' {
            error = error.help("write a straight quote: `'` in a name, `\"` around a text");
        }
        Some(error.at(self.files.span(file, start..end), ""))
    }

    fn stray(&self, file: u32, start: usize) -> Diagnostic {
        if let Some(error) = self.pasted(file, start) {
            return error;
        }
        let text = self.files.text(file);
        let first = text[start..].chars().next().unwrap_or(' ');
        let (message, help) = match first {
            '/' if text[start..].starts_with("/*") => {
                ("this comment never ends".to_owned(), "close it with `*/`")
            }
            '"' => ("this text does not end on its line".to_owned(), "close it with `\"`"),
            '+' | '*' | '|' | '&' | '⊕' => (
                format!("SPDL has no operator `{first}`"),
                "declare a function for it, as in `const xor: Function;`, or join terms with `,`",
            ),
            _ if first.is_ascii_graphic() || first.is_alphanumeric() => (
                format!("`{first}` cannot stand here in SPDL"),
                "a name has letters, digits and `^`, `-`, `!` and `'`, and may start with `@`",
            ),
            _ => (
                format!("the character U+{:04X} cannot stand here in SPDL", u32::from(first)),
                "remove it, or type it again in ASCII",
            ),
        };
        let at = self.files.span(file, start..start + first.len_utf8());
        Diagnostic::error(Code::Syntax, message).at(at, "").help(help)
    }
}

/// The text of a comment, without its delimiters and a margin of stars.
fn prose(comment: &str) -> String {
    let unspaced =
        |line: &str| line.strip_prefix([' ', '\u{a0}']).unwrap_or(line).trim_end().to_owned();
    let Some(block) = comment.strip_prefix("/*") else {
        return unspaced(comment.trim_start_matches(['#', '/']));
    };
    let block = block.strip_suffix("*/").unwrap_or(block);
    let block = block.replace("\r\r\n", "\n").replace("\r\n", "\n");
    let lines =
        block.split(['\r', '\n']).map(|it| unspaced(it.trim_start().trim_start_matches('*')));
    lines.collect::<Vec<_>>().join("\n").trim_matches('\n').to_owned()
}
