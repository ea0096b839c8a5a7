//! Roles that can run to their ends together: each party's view of a random tree of messages.

use super::dice::{Dice, is_variable};
use super::program::{Block, Group, Label, Role, Statement};
use crate::term::{Name, Term, Type};

/// What a protocol may use.
#[derive(Clone, Copy)]
pub struct Style {
    /// Whether the roles are in a `protocol`, and have labels.
    pub grouped: bool,
    /// Whether there is only what SPDL can say.
    pub straight: bool,
    /// How likely each precaution is, such as a name inside an encryption.
    pub care: f64,
    /// Whether the story is short, so that the reference can see all of its runs.
    pub brief: bool,
    /// Whether most fresh values are key pairs.
    pub pairs: bool,
    /// Whether a role is going to be put in a loop, where it can have no labels.
    pub repeats: bool,
}

/// What one party has at some point of the story.
#[derive(Clone)]
struct View {
    variables: Vec<Name>,
    /// Parts of messages that it has not opened, and the variables that hold them.
    sealed: Vec<(Term, Name)>,
}

struct Narrator<'d> {
    dice: &'d mut Dice,
    style: Style,
    parties: &'d [Name],
    /// Whether the story may still branch.
    forks: bool,
    /// How many more fresh values there may be.
    values: usize,
}

pub fn roles(dice: &mut Dice, style: Style, parties: &[Name]) -> Vec<Role> {
    let mut parameters = |(index, own): (usize, &Name)| -> Vec<Name> {
        let known = if index == 0 { 0.9 } else { 0.5 };
        let knows = |party: &&Name| style.grouped || *party == own || dice.chance(known);
        parties.iter().filter(knows).cloned().collect()
    };
    let parameters: Vec<_> = parties.iter().enumerate().map(&mut parameters).collect();
    let view = |variables: &Vec<Name>| View { variables: variables.clone(), sealed: Vec::new() };
    let forks = !style.straight && dice.chance(if style.brief { 0.15 } else { 0.45 });
    let lengths: &[usize] = if style.brief { &[1, 2] } else { &[1, 2, 2, 3, 3] };
    let length = dice.pick(lengths) + parties.len() - 2 + usize::from(style.straight);
    let mut narrator = Narrator { dice, style, parties, forks, values: 3 };
    let bodies = narrator.story(parameters.iter().map(view).collect(), 0, length);
    let group = style.grouped.then_some(Group::Main);
    let roles = parties.iter().cloned().zip(parameters).zip(bodies);
    roles.map(|((name, parameters), body)| Role { name, group, parameters, body }).collect()
}

impl Narrator<'_> {
    /// Each party's part in `length` more messages, of which `from` sends the first.
    fn story(&mut self, mut views: Vec<View>, from: usize, length: usize) -> Vec<Block> {
        if length == 0 {
            return vec![Block::new(); views.len()];
        }
        if self.forks && self.dice.chance(1.0 / length as f64) {
            self.forks = false;
            let one = self.story(views.clone(), from, length);
            self.values += 1;
            let other = self.story(views, from, length.min(2));
            let branches = one.into_iter().zip(other);
            return branches
                .map(|(one, other)| vec![Statement::Choice(vec![one, other])])
                .collect();
        }
        let to = (from + 1 + self.dice.below(views.len() - 1)) % views.len();
        let message = self.message(&views[from], from, to);
        let name = if self.dice.chance(0.08) { "_l" } else { "l" };
        let name = self.style.grouped.then(|| self.dice.name(name));
        let [to_peer, from_peer] = [to, from]
            .map(|peer| name.clone().map(|name| Label { name, peer: self.parties[peer].clone() }));

        let mut sending = Block::new();
        let term = self.written(&message, &mut views[from], &mut sending);
        sending.push(Statement::Send(term, to_peer, None));
        let pattern = self.read(&message, &mut views[to], to);
        let next = if self.dice.chance(0.9) { to } else { from };
        let mut blocks = self.story(views, next, length - 1);
        blocks[from].splice(0..0, sending);
        blocks[to] = self.receiving(pattern, from_peer, std::mem::take(&mut blocks[to]));
        blocks
    }

    /// Receives the pattern at once, or anything and then tests it.
    fn receiving(&mut self, pattern: Term, label: Option<Label>, mut then: Block) -> Block {
        if self.style.straight || self.dice.chance(0.88) {
            then.insert(0, Statement::Recv(pattern, label));
            return then;
        }
        let whole = self.dice.name("x");
        let value = Term::Name(whole.clone());
        let complaint = match self.dice.below(3) {
            0 => Term::apply("f", [value.clone()]),
            1 => Term::apply("sign", [value.clone(), Term::apply("sk", [Term::name("self")])]),
            _ => Term::name("c"),
        };
        let receive = Statement::Recv(Term::Bind(whole, Type::Msg), label);
        if self.dice.chance(0.35) {
            return [vec![receive, Statement::Let { pattern, value }], then].concat();
        }
        let otherwise = vec![Statement::Send(complaint, None, None)];
        vec![receive, Statement::If { value, pattern, then, otherwise }]
    }

    fn message(&mut self, view: &View, from: usize, to: usize) -> Term {
        let mut parts = Vec::new();
        if self.dice.chance(0.25) {
            parts.push(self.atom(view));
        }
        if let Some((ticket, _)) = self.dice.any(&view.sealed).filter(|_| self.dice.chance(0.5)) {
            parts.push(ticket);
        }
        if parts.is_empty() || self.dice.chance(0.7) {
            parts.push(self.protected(view, from, to, 2));
        }
        if self.parties.len() > 2 && self.dice.chance(0.3) {
            parts.push(self.protected(view, from, 3 - from - to, 1));
        }
        Term::tuple(parts)
    }

    fn protected(&mut self, view: &View, from: usize, to: usize, depth: usize) -> Term {
        let [sender, recipient] = [from, to].map(|party| Term::Name(self.parties[party].clone()));
        let mut parts = Vec::new();
        if depth > 1 && self.dice.chance(0.3) {
            parts.push(self.protected(view, from, to, depth - 1));
        } else {
            parts.extend(self.value(view, 0.0).filter(|_| self.dice.chance(0.8)));
            parts.extend(
                self.value(view, 1.0).filter(|_| parts.is_empty() || self.dice.chance(0.6)),
            );
        }
        if parts.is_empty() || self.dice.chance(0.15) {
            parts.push(self.atom(view));
        }
        parts.extend(self.dice.some(&[sender.clone(), recipient.clone()], self.style.care * 0.7));
        if self.dice.chance(self.style.care * 0.6) {
            parts.insert(0, Term::name(self.dice.pick(&["a", "b", "c"])));
        }
        let text = Term::tuple(parts);
        let mut shared = [sender.clone(), recipient.clone()];
        if from > to && self.dice.chance(0.6) {
            shared.reverse();
        }
        let shared = Term::apply("k", shared);
        let ephemeral = view.variables.iter().find(|name| Type::of(name) == Type::AKey);
        let (cipher, key) = match (self.dice.below(20), self.value(view, 0.0), ephemeral) {
            (0..8, _, Some(pair)) => ("aenc", self.dice.half(pair)),
            (8..11, _, Some(pair)) => ("sign", self.dice.half(pair)),
            (0..5, ..) => ("aenc", Term::apply("pk", [recipient])),
            (5..10, ..) => ("sign", Term::apply("sk", [sender])),
            (10..12, Some(value), _) => ("senc", value),
            (12, Some(value), _) => ("senc", Term::apply("mix", [value, self.atom(view)])),
            (13, ..) => return Term::apply("hash", [Term::pair(text, shared)]),
            (14, ..) if !self.style.straight => {
                ("senc", self.dice.pick(&[Term::name("s"), Term::apply("own", [recipient])]))
            }
            _ => ("senc", shared),
        };
        Term::apply(if self.dice.chance(0.2) { "enc" } else { cipher }, [text, key])
    }

    fn atom(&mut self, view: &View) -> Term {
        let agent = Term::Name(self.dice.pick(self.parties));
        let value = self.value(view, 0.5).unwrap_or(Term::name("a"));
        match self.dice.below(10) {
            0..3 => agent,
            3 => Term::apply("f", [value]),
            4 => Term::apply("g", [agent, value]),
            5 => Term::apply("hash", [value]),
            6 => self.dice.any(&view.sealed).map_or(value, |(ticket, _)| ticket),
            _ => value,
        }
    }

    /// A fresh value: a new one with this probability, or else one that the party has.
    fn value(&mut self, view: &View, new: f64) -> Option<Term> {
        if self.values > 0 && self.dice.chance(new) {
            self.values -= 1;
            let pair = if self.style.straight { "key" } else { "pair" };
            let kind = self.dice.pick(&["n", "n", "n", "n", "n", "n", "n", "key", "key", pair]);
            let kind = if self.style.pairs && self.dice.chance(0.6) { pair } else { kind };
            let name = self.dice.name(kind);
            return Some(self.dice.half(&name));
        }
        let values = view.variables.iter().filter(|name| Type::of(name) != Type::Agent);
        self.dice.any(&values.cloned().collect::<Vec<_>>()).map(|name| self.dice.half(&name))
    }

    /// The term as the sender writes it. What it lacks, it first makes or picks in `block`.
    fn written(&mut self, term: &Term, view: &mut View, block: &mut Block) -> Term {
        if let Some((_, holder)) = view.sealed.iter().find(|(sealed, _)| sealed == term) {
            return Term::Name(holder.clone());
        }
        if let Term::Name(name) = term
            && is_variable(name)
            && !view.variables.contains(name)
        {
            view.variables.push(name.clone());
            let is_picked = match Type::of(name) {
                Type::Nonce => !self.style.straight && self.dice.chance(0.05),
                other => other == Type::Agent,
            };
            block.push(if is_picked { Statement::Any } else { Statement::Fresh }(name.clone()));
        }
        map_parts(term, |part| self.written(part, view, block))
    }

    /// The term as a pattern of the party `reader`.
    fn read(&mut self, term: &Term, view: &mut View, reader: usize) -> Term {
        if let Some((_, holder)) = view.sealed.iter().find(|(sealed, _)| sealed == term) {
            return Term::Name(holder.clone());
        }
        match term {
            Term::Name(name) if is_variable(name) && !view.variables.contains(name) => {
                view.variables.push(name.clone());
                let is_loose = Type::of(name) == Type::Nonce && self.dice.chance(0.08);
                Term::Bind(name.clone(), if is_loose { Type::Msg } else { Type::of(name) })
            }
            Term::Name(name) if Type::of(name) == Type::Nonce && self.dice.chance(0.05) => {
                Term::Bind(self.dice.name("n"), Type::Nonce)
            }
            Term::Apply(name, args) if self.stays_sealed(name, args, reader) => {
                let holder = self.dice.name("x");
                view.sealed.push((term.clone(), holder.clone()));
                Term::Bind(holder, Type::Msg)
            }
            _ => map_parts(term, |part| self.read(part, view, reader)),
        }
    }

    fn stays_sealed(&mut self, function: &str, args: &[Term], reader: usize) -> bool {
        let reader = Term::Name(self.parties[reader].clone());
        match (function, args) {
            ("senc" | "aenc" | "enc", [_, Term::Apply(key, owners)])
                if matches!(&**key, "k" | "pk") && !owners.contains(&reader) =>
            {
                self.dice.chance(0.9)
            }
            ("senc" | "aenc" | "enc" | "sign" | "hash", _) => self.dice.chance(0.04),
            _ => false,
        }
    }
}

fn map_parts(term: &Term, mut change: impl FnMut(&Term) -> Term) -> Term {
    match term {
        Term::Apply(name, args) => Term::Apply(name.clone(), args.iter().map(change).collect()),
        Term::Pair(left, right) => Term::pair(change(left), change(right)),
        _ => term.clone(),
    }
}
