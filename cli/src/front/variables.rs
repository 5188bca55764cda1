//! The flags that name some variables of the model.

use tahr_expr::System;

use crate::front::args::non_negative;
use crate::front::failure::Failure;

/// The indices of a variable, of the entries of a vector or matrix, or of the parts of a complex one.
fn indices(wanted: &str, system: &System) -> Option<Vec<usize>> {
    let is_whole =
        |name: &str| name.strip_prefix(wanted).is_some_and(|rest| rest.is_empty() || rest.starts_with('('));
    let is_part = |name: &str| {
        let inside =
            name.strip_prefix("re(").or(name.strip_prefix("im(")).and_then(|rest| rest.strip_suffix(')'));
        inside.is_some_and(is_whole)
    };
    let names = system.names();
    let found =
        Vec::from_iter((0..names.len()).filter(|&index| is_whole(names[index]) || is_part(names[index])));
    (!found.is_empty()).then_some(found)
}

#[derive(Clone, Debug, clap::Args)]
pub(crate) struct SplittingArgs {
    /// Never split these variables, vectors or matrices, such as a+p(2)
    #[arg(long, value_name = "NAMES", value_delimiter = '+')]
    no_split: Vec<String>,
}

impl SplittingArgs {
    pub(crate) fn unsplit(&self, system: &System) -> Result<Vec<usize>, Failure> {
        let lists = self.no_split.iter().map(|wanted| {
            indices(wanted, system).ok_or_else(|| {
                Failure::Usage(format!("--no-split: the model has no variable `{wanted}`; `+` joins several"))
            })
        });
        Ok(lists.collect::<Result<Vec<_>, _>>()?.concat())
    }
}

/// A value of `--eps-min`, for one variable or for all the others.
#[derive(Clone, Debug)]
pub(crate) struct Width(Option<String>, f64);

impl Width {
    pub(crate) fn parse(text: &str) -> Result<Self, String> {
        match text.split_once('=') {
            Some((name, width)) => Ok(Self(Some(name.trim().into()), non_negative(width.trim())?)),
            None => Ok(Self(None, non_negative(text)?)),
        }
    }
}

/// The general precision, and those of single variables.
pub(crate) type Precisions = (Option<f64>, Vec<(usize, f64)>);

pub(crate) fn precisions(widths: &[Width], system: &System) -> Result<Precisions, Failure> {
    let (mut general, mut own) = (None, Vec::new());
    for Width(name, width) in widths {
        let Some(name) = name else {
            general = Some(*width);
            continue;
        };
        let unknown = || Failure::Usage(format!("--eps-min: the model has no variable `{name}`"));
        own.extend(indices(name, system).ok_or_else(unknown)?.into_iter().map(|variable| (variable, *width)));
    }
    Ok((general, own))
}
