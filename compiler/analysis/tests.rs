//! Forms that follow from the definitions, for programs that random ones are unlikely to resemble.

mod attacks;
mod hand_written;
mod marks;

use super::Target;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::render::render;
use crate::base::source::Loader;
use crate::pipeline::{DEFAULT_BUDGET, Loaded, load};
use std::io;
use std::path::Path;
use strandc_runtime::Interpreter;
use strandc_runtime::ir::{Form, Program};

struct NoFiles;

impl Loader for NoFiles {
    fn load(&self, _: &Path) -> io::Result<Vec<u8>> {
        Err(io::ErrorKind::NotFound.into())
    }
}

fn loaded(name: &str, text: &str) -> Loaded {
    let loaded = load(Path::new(name), text.as_bytes(), &NoFiles, &[]);
    assert!(loaded.protocol.is_some(), "{}", rendered(&loaded.diagnostics, &loaded));
    loaded
}

pub(super) fn with_messages(agents: &str) -> Loaded {
    let header = "protocol P; message a, b, c, d, m(Msg), n(Int);";
    loaded("p.proto", &format!("{header} {agents}"))
}

fn rendered(diagnostics: &[Diagnostic], loaded: &Loaded) -> String {
    diagnostics.iter().map(|it| render(it, &loaded.sources, false)).collect()
}

/// The form, then each cause, with `?` if it is only not ruled out.
pub(super) fn verdict_within(agents: &str, budget: u64) -> String {
    let protocol = with_messages(agents).protocol.unwrap();
    let analysis = protocol.analyse(budget);
    let causes = analysis.diagnostics().iter();
    let causes = causes
        .filter(|it| !matches!(it.code, Code::NeverSent | Code::DeadBranch | Code::MissingKey))
        .filter(|it| !matches!(it.code, Code::IdleGuard | Code::AttackOnly));
    causes.fold(analysis.form().to_string(), |text, cause| {
        let doubt = if cause.message.contains("not ruled out") { "?" } else { "" };
        format!("{text} {}{doubt}", cause.code)
    })
}

#[track_caller]
fn assert_verdict(expected: &str, agents: &str) {
    assert_eq!(verdict_within(agents, DEFAULT_BUDGET), expected);
}

fn lowered(agents: &str, target: Target) -> Result<Program, Vec<Diagnostic>> {
    with_messages(agents).protocol.unwrap().analyse(DEFAULT_BUDGET).lower(target)
}

pub(super) fn traces(agents: &str, target: Target) -> Vec<String> {
    let program = lowered(agents, target).unwrap();
    program.validate().unwrap();
    let strands = program.strands.iter().filter(|it| &*it.agent == "A" && !it.is_listener());
    strands.map(|it| it.trace.iter().map(|e| e.to_string()).collect::<Vec<_>>().join(" ")).collect()
}

/// Each file in `tests/reasons` starts with its form and its codes.
#[test]
fn fixtures_get_their_reasons() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/reasons");
    let mut settings = insta::Settings::clone_current();
    settings.set_snapshot_path(folder.join("snapshots"));
    settings.set_prepend_module_to_snapshot(false);
    settings.set_omit_expression(true);
    let _bound = settings.bind_to_scope();
    for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let file = path.file_name().unwrap().to_str().unwrap();
        let Some(name) = file.strip_suffix(".proto") else { continue };
        let text = std::fs::read_to_string(&path).unwrap();
        let loaded = loaded(file, &text);
        let analysis = loaded.protocol.as_ref().unwrap().analyse(DEFAULT_BUDGET);
        let output = rendered(analysis.diagnostics(), &loaded);
        insta::assert_snapshot!(name, format!("{text}\n{}\n\n{output}", "-".repeat(40)));
        let codes: String =
            analysis.diagnostics().iter().map(|it| format!(" {}", it.code)).collect();
        assert_eq!(text.lines().next().unwrap(), format!("// {}{codes}", analysis.form()));
    }
}

#[test]
fn a_choice_is_plain_if_no_run_can_offer_both_branches() {
    let b = "agent B { choice { on a send c; } or { on b send d; } }";
    let program = format!("agent A {{ choice {{ send a; }} or {{ send b; }} }} {b}");
    let protocol = with_messages(&program).protocol.unwrap();
    let forms: Vec<Form> = protocol.analyse(DEFAULT_BUDGET).agents().map(|it| it.1).collect();
    assert_eq!(forms, [Form::Extended, Form::Plain]);
}

#[test]
fn another_thread_can_make_up_for_a_choice() {
    assert_verdict(
        "plain",
        "agent A { thread { choice { send a; } or { send b; } } replicated thread { send a; }
                   replicated thread { send b; } }",
    );
    assert_verdict(
        "extended choice",
        "agent A { thread { choice { send a; } or { send b; } } thread { send a; } }",
    );
}

#[test]
fn one_delivery_does_not_serve_two_threads() {
    assert_verdict(
        "system shared-state",
        "agent B { send a; }
         agent A { thread { recv a; send b; } thread { recv a; send c when sent b; } }",
    );
}

#[test]
fn a_guard_that_only_picks_a_path_needs_no_system() {
    let program = "agent A { choice { send a; } or { send b; } send c when sent a; }";
    assert_verdict("extended choice", program);
    assert_eq!(traces(program, Target::Least), ["+a +c", "+b"]);
}

#[test]
fn the_guard_of_the_branch_that_goes_on_is_blamed() {
    // After `-b +a` only the second branch was open, so `c` cannot follow.
    let (first, second) =
        ("{ send a unless received b; on b send c; }", "{ send a when received b; }");
    for (left, right) in [(first, second), (second, first)] {
        let agents = format!("agent A {{ send b; }} agent B {{ choice {left} or {right} }}");
        assert_verdict("system race", &agents);
    }
}

#[test]
fn a_reply_cannot_overtake_its_request() {
    assert_verdict("plain", "agent A { send a unless received b; } agent B { on a send b; }");
    assert_verdict(
        "system race",
        "agent A { replicated thread { send a unless received b; } } agent B { on a send b; }",
    );
}

#[test]
fn a_variable_needs_conflict_only_with_two_values_and_a_later_send() {
    let (one, two) = ("agent B { send m(a); }", "agent B { send m(a); send m(b); }");
    assert_verdict("plain", &format!("{one} agent A {{ on m(?x) send hash(x); }}"));
    assert_verdict("plain", &format!("{two} agent A {{ send c; recv m(?x); }}"));
    assert_verdict("extended first-match", &format!("{two} agent A {{ on m(?x) send hash(x); }}"));
    assert_verdict("extended first-match", &format!("{two} agent A {{ on m(_) send c; }}"));
    assert_verdict("plain", &format!("{two} agent A {{ recv m(?x); let a = x; send c; }}"));
    assert_verdict(
        "extended first-match",
        "role R(p: Agent) { send m(p); } agent A { run R(_); } agent B { }",
    );
}

#[test]
fn a_loop_needs_the_system_form_only_if_it_sends_without_bound() {
    assert_verdict("system loop", "agent A { loop { fresh x: Nonce; send x; } }");
    assert_verdict("plain", "agent A { loop { send a; break; } }");
    assert_verdict("plain", "agent A { loop { recv b; send a; } }");
    assert_verdict("plain", "agent A { loop { send a; recv b; } }");
    let once = "agent A { loop { send a unless sent a; } }";
    assert_verdict("plain", once);
    assert_eq!(traces(once, Target::Least), ["+a"]);
    let waits = "agent B { send a; send b; }
                 agent A { loop { choice { recv a; } or { recv b; break; } } send c; }";
    assert_verdict("plain", waits);
    assert_eq!(traces(waits, Target::Least), ["-b +c"]);
}

#[test]
fn a_round_without_events_hides_no_send() {
    for idle in ["", "fresh x: Nonce;", "choice { } or { }"] {
        for (first, second) in [(idle, "send a;"), ("send a;", idle)] {
            let body = format!("choice {{ {first} }} or {{ {second} }}");
            assert_verdict("system loop", &format!("agent A {{ loop {{ {body} }} }}"));
            assert_verdict("system loop", &format!("agent A {{ send b; loop {{ {body} }} }}"));
        }
    }
    let once = "agent A { loop { choice { } or { send a unless sent a; } } }";
    assert_verdict("plain", once);
    assert_eq!(traces(once, Target::Least), ["+a"]);
}

/// With `x` = `a` the guard is false, and both branches are open.
#[test]
fn a_guard_is_kept_if_a_value_that_fails_it_fits_a_path_that_passes() {
    for branches in ["{ let a = x; } or { }", "{ } or { let a = x; }"] {
        for thread in ["thread", "replicated thread"] {
            let program = format!(
                "agent B {{ send m(a); send m(b); }}
                 agent A {{ {thread} {{
                     recv m(?x); choice {branches} send hash(b); send c when sent hash(x);
                 }} }}"
            );
            assert_verdict("system shared-state", &program);
        }
    }
}

/// `k(A, B)` is a `Key` and no `AKey`, so after `-m(k(A, B))` alone the guard is false.
#[test]
fn a_key_variable_is_not_taken_for_one_of_a_pair() {
    let program = |ty: &str, guard: &str| {
        format!(
            "agent B {{ send m(k(A, B)); on c send m(pk(A)); }}
             agent A {{ replicated thread {{ recv m(?x: {ty}); send c {guard}; }} }}
             agent C {{ send m(pk(B)); }}"
        )
    };
    for pattern in ["m(?y: AKey)", "m(inv(_))", "m(?y: SKey)"] {
        assert_verdict("system shared-state", &program("Key", &format!("when received {pattern}")));
        assert_verdict("system race", &program("Key", &format!("unless received {pattern}")));
    }
    assert_verdict("plain", &program("AKey", "when received m(?y: AKey)"));
    assert_verdict("plain", &program("Key", "when received m(?y: Key)"));
}

/// With `?`, two rounds as a strand have exactly the runs. Without, no number of rounds has.
#[test]
fn a_loop_is_proved_to_need_the_system_form_only_if_no_copies_can_do_its_rounds() {
    for (verdict, once, replicated) in [
        ("system loop?", "loop { send a; }", "send a;"),
        ("system loop?", "loop { on b send a; }", "on b send a;"),
        ("plain", "", "loop { send a; }"),
        ("system loop", "loop { send a; }", "on b send a;"),
        ("system loop", "loop { send a; send c; }", "send a;"),
        ("system loop", "loop { choice { send a; } or { send c; } }", "send a;"),
        ("system loop", "", "recv b; loop { send a; }"),
        ("system loop", "", "fresh x: Nonce; loop { send x; }"),
    ] {
        let threads = format!("thread {{ {once} }} replicated thread {{ {replicated} }}");
        assert_verdict(verdict, &format!("agent B {{ send b; }} agent A {{ {threads} }}"));
    }
}

#[test]
fn an_approximate_loop_binds_its_variable_anew_in_each_round() {
    let program = "agent B { send m(a); } agent A { loop { on m(?x) send hash(x); } }";
    let traces = traces(program, Target::Approximate(Form::Extended));
    assert_eq!(traces, ["-m(x) +hash(x) -m(x_2) +hash(x_2)"]);
}

#[test]
fn values_that_grow_for_ever_do_not_hide_a_cause() {
    let counter = "agent B { thread { send n(0); } replicated thread { on n(?i) send n(i + 1); } }";
    assert_verdict("system race", &format!("{counter} agent A {{ send a unless received n(9); }}"));
    let far = format!("{counter} agent A {{ send a unless received n(1000000000); }}");
    assert_eq!(verdict_within(&far, 100_000), "system race?");
}

#[test]
fn without_a_budget_the_higher_form_stays() {
    let program = "agent A { send a unless received b; } agent B { on a send b; }";
    assert_eq!(verdict_within(program, 0), "system race?");
}

#[test]
fn forty_choices_are_checked_and_not_listed() {
    let program = "agent A { for i in 1..40 { choice { send n(i); } or { send n(-i); } } }";
    assert_verdict("extended choice", program);
    let refusal = lowered(program, Target::Least).unwrap_err();
    assert_eq!(refusal[0].code, Code::TooManyStrands);
    assert!(refusal[0].help.as_ref().unwrap().contains("--form system"));
    assert_eq!(lowered(program, Target::Exact(Form::System)).unwrap().automata.len(), 1);
    assert_verdict(
        "extended choice",
        "agent B { send a; send b; }
         agent A { for i in 1..40 { choice { recv a; } or { recv b; } } send c; }",
    );
    let alike = "agent A { for i in 1..40 { choice { send a; } or { send a; } } }";
    assert_verdict("plain", alike);
    assert_eq!(traces(alike, Target::Least).len(), 1);
}

#[test]
fn a_lower_form_is_refused_with_its_witness() {
    let loaded = with_messages("\nagent A { choice { send a; } or { send b; } }");
    let analysis = loaded.protocol.as_ref().unwrap().analyse(DEFAULT_BUDGET);
    let refusal = analysis.lower(Target::Exact(Form::Plain)).unwrap_err();
    insta::assert_snapshot!(rendered(&refusal[..1], &loaded), @"
    error[form-too-low]: the plain form would have runs that the protocol lacks
     = help: use `--form extended`, or add `--approximate` to accept the extra runs
    ");
    assert_eq!(refusal[1].witness.len(), 2);
    assert!(!analysis.lower(Target::Approximate(Form::Plain)).unwrap().exact);
    assert!(analysis.lower(Target::Approximate(Form::Extended)).unwrap().exact);
}

#[test]
fn the_construction_to_a_depth_has_the_states_up_to_that_depth() {
    let nack = include_str!("../../protocols/nack.proto");
    let protocol = loaded("nack.proto", nack).protocol.unwrap();
    let lowered = protocol.analyse(DEFAULT_BUDGET).lower(Target::Depth(3)).unwrap();
    assert_eq!((lowered.form, lowered.exact), (Form::Extended, false));
    let count = |events| Interpreter::new(&lowered).unwrap().states(events, 1000).unwrap().len();
    // The counts of `paper-nack` in tests/cases/expected.json are 1, 3, 8, 20 and 51.
    assert_eq!([0, 1, 2, 3].map(count), [1, 3, 8, 20]);
    assert!(count(4) < 51);
}
