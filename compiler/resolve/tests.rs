//! Tests of the whole front end.

mod errors;
mod meaning;
mod robustness;
mod security;

use super::*;
use crate::base::render::render;
use std::io;

/// Files by name. The first is the main one.
struct Files<'a>(&'a [(&'a str, &'a str)]);

impl Loader for Files<'_> {
    fn load(&self, path: &Path) -> io::Result<Vec<u8>> {
        let file = self.0.iter().find(|(name, _)| load::normalise(path) == Path::new(name));
        Ok(file.ok_or(io::ErrorKind::NotFound)?.1.into())
    }
}

impl Files<'_> {
    fn resolve(&self, consts: &[(String, i64)]) -> Resolved {
        let (name, text) = self.0[0];
        resolve(Path::new(name), text.as_bytes(), self, Overrides { consts, untyped: false })
    }
}

fn compile(text: &str) -> Resolved {
    Files(&[("main.proto", text)]).resolve(&[])
}

fn rendered(resolved: &Resolved) -> String {
    resolved.diagnostics.iter().map(|it| render(it, &resolved.sources, false)).collect()
}

fn codes(resolved: &Resolved) -> Vec<&'static str> {
    resolved.diagnostics.iter().map(|it| it.code.name()).collect()
}

/// The texts of the programs in some folders of the repository that need no other file.
fn programs(folders: &[&str]) -> Vec<String> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let entries = folders.iter().flat_map(|folder| root.join(folder).read_dir().unwrap());
    let paths = entries.map(|entry| entry.unwrap().path());
    let paths = paths.filter(|path| path.extension().is_some_and(|it| it == "proto"));
    let texts = paths.map(|path| std::fs::read_to_string(path).unwrap());
    texts.filter(|text| !text.contains("\ninclude \"parts/")).collect()
}

#[test]
fn the_library_and_the_cases_compile_without_a_word() {
    for text in programs(&["protocols", "tests/cases"]) {
        let resolved = compile(&text);
        assert_eq!(rendered(&resolved), "");
        assert!(resolved.program.is_some());
    }
}

#[test]
fn the_programs_of_the_language_reference_compile_without_a_word() {
    let page = include_str!("../../docs/language.md");
    let blocks: Vec<&str> = page.split("```proto\n").skip(1).collect();
    assert!(!blocks.is_empty());
    for block in blocks {
        assert_eq!(rendered(&compile(block.split("```").next().unwrap())), "");
    }
}
