//! What the attacker can make of a set of messages, by Dolev and Yao's rules.

use super::program::{ATTACKER, CROWD, PRIVATE, Protocol, binders};
use crate::term::{Bindings, Term, Type};
use std::cell::Cell;
use std::collections::BTreeSet;

/// How many nonces, keys and key pairs of her own the attacker uses, and how many agents without names there are.
pub const POOL: u32 = 2;
pub const POOLED: [&str; 4] = ["Nonce", "Key", "AKey", CROWD];

pub fn pool(name: &str) -> impl Iterator<Item = Term> {
    (1..=POOL).map(move |number| Term::Fresh(name.into(), number))
}

/// The agents that a declaration stands for.
pub fn members(name: &str) -> Vec<Term> {
    if name == CROWD { pool(CROWD).collect() } else { vec![Term::name(name)] }
}

pub fn agents(protocol: &Protocol) -> Vec<Term> {
    let declared = protocol.agents.iter().flat_map(|agent| members(&agent.name));
    declared.chain([Term::name(ATTACKER)]).collect()
}

pub struct Knowledge {
    agents: Vec<Term>,
    /// Closed under taking apart and opening.
    parts: BTreeSet<Term>,
    /// Atoms that she may not originate. She has one only if she can take it out of a message.
    barred: Vec<Term>,
    /// Whether she had to choose a `Msg`, of which only some were tried.
    pub has_guessed: Cell<bool>,
}

impl Knowledge {
    pub fn new(protocol: &Protocol, sent: impl Iterator<Item = Term>, barred: &[Term]) -> Self {
        let leaked = protocol.leaked.iter().filter(|it| !barred.contains(it));
        let (parts, barred) = (sent.chain(leaked.cloned()).collect(), barred.to_vec());
        let mut knowledge =
            Knowledge { agents: agents(protocol), parts, barred, has_guessed: false.into() };
        loop {
            let inside = knowledge.parts.iter().flat_map(|part| knowledge.inside(part));
            let new: Vec<_> = inside.filter(|it| !knowledge.parts.contains(it)).cloned().collect();
            if new.is_empty() {
                return knowledge;
            }
            knowledge.parts.extend(new);
        }
    }

    fn inside<'t>(&self, term: &'t Term) -> Vec<&'t Term> {
        match term {
            Term::Pair(left, right) => vec![left, right],
            Term::Apply(function, args) => match (&**function, &args[..]) {
                ("f" | "g", _) => args.iter().collect(),
                ("sign", [text, _]) => vec![text],
                ("senc", [text, key]) if self.derives(key) => vec![text],
                ("aenc" | "enc", [text, key]) if self.derives_inverse(key) => vec![text],
                _ => Vec::new(),
            },
            _ => Vec::new(),
        }
    }

    fn derives_inverse(&self, key: &Term) -> bool {
        if Type::AKey.admits(key) { self.derives(&key.inverse()) } else { self.derives(key) }
    }

    pub fn derives(&self, term: &Term) -> bool {
        let is_made = match term {
            Term::Name(name) => !PRIVATE.contains(&&**name),
            Term::Int(_) => true,
            Term::Fresh(name, _) => POOLED.contains(&&**name),
            Term::Pair(left, right) => return self.derives(left) && self.derives(right),
            Term::Apply(name, owners) if matches!(&**name, "sk" | "k") => {
                owners.iter().any(|owner| matches!(owner, Term::Name(it) if &**it == ATTACKER))
            }
            Term::Apply(name, key) if &**name == "inv" => {
                matches!(&key[0], Term::Fresh(maker, _) if POOLED.contains(&&**maker))
            }
            Term::Apply(name, args) => {
                !PRIVATE.contains(&&**name) && args.iter().all(|arg| self.derives(arg))
            }
            _ => panic!("{term} is no value"),
        };
        (is_made && !self.barred.contains(term)) || self.parts.contains(term)
    }

    /// The messages that she can send and that match the pattern.
    pub fn forge(&self, pattern: &Term, bindings: &Bindings) -> BTreeSet<Term> {
        match pattern {
            Term::Bind(_, ty) => self.values(*ty),
            // Nothing can tell this from any other value that no program has.
            Term::Wildcard => [Term::Int(7)].into(),
            Term::Pair(left, right) => {
                let parts = self.forge_all(&[(**left).clone(), (**right).clone()], bindings);
                parts.into_iter().map(Term::tuple).collect()
            }
            Term::Apply(name, _) if &**name == "inv" => {
                let mut keys = self.values(Type::AKey);
                keys.retain(|key| pattern.matches(key, &mut bindings.clone()));
                keys
            }
            Term::Apply(name, args) => {
                let replays = self.parts.iter().filter(|part| {
                    matches!(part, Term::Apply(other, _) if other == name)
                        && pattern.matches(part, &mut bindings.clone())
                });
                let made = self.arguments(name, args, bindings).into_iter();
                let made = made.map(|args| Term::Apply(name.clone(), args));
                made.filter(|term| self.derives(term)).chain(replays.cloned()).collect()
            }
            _ => [pattern.substitute(bindings)].into_iter().filter(|it| self.derives(it)).collect(),
        }
    }

    fn arguments(&self, function: &str, args: &[Term], bindings: &Bindings) -> Vec<Vec<Term>> {
        if let [text, key] = args {
            let bound = binders(text);
            let is_open = |part: &&Term| match part {
                Term::Name(name) => bound.contains(name),
                _ => matches!(part, Term::Bind(..) | Term::Wildcard),
            };
            if !key.subterms().iter().any(is_open) && !self.derives(&key.substitute(bindings)) {
                return Vec::new();
            }
        }
        let typed = args.iter().enumerate().map(|(index, arg)| match (arg, function, index) {
            (Term::Wildcard, "pk" | "sk" | "k" | "own", _) => Term::Bind("_".into(), Type::Agent),
            (Term::Wildcard, "aenc" | "sign", 1) => Term::Bind("_".into(), Type::Key),
            _ => arg.clone(),
        });
        self.forge_all(&typed.collect::<Vec<_>>(), bindings)
    }

    fn forge_all(&self, patterns: &[Term], bindings: &Bindings) -> Vec<Vec<Term>> {
        let [first, rest @ ..] = patterns else { return vec![Vec::new()] };
        let mut all = Vec::new();
        for value in self.forge(first, bindings) {
            let mut bindings = bindings.clone();
            assert!(first.matches(&value, &mut bindings), "{value} is no {first}");
            let tails = self.forge_all(rest, &bindings).into_iter();
            all.extend(tails.map(|tail| [value.clone()].into_iter().chain(tail).collect()));
        }
        all
    }

    /// All that she has of a type. Of `Msg`, only the parts of messages and her nonces.
    fn values(&self, ty: Type) -> BTreeSet<Term> {
        let mut values: Vec<_> = self.parts.iter().cloned().collect();
        match ty {
            Type::Agent => return self.agents.iter().cloned().collect(),
            Type::Nonce => values.extend(pool("Nonce")),
            Type::Key | Type::AKey | Type::SKey => {
                values.extend(pool("Key"));
                values.extend(pool("AKey").flat_map(|key| [key.inverse(), key]));
                for one in &self.agents {
                    values.extend(["pk", "sk"].map(|key| Term::apply(key, [one.clone()])));
                    let shared = |other: &Term| Term::apply("k", [one.clone(), other.clone()]);
                    values.extend(self.agents.iter().map(shared));
                }
            }
            Type::Msg | Type::Int => {
                self.has_guessed.set(true);
                values.extend(pool("Nonce"));
            }
        }
        values.into_iter().filter(|value| ty.admits(value) && self.derives(value)).collect()
    }
}

#[test]
fn each_half_of_a_fresh_pair_opens_what_the_other_has_closed() {
    let (roles, agents, untrusted, leaked, properties) = Default::default();
    let protocol = Protocol { roles, agents, untrusted, leaked, properties };
    let (key, secret) = (Term::Fresh("pair1".into(), 0), Term::Fresh("n2".into(), 0));
    let halves = [key.inverse(), key];
    for (closing, sent) in halves.iter().flat_map(|one| halves.iter().map(move |it| (one, it))) {
        for (cipher, is_open) in
            [("aenc", sent != closing), ("enc", sent != closing), ("senc", sent == closing)]
        {
            let messages = [Term::apply(cipher, [secret.clone(), closing.clone()]), sent.clone()];
            let knowledge = Knowledge::new(&protocol, messages.into_iter(), &[]);
            assert_eq!(knowledge.derives(&secret), is_open, "{cipher} with {closing}, and {sent}");
            assert!(!knowledge.derives(&sent.inverse()), "{sent} gives away its inverse");
        }
    }
}
