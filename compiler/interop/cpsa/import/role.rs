//! Writes a role. CPSA declares variables up front; here each is bound where it is first used.
//!
//! One that is first received is bound by that pattern. Of the others, a name is a parameter, one
//! that originates uniquely is `fresh`, and the rest are `any`.

use super::comments::Comments;
use super::model::{Assumption, Does, Role, Step, Trace};
use super::names::Glossary;
use super::paths::is_unique;
use crate::base::diagnostic::{Code, Diagnostic, Severity};
use crate::base::ir;
use crate::interop::cpsa::algebra::{Operator, Signature, quoted};
use crate::interop::import::draft::Draft;
use rustc_hash::{FxHashMap, FxHashSet};
use strandc_runtime::ir::Span;
use strandc_runtime::{Event, Name, Term};

pub(super) struct Context<'a> {
    pub role: &'a Role,
    pub fresh: &'a FxHashSet<Name>,
    pub signature: &'a Signature,
    pub glossary: &'a Glossary,
}

/// Our names of the roles so far, and of their variables, types and operators.
pub(super) type Used = FxHashSet<String>;

/// A point of a path.
#[derive(Clone, Default)]
struct Point<'a> {
    /// The variables that the steps so far have used.
    seen: FxHashSet<&'a Name>,
    events: usize,
    /// The assumptions that are not yet written.
    pending: Vec<&'a Assumption>,
}

struct Writer<'a, 'c> {
    context: &'a Context<'a>,
    parameters: FxHashSet<&'a Name>,
    comments: &'a mut Comments<'c>,
    used: &'a mut Used,
    out: &'a mut Draft,
}

impl Context<'_> {
    /// Returns how many parameters the role has.
    pub(super) fn write(&self, comments: &mut Comments, used: &mut Used, out: &mut Draft) -> usize {
        let Context { role, glossary, .. } = *self;
        let mut parameters = FxHashSet::default();
        chosen(&role.trace, FxHashSet::default(), &mut parameters);
        parameters.retain(|&name| &*role.sorts[name] == "name");
        let declared = role.sorts.keys().filter(|name| parameters.contains(name));
        let declared: Vec<_> =
            declared.map(|name| format!("{}: Agent", glossary.word(name))).collect();
        out.line(
            role.name_at,
            &format!("role {}({}) {{", glossary.word(&role.name), declared.join(", ")),
        );
        used.extend(parameters.iter().chain([&&role.name]).map(|it| glossary.word(it).to_owned()));
        let is_implied = |it: &Assumption| {
            is_unique(it) && matches!(&it.atom, Term::Var { var } if self.fresh.contains(var))
        };
        let pending = role.assumptions.iter().filter(|it| !is_implied(it)).collect();
        let mut writer = Writer { context: self, parameters, comments, used, out };
        writer.trace(&role.trace, Point { pending, ..Point::default() });
        comments.before(Span { line: role.at.end_line + 1, column: 1, ..role.at }, out);
        out.line(role.name_at, "}\n");
        declared.len()
    }
}

/// The note on the runs that are lost because an `any` takes no `fresh` value. `fresh` has those of each role.
pub(super) fn coincidence(roles: &[Role], fresh: &[FxHashSet<Name>]) -> Option<Diagnostic> {
    let (mut made, mut picked) = (FxHashMap::default(), Vec::new());
    for (role, fresh) in roles.iter().zip(fresh) {
        let mut sent = FxHashSet::default();
        chosen(&role.trace, FxHashSet::default(), &mut sent);
        for (name, sort) in role.sorts.iter().filter(|it| sent.contains(it.0)) {
            let is_own = |it: &Assumption| is_unique(it) && it.atom == Term::var(name.clone());
            if fresh.contains(name) {
                made.entry(sort).or_insert((name, role));
            } else if !role.assumptions.iter().any(is_own) {
                picked.push((name, sort, role));
            }
        }
    }
    let ((any, role), (new, maker)) =
        picked.into_iter().find_map(|(name, sort, role)| Some(((name, role), *made.get(sort)?)))?;
    let message = format!(
        "runs in which `{any}` of `{}` happens to equal `{new}` of `{}` are not imported",
        role.name, maker.name
    );
    Some(
        Diagnostic::new(Severity::Note, Code::NotImported, message)
            .at(role.name_at, "")
            .note("CPSA allows such a guess. Here `any` never takes a `fresh` value.")
            .help(format!(
                "to allow it, change `fresh {new}` to `any {new}`, and `assume uniq_orig {new};`"
            )),
    )
}

/// A step as the term that must have a value, and the pattern that it binds.
fn sides<'a>(step: &'a Step, seen: &FxHashSet<&Name>) -> (Option<&'a Term>, Option<&'a Term>) {
    let is_known = |term| ir::variables(term).iter().all(|it| seen.contains(it));
    match &step.does {
        Does::Event(Event::Send(message)) => (Some(message), None),
        Does::Event(Event::Recv(pattern)) => (None, Some(pattern)),
        Does::Equate(left, right) if is_known(left) => (Some(left), Some(right)),
        Does::Equate(left, right) => (Some(right), Some(left)),
    }
}

/// Finds the variables that some path needs a value for before a pattern has bound them.
fn chosen<'a>(trace: &'a Trace, mut seen: FxHashSet<&'a Name>, found: &mut FxHashSet<&'a Name>) {
    for step in &trace.steps {
        let (value, pattern) = sides(step, &seen);
        found.extend(value.into_iter().flat_map(ir::variables).filter(|it| seen.insert(it)));
        seen.extend(pattern.into_iter().flat_map(ir::variables));
    }
    for branch in trace.fork.iter().flat_map(|fork| &fork.1) {
        chosen(branch, seen.clone(), found);
    }
}

impl<'a> Writer<'a, '_> {
    fn trace(&mut self, trace: &'a Trace, mut point: Point<'a>) {
        for (position, step) in trace.steps.iter().enumerate() {
            self.comments.before(step.at, self.out);
            let (value, pattern) = sides(step, &point.seen);
            let value = value.map(|value| self.value(value, step.at, &mut point));
            let pattern = pattern.map(|pattern| self.term(pattern, &mut point));
            let statement = match (value, pattern) {
                (Some(value), Some(pattern)) => format!("let {pattern} = {value};"),
                (Some(message), None) => format!("send {message};"),
                (None, pattern) => format!("recv {};", pattern.unwrap_or_default()),
            };
            self.out.push(step.at, &statement);
            match trace.steps.get(position + 1) {
                Some(next) if next.at.line == step.at.end_line => self.out.line(None, ""),
                _ => self.comments.end_line(step.at, self.out),
            }
            point.events += usize::from(matches!(step.does, Does::Event(_)));
            self.assumptions(&mut point);
        }
        let Some((at, branches)) = trace.fork.as_ref().filter(|fork| !fork.1.is_empty()) else {
            return;
        };
        self.comments.before(*at, self.out);
        // The empty branch is the role that `cpsa4debranch` makes of the events so far.
        self.out.line(*at, "choice {");
        for branch in branches {
            self.out.line(branch.steps.first().map_or(*at, |step| step.at), "} or {");
            self.trace(branch, point.clone());
        }
        self.out.line(*at, "}");
    }

    /// A term whose new variables get their values in statements of their own.
    fn value(&mut self, term: &'a Term, at: Span, point: &mut Point<'a>) -> String {
        for name in ir::variables(term) {
            if point.seen.insert(name) && !self.parameters.contains(name) {
                let keyword = if self.context.fresh.contains(name) { "fresh" } else { "any" };
                let binding = self.binding(name);
                self.out.line(at, &format!("{keyword} {binding};"));
            }
        }
        self.term(term, point)
    }

    fn binding(&mut self, name: &Name) -> String {
        let Context { role, glossary, .. } = self.context;
        self.used.extend([glossary.word(name), glossary.ty(&role.sorts[name])].map(str::to_owned));
        format!("{}: {}", glossary.word(name), glossary.ty(&role.sorts[name]))
    }

    /// A term in which each new variable is bound with `?`.
    fn term(&mut self, term: &'a Term, point: &mut Point<'a>) -> String {
        let Context { signature, glossary, .. } = self.context;
        let (op, args) = match term {
            Term::Var { var } if point.seen.insert(var) && !self.parameters.contains(var) => {
                return format!("?{}", self.binding(var));
            }
            Term::Var { var } => return glossary.word(var).to_owned(),
            Term::Op { op, args } => (op, &args[..]),
            tag => return quoted(&tag.to_string()),
        };
        let (function, args) = match (&**op, args) {
            ("invk", [Term::Op { args, .. }]) => ("sk", &args[..]),
            ("invk", _) => ("inv", args),
            ("pubk", _) => ("pk", args),
            ("ltk", _) => ("k", args),
            ("tuple", _) => ("", args),
            (op, _) => (glossary.operators.get(op).map_or(op, |ours| ours), args),
        };
        self.used.insert(function.to_owned());
        let args: Vec<String> = args.iter().map(|arg| self.term(arg, point)).collect();
        match (signature.operators.get(op), &args[..]) {
            // A further cipher is the usual one, on a text that says which it is.
            (Some(Operator::Enc), [text, key]) if &**op != "enc" => {
                format!("enc({function}({text}), {key})")
            }
            _ => format!("{function}({})", args.join(", ")),
        }
    }

    /// Writes each assumption as soon as a strand would inherit it.
    fn assumptions(&mut self, point: &mut Point<'a>) {
        let is_due = |it: &&Assumption| {
            it.height <= point.events
                && ir::variables(&it.atom).iter().all(|it| point.seen.contains(it))
        };
        let (due, pending): (Vec<_>, _) = point.pending.iter().copied().partition(is_due);
        point.pending = pending;
        for alike in due.chunk_by(|a, b| a.kind == b.kind) {
            let atoms: Vec<String> = alike.iter().map(|it| self.term(&it.atom, point)).collect();
            let keyword = alike[0].kind.name();
            self.out.line(alike[0].at, &format!("assume {keyword} {};", atoms.join(", ")));
        }
    }
}
