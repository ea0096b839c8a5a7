//! Properties, and the formulas that they share with guards.

use super::Checker;
use super::term::Position;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::resolve::typed::{Expr, ExprKind, Formula, Property, Type};
use crate::syntax::ast::{self, Binder, FormulaKind, Quantifier};
use strandc_runtime::Event;
use strandc_runtime::ir::Comparison;

impl Checker<'_> {
    pub(super) fn property(&mut self, property: &ast::Property) {
        self.scope.in_property = true;
        let formula = self.formula(&property.formula);
        let name = self.name_goal(&property.name, "property");
        self.module.properties.push(Property {
            name,
            span: self.span(property.name.at),
            expect_fails: property.expect_fails,
            modality: property.modality,
            locals: std::mem::take(&mut self.scope.locals),
            formula,
        });
    }

    pub(super) fn check_marks(&mut self) {
        if let Some(names) = &mut self.recorder {
            self.wanted_marks.iter().for_each(|(name, at)| names.mention_mark(*at, name));
        }
        for (name, at) in self.wanted_marks.iter().filter(|it| !self.marks.contains(&it.0)) {
            let error = Diagnostic::error(Code::UnknownName, format!("there is no mark `{name}`"))
                .at(*at, "")
                .help(format!("put `mark {name};` at that point of a thread"));
            self.report.unknown(name, error, self.marks.iter().map(|mark| &**mark));
        }
    }

    pub(super) fn formula(&mut self, formula: &ast::Formula) -> Formula {
        match &formula.kind {
            FormulaKind::Did(event) => {
                let (agent, event) = self.event(event);
                Formula::Did(agent, event)
            }
            FormulaKind::Count(event, is, bound) => {
                let (agent, event) = self.event(event);
                Formula::Count(agent, event, *is, Box::new(self.value(bound, &Type::Int)))
            }
            FormulaKind::Reached(agent, mark) => {
                self.wanted_marks.push((mark.text.clone(), self.span(mark.at)));
                Formula::Reached(self.value(agent, &Type::Agent), mark.text.clone())
            }
            FormulaKind::Compare(left, is, right) => self.compare(left, *is, right),
            FormulaKind::Knows(agent, that) => {
                Formula::Knows(self.value(agent, &Type::Agent), Box::new(self.formula(that)))
            }
            FormulaKind::Not(inner) => Formula::Not(Box::new(self.formula(inner))),
            FormulaKind::Chain(by, parts) => {
                Formula::Chain(*by, parts.iter().map(|part| self.formula(part)).collect())
            }
            FormulaKind::Quantified(quantifier, binders, body) => {
                self.transiently(|this| this.quantified(*quantifier, binders, body))
            }
            FormulaKind::Group(inner) => self.formula(inner),
        }
    }

    fn event(&mut self, event: &ast::Event) -> (Expr, Event<Expr>) {
        let agent = match &event.agent {
            Some(agent) => self.value(agent, &Type::Agent),
            None => Expr { kind: ExprKind::Me, span: self.span(event.pattern.message().at) },
        };
        (agent, self.transiently(|this| event.pattern.map(|it| this.pattern(it, &Type::Msg))))
    }

    fn compare(&mut self, left: &ast::Term, is: Comparison, right: &ast::Term) -> Formula {
        let wanted = match is {
            Comparison::Equal | Comparison::Unequal => Type::Msg,
            _ => Type::Int,
        };
        let (left, left_type) = self.term(left, &wanted, Position::Value);
        let (right, right_type) = self.term(right, &wanted, Position::Value);
        self.require_overlap((&left, &left_type), (&right, &right_type));
        Formula::Compare(left, is, right)
    }

    fn quantified(&mut self, by: Quantifier, binders: &[Binder], body: &ast::Formula) -> Formula {
        let (slot, range) = match binders.first() {
            None => return self.formula(body),
            Some(Binder::Range(index)) => {
                let range = self.range(index);
                (self.bind(&index.name, Type::Int), Some(range))
            }
            Some(Binder::Type(ast::Typed { name, ty })) => {
                if self.scope.in_thread {
                    let help = "use a range `i in 1..N`, or `_` in the pattern for any value";
                    self.error(Code::Misplaced, ty.at, "a guard cannot quantify over a type", help);
                }
                let ty = self.type_named(ty);
                (self.bind(name, ty), None)
            }
        };
        Formula::Quantified(by, slot, range, Box::new(self.quantified(by, &binders[1..], body)))
    }
}
