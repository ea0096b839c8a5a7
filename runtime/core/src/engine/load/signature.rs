//! The checks on IR that need no control graph: names, arities, nesting and conflict groups.

use crate::ir::{FORMAT, Form, Formula, InvalidIr, MAX_DEPTH, Program, VERSION, Variable, invalid};
use crate::theory::{self, PRIMITIVES, Primitive, Sym};
use crate::{Name, Term};
use rustc_hash::{FxHashMap, FxHashSet};

const TYPES: [&str; 5] = ["Msg", "Int", "Agent", "Nonce", "Key"];

/// The types and functions of a program whose declarations are sound.
pub struct Signature<'a> {
    types: FxHashSet<&'a str>,
    arities: FxHashMap<&'a str, usize>,
}

impl<'a> Signature<'a> {
    pub fn check(program: &'a Program) -> Result<Signature<'a>, InvalidIr> {
        if &*program.format != FORMAT || program.version != VERSION {
            return invalid!("the format must be \"{FORMAT}\", version {VERSION}");
        }
        let form = program.form;
        if form != Form::System && !program.automata.is_empty() {
            return invalid!("the {form} form has \"strands\", not \"automata\"");
        }
        if form == Form::System && !program.strands.is_empty() {
            return invalid!("the system form has \"automata\", not \"strands\"");
        }
        if form != Form::Extended && !program.conflicts.is_empty() {
            return invalid!("the {form} form has no \"conflicts\"; only the extended form does");
        }
        distinct("strand", program.strands.iter().map(|strand| &strand.id))?;
        distinct("automaton", program.automata.iter().map(|automaton| &automaton.id))?;
        distinct("property", program.properties.iter().map(|property| &property.name))?;
        let symbols = program.symbols.iter().map(|symbol| &symbol.name);
        distinct("name", symbols.chain(&program.agents))?;

        let primitives = PRIMITIVES.iter().filter_map(|it| Primitive::of(program, it.name));
        let operators =
            Sym::built_in_names().filter(|it| theory::is_computed(it)).map(|it| (it, 2));
        let mut signature = Signature {
            types: TYPES.into_iter().collect(),
            arities: primitives.map(|it| (it.name, it.parameters.len())).chain(operators).collect(),
        };
        if let Some(name) = program.types.iter().find(|name| !signature.types.insert(name)) {
            return invalid!("the type `{name}` is built in or declared twice");
        }
        signature.types.extend(["AKey", "SKey"]);
        for symbol in &program.symbols {
            symbol.parameters.iter().chain([&symbol.ty]).try_for_each(|ty| signature.ty(ty))?;
            let name = &*symbol.name;
            let arity = symbol.parameters.len();
            if arity > 0 && (name == "tuple" || signature.arities.insert(name, arity).is_some()) {
                return invalid!("the function `{name}` is built in and cannot be declared");
            }
        }
        for property in &program.properties {
            let checked = signature.variables(&property.variables);
            let checked = checked.and_then(|()| signature.formula(&property.formula, &[], 0));
            checked.map_err(|error| error.within(&property.name))?;
        }
        Ok(signature)
    }

    fn ty(&self, name: &str) -> Result<(), InvalidIr> {
        match self.types.contains(name) {
            true => Ok(()),
            false => invalid!("the type `{name}` is not built in and not in \"types\""),
        }
    }

    pub fn variables(&self, variables: &[Variable]) -> Result<(), InvalidIr> {
        distinct("variable", variables.iter().map(|variable| &variable.name))?;
        variables.iter().try_for_each(|variable| self.ty(&variable.ty))
    }

    pub fn term(&self, term: &Term, depth: usize) -> Result<(), InvalidIr> {
        nesting(depth)?;
        if matches!(term, Term::Atom(name) | Term::Op { op: name, .. } if name.is_empty()) {
            return invalid!("a term has an empty name");
        }
        let Term::Op { op, args } = term else { return Ok(()) };
        let is_tuple = &**op == "tuple";
        let takes_tag = Primitive::named(op).is_some_and(|it| it.takes_tag);
        match self.arities.get(&**op) {
            Some(&arity) if args.len() == arity + 1 && args[0].as_tag().is_some() && takes_tag => {}
            Some(&arity) if arity != args.len() => {
                return invalid!("`{op}` takes {arity} arguments, not {}", args.len());
            }
            _ if is_tuple && args.len() < 2 => return invalid!("a tuple has at least two parts"),
            _ if args.is_empty() => return invalid!("`{op}` has no arguments; write it as a name"),
            _ => {}
        }
        let level = |position: usize| if is_tuple { (position + 1).min(args.len() - 1) } else { 1 };
        args.iter().enumerate().try_for_each(|(i, arg)| self.term(arg, depth + level(i)))
    }

    /// `scope` has the variables of the quantifiers around it.
    fn formula(&self, formula: &Formula, scope: &[&Name], depth: usize) -> Result<(), InvalidIr> {
        nesting(depth)?;
        let term = |term, binds| self.term(term, 0).and_then(|()| scoped(term, scope, binds));
        let values = |terms: &[_]| terms.iter().try_for_each(|&it| term(it, false));
        let part = |part: &Formula| self.formula(part, scope, depth + 1);
        match formula {
            Formula::Did { agent, event } => values(&[agent]).and(term(event.message(), true)),
            Formula::Count { agent, event, bound, .. } => {
                values(&[agent, bound]).and(term(event.message(), true))
            }
            Formula::Reached { agent, .. } => values(&[agent]),
            Formula::Compare { left, right, .. } => values(&[left, right]),
            Formula::Knows { agent, that } => values(&[agent]).and_then(|()| part(that)),
            Formula::Not(inner) => part(inner),
            Formula::And(parts) | Formula::Or(parts) => parts.iter().try_for_each(part),
            Formula::Implies(premise, conclusion) => part(premise).and_then(|()| part(conclusion)),
            Formula::Forall(domain, body) | Formula::Exists(domain, body) => {
                domain.range.iter().try_for_each(|(low, high)| values(&[low, high]))?;
                self.formula(body, &[scope, &[&domain.var]].concat(), depth + 1)
            }
        }
    }
}

/// Checks that each variable of a term is in scope or, in a pattern, has been bound further left.
fn scoped(term: &Term, scope: &[&Name], is_pattern: bool) -> Result<(), InvalidIr> {
    let (mut own, mut result) = (FxHashSet::default(), Ok(()));
    term.walk(&mut |part| match part {
        Term::Bind { bind } if is_pattern => _ = own.insert(bind),
        Term::Bind { bind } => result = misplaced_binder(bind),
        Term::Var { var } if !own.contains(var) && !scope.contains(&var) => {
            result = invalid!("the variable `{var}` belongs to no quantifier");
        }
        _ => {}
    });
    result
}

pub fn misplaced_binder<T>(name: &str) -> Result<T, InvalidIr> {
    invalid!("`{name}` is bound where a value is needed, not a pattern")
}

pub fn nesting(depth: usize) -> Result<(), InvalidIr> {
    match depth > MAX_DEPTH {
        true => invalid!("a term, guard or formula is nested more than {MAX_DEPTH} levels deep"),
        false => Ok(()),
    }
}

pub fn distinct<'a>(
    what: &str,
    mut names: impl Iterator<Item = &'a Name>,
) -> Result<(), InvalidIr> {
    let mut seen = FxHashSet::default();
    match names.find(|&name| name.is_empty() || !seen.insert(name)) {
        Some(name) if name.is_empty() => invalid!("the {what} \"\" is empty"),
        Some(name) => invalid!("the {what} `{name}` is listed twice"),
        None => Ok(()),
    }
}

/// For each strand, the conflict groups that it is in.
pub fn conflict_groups(program: &Program) -> Result<Vec<Vec<usize>>, InvalidIr> {
    let positions: FxHashMap<&Name, usize> =
        program.strands.iter().enumerate().map(|(index, strand)| (&strand.id, index)).collect();
    let mut groups = vec![Vec::new(); program.strands.len()];
    for (group, members) in program.conflicts.iter().enumerate() {
        distinct("conflicting strand", members.iter())?;
        let mut agent = None;
        for id in members {
            let Some(&index) = positions.get(id) else {
                return invalid!("\"conflicts\" names `{id}`, which is not a strand");
            };
            let owner = &program.strands[index].agent;
            if *agent.get_or_insert(owner) != owner {
                let first = &members[0];
                return invalid!("`{first}` and `{id}` cannot conflict: their agents differ");
            }
            groups[index].push(group);
        }
    }
    Ok(groups)
}
