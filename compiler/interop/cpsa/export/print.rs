//! Writes the protocol, the rules that its roles need, and a skeleton for each claim.

use super::listed::Listed;
use super::role::{Assumption, Claim, Exclusion, Role};
use super::symbols::Symbols;
use super::vocabulary::Vocabulary;
use crate::base::ir;
use crate::interop::cpsa::algebra::{self, Doc, Operator, Signature, list, quoted};
use crate::interop::export::names::inert;
use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use strandc_runtime::{Event, Name, Term};

const WIDTH: usize = 100;
/// An event stands inside `defprotocol`, `defrole` and `trace`.
const EVENT_INDENT: isize = 6;

/// A constant has one value. No rule keeps two constants apart: with one that equates their names,
/// CPSA 4.4.6 finds no shape even for honest runs.
const ONE_VALUE: &str = "(implies (and (fact constant x a) (fact constant y a)) (= x y))";

/// Each part is laid out and written by itself, since a layout takes far more memory than its text.
pub(super) fn file(header: &[String], roles: &[Listed], vocabulary: &Vocabulary) -> String {
    let printer = Printer { vocabulary, signature: &vocabulary.signature };
    let protocol = vocabulary.spell(&vocabulary.program.protocol);
    let options = textwrap::Options::new(WIDTH).initial_indent(";; ").subsequent_indent(";; ");
    let mut text: String =
        header.iter().map(|line| textwrap::fill(&inert(line), &options) + "\n").collect();
    text += &format!("\n(defprotocol {protocol} basic");
    let mut add = |part: Doc| write(&Doc::hardline().append(part).nest(2), &mut text);
    let mut laid_out: FxHashMap<&Event, String> = FxHashMap::default();
    for Listed { name, role, trace, .. } in roles {
        let events = trace.iter().enumerate().map(|(position, event)| {
            // The last event has parentheses after it, which count for its layout.
            if position + 1 == trace.len() {
                return printer.event(event);
            }
            let text = laid_out.entry(event).or_insert_with(|| {
                let line = Doc::hardline().append(printer.event(event)).nest(EVENT_INDENT);
                line.pretty(WIDTH).to_string().trim_start().to_owned()
            });
            Doc::text(text.clone())
        });
        add(printer.role(name, role, events));
    }
    for Listed { name, role, .. } in roles {
        let exclusions = role.exclusions.iter().enumerate();
        exclusions.for_each(|(number, it)| add(printer.exclusion(name, role, number, it)));
        let constants = role.constants.iter().enumerate();
        constants
            .filter_map(|(number, it)| printer.delayed(name, role, number, it))
            .for_each(&mut add);
    }
    if roles.iter().any(|it| !it.role.constants.is_empty()) {
        let rule = block("forall ((a x y mesg))", [Doc::text(ONE_VALUE)]);
        add(block("defrule one-value-for-each-constant", [rule]));
    }
    match printer.language() {
        Some(language) => add(language),
        None if roles.is_empty() => add(Doc::text("(comment \"No thread sends or receives.\")")),
        None => {}
    }
    text += ")\n";
    let leaks = roles.iter().any(|it| printer.may_leak(&it.whole()));
    for listed in roles.iter().filter(|it| !it.role.claims.is_empty()) {
        let role = listed.whole();
        for claim in &role.claims {
            text.push('\n');
            write(&printer.skeleton(&protocol, &listed.name, &role, claim, leaks), &mut text);
            text.push('\n');
        }
    }
    text
}

fn write(doc: &Doc, text: &mut String) {
    *text += &doc.pretty(WIDTH).to_string();
}

/// A text that two roles with the same events share only if all else is the same too, claims included.
pub(super) fn essence(role: &Role, vocabulary: &Vocabulary) -> String {
    let printer = Printer { vocabulary, signature: &vocabulary.signature };
    let exclusions = role.exclusions.iter().map(|it| printer.exclusion("", role, 0, it));
    let claims = role.claims.iter().map(|claim| printer.skeleton("", "", role, claim, false));
    let tests = role.equations.iter();
    let tests = tests.map(|it| printer.terms(&it.after.to_string(), [&it.term, &it.pattern]));
    let rest = tests.chain(exclusions).chain(claims);
    Doc::concat([printer.role("", role, std::iter::empty())].into_iter().chain(rest))
        .pretty(WIDTH)
        .to_string()
}

/// A list with each item on a line of its own.
fn block(head: &str, items: impl IntoIterator<Item = Doc>) -> Doc {
    let items = items.into_iter().map(|item| Doc::hardline().append(item));
    Doc::text(format!("({head}")).append(Doc::concat(items).nest(2)).append(")")
}

/// `(a b name) (n text)`
fn declarations<'a>(sorts: impl IntoIterator<Item = (&'a Name, &'a Name)>) -> Vec<Doc> {
    let mut by_sort: IndexMap<&Name, Vec<&str>> = IndexMap::new();
    sorts.into_iter().for_each(|(name, sort)| by_sort.entry(sort).or_default().push(name));
    by_sort
        .into_iter()
        .map(|(sort, names)| Doc::text(format!("({} {sort})", names.join(" "))))
        .collect()
}

struct Printer<'a> {
    vocabulary: &'a Vocabulary<'a>,
    signature: &'a Signature,
}

impl Printer<'_> {
    fn terms<'t>(&self, head: &str, terms: impl IntoIterator<Item = &'t Term>) -> Doc {
        list(head, terms.into_iter().map(|term| algebra::doc(term, self.signature)))
    }

    fn event(&self, event: &Event) -> Doc {
        self.terms(if event.is_send() { "send" } else { "recv" }, [event.message()])
    }

    /// `trace` has the role's events.
    fn role(&self, name: &str, role: &Role, trace: impl Iterator<Item = Doc>) -> Doc {
        let lead =
            "(send \"start\") ; CPSA keeps traces that start with an echo for its listeners.";
        let mut events = Vec::from_iter(role.has_lead.then(|| Doc::text(lead)));
        for (position, event) in trace.enumerate() {
            let tests = role.equations.iter().filter(|test| test.after == position);
            events.extend(tests.map(|test| self.terms("cheq", [&test.term, &test.pattern])));
            events.push(event);
        }
        let mut parts = vec![list("vars", declarations(&role.sorts)), block("trace", events)];
        for (key, kind) in algebra::ORIGINATIONS {
            let atom = |Assumption { atom, position, .. }: &Assumption| match position {
                Some(position) => {
                    self.terms(&(position + usize::from(role.has_lead)).to_string(), [atom])
                }
                None => algebra::doc(atom, self.signature),
            };
            let atoms: Vec<Doc> =
                role.assumptions.iter().filter(|it| it.kind == kind).map(atom).collect();
            parts.extend((!atoms.is_empty()).then(|| list(key, atoms)));
        }
        parts.extend(
            self.facts(role.constants.iter().filter(|it| !role.delayed.contains_key(&it.1))),
        );
        block(&format!("defrole {name}"), parts)
    }

    fn constant(&self, head: &str, (value, name): &(Term, Name)) -> Doc {
        self.terms(head, [value, &Term::atom(name.escape_debug().to_string())])
    }

    fn facts<'c>(&self, constants: impl Iterator<Item = &'c (Term, Name)>) -> Option<Doc> {
        let facts: Vec<Doc> = constants.map(|it| self.constant("constant", it)).collect();
        (!facts.is_empty()).then(|| list("facts", facts))
    }

    /// The rule that names a constant later than `facts` would.
    fn delayed(
        &self,
        name: &str,
        role: &Role,
        number: usize,
        constant: &(Term, Name),
    ) -> Option<Doc> {
        let height = (*role.delayed.get(&constant.1)?)?;
        let names = ir::variables(&constant.0).into_iter();
        let sorts: algebra::Sorts = names.map(|it| (it.clone(), role.sorts[it].clone())).collect();
        let values = sorts.keys().map(|it| (it.clone(), Term::var(it.clone()))).collect();
        let fact = self.constant("fact constant", constant);
        let rule = self.rule(name, role, &Exclusion { height, values, sorts }, fact);
        Some(block(&format!("defrule {name}-constant-{}", number + 1), [rule]))
    }

    /// The rule that no strand gets past a test with values that match.
    fn exclusion(&self, name: &str, role: &Role, number: usize, exclusion: &Exclusion) -> Doc {
        let rule = self.rule(name, role, exclusion, Doc::text("(false)"));
        block(&format!("defrule {name}-else-{}", number + 1), [rule])
    }

    /// What follows for a strand of some height with values of some shapes.
    fn rule(&self, name: &str, role: &Role, exclusion: &Exclusion, conclusion: Doc) -> Doc {
        let height = exclusion.height + usize::from(role.has_lead);
        let strand = Symbols::without(exclusion.sorts.keys().map(|it| &**it)).fresh("z");
        let mut premises = vec![Doc::text(format!("(p {} {strand} {height})", quoted(name)))];
        for (variable, value) in &exclusion.values {
            premises.push(
                self.terms(&format!("p {} {} {strand}", quoted(name), quoted(variable)), [value]),
            );
        }
        let mut variables = declarations(&exclusion.sorts);
        variables.push(Doc::text(format!("({strand} strd)")));
        let variables = Doc::text("(").append(Doc::intersperse(variables, " ")).append(")");
        block("forall", [variables, block("implies", [list("and", premises), conclusion])])
    }

    fn language(&self) -> Option<Doc> {
        let basic = Signature::default();
        let sorts = self
            .signature
            .atoms
            .keys()
            .skip(basic.atoms.len())
            .map(|sort| format!("({sort} atom)"));
        let operators =
            self.signature.operators.iter().skip(basic.operators.len()).map(|(name, kind)| {
                match kind {
                    Operator::Enc => format!("({name} enc)"),
                    Operator::Hash => format!("({name} hash)"),
                    Operator::Tuple(length) => format!("({name} (tuple {length}))"),
                }
            });
        let declarations: Vec<Doc> = sorts.chain(operators).map(Doc::text).collect();
        (!declarations.is_empty()).then(|| list("lang", declarations))
    }

    /// Whether a role may send an agent's key: by its name, or as a variable that it has not made.
    fn may_leak(&self, role: &Role) -> bool {
        let keys = role.sorts.iter().filter(|it| matches!(&**it.1, "skey" | "akey"));
        let halves = keys.flat_map(|(name, sort)| {
            let key = Term::var(name.clone());
            (&**sort == "akey").then(|| algebra::invk(key.clone())).into_iter().chain([key])
        });
        let is_own = |key: &Term| {
            role.constants.iter().any(|it| it.0 == *key)
                || role.assumptions.iter().any(|it| it.atom == *key)
        };
        role.trace.iter().any(|it| self.carries_lasting_key(it.message()))
            || halves.filter(|it| !is_own(it)).any(|it| self.signature.originates(&role.trace, &it))
    }

    fn carries_lasting_key(&self, message: &Term) -> bool {
        let mut found = false;
        message.walk(&mut |part| {
            let is_lasting = matches!(part, Term::Op { op, args } if &**op == "ltk" || (&**op == "invk" && matches!(args[0], Term::Op { .. })));
            found |= is_lasting && self.signature.carries(message, part);
        });
        found
    }

    /// The claiming strand, with the keys of the agents that it trusts kept from the attacker. If a
    /// role `leaks` such a key, or one is the secret, the attacker merely lacks them at the start.
    fn skeleton(&self, protocol: &str, name: &str, role: &Role, claim: &Claim, leaks: bool) -> Doc {
        let first = algebra::first_uses(&role.trace[..claim.height]);
        let known: Vec<_> = role.sorts.iter().filter(|it| first.contains_key(it.0)).collect();
        let is_known = |term: &Term| ir::variables(term).iter().all(|it| first.contains_key(it));
        let obstacle = match claim.height {
            0 => Some("comes before any event"),
            _ if claim.secret.iter().all(is_known) => None,
            _ => Some("is about a value that no event before it uses"),
        };
        if let Some(why) = obstacle {
            return Doc::text(format!(";; The claim {} {why}.", inert(&claim.name)));
        }
        let program = self.vocabulary.program;
        let is_dishonest = |agent: &Term| {
            let mut dishonest = program.attacker.iter().chain(&program.untrusted);
            dishonest.any(|name| role.constants.contains(&(agent.clone(), name.clone())))
        };
        let agents = known.iter().filter(|it| &**it.1 == "name").map(|it| Term::var(it.0.clone()));
        let honest: Vec<Term> = agents
            .filter(|it| {
                !is_dishonest(it) && claim.trusted.as_ref().is_none_or(|all| all.contains(it))
            })
            .collect();
        let mut keys = Vec::new();
        for agent in &honest {
            let public = self
                .vocabulary
                .key_pairs
                .iter()
                .map(|tag| Term::op("pubk", [tag, std::slice::from_ref(agent)].concat()));
            keys.extend(public.map(algebra::invk));
            let shared = honest.iter().filter(|_| self.vocabulary.has_shared_keys);
            keys.extend(shared.map(|other| Term::op("ltk", [agent.clone(), other.clone()])));
        }
        let leaks = leaks || claim.secret.iter().any(|it| self.carries_lasting_key(it));
        let height = claim.height + usize::from(role.has_lead);
        let bindings = known.iter().map(|(var, _)| Doc::text(format!("({var} {var})")));
        let mut parts = vec![
            list("vars", declarations(known.iter().copied())),
            list(&format!("defstrand {name} {height}"), bindings),
        ];
        parts.extend(claim.secret.iter().map(|secret| self.terms("deflistener", [secret])));
        parts.extend(
            (!keys.is_empty())
                .then(|| self.terms(if leaks { "pen-non-orig" } else { "non-orig" }, &keys)),
        );
        let delayed = role.constants.iter().filter(|it| role.delayed.contains_key(&it.1));
        parts.extend(self.facts(delayed.filter(|it| is_known(&it.0))));
        let reading = if claim.secret.is_some() {
            "it holds if there is no shape"
        } else {
            "the shapes show who took part"
        };
        parts.push(Doc::text(format!(
            "(comment {})",
            quoted(&format!("Claim {}: {reading}.", claim.name))
        )));
        block(&format!("defskeleton {protocol}"), parts)
    }
}
