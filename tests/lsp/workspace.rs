//! Renaming in an included file, when the editor says little about where the project is.

use super::*;

const LIBRARY: &str = "lib/roles.strand";
const OTHER: &str = "variants/other.proto";

/// Gives the field of `initialize` that names the workspace, and its value.
type Root = fn(&Client) -> (&'static str, Value);

fn project(root: Root) -> Client {
    let mut client = Client::spawn(&[]);
    client.save(LIBRARY, "role Old { send 1; }");
    client.save(MAIN, "protocol P; include \"lib/roles.strand\"; agent A { run Old; }");
    client.save(OTHER, "protocol Q; include \"../lib/roles.strand\"; agent A { run Old; }");
    let (field, value) = root(&client);
    client.initialize(json!({ "capabilities": {}, field: value }));
    client
}

/// Whether each protocol follows the renaming, and the warning.
fn rename(client: &mut Client) -> ([bool; 2], Option<String>) {
    let answer = client.at(LIBRARY, "role $Old { send 1; }", "rename", json!({ "newName": "New" }));
    let follows = [MAIN, OTHER].map(|it| client.edited(it, &answer["result"]).contains("run New"));
    let warning = client.backlog.drain(..).find(|it| it["method"] == "window/showMessage");
    (follows, warning.map(|it| it["params"]["message"].as_str().unwrap().to_owned()))
}

#[test]
fn each_way_to_name_the_workspace_finds_every_protocol() {
    let roots: [Root; 3] = [
        |it| ("rootUri", json!(it.uri(""))),
        |it| ("rootPath", json!(it.folder.path())),
        |it| ("workspaceFolders", json!([{ "uri": it.uri(""), "name": "project" }])),
    ];
    for root in roots {
        assert_eq!(rename(&mut project(root)), ([true, true], None));
    }
}

#[test]
fn without_a_workspace_the_folders_above_are_searched_and_the_user_is_warned() {
    let mut client = project(|_| ("rootUri", Value::Null));
    let (follows, warning) = rename(&mut client);
    assert_eq!(follows, [true, false]);
    assert!(warning.unwrap().contains("`roles.strand` is in no workspace folder"));
    client.at("alone.proto", "protocol R; message $m;", "rename", json!({ "newName": "n" }));
    assert!(client.backlog.iter().all(|it| it["method"] != "window/showMessage"));

    let event = json!({ "added": [{ "uri": client.uri(""), "name": "project" }], "removed": [] });
    client.notify("workspace/didChangeWorkspaceFolders", json!({ "event": event }));
    assert_eq!(rename(&mut client), ([true, true], None));
}

#[test]
fn a_workspace_that_holds_only_the_included_file_is_not_trusted() {
    let (follows, warning) = rename(&mut project(|it| ("rootUri", json!(it.uri("lib")))));
    assert_eq!(follows, [true, false]);
    assert!(warning.unwrap().contains("`main.proto` is in no workspace folder"));

    let mut client = Client::start(&[]);
    client.at(LIBRARY, "role $Old { }", "rename", json!({ "newName": "New" }));
    let warning = client.wait(|it| it["method"] == "window/showMessage");
    assert!(warning.to_string().contains("no protocol that includes `roles.strand` was found"));
}
