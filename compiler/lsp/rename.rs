//! References and renaming, in every program that shares the name.

use super::Refusal;
use super::files::Files;
use super::view::View;
use crate::base::diagnostic::Code;
use crate::resolve::names::Mention;
use crate::syntax::token::{Kind, lex};
use lsp_server::ErrorCode;
use lsp_types::{Location, Range, TextEdit, WorkspaceEdit};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use strandc_runtime::ir::Span;

/// Each program numbers its files in its own way, so here a place is a path, a line and a column.
type FilePosition = (PathBuf, u32, u32);

/// All mentions of one thing.
pub(super) struct Uses {
    name: String,
    /// The programs that mention it.
    views: Vec<Rc<View>>,
    /// For each place, one of the programs that have it, and its span there.
    places: BTreeMap<FilePosition, (usize, Span)>,
    /// A workspace folder that was not searched to its end for other programs.
    unfinished: Option<PathBuf>,
}

fn place(view: &View, at: Span) -> FilePosition {
    (view.texts.path(at.file).to_owned(), at.line, at.column)
}

fn refuse<T>(why: String) -> Result<T, Refusal> {
    Err(Refusal(ErrorCode::RequestFailed, why))
}

impl Uses {
    /// `others` are the programs that may share a file with `view`.
    pub(super) fn of(
        view: &Rc<View>,
        mention: &Mention,
        others: Vec<View>,
        unfinished: Option<PathBuf>,
    ) -> Uses {
        let name = view.entity(mention).name.to_string();
        let mut views = vec![view.clone()];
        views.extend(others.into_iter().map(Rc::new));
        let mut places = BTreeMap::from([(place(view, mention.at), (0, mention.at))]);
        // Two programs may each declare a name that a file of both uses, so this spreads.
        let mut reached: BTreeSet<(usize, usize)> = BTreeSet::new();
        let mut known = 0;
        while known < places.len() {
            known = places.len();
            for (id, view) in views.iter().enumerate() {
                for it in view.names.mentions.iter().filter(|it| *view.entity(it).name == name) {
                    if places.contains_key(&place(view, it.at))
                        && reached.insert((id, view.entity(it).group))
                    {
                        places.extend(view.group(it).map(|it| (place(view, it.at), (id, it.at))));
                    }
                }
            }
        }
        let ids: Vec<usize> =
            BTreeSet::from_iter(reached.iter().map(|it| it.0)).into_iter().collect();
        places.values_mut().for_each(|(id, _)| *id = ids.partition_point(|it| it < id));
        Uses { name, views: ids.iter().map(|&id| views[id].clone()).collect(), places, unfinished }
    }

    /// Why a protocol that was not found may use the name too. That is so only if the name stands
    /// in a file that is included, or is there to be.
    pub(super) fn doubt(&self, files: &Files) -> Option<String> {
        let paths = BTreeSet::from_iter(self.places.keys().map(|(path, ..)| &**path));
        let is_included =
            |path: &Path| self.views.iter().any(|it| it.texts.id(path).is_some_and(|id| id > 0));
        let is_shared =
            |it: &&&Path| it.is_absolute() && (is_included(it) || !files.is_protocol(it));
        let shared = *paths.iter().find(is_shared)?;
        let name = |path: &Path| path.file_name().unwrap_or_default().display().to_string();
        let why = if let Some(folder) = &self.unfinished {
            format!("`{}` is too large to be searched", folder.display())
        } else if let Some(path) = paths.iter().find(|it| !files.workspace.holds(it)) {
            format!(
                "`{}` is in no workspace folder, so only its own folder and those above it were searched",
                name(path)
            )
        } else if !is_included(shared) {
            format!("no protocol that includes `{}` was found", name(shared))
        } else {
            return None;
        };
        Some(format!(
            "A protocol that is not open may still use `{}`: {why}. Open the project's folder in \
             the editor, or run `strandc check` on it.",
            self.name
        ))
    }

    pub(super) fn locations(&self, with_declarations: bool) -> Vec<Location> {
        let location = |&(id, at): &(usize, Span)| {
            let view = &self.views[id];
            let is_wanted = with_declarations || !view.declares(view.mention_at(at)?);
            view.texts.location(at).filter(|_| is_wanted)
        };
        self.places.values().filter_map(location).collect()
    }

    /// Resolves each program again with the new name, and refuses if anything else has changed.
    pub(super) fn rename(&self, new: &str, files: &Files) -> Result<WorkspaceEdit, Refusal> {
        require_name(new)?;
        self.views.iter().try_for_each(|view| self.require_complete(view))?;
        let renamed = self.applied(new, files);
        for before in &self.views {
            let after = View::new(before.texts.path(0), &renamed);
            let old: FxHashSet<&str> = before.errors.iter().map(|it| &*it.message).collect();
            if after.errors.len() > before.errors.len()
                && let Some(error) = after
                    .errors
                    .iter()
                    .find(|it| !old.contains(&*it.message))
                    .or(after.errors.last())
            {
                return refuse(format!(
                    "`{}` cannot be called `{new}`: {}",
                    self.name, error.message
                ));
            }
            if meanings(before) != meanings(&after) {
                return refuse(format!("`{new}` is in use, and would come to mean something else"));
            }
        }
        let mut changes: HashMap<_, Vec<_>> = HashMap::new();
        for Location { uri, range } in self.locations(true) {
            changes.entry(uri).or_default().push(TextEdit::new(range, new.to_owned()));
        }
        Ok(WorkspaceEdit::new(changes))
    }

    /// Text that could not be parsed may hide a mention.
    fn require_complete(&self, view: &View) -> Result<(), Refusal> {
        let broken = view.errors.iter().filter(|it| matches!(it.code, Code::Syntax | Code::Limit));
        let broken: BTreeSet<u32> = broken.filter_map(|it| Some(it.span()?.file)).collect();
        for file in broken.into_iter().map(|id| view.texts.file(id)) {
            let words = lex(file.text()).filter(|token| file.slice(token.at) == self.name);
            if let Some(at) =
                words.map(|it| file.span(it.at)).find(|&at| view.mention_at(at).is_none())
            {
                let path = view.texts.path(at.file).file_name().unwrap_or_default().display();
                return refuse(format!(
                    "correct the syntax first: `{}` in line {} of `{path}` would be missed",
                    self.name,
                    view.texts.range(at).unwrap_or_default().start.line + 1
                ));
            }
        }
        Ok(())
    }

    fn applied(&self, new: &str, files: &Files) -> Files {
        let mut files = files.clone();
        let places: Vec<_> = self.places.iter().collect();
        for in_file in places.chunk_by(|a, b| a.0.0 == b.0.0) {
            let &(id, first) = in_file[0].1;
            let texts = &self.views[id].texts;
            let (old, mut text, mut done) = (texts.file(first.file).text(), String::new(), 0);
            for bytes in
                in_file.iter().filter_map(|(_, it)| self.views[it.0].texts.sources.range(it.1))
            {
                text.extend([&old[done..bytes.start], new]);
                done = bytes.end;
            }
            if let Some(uri) = texts.uri(first.file) {
                files.set(uri, 0, text + &old[done..]);
            }
        }
        files
    }
}

/// The range of a name that can be renamed.
pub(super) fn prepare(view: &View, point: Span) -> Result<(&Mention, Range), Refusal> {
    match view.mention_at(point).map(|it| (it, view.entity(it), view.texts.range(it.at))) {
        Some((_, it, _)) if it.at.is_none() => refuse(format!("`{}` is built in", it.name)),
        Some((mention, _, Some(range))) => Ok((mention, range)),
        _ => refuse("there is no declared name here".to_owned()),
    }
}

fn require_name(text: &str) -> Result<(), Refusal> {
    let whole = lex(text).next().filter(|token| token.at.range() == (0..text.len()));
    match whole.map(|token| token.kind) {
        Some(Kind::Not | Kind::Forall | Kind::Exists | Kind::Me | Kind::Underscore) => {
            refuse(format!("`{text}` is reserved"))
        }
        Some(kind)
            if kind == Kind::Name
                || text.starts_with(char::is_lowercase) && kind != Kind::Invalid =>
        {
            Ok(())
        }
        _ => {
            refuse(format!("`{text}` is not a name: use a letter or `_`, then letters and digits"))
        }
    }
}

/// For each mention in order, whether it declares, and the first that names the same thing.
fn meanings(view: &View) -> Vec<(bool, usize)> {
    let mut firsts = FxHashMap::default();
    let meaning = |(position, it)| {
        (view.declares(it), *firsts.entry(view.entity(it).group).or_insert(position))
    };
    view.names.mentions.iter().enumerate().map(meaning).collect()
}
