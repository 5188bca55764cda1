//! Reading a model together with what the user gives beside it.

use std::borrow::Cow;
use std::ops::Range;
use std::path::Path;

use rustc_hash::FxHashSet;

use crate::diagnostic::Severity;
use crate::fault::{self, Fault, Span, did_you_mean};
use crate::syntax::{Declaration, Term, Tree};
use crate::warning::Warnings;
use crate::{
    Data, Diagnostic, Error, Model, Translation, contents, decode, eval, invalid, lexer, limits, nl, parser,
};

/// Reads models with other values for their constants, and with data.
///
/// ```
/// use tahr_model::{Data, Reader};
///
/// let data = Data::parse("decay.csv", "time (s);level\n0;2,01\n1;0,74\n2;0,27\n")?;
/// let model = Reader::default().data(data).set("noise", "0.02").parse(
///     "decay.bch",
///     "constants noise = 0.1;
///      variables a in [0, 10]; k in [0, 10];
///      constraints
///        for i=1:size(time); a*exp(-k*time(i)) - level(i) in [-noise, noise]; end
///      end",
/// )?;
/// assert_eq!(model.system().constraints().len(), 3);
/// # Ok::<(), tahr_model::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Reader {
    /// Each is `name=value`.
    settings: Vec<String>,
    data: Vec<Data>,
}

impl Reader {
    /// Replaces the value of a constant by any constant expression, such as `0.5`, `[1, 2]`, `pi/4` or `(1; 2; 3)`.
    /// Constants that are computed from it follow.
    #[must_use]
    pub fn set(mut self, name: &str, value: &str) -> Self {
        self.settings.push(format!("{name}={value}"));
        self
    }

    /// Makes each column a constant vector.
    #[must_use]
    pub fn data(mut self, data: Data) -> Self {
        self.data.push(data);
        self
    }

    /// Like [`read`](crate::read).
    pub fn read(&self, path: impl AsRef<Path>) -> Result<Model, Error> {
        let path = path.as_ref();
        self.load(&path.to_string_lossy(), &contents(path)?, Some(path))
    }

    /// Like [`parse`](crate::parse).
    pub fn parse(&self, name: &str, bytes: impl AsRef<[u8]>) -> Result<Model, Error> {
        self.load(name, bytes.as_ref(), None)
    }

    fn load(&self, name: &str, bytes: &[u8], path: Option<&Path>) -> Result<Model, Error> {
        let text =
            decode::decode(&bytes[..nl::text_length(bytes)]).map_err(|fault| invalid(name, "", fault))?;
        let is_nl = nl::has_header(text.as_bytes());
        let source = Source::new(name, text, &self.settings).map_err(|fault| invalid(name, "", fault))?;
        let translation = match is_nl {
            true if self.settings.is_empty() && self.data.is_empty() => {
                nl::translate(&source.text, bytes, path)
            }
            true => Err(Fault::new(
                Span::START,
                "a `.nl` file has no named constants to set or to fill with data",
            )
            .help("change them in the program that wrote it")),
            false => self.translate(&source).map_err(|fault| fault.maybe_help(nl::missing_header_hint(name))),
        };
        let Translation { system, program, odes, warnings, nl_header, initial_guess } =
            translation.map_err(|fault| Error::Invalid(source.diagnostic(Severity::Error, fault)))?;
        let warnings = warnings.into_iter().map(|fault| source.diagnostic(Severity::Warning, fault));
        Ok(Model { system, program, odes, warnings: warnings.collect(), nl_header, initial_guess })
    }

    fn translate(&self, source: &Source) -> fault::Result<Translation> {
        let (text, mut warnings) = (&*source.text, Warnings::default());
        let (model, columns) = (&text[..source.model_length], self.data.iter().flat_map(Data::names));
        let mut tree = parser::parse(model, lexer::tokenize(model, 0)?, columns, &mut warnings)?;
        let mut names = FxHashSet::default();
        for setting in &source.settings {
            let tokens = lexer::tokenize(&text[..setting.end], setting.start)?;
            let (name, value) = parser::parse_setting(text, tokens, &mut warnings)?;
            if !names.insert(name.of(text)) {
                return Err(Fault::new(name, format!("`{}` is set twice", name.of(text))));
            }
            *constant(&mut tree, name, text)? = value;
        }
        let (system, program, odes) = eval::evaluate(text, tree, &self.data, &mut warnings)?;
        let warnings = warnings.into_faults(text).collect();
        Ok(Translation { system, program, odes, warnings, nl_header: None, initial_guess: None })
    }
}

/// The value that the model gives the constant `name`.
fn constant<'t>(tree: &'t mut Tree, name: Span, text: &str) -> fault::Result<&'t mut Term> {
    let (wanted, mut constants) = (name.of(text), Vec::new());
    for declaration in &mut tree.declarations {
        match declaration {
            Declaration::Constant(declarator, value) if declarator.name.of(text) == wanted => {
                return Ok(value);
            }
            Declaration::Constant(declarator, _) => constants.push(declarator.name.of(text)),
            Declaration::Variable(declarator, _) if declarator.name.of(text) == wanted => {
                return Err(Fault::new(
                    name,
                    format!("`{wanted}` is a variable, and only a constant can be set"),
                ));
            }
            _ => {}
        }
    }
    let help = did_you_mean(wanted, constants.into_iter());
    Err(Fault::new(name, format!("the model has no constant `{wanted}`"))
        .help(help.unwrap_or_else(|| "declare it under `constants`, with a default value".into())))
}

/// The text of the model and then that of each setting, so that one kind of span serves them all.
struct Source<'a> {
    name: &'a str,
    text: Cow<'a, str>,
    model_length: usize,
    settings: Vec<Range<usize>>,
}

impl<'a> Source<'a> {
    fn new(name: &'a str, mut text: Cow<'a, str>, settings: &[String]) -> fault::Result<Self> {
        if settings.iter().map(String::len).sum::<usize>() > limits::FILE_BYTES {
            return Err(Fault::new(Span::START, "the values that are set are longer than a file may be"));
        }
        let model_length = text.len();
        let append = |setting: &String| {
            text.to_mut().extend(["\n", setting]);
            text.len() - setting.len()..text.len()
        };
        let settings = settings.iter().map(append).collect();
        Ok(Self { name, text, model_length, settings })
    }

    fn diagnostic(&self, severity: Severity, mut fault: Fault) -> Diagnostic {
        let span = fault.0.span;
        let Some(setting) = self.settings.iter().rfind(|setting| setting.start <= span.start()) else {
            return Diagnostic::new(severity, self.name, &self.text, fault);
        };
        fault.0.span = Span::new(span.start() - setting.start, span.end() - setting.start);
        Diagnostic::new(severity, "setting", &self.text[setting.clone()], fault)
    }
}
