//! A minimisation as linear rows over its variables and its nonlinear terms, with what is known of each column.

use rustc_hash::FxHashMap;
use tahr_expr::{Constraint, Expr, Op, System, Tape};
use tahr_interval::Interval;

use super::Families;
use super::convexity::{Bend, Bends, hidden_bend};
use super::rows::rows;
use crate::relaxation::atoms::{Atom, Atoms, Linear};

/// Integers up to this size are added and multiplied exactly.
const LARGEST_INTEGER: f64 = 1e15;

/// A column that is proved convex, or concave, in the variables.
#[derive(Clone, Debug)]
pub(super) struct Bent {
    pub(super) column: usize,
    pub(super) is_convex: bool,
    pub(super) tape: Tape,
}

#[derive(Debug)]
pub(super) struct Formulation {
    pub(super) atoms: Atoms,
    /// The linear rows: those of the system, and then those that define the sums among the atoms.
    pub(super) rows: Vec<(Vec<(usize, Interval)>, Interval)>,
    /// For each column, whether it is an integer at every solution.
    pub(super) is_integer: Vec<bool>,
    /// For each column, whether the rows would gain from its being too small, and too large.
    pub(super) temptations: Vec<[bool; 2]>,
    /// For each column, the rows that have it, and the atoms, which are numbered after the rows.
    pub(super) uses: Vec<Vec<u32>>,
    pub(super) bent: Vec<Bent>,
    /// The column of each product of two, the lesser first. Squares count.
    pub(super) products: FxHashMap<[usize; 2], usize>,
}

pub(super) fn is_whole(value: Interval) -> bool {
    value.is_point() && value.lo().fract() == 0.0 && value.mag() < LARGEST_INTEGER
}

impl Formulation {
    /// It holds for the solutions in the box `x`. The last variable of `system` is to be minimised.
    pub(super) fn new(system: &System, x: &[Interval], families: Families) -> Self {
        let mut is_integer = vec![false; system.dimension()];
        for constraint in system.constraints() {
            if let Constraint::Integer(expr) = constraint {
                expr.as_variable().into_iter().for_each(|variable| is_integer[variable] = true);
            }
        }
        let forms = rows(system, x, &is_integer, families.convexity).into_iter().enumerate();
        let atoms =
            Atoms::of_rows(system.dimension(), forms.map(|(index, (expr, range))| (index, expr, range)));
        let mut this = Self {
            atoms,
            rows: Vec::new(),
            is_integer,
            temptations: Vec::new(),
            uses: Vec::new(),
            bent: Vec::new(),
            products: FxHashMap::default(),
        };
        this.find_integers();
        this.name_integer_objective();
        this.find_temptations(families.convexity.then_some(x));
        this.list_rows();
        this.list_uses();
        this
    }

    pub(super) fn width(&self) -> usize {
        self.is_integer.len()
    }

    pub(super) fn level(&self) -> usize {
        self.atoms.dimension - 1
    }

    pub(super) fn atom(&self, column: usize) -> &Atom {
        &self.atoms.atoms[column - self.atoms.dimension]
    }

    /// Each atom with its column.
    pub(super) fn columns(&self) -> impl DoubleEndedIterator<Item = (usize, &Atom)> {
        self.atoms.atoms.iter().enumerate().map(|(index, atom)| (self.atoms.dimension + index, atom))
    }

    /// The p, a and b of p = a·b, for a product or a quotient.
    pub(super) fn as_product(&self, column: usize) -> Option<[usize; 3]> {
        match *self.atom(column) {
            Atom::Product(a, b) => Some([column, a, b]),
            Atom::Quotient(a, b) => Some([a, column, b]),
            _ => None,
        }
    }

    /// The exponent of a curve that is a plain power of its column.
    fn power(&self, column: usize, of: usize) -> Option<i32> {
        let expr = &self.atoms.exprs[column - self.atoms.dimension];
        let (&Op::Powi(exponent), [base]) = (expr.op(), expr.args()) else { return None };
        let is_column = match of.checked_sub(self.atoms.dimension) {
            Some(atom) => *base == self.atoms.exprs[atom],
            None => base.as_variable() == Some(of),
        };
        is_column.then_some(exponent)
    }

    pub(super) fn is_integer_term(&self, &(column, weight): &(usize, Interval)) -> bool {
        self.is_integer[column] && is_whole(weight)
    }

    fn find_integers(&mut self) {
        for column in self.atoms.dimension..self.atoms.dimension + self.atoms.atoms.len() {
            let is_integer = match *self.atom(column) {
                Atom::Sum(ref sum) => {
                    is_whole(sum.constant) && sum.terms.iter().all(|term| self.is_integer_term(term))
                }
                Atom::Product(a, b) => {
                    self.products.insert([a.min(b), a.max(b)], column);
                    self.is_integer[a] && self.is_integer[b]
                }
                Atom::Curve { of, .. } => {
                    let power = self.power(column, of);
                    self.products.extend((power == Some(2)).then_some(([of; 2], column)));
                    self.is_integer[of] && power > Some(0)
                }
                Atom::Quotient(..) | Atom::Opaque(_) => false,
            };
            self.is_integer.push(is_integer);
        }
    }

    /// Where the objective is bounded by a sum of integers, that sum gets a column, whose bounds are then rounded.
    fn name_integer_objective(&mut self) {
        let mut carriers = vec![self.level()];
        for _ in 0..2 {
            for index in 0..self.atoms.rows.len() {
                let terms = &self.atoms.rows[index].1.terms;
                let (whole, others): (Vec<_>, Vec<_>) =
                    terms.iter().partition(|term| self.is_integer_term(term));
                match others[..] {
                    [(a, _), (b, _)] if whole.is_empty() && a.max(b) == self.level() => {
                        carriers.push(a.min(b))
                    }
                    [carrier] if carriers.contains(&carrier.0) && whole.len() > 1 => {
                        let divisor = whole
                            .iter()
                            .fold(0.0, |divisor, term: &(usize, Interval)| {
                                common_divisor(divisor, term.1.mag())
                            })
                            .max(1.0);
                        let terms =
                            whole.iter().map(|&(column, weight)| (column, weight / divisor)).collect();
                        self.atoms.rows[index].1.terms = vec![carrier, (self.width(), divisor.into())];
                        self.atoms.atoms.push(Atom::Sum(Linear { constant: Interval::ZERO, terms }));
                        self.is_integer.push(true);
                    }
                    _ => {}
                }
            }
        }
    }

    /// Terms are also examined for convexity on the box `x`, if there is one.
    fn find_temptations(&mut self, x: Option<&[Interval]>) {
        let (mut temptations, known) = (vec![[false; 2]; self.width()], Bends::default());
        let spread =
            |temptations: &mut [[bool; 2]], terms: &[(usize, Interval)], [small, large]: [bool; 2]| {
                for &(column, weight) in terms {
                    temptations[column][0] |= (small && weight.hi() > 0.0) || (large && weight.lo() < 0.0);
                    temptations[column][1] |= (large && weight.hi() > 0.0) || (small && weight.lo() < 0.0);
                }
            };
        for (_, row, range) in &self.atoms.rows {
            spread(&mut temptations, &row.terms, [range.hi().is_finite(), range.lo().is_finite()]);
        }
        for column in (self.atoms.dimension..self.width()).rev() {
            let own = temptations[column];
            x.into_iter().for_each(|x| self.find_bend(column, own, x, &known));
            match *self.atom(column) {
                _ if own == [false; 2] => {}
                Atom::Sum(ref sum) => spread(&mut temptations, &sum.terms, own),
                Atom::Product(a, b) | Atom::Quotient(a, b) => {
                    (temptations[a], temptations[b]) = ([true; 2], [true; 2])
                }
                Atom::Curve { of, .. } => temptations[of] = [true; 2],
                Atom::Opaque(_) => {}
            }
        }
        self.temptations = temptations;
    }

    fn list_rows(&mut self) {
        let given = self.atoms.rows.iter().map(|(_, row, range)| (row.terms.clone(), *range - row.constant));
        let definition = |(column, atom): (usize, &Atom)| match atom {
            Atom::Sum(sum) => {
                Some((sum.terms.iter().copied().chain([(column, -Interval::ONE)]).collect(), -sum.constant))
            }
            _ => None,
        };
        self.rows = given.chain(self.columns().filter_map(definition)).collect();
    }

    fn list_uses(&mut self) {
        let mut uses = vec![Vec::new(); self.width()];
        for (index, (terms, _)) in self.rows.iter().enumerate() {
            terms.iter().for_each(|&(column, _)| uses[column].push(index as u32));
        }
        for (column, atom) in self.columns() {
            let columns = match *atom {
                Atom::Sum(_) => Vec::new(),
                Atom::Product(a, b) | Atom::Quotient(a, b) => vec![column, a, b],
                Atom::Curve { of, .. } => vec![column, of],
                Atom::Opaque(ref tape) => tape.variable_indices().to_vec(),
            };
            let item = (self.rows.len() + column - self.atoms.dimension) as u32;
            columns.into_iter().for_each(|column| uses[column].push(item));
        }
        self.uses = uses;
    }

    /// A term that only its gradients need hold has no use for its parts, and becomes opaque.
    fn find_bend(&mut self, column: usize, temptations: [bool; 2], x: &[Interval], known: &Bends) {
        let index = column - self.atoms.dimension;
        let is_compound = |expr: &&Expr| expr.args().iter().any(|arg| arg.as_variable().is_none());
        let Some(expr) =
            self.atoms.exprs.get(index).filter(is_compound).filter(|_| temptations != [false; 2])
        else {
            return;
        };
        let Some(is_convex) = hidden_bend(expr, x, known).map(|bend| bend != Bend::Concave) else { return };
        if temptations[usize::from(!is_convex)] {
            let tape = Tape::new(expr);
            if !temptations[usize::from(is_convex)] {
                self.atoms.atoms[index] = Atom::Opaque(Box::new(tape.clone()));
            }
            self.bent.push(Bent { column, is_convex, tape });
        }
    }
}

fn common_divisor(mut a: f64, mut b: f64) -> f64 {
    while b != 0.0 {
        (a, b) = (b, a % b);
    }
    a
}
