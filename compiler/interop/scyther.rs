//! Scyther, and its language SPDL.

pub(crate) mod export;
pub(crate) mod import;

const KEYWORDS: &str = "protocol role read recv send match not macro var const fresh claim run \
    secret inversekeys inversekeyfunctions untrusted compromised usertype singular function \
    hashfunction knows trusted option include";

/// The words that can name nothing.
pub(crate) fn keywords<'a>() -> impl Iterator<Item = &'a str> {
    KEYWORDS.split(' ')
}
