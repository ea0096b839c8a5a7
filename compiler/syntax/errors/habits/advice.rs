//! How this language says what other languages have a word or a sign for.

pub(super) const CLAIM: &str = "a claim has a name, as in `claim m_secret: secret m;`";
pub(super) const SECRECY: &str = "to say that the attacker never learns `n`, write \
    `claim n_secret: secret n;` in a thread that has it, or for a `private message`, \
    `property n_secret: never Eve sent n;`";
pub(super) const LIVENESS: &str = "there is no liveness and no fairness, here or in the exports; \
    the nearest are `possibly`, for some state, and `finally`, for each state where no thread can \
    move, which does not judge a run that never ends";
pub(super) const TIMEOUT: &str = "there is no clock, but a branch that waits for nothing may be \
    taken at any time: `choice { recv m; } or { send retry; }`";
pub(super) const HISTORY: &str = "only a send can test the history, as in \
    `send v when received u;` or `send v unless received u;`; to wait for a message, write `recv u;`";
pub(super) const ASSIGNMENT: &str = "a variable never changes, and belongs to one thread: name a \
    value with `let x = 0;`, count with `for i in 1..3 { … }`, and keep other state in messages";
pub(super) const SEND: &str = "write `send m;`: there is one network, and no channels";
pub(super) const RECEIVE: &str =
    "write `recv m;`, or `recv ?x;` to bind what arrives: there is one network, and no channels";
pub(super) const FRESH: &str = "make a new value with `fresh n: Nonce;`, and then call it `n`";
pub(super) const TUPLE: &str = "a tuple has parentheses: `(a, b)`";
pub(super) const CHOICE: &str = "write `choice { … } or { … }`; its first step picks a branch";
pub(super) const REPLICATION: &str =
    "for any number of copies, write `replicated thread { … }` in an agent";
pub(super) const PARALLEL: &str = "give each part a `thread { … }` of its own in the agent";
pub(super) const QUANTIFIER: &str = "write `forall x: Msg: …` or `exists x: Msg: …`";
pub(super) const ALGEBRA: &str = "terms have no algebra; `function f(Msg, Msg);` can stand for this \
    operator, but obeys none of its laws, so attacks that need them are missed";
pub(super) const CONSTANT: &str = "write `const N = 3;`";

const PROPERTY: &str = "write `property name: always …;`, or with `never`, `possibly` or `finally`";
const NETWORK: &str = "remove it: there is one network, which `send m;` and `recv m;` use";
const MARK: &str = "write `mark done;` in a thread, with no declaration and no arguments; a \
    property sees it as `A reached done`";

/// The advice for a word that starts a statement elsewhere.
pub(super) fn for_statement(word: &str) -> Option<&'static str> {
    Some(match word {
        "out" | "Out" | "output" | "broadcast" => SEND,
        "in" | "In" | "input" => RECEIVE,
        "new" | "Fr" | "generates" => FRESH,
        "int" | "byte" | "bool" | "bit" | "short" | "set" => ASSIGNMENT,
        "while" | "do" | "repeat" | "forever" | "goto" => {
            "write `loop { … }`, and leave it with `break;` in a branch of a `choice` or an `if`"
        }
        "either" | "select" | "switch" | "case" => CHOICE,
        "match" => "write `if t is p { … }`, or `let p = t;` to stop the thread unless it matches",
        "when" | "unless" | "await" | "wait" => HISTORY,
        "timeout" | "sleep" | "delay" => TIMEOUT,
        "event" => MARK,
        "assert" | "invariant" => {
            "put `mark bad;` where no run should get, and `property safe: never A reached bad;` \
             outside the agent"
        }
        "query" | "lemma" | "secret" => SECRECY,
        "eventually" | "fair" => LIVENESS,
        "skip" | "printf" | "print" => "remove it; a block may be empty: `{ }`",
        "atomic" | "d_step" => {
            "write the statements without it: only a guard and its send are one step, as in \
             `send v unless received u;`"
        }
        "chan" | "channel" => NETWORK,
        _ => return None,
    })
}

/// The advice for a word that starts a declaration elsewhere.
pub(super) fn for_declaration(word: &str) -> Option<&'static str> {
    Some(match word {
        "var" | "int" | "byte" | "bool" | "bit" | "short" | "VARIABLE" | "VARIABLES"
        | "variable" | "variables" | "table" => {
            "agents share no variables, only messages; write `const N = 3;` for a fixed integer, \
             or `let x = 0;` in a thread"
        }
        "CONSTANT" | "CONSTANTS" | "define" => CONSTANT,
        "mtype" | "enum" => "declare each kind of message, as in `message ack, data(Int);`",
        "free" => "write `message m;`, or `private message s;` for what the attacker lacks",
        "chan" | "channel" => NETWORK,
        "fun" | "functions" => {
            "write `function f(Msg, Msg);` for a one-way function, or `message pair(Msg, Msg);` \
             for one that anyone can take apart"
        }
        "builtins" => {
            "remove it: `senc`, `aenc`, `sign` and `hash` are always there; Diffie-Hellman and xor \
             are not"
        }
        "reduc" | "equation" | "equations" => {
            "there are no equations, so attacks that need one are missed; a pattern opens a \
             cipher, as in `recv senc(?x, key);`"
        }
        "proctype" | "active" | "init" | "process" | "principal" | "rule" | "let" => {
            "write the steps in order in an agent, as in `agent A { recv m; send v; }`, or in a \
             `role` that agents `run`"
        }
        "query" => SECRECY,
        "lemma" | "ltl" | "invariant" | "INVARIANT" | "assert" | "THEOREM" | "always" | "never"
        | "possibly" | "finally" => PROPERTY,
        "fair" | "fairness" | "liveness" | "eventually" => LIVENESS,
        "restriction" | "axiom" => {
            "test values in the thread with `let p = t;`, or make the condition a premise with \
             `implies` in each property"
        }
        "event" => MARK,
        "import" | "EXTENDS" | "use" => "write `include \"file.strand\";`",
        "theory" | "MODULE" | "module" => "a file starts with `protocol Name;`",
        _ => return None,
    })
}
