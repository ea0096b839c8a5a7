//! Reads `defprotocol` and `defrole`.

use super::model::{Assumption, Does, Protocol, Role, Step, Trace};
use super::sexpr::{Kind, Sexpr};
use super::term::{Beyond, Scope};
use super::{cheq, lints};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::interop::cpsa::algebra::{self, Atom, Operator, Signature, Sorts};
use rustc_hash::{FxHashMap, FxHashSet};
use strandc_runtime::ir::Origination;
use strandc_runtime::{Event, Name};

pub(super) const SHAPE: &str = "`(defprotocol name basic (defrole …) …)`";

/// The protocol is whole only if no error is added to `report`.
pub(super) fn read(
    form: &Sexpr,
    herald: &[Sexpr],
    report: &mut Vec<Diagnostic>,
) -> Result<Protocol, Diagnostic> {
    let malformed = || form.is_not("a protocol", SHAPE);
    let Some([name, algebra, body @ ..]) = form.after("defprotocol") else {
        return Err(malformed());
    };
    match &**algebra.symbol().ok_or_else(malformed)? {
        // To CPSA these are two names of one algebra. Exponents are refused where they are used.
        "basic" | "diffie-hellman" => {}
        _ => return Err(algebra.is_not("an algebra of CPSA", "`basic`")),
    }
    let roles = body.iter().filter_map(|entry| entry.after("defrole")?.get(3..));
    let mut capitals = [herald, body].into_iter().chain(roles).flat_map(lints::capitalised);
    // Other errors may follow from these.
    if let Some(first) = capitals.next() {
        report.extend(capitals);
        return Err(first);
    }
    let has_language = body.iter().any(|entry| entry.after("lang").is_some());
    let mut protocol = Protocol {
        name: name.symbol().ok_or_else(malformed)?.clone(),
        signature: signature(if has_language { body } else { herald })?,
        roles: Vec::new(),
        remarks: remarks(body),
        at: form.at,
        name_at: name.at,
    };
    let mut places = FxHashMap::default();
    for entry in body {
        match entry.form() {
            Some(("defrole", _)) => match role(entry, &protocol.signature, report) {
                Ok(role) => {
                    if let Some(first) = places.insert(role.name.clone(), role.name_at) {
                        let message = format!("the protocol has two roles called `{}`", role.name);
                        let error =
                            Diagnostic::error(Code::Duplicate, message).at(role.name_at, "");
                        report.push(error.at(first, "the first").help("rename one of them"));
                    }
                    protocol.roles.push(role);
                }
                Err(error) => report.push(error),
            },
            Some(("defrule", _)) => {
                if cheq::restore(entry, &mut protocol.roles, &protocol.signature).is_none() {
                    report.push(Beyond::Rules.refuse("defrule", entry.head()));
                }
            }
            // CPSA prints the rules that it has generated, and reads them back as comments.
            Some(("defgenrule", _)) => {}
            Some((key, _)) => report.extend(lints::in_protocol(key, entry)),
            None => {
                report.push(entry.is_not("a part of a protocol", "`(defrole …)` or `(comment …)`"))
            }
        }
    }
    if body.is_empty() { Err(malformed()) } else { Ok(protocol) }
}

/// The signature that the `lang` entries among these give.
fn signature(entries: &[Sexpr]) -> Result<Signature, Diagnostic> {
    let mut signature = Signature::default();
    for declaration in entries.iter().filter_map(|entry| entry.after("lang")).flatten() {
        let shape = "names and then `atom`, `hash`, `enc`, `senc`, `aenc`, `sign` or `(tuple n)`";
        let malformed = || declaration.is_not("a declaration of `lang`", shape);
        let (kind, names) =
            declaration.items().and_then(<[_]>::split_last).ok_or_else(malformed)?;
        let operator =
            match (kind.symbol().map(|it| &**it), kind.after("tuple").or(kind.after("tupl"))) {
                (Some("atom"), _) => None,
                (Some("akey"), _) => return Err(Beyond::KeySorts.refuse("akey", kind.at)),
                (Some("hash"), _) => Some(Operator::Hash),
                (Some("enc" | "senc" | "aenc" | "sign"), _) => Some(Operator::Enc),
                (_, Some(&[Sexpr { kind: Kind::Integer(length @ 1..=10_000), .. }])) => {
                    Some(Operator::Tuple(length as usize))
                }
                _ => return Err(malformed()),
            };
        for item in names {
            let name = item.symbol().ok_or_else(malformed)?;
            let is_taken = match operator {
                None => {
                    signature.atoms.entry(name.clone()).or_insert(Atom::Plain);
                    algebra::FIXED_SORTS.contains(&&**name)
                }
                Some(operator) => {
                    signature.operators.insert(name.clone(), operator).is_some()
                        || algebra::FIXED_OPERATORS.contains(&&**name)
                }
            };
            if is_taken {
                let error =
                    Diagnostic::error(Code::Duplicate, format!("`{name}` already has a meaning"));
                return Err(error.at(item.at, "").help("choose another name"));
            }
        }
    }
    Ok(signature)
}

fn role(
    form: &Sexpr,
    signature: &Signature,
    report: &mut Vec<Diagnostic>,
) -> Result<Role, Diagnostic> {
    let malformed = || form.is_not("a role", "`(defrole name (vars …) (trace event…) …)`");
    let Some([name, vars, events, entries @ ..]) = form.after("defrole") else {
        return Err(malformed());
    };
    let events = events.after("trace").filter(|it| !it.is_empty()).ok_or_else(malformed)?;
    let mut used = FxHashSet::default();
    events.iter().for_each(|it| it.symbols(&mut used));
    let sorts = sorts(vars.after("vars").ok_or_else(malformed)?, &used, signature, report)?;
    let scope = Scope { signature, sorts: &sorts };
    let trace = trace(events, &scope, report);
    let mut assumptions = Vec::new();
    for entry in entries {
        let Some((key, items)) = entry.form() else {
            return Err(
                entry.is_not("a part of a role", "`(uniq-orig …)`, `(non-orig …)` or the like")
            );
        };
        match (algebra::ORIGINATIONS.iter().find(|it| it.0 == key), key) {
            (Some(&(_, kind)), _) => {
                for item in items {
                    match assumption(kind, item, &scope) {
                        Ok(assumption) => assumptions.push(assumption),
                        Err(error) => report.push(error),
                    }
                }
            }
            _ if items.is_empty() => {}
            (_, "conf" | "auth") => report.push(Beyond::Channels.refuse(key, entry.head())),
            (_, "gen-st" | "critical-sections") => {
                report.push(Beyond::State.refuse(key, entry.head()))
            }
            (_, "facts" | "assume" | "defrule") => {
                report.push(Beyond::Rules.refuse(key, entry.head()))
            }
            (_, "absent") => report.push(Beyond::DiffieHellman.refuse(key, entry.head())),
            _ => report.extend(lints::in_role(key, entry)),
        }
    }
    Ok(Role {
        name: name.symbol().ok_or_else(malformed)?.clone(),
        sorts,
        trace,
        assumptions,
        remarks: remarks(entries),
        at: form.at,
        name_at: name.at,
    })
}

/// CPSA drops a variable that no event has `used`, so a sort that we lack is refused only if one is.
fn sorts(
    declarations: &[Sexpr],
    used: &FxHashSet<&Name>,
    signature: &Signature,
    report: &mut Vec<Diagnostic>,
) -> Result<Sorts, Diagnostic> {
    let mut sorts = Sorts::default();
    for declaration in declarations {
        let malformed =
            || declaration.is_not("a declaration", "names and then their sort, as in `(a b name)`");
        let parts = declaration.items().and_then(<[_]>::split_last).filter(|it| !it.1.is_empty());
        let (last, names) = parts.ok_or_else(malformed)?;
        let sort = last.symbol().ok_or_else(malformed)?;
        let known = || signature.atoms.keys().map(|it| &**it).chain(["name", "mesg"]);
        let beyond = match &**sort {
            "chan" => Some(Beyond::Channels),
            "locn" | "pval" => Some(Beyond::State),
            "strd" | "indx" => Some(Beyond::Rules),
            "base" | "expt" | "rndx" => Some(Beyond::DiffieHellman),
            sort if known().any(|it| it == sort) => None,
            sort => {
                let help = format!("use one of `{}`", known().collect::<Vec<_>>().join("`, `"));
                let error =
                    Diagnostic::error(Code::UnknownName, format!("there is no sort `{sort}`"));
                return Err(error.at(last.at, "").help(help).suggest(sort, known()));
            }
        };
        let is_used = names.iter().filter_map(Sexpr::symbol).any(|it| used.contains(it));
        report.extend(beyond.filter(|_| is_used).map(|it| it.refuse(sort, last.at)));
        for item in names {
            let name = item.symbol().ok_or_else(malformed)?;
            if sorts.insert(name.clone(), sort.clone()).is_some() {
                let error =
                    Diagnostic::error(Code::Duplicate, format!("`{name}` is declared twice"));
                return Err(error.at(item.at, "").help("remove one of the declarations"));
            }
        }
    }
    Ok(sorts)
}

fn trace(events: &[Sexpr], scope: &Scope<'_>, report: &mut Vec<Diagnostic>) -> Trace {
    let mut read = Trace::default();
    for (position, event) in events.iter().enumerate() {
        let Some(branches) = event.after("branch") else {
            match step(event, scope) {
                Ok(does) => read.steps.push(Step { does, at: event.at }),
                Err(error) => report.push(error),
            }
            continue;
        };
        if let Some(next) = events.get(position + 1) {
            report.push(
                Diagnostic::error(Code::Misplaced, "nothing can follow a `branch`")
                    .at(next.at, "")
                    .at(event.head(), "the trace ends with this")
                    .help("move it into each branch"),
            );
        }
        let branches = branches.iter().map(|branch| match branch.items() {
            Some(events) if branch.form().is_none() => trace(events, scope, report),
            _ => {
                report.push(
                    branch.is_not("a list of events", "each branch as `((send …) (recv …))`"),
                );
                Trace::default()
            }
        });
        read.fork = Some((event.head(), branches.collect()));
    }
    read
}

fn step(event: &Sexpr, scope: &Scope<'_>) -> Result<Does, Diagnostic> {
    let is_channel = |it: &Sexpr| {
        it.symbol().and_then(|it| scope.sorts.get(it)).is_some_and(|it| &**it == "chan")
    };
    Ok(match event.form() {
        Some(("send", [message])) => Does::Event(Event::Send(scope.term(message)?)),
        Some(("recv", [message])) => Does::Event(Event::Recv(scope.term(message)?)),
        Some(("cheq", [left, right])) => Does::Equate(scope.term(left)?, scope.term(right)?),
        Some((word @ ("send" | "recv"), [channel, _])) if is_channel(channel) => {
            let name = channel.symbol().map_or("", |it| it);
            return Err(Beyond::Channels.refuse(&format!("({word} {name} …)"), event.head()));
        }
        Some((word @ ("send" | "recv"), _)) => {
            return Err(
                event.is_not("an event", &format!("one message, as in `({word} (cat a b))`"))
            );
        }
        Some((word @ ("load" | "stor" | "init" | "tran" | "obsv"), _)) => {
            return Err(Beyond::State.refuse(word, event.head()));
        }
        Some((word @ ("rely" | "guar"), _)) => return Err(Beyond::Rules.refuse(word, event.head())),
        _ => {
            return Err(
                event.is_not("an event", "`(send t)`, `(recv t)`, `(cheq x t)` or `(branch …)`")
            );
        }
    })
}

fn assumption(
    kind: Origination,
    item: &Sexpr,
    scope: &Scope<'_>,
) -> Result<Assumption, Diagnostic> {
    let takes_position = matches!(kind, Origination::NonOrig | Origination::PenNonOrig);
    let (height, written) = match item.items() {
        Some([Sexpr { kind: Kind::Integer(position @ 0..), .. }, atom]) if takes_position => {
            (usize::try_from(*position).unwrap_or(usize::MAX).saturating_add(1), atom)
        }
        _ => (0, item),
    };
    let atom = scope.term(written)?;
    if algebra::sort_of(&atom, scope.sorts) == "mesg" {
        return Err(Diagnostic::error(Code::Type, "an origination assumption is about an atom")
            .at(written.at, "this has sort `mesg`")
            .help("name a key, or a variable of another sort"));
    }
    Ok(Assumption { kind, atom, height, at: item.at })
}

fn remarks(entries: &[Sexpr]) -> Vec<String> {
    let parts = entries.iter().filter_map(|entry| entry.after("comment")).flatten();
    parts.filter_map(|part| Some(part.string()?.to_string())).collect()
}
