//! Colours that stay distinct for colour-blind readers.

use std::fmt;

use tahr_paver::Class;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Colour(pub(super) [u8; 3]);

impl Colour {
    pub(super) const PAPER: Self = Self([0xff; 3]);
    pub(super) const INK: Self = Self([0x1a; 3]);
    pub(super) const GRID: Self = Self([0xec; 3]);

    /// The way from `self` at 0 to `other` at 1.
    pub(super) fn towards(self, other: Self, share: f64) -> Self {
        let mix = |from: u8, to: u8| (f64::from(from) * (1.0 - share) + f64::from(to) * share).round() as u8;
        Self(std::array::from_fn(|channel| mix(self.0[channel], other.0[channel])))
    }

    /// From the palette of Okabe and Ito.
    fn of(class: Class) -> Self {
        Self(match class {
            Class::Solution => [0x00, 0x72, 0xb2],
            Class::Inner => [0x56, 0xb4, 0xe9],
            Class::Boundary => [0xcc, 0x79, 0xa7],
            Class::Unknown => [0xe6, 0x9f, 0x00],
            _ => [0xbb; 3],
        })
    }

    /// Ever darker from pale green to blue, so that lightness alone gives the order.
    fn on_ramp(share: f64) -> Self {
        let [pale, teal, navy] = [[0xe6, 0xf2, 0xd5], [0x41, 0xb6, 0xc4], [0x25, 0x34, 0x94]].map(Self);
        if share < 0.5 { pale.towards(teal, 2.0 * share) } else { teal.towards(navy, 2.0 * share - 1.0) }
    }
}

impl fmt::Display for Colour {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [red, green, blue] = self.0;
        write!(f, "#{red:02x}{green:02x}{blue:02x}")
    }
}

/// A colour for each layer. Named subpavings take the ramp, and with them the classes that are also blue.
pub(super) fn palette(classes: &[Option<Class>]) -> Vec<Colour> {
    let has_names = classes.contains(&None);
    let fixed = |class: &Option<Class>| {
        class.filter(|class| !(has_names && matches!(class, Class::Solution | Class::Inner))).map(Colour::of)
    };
    let steps = classes.iter().filter(|class| fixed(class).is_none()).count();
    let mut ramp = (0..steps).map(|step| Colour::on_ramp((step as f64) / (steps - 1).max(2) as f64));
    classes.iter().filter_map(|class| fixed(class).or_else(|| ramp.next())).collect()
}
