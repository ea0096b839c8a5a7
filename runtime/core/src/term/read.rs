//! Reads ground terms and events back from their printed form, as saved runs hold them.

use super::{Event, Term};
use crate::ir::MAX_VALUE_DEPTH;
use std::str::FromStr;

/// Text that is not a printed term or event.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct ParseTermError(&'static str);

impl FromStr for Term {
    type Err = ParseTermError;

    fn from_str(mut text: &str) -> Result<Term, ParseTermError> {
        let term = term(&mut text, 0)?;
        match text.trim() {
            "" => Ok(term),
            _ => Err(ParseTermError("text follows the end of the term")),
        }
    }
}

impl FromStr for Event {
    type Err = ParseTermError;

    fn from_str(text: &str) -> Result<Event, ParseTermError> {
        match text.trim_start().split_at_checked(1) {
            Some(("+", message)) => message.parse().map(Event::Send),
            Some(("-", message)) => message.parse().map(Event::Recv),
            _ => Err(ParseTermError("an event starts with `+` (send) or `-` (receive)")),
        }
    }
}

fn term(text: &mut &str, depth: usize) -> Result<Term, ParseTermError> {
    if let Some(inside) = text.trim_start().strip_prefix('"') {
        let mut escaped = false;
        let closes = |c| {
            let was = escaped;
            escaped = !was && c == '\\';
            !was && c == '"'
        };
        let end = inside.find(closes).ok_or(ParseTermError("a tag never ends"))?;
        *text = &inside[end + 1..];
        return Ok(Term::atom(format!("\"{}\"", &inside[..end])));
    }
    let (head, rest) = text.split_at(text.find(['(', ',', ')']).unwrap_or(text.len()));
    let head = head.trim();
    *text = rest;
    if !eat(text, '(') {
        return match head {
            "" => Err(ParseTermError("a term is missing")),
            _ => Ok(head.parse().map_or_else(|_| Term::atom(head), Term::Int)),
        };
    }
    let mut args = Vec::new();
    while !eat(text, ')') {
        if !args.is_empty() && !eat(text, ',') {
            return Err(ParseTermError("a `,` or `)` is missing"));
        }
        let depth = depth + 1 + if head.is_empty() { args.len() } else { 0 };
        if depth > MAX_VALUE_DEPTH {
            return Err(ParseTermError("the term is nested too deeply"));
        }
        args.push(term(text, depth)?);
    }
    match head {
        "" if args.is_empty() => Err(ParseTermError("a term is missing")),
        "" => Ok(Term::tuple(args)),
        _ => Ok(Term::op(head, args)),
    }
}

fn eat(text: &mut &str, expected: char) -> bool {
    text.trim_start().strip_prefix(expected).map(|rest| *text = rest).is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn printed_events_read_back() {
        for text in ["+u", "--3", "+aenc((W[1], n@A#2, -1), pk(B))", "-((a, b), c)"] {
            assert_eq!(text.parse::<Event>().unwrap().to_string(), text);
        }
    }

    #[test]
    fn a_tag_may_hold_anything() {
        let text = r#"f("a, (b\\", "\"")"#;
        let Ok(Term::Op { args, .. }) = text.parse() else { panic!("an application") };
        let tags: Vec<String> = args.iter().filter_map(Term::as_tag).collect();
        assert_eq!(tags, [r"a, (b\", "\""]);
        assert!(r#""a\""#.parse::<Term>().is_err());
    }

    #[test]
    fn tuples_nest_to_the_right() {
        assert_eq!("(a, (b, c))".parse::<Term>(), "( a,b , c )".parse());
    }

    #[test]
    fn malformed_events_are_refused() {
        let deep = format!("+{}a{}", "f(".repeat(9999), ")".repeat(9999));
        for text in ["", "u", "é", "+", "+f(a", "+f(a,)", "+a)", "+()", "+f(a) b", &deep] {
            assert!(text.parse::<Event>().is_err(), "{text}");
        }
    }
}
