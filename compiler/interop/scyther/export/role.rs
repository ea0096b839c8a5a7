//! Writes a protocol and its roles.

mod claim;

use super::Gaps;
use super::cast::Signal;
use super::cast::{Group, Part};
use super::labels::{self, Fit};
use super::names::Names;
use super::usage::variable_type;
use super::words::{Locals, Unwritable, Words};
use rustc_hash::{FxHashMap, FxHashSet};
use strandc_runtime::ir::{Action, Label, Silent, Span, Strand};
use strandc_runtime::{Event, Name, Term};

pub(super) fn protocol(group: &Group, words: &mut Words, gaps: &mut Gaps) -> String {
    let name = words.protocol(group);
    let mut names = words.names.clone();
    let parties = words.parties(group, &mut names);
    let mut shared = Shared::new(group, names.clone());
    let mut roles = Vec::new();
    for part in &group.parts {
        let writer = Writer {
            group,
            part,
            words,
            gaps,
            parties: &parties,
            shared: &mut shared,
            names: names.clone(),
            locals: Locals::default(),
            bound: FxHashSet::default(),
            signals: part.signals.iter().collect(),
            secrets: Vec::new(),
            declarations: Vec::new(),
            events: Vec::new(),
        };
        roles.push(writer.role());
    }
    format!("protocol {name}({})\n{{\n{}}}\n", parties.join(", "), roles.join("\n"))
}

/// The labels of a protocol. Those of events and of claims must differ.
struct Shared {
    names: Names,
    /// The label that is kept for the first claim of each name.
    claims: FxHashMap<String, String>,
    labels: FxHashMap<Name, String>,
    fits: FxHashMap<Name, Fit>,
    unlabelled: usize,
}

impl Shared {
    fn new(group: &Group, mut names: Names) -> Shared {
        let mut claims = FxHashMap::default();
        for claim in group.parts.iter().flat_map(Part::stated).map(|it| it.claim) {
            claims
                .entry(last_word(&claim.name).to_owned())
                .or_insert_with_key(|it| names.fresh(it));
        }
        Shared {
            names,
            claims,
            labels: FxHashMap::default(),
            fits: labels::fits(group),
            unlabelled: 0,
        }
    }

    fn claim(&mut self, name: &str) -> String {
        let wish = last_word(name);
        self.claims.remove(wish).unwrap_or_else(|| self.names.fresh(wish))
    }
}

fn last_word(name: &str) -> &str {
    name.rsplit('.').next().unwrap_or(name)
}

struct Writer<'w, 'a> {
    group: &'w Group<'w>,
    part: &'w Part<'w>,
    words: &'w mut Words<'a>,
    gaps: &'w mut Gaps,
    parties: &'w [String],
    shared: &'w mut Shared,
    names: Names,
    locals: Locals,
    /// The variables that have a value by now.
    bound: FxHashSet<Name>,
    /// Those that wait for their variables.
    signals: Vec<&'w Signal<'w>>,
    /// The kind, name and term of each claim so far that a later send may break.
    secrets: Vec<(&'static str, Name, String)>,
    declarations: Vec<String>,
    events: Vec<String>,
}

type Written = Result<(), Unwritable>;

impl Writer<'_, '_> {
    fn role(mut self) -> String {
        let strand = self.part.strand;
        self.bound.insert("self".into());
        self.attempt(None, Self::cast);
        let mut steps = strand.silent.iter().enumerate().peekable();
        for position in 0..=strand.trace.len() {
            while let Some((number, step)) = steps.next_if(|it| it.1.after == position) {
                self.attempt(step.span, |this| this.silent(number, step));
            }
            let Some(event) = strand.trace.get(position) else { break };
            let label =
                steps_after(strand, position + 1).iter().find_map(|step| match &step.action {
                    Action::Label(label) => Some(&**label),
                    _ => None,
                });
            self.attempt(strand.spans.get(position).copied(), |this| this.event(event, label));
            self.repeat_secrets(position);
        }
        let singular = if self.part.is_singular { "singular " } else { "" };
        let head = format!("    {singular}role {}\n    {{\n", self.parties[self.part.own]);
        let paragraphs = [self.declarations, self.events].into_iter().filter(|it| !it.is_empty());
        let lines =
            |lines: Vec<String>| lines.iter().map(|it| format!("        {it};\n")).collect();
        head + &paragraphs.map(lines).collect::<Vec<String>>().join("\n") + "    }\n"
    }

    /// Writes a step, and then each signal whose variables now have values.
    fn attempt(&mut self, at: Option<Span>, write: impl FnOnce(&mut Self) -> Written) {
        let written = write(self).and_then(|()| {
            let is_ready = |signal: &&Signal| {
                let mut terms = signal.data.iter().chain(self.part.agent_of(signal.party));
                terms.all(|term| variables(term).iter().all(|it| self.bound.contains(it)))
            };
            let (ready, waiting): (Vec<&Signal>, _) =
                self.signals.iter().copied().partition(is_ready);
            self.signals = waiting;
            ready
                .into_iter()
                .try_for_each(|it| self.signal("Running", &format!("{}-running", it.claim), it))
        });
        if let Err(what) = written {
            self.gaps.refuse(
                &what,
                at,
                "it has only constants, functions and named keys; write the step with those",
            );
        }
    }

    /// The first role name for an agent is how the role writes it. Any other is tied to it.
    fn cast(&mut self) -> Written {
        for (party, agent) in &self.part.cast {
            let name = &self.parties[*party];
            if agent.is_ground() || self.locals.contains_key(agent) {
                let value = self.words.term(agent, &self.locals)?;
                self.events.push(format!("match({name}, {value})"));
            }
            self.locals.entry(agent.clone()).or_insert_with(|| name.clone());
        }
        Ok(())
    }

    fn silent(&mut self, number: usize, step: &Silent) -> Written {
        let strand = self.part.strand;
        match &step.action {
            Action::Fresh { var, .. } => {
                let ty = variable_type(strand, var);
                let (name, written) = (self.name(var), self.words.atom_type(&ty));
                self.declarations.push(format!("fresh {name}{written}"));
                if self.words.usage.is_pair(&ty) {
                    return Err(format!("the fresh key pair `{var}`"));
                }
            }
            Action::Any(var) => _ = self.bound.insert(var.clone()),
            Action::Match { term, pattern } => {
                let value = self.value(term);
                let alias = self.words.usage.alias(strand, term, pattern);
                if let Some(name) =
                    alias.filter(|&it| !self.locals.contains_key(&Term::var(it.clone())))
                {
                    self.bound.insert(name.clone());
                    self.locals.insert(Term::var(name.clone()), value.clone().unwrap_or_default());
                    return value.map(drop);
                }
                self.declare(pattern);
                let pattern = self.words.term(pattern, &self.locals)?;
                self.events.push(format!("match({pattern}, {})", value?));
            }
            Action::Mismatch { term, pattern } if self.is_implied(step.after, term, pattern) => {}
            Action::Mismatch { pattern, .. }
                if variables(pattern).iter().any(|it| !self.bound.contains(it)) =>
            {
                let what =
                    format!("the test that a value is not `{pattern}`: `not match` binds nothing");
                self.gaps.leave_out(&what, step.span);
            }
            Action::Mismatch { term, pattern } => {
                let test = format!("not match({}, {})", self.value(pattern)?, self.value(term)?);
                self.events.push(test);
            }
            Action::Claim(claim) => self.claim(number, claim)?,
            Action::Assume(it) => {
                self.gaps.leave_out(
                    &format!("the assumption `{} {}`", it.kind.name(), it.term),
                    step.span,
                );
            }
            _ => {}
        }
        Ok(())
    }

    /// Whether another test between the same events rules the pattern out, as in an `else if`.
    fn is_implied(&self, after: usize, value: &Term, unwanted: &Term) -> bool {
        let strand = self.part.strand;
        steps_after(strand, after).iter().any(|step| match &step.action {
            Action::Match { term, pattern } if term == value => {
                self.words.usage.excludes(strand, pattern, unwanted)
            }
            _ => false,
        })
    }

    fn event(&mut self, event: &Event, label: Option<&Label>) -> Written {
        let own = &self.parties[self.part.own];
        match event {
            Event::Send(term) => self.choose(term)?,
            Event::Recv(pattern) => self.declare(pattern),
        }
        let message = self.words.list(event.message(), &self.locals)?;
        let peer = label.map_or(Ok(own.clone()), |label| self.value(&label.peer))?;
        let label = self.label(label.map(|it| &it.name));
        self.events.push(match event {
            Event::Send(_) => format!("send_{label}({own}, {peer}, {message})"),
            Event::Recv(_) => format!("recv_{label}({peer}, {own}, {message})"),
        });
        Ok(())
    }

    fn label(&mut self, name: Option<&Name>) -> String {
        let Some(name) = name else {
            self.shared.unlabelled += 1;
            let mark = if self.group.source.is_some() { "x" } else { "" };
            return format!(
                "!{}",
                self.shared.names.fresh(&format!("{mark}{}", self.shared.unlabelled))
            );
        };
        let Shared { names, labels: known, fits, .. } = self.shared;
        match fits[name] {
            Fit::Shared => format!("!{}", names.fresh(name)),
            fit => {
                let label = known.entry(name.clone()).or_insert_with(|| names.fresh(name));
                format!("{}{label}", if fit == Fit::Ignored { "!" } else { "" })
            }
        }
    }

    fn value(&mut self, term: &Term) -> Result<String, Unwritable> {
        self.choose(term)?;
        self.words.term(term, &self.locals)
    }

    /// Scyther's variables get their values from messages, so the attacker sends what `any` picks.
    fn choose(&mut self, term: &Term) -> Written {
        for name in variables(term) {
            let variable = Term::var(name.clone());
            if self.locals.contains_key(&variable) {
                self.bound.insert(name);
                continue;
            }
            let ty = variable_type(self.part.strand, &name);
            self.event(&Event::Recv(variable), None)?;
            if !self.words.usage.is_public(&ty) {
                return Err(format!("that `{name}` is any value of `{ty}`, even a secret one"));
            }
        }
        Ok(())
    }

    /// Declares the variables that first occur in a pattern.
    fn declare(&mut self, pattern: &Term) {
        for variable in variables(pattern) {
            if !self.locals.contains_key(&Term::var(variable.clone())) {
                let ty = self.words.variable_type(&variable_type(self.part.strand, &variable));
                let name = self.name(&variable);
                self.declarations.push(format!("var {name}{ty}"));
            }
            self.bound.insert(variable);
        }
    }

    fn name(&mut self, variable: &Name) -> String {
        let is_wildcard = variable.strip_prefix('_').is_some_and(|it| it.parse::<u32>().is_ok());
        let name = self.names.fresh(if is_wildcard { "any" } else { variable });
        self.locals.insert(Term::var(variable.clone()), name.clone());
        self.bound.insert(variable.clone());
        name
    }
}

/// The silent steps between so many events and the next.
fn steps_after(strand: &Strand, events: usize) -> &[Silent] {
    let rest = &strand.silent[strand.silent.partition_point(|it| it.after < events)..];
    &rest[..rest.partition_point(|it| it.after == events)]
}

fn variables(term: &Term) -> Vec<Name> {
    let mut names = Vec::new();
    term.walk(&mut |part| {
        if let Term::Var { var: name } | Term::Bind { bind: name } = part {
            names.push(name.clone());
        }
    });
    names
}
