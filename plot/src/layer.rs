//! The boxes that share a name, and so a colour and a line of the legend.

use std::collections::HashMap;

use tahr_paver::Class;

/// More colours than this cannot be told apart.
const MOST_LAYERS: usize = 16;

/// Boxes or rectangles, walked as often as needed and never copied.
pub(super) struct Layer<'a, T> {
    pub(super) name: String,
    /// The number of boxes in the result.
    pub(super) count: usize,
    walk: Box<dyn Fn() -> Box<dyn Iterator<Item = T> + 'a> + 'a>,
}

impl<'a, T: 'a> Layer<'a, T> {
    pub(super) fn new<I: Iterator<Item = T> + 'a>(name: &str, walk: impl Fn() -> I + 'a) -> Self {
        Self { name: name.into(), count: walk().count(), walk: Box::new(move || Box::new(walk())) }
    }

    fn joined(name: &str, parts: Vec<Self>) -> Self {
        Self::new(name, move || parts.iter().map(Self::items).collect::<Vec<_>>().into_iter().flatten())
    }

    /// The same layer, seen as other items.
    pub(super) fn seen_as<'b, I: Iterator + 'b>(&self, walk: impl Fn() -> I + 'b) -> Layer<'b, I::Item> {
        Layer { name: self.name.clone(), count: self.count, walk: Box::new(move || Box::new(walk())) }
    }

    pub(super) fn items(&self) -> Box<dyn Iterator<Item = T> + 'a> {
        (self.walk)()
    }

    pub(super) fn class(&self) -> Option<Class> {
        Class::ALL.iter().copied().find(|class| class.name() == self.name)
    }
}

/// One layer for each name that has boxes. If those are too many, the last named subpavings share a layer.
pub(super) fn by_name<'a, T: 'a>(parts: impl Iterator<Item = Layer<'a, T>>) -> Vec<Layer<'a, T>> {
    let (mut places, mut namesakes) = (HashMap::new(), Vec::new());
    for part in parts.filter(|part| part.count > 0) {
        let place = *places.entry(part.name.clone()).or_insert_with_key(|name| {
            namesakes.push((name.clone(), Vec::new()));
            namesakes.len() - 1
        });
        namesakes[place].1.push(part);
    }
    let layers = namesakes.into_iter().map(|(name, parts)| Layer::joined(&name, parts));
    if layers.len() <= MOST_LAYERS {
        return layers.collect();
    }
    let (classes, mut named): (Vec<_>, Vec<_>) = layers.partition(|layer| layer.class().is_some());
    let rest = named.split_off(MOST_LAYERS - classes.len() - 1);
    named.push(Layer::joined(&format!("{} others", rest.len()), rest));
    named.extend(classes);
    named
}
