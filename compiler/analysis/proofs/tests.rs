//! Forms that follow from the definitions, where only the attacker or many agents can show them.

use crate::analysis::Target;
use crate::analysis::tests::{traces, verdict_within, with_messages};
use crate::base::diagnostic::{Code, Severity};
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

#[track_caller]
fn assert_verdicts(others: &str, cases: &[(&str, &str)]) {
    for (verdict, body) in cases {
        let program = format!("{} {others}", attacked(body));
        assert_eq!(verdict_within(&program, DEFAULT_BUDGET), *verdict, "{body}");
    }
}

/// The messages of the findings with this code.
fn said(code: Code, agents: &str) -> Vec<String> {
    let protocol = with_messages(agents).protocol.unwrap();
    let analysis = protocol.analyse(DEFAULT_BUDGET);
    analysis
        .diagnostics()
        .iter()
        .filter(|it| it.code == code)
        .map(|it| it.message.clone())
        .collect()
}

#[test]
fn a_guard_that_the_attacker_cannot_falsify_does_not_raise_the_form() {
    assert_verdicts(
        "",
        &[
            ("plain", "send a unless received sign(b, sk(A));"),
            ("plain", "fresh x: Nonce; send aenc(x, pk(A)); send a unless received x;"),
            ("system race", "fresh x: Nonce; send sign(x, sk(A)); send a unless received x;"),
            // Only the send itself gives her the message.
            ("plain", "send sign(b, sk(A)) unless received sign(b, sk(A));"),
            (
                "system race",
                "replicated thread { send sign(b, sk(A)) unless received sign(b, sk(A)); }",
            ),
            // No run does the send, so no natural strand has it.
            ("plain", "recv m(_); send b when received sign(a, sk(A));"),
            ("plain", "replicated thread { fresh x: Nonce; send m(x) when sent m(_); }"),
            ("extended first-match", "recv m(_); send a unless received sign(b, sk(A));"),
        ],
    );
}

#[test]
fn a_guard_is_judged_on_each_of_many_paths() {
    let tests = "for i in 1..12 { choice { recv n(i); } or { recv m(i); } }";
    let last = "choice { } or { send sign(b, sk(A)); }";
    let guard = "send a unless received sign(b, sk(A));";
    let thread = |body: String| format!("replicated thread {{ {body} }}");
    assert_verdicts(
        "",
        &[
            ("plain", &thread(format!("{tests} {guard}"))),
            ("system race", &thread(format!("{tests} {last} {guard}"))),
        ],
    );
}

#[test]
fn a_branch_that_the_attacker_cannot_open_is_cut() {
    let program = attacked("choice { on a send c; } or { on sign(b, sk(A)) send d; }");
    assert_eq!(verdict_within(&program, DEFAULT_BUDGET), "plain");
    assert_eq!(traces(&program, Target::Least), ["-a +c"]);
    assert_eq!(
        said(Code::DeadBranch, &program),
        ["this branch is never taken: the attacker cannot make `sign(b, sk(A))`"]
    );
    let stuck = attacked("choice { send c; } or { recv a; recv sign(b, sk(A)); send d; }");
    assert!(said(Code::DeadBranch, &stuck)[0].starts_with("this branch always gets stuck"));
    let tested = attacked(
        "replicated thread { recv ?x; if x is sign(_, sk(A)) { send c; } else { send d; } }",
    );
    assert_eq!(traces(&tested, Target::Least), ["-x +d"]);
}

#[test]
fn branches_need_no_conflict_if_their_peer_has_chosen() {
    let peer = "choice { send sign(a, sk(B)); } or { send sign(b, sk(B)); }";
    let choice = "choice { on sign(a, sk(B)) send c; } or { on sign(b, sk(B)) send d; }";
    let form_of_a = |thread: &str, body: &str| {
        let program = format!("{} agent B {{ {thread} {{ {peer} }} }}", attacked(body));
        let protocol = with_messages(&program).protocol.unwrap();
        protocol.analyse(DEFAULT_BUDGET).agents().next().unwrap().1
    };
    for body in [choice, "recv sign(?x, sk(B)); send m(x);"] {
        assert_eq!(form_of_a("thread", body), Form::Plain, "{body}");
        assert_eq!(form_of_a("replicated thread", body), Form::Extended, "{body}");
        // Each of the two is a strand, whichever a run has, and they share the first send.
        assert_eq!(form_of_a("thread", &format!("send hash(a); {body}")), Form::Extended, "{body}");
    }
}

#[test]
fn a_thread_that_can_take_only_one_value_is_plain() {
    let once = "agent B { fresh y: Nonce; send senc(y, k(A, B)); }";
    let many = "agent B { replicated thread { fresh y: Nonce; send senc(y, k(A, B)); } }";
    for body in
        ["recv senc(?x, k(A, B)); send hash(x);", "send a; recv senc(?x, k(A, B)); send hash(x);"]
    {
        assert_verdicts(once, &[("plain", body)]);
        assert_verdicts(many, &[("extended first-match", body)]);
    }
    assert_verdicts(
        once,
        &[
            // Its own value comes too late for the only copy that there is.
            ("plain", "recv senc(?x, k(A, B)); fresh z: Nonce; send senc(z, k(A, B));"),
            ("extended first-match", "send a; recv m(?x); send hash(x);"),
            ("plain", "send a; recv m(?x);"),
        ],
    );
}

#[test]
fn a_loop_needs_the_system_form_only_if_the_attacker_can_keep_it_going() {
    let signer = "agent B { replicated thread { recv ?y: Nonce; send sign(y, sk(B)); } }";
    let round = "fresh x: Nonce; send x; recv sign(x, sk(B));";
    assert_verdicts(
        signer,
        &[
            ("system loop", "loop { on m(?x) send hash(x) ; }"),
            ("system loop", "loop { recv m(?x: Nonce); send hash(x) unless sent hash(x); }"),
            ("system loop", &format!("loop {{ {round} }}")),
            ("plain", "loop { on sign(a, sk(B)) send c; }"),
            ("plain", &format!("loop {{ {} }}", round.replace("sign(x,", "sign((x, a),"))),
        ],
    );
}

#[test]
fn the_rounds_of_a_replicated_loop_are_copies_unless_a_claim_counts_those() {
    let server = "role Serve() { loop { recv m(?x); send sign(x, sk(A)); } }
        agent A { replicated run Serve(); } attacker Eve;";
    let client = |kind: &str| {
        let claim = format!("claim served: {kind} agree with Serve();");
        format!("{server} agent B {{ replicated thread {{ recv sign(b, sk(A)); {claim} }} }}")
    };
    assert_eq!(verdict_within(&client(""), DEFAULT_BUDGET), "plain");
    assert_eq!(traces(&client(""), Target::Least), ["-m(x) +sign(x, sk(A))"]);
    assert_eq!(verdict_within(&client("injective"), DEFAULT_BUDGET), "system loop?");
}

#[test]
fn a_thread_with_a_double_needs_one_more_send() {
    let thread = "thread { on m(_) send c; }";
    assert_verdicts("", &[("plain", &format!("{thread} replicated {thread}"))]);
    let witness = witness("extended first-match", &attacked(&format!("{thread} {thread}")));
    assert_eq!(witness.matches("A+c").count(), 3);
}

#[test]
fn many_agents_and_infinite_types_are_decided_without_an_attacker() {
    for (verdict, program) in [
        ("plain", "agent P[*] { send m(self) unless received (a, self); }"),
        ("plain", "agent P[*] { send m(self) unless received m(self); }"),
        ("system race", "agent P[*] { send m(self) unless received m(_); }"),
        (
            "plain",
            "agent B { any x: Nonce; send (x, x); } agent A { recv (?x, x); send a unless received (a, x); }",
        ),
    ] {
        let found = verdict_within(program, DEFAULT_BUDGET);
        // `B` picks one of many values, which is not what is asked here.
        assert_eq!(found.replace("extended first-match", "plain"), verdict, "{program}");
    }
}

#[test]
fn a_note_says_why_a_guard_is_idle_and_which_branch_needs_an_attack() {
    assert_eq!(
        said(Code::IdleGuard, &attacked("send a unless received sign(b, sk(A));")),
        ["this guard is always true: the attacker cannot make `sign(b, sk(A))`"]
    );
    let shared = "role R(p: Agent) { send a unless received sign(b, sk(p)); }
        agent A { run R(A); } agent B { run R(Eve); } attacker Eve;";
    assert_eq!(said(Code::IdleGuard, shared), [""; 0]);
    let later = attacked("loop { choice { recv b; } or { break; } } recv a; send c;");
    assert_eq!(said(Code::AttackOnly, &format!("{later} agent B {{ send b; }}")), [""; 0]);
    let host = attacked("replicated thread { choice { on a send c; } or { on b send d; } }");
    assert_eq!(said(Code::AttackOnly, &format!("{host} agent B {{ send a; }}")).len(), 1);
    assert_eq!(said(Code::AttackOnly, &format!("{host} agent B {{ send a; send b; }}")).len(), 0);
}

#[test]
fn a_file_that_expects_a_form_which_was_only_suspected_gets_a_note() {
    for (body, severity) in
        [("send a unless received sign(b, sk(A));", Severity::Note), ("send a;", Severity::Error)]
    {
        let protocol =
            with_messages(&format!("expect system; {}", attacked(body))).protocol.unwrap();
        let analysis = protocol.analyse(DEFAULT_BUDGET);
        let unmet = analysis.diagnostics().iter().find(|it| it.code == Code::UnmetExpect);
        assert_eq!(unmet.unwrap().severity, severity, "{body}");
    }
}

#[test]
fn a_dead_send_stays_if_claims_read_its_label() {
    let program = "protocol p(I, R) {
            role I { recv a as _two from R; claim done: agree; }
            role R { recv b as one from I; send c unless received sign(c, sk(A)); recv sign(d, sk(A));
                choice { send a as _two to I; } or { } }
        }
        agent A { replicated run p.I(self, B); } agent B { replicated run p.R(A, self); } attacker Eve;";
    let protocol = with_messages(program).protocol.unwrap();
    let strands = protocol.analyse(DEFAULT_BUDGET).lower(Target::Least).unwrap();
    assert_eq!(strands.form, Form::Plain);
    assert!(strands.to_json().matches("\"_two\"").count() >= 2);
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
