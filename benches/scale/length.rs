//! Files of 1, 10 and 100 times the bytes of the library's largest, in each language.

use crate::RUNS;
use crate::measure::strandc;
use crate::usage::Usage;
use std::fs;
use std::path::Path;

/// An extension, the text before and after the copies, and a handshake with `#` for its number.
struct Language(&'static str, [&'static str; 2], &'static str);

const SOURCE: Language = Language(
    "proto",
    ["protocol Long;\n", "attacker Eve;\n"],
    r#"role Initiator#(a: Agent, b: Agent) {
    fresh na: Nonce;
    send aenc(("t#", a, na), pk(b));
    recv aenc((na, ?nb: Nonce), pk(a));
    claim secret#: secret nb;
}
role Responder#(b: Agent) {
    recv aenc(("t#", ?a: Agent, ?na: Nonce), pk(b));
    fresh nb: Nonce;
    send aenc((na, nb), pk(a));
}
agent Party#[*] {
    replicated run Initiator#(self, _);
    replicated run Responder#(self);
}
"#,
);

const SPDL: Language = Language(
    "spdl",
    ["", ""],
    "const t#;
protocol p#(I, R) {
    role I {
        fresh na: Nonce; var nb: Nonce;
        send_1(I, R, {t#, I, na}pk(R)); recv_2(R, I, {na, nb}pk(I)); claim(I, Secret, nb);
    }
    role R {
        var na: Nonce; fresh nb: Nonce;
        recv_1(I, R, {t#, I, na}pk(R)); send_2(R, I, {na, nb}pk(I));
    }
}
",
);

const CPSA: Language = Language(
    "scm",
    ["(defprotocol long basic\n", ")\n"],
    r#"(defrole init# (vars (a b name) (na nb text))
  (trace (send (enc "t#" a na (pubk b))) (recv (enc na nb (pubk a)))) (uniq-orig na))
(defrole resp# (vars (a b name) (na nb text))
  (trace (recv (enc "t#" a na (pubk b))) (send (enc na nb (pubk a)))) (uniq-orig nb))
"#,
);

pub fn report() {
    let library = Path::new(env!("CARGO_MANIFEST_DIR")).join("protocols").read_dir().unwrap();
    let files = library.map(|it| it.unwrap().metadata().unwrap()).filter(|it| it.is_file());
    let largest = files.map(|it| it.len() as usize).max().unwrap();
    println!("CPU time and memory at 1, 10 and 100 times {largest} bytes");
    let folder = tempfile::tempdir().unwrap();
    for (command, language) in [
        ("check", SOURCE),
        ("compile", SOURCE),
        ("fmt", SOURCE),
        ("import", SPDL),
        ("import", CPSA),
    ] {
        let path = folder.path().join("long").with_extension(language.0);
        print!("{command:8}.{:6}", language.0);
        for times in [1, 10, 100] {
            let text = language.text(times * largest);
            let costs = (0..RUNS).map(|_| cost(command, &path, &text));
            print!("{}", costs.min_by(|a, b| a.milliseconds.total_cmp(&b.milliseconds)).unwrap());
        }
        println!();
    }
}

impl Language {
    fn text(&self, bytes: usize) -> String {
        let Language(_, [before, after], copy) = self;
        let copies = (0..bytes.div_ceil(copy.len())).map(|n| copy.replace('#', &n.to_string()));
        format!("{before}{}{after}", copies.collect::<String>())
    }
}

/// `fmt` needs the file written anew.
fn cost(command: &str, path: &Path, text: &str) -> Usage {
    fs::write(path, text).unwrap();
    Usage::of(strandc().arg(command).arg(path))
}
