//! Tells the files of other verifiers from faulty source.

use super::File;
use super::ast::{Item, Node};
use super::token::{Kind, Token};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::source::STANDARD_INPUT;

/// The one diagnostic for a file with syntax errors that has no header and another tool's words.
pub(super) fn recognise(
    file: File<'_>,
    tokens: &[Token],
    items: &[Node<Item>],
) -> Option<Diagnostic> {
    let kinds = |at: &[Token]| [at[0].kind, at[2].kind];
    if tokens.windows(3).any(|it| kinds(it) == [Kind::Protocol, Kind::Semicolon]) {
        return None;
    }
    // An included file has no header, and one foreign word in it is only a habit.
    let is_ours = |it: &Node<Item>| {
        matches!(it.kind, Item::Agent(_) | Item::Role(_) | Item::Symbols(..) | Item::Property(_))
    };
    let unread = || (!items.iter().any(is_ours)).then(|| not_importable(file, tokens)).flatten();
    importable(file, tokens).or_else(unread)
}

/// Scyther's and CPSA's files that have come without their extension.
fn importable(file: File<'_>, tokens: &[Token]) -> Option<Diagnostic> {
    tokens.windows(2).find_map(|pair| {
        let word = file.slice(pair[1].at);
        let is_event = word.starts_with("send_") || word.starts_with("recv_");
        let (tool, extension) = match pair[0].kind {
            Kind::OpenParen if word == "defprotocol" => ("CPSA", "scm"),
            kind if kind.is_boundary() && is_event => ("Scyther", "spdl"),
            _ => return None,
        };
        let message = format!("this is a file of {tool}'s, not strandc source");
        let help = match file.sources.path(file.id) {
            Some(path) if path.as_os_str() == STANDARD_INPUT => {
                "turn it into source first, as in `strandc import - | strandc verify -`".to_owned()
            }
            Some(path) if path.extension().is_some_and(|it| it.eq_ignore_ascii_case(extension)) => {
                format!("`strandc import {}` turns it into source", path.display())
            }
            _ => format!(
                "give it a name that ends in `.{extension}`: then `strandc import` turns it into \
                 source, and every command but `fmt` reads it"
            ),
        };
        Some(Diagnostic::error(Code::Syntax, message).at(file.span(pair[1].at), "").help(help))
    })
}

/// A language that strandc cannot read, and what its main words become in ours.
struct Language(&'static str, &'static str);

const TAMARIN: Language = Language(
    "a Tamarin theory",
    "the rules of one party become one `role`, with `fresh`, `recv` and `send` for Fr, In and Out, \
     and a lemma becomes a `claim`",
);
const PROVERIF: Language = Language(
    "a ProVerif model",
    "a process becomes a `role`, with `fresh`, `recv` and `send` for new, in and out, and a query \
     becomes a `claim`",
);
const PROMELA: Language = Language(
    "a Promela model for SPIN",
    "a proctype becomes an `agent`, with `send` and `recv` for ! and ?, and an assertion becomes a \
     `property`",
);
const STATES: &str = "each party becomes an `agent` that can only `send` and `recv`, with no shared \
    variables, and an invariant becomes a `property`";
const PARTIES: &str = "each party becomes a `role` with its own `send` and `recv` steps, and a goal \
    becomes a `claim`";

fn not_importable(file: File<'_>, tokens: &[Token]) -> Option<Diagnostic> {
    let word = |at: usize| tokens.get(at).map_or("", |token| file.slice(token.at));
    let (at, Language(name, mapping)) = (0..tokens.len()).find_map(|at| {
        let language = match [word(at), word(at + 1), word(at + 2)] {
            ["theory", _, "begin"] | ["builtins", ":", _] | ["[", "Fr", "("] => TAMARIN,
            ["free", _, ":" | "."] | ["fun", _, "(" | "/"] | ["reduc", "forall", _] => PROVERIF,
            ["query", "attacker", "(" | ":"] => PROVERIF,
            ["proctype", _, "("] | ["mtype", "=" | "{", _] | ["chan", _, "="] => PROMELA,
            ["init", "{", _] => PROMELA,
            ["-", "MODULE", _] => Language("a TLA+ module", STATES),
            ["MODULE", _, "VAR"] => Language("an SMV model", STATES),
            ["startstate", "begin", _] | ["ruleset", _, ":"] => Language("a Murphi model", STATES),
            ["sig", _, "{" | "extends"] => Language("an Alloy model", STATES),
            ["attacker", "[", "active" | "passive"] => Language("a Verifpal model", PARTIES),
            ["played_by", _, "def"] => Language("an HLPSL model for AVISPA", PARTIES),
            ["Knowledge", ":", _] => Language("an AnB model for OFMC", PARTIES),
            _ => return None,
        };
        Some((at, language))
    })?;
    let error = Diagnostic::error(Code::Syntax, format!("this is {name}, not strandc source"))
        .at(file.span(tokens[at].at), "")
        .note("of other tools' files, strandc reads only Scyther's and CPSA's");
    let example =
        if mapping.contains("`claim`") { "needham-schroeder" } else { "two-phase-commit" };
    Some(error.help(format!("write it anew: {mapping}\n`strandc example {example}` shows how")))
}
