//! Roots to many digits. The long numbers are from mpmath.

#[allow(dead_code)]
mod common;

use std::time::Instant;

use common::system;
use tahr_expr::{Expr, System, variables};
use tahr_interval::{Function, Interval, IntervalBox, Operator};
use tahr_solver::ctc::Interrupt;
use tahr_solver::{Class, Digits, Enclosure, Refinement, Search, Solver, Unrefined};

const ROOT_OF_TWO: &str = "1.414213562373095048801688724209698078570";

fn refined(variables: &str, constraints: &str, digits: u32) -> Vec<Result<Vec<Digits>, Unrefined>> {
    let system = system(variables, constraints);
    let solutions = Solver::new(&system).search(Search::default().threads(1)).run().unwrap();
    solutions.boxes.iter().map(|root| Refinement::new(&system).refine(root, digits)).collect()
}

/// Each root on one line.
fn roots(variables: &str, constraints: &str, digits: u32) -> Vec<String> {
    let line = |root: Result<Vec<Digits>, _>| {
        root.unwrap().iter().map(Digits::to_string).collect::<Vec<_>>().join(" ")
    };
    refined(variables, constraints, digits).into_iter().map(line).collect()
}

fn around(text: &str) -> Interval {
    let value: Interval = text.parse().unwrap();
    value.inflate(1e-15 * value.mag())
}

/// y = f(a) gives the value, and f(x) = y gives back a, which it would not if the slope were wrong.
#[test]
fn every_function_has_its_digits() {
    let table = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/values.txt")).unwrap();
    let (mut names, mut faults) = (Vec::new(), Vec::new());
    let [x, y] = variables(["x", "y"]);
    for line in table.lines().skip(1) {
        let words: Vec<_> = line.split(' ').collect();
        let [name, .., at, value] = words[..] else { panic!("{line}") };
        let call = |x: &Expr| match Function::ALL.iter().find(|function| function.name() == name) {
            Some(&function) => x.apply(function),
            None => {
                let operator = Operator::ALL.iter().find(|operator| operator.name() == name).unwrap();
                Expr::decimal(words[1]).unwrap().combine(*operator, x)
            }
        };
        let is_flat = ["floor", "ceil", "round", "sign"].contains(&name);
        let a = Expr::decimal(at).unwrap();
        let equations = [y.equals(call(&a)), if is_flat { x.equals(&a) } else { call(&x).equals(&y) }];
        let system = System::builder().variables([&x, &y], ..).constraints(equations).build().unwrap();
        let root = Enclosure::new(Class::Solution, IntervalBox::from([around(at), around(value)]));
        let digits =
            value.split('e').next().unwrap().trim_start_matches(['-', '0', '.']).replace('.', "").len();
        match Refinement::new(&system).refine(&root, digits as u32) {
            Ok(root)
                if root[1].value == value && (digits < 17 || root[0].value.parse::<f64>() == at.parse()) => {}
            other => faults.push(format!("{line}: {other:?}")),
        }
        names.push(name);
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    let all = Function::ALL.iter().map(|it| it.name()).chain(Operator::ALL.iter().map(|it| it.name()));
    all.for_each(|name| assert!(names.contains(&name), "{name} is not in the table"));
}

#[test]
fn the_bounds_are_rounded_outward() {
    let root = refined("x in [-2, 0]", "x^2 = 2;", 5).remove(0).unwrap().remove(0);
    assert_eq!([root.lower, root.value, root.upper], ["-1.4143", "-1.4142", "-1.4142"]);
    let root = refined("x", "2*x = 1;", 3).remove(0).unwrap().remove(0);
    assert_eq!([root.lower, root.value, root.upper], ["0.500"; 3]);
}

#[test]
fn decimals_and_pi_are_exact() {
    assert_eq!(roots("x", "x = 0.1*pi;", 40), ["0.3141592653589793238462643383279502884197"]);
    assert_eq!(roots("x", "x = 0.1*acos(-1);", 40), ["0.3141592653589793238462643383279502884197"]);
    let pi = roots("x in [3, 4]", "sin(x) = 0;", 1000).remove(0);
    assert!(pi.len() == 1001 && pi.ends_with("1927876611195909216420199"), "{pi}");
}

#[test]
fn zero_is_proved_or_bounded() {
    let real = roots("x in [0, 2]; y in [-1, 1]", "x^2 - y^2 = 2; sin(x*y) = 0;", 40);
    assert_eq!(real, [format!("{ROOT_OF_TWO} 0")]);
    let hidden = roots("x in [0, 2]; y in [-1, 1]", "x^2 + y = 2; x^2 + 3*y = 2;", 40);
    assert_eq!(hidden, [format!("{ROOT_OF_TWO} 0 ± 1e-364")]);
    let tiny = roots("x in [0, 2]; y in [-1, 1]", "x^2 + y = 2; x^2 + 3*y = 2 + 1e-200;", 4);
    assert_eq!(tiny, ["1.414 5.000e-201"]);
}

#[test]
fn serves_logic_boundaries_surplus_equations_and_kinks() {
    for constraints in [
        "or(x^2 = 2, x = 7); y = x;",
        "x^2 = 2; y = x; x*y <= 2;",
        "x^2 = 2; y = x; x*y = 2;",
        "integer(x^2); x in [1.2, 1.6]; y = x;",
        "x^2 = 2; 3*(y - x) + abs(y - x) = 0;",
        "x^2 = 2; y = chi(x - 1, 0, max(x, 1))*sinc(x - y);",
    ] {
        assert_eq!(
            roots("x in [0, 2]; y in [1, 2]", constraints, 40),
            [[ROOT_OF_TWO; 2].join(" ")],
            "{constraints}"
        );
    }
}

#[test]
fn serves_roots_where_doubles_overflow_or_cancel() {
    assert_eq!(
        roots("x in [720, 723]", "cos(x)*cosh(x) = 1;", 40),
        ["720.9955139988575482271766564626459119233"]
    );
    // (x − 1)⁵ = 10⁻³⁰·√2⁵, multiplied out.
    let close = "x^5 - 5*x^4 + 10*x^3 - 10*x^2 + 5*x - 1 = 4e-30*sqrt(2);";
    assert_eq!(roots("x in [0.9, 1.1]", close, 30), ["1.00000141421356237309504880169"]);
    // The rows are nearly dependent, and change across a box of a few doubles by more than they differ.
    let rows = "x + 1/(y - x) = 1e6/3 + 1e6; 2*x + 1/(y - x) = 2e6/3 + 1e6;";
    let root = Enclosure::new(
        Class::Solution,
        IntervalBox::from(["333333.3333333333", "333333.3333343333"].map(around)),
    );
    let root = Refinement::new(&system("x; y", rows)).refine(&root, 25).unwrap();
    assert_eq!(root[1].value, "333333.3333343333333333333");
}

/// The right sides are made so that every coordinate is 1/3.
#[test]
fn serves_large_sparse_and_dense_systems() {
    let dense = |i: usize, j: usize| ((i * i * 31 + j * j * j * 17 + i * j * 7) % 101) as f64 - 50.0;
    let chain = |i: usize, j: usize| [2.0, -1.0].get(i.abs_diff(j)).copied().unwrap_or(0.0);
    for (size, entry) in [(400, chain as fn(usize, usize) -> f64), (60, dense)] {
        let x: Vec<_> = (0..size).map(|index| Expr::variable(index, &format!("x{index}"))).collect();
        let term = |i, j| (entry(i, j) != 0.0).then(|| entry(i, j) * (9.0 * x[j].sqr() - 1.0));
        let equations = (0..size).map(|i| (0..size).filter_map(|j| term(i, j)).sum::<Expr>().equals(0.0));
        let system = System::builder().variables(&x, ..).constraints(equations).build().unwrap();
        let third = Interval::point(1.0 / 3.0).inflate(1e-9);
        let root =
            Refinement::new(&system).refine(&Enclosure::new(Class::Solution, vec![third; size].into()), 40);
        assert!(root.unwrap().iter().all(|x| x.value == format!("0.{}", "3".repeat(40))));
    }
}

#[test]
fn says_why_a_box_is_not_refined() {
    for (variables, constraints, reason) in [
        ("x in [0, 2]", "x^2 = [2, 2.001];", Unrefined::Uncertain),
        ("x in [0, 2]; y in [0, 1]", "x^2 = 2 + y;", Unrefined::Underdetermined),
        ("x in [0, 2]", "sin(x) = 1;", Unrefined::Uncertified),
    ] {
        assert_eq!(refined(variables, constraints, 20)[0], Err(reason), "{constraints}");
    }
    let claim = |constraints: &str, digits: u32| {
        let root = Enclosure::new(Class::Solution, IntervalBox::from([around("0.1")]));
        Refinement::new(&system("x", constraints)).refine(&root, digits)
    };
    assert_eq!(claim("(x - 0.1)^2 = 0;", 20), Err(Unrefined::Singular));
    assert_eq!(claim("sqrt(x - 0.1) = 0;", 20), Err(Unrefined::Undefined));
    assert_eq!(claim("x = 0.2;", 20), Err(Unrefined::Uncertified));
    assert_eq!(claim("or(x = 0.1, x = 0.1 + 1e-18);", 20), Err(Unrefined::Ambiguous));
    assert_eq!([0, 10_001].map(|digits| claim("x = 0.1;", digits)), [const { Err(Unrefined::Limit) }; 2]);
}

#[test]
fn stops_when_asked() {
    let (system, interrupt) = (system("x", "3*x = 1;"), Interrupt::default());
    let root = Enclosure::new(Class::Solution, IntervalBox::from([0.3..=0.4]));
    interrupt.raise();
    for refinement in
        [Refinement::new(&system).interrupt(interrupt), Refinement::new(&system).deadline(Instant::now())]
    {
        assert_eq!(refinement.refine(&root, 20), Err(Unrefined::Stopped));
    }
}
