//! The stable codes of diagnostics. Each has a page in `compiler/explain/`.

use std::fmt;

macro_rules! codes {
    ($($variant:ident = $name:literal,)*) => {
        /// The stable name of a kind of finding.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Code {
            $(#[doc = concat!("`", $name, "`")] $variant,)*
        }

        impl Code {
            /// Every code.
            pub const ALL: &[Code] = &[$(Code::$variant,)*];

            /// The code as users see it.
            pub fn name(self) -> &'static str {
                match self {
                    $(Code::$variant => $name,)*
                }
            }

            /// The idea behind the code, an example and the fix, in Markdown.
            pub fn explanation(self) -> &'static str {
                match self {
                    $(Code::$variant => include_str!(concat!("../../explain/", $name, ".md")),)*
                }
            }
        }
    };
}

codes! {
    // Syntax and names
    Syntax = "syntax",
    Unreadable = "unreadable",
    Encoding = "encoding",
    Protobuf = "protobuf",
    Header = "header",
    Include = "include",
    IncludeCycle = "include-cycle",
    UnknownName = "unknown-name",
    Duplicate = "duplicate",
    Arity = "arity",
    Type = "type",
    PartlyBound = "partly-bound",
    Pattern = "pattern",
    Misplaced = "misplaced",
    BreakOutsideLoop = "break-outside-loop",
    NotConstant = "not-constant",
    ConstCycle = "const-cycle",
    Arithmetic = "arithmetic",
    OutOfRange = "out-of-range",
    Agreement = "agreement",
    Limit = "limit",
    Unused = "unused",
    Unreachable = "unreachable",

    // Behaviour
    Choice = "choice",
    FirstMatch = "first-match",
    Race = "race",
    SharedState = "shared-state",
    Loop = "loop",
    LooseMark = "loose-mark",
    NeverSent = "never-sent",
    DeadBranch = "dead-branch",
    MissingKey = "missing-key",
    UnmetExpect = "unmet-expect",
    Vacuous = "vacuous",

    // IR
    InvalidIr = "invalid-ir",
    FormTooLow = "form-too-low",
    TooManyStrands = "too-many-strands",
    NotExportable = "not-exportable",
    NotImported = "not-imported",

    // Verdicts, and others. A new code goes last, since programs may rely on the numbers of the others.
    NoAlgebra = "no-algebra",
    NoHonestRun = "no-honest-run",
    KnowsCipher = "knows-cipher",
    EndlessRun = "endless-run",
    Undelivered = "undelivered",
    Unexpected = "unexpected",
    Bounded = "bounded",
    Undecided = "undecided",
    SavedRun = "saved-run",
    IdleGuard = "idle-guard",
    AttackOnly = "attack-only",
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl Code {
    /// A few words from the title of its page, which is `# code: summary`.
    pub(crate) fn summary(self) -> &'static str {
        let title = self.explanation().lines().next().unwrap_or_default();
        title.split_once(": ").map_or("", |(_, summary)| summary)
    }
}
