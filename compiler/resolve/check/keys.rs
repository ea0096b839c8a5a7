//! Inverse keys, tags, and what the attacker starts with.

use super::Checker;
use super::globals::Meaning;
use super::term::Typed;
use crate::base::diagnostic::Code;
use crate::resolve::typed::{ExprKind, Type};
use crate::syntax::ast::{self, Item};
use strandc_runtime::theory::{Primitive, Sym};

impl Checker<'_> {
    /// Enters a pair of inverse keys. Every signature is known by now.
    pub(super) fn pair(&mut self, item: &Item) {
        let Item::Inverse(one, other) = item else { return };
        let (Some(first), Some(second)) = (self.key(one), self.key(other)) else { return };
        let (first, second) = (&self.globals.signatures[first], &self.globals.signatures[second]);
        let (a, b) = (&one.text, &other.text);
        let (message, help) = if a == b {
            (format!("`{a}` is its own inverse already"), "remove this declaration")
        } else if first.parameters != second.parameters || first.result != second.result {
            (format!("`{a}` and `{b}` differ in their types"), "declare the two alike")
        } else if first.result == Type::SKey {
            ("a value of `SKey` is its own inverse".to_owned(), "declare the two as `AKey`")
        } else {
            self.module.inverse_of.extend([(a.clone(), b.clone()), (b.clone(), a.clone())]);
            return self.module.inverses.push((a.clone(), b.clone()));
        };
        self.error(Code::Type, other.at, message, help);
    }

    /// The index of a symbol that has no inverse yet.
    fn key(&mut self, name: &ast::Name) -> Option<usize> {
        self.record_value(name);
        let text = &name.text;
        match self.globals.values.get(text).copied() {
            Some(Meaning::Symbol(index)) if !self.is_paired(text) => return Some(index),
            Some(Meaning::Symbol(_)) => {
                let message = format!("`{text}` has an inverse already");
                self.error(
                    Code::Duplicate,
                    name.at,
                    message,
                    "a key has only one; remove the other",
                );
            }
            None if self.report.doubts(text) => {}
            meaning => self.error(
                if meaning.is_some() { Code::Type } else { Code::UnknownName },
                name.at,
                format!("`{text}` is not a declared message or function"),
                format!("declare the key, as in `function {text}(Agent): Key;`"),
            ),
        }
        None
    }

    fn is_paired(&self, name: &str) -> bool {
        self.module.inverse_of.contains_key(name)
    }

    /// The narrowest type of what a symbol or built-in function gives, which is declared as `ty`.
    pub(super) fn narrowed(&self, name: &str, applied: bool, ty: Type) -> Type {
        let is_pair = || match Primitive::named(name).filter(|it| applied && it.result == Sym::KEY)
        {
            Some(primitive) => primitive.inverse.is_some(),
            None => self.is_paired(name),
        };
        match ty {
            Type::Key if is_pair() => Type::AKey,
            Type::Key => Type::SKey,
            other => other,
        }
    }

    pub(super) fn tag(&mut self, tag: &ast::Name) -> Typed {
        if tag.text.replace(r"\\", "").replace("\\\"", "").contains('\\') {
            let message = r#"in a tag, only `\` or `"` can follow a `\`"#;
            return self.invalid(Code::Syntax, tag.at, message, r"write `\\` for one `\`");
        }
        (ExprKind::Atom(tag.text.clone()), Type::Msg)
    }

    pub(super) fn known(&mut self, terms: &[ast::Term]) {
        if self.globals.attacker.is_none() && !self.report.doubts("attacker") {
            let help = "declare one, as in `attacker Eve;`";
            self.error(Code::UnknownName, terms[0].at, "there is no attacker to know this", help);
        }
        for term in terms {
            let term = self.value(term, &Type::Msg);
            self.module.known.push(term);
        }
    }

    pub(super) fn untrusted(&mut self, agents: &[ast::Term]) {
        for agent in agents {
            let agent = self.value(agent, &Type::Agent);
            self.module.untrusted.push(agent);
        }
    }
}
