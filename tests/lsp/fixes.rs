//! Each quick fix, once applied, removes its diagnostic.

use super::*;

/// Applies the fix whose title starts so, and gives the new text and the codes that are left.
fn fix(text: &str, title: &str) -> (String, Vec<String>) {
    let mut client = Client::start(&[]);
    let before = client.check(text);
    let actions = client.about(MAIN, "codeAction");
    let action = list(&actions).iter().find(|it| it["title"].as_str().unwrap().starts_with(title));
    let action = action.unwrap_or_else(|| panic!("{actions:#}"));
    assert!(list(&action["diagnostics"]).iter().all(|it| before.contains(it)));
    let fixed = client.edited(MAIN, &action["edit"]);
    let left = client.check(&fixed).into_iter().filter(|it| it["severity"] != 4);
    (fixed, left.map(|it| it["code"].as_str().unwrap().to_owned()).collect())
}

#[track_caller]
fn fixes(text: &str, title: &str, old: &str, new: &str) {
    assert_eq!(fix(text, title), (text.replacen(old, new, 1), Vec::new()));
}

#[test]
fn an_unknown_message_is_declared_after_the_others() {
    let text = "protocol P;\r\nmessage a; // first\r\nagent A { send a; send vote(1, a); }\r\n";
    fixes(text, "Declare `message vote(Msg, Msg);`", "first", "first\r\nmessage vote(Msg, Msg);");
}

#[test]
fn a_declaration_has_the_type_that_its_use_needs() {
    for (statement, declaration) in [
        ("send hello", "message hello;"),
        ("send aenc(1, hello)", "message hello: Key;"),
        ("send 1 + Size", "const Size = 1;"),
        ("fresh c: Colour; send c", "type Colour;"),
    ] {
        let text = format!("protocol P; agent A {{ {statement}; }}");
        fixes(&text, &format!("Declare `{declaration}`"), "P;", &format!("P;\n{declaration}"));
    }
    fixes("protocol P; agent A { send pk(Server); }", "Declare", "}", "}\nagent Server { }");
}

#[test]
fn the_suggested_name_is_taken() {
    fixes("protocol P; message 𝔸commit; agent A { send 𝔸comit; }", "Change", "𝔸comit", "𝔸commit");
    fixes(
        "protocol P; role Client { send 1; } agent A { run Clint; }",
        "Change",
        "Clint",
        "Client",
    );
    fixes("protocol P; agent A { fresh n: nonce; send n; }", "Change", "nonce", "Nonce");
    fixes("protocol P; agent A { sned 1; }", "Change to `send`", "sned", "send");
}

#[test]
fn small_slips_are_mended() {
    fixes("protocol P; agent A { send 1\n send 2; }", "Add `;`", "1", "1;");
    fixes("protocol P; agent A { send 1; recv value; }", "Bind any value", "value", "?value");
    fixes("protocol P; message spare;", "Call it `_spare`", "spare", "_spare");
}

#[test]
fn the_first_fix_in_a_pattern_binds_the_name_and_none_makes_a_duplicate() {
    let titles = |agents: &str| {
        let mut client = Client::start(&[]);
        client.check(&format!("protocol P; {agents}"));
        let actions = client.about(MAIN, "codeAction");
        Vec::from_iter(strings(list(&actions), "title").into_iter().map(str::to_owned))
    };
    assert_eq!(titles("agent B { recv n; }"), ["Bind any value as `?n`", "Declare `message n;`"]);
    let maker = "agent A { fresh nb: Nonce; send nb; }";
    assert_eq!(titles(&format!("agent B {{ recv nb; }} {maker}")), ["Bind any value as `?nb`"]);
    let alike = "agent A { fresh key1: Key; } agent B { fresh key2: Key; recv key1; }";
    assert_eq!(titles(alike), ["Bind any value as `?key1`", "Change to `key2`"]);
    assert_eq!(titles(&format!("{maker} agent Bob {{ send nb; }}")), [""; 0]);
}

#[test]
fn expect_is_added_or_corrected() {
    fixes(CHOICE, "Add `expect extended;`", "P;", "P;\nexpect extended;");
    for wrong in ["plain", "system"] {
        let text = format!("{CHOICE}expect {wrong};");
        fixes(&text, "Change to `expect extended;`", wrong, "extended");
    }
    fixes("protocol P; agent A { send 1; }", "Add `expect plain;`", "P;", "P;\nexpect plain;");
}

#[test]
fn a_thread_is_replicated_and_the_title_says_that_behaviour_changes() {
    let title = "Make the thread `replicated` (changes behaviour";
    let wrapped = "protocol P;
message u, x;
agent A {
    replicated thread {
        choice {
            send u;
        } or {
            send x;
        }
    }
}
";
    assert_eq!(fix(CHOICE, title), (wrapped.to_owned(), Vec::new()));
    let choice = "choice { send 1; } or { send 2; }";
    let text = format!("protocol P; agent A {{ {choice} }}");
    fixes(&text, title, choice, &format!("replicated thread {{ {choice} }}"));
    let text = format!("protocol P; agent A {{ thread {{ send 3; }} thread {{ {choice} }} }}");
    fixes(&text, title, "thread { choice", "replicated thread { choice");
    let text =
        "protocol P; agent B { send 1; send 2; } agent A { thread { on ?n: Int send hash(n); } }";
    fixes(text, title, "thread", "replicated thread");
}

#[test]
fn every_run_of_a_role_with_a_choice_is_replicated() {
    let text = "protocol P; role R { choice { send 1; } or { send 2; } }
        agent A { run R; } agent W[i in 1..3] { run R; }";
    let expected = text.replace("run", "replicated run");
    assert_eq!(fix(text, "Make 2 threads `replicated` (changes behaviour"), (expected, Vec::new()));
}

#[test]
fn replication_is_not_offered_where_it_cannot_help() {
    let mut client = Client::start(&[]);
    let reasons =
        client.check("protocol P; agent A { send 1 unless received 2; } agent B { send 2; }");
    assert_eq!(strings(&reasons, "code"), ["race"]);
    assert_eq!(strings(list(&client.about(MAIN, "codeAction")), "title"), ["Add `expect system;`"]);
}
