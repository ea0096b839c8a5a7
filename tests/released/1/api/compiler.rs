//! `strandc`.

use crate::Auto;
use serde::Serialize;
use std::convert::identity as exactly;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::Range;
use std::panic::UnwindSafe;
use std::path::Path;
use strandc::{
    Analysis, Code, DEFAULT_BUDGET, Diagnostic, Label, Loaded, Loader, Protocol, Severity, Sources,
    Target, WitnessStep,
};
use strandc_runtime::{Name, Step, ir};

fn analysis<'a>() {
    implements!(Analysis<'static>: Send, Unpin, UnwindSafe);
    let _: fn(&Analysis<'a>) -> ir::Form = Analysis::form;
    let _: fn(&Analysis<'a>) -> bool = Analysis::is_least;
    let _: for<'this> fn(&'this Analysis<'a>) -> &'this [Diagnostic] = Analysis::diagnostics;
    let _: fn(&Analysis<'a>, Target) -> Result<ir::Program, Vec<Diagnostic>> = Analysis::lower;
    fn agents<'a, 'this>(
        this: &'this Analysis<'a>,
    ) -> impl Iterator<Item = (&'this Name, ir::Form)> {
        Analysis::agents(this)
    }
}

fn code() {
    implements!(Code: Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Display, Auto);
    const _: &[Code] = Code::ALL;
    let _: fn(Code) -> &'static str = Code::name;
    let _: fn(Code) -> &'static str = Code::explanation;
    fn variants(it: Code) -> Code {
        match it {
            Code::Syntax
            | Code::Unreadable
            | Code::Encoding
            | Code::Protobuf
            | Code::Header
            | Code::Include
            | Code::IncludeCycle
            | Code::UnknownName
            | Code::Duplicate
            | Code::Arity
            | Code::Type
            | Code::PartlyBound
            | Code::Pattern
            | Code::Misplaced
            | Code::BreakOutsideLoop
            | Code::NotConstant
            | Code::ConstCycle
            | Code::Arithmetic
            | Code::OutOfRange
            | Code::Agreement
            | Code::Limit
            | Code::Unused
            | Code::Unreachable
            | Code::Choice
            | Code::FirstMatch
            | Code::Race
            | Code::SharedState
            | Code::Loop
            | Code::LooseMark
            | Code::NeverSent
            | Code::DeadBranch
            | Code::MissingKey
            | Code::UnmetExpect
            | Code::Vacuous
            | Code::InvalidIr
            | Code::FormTooLow
            | Code::TooManyStrands
            | Code::NotExportable
            | Code::NotImported => it,
            _ => it,
        }
    }
}

const _: u64 = DEFAULT_BUDGET;

fn diagnostic() {
    implements!(Diagnostic: Clone, Debug, PartialEq, Auto);
    let _: fn(&Diagnostic) -> Option<ir::Span> = Diagnostic::span;
    fn fields(it: Diagnostic) {
        exactly::<Code>(it.code);
        exactly::<Severity>(it.severity);
        exactly::<String>(it.message);
        exactly::<Vec<Label>>(it.labels);
        exactly::<Vec<WitnessStep>>(it.witness);
        exactly::<Vec<String>>(it.notes);
        exactly::<Option<String>>(it.help);
    }
}

fn label() {
    implements!(Label: Clone, Debug, PartialEq, Auto);
    fn fields(it: Label) {
        exactly::<ir::Span>(it.span);
        exactly::<String>(it.message);
    }
}

fn loaded() {
    implements!(Loaded: Debug, Auto);
    fn fields(it: Loaded) {
        exactly::<Sources>(it.sources);
        exactly::<Vec<Diagnostic>>(it.diagnostics);
        exactly::<Option<Protocol>>(it.protocol);
    }
}

fn loader() {
    struct Own;
    impl Loader for Own {
        fn load(&self, _: &Path) -> std::io::Result<Vec<u8>> {
            unreachable!()
        }
    }
    let _: &dyn Loader = &Own;
    let _: fn(&Own, &Path) -> std::io::Result<Vec<u8>> = <Own as Loader>::load;
}

fn protocol() {
    implements!(Protocol: Debug, Auto);
    let _: fn(&Protocol) -> &ir::Program = Protocol::program;
    let _: fn(&Protocol, u64) -> Analysis<'_> = Protocol::analyse;
}

fn severity() {
    implements!(Severity: Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Auto);
    fn variants(it: Severity) -> Severity {
        const {
            assert!(
                Severity::Error as u8 == 0
                    && Severity::Warning as u8 == 1
                    && Severity::Note as u8 == 2
            )
        };
        match it {
            Severity::Error | Severity::Warning | Severity::Note => it,
        }
    }
}

fn sources() {
    implements!(Sources: Clone, Debug, Default, Auto);
    let _: fn(&mut Sources, &Path, String) -> u32 = Sources::add;
    let _: fn(&Sources, u32) -> Option<&Path> = Sources::path;
    let _: fn(&Sources, u32) -> Option<&str> = Sources::text;
    let _: fn(&Sources, ir::Span) -> Option<&str> = Sources::text_at;
    let _: fn(&Sources, ir::Span) -> Option<Range<usize>> = Sources::range;
    let _: fn(&Sources, u32, Range<usize>) -> Option<ir::Span> = Sources::span;
}

fn target() {
    implements!(Target: Clone, Copy, Debug, PartialEq, Eq, Auto);
    fn variants(it: Target) -> Target {
        match it {
            Target::Exact(a) => Target::Exact(exactly::<ir::Form>(a)),
            Target::Approximate(a) => Target::Approximate(exactly::<ir::Form>(a)),
            Target::Depth(a) => Target::Depth(exactly::<usize>(a)),
            Target::Least => it,
            _ => it,
        }
    }
}

fn witness_step() {
    implements!(WitnessStep: Clone, Debug, PartialEq, Auto);
    fn fields(it: WitnessStep) {
        exactly::<Step>(it.step);
        exactly::<Option<ir::Span>>(it.span);
    }
}

fn load_function() {
    let _: fn(&Path, &[u8], &dyn Loader, &[(String, i64)]) -> Loaded = strandc::load;
}
