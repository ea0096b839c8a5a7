//! Terms and names as CPSA writes them.

use super::{Operator, Signature};
use crate::syntax::symbol::is_alphanumeric;
use strandc_runtime::Term;
use unicode_properties::{GeneralCategory, UnicodeGeneralCategory};

pub(crate) type Doc = pretty::RcDoc<'static>;

/// A list that fills its lines.
pub(crate) fn list(head: &str, items: impl IntoIterator<Item = Doc>) -> Doc {
    let items = items.into_iter().map(|item| Doc::line().append(item).group());
    Doc::text(format!("({head}")).append(Doc::concat(items).nest(2)).append(")")
}

pub(crate) fn doc(term: &Term, signature: &Signature) -> Doc {
    let apply = |op: &str, args: &[Term]| list(op, args.iter().map(|arg| doc(arg, signature)));
    match term {
        Term::Atom(text) => Doc::text(quoted(text)),
        Term::Op { op, args } => match (&**op, signature.operators.get(op), &args[..]) {
            ("tuple", ..) => apply("cat", args),
            ("invk", _, [Term::Op { op, args }]) if &**op == "pubk" => apply("privk", args),
            (
                _,
                Some(Operator::Enc | Operator::Hash),
                [Term::Op { op: inner, args: parts }, key @ ..],
            ) if &**inner == "tuple" => apply(op, &[parts, key].concat()),
            _ => apply(op, args),
        },
        _ => Doc::text(term.to_string()),
    }
}

/// A term on one line.
pub(crate) fn show(term: &Term, signature: &Signature) -> String {
    doc(term, signature).pretty(usize::MAX / 2).to_string()
}

pub(crate) fn quoted(text: &str) -> String {
    format!("\"{}\"", printable(text).replace('\\', "\\\\").replace('"', "\\\""))
}

/// `text` with its code in place of each character that a string cannot hold.
pub(crate) fn printable(text: &str) -> String {
    use GeneralCategory::*;
    let spell = |letter: char| match letter.general_category() {
        Control | Format | LineSeparator | ParagraphSeparator | PrivateUse | Unassigned => {
            format!("U+{:04X}", u32::from(letter))
        }
        _ => letter.to_string(),
    };
    text.chars().map(spell).collect()
}

/// The symbol for a name of ours that has no `export … as`: `n_a` is `n-a`, and `W[1]` is `W-1`.
pub(crate) fn spelling(name: &str) -> String {
    let name = name.trim_end_matches("[*]").trim_end_matches(']');
    let symbol: String =
        name.chars().map(|it| if is_alphanumeric(it) { it } else { '-' }).collect();
    match symbol.strip_prefix('-') {
        None if symbol.starts_with(char::is_alphabetic) => symbol,
        rest => format!("_{}", rest.unwrap_or(&symbol)),
    }
}
