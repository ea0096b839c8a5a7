//! Standard streams, colour and `-o`.

use super::*;
use std::fs;

const COMPILE: &str = "compile protocols/choice.proto";

#[test]
fn colour_follows_the_option_before_the_environment() {
    for (option, variable, coloured) in [
        ("", "UNRELATED", false),
        ("", "CLICOLOR_FORCE", true),
        ("", "CLICOLOR_FORCE NO_COLOR", false),
        ("--color always", "NO_COLOR", true),
        ("--color=always", "UNRELATED", true),
        ("--color never", "CLICOLOR_FORCE", false),
    ] {
        for line in ["check tests/errors/arity.proto", "check --wrong", "check --help", "--help"] {
            let mut call = strandc(&format!("{line} {option}"));
            call.command.envs(variable.split(' ').map(|name| (name, "1")));
            let Printed { out, err } = call.finish().1;
            assert_eq!((out + &err).contains('\x1b'), coloured, "{line} {option} {variable}");
        }
    }
}

#[test]
fn a_closed_pipe_changes_no_status() {
    for (line, status) in [(COMPILE, 0), ("--help", 0), ("check tests/errors/arity.proto", 1)] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut call = strandc(line);
        call.command.stderr(writer.try_clone().unwrap()).stdout(writer);
        call.exits(status);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    for line in [COMPILE, "--help", "--version", "check -h", "help verify", "man", "explain"] {
        let mut call = strandc(line);
        call.command.stdout(fs::File::options().write(true).open("/dev/full").unwrap());
        call.exits(2).says("cannot write the output: no space");
    }
}

#[test]
fn a_file_is_replaced_only_by_a_whole_result() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.json");
    fs::write(&path, "old").unwrap();
    strandc(&format!("{COMPILE} --form plain -o")).path(&path).exits(1);
    assert_eq!(read(&path), "old");
    assert_eq!(strandc(&format!("{COMPILE} -o")).path(&path).exits(0).out, "");
    assert_eq!(read(&path), strandc(&format!("{COMPILE} -o -")).exits(0).out);
    strandc(&format!("{COMPILE} -o")).path(folder.path()).exits(2).says("cannot write");
    strandc(&format!("{COMPILE} -o")).path(folder.path().join("no/out")).exits(2);
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn a_file_of_another_format_is_not_overwritten() {
    let folder = tempfile::tempdir().unwrap();
    let import = "import docs/attacker/stuck.spdl";
    for (line, wrong, right) in [
        ("compile protocols/choice.proto", "keep.proto", "json"),
        ("compile protocols/choice.proto", "keep.STRAND", "json"),
        ("compile protocols/choice.proto", "keep.svg", "json"),
        ("compile protocols/choice.proto --emit text", "keep.json", "txt"),
        ("compile protocols/choice.proto --emit json", "keep.pml", "json"),
        ("compile protocols/needham-schroeder.proto --emit spdl", "keep.scm", "spdl"),
        ("example choice", "keep.spdl", "proto"),
        ("draw protocols/choice.proto", "keep.proto", "svg"),
        (import, "keep.json", "proto"),
    ] {
        let path = folder.path().join(wrong);
        fs::write(&path, "mine").unwrap();
        let call = || strandc(&format!("{line} -o"));
        call().path(&path).exits(2).says(&format!("a name that ends in `.{right}`"));
        assert_eq!(read(&path), "mine");
        for extension in [right, "txt", "out"] {
            call().path(folder.path().join("new").with_extension(extension)).exits(0);
        }
    }
}

#[test]
fn no_input_is_overwritten() {
    let folder = tempfile::tempdir().unwrap();
    let sources =
        [("main.proto", r#"protocol P; include "part.proto";"#), ("part.proto", "agent A { }")];
    let sources = sources.map(|(name, text)| (folder.path().join(name), text));
    sources.iter().for_each(|(path, text)| fs::write(path, text).unwrap());
    for (path, text) in &sources {
        strandc("compile -o").path(path).path(&sources[0].0).exits(2).says("is an input");
        assert_eq!(read(path), *text);
    }
    let ir = folder.path().join("ir.json");
    strandc(&format!("{COMPILE} -o")).path(&ir).exits(0);
    strandc("compile --emit text -o").path(&ir).path(&ir).exits(2).says("is an input");
    let run = folder.path().join("run.json");
    fs::write(&run, "[]").unwrap();
    let draw = strandc("draw protocols/choice.proto --replay").path(&run);
    draw.path("-o").path(&run).exits(2).says("is an input");
}

#[test]
#[cfg(unix)]
fn a_replaced_file_keeps_its_links_and_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let (real, link) = (folder.path().join("real"), folder.path().join("link"));
    fs::write(&real, "old").unwrap();
    fs::set_permissions(&real, fs::Permissions::from_mode(0o640)).unwrap();
    symlink(&real, &link).unwrap();
    strandc(&format!("{COMPILE} -o")).path(&link).exits(0);
    assert!(link.is_symlink() && read(&real).contains("strand-ir"));
    assert_eq!(real.metadata().unwrap().permissions().mode() & 0o777, 0o640);
}
