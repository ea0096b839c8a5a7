//! A machine in Promela, for SPIN.
//!
//! One process takes every step, so SPIN's limit on processes does not bound the threads. Each
//! property is a named claim, so `pan` is compiled once for all of them.

use super::export::names::inert;
use super::machine::listing::{Check, Counter, Machine, Step};
use super::machine::refuse::refusal;
use crate::base::diagnostic::Diagnostic;
use strandc_runtime::verify::net::{Effect, Logic, Relation};

/// SPIN numbers claims and processes together, in one byte.
const MOST_CLAIMS: usize = 250;
/// SPIN recurses along a list, so longer ones are nested.
const LONGEST_LIST: usize = 200;
/// The bytes of a state that `pan` has room for by default, and those that it needs for itself.
const USUAL_VECTOR: usize = 1024;
const OWN_BYTES: usize = 64;
const WIDTH: usize = 96;

/// The text of the model. Its header calls it `file`.
pub(crate) fn model(machine: &Machine, file: Option<&str>) -> Result<String, Box<Diagnostic>> {
    if machine.checks.len() > MOST_CLAIMS {
        let why = format!("a model for SPIN has room for {MOST_CLAIMS}");
        let refusal = refusal(format!("{} properties", machine.checks.len()), why);
        return Err(refusal.help("pick some with `--property NAME`").into());
    }
    let counters = machine.counters.values().map(|Counter { name, about, top }| {
        format!("{} {name}; {}\n", storage(*top).0, comment(about))
    });
    let mut parts = vec![header(machine, file), counters.collect(), process(machine)];
    parts.extend(machine.checks.iter().map(|check| claim(machine, check)));
    parts.retain(|part| !part.is_empty());
    Ok(parts.join("\n"))
}

fn header(machine: &Machine, file: Option<&str>) -> String {
    let is_plain = |it: char| it.is_ascii_alphanumeric() || "._-".contains(it);
    let file = file.filter(|it| it.chars().all(is_plain) && !it.starts_with('-'));
    let mut lines = machine.about.clone();
    lines.push(String::new());
    lines.push(match file {
        Some(_) => "To check it:".to_owned(),
        None => "To check it, save it as model.pml:".to_owned(),
    });
    let file = file.unwrap_or("model.pml");
    let bytes = OWN_BYTES + machine.counters.values().map(|it| storage(it.top).1).sum::<usize>();
    let vector = if bytes > USUAL_VECTOR { format!(" -DVECTORSZ={bytes}") } else { String::new() };
    lines.push(format!("  spin -a {file}"));
    lines.push(format!("  cc -O2 -DSAFETY -DNOREDUCE{vector} -o pan pan.c"));
    let pan = "  ./pan -n -b -m1000000";
    lines.extend(machine.checks.is_empty().then(|| pan.to_owned()));
    lines.extend(
        machine.checks.iter().map(|it| format!("{pan} -N {}  # {}", it.name, it.reading())),
    );
    lines.push(String::new());
    lines.push(format!(
        "\"assertion violated\" is a violation, and `spin -t {file}` shows its run."
    ));
    lines.push(
        "\"depth limit reached\" is none: raise -m. Nor does a search that runs out of".into(),
    );
    lines.push("memory prove anything, although it ends with \"errors: 0\".".into());
    let lines = lines.iter().map(|line| format!(" * {}", inert(line)).trim_end().to_owned() + "\n");
    format!("/*\n{} */\n", String::from_iter(lines))
}

/// The type of a counter, and at most how many bytes it takes with its padding.
fn storage(top: u32) -> (&'static str, usize) {
    match top {
        0..=1 => ("bit", 1),
        2..=255 => ("byte", 1),
        _ => ("int", 4),
    }
}

fn process(machine: &Machine) -> String {
    let mut options = Vec::new();
    for group in &machine.groups {
        for (index, step) in group.steps.iter().enumerate() {
            let title = (index == 0).then(|| format!("\n    {}\n", comment(&group.about)));
            options.push(title.unwrap_or_default() + &option(machine, step));
        }
    }
    while options.len() > LONGEST_LIST {
        let nested = |some: &[String]| format!("    :: if\n{}    fi\n", some.concat());
        options = options.chunks(LONGEST_LIST).map(nested).collect();
    }
    if options.is_empty() {
        options.push("    :: false\n".to_owned());
    }
    format!("active proctype protocol() {{\nend:\n    do\n{}    od\n}}\n", options.concat())
}

fn option(machine: &Machine, step: &Step) -> String {
    let effects = step.effects.iter().map(|&effect| {
        let Counter { name, top, .. } = &machine.counters[&effect.field()];
        match effect {
            Effect::Raise(_) if *top == 1 => format!("{name} = 1"),
            Effect::Raise(_) => format!("{name} = ({name} < {top} -> {name} + 1 : {top})"),
            Effect::Lower(_) => format!("{name}--"),
            Effect::Set(_, value) => format!("{name} = {value}"),
        }
    });
    // SPIN copies the string into C, as a format.
    let is_safe = |it: char| it.is_alphanumeric() || " _()[],#-".contains(it);
    let said = step.deed.chars().take(WIDTH).map(|it| if is_safe(it) { it } else { '_' });
    let body =
        format!("{} -> {}", condition(machine, &step.guard), Vec::from_iter(effects).join("; "));
    format!(
        "    :: d_step {{ {}\n{};\n        printf(\"{}\\n\")\n    }}\n",
        comment(&step.about()),
        wrapped(&body),
        String::from_iter(said)
    )
}

fn claim(machine: &Machine, check: &Check) -> String {
    let invariant = wrapped(&condition(machine, &check.invariant));
    let (about, name) = (comment(&check.about), &check.name);
    format!("{about}\nnever {name} {{\n    do\n    :: assert(\n{invariant})\n    od\n}}\n")
}

fn condition(machine: &Machine, logic: &Logic) -> String {
    let (parts, operator) = match logic {
        Logic::Test(test) => {
            let relation = match test.relation {
                Relation::AtLeast => ">=",
                Relation::Below => "<",
                Relation::Is => "==",
                Relation::IsNot => "!=",
            };
            return format!("{} {relation} {}", machine.counters[&test.field].name, test.value);
        }
        Logic::All(parts) => (parts, " && "),
        Logic::Any(parts) => (parts, " || "),
    };
    if let Some(truth) = logic.truth() {
        return truth.to_string();
    }
    let operand = |part: &Logic| match part {
        Logic::Test(_) => condition(machine, part),
        _ => format!("({})", condition(machine, part)),
    };
    let mut operands: Vec<_> = parts.iter().map(operand).collect();
    while operands.len() > LONGEST_LIST {
        operands =
            operands.chunks(LONGEST_LIST).map(|it| format!("({})", it.join(operator))).collect();
    }
    operands.join(operator)
}

/// Breaks lines only after an operator or a `;`, since elsewhere SPIN takes a line end for a `;`.
fn wrapped(code: &str) -> String {
    let mut lines = vec![String::new()];
    for piece in code.split_inclusive(' ') {
        let can_break = |line: &str| ["&& ", "|| ", "; "].iter().any(|it| line.ends_with(it));
        match lines.last_mut() {
            Some(line) if line.len() < WIDTH * 2 / 3 || !can_break(line) => line.push_str(piece),
            _ => lines.push(piece.to_owned()),
        }
    }
    Vec::from_iter(lines.iter().map(|line| format!("        {}", line.trim_end()))).join("\n")
}

fn comment(text: &str) -> String {
    format!("/* {} */", inert(text))
}
