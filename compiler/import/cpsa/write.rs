//! Writes a protocol: its declarations, its roles, and agents who play them against an attacker.

use super::model::Protocol;
use super::names::Glossary;
use super::role;
use super::sexpr::Comment;
use crate::cpsa::{Operator, quoted};
use crate::import::Draft;
use rustc_hash::FxHashSet;
use strandc_runtime::Name;
use strandc_runtime::ir::Span;

/// The author's comments that are still to be written, in order.
pub(super) struct Comments<'a>(&'a [Comment]);

impl Comments<'_> {
    /// Writes those that start before a place in their file.
    pub(super) fn before(&mut self, at: Span, out: &mut Draft) {
        self.write(|it| it.file == at.file && (it.line, it.column) < (at.line, at.column), out);
    }

    /// Ends the line, with the comment that ends the last line of `at` if there is one.
    pub(super) fn end_line(&mut self, at: Span, out: &mut Draft) {
        match self.0.split_first() {
            Some((first, rest)) if (first.at.file, first.at.line) == (at.file, at.end_line) => {
                out.push(None, " ");
                out.comment(&first.text);
                self.0 = rest;
            }
            _ => out.line(None, ""),
        }
    }

    fn write(&mut self, is_due: impl Fn(Span) -> bool, out: &mut Draft) {
        let (due, rest) = self.0.split_at(self.0.iter().take_while(|it| is_due(it.at)).count());
        due.iter().for_each(|comment| out.comment(&comment.text));
        self.0 = rest;
    }
}

/// `fresh` has the variables of each role that `fresh` makes. The comments after `follows` are
/// about the protocol.
pub(super) fn protocol(
    protocol: &Protocol,
    fresh: &[FxHashSet<Name>],
    comments: &[Comment],
    follows: Option<Span>,
) -> Draft {
    let (glossary, at) = (Glossary::new(protocol), protocol.at);
    let first = comments.partition_point(|it| {
        (it.at.file, it.at.line) <= (at.file, follows.map_or(0, |it| it.end_line))
    });
    let end = comments.partition_point(|it| (it.at.file, it.at.line) <= (at.file, at.end_line));
    let mut comments = Comments(comments.get(first..end).unwrap_or_default());
    let mut out = Draft::default();
    comments.before(at, &mut out);
    protocol.remarks.iter().for_each(|remark| out.comment(remark));
    out.line(protocol.name_at, &format!("protocol {};\n", glossary.word(&protocol.name)));

    let (mut roles, mut runs, mut used) =
        (Draft::default(), Draft::default(), role::Used::default());
    for (role, fresh) in protocol.roles.iter().zip(fresh) {
        comments.before(role.at, &mut roles);
        role.remarks.iter().for_each(|remark| roles.comment(remark));
        let context =
            role::Context { role, fresh, signature: &protocol.signature, glossary: &glossary };
        let parameters = context.write(&mut comments, &mut used, &mut roles);
        let arguments = vec!["_"; parameters].join(", ");
        runs.line(
            role.name_at,
            &format!("replicated run {}({arguments});", glossary.word(&role.name)),
        );
    }
    comments.write(|_| true, &mut roles);
    used.insert(glossary.word(&protocol.name).to_owned());

    let types = glossary.types.iter().filter(|it| used.contains(it.1));
    declare("type", types.map(|it| it.1.clone()), &mut out);
    for keyword in ["message", "function"] {
        let operators = glossary.operators.iter().filter(|it| used.contains(it.1));
        let declarations = operators.filter_map(|(theirs, ours)| {
            let (kind, arity) = match protocol.signature.operators[theirs] {
                Operator::Tuple(length) => ("message", length),
                Operator::Enc => ("message", 1),
                Operator::Hash => ("function", 1),
            };
            (kind == keyword).then(|| format!("{ours}({})", vec!["Msg"; arity].join(", ")))
        });
        declare(keyword, declarations, &mut out);
    }
    out.line(None, "");
    out.append(roles);
    out.line(protocol.name_at, &format!("\nagent {}[*] {{", glossary.party));
    out.append(runs);
    out.line(protocol.name_at, &format!("}}\n\nattacker {};\n", glossary.attacker));
    let respelt = glossary
        .respelt
        .iter()
        .filter(|it| used.contains(&it.0))
        .map(|(ours, theirs)| format!("{ours} as {}", quoted(theirs)));
    declare("export", respelt, &mut out);
    glossary.names().for_each(|(theirs, ours)| out.claims.dialect.rename(ours, theirs));
    out
}

fn declare(keyword: &str, items: impl Iterator<Item = String>, out: &mut Draft) {
    let items: Vec<String> = items.collect();
    if !items.is_empty() {
        out.line(None, &format!("{keyword} {};", items.join(", ")));
    }
}
