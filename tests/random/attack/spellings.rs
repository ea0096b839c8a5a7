//! One protocol has one verdict for each claim and property, however it is spelled: as other source
//! text, or as IR of any exact form.

use super::answers::{Answer, Answers, verify};
use super::case::{Case, examine};
use super::facts::may_be_unconfirmed;
use super::program::Statement;
use super::spell::{COPY, Rewriting, Speller, respell};
use crate::binary::strandc;
use crate::print::join;

const UNTYPED: &str = "--untyped";

const JOINED: &[Rewriting] =
    &[Speller::name_terms, Speller::match_after_receiving, Speller::join_lets];

/// A name, how the source is rewritten, and the options with which it is then compiled, if it is.
type Spelling = (&'static str, &'static [Rewriting], Option<&'static [&'static str]>);

const SPELLINGS: [Spelling; 12] = [
    ("patterns after their receives", &[Speller::match_after_receiving], None),
    ("split lets", &[Speller::match_after_receiving, Speller::split_lets], None),
    ("named terms", &[Speller::name_terms], None),
    ("joined lets", JOINED, None),
    ("sends after branches", &[Speller::send_after_branches], None),
    ("wrapped events", &[Speller::wrap_events], None),
    ("inlined branches", &[Speller::inline_branches], None),
    ("inlined sends", &[Speller::send_after_branches, Speller::inline_branches], None),
    ("system IR", &[], Some(&["--form", "system"])),
    ("lowest IR", &[], Some(&[])),
    ("lowest IR of joined lets", JOINED, Some(&[])),
    ("lowest IR of sends after branches", &[Speller::send_after_branches], Some(&[])),
];

/// The largest share of programs, in percent, in which some spelling leaves a verdict open.
const OPEN: u64 = 25;

#[test]
fn every_spelling_has_the_same_verdicts() {
    let sample = examine(25, |case, answers| compare(case, answers, &[]));
    for (spelling, ..) in SPELLINGS {
        sample.expect(&format!("{spelling}: both prove it"), 4);
        sample.expect(&format!("{spelling}: both find a run"), 4);
    }
    sample.expect("joined lets: both prove it", 70);
    sample.tolerate("left open", OPEN);
}

#[test]
fn every_spelling_has_the_same_type_flaws() {
    let sample = examine(20, |case, typed| {
        let answers = verify("-", &case.source, case.runs, &["--threads", "1", UNTYPED]);
        let answers = answers.unwrap_or_else(|why| panic!("{why}\n{}", case.source));
        compare(case, &answers, &[UNTYPED]);
        // Without types a pattern takes more, so there are only more runs, unless it has an `else`.
        let is_test = |it: &Statement| matches!(it, Statement::If { .. }) && !it.binds().is_empty();
        if !case.protocol.statements().any(is_test) {
            for (name, one) in typed.iter().filter(|it| it.1.run.is_some()) {
                if answers[name].denies_a_run() {
                    let details = format!("with types: {one}\nwithout: {}", answers[name]);
                    case.fault(name, "a run is lost without types", details);
                }
                case.label("a typed run is looked for");
            }
        }
    });
    sample.expect("a typed run is looked for", 50);
    sample.expect("joined lets: both prove it", 50);
}

/// `answers` are those for the protocol as it was generated, with the same `options`.
fn compare(case: &mut Case, answers: &Answers, options: &[&str]) {
    for (spelling, rewritings, form) in SPELLINGS {
        let source = respell(case.protocol, rewritings).to_string();
        let others = match form {
            None if source == case.source => continue,
            None => Ok((source.clone(), false)),
            // `--untyped` is for source text, since IR lacks what types rule out.
            Some(_) if options.contains(&UNTYPED) => continue,
            Some(form) => compile(&source, form),
        };
        // A lowest form that is the system form is one that has been judged already.
        if form == Some(&[]) && others.as_ref().is_ok_and(|it| it.0.contains("\"automata\"")) {
            continue;
        }
        let others = others.and_then(|(text, is_loose)| {
            let answers = verify("-", &text, case.runs, &[&["--threads", "1"], options].concat())?;
            Ok(Spelled { spelling, source: &source, answers, is_loose, options })
        });
        match others {
            Ok(others) => judge(case, answers, &others),
            Err(why) => case.fault("", "it is refused", format!("{why}\n{spelling}:\n{source}")),
        }
    }
}

/// The IR, and whether the compiler warns that it may pass a mark or claim where the source cannot.
fn compile(source: &str, form: &[&str]) -> Result<(String, bool), String> {
    // The analysis has tests of its own, and gives the higher form when its budget is spent.
    let output = strandc(&[&["compile", "-", "--budget", "20000"], form].concat(), source);
    let [ir, messages] = [&output.stdout, &output.stderr].map(|it| String::from_utf8_lossy(it));
    match output.status.success() {
        true => Ok((ir.into(), messages.contains("[loose-mark]"))),
        false => Err(messages.into()),
    }
}

/// What `verify` says of another spelling.
struct Spelled<'t> {
    spelling: &'static str,
    /// The text that was verified, or compiled to what was.
    source: &'t str,
    options: &'t [&'t str],
    answers: Answers,
    is_loose: bool,
}

fn judge(case: &mut Case, answers: &Answers, others: &Spelled) {
    let Spelled { spelling, source, options, is_loose, .. } = *others;
    // Without types, a variable that is assumed about may hold a tuple. The manual allows `unknown`.
    let assumes_of_any_message = options.contains(&UNTYPED)
        && case.protocol.statements().any(|it| matches!(it, Statement::Assume(..)));
    for (name, one) in answers {
        // A claim in a branch that is folded away, or on a path that no run takes, has no copy.
        let copies = others.answers.iter().filter(|it| it.0.split(COPY).next() == Some(name));
        let copies: Vec<_> = copies.map(|it| it.1).collect();
        let is_claim = case.protocol.claims().any(|claim| *claim.name == **name);
        let has_run = copies.iter().any(|it| it.run.is_some());
        let has_excuse =
            (is_claim && assumes_of_any_message) || may_be_unconfirmed(case.protocol, name);
        let is_excused = |it: &Answer| it.has_hit_a_limit() || (it.is_unconfirmed() && has_excuse);
        let mut all = copies.iter().copied().chain([one]);
        let outcome = if one.run.is_some() && has_run {
            Ok("both find a run")
        } else if is_loose && (has_run || !is_claim) {
            // Loose strands have more runs, and a property may also read the absence of a mark.
            Ok("loose")
        } else if (one.is_proof() && has_run)
            || (one.run.is_some() && copies.iter().all(|it| it.is_proof()))
        {
            Err("a proof beside a run")
        } else if all.clone().any(is_excused) {
            case.label("left open");
            continue;
        } else if !all.clone().all(|it| it.run.is_some() || it.denies_a_run()) {
            Err("no verdict")
        } else if one.run.is_some() || has_run {
            Err("a run is missed")
        } else if all.all(Answer::is_proof) {
            Ok("both prove it")
        } else {
            // Which spellings have a proof for every bound is not promised.
            Ok("neither finds a run")
        };
        match outcome {
            Ok(outcome) => case.label(format!("{spelling}: {outcome}")),
            Err(kind) => {
                let theirs = join(copies, "\n");
                case.fault(name, kind, format!("at first: {one}\n{spelling}: {theirs}\n{source}"));
            }
        }
    }
}
