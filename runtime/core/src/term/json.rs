//! Reads a term from JSON in one pass. Serde's reader for untagged enums would read each subterm
//! again at every level above it.

use super::{Name, Term};
use serde::de::{Error, MapAccess, Unexpected, Visitor};
use serde::{Deserialize, Deserializer};
use std::fmt;

const SHAPES: &str = r#"a name, an integer, {"var": …}, {"bind": …} or {"op": …, "args": […]}"#;

#[derive(Deserialize)]
#[serde(field_identifier, rename_all = "lowercase")]
enum Field {
    Var,
    Bind,
    Op,
    Args,
}

struct Reader;

impl<'de> Deserialize<'de> for Term {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Term, D::Error> {
        deserializer.deserialize_any(Reader)
    }
}

impl<'de> Visitor<'de> for Reader {
    type Value = Term;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "a term: {SHAPES}")
    }

    fn visit_str<E: Error>(self, name: &str) -> Result<Term, E> {
        Ok(Term::atom(name))
    }

    fn visit_i64<E: Error>(self, value: i64) -> Result<Term, E> {
        Ok(Term::Int(value))
    }

    fn visit_u64<E: Error>(self, value: u64) -> Result<Term, E> {
        let too_large = |_| E::invalid_value(Unexpected::Unsigned(value), &"64 bits with a sign");
        value.try_into().map(Term::Int).map_err(too_large)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Term, A::Error> {
        let misshapen = || A::Error::custom(format_args!("a term is {SHAPES}"));
        let [mut var, mut bind, mut op]: [Option<Name>; 3] = Default::default();
        let mut args: Option<Vec<Term>> = None;
        while let Some(field) = map.next_key()? {
            let is_repeated = match field {
                Field::Var => var.replace(map.next_value()?).is_some(),
                Field::Bind => bind.replace(map.next_value()?).is_some(),
                Field::Op => op.replace(map.next_value()?).is_some(),
                Field::Args => args.replace(map.next_value()?).is_some(),
            };
            if is_repeated {
                return Err(misshapen());
            }
        }
        match (var, bind, op, args) {
            (Some(var), None, None, None) => Ok(Term::Var { var }),
            (None, Some(bind), None, None) => Ok(Term::Bind { bind }),
            (None, None, Some(op), Some(mut args)) => {
                args.shrink_to_fit();
                Ok(Term::Op { op, args })
            }
            _ => Err(misshapen()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_shape_is_read_with_its_fields_in_any_order() {
        let text = r#"{"args": ["a", -1, 2, {"var": "x"}, {"bind": "y"}], "op": "f"}"#;
        assert_eq!(serde_json::from_str::<Term>(text).unwrap().to_string(), "f(a, -1, 2, x, ?y)");
    }

    #[test]
    fn what_is_no_term_is_refused() {
        for (text, words) in [
            ("1.5", "expected a term"),
            ("null", "expected a term"),
            (r#"["x"]"#, "expected a term"),
            ("9223372036854775808", "64 bits with a sign"),
            ("{}", "a term is"),
            (r#"{"op": "f"}"#, "a term is"),
            (r#"{"var": "x", "bind": "x"}"#, "a term is"),
            (r#"{"var": "x", "var": "y"}"#, "a term is"),
            (r#"{"var": null}"#, "expected a string"),
            (r#"{"variable": "x"}"#, "unknown field `variable`"),
        ] {
            let error = serde_json::from_str::<Term>(text).unwrap_err().to_string();
            assert!(error.contains(words), "{text}: {error}");
        }
    }
}
