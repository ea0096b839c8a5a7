//! `export name as "symbol";`

use super::Checker;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::syntax::ast::{self, Node};
use rustc_hash::FxHashSet;
use strandc_runtime::Name;

impl Checker<'_> {
    pub(super) fn export(&mut self, spellings: &[(ast::Name, Node<String>)]) {
        for (name, symbol) in spellings {
            if !crate::syntax::symbol::is_symbol(&symbol.kind) {
                let help = "use letters, digits and `+-*/<=>!?:$%_&~^`, and start with no number";
                self.error(Code::Syntax, symbol.at, "this is no symbol of CPSA", help);
            }
            let at = self.span(name.at);
            let entry = (symbol.kind.as_str().into(), at);
            if let Some((_, first)) = self.module.exported.insert(name.text.clone(), entry) {
                self.report.duplicate(&format!("export {}", name.text), at, first);
            }
        }
    }

    /// Warns of a spelling for a name that the program does not have.
    pub(super) fn check_exports(&mut self, protocol: &Name) {
        let module = &self.module;
        if module.exported.is_empty() {
            return;
        }
        let names: FxHashSet<&Name> = module
            .bodies()
            .flat_map(|(_, body)| body.locals.slots.iter().map(|local| &local.name))
            .chain(module.roles.iter().map(|role| &role.name))
            .chain(module.agents.iter().map(|agent| &agent.name))
            .chain(module.symbols.iter().map(|symbol| &symbol.name))
            .chain(module.types.iter().chain([protocol]))
            .collect();
        for (name, (_, at)) in &module.exported {
            // The name of the file's protocol is not one that an editor renames.
            if let Some(recorder) = self.recorder.as_mut().filter(|_| name != protocol) {
                recorder.mention_exported(*at, name);
            }
            if !names.contains(name) && !self.report.doubts(name) {
                let warning =
                    Diagnostic::warning(Code::Unused, format!("nothing is called `{name}`"));
                self.report.add(warning.at(*at, "").help("remove this, or give the present name"));
            }
        }
    }
}
