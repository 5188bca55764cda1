//! Programs of the shapes that the optimiser has rules for, which random expressions almost never take.

use anyhow::{Result, ensure};
use tahr_optim::{Optimizer, Search, Technique};

use super::case::Case;
use super::random::Random;

/// The rules under test. A run without them is the judge.
const RULES: [Technique; 9] = [
    Technique::LeadingTerms,
    Technique::Recession,
    Technique::Duality,
    Technique::Squares,
    Technique::Substitution,
    Technique::Entropies,
    Technique::Rescaling,
    Technique::Logarithms,
    Technique::Sampling,
];
/// One case in so many has a program, which takes much longer than the other checks.
const RARITY: usize = 8;

fn number(random: &mut Random) -> &'static str {
    random.among(&["0", "1", "1", "2", "0.1", "0.3", "0.7", "(-1)", "(-0.2)", "(-3)", "pi"])
}

/// Two or three of `terms`, each with a weight.
fn sum(terms: &[&str], random: &mut Random) -> String {
    let parts: Vec<_> =
        (0..2 + random.below(2)).map(|_| format!("{}*{}", number(random), random.among(terms))).collect();
    parts.join(" + ")
}

fn program(random: &mut Random) -> String {
    const LINEAR: [&str; 3] = ["x", "y", "z"];
    const MONOMIALS: [&str; 7] = ["x*y", "x*y*z", "y^2*z", "x/y", "sqrt(x)*z", "z", "x"];
    let rows = |terms: &[&str], random: &mut Random| -> String {
        let row = |_| {
            format!("{} {} {};", sum(terms, random), random.among(&["<=", ">=", ">=", "="]), number(random))
        };
        (0..3).map(row).skip(1).collect::<String>() + &format!("{} <= 9;", sum(terms, random))
    };
    let (objective, constraints) = match random.below(7) {
        0 => (sum(&LINEAR, random), rows(&LINEAR, random) + &rows(&LINEAR, random)),
        1 => (
            format!("({})^2 + {}", sum(&LINEAR, random), sum(&["x", "y", "z", "z^2"], random)),
            rows(&LINEAR, random),
        ),
        2 => (
            format!("x^4 + y^2 + {}", sum(&["x^2*y", "x*y", "x^2", "z"], random)),
            rows(&["x", "z", "y^2"], random),
        ),
        3 => {
            let terms = ["x*ln(x/(x + y))", "y*(1 + ln(y) - ln(z))", "z*ln(2*z)", "x*ln(x/y)", "y"];
            (sum(&terms, random), rows(&LINEAR, random))
        }
        4 => (sum(&MONOMIALS, random), rows(&MONOMIALS, random)),
        5 => {
            let model = random.among(&[
                "x*exp(y*T)",
                "x*exp(y*T) + z",
                "x*T/(y + T)",
                "x*y^T - z",
                "x*(1 - exp(y*T))",
            ]);
            let square =
                |t: usize| format!("({} - {})^2", model.replace('T', &t.to_string()), number(random));
            ((1..5).map(square).collect::<Vec<_>>().join(" + "), "z <= 9;".into())
        }
        _ => {
            let body = sum(&["x*t", "y*sin(3*t)", "t^2", "abs(x - t)", "max(y, t)", "sqrt(t + x)"], random);
            (
                format!("z + {}", sum(&["x", "y^2"], random)),
                format!("forall(t in [0.1, 2], abs({body}) <= z);"),
            )
        }
    };
    let domains = ["", "", " in [0, oo]", " in [0, oo]", " in [0, 5]", " in [-oo, 3]", " in [-1e4, 1e4]"];
    let variables: String = LINEAR.iter().map(|name| format!("{name}{}; ", random.among(&domains))).collect();
    format!("variables {variables} minimize {objective}; constraints {constraints} end")
}

/// No lower bound passes a point that is proved with the rules or without. A good point of its own would hide a wrong
/// bound, so one run has no heuristics.
pub fn check(_: &Case, random: &mut Random) -> Result<()> {
    if !random.one_in(RARITY) {
        return Ok(());
    }
    let text = program(random);
    let system = tahr_model::parse("hunt", &text)?.into_system();
    let optimizer = Optimizer::new(&system).search(Search::default().threads(1).max_cells(20));
    let plain = RULES.into_iter().fold(optimizer.clone(), Optimizer::without).run()?;
    let full = optimizer.clone().run()?;
    let best = plain.upper.min(full.upper);
    let blind = optimizer.heuristics(|_| Vec::new());
    let blind =
        if best.is_finite() { blind.cutoff(best + 1e-3 * best.abs().max(1.0)) } else { blind }.run()?;
    for (name, lower) in
        [("without the rules", plain.lower), ("with them", full.lower), ("blind", blind.lower)]
    {
        ensure!(lower <= best, "{text}\nhas a point at {best}, yet the bound {name} is {lower}");
    }
    Ok(())
}
