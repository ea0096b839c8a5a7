//! Reads source, IR or a foreign file as a protocol.

use super::{Loaded, Protocol};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::source::{Loader, Sources, decode, json};
use crate::interop::import::{self, Claims, Foreign, Language, pick};
use crate::interop::import_file;
use crate::resolve::untyped;
use crate::resolve::{self, Overrides};
use crate::syntax::protobuf::{first_words, is_protobuf};
use std::path::Path;
use strandc_runtime::ir::Form;

/// Reads `bytes`, the content of `path`, as source or as IR, or by its extension as a file of
/// Scyther's or CPSA's. `consts` overrides constants.
///
/// ```
/// use std::{io, path::Path};
/// use strandc::{DEFAULT_BUDGET, Loader, Target, load};
///
/// struct NoIncludes;
/// impl Loader for NoIncludes {
///     fn load(&self, _: &Path) -> io::Result<Vec<u8>> {
///         Err(io::ErrorKind::NotFound.into())
///     }
/// }
///
/// let source = "protocol P; message u, x; agent A { choice { send u; } or { send x; } }";
/// let protocol = load(Path::new("p.proto"), source.as_bytes(), &NoIncludes, &[]).protocol.unwrap();
/// let analysis = protocol.analyse(DEFAULT_BUDGET);
/// assert_eq!(analysis.form().to_string(), "extended");
/// assert_eq!(analysis.lower(Target::Least).unwrap().conflicts.len(), 1);
/// ```
pub fn load(path: &Path, bytes: &[u8], loader: &dyn Loader, consts: &[(String, i64)]) -> Loaded {
    load_named(
        path,
        bytes,
        loader,
        Overrides { consts, untyped: false },
        import::Options::default(),
    )
}

/// Like [`load`], with all the options of the command line.
pub(crate) fn load_named(
    path: &Path,
    bytes: &[u8],
    loader: &dyn Loader,
    overrides: Overrides<'_>,
    options: import::Options<'_>,
) -> Loaded {
    let language = Language::of_file(path, bytes);
    let mut file = match language {
        Some(language) => {
            let it = import_file(&Foreign { language, path, bytes, options }, loader, overrides);
            loaded(it.resolved, it.claims)
        }
        None => load_own(path, bytes, loader, overrides, options.protocol),
    };
    // The import of a Scyther file has dropped the types already, by Scyther's own rules.
    let loosens = overrides.untyped && language != Some(Language::Spdl);
    if let Some(protocol) = file.protocol.as_mut().filter(|_| loosens) {
        if protocol.program.form != Form::System {
            let message =
                "`--untyped` cannot be used on strands, which lack the paths that types rule out";
            let error = Diagnostic::error(Code::FormTooLow, message).help("give it the source");
            return Loaded { diagnostics: vec![error], protocol: None, ..file };
        }
        untyped::loosen(&mut protocol.program);
    }
    file
}

fn load_own(
    path: &Path,
    bytes: &[u8],
    loader: &dyn Loader,
    overrides: Overrides<'_>,
    protocol: Option<&str>,
) -> Loaded {
    let is_json = json::is_named(path);
    let file = match decode(bytes) {
        Err(error) => {
            Loaded { sources: Sources::default(), diagnostics: vec![error], protocol: None }
        }
        // Protocol Buffers is left to the reader of source, which names it.
        Ok(text) if json::is_object(&text) || is_json && !is_protobuf(&first_words(&text)) => {
            load_ir(&text, overrides)
        }
        _ => loaded(resolve::resolve(path, bytes, loader, overrides), Claims::default()),
    };
    match protocol.zip(file.protocol.as_ref()).map(|(name, it)| pick(name, &[&it.program.protocol]))
    {
        Some(Err(error)) => Loaded { diagnostics: vec![error], protocol: None, ..file },
        _ => file,
    }
}

fn loaded(resolved: resolve::Resolved, imported: Claims) -> Loaded {
    let resolve::Resolved { sources, diagnostics, program, expect, unreached, places } = resolved;
    let protocol = program.map(|program| Protocol { program, expect, unreached, places, imported });
    Loaded { sources, diagnostics, protocol }
}

fn load_ir(text: &str, Overrides { consts, untyped }: Overrides<'_>) -> Loaded {
    let program = match consts.first() {
        None => super::ir::read(text),
        Some((name, _)) => {
            Err(Diagnostic::error(Code::UnknownName, format!("IR has no constant `{name}`"))
                .help("give `--const` when you compile the source"))
        }
    };
    let (protocol, diagnostics) = match program {
        Ok(program) => {
            let (expect, unreached, places, imported) = Default::default();
            let is_compiled = !program.sources.is_empty();
            let warning = (untyped && is_compiled).then(|| {
                let message = "compiled IR lacks the paths that types rule out, \
                               so `--untyped` may miss runs";
                Diagnostic::warning(Code::FormTooLow, message).help("give it the source")
            });
            let protocol = Protocol { program, expect, unreached, places, imported };
            (Some(protocol), Vec::from_iter(warning))
        }
        Err(error) => (None, vec![error]),
    };
    Loaded { sources: Sources::default(), diagnostics, protocol }
}
