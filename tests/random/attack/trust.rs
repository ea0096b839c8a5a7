//! Which agents a session has as input. A claim trusts those, and none that the role's text names.

use crate::term::{Bindings, Term, Type};

#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Inputs {
    /// The agents that it has received or picked, and has bound to a variable of type `Agent`.
    pub agents: Vec<Term>,
    /// For each variable that a `let` or `if` has bound, what the text says of its value. A `_`
    /// stands for each part that the text does not spell out.
    texts: Bindings,
}

impl Inputs {
    /// What the text says of the value of `term`.
    pub fn spelled_out(&self, term: &Term, bindings: &Bindings) -> Term {
        term.map_leaves(&mut |leaf| match leaf {
            Term::Name(name) if bindings.contains_key(name) => {
                self.texts.get(name).cloned().unwrap_or(Term::Wildcard)
            }
            _ => leaf.clone(),
        })
    }

    /// Notes that `pattern` has matched `value`, of which the text says `text`.
    pub fn bind(&mut self, pattern: &Term, text: &Term, value: &Term) {
        match pattern {
            Term::Bind(name, ty) if *text == Term::Wildcard => {
                self.texts.remove(name);
                self.agents.extend((*ty == Type::Agent).then(|| value.clone()));
            }
            Term::Bind(name, _) => drop(self.texts.insert(name.clone(), text.clone())),
            // Only variables of key types stand under `inv`.
            Term::Apply(name, _) if &**name == "inv" => {}
            _ => {
                let texts = parts(text);
                for (index, (part, value)) in
                    parts(pattern).into_iter().zip(parts(value)).enumerate()
                {
                    self.bind(part, texts.get(index).unwrap_or(&&Term::Wildcard), value);
                }
            }
        }
    }
}

fn parts(term: &Term) -> Vec<&Term> {
    match term {
        Term::Pair(left, right) => vec![left, right],
        Term::Apply(_, args) => args.iter().collect(),
        _ => Vec::new(),
    }
}
