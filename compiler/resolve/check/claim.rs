//! Security claims and assumptions.

use super::Checker;
use super::term::Position;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::resolve::typed::{Assertion, Claim, Expr, ExprKind, StatementKind, Type};
use crate::syntax::ast;
use strandc_runtime::Name;
use strandc_runtime::ir::{self, Origination, Span};

/// A name after `agree with Role on`. It is looked up in that role once all roles are checked.
pub(super) struct Agreement {
    role: usize,
    name: Name,
    ty: Type,
    at: Span,
    /// Where the claiming thread binds it.
    bound: Span,
}

impl Checker<'_> {
    pub(super) fn claim(&mut self, claim: &ast::Claim) -> StatementKind {
        use ast::Assertion as A;
        let trusting = match &claim.trusting {
            Some(agents) => Some(self.values(agents, &Type::Agent)),
            None => self.parties(claim.name.at),
        };
        let (that, at) = (&claim.that.kind, claim.that.at);
        if !matches!(that, A::Secret(_) | A::Skr(_) | A::Agree { .. } | A::Reachable | A::Empty(_))
        {
            self.require_protocol("this claim", at);
        }
        if let Some(word) = claim.injective
            && !matches!(that, A::Agree { .. } | A::Commit(..) | A::Niagree | A::Nisynch)
        {
            let message = "only `agree with`, `agree`, `commit` and `synch` can be injective";
            self.error(Code::Misplaced, word, message, "remove `injective`");
        }
        if claim.expect_fails && matches!(that, A::Running(..) | A::Empty(_)) {
            let message = "this claim has no verdict, so it cannot fail";
            self.error(Code::Misplaced, at, message, "remove `expect fails`");
        }
        let that = self.assertion(that);
        let name = self.name_goal(&claim.name, "claim");
        let (expect_fails, injective) = (claim.expect_fails, claim.injective.is_some());
        StatementKind::Claim(Box::new(Claim { name, expect_fails, trusting, injective, that }))
    }

    fn assertion(&mut self, that: &ast::Assertion) -> Assertion {
        use ast::Assertion as A;
        let mut party = |name: &Option<ast::Name>| name.as_ref().map(|name| self.party(name));
        match that {
            A::Alive(name) => Assertion::Bare(ir::Assertion::Alive(party(name))),
            A::Weakagree(name) => Assertion::Bare(ir::Assertion::Weakagree(party(name))),
            A::Niagree => Assertion::Bare(ir::Assertion::Niagree),
            A::Nisynch => Assertion::Bare(ir::Assertion::Nisynch),
            A::Reachable => Assertion::Bare(ir::Assertion::Reachable),
            A::Secret(term) => Assertion::Secret(self.value(term, &Type::Msg)),
            A::Skr(term) => Assertion::Skr(self.value(term, &Type::Msg)),
            A::Empty(term) => Assertion::Empty(term.as_ref().map(|it| self.value(it, &Type::Msg))),
            A::Running(name, on) => {
                Assertion::Running(self.party(name), self.values(on, &Type::Msg))
            }
            A::Commit(name, on) => Assertion::Commit(self.party(name), self.values(on, &Type::Msg)),
            A::Agree { role, args, on } => self.agree(role, args, on),
        }
    }

    pub(super) fn assume(&mut self, name: &ast::Name, terms: &[ast::Term]) -> StatementKind {
        let kind = Origination::ALL.into_iter().find(|kind| kind.name() == &*name.text);
        if kind.is_none() {
            let (text, known) = (&name.text, Origination::ALL.map(Origination::name));
            let error =
                Diagnostic::error(Code::UnknownName, format!("there is no assumption `{text}`"))
                    .at(self.span(name.at), "")
                    .help(format!("write one of {}", known.join(", ")));
            self.report.unknown(text, error, known);
        }
        StatementKind::Assume(kind.unwrap_or(Origination::NonOrig), self.values(terms, &Type::Msg))
    }

    fn values(&mut self, terms: &[ast::Term], wanted: &Type) -> Vec<Expr> {
        terms.iter().map(|term| self.value(term, wanted)).collect()
    }

    fn agree(&mut self, name: &ast::RoleName, args: &[ast::Term], on: &[ast::Name]) -> Assertion {
        let role = self.role_named(name);
        let name = &name.whole();
        let wanted = match &role {
            Some((_, parameters)) => self.arity(name, parameters, args.len()),
            None => vec![Type::Unknown; args.len()],
        };
        let position = Position::Pattern(self.span(name.at));
        let args = self.transiently(|this| {
            args.iter().zip(&wanted).map(|(arg, ty)| this.term(arg, ty, position).0).collect()
        });
        let role = role.map(|(index, _)| index);
        let on = on.iter().map(|name| (name.text.clone(), self.agreed(role, name))).collect();
        Assertion::Agree { role: name.text.clone(), args, on }
    }

    fn agreed(&mut self, role: Option<usize>, name: &ast::Name) -> Expr {
        let (kind, ty) = self.name(name, None, Position::Value);
        let at = self.span(name.at);
        match kind {
            ExprKind::Local(_) | ExprKind::Index => {
                let name = name.text.clone();
                let bound = self.scope.get(&name).map_or(at, |binding| binding.at);
                self.agreements.extend(role.map(|role| Agreement { role, name, ty, at, bound }));
            }
            ExprKind::Invalid => {}
            _ => {
                let message = format!("`{}` is not a variable", name.text);
                let help = "remove it: it is the same for everyone";
                self.error(Code::Agreement, name.at, message, help);
            }
        }
        Expr { kind, span: at }
    }

    pub(super) fn check_agreements(&mut self) {
        for Agreement { role, name, ty, at, bound } in std::mem::take(&mut self.agreements) {
            if let Some(names) = &mut self.recorder {
                let theirs = self.role_sites[role].iter().filter(|site| site.0 == name);
                theirs.for_each(|site| names.tie(bound, site.1));
            }
            let bindings = &self.role_bindings[role];
            let role = &mut self.module.roles[role];
            let partner = &role.name;
            let error = |message: String| Diagnostic::error(Code::Agreement, message).at(at, "");
            let is_doubtful = || {
                let mut slots = role.body.locals.slots.iter();
                slots.any(|it| it.name == name && it.ty == Type::Unknown)
            };
            match bindings.get(&name) {
                // An earlier error has hidden one of its types, so they may well be the same.
                Some(None) if self.report.failed() && is_doubtful() => {}
                None => self.report.unknown(
                    &name,
                    error(format!("the role `{partner}` has no variable or parameter `{name}`"))
                        .help("give the value the same name in both roles"),
                    bindings.keys().map(|name| &**name),
                ),
                Some(None) => self.report.add(
                    error(format!("`{name}` does not name one value in the role `{partner}`"))
                        .note("it is bound in a loop, more than once, or with several types")
                        .help("give the value to agree on a name of its own"),
                ),
                Some(&Some(slot)) => {
                    let local = &mut role.body.locals.slots[slot];
                    local.agreed = true;
                    let theirs = &local.ty;
                    if !ty.overlaps(theirs) {
                        let message =
                            format!("`{name}` is `{ty}` here, but `{theirs}` in `{partner}`");
                        self.report.add(error(message).help("give it one type in both roles"));
                    }
                }
            }
        }
    }
}
