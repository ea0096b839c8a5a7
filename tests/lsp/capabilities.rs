//! A client gets only what it has said that it understands. The numbers are those of LSP 3.17.

use super::*;

const EVERY_KIND: &str = "protocol P; const N = 1; type T; message m, unused; function f(T);
agent A { thread { mark here; fresh t: T; send (m, N, f(t), $); } }";

/// A client with these capabilities, and the server's.
fn with(capabilities: Value) -> (Client, Value) {
    let mut client = Client::spawn(&[]);
    let theirs =
        client.initialize(json!({ "capabilities": capabilities, "rootUri": client.uri("") }));
    (client, theirs)
}

#[test]
fn values_from_a_later_protocol_are_passed_over() {
    let mut client = Client::spawn(&[]);
    client.initialize(json!({
        "trace": "compact",
        "rootUri": "no URI",
        "capabilities": {
            "general": { "positionEncodings": ["utf-7", "utf-16"] },
            "workspace": { "workspaceEdit": { "resourceOperations": ["copy"], "failureHandling": "ask" } },
            "textDocument": {
                "hover": { "contentFormat": ["html", "markdown", "plaintext"] },
                "completion": { "completionItem": { "documentationFormat": ["html"] } },
                "foldingRange": { "foldingRangeKind": { "valueSet": ["novel"] } },
                "semanticTokens": { "formats": ["absolute"] },
                "codeAction": { "codeActionLiteralSupport": { "codeActionKind": { "valueSet": ["x"] } } },
            },
        },
    }));
    let hover = client.at(MAIN, "protocol P; message $m;", "hover", json!({}));
    assert_eq!(hover["result"]["contents"]["kind"], "markdown");
    let range = json!({ "start": position("", 0), "end": { "line": 1, "character": 0 } });
    let known =
        json!({ "range": range, "severity": 9, "tags": [9], "message": { "kind": "html" } });
    let context = json!({ "diagnostics": [known], "triggerKind": 9, "only": ["novel", ""] });
    let more = json!({ "range": range, "context": context });
    let actions = client.at(MAIN, "protocol P; message m;", "codeAction", more);
    assert!(strings(list(&actions["result"]), "title").contains(&"Call it `_m`"), "{actions}");
    let context = json!({ "context": { "triggerKind": 9 } });
    assert!(!list(&client.at(MAIN, "protocol P; $", "completion", context)["result"]).is_empty());
}

#[test]
fn rename_has_options_only_for_a_client_that_prepares() {
    assert_eq!(with(json!({})).1["renameProvider"], true);
    let preparing = json!({ "textDocument": { "rename": { "prepareSupport": true } } });
    assert_eq!(with(preparing).1["renameProvider"], json!({ "prepareProvider": true }));
}

#[test]
fn a_fix_is_a_command_for_a_client_without_literals() {
    let text = "protocol P; agent A { send 1 }";
    let (mut client, theirs) = with(json!({ "workspace": { "applyEdit": true } }));
    assert_eq!(theirs["codeActionProvider"], true);
    client.check(text);
    let command = client.about(MAIN, "codeAction")[0].clone();
    assert_eq!(theirs["executeCommandProvider"]["commands"], json!([command["command"]]));
    assert_eq!(client.call("workspace/executeCommand", command).get("result"), Some(&Value::Null));
    let request = client.wait(|it| it["method"] == "workspace/applyEdit");
    assert_eq!(client.edited(MAIN, &request["params"]["edit"]), text.replace('1', "1;"));
    let other = client.call("workspace/executeCommand", json!({ "command": "other" }));
    assert_eq!(other["error"]["code"], -32602);

    let (mut client, theirs) = with(json!({}));
    client.check(text);
    assert_eq!(
        (&theirs["codeActionProvider"], client.about(MAIN, "codeAction")),
        (&json!(false), json!([]))
    );
}

#[test]
fn symbols_are_flat_and_kinds_are_the_first_eighteen_unless_the_client_says_more() {
    let highest = |items: &Value| list(items).iter().map(|it| it["kind"].as_u64().unwrap()).max();
    let whole = EVERY_KIND.replace('$', "1");
    let typed = [
        EVERY_KIND,
        "protocol P; type T; message m($",
        "protocol P; agent A { mark x; } property p: never A reached $",
    ];
    let (mut plain, mut rich) = (with(json!({})).0, Client::start(&[]));
    for text in typed {
        let [plain, rich] =
            [&mut plain, &mut rich].map(|it| it.at(MAIN, text, "completion", json!({})));
        assert!(
            highest(&plain["result"]) <= Some(18) && highest(&rich["result"]) > Some(18),
            "{text}"
        );
    }
    plain.set(MAIN, &whole);
    let symbols = plain.about(MAIN, "documentSymbol");
    assert!(highest(&symbols) <= Some(18));
    let names = ["P", "N", "T", "m", "unused", "f", "A", "thread", "here"];
    assert_eq!(strings(list(&symbols), "name"), names);
    let mark = &symbols[8];
    assert_eq!(
        (&mark["containerName"], &mark["location"]["uri"]),
        (&json!("thread"), &json!(plain.uri(MAIN)))
    );
    assert_eq!(covered(&whole, &mark["location"]["range"]), "mark here");
}

#[test]
fn a_hover_is_plain_text_unless_markdown_is_preferred() {
    for formats in [Value::Null, json!(["plaintext", "markdown"])] {
        let (mut client, _) =
            with(json!({ "textDocument": { "hover": { "contentFormat": formats } } }));
        let params = client.point(MAIN, "protocol P; agent $A { send 1; }");
        client.settled(MAIN);
        let contents = &client.call("textDocument/hover", params)["result"]["contents"];
        let text = contents["value"].as_str().unwrap();
        assert!(
            contents["kind"] == "plaintext" && text.starts_with("agent A\n\nplain: "),
            "{text}"
        );
        assert!(text.contains("send 1") && !text.contains("```"), "{text}");
    }
}

#[test]
fn a_witness_is_in_the_message_for_a_client_without_related_information() {
    let text = CHOICE.replace("u, x", "u, x, unused");
    let found = with(json!({})).0.check(&text);
    assert_eq!(strings(&found, "code"), ["unused", "choice"]);
    assert!(found.iter().all(|it| it.get("tags").or(it.get("relatedInformation")).is_none()));
    assert!(strings(&found, "message")[1].contains("\nmain.proto:5: witness 1: "), "{found:?}");
    assert_eq!(Client::start(&[]).check(&text)[0]["tags"], json!([1]));
}

#[test]
fn hints_and_colours_are_refreshed_when_another_file_changes_them() {
    let refreshing = json!({ "refreshSupport": true });
    let both = json!({ "workspace": { "inlayHint": refreshing, "semanticTokens": refreshing } });
    let wanted = ["workspace/inlayHint/refresh", "workspace/semanticTokens/refresh"];
    for (capabilities, wanted) in [(both, &wanted[..]), (json!({}), &[])] {
        let (mut client, _) = with(capabilities);
        let refreshes = |client: &mut Client, form: &str| {
            assert_eq!(client.about(MAIN, "inlayHint")[0]["label"], form);
            let asked = client.backlog.drain(..).filter(|it| it.get("id").is_some());
            Vec::from_iter(asked.map(|it| it["method"].as_str().unwrap().to_owned()))
        };
        client.save("r.strand", "role R { send 1; }");
        client.set(MAIN, "protocol P; include \"r.strand\"; agent A { run R; }");
        assert!(refreshes(&mut client, "plain").is_empty());

        client.save("r.strand", "role R { choice { send 1; } or { send 2; } }");
        let changes = json!([{ "uri": client.uri("r.strand"), "type": 2 }]);
        client.notify("workspace/didChangeWatchedFiles", json!({ "changes": changes }));
        assert_eq!(refreshes(&mut client, "extended"), wanted);
        client.set("r.strand", "role R { send 2; }");
        assert_eq!(refreshes(&mut client, "plain"), wanted);
        client.set("other.proto", "protocol Q;");
        client.settled("other.proto");
        assert!(refreshes(&mut client, "plain").is_empty());
    }
}
