//! No global minimiser is lost, and a certified box holds exactly one local minimiser.

use anyhow::{Context, Result, anyhow, ensure};
use tahr_optim::{Class, Enclosure, Optimizer, Optimum, Search, Technique};

use super::case::Case;
use super::random::Random;
use super::searches::limited;
use super::tally;

/// Two wells this far apart have a maximum between them whose value all but ties with theirs.
const CLOSE: f64 = 1.0 / (1 << 20) as f64;
/// A decoy is a local minimiser that is worse by this much.
const HANDICAP: f64 = CLOSE * CLOSE;

/// A problem in one coordinate, whose least cost is 0 and whose local minimisers are all known.
#[derive(Default)]
struct Axis {
    cost: String,
    constraint: Option<String>,
    /// The global minimisers, or some of them if they are not isolated.
    best: Vec<f64>,
    decoy: Option<f64>,
    is_flat: bool,
}

/// A double with all its digits, so that the model means exactly it.
fn exact(x: f64) -> String {
    format!("({})", format!("{x:.60}").trim_end_matches('0').trim_end_matches('.'))
}

fn axis(u: &str, is_first: bool, random: &mut Random) -> Axis {
    let low = random.below(9) as f64 / 4.0 - 1.0;
    let high = low + random.among(&[CLOSE, 0.25, 1.0, 1.5]);
    let [a, b] = [low, high].map(|end| format!("({u} - {})", exact(end)));
    let one = |cost: String, constraint| Axis { cost, constraint, best: vec![low], ..Axis::default() };
    let two = |cost: String, constraint| Axis { best: vec![low, high], ..one(cost, constraint) };
    match random.below(16) {
        0 | 1 => one(format!("{a}^2"), None),
        2 | 3 => two(format!("({a}*{b})^2"), None),
        4 => {
            Axis { decoy: Some(high), ..one(format!("min({a}^2, {b}^2 + {})", exact(HANDICAP / 4.0)), None) }
        }
        5 => two(format!("-{a}*{b}"), Some(format!("{u} in [{}, {}]", exact(low), exact(high)))),
        6 => one(format!("exp({a}) - 1"), Some(format!("{a} >= 0"))),
        7 => one(format!("{a}^2"), Some(format!("{a} >= 0"))),
        8 => one(format!("{a} - {a}^2"), Some(format!("{a}^3 + {a} = 0"))),
        9 => two(format!("{a}*{b}"), Some(format!("{a}*{b} = 0"))),
        10 => two(format!("{a}*{b}"), Some(format!("or({a} <= 0, {b} >= 0)"))),
        11 => one(format!("abs({a})"), None),
        12 => one(format!("{a}^4"), None),
        13 => Axis {
            best: vec![low, low.midpoint(high), high],
            is_flat: true,
            ..one(format!("max(0, {a}*{b})^{}", 1 + random.below(3)), None)
        },
        // Every integer is a local minimiser, so this is the only kind whose worse ones are not all listed.
        14 if is_first => {
            Axis { best: vec![0.0, 1.0], ..one(format!("{u}^2 - {u}"), Some(format!("integer({u})"))) }
        }
        // The first variable's domain ends at −3 and 3.
        _ if is_first => Axis { best: vec![-3.0, 3.0], ..one(format!("9 - {u}^2"), None) },
        _ => one(format!("-{a}"), Some(format!("{a} <= 0"))),
    }
}

/// A sum of such problems, in coordinates uᵢ = xᵢ + p·x₀² + q·xᵢ₋₁. That map is a homeomorphism, so it keeps local
/// minimisers, and its inverse is exact in doubles at these points.
struct Known {
    text: String,
    /// Each local minimiser, and whether it is global.
    points: Vec<(Vec<f64>, bool)>,
    is_flat: bool,
    has_integer: bool,
}

fn known(random: &mut Random) -> Known {
    let (mut variables, mut costs, mut constraints) = (String::new(), Vec::new(), String::new());
    let (mut points, mut is_flat) = (vec![(Vec::<f64>::new(), true)], false);
    for i in 0..1 + random.below(3) {
        let [p, q] = [0; 2].map(|_| if i == 0 { 0.0 } else { random.among(&[0.0, 0.0, 1.0, -0.5, 2.0]) });
        let term = |weight: f64, factor: String| {
            if weight == 0.0 { String::new() } else { format!(" + ({weight})*{factor}") }
        };
        let u = format!("(x{i}{}{})", term(p, "x0^2".into()), term(q, format!("x{}", i.max(1) - 1)));
        let own = axis(&u, i == 0, random);
        variables +=
            &format!("x{i}{}; ", if i == 0 { " in [-3, 3]" } else { random.among(&[" in [-99, 99]", ""]) });
        costs.push(format!("{}*({})", random.among(&["1", "1", "0.1", "1000"]), own.cost));
        constraints.extend(own.constraint.map(|constraint| constraint + "; "));
        is_flat |= own.is_flat;
        let values: Vec<_> =
            own.best.iter().map(|&u| (u, true)).chain(own.decoy.map(|u| (u, false))).collect();
        let extend = |(x, is_best): &(Vec<f64>, bool), &(u, is_own_best): &(f64, bool)| {
            let shift = x.first().zip(x.last()).map_or(0.0, |(first, last)| p * first * first + q * last);
            ([&x[..], &[u - shift]].concat(), *is_best && is_own_best)
        };
        points = points.iter().flat_map(|x| values.iter().map(move |u| extend(x, u))).collect();
    }
    let (goal, offset) = (random.among(&["minimize ", "maximize -"]), random.among(&["0", "1", "0.3"]));
    let text = format!("variables {variables}\n{goal}({} + {offset});\n", costs.join(" + "));
    let has_integer = constraints.contains("integer");
    let text = if constraints.is_empty() { text } else { format!("{text}constraints {constraints}end") };
    Known { text, points, is_flat, has_integer }
}

/// On a model of its own.
pub fn check(random: &mut Random) -> Result<()> {
    let model = known(random);
    check_known(&model, random).with_context(|| format!("on\n{}", model.text))
}

fn check_known(model: &Known, random: &mut Random) -> Result<()> {
    let system = tahr_model::parse("known", &model.text).map_err(|error| anyhow!("{error}"))?.into_system();
    let mut optimizer = Optimizer::new(&system).thickness(0.0);
    // Without good points, and without pieces, the search has more to get wrong.
    for technique in [Technique::LocalSearch, Technique::Pieces, Technique::FirstOrder] {
        optimizer = if random.one_in(4) { optimizer.without(technique) } else { optimizer };
    }
    let mut search =
        || Search::default().threads(random.among(&[1, 1, 1, 3])).max_cells(random.among(&[8, 150, 150]));
    let first = optimizer.clone().search(search()).minimizers().run()?;
    check_boxes(model, &first)?;
    let boxes = first.minimizers.iter().flatten().map(|enclosure| enclosure.region.clone());
    let point = first.point.as_ref().map(|point| point.mid());
    let resumed =
        optimizer.search(search()).minimizers_in(boxes).run_from(first.frontier, point.as_deref())?;
    check_boxes(model, &resumed).context("resumed")
}

fn check_boxes(model: &Known, optimum: &Optimum) -> Result<()> {
    let boxes = optimum.minimizers.as_deref().context("there are no minimisers")?;
    let solutions = || boxes.iter().filter(|enclosure| enclosure.class == Class::Solution);
    for (point, is_best) in &model.points {
        let holds = |enclosure: &&Enclosure| enclosure.region.contains(point);
        ensure!(!is_best || boxes.iter().any(|it| holds(&it)), "{point:?} is in no box of {optimum:?}");
        ensure!(solutions().filter(holds).count() <= 1, "{point:?} is certified twice in {optimum:?}");
    }
    for Enclosure { region, .. } in solutions() {
        let count = model.points.iter().filter(|(point, _)| region.contains(point)).count();
        let is_unlisted = model.has_integer && !(0.0..=1.0).contains(&region[0].mid());
        ensure!(!model.is_flat, "{region:?} is certified, but no minimiser is isolated");
        ensure!(count == 1 || is_unlisted, "{region:?} is certified, but holds {count} local minimisers");
    }
    tally::note(
        "all of several tied minimisers are certified",
        boxes.len() > 1 && solutions().count() == boxes.len(),
    );
    tally::note(
        "a minimiser is certified under constraints",
        model.text.contains("constraints") && solutions().count() > 0,
    );
    tally::note(
        "a minimiser is covered without a certificate",
        boxes.iter().any(|it| it.class == Class::Unknown),
    );
    Ok(())
}

/// On any model of the hunt whose planted point is a global minimiser.
pub fn check_cover(case: &Case, random: &mut Random) -> Result<()> {
    if !case.model.is_planted_best {
        return Ok(());
    }
    let thickness = random.among(&[0.0, 1e-8]);
    let optimizer = Optimizer::new(&case.system).thickness(thickness);
    let optimum = optimizer.search(limited(case, random)).minimizers().run()?;
    let is_covered = optimum.minimizers.iter().flatten().any(|it| it.region.contains(&case.model.planted));
    ensure!(is_covered, "the planted minimiser is in no box of {optimum:?}");
    ensure!(optimum.lower <= 0.0 && 0.0 <= optimum.upper, "the optimum is 0: {optimum:?}");
    let is_point = |it: &&Enclosure| it.class == Class::Solution && it.region.width() == 0.0;
    for point in optimum.minimizers.iter().flatten().filter(is_point).map(|it| it.region.mid()) {
        ensure!(
            case.model.is_solved_by(&point, thickness) != Some(false),
            "{point:?} is certified, but infeasible"
        );
    }
    Ok(())
}
