//! The names of a program as it is now, and the requests that only look them up.

use super::files::Files;
use super::text::{Texts, touches};
use crate::base::diagnostic::{Diagnostic, Severity};
use crate::base::source::Loader;
use crate::resolve::names::{Entity, Mention, Names};
use crate::resolve::{Index, index};
use lsp_types::{DocumentHighlight, DocumentHighlightKind, Location, Range};
use std::path::Path;
use strandc_runtime::ir::Span;

pub(super) struct View {
    pub(super) texts: Texts,
    pub(super) names: Names,
    pub(super) errors: Vec<Diagnostic>,
}

impl View {
    pub(super) fn new(root: &Path, files: &Files) -> View {
        let Index { sources, names, mut diagnostics } =
            index(root, &files.load(root).unwrap_or_default(), files);
        diagnostics.retain(|it| it.severity == Severity::Error);
        View { texts: Texts::new(sources, files), names, errors: diagnostics }
    }

    /// The name in which, or at whose end, the cursor is.
    pub(super) fn mention_at(&self, point: Span) -> Option<&Mention> {
        let start = |at: Span| (at.file, at.line, at.column);
        let after = self.names.mentions.partition_point(|it| start(it.at) <= start(point));
        self.names.mentions[..after].last().filter(|it| touches(it.at, point))
    }

    pub(super) fn entity(&self, mention: &Mention) -> &Entity {
        &self.names.entities[mention.entity]
    }

    pub(super) fn declares(&self, mention: &Mention) -> bool {
        self.entity(mention).at == Some(mention.at)
    }

    /// Every mention of what `mention` names.
    pub(super) fn group(&self, mention: &Mention) -> impl Iterator<Item = &Mention> {
        let group = self.entity(mention).group;
        self.names.mentions.iter().filter(move |it| self.entity(it).group == group)
    }

    /// The declaration of a name, or the file that an `include` names.
    pub(super) fn definition(&self, point: Span) -> Option<Location> {
        if let Some(mention) = self.mention_at(point) {
            return self.texts.location(self.entity(mention).at?);
        }
        let includes = self.texts.includes(point.file);
        let (_, file) = includes.into_iter().find(|&(at, _)| touches(at, point))?;
        Some(Location::new(self.texts.uri(file)?, Range::default()))
    }

    pub(super) fn highlights(&self, point: Span) -> Option<Vec<DocumentHighlight>> {
        let here = self.group(self.mention_at(point)?).filter(|it| it.at.file == point.file);
        let highlight = |it: &Mention| {
            let kind = match self.declares(it) {
                true => DocumentHighlightKind::WRITE,
                false => DocumentHighlightKind::READ,
            };
            Some(DocumentHighlight { range: self.texts.range(it.at)?, kind: Some(kind) })
        };
        here.map(highlight).collect()
    }
}
