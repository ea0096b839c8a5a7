//! Protocols that group roles: their parties, and the labels of their events.

use super::Checker;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::resolve::typed::{Expr, ExprKind, Slot, Statement, StatementKind, Type};
use crate::syntax::ast::{self, Extent};
use strandc_runtime::Name;
use strandc_runtime::ir::Protocol;

/// A role of a protocol.
pub(super) struct Member {
    /// `protocol.role`
    pub(super) role: Name,
    pub(super) protocol: Name,
    pub(super) parties: Vec<(Name, Slot)>,
}

pub(super) fn qualified(group: &ast::Group, role: &ast::Role) -> ast::Name {
    ast::Name { text: format!("{}.{}", group.name.text, role.name.text).into(), at: role.name.at }
}

impl Checker<'_> {
    pub(super) fn group(&mut self, group: &ast::Group) {
        let name = group.name.text.clone();
        let parties: Vec<Name> = group.parties.iter().map(|it| it.text.clone()).collect();
        for (position, party) in group.parties.iter().enumerate() {
            if let Some(first) = group.parties[..position].iter().find(|it| it.text == party.text) {
                self.report.duplicate(&party.text, self.span(party.at), self.span(first.at));
            }
        }
        self.labels.clear();
        for role in group.roles.iter().map(|it| &it.kind) {
            if !parties.contains(&role.name.text) {
                self.no_party(&role.name, &name, &parties);
            }
            let whole = qualified(group, role).text;
            self.member =
                Some(Member { role: whole.clone(), protocol: name.clone(), parties: vec![] });
            self.role(role, whole, &group.parties);
        }
        self.member = None;
        let roles = group.roles.iter().map(|it| it.kind.name.text.clone()).collect();
        self.module.protocols.push(Protocol { name, parties, roles, helper: group.helper });
    }

    fn no_party(&mut self, name: &ast::Name, protocol: &str, parties: &[Name]) {
        let message = format!("`{}` is not a party of `{protocol}`", name.text);
        let error = Diagnostic::error(Code::UnknownName, message)
            .at(self.span(name.at), "")
            .help(format!("its parties are {}", parties.join(", ")));
        self.report.unknown(&name.text, error, parties.iter().map(|it| &**it));
    }

    /// A party that a claim names.
    pub(super) fn party(&mut self, name: &ast::Name) -> Name {
        self.record_value(name);
        if let Some(Member { protocol, parties, .. }) = &self.member
            && parties.iter().all(|(party, _)| *party != name.text)
        {
            let parties: Vec<Name> = parties.iter().map(|(party, _)| party.clone()).collect();
            self.no_party(name, &protocol.clone(), &parties);
        }
        name.text.clone()
    }

    /// The agents that a claim trusts unless it says otherwise.
    pub(super) fn parties(&self, at: Extent) -> Option<Vec<Expr>> {
        let agent = |&(_, slot)| Expr { kind: ExprKind::Local(slot), span: self.span(at) };
        Some(
            self.member.as_ref()?.parties.iter().map(|party: &(Name, Slot)| agent(party)).collect(),
        )
    }

    pub(super) fn require_protocol(&mut self, what: &str, at: Extent) {
        if self.member.is_none() {
            let message = format!("{what} can stand only in a role of a protocol");
            let help = "group the roles: `protocol P(I, R) { role I { … } role R { … } }`";
            self.error(Code::Misplaced, at, message, help);
        }
    }

    /// The statement that follows a labelled event.
    pub(super) fn label(&mut self, label: Option<&ast::Label>, on_send: bool) -> Option<Statement> {
        let ast::Label { name, peer } = label?;
        let (text, span) = (&name.text, self.span(name.at));
        if self.member.is_none() {
            let message = "a label can stand only in a role of a protocol";
            let help = "remove it, from `as` on: it does not change who receives the message, and \
                        only the claims in a `protocol P(I, R) { role I { … } role R { … } }` read it";
            self.error(Code::Misplaced, name.at, message, help);
        }
        if self.scope.loops > 0 {
            let message = "a label names one event, so it cannot stand in a loop";
            self.error(Code::Misplaced, name.at, message, "remove it, or write the rounds out");
        }
        let first = *self.labels.entry((text.clone(), on_send)).or_insert(span);
        if first != span && self.member.is_some() {
            let events = if on_send { "sends" } else { "receives" };
            self.report.add(
                Diagnostic::error(Code::Duplicate, format!("two {events} have the label `{text}`"))
                    .at(span, "used again here")
                    .at(first, "first used here")
                    .help("give each message of the protocol its own label"),
            );
        }
        let peer = self.value(peer, &Type::Msg);
        Some(Statement { kind: StatementKind::Label(text.clone(), peer), span })
    }
}
