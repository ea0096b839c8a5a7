//! An `include` finds the file that Scyther 1.3 or CPSA 4.4.6 finds, when started in the same folder.

use super::*;

/// Writes some files, and imports `main` from the folder that holds them.
fn import(files: &[(&str, &str)], main: &str) -> Printed {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    let mut call = strandc("import").path(main);
    call.command.current_dir(folder.path());
    call.exits(0)
}

#[test]
fn scyther_looks_first_beside_the_last_file_that_it_found() {
    for (from, main) in
        [("tests/foreign", "includes/main.spdl"), ("tests/foreign/includes", "main.spdl")]
    {
        let mut call = strandc("verify --json").path(main);
        call.command.current_dir(Path::new(ROOT).join(from));
        let printed = call.exits(1).says("sub/b.h`, but could also mean").says("main.spdl:2:1");
        assert_eq!(printed.json()["results"][0]["verdict"], "fails");
    }
}

#[test]
fn scyther_looks_next_in_the_current_folder() {
    let main =
        "include \"sub/a.h\"; include \"b.h\"; protocol p(I) { role I { send_1(I, I, m); } }";
    let mut files = vec![("model/main.spdl", main), ("model/sub/a.h", "const near, far;")];
    files.push(("model/b.h", "macro m = near;"));
    let printed = import(&files, "model/main.spdl");
    assert!(printed.out.contains("send near") && printed.err.is_empty());
    files.push(("b.h", "macro m = far;"));
    let printed = import(&files, "model/main.spdl").says("could also mean `model/b.h`");
    assert!(printed.out.contains("send far"));
}

#[test]
fn cpsa_looks_in_the_current_folder_and_two_copies_of_one_file_need_no_warning() {
    let main =
        "(include \"lib/a.lisp\") (defprotocol p basic (defrole r (vars) (trace (send (m)))))";
    let (near, far) = ("(defmacro (m) \"near\")", "(defmacro (m) \"far\")");
    let base = [("main.scm", main), ("lib/a.lisp", "(include \"b.lisp\")"), ("lib/b.lisp", near)];
    for (here, sent, warns) in
        [(None, "near", false), (Some(near), "near", false), (Some(far), "far", true)]
    {
        let files: Vec<_> = base.into_iter().chain(here.map(|it| ("b.lisp", it))).collect();
        let Printed { out, err } = import(&files, "main.scm");
        assert!(out.contains(&format!("send \"{sent}\";")), "{out}");
        assert_eq!(err.contains("warning[include]"), warns, "{err}");
    }
}
