//! Where the result does not mean what the file does, or the file not what its author may think.

use super::uses::{Application, Fit, Uses};
use super::{Plan, is_hidden_agent, is_honest_agent, takes_functions};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::interop::scyther::import::model::{Id, Level, Model};

impl Plan {
    pub(super) fn warn(&self, model: &Model, uses: &Uses, report: &mut Vec<Diagnostic>) {
        for id in uses.symbols() {
            let (symbol, name) = (&model[id], &model[id].name);
            let (message, help) = if symbol.is_received() && symbol.level != Level::Role {
                (
                    format!("all of Scyther's runs share `{name}`, but here each has its own"),
                    "declare the variable in each role that uses it".to_owned(),
                )
            } else if is_hidden_agent(symbol) {
                (
                    format!("the agent `{name}` is not public, so it can play no role here"),
                    "give it another type, or declare it with a global `const`".to_owned(),
                )
            } else if let Some(other) = self.meant_as_pair(model, id, uses) {
                let other = &model[other].name;
                (
                    format!("`inversekeys` leaves each `{name}(…)` a symmetric key in Scyther"),
                    format!("for key pairs, write `inversekeyfunctions({name}, {other});`"),
                )
            } else {
                continue;
            };
            report
                .push(Diagnostic::warning(Code::NotImported, message).at(symbol.at, "").help(help));
        }
        report.extend(uses.symbols().filter_map(|id| self.braces(model, id, uses)));
        report.extend(uses.symbols().filter_map(|id| self.stand_in(model, id, uses)));
        report.extend(self.agent_of_many_roles(model));
    }

    /// `--one-role-per-agent` gives each role agents of its own, which a named agent is not among.
    fn agent_of_many_roles(&self, model: &Model) -> Option<Diagnostic> {
        let option = model.settings.one_role_per_agent?;
        let agent = &model[*self.atoms.iter().find(|&&id| is_honest_agent(model, id))?];
        let message = format!(
            "the option `--one-role-per-agent` is not imported for `{}`, who may play several roles",
            agent.name
        );
        let warning = Diagnostic::warning(Code::NotImported, message).at(option, "");
        Some(warning.at(agent.at, "declared here"))
    }

    /// To Scyther `{x}pk` equals `pk(x)`, and yet only the second has an inverse.
    fn braces(&self, model: &Model, id: Id, uses: &Uses) -> Option<Diagnostic> {
        let application = uses.applications(id).iter().find(|it| !it.call)?;
        self.paired.contains_key(&id).then(|| {
            let name = &model[id].name;
            let message = format!("Scyther's `{{…}}{name}` equals `{name}(…)` but is no key of a pair, which is not imported");
            let help = format!("write `{name}(…)`, or encrypt with a key such as `{name}(A)`");
            Diagnostic::warning(Code::NotImported, message).at(application.place(), "").help(help)
        })
    }

    /// A variable that is applied, and in Scyther can be a function of a key pair. Those are no
    /// values here. An outermost `{x}v` gains the attacker nothing by that, unless it gives away `v` or `x`.
    fn stand_in(&self, model: &Model, id: Id, uses: &Uses) -> Option<Diagnostic> {
        let applications = Some(uses.applications(id))
            .filter(|it| !it.is_empty() && takes_functions(model, id))?;
        let is_agent = |it: &Application| self.is_agent(model, it.body);
        let is_extracted = uses.is_extracted(id);
        model.inverse_functions.iter().flat_map(|&[a, b]| [b, a]).find_map(|function| {
            let is_in_reach = is_extracted || model[function].is_public;
            let takes_agents = uses.applications(function).iter().all(is_agent);
            let is_paired = self.paired.contains_key(&function);
            let differs = |it: &&Application| {
                let may_fit = self.fit(model, function, it.body) != Fit::Never;
                let matters = it.call || !it.is_outermost || is_extracted;
                it.call && uses.is_bare(function)
                    || is_paired && is_in_reach && (!takes_agents || may_fit && matters)
            };
            let application = applications.iter().find(differs)?;
            let (name, function) = (&model[id].name, &model[function].name);
            let message = format!("in Scyther the variable `{name}` can be the function `{function}`, but here it cannot");
            let help = format!("write `{function}` if that is meant, or else give `{name}` a type such as `SessionKey`");
            let help = if model.settings.untyped { "only a run with types rules that out".to_owned() } else { help };
            Some(Diagnostic::warning(Code::NotImported, message).at(application.place(), "").help(help))
        })
    }

    /// The secret inverse of a function that makes keys, if the two look like `pk` and `sk` and not
    /// like a hash: both make keys, or the arguments are agents.
    fn meant_as_pair(&self, model: &Model, id: Id, uses: &Uses) -> Option<Id> {
        let other =
            model[id].inverse.filter(|&it| model[it].at.is_some() && !model[it].is_public)?;
        let mut args = uses.applications(id).iter().flat_map(|it| it.body.flat());
        let is_like_pk = uses.makes_keys(other) || args.all(|arg| self.is_agent(model, arg));
        let is_unpaired = model[id].is_public && !self.paired.contains_key(&id);
        (is_unpaired && uses.makes_keys(id) && is_like_pk).then_some(other)
    }
}
