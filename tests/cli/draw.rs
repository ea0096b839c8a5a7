//! What `draw` shows. `tests/random/pictures.rs` checks where it puts it.

use super::*;
use std::collections::{BTreeSet, HashMap};

/// IR in which every name is hostile to some format.
const HOSTILE: &str = r#"{
    "format": "strand-ir", "version": 1, "protocol": "</title><script>", "form": "plain",
    "exact": true, "agents": ["\"]; end --> `x` \\"],
    "strands": [{"id": "%%{init}%% &amp;", "agent": "\"]; end --> `x` \\", "replicated": false,
                 "trace": [{"send": "<b>\\N#1;"}, {"recv": "<b>\\N#1;"}]}]
}"#;

fn texts(svg: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(svg).unwrap();
    let nodes = document.descendants().filter(|node| node.has_tag_name("text"));
    nodes.map(|node| node.text().unwrap().to_owned()).collect()
}

/// The edges of a dot file that have `attribute`, each as the labels of its ends.
fn edges(dot: &str, attribute: &str) -> BTreeSet<String> {
    let lines = || dot.lines().map(str::trim);
    let nodes = lines().filter_map(|line| line.split_once(" [label="));
    let labels: HashMap<_, _> =
        nodes.map(|(id, rest)| (id, rest.split(['\\', ',']).next())).collect();
    let label = |id: &str| labels[id].unwrap().trim_matches('"');
    let edges = lines().filter(|line| line.contains(attribute));
    let ends = edges.filter_map(|line| line.split(" [").next()?.split_once(" -> "));
    ends.map(|(from, to)| format!("{} {}", label(from), label(to))).collect()
}

fn set(items: &[&str]) -> BTreeSet<String> {
    items.iter().map(|&it| it.to_owned()).collect()
}

#[test]
fn the_papers_first_system_has_its_edges_and_its_conflict() {
    let dot = strandc("draw protocols/choice.proto --emit dot").exits(0).out;
    assert_eq!(edges(&dot, "black:invis"), set(&["−u +v", "+u −v", "+x −y", "−x +y"]));
    assert_eq!(edges(&dot, "minlen"), set(&["+u −u", "+v −v", "+x −x", "+y −y"]));
    assert_eq!(edges(&dot, "dashed"), set(&["conflict Two.1", "conflict Two.2"]));
    let flat = strandc("draw protocols/choice.proto --emit dot --approximate").exits(0).out;
    assert!(edges(&flat, "dashed").is_empty() && flat.contains("plain, not exact"));
}

#[test]
fn each_agent_is_drawn_in_its_own_form() {
    let shown = texts(&strandc("draw protocols/nack.proto").exits(0).out);
    for text in ["One: plain", "One.1", "Two.t1: system", "+nack", "unless received u"] {
        assert!(shown.iter().any(|it| it == text), "{text} in {shown:?}");
    }
    let forty = strandc("draw benches/forty-choices.proto --emit dot").exits(0).out;
    assert!(forty.contains("doublecircle"));
}

#[test]
fn a_loop_has_an_end_just_if_it_can_be_left() {
    for (other, ends) in [("break;", 1), ("send 2;", 0)] {
        let text =
            format!("protocol P; agent A {{ loop {{ choice {{ send 1; }} or {{ {other} }} }} }}");
        let dot = strandc("draw - --emit dot").stdin(text).exits(0).out;
        assert_eq!(dot.matches("doublecircle").count(), ends, "{dot}");
    }
}

#[test]
fn the_key_gives_back_an_abbreviated_term() {
    let term = "senc(hash((alpha, beta, gamma, hash((alpha, beta, gamma, alpha, beta, gamma, \
                alpha, beta, gamma, alpha)))), k(A, A))";
    let source = format!("protocol P; message alpha, beta, gamma; agent A {{ send {term}; }}");
    let dot = strandc("draw - --emit dot").stdin(source).exits(0).out;
    let lines: Vec<&str> = dot.split('"').flat_map(|it| it.split(r"\l")).collect();
    let label = lines.iter().find_map(|it| it.strip_prefix('+')).unwrap();
    assert!(label.chars().count() < 40, "{label}");
    let key = lines.iter().rev().filter_map(|it| it.split_once(" = "));
    assert_eq!(key.fold(label.to_owned(), |text, (name, it)| text.replace(name, it)), term);
}

/// The lines of all labels in a dot file, and of the key under the picture, as one text.
fn prose(dot: &str) -> String {
    dot.replace(r"\l", " ").replace(r#"\""#, "\"")
}

#[test]
fn constants_and_the_names_of_wildcards_are_not_shown() {
    let text = strandc("compile tests/pictures/false-guard.proto --form system --emit text");
    let text = text.exits(0).out;
    assert!(text.ends_with("0 -> 1  send go\n    1 -> 2  send m(1) unless sent m(_)\n"), "{text}");
    assert!(!text.contains("variables"), "{text}");

    let (no, yes) = ("(exists i in 2..1: sent m(i))", "(forall i in 2..1: sent m(i))");
    let source = format!(
        "protocol P; message m(Int), a, b, c, d;
         agent A {{
             send m(2); send (1, a); send a when sent b or {no}; send b unless {yes} and received m(_);
             send c when sent a and {no}; send d when {no} implies sent a;
         }}
         agent B {{ recv m(_); recv (?_7, _); send _7; recv ?x; if x is (_, a) {{ send m(1); }} }}
         property p: never B sent (_, m(_));"
    );
    for command in ["compile - --emit text", "draw - --emit dot"] {
        for form in ["--form system", "--form plain --approximate", ""] {
            let shown = prose(&strandc(&format!("{command} {form}")).stdin(&*source).exits(0).out);
            let mut words = shown.split(|c: char| !c.is_alphanumeric() && c != '_');
            let is_noise = |it: &&str| it.starts_with('_') && !["_", "_7"].contains(it);
            assert_eq!(words.find(is_noise), None, "{shown}");
            let kept = ["m(_)", "_7, _)", "is (_, a)"];
            assert!(
                kept.iter().all(|it| shown.contains(it)) && !shown.contains("false"),
                "{shown}"
            );
            if form == "--form system" {
                let guards = ["a when sent b", "b unless received m(_)", "never allowed"];
                assert!(guards.iter().all(|it| shown.contains(it)), "{shown}");
                assert!(!shown.contains("d when") && !shown.contains("or sent"), "{shown}");
            }
        }
    }
}

#[test]
fn a_long_sentence_keeps_its_words() {
    let file = "tests/pictures/draw-claim.proto";
    let attack = strandc(&format!("verify {file} --json")).exits(1).out;
    let chart = strandc(&format!("draw {file} --replay - --emit dot")).stdin(attack).exits(0).out;
    assert!(prose(&chart).contains(r#"[label="claims agreement with S(A) on kdf(t"#), "{chart}");
    let strands = prose(&strandc(&format!("draw {file} --emit dot")).exits(0).out);
    assert!(strands.contains(r#"[label="claim k: agree with S(A) on key"#), "{strands}");

    let names = Vec::from_iter((0..40).map(|it| format!("value{it}"))).join(", ");
    let source = format!(
        "protocol P; message {names};
         protocol G(I, R) {{ role I {{ claim c: commit R on {names}; send 1; }} role R {{ }} }}
         agent A {{ run G.I(self, self); }}"
    );
    let list = prose(&strandc("draw - --emit dot").stdin(source).exits(0).out);
    assert!(list.contains(r#"[label="claim G.I.c trusting A, A: commit R on value0, "#), "{list}");
    assert!(list.contains(", t₁ \"") && list.contains(" t₁ = value"), "{list}");
}

/// Mermaid 11 reads the drawing of 500 sends, and refuses that of 501.
#[test]
fn a_drawing_that_mermaid_refuses_gets_a_warning() {
    let draw = |format: &str, sends: usize, tag: &str| {
        let source = format!("protocol P; agent A {{ for i in 1..{sends} {{ send {tag}; }} }}");
        strandc(&format!("draw - --emit {format}")).stdin(source).exits(0)
    };
    assert_eq!(draw("mermaid", 500, "i").err, "");
    draw("mermaid", 501, "i").says("has 501 edges, and Mermaid may refuse more than 500");
    assert_eq!(draw("dot", 501, "i").err, "");
    let long = draw("mermaid", 400, &format!("\"{}\"", "*".repeat(30))).says("`maxTextSize`");
    assert!(long.out.len() > 50_000 && !long.err.contains("edges"));

    let mixed = "draw protocols/two-phase-commit.proto --const N=4 --emit mermaid";
    let workers = "agent W[i in 1..100] { choice { send a(i); } or { send a(0); recv a(i); } \
                   send b; } agent R { recv a(1); } agent L { loop { send 0; } }";
    assert_eq!(strandc(mixed).exits(0).err, "");
    let source = format!("protocol P; message a(Int), b; {workers}");
    let drawn = strandc("draw - --emit mermaid").stdin(source).exits(0);
    let links: usize =
        [" --- ", " ==> ", " -->", " -.- "].map(|it| drawn.out.matches(it).count()).iter().sum();
    drawn.says(&format!("has {links} edges"));
}

#[test]
fn only_the_impossible_step_is_picked_out() {
    let steps = |options: &str| {
        let svg = strandc(&format!("draw protocols/choice.proto {options}")).exits(0).out;
        texts(&svg).into_iter().filter(|it| it.contains(". +")).collect::<Vec<_>>()
    };
    assert_eq!(steps("--witness"), ["1. +u  line 13", "2. +x  impossible"]);
    assert_eq!(steps("--witness --approximate"), ["1. +u  line 13", "2. +x  line 16"]);

    let run = strandc("run protocols/choice.proto --seed 1 --json").exits(0).out;
    let chart =
        strandc("draw protocols/choice.proto --replay - --emit mermaid").stdin(run).exits(0);
    assert!(chart.out.contains("c1->>c0: 2#46; −u") && !chart.out.contains("impossible"));
}

#[test]
fn names_stay_text() {
    let draw =
        |format: &str| strandc(&format!("draw - --emit {format}")).stdin(HOSTILE).exits(0).out;
    let shown = texts(&draw("svg"));
    for text in ["</title><script>: plain", "%%{init}%% &amp;", "+<b>\\N#1;"] {
        assert!(shown.iter().any(|it| it == text), "{text} in {shown:?}");
    }
    assert!(draw("dot").contains(r#"label="\"]; end --> `x` \\: plain\l""#));
    let mermaid = draw("mermaid");
    assert!(["<b>", "%%", "`", "\"];"].iter().all(|it| !mermaid.contains(it)), "{mermaid}");
}

#[test]
#[ignore = "needs Graphviz"]
fn graphviz_shows_the_same_labels() {
    let sources = programs().into_iter().map(read).filter(|text| !text.contains("\ninclude "));
    let sources = sources.chain([HOSTILE.to_owned()]);
    for source in sources {
        let draw = |format| strandc(format).stdin(source.clone()).exits(0).out;
        let mut command = Command::new("dot");
        command.arg("-Tsvg").stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let svg = Call { command, stdin: draw("draw - --emit dot").into() }.exits(0).out;
        let theirs = texts(&svg[svg.find("<svg").unwrap()..]).join(" ");
        for text in texts(&draw("draw -")) {
            assert!(theirs.contains(&text), "{text} in {theirs}");
        }
    }
}

#[test]
fn what_cannot_be_drawn_is_refused() {
    let commit = "draw protocols/two-phase-commit.proto";
    strandc(&format!("{commit} --agent Manger")).exits(2).says("did you mean `Manager`?");
    strandc(&format!("{commit} -o picture.png")).exits(2).says("does not write PNG");
    strandc("draw protocols/needham-schroeder.proto --witness").exits(1).says("no witness");
    strandc("draw protocols/choice.proto --witness=2").exits(1).says("only 1 cause");
    let large = format!("{commit} --form system --const N=1000");
    strandc(&large).exits(3).says("`--agent`");
    let part = texts(&strandc(&format!("{large} --agent Worker[7]")).exits(0).out);
    assert_eq!(
        part.iter().filter(|it| it.contains("prepared")).collect::<Vec<_>>(),
        ["+prepared(7)"]
    );
}

/// To renew a picture, run its command.
#[test]
fn the_manual_has_the_present_pictures() {
    let page = read("docs/pictures.md");
    let readme = "strandc draw protocols/choice.proto -o docs/pictures/choice.svg";
    for line in fences(&page, "sh").into_iter().chain([readme]) {
        let (pipe, file) = line.trim().split_once(" -o ").unwrap();
        let commands = pipe.split('|').map(|it| it.trim().strip_prefix("strandc ").unwrap());
        let out = commands.fold(String::new(), |input, it| strandc(it).stdin(input).exits(0).out);
        assert_eq!(out, read(file), "{line}");
    }
}
