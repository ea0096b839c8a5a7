//! Short names for the fresh values of a story, and for the long terms that it repeats.

use crate::draw::abbreviation;
use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use strandc_runtime::verify::{Actor, Moment, Phrase};
use strandc_runtime::{Name, Term};

/// A term that is repeated gets a name if it is longer than this.
const LONG: usize = 30;

/// The copies that act in a run, by their numbers.
pub(crate) fn actors(run: &[Moment]) -> Vec<&Actor> {
    let mut actors: Vec<&Actor> = run.iter().filter_map(|it| it.actor.as_deref()).collect();
    actors.sort_by_key(|actor| actor.number);
    actors.dedup_by_key(|actor| actor.number);
    actors
}

/// Calls each fresh value by its variable and its session: `n#2`, and in a loop `n#2.2` and so on.
pub(crate) struct Fresh(FxHashMap<Name, Name>);

impl Fresh {
    pub fn of(run: &[Moment]) -> Fresh {
        let mut names = FxHashMap::default();
        for Actor { number, makes, .. } in actors(run) {
            for (index, (variable, value)) in makes.iter().enumerate() {
                let short = match makes[..index].iter().filter(|it| it.0 == *variable).count() {
                    0 => format!("{variable}#{number}"),
                    earlier => format!("{variable}#{number}.{}", earlier + 1),
                };
                names.insert(value.to_string().into(), short.into());
            }
        }
        Fresh(names)
    }

    pub fn term(&self, term: &Term) -> Term {
        crate::draw::renamed(term, &self.0)
    }

    pub fn phrases(&self, phrases: &[Phrase]) -> Vec<Phrase> {
        let phrase = |phrase: &Phrase| match phrase {
            Phrase::Term(term) => Phrase::Term(self.term(term)),
            words => words.clone(),
        };
        phrases.iter().map(phrase).collect()
    }

    /// Says which values look like those of a session, and are none: `Nonce#1` and the like.
    pub fn strangers<'a>(&self, phrases: impl Iterator<Item = &'a Phrase>) -> Option<String> {
        let mut found = IndexSet::new();
        for phrase in phrases {
            if let Phrase::Term(term) = phrase {
                self.add_strangers(term, &mut found);
            }
        }
        let last = found.pop()?;
        Some(match Vec::from_iter(found).join(", ") {
            rest if rest.is_empty() => format!("{last} is a value that no session has made"),
            rest => format!("{rest} and {last} are values that no session has made"),
        })
    }

    fn add_strangers<'a>(&self, term: &'a Term, found: &mut IndexSet<&'a str>) {
        match term {
            Term::Atom(name) if !self.0.contains_key(name) => {
                let serial = name.rsplit_once('#').and_then(|it| it.1.parse::<u32>().ok());
                found.extend(serial.map(|_| &**name));
            }
            Term::Op { args, .. } => args.iter().for_each(|arg| self.add_strangers(arg, found)),
            _ => {}
        }
    }

    pub fn sentence(&self, phrases: &[Phrase]) -> String {
        self.phrases(phrases).iter().map(Phrase::to_string).collect()
    }
}

#[derive(Default)]
struct Abbreviations<'a> {
    /// How often each term would be printed if every repeated one had a name.
    counts: FxHashMap<&'a Term, usize>,
    names: FxHashMap<&'a Term, Term>,
    key: Vec<String>,
}

/// The sentences with a name in place of each long term that they repeat, and the key to those.
pub(crate) fn abbreviated(sentences: Vec<Vec<Phrase>>) -> (Vec<String>, Vec<String>) {
    let mut all = Abbreviations::default();
    for phrase in sentences.iter().flatten() {
        if let Phrase::Term(term) = phrase {
            all.count(term);
        }
    }
    let mut texts = Vec::new();
    for sentence in &sentences {
        let pieces = sentence.iter().map(|phrase| match phrase {
            Phrase::Term(term) => all.shortened(term).to_string(),
            words => words.to_string(),
        });
        texts.push(pieces.collect());
    }
    (texts, all.key)
}

impl<'a> Abbreviations<'a> {
    fn count(&mut self, term: &'a Term) {
        let Term::Op { args, .. } = term else { return };
        let count = self.counts.entry(term).or_default();
        *count += 1;
        if *count == 1 {
            args.iter().for_each(|arg| self.count(arg));
        }
    }

    fn shortened(&mut self, term: &'a Term) -> Term {
        let Term::Op { op, args } = term else { return term.clone() };
        if let Some(name) = self.names.get(term) {
            return name.clone();
        }
        let args: Vec<Term> = args.iter().map(|arg| self.shortened(arg)).collect();
        let mut short = Term::op(op.clone(), args);
        if self.counts[term] > 1 && short.to_string().chars().count() > LONG {
            let name = abbreviation(self.key.len());
            self.key.push(format!("{name} = {short}"));
            short = Term::atom(name);
        }
        self.names.insert(term, short.clone());
        short
    }
}
