//! Forms that follow from the definitions, where only the attacker or many agents can show them.

use crate::analysis::Target;
use crate::analysis::tests::{verdict_within, with_messages};
use crate::pipeline::DEFAULT_BUDGET;
use strandc_runtime::ir::{Form, Program};
use strandc_runtime::{Interpreter, Step};

/// The one witness of a program, once the form below has allowed all of it and the program all but
/// its last step.
#[track_caller]
fn witness(verdict: &str, agents: &str) -> String {
    assert_eq!(verdict_within(agents, DEFAULT_BUDGET), verdict);
    let protocol = with_messages(agents).protocol.unwrap();
    let analysis = protocol.analyse(DEFAULT_BUDGET);
    let witness = analysis.diagnostics().iter().flat_map(|it| &it.witness);
    let steps: Vec<Step> = witness.map(|it| it.step.clone()).collect();
    let below = if analysis.form() == Form::System { Form::Extended } else { Form::Plain };
    let taken = |it: &Program| Interpreter::new(it).unwrap().replay(&steps).unwrap().taken.len();
    assert_eq!(taken(&analysis.lower(Target::Approximate(below)).unwrap()), steps.len());
    assert_eq!(taken(protocol.program()) + 1, steps.len());
    steps.iter().map(|it| format!("{}{}", it.agent, it.event)).collect::<Vec<_>>().join(" ")
}

fn attacked(body: &str) -> String {
    format!("agent A {{ {body} }} attacker Eve;")
}

#[test]
fn the_attacker_opens_both_branches() {
    let program = attacked("choice { on a send c; } or { on b send d; }");
    assert_eq!(witness("extended choice", &program), "Eve+a A-a A+c Eve+b A-b A+d");
    assert_eq!(verdict_within(&program.replace("attacker Eve;", ""), DEFAULT_BUDGET), "plain");
}

#[test]
fn the_attacker_offers_a_second_value() {
    for pattern in ["m(_)", "m(?x: Nonce)", "sign(?x, sk(Eve))"] {
        witness("extended first-match", &attacked(&format!("on {pattern} send c;")));
    }
}

#[test]
fn both_values_go_to_one_of_many_agents() {
    let program = "agent P[*] { on m(?x: Nonce) send sign(x, sk(self)); } attacker Eve;";
    assert!(!witness("extended first-match", program).contains("P[2]"));
}

#[test]
fn the_attacker_makes_what_falsifies_a_guard() {
    let program =
        attacked("fresh x: Nonce; send aenc(x, pk(Eve)); send a unless received hash(x);");
    assert_eq!(
        witness("system race", &program),
        "A+aenc(x#1, pk(Eve)) Eve-aenc(x#1, pk(Eve)) Eve+hash(x#1) A-hash(x#1) A+a"
    );
}

#[test]
fn the_attacker_withholds_what_a_guard_waits_for() {
    witness("system shared-state", &attacked("recv m(?x); send c when received hash(x);"));
}

/// With one delivery the last send would be impossible too, but in the strands as well.
#[test]
fn a_replay_keeps_the_delivery_of_each_copy() {
    let cache = "replicated thread { recv m(?x: Nonce); send hash(x) unless sent hash(x); }";
    assert_eq!(witness("system race", &attacked(cache)).matches("A-m(").count(), 2);
}

#[test]
fn a_witness_has_as_many_members_as_it_needs() {
    let program = "agent P[*] { send m(self); }
        agent B { replicated thread {
            recv m(?x: Agent); recv m(?y: Agent); recv m(?z: Agent);
            if x is y { } else if y is z { } else if x is z { } else { send b; }
        } }
        agent A { send a unless received b; }";
    assert_eq!(witness("system race", program).matches("]+m(").count(), 3);
}

/// Each is plain, so none has a witness, and finding none is no proof.
#[test]
fn without_a_witness_the_higher_form_stays() {
    for (verdict, body) in [
        ("system race?", "send a unless received sign(b, sk(A));"),
        ("system race?", "fresh x: Nonce; send aenc(x, pk(A)); send a unless received x;"),
        // No run does the send, so no natural strand has it.
        ("system shared-state?", "recv m(_); send b when received sign(a, sk(A));"),
        ("extended choice?", "choice { on a send c; } or { on sign(b, sk(A)) send d; }"),
        // The second thread can do whatever a second copy of the first could.
        (
            "extended first-match?",
            "thread { on m(_) send c; } replicated thread { on m(_) send c; }",
        ),
    ] {
        assert_eq!(verdict_within(&attacked(body), DEFAULT_BUDGET), verdict, "{body}");
    }
    let idle = attacked("recv a; send b when received a;");
    assert_eq!(verdict_within(&idle, DEFAULT_BUDGET), "plain");
}

#[test]
fn a_smaller_budget_loses_the_witness_and_never_the_form() {
    let program = attacked("send a unless received b;");
    let mut verdicts = [0, 100, 1_000, 10_000, 100_000, u64::MAX]
        .map(|budget| verdict_within(&program, budget))
        .to_vec();
    verdicts.dedup();
    assert_eq!(verdicts, ["system race?", "system race"]);
}
