//! `strandc example`: the library of protocols, which the binary carries.

use super::console::Console;
use super::failure::{Failure, Outcome, Status};
use super::output::{self, Destination, Format};
use crate::base::source::Sources;
use crate::base::suggest::{ask, nearest};
use crate::syntax::ast::Item;
use crate::syntax::{File, parse};
use std::path::Path;

/// The path below `protocols/` and the text of every source file there.
const FILES: &[(&str, &str)] = &include!(concat!(env!("OUT_DIR"), "/library.rs"));

const SUMMARIES: &[(&str, &str)] = &[
    ("alternating-bit", "frames numbered modulo 2, broken by reordering"),
    ("arbiter", "a trusted party that settles each contract once"),
    ("asw", "ASW contract signing with abort and resolve, and a replay"),
    ("asw-repaired", "ASW with each secret tied to its session"),
    ("bit-transmission", "each delivery adds a level of knowledge"),
    ("choice", "one partner or the other: the smallest protocol with a conflict"),
    ("coordinated-attack", "two generals who never reach common knowledge"),
    ("gjm", "GJM contract signing, where a refused resolve leaks a signature"),
    ("gjm-repaired", "GJM with promises in place of signatures in a resolve"),
    ("kerberos", "Kerberos 5, whose KDC answers in any user's name"),
    ("kerberos-preauth", "Kerberos 5 with an encrypted timestamp"),
    ("nack", "a delivery that withdraws a send"),
    ("needham-schroeder", "public-key authentication, and Lowe's attack"),
    ("needham-schroeder-lowe", "Lowe's repair: the responder names itself"),
    ("otway-rees", "a key that stays secret, but that the parties may not share"),
    ("paxos", "single-decree consensus"),
    ("replay-cache", "a service that accepts each request once"),
    ("ring-election", "Chang and Roberts's election on a ring"),
    ("selfie", "TLS 1.3 with a pre-shared key, when one agent plays both roles"),
    ("selfie-one-role", "the same roles with one for each agent, and no flaw"),
    ("tcp-handshake", "three-way and simultaneous open, with an old SYN about"),
    ("tls-downgrade", "a dropped hello makes the client fall back to SSL 3.0"),
    ("tls-downgrade-repaired", "the fallback is signalled, and refused"),
    ("tls-resumption", "TLS 1.2, which picks a full or a resumed handshake"),
    ("two-phase-commit", "no worker commits while another aborts"),
    ("two-phase-commit-broken", "the same with a timeout, which breaks it"),
    ("woo-lam", "one-way authentication, broken by two parallel sessions"),
    ("woo-lam-full", "the version that names both parties everywhere"),
    ("yahalom", "a key that is trusted because a nonce is secret"),
    ("yahalom-ban", "a simpler Yahalom, whose initiator can finish alone"),
];

/// Print a protocol of the library, or list them
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  strandc example
  strandc example gjm -o gjm.proto
  strandc example two-phase-commit | strandc verify -")]
pub(super) struct Args {
    /// A name from the list
    name: Option<String>,

    #[command(flatten)]
    destination: Destination,
}

impl Args {
    pub(super) fn run(self, _: &Console) -> Outcome {
        let text = match &self.name {
            Some(word) => whole(&format!("{}.proto", find(word)?), FILES, &mut Vec::new())?,
            None if self.destination.path().is_some() => {
                let failure = Failure::new(Status::Usage, "`-o` needs the name of an example");
                return Err(failure.help("`strandc example` lists the names"));
            }
            None => return list(),
        };
        self.destination.write(Format::Source, &text, &[], std::iter::empty())
    }
}

/// The examples. A file in a folder is only a part of some.
fn names<'a>() -> Vec<&'a str> {
    let names = FILES.iter().filter_map(|(path, _)| path.strip_suffix(".proto"));
    let mut names: Vec<_> = names.filter(|name| !name.contains('/')).collect();
    names.sort_unstable();
    names
}

fn list() -> Outcome {
    let names = names();
    let width = names.iter().map(|name| name.len()).max().unwrap_or(0);
    output::print(|out| {
        names.iter().try_for_each(|name| match SUMMARIES.iter().find(|(it, _)| it == name) {
            Some((_, summary)) => writeln!(out, "{name:width$}  {summary}"),
            None => writeln!(out, "{name}"),
        })
    })
}

/// Takes `gjm`, and `protocols/gjm.proto` as it is copied from the manual.
fn find(word: &str) -> Outcome<&'static str> {
    let name = word.strip_prefix("protocols/").unwrap_or(word);
    let name = name.strip_suffix(".proto").unwrap_or(name).to_lowercase();
    let names = names();
    names.iter().copied().find(|it| *it == name).ok_or_else(|| {
        let longer = names.iter().copied().filter(|it| name.len() > 2 && it.contains(&name));
        let mut meant: Vec<_> = longer.collect();
        if meant.is_empty() {
            meant.extend(nearest(&name, names));
        }
        let help = match meant.is_empty() {
            true => "`strandc example` lists the names".to_owned(),
            false => ask(&meant.join("` or `")),
        };
        Failure::new(Status::Usage, format!("there is no example `{word}`")).help(help)
    })
}

/// The text of a file with each `include` written out, so that it needs no other file. `seen` has
/// the files that are in the result already.
fn whole(path: &str, files: &[(&str, &str)], seen: &mut Vec<String>) -> Outcome<String> {
    if seen.iter().any(|it| it == path) {
        return Ok(String::new());
    }
    let is_included = !seen.is_empty();
    seen.push(path.to_owned());
    let Some(&(_, text)) = files.iter().find(|(it, _)| *it == path) else {
        return Err(Failure::new(Status::Refused, format!("the library lacks `{path}`")));
    };
    let folder = &path[..path.rfind('/').map_or(0, |at| at + 1)];
    let mut sources = Sources::default();
    let id = sources.add(Path::new(path), text.to_owned());
    let (mut result, mut copied) = (String::new(), 0);
    for item in parse(File { sources: &sources, id }).items {
        let replacement = match &item.kind {
            Item::Include(file) => whole(&format!("{folder}{}", file.kind), files, seen)?,
            Item::Protocol(_) | Item::Expect(_) if is_included => String::new(),
            _ => continue,
        };
        let at = item.at.range();
        result += &text[copied..at.start];
        result += &replacement;
        let rest = text[at.end..].trim_start().trim_start_matches(';');
        copied = text.len() - rest.strip_prefix('\n').unwrap_or(rest).len();
    }
    Ok(result + &text[copied..])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_example_has_one_summary() {
        assert_eq!(SUMMARIES.iter().map(|(name, _)| *name).collect::<Vec<_>>(), names());
    }

    #[test]
    fn an_included_file_is_written_out_once_and_without_its_header() {
        let files = [
            ("a.proto", "protocol A;\ninclude \"p/b.proto\";\ninclude \"p/c.proto\";\ntype X;\n"),
            ("p/b.proto", "protocol B;\nexpect plain;\ninclude \"c.proto\";\ntype Y;\n"),
            ("p/c.proto", "// include \"d.proto\";\ntype Z;\n"),
        ];
        assert_eq!(
            whole("a.proto", &files, &mut Vec::new()).unwrap(),
            "protocol A;\n// include \"d.proto\";\ntype Z;\ntype Y;\ntype X;\n"
        );
        assert!(whole("a.proto", &files[..2], &mut Vec::new()).is_err());
    }
}
