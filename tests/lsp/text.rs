//! Text that is hard to keep in step with the client's.

use super::*;

/// Replaces some code units of the first line by a JSON string, which is sent as it is written.
fn change(client: &mut Client, units: [usize; 2], string: &str) {
    let version = &mut client.buffers.get_mut(MAIN).unwrap().1;
    *version += 1;
    let document = json!({ "version": *version, "uri": client.uri(MAIN) });
    let [start, end] = units.map(|character| json!({ "line": 0, "character": character }));
    let changes = json!([{ "range": { "start": start, "end": end }, "text": "@" }]);
    let params = json!({ "textDocument": document, "contentChanges": changes });
    let message = json!({ "jsonrpc": "2.0", "method": "textDocument/didChange", "params": params });
    client.frame(message.to_string().replace('@', string).as_bytes());
}

#[test]
fn half_of_a_surrogate_pair_may_change() {
    let mut client = Client::start(&[]);
    let text = "protocol P; message 𝔹; agent A { send 𝔸; }";
    assert_eq!(strings(&client.check(text), "code"), ["unknown-name"]);
    let at = position(text, text.find('𝔸').unwrap())["character"].as_u64().unwrap() as usize;
    // `𝔸` is D835 DD38, and `𝔹` is D835 DD39.
    change(&mut client, [at + 1, at + 2], r"\udd39");
    assert!(client.settled(MAIN).is_empty());
    change(&mut client, [at, at + 1], "");
    assert_eq!(strings(&client.settled(MAIN), "code"), ["syntax"]);
    change(&mut client, [at, at], r"\uD835");
    assert!(client.settled(MAIN).is_empty());
}

#[test]
fn a_lone_surrogate_is_one_column_and_the_rest_of_its_change_counts() {
    let mut client = Client::start(&[]);
    client.check("protocol P;");
    change(&mut client, [11, 11], r#"/*\ud800 \\ud800 \ud83d\ude00\"\udc00*/ include 1;"#);
    let as_long = r#"protocol P;/*? \ud800 ??"?*/ include 1;"#;
    assert_eq!(covered(as_long, &client.settled(MAIN)[0]["range"]), "1");

    let mut params = client.point(MAIN, "protocol P; message $m;");
    params["newName"] = "@".into();
    let request = json!({ "id": 99, "method": "textDocument/rename", "params": params });
    client.frame(request.to_string().replace('@', r"\ud800").as_bytes());
    assert_eq!(client.answer(99)["error"]["code"], -32803);
}

/// To the protocol, CR CR LF is a CR and then a CRLF.
#[test]
fn places_after_cr_cr_lf_are_counted_as_the_client_counts_them() {
    let mut client = Client::start(&[]);
    let text = "protocol P;\r\r\nmessage a;\r\r\nagent A { send a; send b; }\r\r\n";
    let range = &client.check(text)[0]["range"];
    assert_eq!((&range["start"]["line"], covered(text, range)), (&json!(4), "b"));
    let fix = client.about(MAIN, "codeAction")[0].clone();
    assert_eq!(client.edited(MAIN, &fix["edit"]), text.replacen("a;", "a;\r\r\nmessage b;", 1));
    let edit =
        client.at(MAIN, &text.replace("send a", "send $a"), "rename", json!({ "newName": "c" }));
    assert_eq!(client.edited(MAIN, &edit["result"]), text.replace(" a;", " c;"));
}
