//! The declarations at the top of the file.

use super::{Helper, Locals, Word, Words};
use crate::interop::scyther::export::Gaps;
use indexmap::IndexMap;
use strandc_runtime::ir::{Strand, SymbolKind};
use strandc_runtime::{Name, Term};

impl Words<'_> {
    /// Of all that has been written so far.
    pub(in crate::interop::scyther::export) fn declarations(&mut self, gaps: &mut Gaps) -> String {
        let mut facts = self.inverses();
        facts.extend(self.attacker(gaps));
        // The names of each kind of declaration, by what stands before and after them.
        let mut kinds: IndexMap<(&str, String), Vec<String>> = IndexMap::new();
        for word in self.used.clone() {
            if let Some(kind) = self.kind(&word, gaps) {
                kinds.entry(kind).or_default().push(self.spelt[&word].clone());
            }
        }
        let types = self.used.iter().filter(|word| matches!(word, Word::Type(_)));
        let types: Vec<&str> = types.map(|word| &*self.spelt[word]).collect();
        let types = (!types.is_empty()).then(|| format!("usertype {}", types.join(", ")));
        let names =
            kinds.iter().map(|((word, ty), names)| format!("{word} {}{ty}", names.join(", ")));
        let wrap = textwrap::Options::new(100)
            .subsequent_indent("    ")
            .break_words(false)
            .word_separator(textwrap::WordSeparator::AsciiSpace)
            .word_splitter(textwrap::WordSplitter::NoHyphenation);
        types
            .into_iter()
            .chain(names)
            .chain(facts)
            .map(|it| textwrap::fill(&it, &wrap) + ";\n")
            .collect()
    }

    fn kind(&mut self, word: &Word, gaps: &mut Gaps) -> Option<(&'static str, String)> {
        let space = self.space;
        let kind_of =
            |name: &Name| space.symbols.iter().find(|it| it.name == *name).map(|it| it.kind);
        let function = || ": Function".to_owned();
        Some(match word {
            Word::Protocol(_) | Word::Type(_) => return None,
            Word::Constant(term) => {
                let ty = self.usage.type_of(&Strand::new("", "", Vec::new()), term);
                let name = term.to_string().into();
                self.require_inverse(&name, &ty, gaps);
                let is_secret = kind_of(&name) == Some(SymbolKind::PrivateFunction);
                (if is_secret { "secret" } else { "const" }, self.atom_type(&ty))
            }
            Word::Function(name) => {
                let symbol = space.symbols.iter().find(|it| it.name == *name);
                symbol.into_iter().for_each(|it| self.require_inverse(name, &it.ty, gaps));
                match kind_of(name) {
                    Some(SymbolKind::Function) => ("hashfunction", String::new()),
                    Some(SymbolKind::PrivateFunction) => ("secret", function()),
                    _ => ("const", function()),
                }
            }
            Word::Tagged("sk", _) => ("secret", function()),
            Word::Helper(_, Helper::OneWay) => ("hashfunction", String::new()),
            Word::Tagged(..) | Word::Helper(..) => ("const", function()),
        })
    }

    fn require_inverse(&self, name: &Name, ty: &str, gaps: &mut Gaps) {
        let is_paired = self.space.inverses.iter().any(|(one, other)| one == name || other == name);
        if self.usage.is_pair(ty) && !is_paired {
            let what = format!("the key `{name}`, whose inverse has no name");
            gaps.refuse(&what, None, "declare its inverse, and pair the two with `inverse`");
        }
    }

    fn inverses(&mut self) -> Vec<String> {
        let mut lines = Vec::new();
        for (one, other) in &self.space.inverses {
            let is_function = self.space.declares_function(one);
            let [one, other] = [one, other].map(|name| match is_function {
                true => self.word(Word::Function(name.clone())),
                false => self.word(Word::Constant(Term::Atom(name.clone()))),
            });
            let keyword = if is_function { "inversekeyfunctions" } else { "inversekeys" };
            lines.push(format!("{keyword}({one}, {other})"));
        }
        lines
    }

    /// Who is not honest, and what the attacker has that Scyther does not give it.
    fn attacker(&mut self, gaps: &mut Gaps) -> Vec<String> {
        let (space, mut lines, mut known) = (self.space, Vec::new(), Vec::new());
        for agent in &space.untrusted {
            lines.push(format!(
                "untrusted {}",
                self.word(Word::Constant(Term::Atom(agent.clone())))
            ));
        }
        for term in &space.known {
            match self.term(term, &Locals::default()) {
                Ok(text) => known.push(text),
                Err(what) => gaps.refuse(&what, None, "leave it out of what the attacker knows"),
            }
        }
        if let Some(attacker) = &space.attacker {
            let eve = Word::Constant(Term::Atom(attacker.clone()));
            if self.usage.shares_keys {
                known.push(format!("k({0}, {0})", self.word(eve.clone())));
            }
            for word in self.used.clone().iter().filter(|word| **word != eve) {
                let name = self.spelt[word].clone();
                match word {
                    Word::Tagged("sk", _) => {
                        known.push(format!("{name}({})", self.word(eve.clone())))
                    }
                    Word::Constant(Term::Atom(it))
                        if self.usage.shares_keys && space.agents.contains(it) =>
                    {
                        known.push(format!(
                            "k({name}, {0}), k({0}, {name})",
                            self.word(eve.clone())
                        ));
                    }
                    _ => {}
                }
            }
        }
        for word in &self.used {
            if let Word::Tagged("pk", tag) = word {
                let sk = &self.spelt[&Word::Tagged("sk", tag.clone())];
                lines.push(format!("inversekeyfunctions({}, {sk})", self.spelt[word]));
            }
        }
        lines.extend((!known.is_empty()).then(|| format!("compromised {}", known.join(", "))));
        lines
    }
}
