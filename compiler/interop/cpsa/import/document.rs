//! The top level of a file and of all that it includes.

use super::macros::Macros;
use super::sexpr::{self, Comment, Sexpr};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::interop::import::files::Files;
use rustc_hash::FxHashMap;
use strandc_runtime::Name;
use strandc_runtime::ir::Span;

#[derive(Default)]
pub(super) struct Document {
    pub protocols: Vec<Definition>,
    /// The entries of the `herald`, after its title.
    pub herald: Vec<Sexpr>,
    pub skeletons: Vec<Span>,
    pub goals: Vec<Span>,
    /// In the order of their places.
    pub comments: Vec<Comment>,
}

/// A `(defprotocol …)` with its macros expanded.
pub(super) struct Definition {
    pub name: Name,
    pub form: Sexpr,
    /// The last form before it in its file, but for a `herald`. Comments since then introduce it.
    pub follows: Option<Span>,
    /// Its position among the definitions of its name, from 1.
    pub number: usize,
    /// The first skeleton or goal about it. Each is about the latest definition of the name it gives.
    pub question: Option<Span>,
}

pub(super) fn read(files: &mut Files) -> Result<Document, Diagnostic> {
    let mut reader = Reader::default();
    reader.file(files, 0)?;
    reader.document.comments.sort_by_key(|comment| comment.at);
    reader.document.comments.dedup_by_key(|comment| comment.at);
    Ok(reader.document)
}

#[derive(Default)]
struct Reader {
    macros: Macros,
    document: Document,
    /// The position of the latest definition of each name.
    in_force: FxHashMap<Name, usize>,
}

impl Reader {
    fn file(&mut self, files: &mut Files, file: u32) -> Result<(), Diagnostic> {
        let mut follows = None;
        for form in sexpr::read(files, file, &mut self.document.comments)? {
            match form.form() {
                Some(("defmacro", _)) => self.macros.define(&form)?,
                Some(("include", rest)) => {
                    let name = rest.first().filter(|_| rest.len() == 1).and_then(Sexpr::string);
                    let name =
                        name.ok_or_else(|| form.is_not("an include", "`(include \"file\")`"))?;
                    let included = files.enter(name, form.at)?;
                    self.file(files, included)?;
                    files.leave();
                }
                _ => self.form(&form, follows)?,
            }
            if form.after("herald").is_none() {
                follows = Some(form.at);
            }
        }
        Ok(())
    }

    fn form(&mut self, form: &Sexpr, follows: Option<Span>) -> Result<(), Diagnostic> {
        let form = self.macros.expand_head(form)?;
        match form.form() {
            Some(("defprotocol", _)) => {
                let form = self.macros.expand(&form)?;
                let name = form.items().and_then(|items| items.get(1)?.symbol()).cloned();
                let name = name.ok_or_else(|| form.is_not("a protocol", super::protocol::SHAPE))?;
                let protocols = &mut self.document.protocols;
                let earlier = self.in_force.insert(name.clone(), protocols.len());
                let number = earlier.map_or(1, |it| protocols[it].number + 1);
                protocols.push(Definition { name, form, follows, number, question: None });
            }
            // CPSA reads only the first. Each of several outputs that are joined has one.
            Some(("herald", _))
                if self.document.herald.iter().any(|it| it.after("lang").is_some()) => {}
            Some(("herald", _)) => {
                let form = self.macros.expand(&form)?;
                self.document.herald.extend(form.items().into_iter().flatten().skip(2).cloned());
            }
            Some((keyword @ ("defskeleton" | "defgoal"), rest)) => {
                let Document { protocols, skeletons, goals, .. } = &mut self.document;
                if keyword == "defgoal" { goals } else { skeletons }.push(form.head());
                let name = rest.first().map(|it| self.macros.expand(it)).transpose()?;
                let name =
                    name.as_ref().and_then(|it| it.after("^").map_or(Some(it), <[_]>::first));
                if let Some(&position) = name.and_then(|it| self.in_force.get(it.symbol()?)) {
                    protocols[position].question.get_or_insert(form.head());
                }
            }
            Some(("comment", _)) => {}
            Some(("defrole" | "defrule", _)) => {
                let message = "this stands outside any protocol";
                return Err(Diagnostic::error(Code::Misplaced, message)
                    .at(form.head(), "")
                    .help("look for a `)` too many before it"));
            }
            _ => {
                let shape = "`defprotocol`, `defskeleton`, `defgoal`, `defmacro`, `include`, \
                             `herald` or `comment` after the `(`";
                return Err(form.is_not("a top-level form of CPSA", shape));
            }
        }
        Ok(())
    }
}
