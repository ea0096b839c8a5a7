//! `strandc_runtime::ir`.

use crate::Auto;
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::collections::BTreeMap;
use std::convert::identity as exactly;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use strandc_runtime::ir::{
    Action, Agreed, Assertion, Assumption, Automaton, Claim, Comparison, Domain, FORMAT, Form,
    Formula, Guard, InvalidIr, Label, MAX_DEPTH, Modality, Origination, Program, Property,
    Protocol, Role, Silent, Span, Strand, Symbol, SymbolKind, Transition, VERSION, Variable,
};
use strandc_runtime::{Event, Name, Term};

fn action() {
    implements!(Action: Clone, Debug, PartialEq, Serialize, DeserializeOwned, Display, Auto);
    let _: fn(&Action) -> Vec<&Term> = Action::terms;
    let _: fn(&mut Action) -> Vec<&mut Term> = Action::terms_mut;
    let _: fn(&Action) -> bool = Action::is_remark;
    fn variants(it: Action) -> Action {
        match it {
            Action::Send(a) => Action::Send(exactly::<Term>(a)),
            Action::Recv(a) => Action::Recv(exactly::<Term>(a)),
            Action::Fresh { var, label } => {
                Action::Fresh { var: exactly::<Name>(var), label: exactly::<Name>(label) }
            }
            Action::Any(a) => Action::Any(exactly::<Name>(a)),
            Action::Match { term, pattern } => {
                Action::Match { term: exactly::<Term>(term), pattern: exactly::<Term>(pattern) }
            }
            Action::Mismatch { term, pattern } => {
                Action::Mismatch { term: exactly::<Term>(term), pattern: exactly::<Term>(pattern) }
            }
            Action::Mark(a) => Action::Mark(exactly::<Name>(a)),
            Action::Claim(a) => Action::Claim(exactly::<Box<Claim>>(a)),
            Action::Label(a) => Action::Label(exactly::<Box<Label>>(a)),
            Action::Assume(a) => Action::Assume(exactly::<Box<Assumption>>(a)),
            Action::Branch | Action::Repeat | Action::Skip => it,
            _ => it,
        }
    }
}

fn agreed() {
    implements!(Agreed: Clone, Debug, PartialEq, Serialize, DeserializeOwned, Auto);
    fn fields(it: Agreed) -> Agreed {
        Agreed { var: exactly::<Name>(it.var), value: exactly::<Term>(it.value) }
    }
}

fn assertion() {
    implements!(Assertion: Display, Clone, Debug, PartialEq, Serialize, DeserializeOwned, Auto);
    let _: fn(&Assertion) -> bool = Assertion::has_verdict;
    let _: fn(&Assertion) -> bool = Assertion::needs_protocol;
    let _: fn(&Assertion) -> Option<&Name> = Assertion::party;
    fn variants(it: Assertion) -> Assertion {
        match it {
            Assertion::Secret(a) => Assertion::Secret(exactly::<Term>(a)),
            Assertion::Agree { role, args, on } => Assertion::Agree {
                role: exactly::<Name>(role),
                args: exactly::<Vec<Term>>(args),
                on: exactly::<Vec<Agreed>>(on),
            },
            Assertion::Skr(a) => Assertion::Skr(exactly::<Term>(a)),
            Assertion::Alive(a) => Assertion::Alive(exactly::<Option<Name>>(a)),
            Assertion::Weakagree(a) => Assertion::Weakagree(exactly::<Option<Name>>(a)),
            Assertion::Running { party, on } => {
                Assertion::Running { party: exactly::<Name>(party), on: exactly::<Vec<Term>>(on) }
            }
            Assertion::Commit { party, on } => {
                Assertion::Commit { party: exactly::<Name>(party), on: exactly::<Vec<Term>>(on) }
            }
            Assertion::Empty(a) => Assertion::Empty(exactly::<Option<Term>>(a)),
            Assertion::Niagree | Assertion::Nisynch | Assertion::Reachable => it,
            _ => it,
        }
    }
}

fn assumption() {
    implements!(Assumption: Clone, Debug, PartialEq, Serialize, DeserializeOwned, Auto);
    fn fields(it: Assumption) -> Assumption {
        Assumption { kind: exactly::<Origination>(it.kind), term: exactly::<Term>(it.term) }
    }
}

fn automaton() {
    implements!(Automaton: Clone, Debug, PartialEq, Serialize, DeserializeOwned, Auto);
    fn fields(it: Automaton) -> Automaton {
        Automaton {
            id: exactly::<Name>(it.id),
            agent: exactly::<Name>(it.agent),
            replicated: exactly::<bool>(it.replicated),
            role: exactly::<Option<Role>>(it.role),
            variables: exactly::<Vec<Variable>>(it.variables),
            transitions: exactly::<Vec<Transition>>(it.transitions),
            span: exactly::<Option<Span>>(it.span),
        }
    }
}

fn claim() {
    implements!(Claim: Display, Clone, Debug, PartialEq, Serialize, DeserializeOwned, Auto);
    fn fields(it: Claim) -> Claim {
        Claim {
            name: exactly::<Name>(it.name),
            that: exactly::<Assertion>(it.that),
            trusting: exactly::<Option<Vec<Term>>>(it.trusting),
            injective: exactly::<bool>(it.injective),
            expect_fails: exactly::<bool>(it.expect_fails),
        }
    }
}

fn comparison() {
    implements!(Comparison: Display, Clone, Copy, Debug, PartialEq, Eq, Serialize, DeserializeOwned, Auto);
    fn variants(it: Comparison) -> Comparison {
        const {
            assert!(
                Comparison::Equal as u8 == 0
                    && Comparison::Unequal as u8 == 1
                    && Comparison::Less as u8 == 2
                    && Comparison::AtMost as u8 == 3
                    && Comparison::Greater as u8 == 4
                    && Comparison::AtLeast as u8 == 5
            )
        };
        match it {
            Comparison::Equal
            | Comparison::Unequal
            | Comparison::Less
            | Comparison::AtMost
            | Comparison::Greater
            | Comparison::AtLeast => it,
        }
    }
}

fn domain() {
    implements!(Domain: Display, Clone, Debug, PartialEq, Serialize, DeserializeOwned, Auto);
    fn fields(it: Domain) -> Domain {
        Domain { var: exactly::<Name>(it.var), range: exactly::<Option<(Term, Term)>>(it.range) }
    }
}

const _: &str = FORMAT;

fn form() {
    implements!(Form: Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, DeserializeOwned, Display, Auto);
    fn variants(it: Form) -> Form {
        const { assert!(Form::Plain as u8 == 0 && Form::Extended as u8 == 1 && Form::System as u8 == 2) };
        match it {
            Form::Plain | Form::Extended | Form::System => it,
        }
    }
}

fn formula() {
    implements!(Formula: Display, Clone, Debug, PartialEq, Serialize, DeserializeOwned, Auto);
    fn variants(it: Formula) -> Formula {
        match it {
            Formula::Did { agent, event } => {
                Formula::Did { agent: exactly::<Term>(agent), event: exactly::<Event>(event) }
            }
            Formula::Count { agent, event, is, bound } => Formula::Count {
                agent: exactly::<Term>(agent),
                event: exactly::<Event>(event),
                is: exactly::<Comparison>(is),
                bound: exactly::<Term>(bound),
            },
            Formula::Reached { agent, mark } => {
                Formula::Reached { agent: exactly::<Term>(agent), mark: exactly::<Name>(mark) }
            }
            Formula::Compare { left, is, right } => Formula::Compare {
                left: exactly::<Term>(left),
                is: exactly::<Comparison>(is),
                right: exactly::<Term>(right),
            },
            Formula::Knows { agent, that } => Formula::Knows {
                agent: exactly::<Term>(agent),
                that: exactly::<Box<Formula>>(that),
            },
            Formula::Not(a) => Formula::Not(exactly::<Box<Formula>>(a)),
            Formula::And(a) => Formula::And(exactly::<Vec<Formula>>(a)),
            Formula::Or(a) => Formula::Or(exactly::<Vec<Formula>>(a)),
            Formula::Implies(a, b) => {
                Formula::Implies(exactly::<Box<Formula>>(a), exactly::<Box<Formula>>(b))
            }
            Formula::Forall(a, b) => {
                Formula::Forall(exactly::<Domain>(a), exactly::<Box<Formula>>(b))
            }
            Formula::Exists(a, b) => {
                Formula::Exists(exactly::<Domain>(a), exactly::<Box<Formula>>(b))
            }
            _ => it,
        }
    }
}

fn guard() {
    implements!(Guard: Clone, Debug, PartialEq, Serialize, DeserializeOwned, Display, Auto);
    fn variants(it: Guard) -> Guard {
        match it {
            Guard::Sent(a) => Guard::Sent(exactly::<Term>(a)),
            Guard::Received(a) => Guard::Received(exactly::<Term>(a)),
            Guard::Not(a) => Guard::Not(exactly::<Box<Guard>>(a)),
            Guard::And(a) => Guard::And(exactly::<Vec<Guard>>(a)),
            Guard::Or(a) => Guard::Or(exactly::<Vec<Guard>>(a)),
            _ => it,
        }
    }
}

fn invalid_ir() {
    implements!(InvalidIr: Clone, Debug, PartialEq, Eq, std::error::Error, Display, Auto);
}

fn label() {
    implements!(Label: Clone, Debug, PartialEq, Serialize, DeserializeOwned, Auto);
    fn fields(it: Label) -> Label {
        Label { name: exactly::<Name>(it.name), peer: exactly::<Term>(it.peer) }
    }
}

const _: usize = MAX_DEPTH;

fn modality() {
    implements!(Modality: Display, Clone, Copy, Debug, PartialEq, Eq, Serialize, DeserializeOwned, Auto);
    fn variants(it: Modality) -> Modality {
        match it {
            Modality::Always | Modality::Never | Modality::Possibly | Modality::Finally => it,
            _ => it,
        }
    }
}

fn origination() {
    implements!(Origination: Clone, Copy, Debug, PartialEq, Eq, Serialize, DeserializeOwned, Auto);
    const _: [Origination; 4] = Origination::ALL;
    let _: fn(Origination) -> &'static str = Origination::name;
    fn variants(it: Origination) -> Origination {
        const {
            assert!(
                Origination::NonOrig as u8 == 0
                    && Origination::PenNonOrig as u8 == 1
                    && Origination::UniqOrig as u8 == 2
                    && Origination::UniqGen as u8 == 3
            )
        };
        match it {
            Origination::NonOrig
            | Origination::PenNonOrig
            | Origination::UniqOrig
            | Origination::UniqGen => it,
        }
    }
}

fn program() {
    implements!(Program: Clone, Debug, PartialEq, Serialize, DeserializeOwned, Auto);
    let _: fn(&str) -> Result<Program, InvalidIr> = Program::from_json;
    let _: fn(&Program) -> Result<(), InvalidIr> = Program::validate;
    let _: fn(&Program) -> String = Program::to_json;
    let _: for<'this> fn(&'this Program, &Role) -> Option<(&'this Protocol, usize)> =
        Program::party_of;
    let _: fn(&Program, &str) -> bool = Program::declares_function;
    fn new(protocol: impl Into<Name>, form: Form) -> Program {
        Program::new(protocol, form)
    }
    fn fields(it: Program) {
        exactly::<Name>(it.format);
        exactly::<u32>(it.version);
        exactly::<Name>(it.protocol);
        exactly::<Form>(it.form);
        exactly::<bool>(it.exact);
        exactly::<Vec<Name>>(it.agents);
        exactly::<Option<Name>>(it.attacker);
        exactly::<Vec<Name>>(it.untrusted);
        exactly::<Vec<Term>>(it.known);
        exactly::<Vec<Name>>(it.types);
        exactly::<Vec<Symbol>>(it.symbols);
        exactly::<Vec<(Name, Name)>>(it.inverses);
        exactly::<Vec<Protocol>>(it.protocols);
        exactly::<BTreeMap<Name, Name>>(it.exported);
        exactly::<Vec<Strand>>(it.strands);
        exactly::<Vec<Vec<Name>>>(it.conflicts);
        exactly::<Vec<Automaton>>(it.automata);
        exactly::<Vec<Property>>(it.properties);
        exactly::<Vec<Name>>(it.sources);
    }
}

fn property() {
    implements!(Property: Display, Clone, Debug, PartialEq, Serialize, DeserializeOwned, Auto);
    fn fields(it: Property) -> Property {
        Property {
            name: exactly::<Name>(it.name),
            modality: exactly::<Modality>(it.modality),
            formula: exactly::<Formula>(it.formula),
            variables: exactly::<Vec<Variable>>(it.variables),
            expect_fails: exactly::<bool>(it.expect_fails),
            span: exactly::<Option<Span>>(it.span),
        }
    }
}

fn protocol() {
    implements!(Protocol: Clone, Debug, PartialEq, Serialize, DeserializeOwned, Auto);
    fn fields(it: Protocol) -> Protocol {
        Protocol {
            name: exactly::<Name>(it.name),
            parties: exactly::<Vec<Name>>(it.parties),
            roles: exactly::<Vec<Name>>(it.roles),
            helper: exactly::<bool>(it.helper),
        }
    }
}

fn role() {
    implements!(Role: Display, Clone, Debug, PartialEq, Serialize, DeserializeOwned, Auto);
    fn fields(it: Role) -> Role {
        Role { name: exactly::<Name>(it.name), args: exactly::<Vec<Term>>(it.args) }
    }
}

fn silent() {
    implements!(Silent: Clone, Debug, PartialEq, Serialize, DeserializeOwned, Auto);
    fn fields(it: Silent) -> Silent {
        Silent {
            after: exactly::<usize>(it.after),
            action: exactly::<Action>(it.action),
            span: exactly::<Option<Span>>(it.span),
        }
    }
}

fn span() {
    implements!(Span: Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, DeserializeOwned, Auto);
    fn fields(it: Span) -> Span {
        Span {
            file: exactly::<u32>(it.file),
            line: exactly::<u32>(it.line),
            column: exactly::<u32>(it.column),
            end_line: exactly::<u32>(it.end_line),
            end_column: exactly::<u32>(it.end_column),
        }
    }
}

fn strand() {
    implements!(Strand: Clone, Debug, PartialEq, Serialize, DeserializeOwned, Auto);
    let _: fn(&Name) -> Strand = Strand::listener;
    let _: fn(&Strand) -> bool = Strand::is_listener;
    fn new(id: impl Into<Name>, agent: impl Into<Name>, trace: Vec<Event>) -> Strand {
        Strand::new(id, agent, trace)
    }
    fn fields(it: Strand) {
        exactly::<Name>(it.id);
        exactly::<Name>(it.agent);
        exactly::<bool>(it.replicated);
        exactly::<bool>(it.per_value);
        exactly::<Vec<Event>>(it.trace);
        exactly::<Vec<Silent>>(it.silent);
        exactly::<Vec<Variable>>(it.variables);
        exactly::<Option<Role>>(it.role);
        exactly::<Vec<Span>>(it.spans);
    }
}

fn symbol() {
    implements!(Symbol: Clone, Debug, PartialEq, Serialize, DeserializeOwned, Auto);
    fn fields(it: Symbol) -> Symbol {
        Symbol {
            name: exactly::<Name>(it.name),
            kind: exactly::<SymbolKind>(it.kind),
            parameters: exactly::<Vec<Name>>(it.parameters),
            ty: exactly::<Name>(it.ty),
        }
    }
}

fn symbol_kind() {
    implements!(SymbolKind: Clone, Copy, Debug, PartialEq, Eq, Serialize, DeserializeOwned, Auto);
    fn variants(it: SymbolKind) -> SymbolKind {
        match it {
            SymbolKind::Message | SymbolKind::Function | SymbolKind::PrivateFunction => it,
            _ => it,
        }
    }
}

fn transition() {
    implements!(Transition: Clone, Debug, PartialEq, Serialize, DeserializeOwned, Auto);
    fn fields(it: Transition) -> Transition {
        Transition {
            from: exactly::<u32>(it.from),
            to: exactly::<u32>(it.to),
            action: exactly::<Action>(it.action),
            guard: exactly::<Option<Guard>>(it.guard),
            span: exactly::<Option<Span>>(it.span),
        }
    }
}

const _: u32 = VERSION;

fn variable() {
    implements!(Variable: Display, Clone, Debug, PartialEq, Serialize, DeserializeOwned, Auto);
    fn fields(it: Variable) -> Variable {
        Variable { name: exactly::<Name>(it.name), ty: exactly::<Name>(it.ty) }
    }
}
