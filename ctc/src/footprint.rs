//! The lists of variables that contractors read and write.

use crate::Contractor;

/// Implements `inputs` and `outputs` by those of a field.
macro_rules! same_variables_as {
    ($field:tt) => {
        fn inputs(&self) -> Option<&[usize]> {
            self.$field.inputs()
        }

        fn outputs(&self) -> Option<&[usize]> {
            self.$field.outputs()
        }
    };
}
pub(crate) use same_variables_as;

/// The inputs and outputs of an operator over several contractors.
#[derive(Clone, Debug)]
pub(crate) struct Footprint {
    inputs: Option<Vec<usize>>,
    outputs: Option<Vec<usize>>,
}

impl Footprint {
    pub(crate) fn of<C: Contractor>(parts: &[C]) -> Self {
        let union = |variables: fn(&C) -> Option<&[usize]>| {
            Some(sorted(parts.iter().map(variables).collect::<Option<Vec<_>>>()?.concat()))
        };
        Self { inputs: union(C::inputs), outputs: union(C::outputs) }
    }

    pub(crate) fn without(mut self, variable: usize) -> Self {
        for list in [&mut self.inputs, &mut self.outputs].into_iter().flatten() {
            list.retain(|&other| other != variable);
        }
        self
    }

    pub(crate) fn inputs(&self) -> Option<&[usize]> {
        self.inputs.as_deref()
    }

    pub(crate) fn outputs(&self) -> Option<&[usize]> {
        self.outputs.as_deref()
    }
}

/// The variables in increasing order, each once.
pub(crate) fn sorted(variables: impl IntoIterator<Item = usize>) -> Vec<usize> {
    let mut list: Vec<_> = variables.into_iter().collect();
    list.sort_unstable();
    list.dedup();
    list
}

/// The listed variables, or for `None` all those below `dimension`.
#[inline(always)]
pub(crate) fn listed(variables: Option<&[usize]>, dimension: usize) -> impl Iterator<Item = usize> {
    (0..variables.map_or(dimension, <[_]>::len)).map(move |place| variables.map_or(place, |list| list[place]))
}
