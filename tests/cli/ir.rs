//! The IR that is written, and the IR that is read.

use super::*;
use serde_json::json;

/// A space as one would write it by hand, with only the required fields.
fn by_hand() -> Value {
    json!({
        "format": "strand-ir", "version": 1, "protocol": "Choice", "form": "extended", "exact": true,
        "agents": ["One", "Two", "Three"],
        "strands": [
            {"id": "Two.1", "agent": "Two", "replicated": false, "trace": [{"send": "u"}, {"recv": "v"}]},
            {"id": "Two.2", "agent": "Two", "replicated": false, "trace": [{"send": "x"}, {"recv": "y"}]},
            {"id": "Two.listen", "agent": "Two", "replicated": true, "trace": [{"recv": {"var": "m"}}]}
        ],
        "conflicts": [["Two.1", "Two.2"]]
    })
}

fn system_by_hand() -> Value {
    json!({
        "format": "strand-ir", "version": 1, "protocol": "P", "form": "system", "exact": true,
        "agents": ["A"],
        "automata": [{"id": "A", "agent": "A", "replicated": false, "transitions": [
            {"from": 0, "to": 1, "do": {"send": "u"}, "guard": {"not": {"sent": "u"}}}
        ]}]
    })
}

#[test]
fn all_ir_fits_the_schema() {
    let (mut schemas, mut compiler) = (boon::Schemas::new(), boon::Compiler::new());
    let schema = serde_json::from_str(&read("runtime/strand-ir.schema.json")).unwrap();
    compiler.add_resource("urn:strand-ir", schema).unwrap();
    let schema = compiler.compile("urn:strand-ir", &mut schemas).unwrap();
    for path in programs() {
        for options in ["", "--form system", "--approximate"] {
            let ir = strandc(&format!("compile {path} {options}")).exits(0).json();
            schemas.validate(&ir, schema).unwrap_or_else(|why| panic!("{path} {options}: {why:#}"));
        }
    }
    let mut ir = by_hand();
    assert!(schemas.validate(&ir, schema).is_ok());
    ir["strands"][0]["trace"][0] = json!({"shout": "u"});
    assert!(schemas.validate(&ir, schema).is_err());
}

#[test]
fn the_same_input_gives_the_same_bytes_from_any_folder() {
    for path in programs() {
        let ir = strandc("compile").path(&path).exits(0).out;
        assert_eq!(strandc("compile").path(Path::new(ROOT).join(&path)).exits(0).out, ir, "{path}");
    }
}

#[test]
fn ir_compiles_to_itself() {
    for path in programs() {
        let ir = strandc("compile").path(&path).exits(0).out;
        assert_eq!(strandc("compile -").stdin(&*ir).exits(0).out, ir, "{path}");
    }
}

#[test]
fn exact_ir_rises_to_the_system_form_and_falls_back_to_its_own() {
    for path in programs() {
        let ir = strandc("compile").path(&path).exits(0);
        let raised = strandc("compile - --form system").stdin(&*ir.out).exits(0);
        assert_eq!(raised.json()["form"], "system", "{path}");
        let checked = strandc("check - --json").stdin(raised.out).exits(0).json();
        assert_eq!(checked["form"], ir.json()["form"], "{path}");
    }
}

#[test]
fn strands_that_no_automaton_can_follow_stay_strands() {
    let call = strandc("compile - --form system").stdin(by_hand().to_string());
    call.exits(1).says("`One` has no listener");
}

#[test]
fn ir_written_by_hand_runs() {
    let out = strandc("states - --events 2").stdin(by_hand().to_string()).exits(0).out;
    let mut states: Vec<&str> = out.lines().take_while(|line| !line.is_empty()).collect();
    states.sort_unstable();
    assert_eq!(states, ["Two: +u", "Two: +u -u", "Two: +x", "Two: +x -x", "no events"]);
    strandc("run -").stdin(system_by_hand().to_string()).exits(0);
}

#[test]
fn each_fault_of_ir_is_named() {
    let send = "/strands/0/trace/0/send";
    let deep = (0..250).fold(json!("u"), |term, _| json!({"op": "hash", "args": [term]}));
    let step = "/automata/0/transitions/0";
    let claim = |that| json!({"after": 0, "do": {"claim": {"name": "c", "that": that}}});
    let bind = json!({"recv": {"bind": "x"}});
    let trace = json!([bind, bind, {"send": "u"}]);
    let twice = json!({"id": "Two.1", "agent": "Two", "replicated": false, "per_value": true, "trace": trace});
    let sent = |term| {
        let formula = json!({"did": {"agent": "Two", "event": {"send": term}}});
        json!([{"name": "p", "modality": "never", "formula": formula}])
    };
    let of_spaces = [
        ("/format", json!("other"), "not strand IR"),
        ("/version", json!(2), "version 2"),
        ("/form", json!("flat"), "`flat`"),
        ("/form", json!("plain"), "has no \"conflicts\""),
        ("/form", json!("system"), "not \"strands\""),
        ("/exact", json!("yes"), "expected a boolean"),
        ("/strnds", json!([]), "unknown field `strnds`"),
        ("/agents/0", json!("Two"), "`Two` is listed twice"),
        ("/attacker", json!("Eve"), "`Eve` is not one of"),
        ("/attacker", json!("Two"), "belongs to the attacker"),
        ("/types", json!(["Int"]), "`Int` is built in"),
        ("/strands/0/id", json!("Two.2"), "`Two.2` is listed twice"),
        ("/strands/2/agent", json!("Four"), "`Four`, which is not in"),
        ("/strands/0/agent", json!("One"), "their agents differ"),
        ("/strands/0/variables", json!([{"name": "c", "type": "Hue"}]), "type `Hue`"),
        ("/strands/0/silent", json!([{"after": 0, "do": "skip"}]), "\"silent\" holds only"),
        ("/strands/0/silent", json!([{"after": 9, "do": {"mark": "m"}}]), "must be in order"),
        ("/conflicts/0/1", json!("Two.9"), "`Two.9`, which is not a strand"),
        ("/agents/0", json!(""), "is empty"),
        (send, json!(""), "an empty name"),
        (send, json!(1.5), "expected a term"),
        (send, json!({"op": "hash", "args": [1, 2]}), "`hash` takes 1"),
        (send, json!({"op": "tuple", "args": [1]}), "at least two parts"),
        (send, deep, "levels deep"),
        (
            "/strands/0/silent",
            json!([claim(json!({"secret": 1})), claim(json!("reachable"))]),
            "called `c` differ",
        ),
        ("/strands/0", twice, "`x` tells the copies apart"),
        ("/properties", sent(json!({"var": "x"})), "`x` belongs to no quantifier"),
    ];
    let of_systems = [
        ("/form", json!("plain"), "not \"automata\""),
        (&*format!("{step}/to"), json!(0), "out of order"),
        (&*format!("{step}/do"), json!({"recv": "u"}), "has a guard but is no send"),
        (&*format!("{step}/do/send"), json!({"var": "x"}), "`x` may be used before"),
        (&*format!("{step}/do/send"), json!({"bind": "x"}), "where a value is needed"),
    ];
    for (valid, faults) in [(by_hand(), &of_spaces[..]), (system_by_hand(), &of_systems)] {
        for (pointer, value, words) in faults {
            let (mut ir, (parent, key)) = (valid.clone(), pointer.rsplit_once('/').unwrap());
            match ir.pointer_mut(parent).unwrap() {
                Value::Array(parts) => parts[key.parse::<usize>().unwrap()] = value.clone(),
                object => object[key] = value.clone(),
            }
            strandc("states - --events 1").stdin(ir.to_string()).exits(1).says(words);
        }
    }
    strandc("run -").stdin(&by_hand().to_string()[..40]).exits(1).says("EOF");
}

#[test]
fn a_fresh_label_has_one_type() {
    let source = "protocol P; attacker Eve;
        agent A { choice { fresh x: Nonce; send x; } or { fresh x: Key; send x; } }
        property nonce: possibly A sent ?n: Nonce;
        property key: possibly A sent ?k: Key;";
    let verified = strandc("verify - --json").stdin(source).exits(0).json();
    for (result, event) in items(&verified["results"]).iter().zip(["+x.Nonce#1", "+x.Key#1"]) {
        assert_eq!(result["run"][0]["event"], event);
    }
    for form in ["extended", "system"] {
        let ir = strandc(&format!("compile - --form {form}")).stdin(source).exits(0).out;
        let merged = ir.replace("x.Nonce", "x").replace("x.Key", "x");
        strandc("check -").stdin(merged).exits(1).says("label `x` has two types, Nonce and Key");
    }
}

#[test]
fn a_fresh_value_does_not_pass_for_one_of_the_attackers() {
    for (name, ty) in [("N", "N"), ("N", "Nonce"), ("Nonce", "Nonce")] {
        let source = format!(
            "protocol P; type N; attacker Eve;
             agent A {{ fresh {name}: {ty}; send {name}; expect fails claim c: secret {name}; }}"
        );
        let verified = strandc("verify - --json").stdin(source).exits(0).json();
        assert_eq!(verified["results"][0]["run"][0]["event"], format!("+{name}@A#1"));
    }
}
