//! The errors for values that are not declared, with the ways to introduce each.

use super::Checker;
use super::globals::{built_in_names, declaration, declaration_text};
use super::term::{INVALID, Position, Typed};
use crate::base::diagnostic::{Code, Diagnostic, Fix};
use crate::resolve::algebra;
use crate::resolve::typed::Type;
use crate::syntax::ast;

/// The help for an unknown value.
struct Help {
    usual: String,
    /// For a name that is a variable's elsewhere in the program, and so cannot be declared.
    if_variable: String,
}

impl Checker<'_> {
    /// `wanted` is the type of the place, unless only a variable can stand there.
    pub(super) fn unknown_name(
        &mut self,
        name: &ast::Name,
        wanted: Option<&Type>,
        position: Position,
    ) -> Typed {
        let text = &name.text;
        let binds = matches!(position, Position::Pattern(_));
        let bind = Fix::Insert { title: format!("Bind any value as `?{text}`"), text: "?" };
        let declare = wanted.and_then(|it| declaration(text, 0, it));
        let help = self.ways_to_introduce(text, wanted.unwrap_or(&Type::Msg), binds);
        // A short name in a pattern is near to many others, and is nearly always meant to bind.
        let suggests = !binds || text.chars().count() > 2;
        self.unknown_value(name, help, binds.then_some(bind).into_iter().chain(declare), suggests)
    }

    /// Names only the ways that give it the type of its place.
    fn ways_to_introduce(&self, name: &str, wanted: &Type, binds: bool) -> Help {
        let declare = match declaration_text(name, 0, wanted) {
            Some(text) => format!("declare it with `{text}`"),
            None => "declare it".to_owned(),
        };
        let (ty, new) = match wanted {
            Type::Msg | Type::Unknown => (&Type::Msg, &Type::Nonce),
            ty => (ty, ty),
        };
        let either = |way: String| (format!("{way}, or {declare}"), way);
        let receive = format!("receive it first, as in `recv ?{name}: {ty};`");
        let (usual, local) = match wanted {
            _ if binds && name == "timeout" && !self.scope.in_property => {
                let way = "there is no clock, but a branch that waits for nothing may be taken at \
                           any time, so remove this `recv` from its `choice`";
                (way.to_owned(), way.to_owned())
            }
            _ if self.scope.in_property => {
                either(format!("quantify over it with `forall {name}: {ty}: …`"))
            }
            _ if binds => either(format!("bind it with `?{name}`")),
            _ if !self.scope.in_thread => return Help::declaring(name, declare),
            Type::Int | Type::Agent => (declare, receive),
            _ => {
                let make = format!("make a new value with `fresh {name}: {new};`");
                (format!("{declare} if it is public, or {make}"), format!("{receive}, or {make}"))
            }
        };
        Help {
            usual,
            if_variable: format!(
                "{local}; the `{name}` that is bound elsewhere is not visible here"
            ),
        }
    }

    pub(super) fn unknown_function(
        &mut self,
        name: &ast::Name,
        args: usize,
        wanted: Option<&Type>,
    ) {
        let text = &name.text;
        if let Some(pattern) = undoing(text) {
            let help = format!(
                "a pattern takes a term apart, as in `{pattern}`; a declared `{text}` would undo nothing"
            );
            let error = self.undeclared(name).help(help);
            return self.report.unknown(text, error, []);
        }
        let types = vec!["Msg"; args].join(", ");
        let result = match wanted {
            None | Some(Type::Msg | Type::Unknown | Type::Int | Type::Agent) => String::new(),
            Some(ty) => format!(": {ty}"),
        };
        let mut help = format!(
            "declare `message {text}({types}){result};`, which anyone can take apart, \
             or `function {text}({types}){result};`, which is one-way"
        );
        if let Some(operation) = algebra::imitated(text) {
            help += &format!(
                "\nneither obeys the laws of {operation}, so an attack that needs one is missed"
            );
        }
        let fix = wanted.and_then(|it| declaration(text, args, it));
        self.unknown_value(name, Help::declaring(text, help), fix, true);
    }

    pub(super) fn unknown_family(&mut self, name: &ast::Name) -> Typed {
        let help = format!("declare it with `agent {}[i in 1..N]`", name.text);
        self.unknown_value(name, Help::declaring(&name.text, help), None, true)
    }

    fn unknown_value(
        &mut self,
        name: &ast::Name,
        help: Help,
        fixes: impl IntoIterator<Item = Fix>,
        suggests: bool,
    ) -> Typed {
        let text = &name.text;
        let error = fixes.into_iter().fold(self.undeclared(name), Diagnostic::fix).help(help.usual);
        let known = self.scope.visible_names().chain(self.globals.values.names());
        let known = known
            .chain(built_in_names().filter(|it| it.len() > 3 || it.len().max(2) == text.len()));
        self.report.unknown_value(
            text,
            error,
            help.if_variable,
            known.chain(["self"]).take_while(|_| suggests),
        );
        INVALID
    }

    fn undeclared(&self, name: &ast::Name) -> Diagnostic {
        let text = &name.text;
        let other = self.globals.roles.describe(text).or(self.globals.types.describe(text));
        let message = match other {
            Some((noun, _)) => format!("`{text}` is a {noun}, not a value"),
            None => format!("`{text}` is not declared"),
        };
        Diagnostic::error(Code::UnknownName, message).at(self.span(name.at), "")
    }
}

impl Help {
    /// Where only a declaration will do.
    fn declaring(name: &str, usual: String) -> Help {
        Help { if_variable: format!("rename the variable `{name}`, and then {usual}"), usual }
    }
}

/// The statement that does the work of a destructor of Tamarin's or ProVerif's.
fn undoing(name: &str) -> Option<&'static str> {
    Some(match name {
        "sdec" | "dec" | "decrypt" => "let senc(?x, key) = c;",
        "adec" => "let aenc(?x, pk(self)) = c;",
        "verify" | "checksign" | "getmess" | "getMessage" => "let sign(?x, sk(A)) = c;",
        "fst" | "snd" => "let (?first, ?rest) = c;",
        _ => return None,
    })
}
