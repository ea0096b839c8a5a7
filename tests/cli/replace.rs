//! What `-o` and `fmt` do to a file besides changing its contents, and when they are cut short.

use super::*;
use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
use std::os::unix::process::ExitStatusExt;
use std::path::PathBuf;
use tempfile::TempDir;

const UNTIDY: &str = "protocol   P ;   message a ;   agent A { send a ; }";
const TIDY: &str = "protocol P;\nmessage a;\n\nagent A {\n    send a;\n}\n";

fn folder_with(name: &str, text: &str) -> (TempDir, PathBuf) {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join(name);
    fs::write(&path, text).unwrap();
    (folder, path)
}

fn entries(folder: &TempDir) -> usize {
    folder.path().read_dir().unwrap().count()
}

/// A call of the binary from a shell that has first run `setup`.
fn after(setup: &str, line: &str) -> Call {
    let mut command = Command::new("sh");
    let script = format!(r#"{setup}; exec "$0" "$@""#);
    command.args(["-c", &script, env!("CARGO_BIN_EXE_strandc")]).args(line.split(' '));
    command.current_dir(ROOT).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    Call { command, stdin: Vec::new() }
}

#[test]
fn every_name_of_a_file_gets_the_result() {
    let compile = "compile protocols/choice.proto --emit text";
    let result = strandc(compile).exits(0).out;
    for old in [String::new(), "short".to_owned(), "long ".repeat(1_000)] {
        let (folder, path) = folder_with("out.txt", &old);
        let other = folder.path().join("other.txt");
        fs::hard_link(&path, &other).unwrap();
        strandc(&format!("{compile} -o")).path(&path).exits(0);
        assert_eq!([read(&path), read(&other)], [&*result; 2]);
        assert_eq!((fs::metadata(&path).unwrap().nlink(), entries(&folder)), (2, 2));
    }
}

#[test]
fn an_input_is_not_overwritten_through_a_hard_link() {
    let (folder, path) = folder_with("a.proto", TIDY);
    let other = folder.path().join("a.json");
    fs::hard_link(&path, &other).unwrap();
    strandc("compile -o").path(&other).path(&path).exits(2).says("is an input");
    assert_eq!(read(&path), TIDY);
}

#[test]
fn a_link_to_a_missing_file_stays_a_link() {
    let folder = TempDir::new().unwrap();
    let link = folder.path().join("link.json");
    symlink("target.json", &link).unwrap();
    strandc("compile protocols/choice.proto -o").path(&link).exits(0);
    assert!(link.is_symlink() && read(folder.path().join("target.json")).contains("strand-ir"));
}

#[test]
fn a_file_keeps_its_owner_permissions_and_attributes() {
    let (_folder, path) = folder_with("a.proto", UNTIDY);
    fs::set_permissions(&path, fs::Permissions::from_mode(0o640)).unwrap();
    // Only root can give a file away, and only some file systems have attributes.
    let _ = (chown(&path, Some(1234), Some(5678)), xattr::set(&path, "user.note", b"kept"));
    let facts = || {
        let it = fs::metadata(&path).unwrap();
        (it.uid(), it.gid(), it.mode(), xattr::get(&path, "user.note").ok())
    };
    let before = facts();
    strandc("fmt").path(&path).exits(0);
    assert_eq!((facts(), read(&path)), (before, TIDY.to_owned()));
}

#[test]
fn a_write_that_fails_leaves_the_file_as_it_was() {
    let large = "compile protocols/two-phase-commit.proto --const N=20 -o";
    for (old, is_linked) in [("old", false), ("old", true), (&*"old".repeat(100_000), true)] {
        let (folder, path) = folder_with("out.json", old);
        if is_linked {
            fs::hard_link(&path, folder.path().join("other.json")).unwrap();
        }
        after("ulimit -f 1", large).path(&path).exits(2).says("cannot write");
        assert!(read(&path) == old);
        assert_eq!(entries(&folder), 1 + usize::from(is_linked));
    }
}

/// Sends a signal to `fmt` once it has begun to write a folder of files. Gives the signal that ended
/// it, after checking that each file is whole and that there is no other.
fn interrupted(setup: &str, signal: &str) -> Option<i32> {
    const FILES: usize = 200;
    let folder = TempDir::new().unwrap();
    let paths = Vec::from_iter((0..FILES).map(|it| folder.path().join(format!("{it:03}.proto"))));
    paths.iter().for_each(|path| fs::write(path, UNTIDY).unwrap());
    // It then waits for its standard input, so the signal cannot come too late.
    let mut child = after(setup, "fmt").path(folder.path()).path("-").command.spawn().unwrap();
    while read(&paths[0]) == UNTIDY {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::yield_now();
    }
    let kill = format!("kill -s {signal} {}", child.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    let ended = child.wait().unwrap();
    assert!(paths.iter().all(|path| [UNTIDY, TIDY].contains(&&*read(path))));
    assert_eq!(entries(&folder), FILES);
    ended.signal()
}

#[test]
fn a_signal_ends_the_command_and_leaves_no_temporary_file() {
    for _ in 0..3 {
        assert_eq!(interrupted(":", "TERM"), Some(15));
        // Whoever started the tests may have had these ignored.
        assert!(matches!(interrupted(":", "INT"), Some(2) | None));
        assert!(matches!(interrupted(":", "HUP"), Some(1) | None));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn an_ignored_signal_stays_ignored() {
    assert_eq!(interrupted("trap '' HUP", "HUP"), None);
}
