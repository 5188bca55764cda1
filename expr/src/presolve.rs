//! Rewriting a system so that it prunes better.
//!
//! Every solution of the system is a solution of what comes out, but a rewritten expression may be defined at
//! more points. So the results serve contractors, and proofs go back to the system as written.

use rustc_hash::FxHashMap;
use tahr_interval::Function;

use crate::exact::cleared;
use crate::graph::Graph;
use crate::polynomial::Monomial;
use crate::simplify::{folded, is, product};
use crate::{Constraint, Expr, Op, Polynomial, System, Tape};

/// Ratios that differ by less than this share are taken for the same. The exact ones decide afterwards.
const SAME_RATIO: f64 = 1e-14;
/// Larger expressions are only simplified.
const LARGEST_REWRITTEN: usize = 3000;
/// From this size on, a quotient of two large values is as bad as a pole.
const FAR: f64 = 1e10;
/// The term comparisons that the search for combinations may make.
const BUDGET: usize = 20_000_000;

impl Expr {
    /// How often something is used again. With none, interval evaluation and HC4Revise are exact.
    fn repeats(&self) -> usize {
        Graph::above_constants(self).repeats()
    }

    fn occurrences(&self) -> usize {
        self.repeats() + self.variable_indices().len()
    }

    /// The form with the fewest repeats, of the simplified and the [factored](Polynomial::factored) one. It has
    /// the same value wherever `self` is defined.
    #[must_use]
    pub fn tighten(&self) -> Self {
        let simplified = self.simplify();
        let graph = Graph::above_constants(&simplified);
        if graph.repeats() == 0 || graph.len() > LARGEST_REWRITTEN {
            return simplified;
        }
        let factored = Polynomial::new(&simplified).factored();
        if factored.repeats() < graph.repeats() { factored } else { simplified }
    }
}

impl System {
    /// The system with each expression of an equation, an inequality or the objective [tightened](Expr::tighten).
    /// It has every solution of this one, and perhaps more: prune with it, but prove on this one.
    #[must_use]
    pub fn tighten(&self) -> Self {
        self.rewritten(Expr::tighten)
    }

    /// The equations that may have a pole or an underflow in the domain, without their denominators and their common
    /// exponentials. Each follows from the system.
    ///
    /// ```
    /// use tahr_expr::{System, variables};
    ///
    /// let [x] = variables(["x"]);
    /// let system = System::builder().variable(&x, ..).constraint((6.0 / &x).equals(2.0)).build()?;
    /// assert_eq!(system.cleared_equations()[0].to_string(), "(-2)*x + 6 = 0");
    /// # Ok::<(), tahr_expr::SystemError>(())
    /// ```
    pub fn cleared_equations(&self) -> Vec<Constraint> {
        let domain = self.domain();
        let is_singular = |residual: &Expr| {
            let is_far = |&variable: &usize| domain[variable].mag() >= FAR;
            Graph::above_constants(residual).exprs().any(|node| *node.op() == Op::Apply(Function::Exp))
                || (!residual.is_total() && residual.variable_indices().iter().any(is_far))
                || !Tape::new(residual).enclose(&domain).1.is_defined()
        };
        let singular = self.relations().filter_map(|relation| relation.residual()).filter(is_singular);
        singular
            .filter_map(|residual| cleared(self, &residual))
            .map(|expr| expr.tighten().equals(0.0))
            .collect()
    }

    /// Linear combinations of the equations in which many terms cancel. Each follows from the system, and
    /// has fewer occurrences of variables than the equation that it was made from.
    ///
    /// ```
    /// use tahr_expr::{System, variables};
    ///
    /// let [x, y, z] = variables(["x", "y", "z"]);
    /// let shared = &x * &y * &z + z.exp();
    /// let equations = [(&shared + &x).equals(1.0), (2.0 * shared + &y).equals(0.0)];
    /// let system = System::builder().variables([&x, &y, &z], ..).constraints(equations).build()?;
    /// assert_eq!(system.sparse_combinations()[0].to_string(), "x - 0.5*y - 1 = 0");
    /// # Ok::<(), tahr_expr::SystemError>(())
    /// ```
    pub fn sparse_combinations(&self) -> Vec<Constraint> {
        let residuals = self.relations().filter_map(|relation| relation.residual());
        let equations: Vec<_> =
            residuals.filter(|expr| Graph::above_constants(expr).len() <= LARGEST_REWRITTEN).collect();
        let (mut table, mut budget) = (Table::new(&equations), BUDGET);
        let mut changed = vec![false; equations.len()];
        while let shrunk @ [_, ..] = &table.sparsify_all(&mut budget)[..] {
            shrunk.iter().for_each(|&row| changed[row] = true);
        }
        let combinations = (0..equations.len())
            .filter(|&row| changed[row])
            .map(|row| (row, table.polynomial(row).factored()));
        combinations
            .filter(|(row, expr)| expr.occurrences() < equations[*row].occurrences())
            .map(|(_, expr)| expr.equals(0.0))
            .collect()
    }
}

#[derive(Clone)]
struct Entry {
    monomial: usize,
    weight: Expr,
    estimate: f64,
}

impl Entry {
    fn new(monomial: usize, weight: Expr) -> Self {
        Self { monomial, estimate: weight.constant().map_or(f64::NAN, |value| value.mid()), weight }
    }
}

/// Equations as sparse rows over their monomials.
#[derive(Default)]
struct Table {
    /// Each with its occurrences of variables.
    monomials: Vec<(Monomial, usize)>,
    /// For each monomial, the rows that have it or once had it.
    users: Vec<Vec<usize>>,
    rows: Vec<Vec<Entry>>,
    /// The weights of the row being reduced, by monomial; zero between calls.
    dense: Vec<f64>,
}

impl Table {
    fn new(equations: &[Expr]) -> Self {
        let (mut table, mut numbers) = (Self::default(), FxHashMap::default());
        for equation in equations {
            let mut row = Vec::new();
            for (weight, monomial) in Polynomial::with_powers(equation).terms() {
                let number = *numbers.entry(monomial.clone()).or_insert(table.monomials.len());
                if number == table.monomials.len() {
                    let size = monomial.factors().iter().map(|(base, _)| base.occurrences()).sum();
                    table.monomials.push((monomial.clone(), size));
                    table.users.push(Vec::new());
                }
                table.users[number].push(table.rows.len());
                row.push(Entry::new(number, weight.clone()));
            }
            table.rows.push(row);
        }
        table.dense = vec![0.0; table.monomials.len()];
        table
    }

    fn polynomial(&self, row: usize) -> Polynomial {
        Polynomial::from_terms(
            self.rows[row]
                .iter()
                .map(|entry| (entry.weight.clone(), self.monomials[entry.monomial].0.clone())),
        )
    }

    fn size(&self, row: &[Entry]) -> usize {
        row.iter().map(|entry| self.monomials[entry.monomial].1).sum()
    }

    /// Tries each row once, and returns those that shrank.
    fn sparsify_all(&mut self, budget: &mut usize) -> Vec<usize> {
        (0..self.rows.len()).filter(|&row| self.sparsify(row, budget).is_some()).collect()
    }

    /// Subtracts the multiple of another row that shrinks this one most, if any does.
    fn sparsify(&mut self, row: usize, budget: &mut usize) -> Option<()> {
        let with_variables = self.rows[row].iter().filter(|entry| self.monomials[entry.monomial].1 > 0);
        let mut others: Vec<usize> =
            with_variables.flat_map(|entry| &self.users[entry.monomial]).copied().take(*budget).collect();
        *budget = budget.checked_sub(others.len())?;
        others.sort_unstable();
        others.dedup();
        others.retain(|&other| other != row);
        *budget = budget.saturating_sub(others.iter().map(|&other| 5 * self.rows[other].len()).sum());

        self.rows[row].iter().for_each(|entry| self.dense[entry.monomial] = entry.estimate);
        let best = others
            .into_iter()
            .filter_map(|other| Some((self.best_pivot(other)?, other)))
            .max_by_key(|((saving, _), _)| *saving);
        self.rows[row].iter().for_each(|entry| self.dense[entry.monomial] = 0.0);
        let ((_, pivot), other) = best?;
        let reduced = self
            .eliminated(row, other, pivot)
            .filter(|reduced| self.size(reduced) < self.size(&self.rows[row]))?;
        reduced.iter().for_each(|entry| self.users[entry.monomial].push(row));
        self.rows[row] = reduced;
        Some(())
    }

    /// The monomial whose elimination by `other` seems to save most, after the saving.
    fn best_pivot(&self, other: usize) -> Option<(usize, usize)> {
        let (mut shared, mut brought_in) = (Vec::new(), 0);
        for entry in &self.rows[other] {
            match self.monomials[entry.monomial].1 {
                size if self.dense[entry.monomial] == 0.0 => brought_in += size,
                size => shared.push((self.dense[entry.monomial] / entry.estimate, size, entry.monomial)),
            }
        }
        shared.sort_by(|a, b| a.0.total_cmp(&b.0));
        let groups = shared.chunk_by(|a, b| (a.0 - b.0).abs() <= SAME_RATIO * a.0.abs());
        let (cancelled, pivot) =
            groups.map(|group| (group.iter().map(|term| term.1).sum::<usize>(), group[0].2)).max()?;
        (cancelled > brought_in).then(|| (cancelled - brought_in, pivot))
    }

    /// row − (a/b)·other, for their weights a and b of `pivot`. That term cancels by construction; any other
    /// is dropped only if its weight is exactly zero.
    fn eliminated(&self, row: usize, other: usize, pivot: usize) -> Option<Vec<Entry>> {
        let weight = |row: usize| {
            self.rows[row].iter().find(|entry| entry.monomial == pivot).map(|entry| &entry.weight)
        };
        let (a, b) = (weight(row)?, weight(other)?);
        let factor = if a == b { 1.0.into() } else { folded(a / b) };
        factor.constant().filter(|factor| factor.width() <= crate::ROUNDING * factor.mag())?;
        let mut entries = self.rows[row].clone();
        for entry in &self.rows[other] {
            let term = product(&factor, &entry.weight);
            match entries.iter_mut().find(|own| own.monomial == entry.monomial) {
                Some(own) => {
                    *own = Entry::new(
                        own.monomial,
                        if own.weight == term { 0.0.into() } else { folded(&own.weight - term) },
                    )
                }
                None => entries.push(Entry::new(entry.monomial, folded(-term))),
            }
        }
        entries.retain(|entry| entry.monomial != pivot && !is(&entry.weight, 0.0));
        Some(entries)
    }
}
