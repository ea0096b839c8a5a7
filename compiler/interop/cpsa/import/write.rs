//! Writes a protocol: its declarations, its roles, and agents who play them against an attacker.

use super::comments::Comments;
use super::model::Protocol;
use super::names::Glossary;
use super::role;
use super::sexpr::Comment;
use crate::interop::cpsa::algebra::{Operator, quoted};
use crate::interop::import::draft::Draft;
use rustc_hash::FxHashSet;
use strandc_runtime::Name;
use strandc_runtime::ir::Span;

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
