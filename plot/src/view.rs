//! From boxes in any dimension to rectangles in the plane.

use tahr_interval::Interval;

use super::layer::Layer;

type Boxes<'a> = Layer<'a, &'a [Interval]>;

/// What the user chose. Pairs are horizontal, then vertical.
#[derive(Debug, Default)]
pub(super) struct Settings {
    pub(super) axes: [Option<String>; 2],
    pub(super) envelope: Option<String>,
    pub(super) time: Option<Interval>,
    pub(super) ranges: [Option<Interval>; 2],
    pub(super) title: Option<String>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// One variable, with a row for each layer.
    Line,
    /// Two variables, as they are.
    Plane,
    /// Two variables out of more, so that boxes hide each other.
    Projection,
    /// A bar for each entry of a vector.
    Envelope,
}

pub(super) struct View<'a> {
    pub(super) kind: Kind,
    pub(super) labels: [&'a str; 2],
    pub(super) layers: Vec<Layer<'a, [Interval; 2]>>,
}

impl Settings {
    pub(super) fn view<'a>(
        &'a self,
        variables: &'a [String],
        layers: &'a [Boxes],
    ) -> Result<View<'a>, String> {
        let mut ranges = self.ranges.iter().chain([&self.time]).flatten();
        if let Some(range) = ranges.find(|range| !(range.is_bounded() && range.lo() < range.hi())) {
            return Err(format!("the range {range} needs two finite ends that differ"));
        }
        let mut first_boxes = layers.iter().filter_map(|layer| layer.items().next());
        if let Some(x) = first_boxes.find(|x| x.len() != variables.len()) {
            return Err(format!("the boxes have dimension {}, but the names are {variables:?}", x.len()));
        }
        match &self.envelope {
            Some(vector) => envelope(vector, self.time, variables, layers),
            None => self.projection(variables, layers),
        }
    }

    fn projection<'a>(&self, variables: &'a [String], layers: &'a [Boxes]) -> Result<View<'a>, String> {
        let find = |name: &String| {
            let place = variables.iter().position(|variable| variable == name);
            place.ok_or_else(|| unknown("variable", name, variables.iter().map(String::as_str).collect()))
        };
        let [x, y] = self.axes.each_ref().map(|name| name.as_ref().map(find).transpose());
        let (x, y) = (x?, y?);
        let other_than = |taken| (0..variables.len()).find(|&place| Some(place) != taken);
        let x = x.or(other_than(y)).or(y).ok_or("there is no variable to draw")?;
        let Some(y) = y.or(other_than(Some(x))).filter(|_| variables.len() > 1) else {
            let rows = layers.iter().enumerate().map(|(place, layer)| {
                let row = Interval::point(-(place as f64)).inflate(0.35);
                layer.seen_as(move || layer.items().map(move |sides| [sides[x], row]))
            });
            return Ok(View { kind: Kind::Line, labels: [&variables[x], ""], layers: rows.collect() });
        };
        let project =
            |layer: &'a Boxes| layer.seen_as(move || layer.items().map(move |sides| [sides[x], sides[y]]));
        Ok(View {
            kind: if variables.len() == 2 { Kind::Plane } else { Kind::Projection },
            labels: [&variables[x], &variables[y]],
            layers: layers.iter().map(project).collect(),
        })
    }
}

fn envelope<'a>(
    vector: &'a str,
    time: Option<Interval>,
    variables: &[String],
    layers: &[Boxes],
) -> Result<View<'a>, String> {
    let entries: Vec<_> =
        (0..variables.len()).filter(|&place| vector_of(&variables[place]) == Some(vector)).collect();
    if entries.is_empty() {
        let mut vectors: Vec<_> = variables.iter().filter_map(|name| vector_of(name)).collect();
        vectors.dedup();
        return Err(unknown("vector", vector, vectors));
    }
    let steps = (entries.len() - 1).max(1) as f64;
    let (first, step) = time.map_or((1.0, 1.0), |time| (time.lo(), time.hi() / steps - time.lo() / steps));
    // Gaps between the bars, because nothing is known between two instants.
    let instant = |index: usize| Interval::point(first + step * index as f64).inflate(0.35 * step);
    let bars = |layer: &Boxes| {
        let mut bars: Vec<_> = (0..entries.len()).map(|index| [instant(index), Interval::EMPTY]).collect();
        for sides in layer.items() {
            bars.iter_mut()
                .zip(&entries)
                .for_each(|([_, bounds], &entry)| *bounds = bounds.hull(sides[entry]));
        }
        layer.seen_as(move || bars.clone().into_iter())
    };
    let labels = [if time.is_some() { "time" } else { "index" }, vector];
    Ok(View { kind: Kind::Envelope, labels, layers: layers.iter().map(bars).collect() })
}

/// `v` for `v(3)`.
fn vector_of(variable: &str) -> Option<&str> {
    let (vector, index) = variable.strip_suffix(')')?.rsplit_once('(')?;
    index.parse::<usize>().ok().map(|_| vector)
}

fn unknown(noun: &str, name: &str, known: Vec<&str>) -> String {
    let distance = |other: &&str| strsim::osa_distance(&name.to_lowercase(), &other.to_lowercase());
    let near =
        known.iter().copied().min_by_key(distance).filter(|near| distance(near) <= name.len().div_ceil(3));
    let hint = match (near, known.as_slice()) {
        (Some(near), _) => format!("; did you mean `{near}`?"),
        (None, []) => ", nor any other".into(),
        (None, [first, _, _, _, _, _, .., last]) => format!("; the names go from `{first}` to `{last}`"),
        (None, few) => format!("; choose from `{}`", few.join("`, `")),
    };
    format!("there is no {noun} `{name}`{hint}")
}
