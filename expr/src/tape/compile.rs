//! From an expression to a tape. A chain of additions becomes one sum; nothing else is rewritten.

use tahr_interval::{Function, Interval};

use super::{Slot, Step, Tape, Term, Weight};
use crate::graph::Graph;
use crate::{Expr, Op};

impl Tape {
    /// Compiles an expression as it is written.
    pub fn new(expr: &Expr) -> Self {
        let graph = Graph::above_constants(expr);
        let tape = Self {
            variables: graph.variable_indices(),
            steps: Vec::new(),
            terms: Vec::new(),
            irregular: Vec::new(),
            always_needed: Vec::new(),
            has_branches: false,
            is_tree: (0..graph.len())
                .all(|node| !graph.is_shared(node) || graph.expr(node).constant().is_some()),
            nonlinear: Vec::new(),
            root: 0,
            cost: 0,
        };
        let mut compiler =
            Compiler { absorbed: absorbed_nodes(&graph), slots: vec![None; graph.len()], graph, tape };
        let root = compiler.graph.len() - 1;
        for node in 0..root {
            if !compiler.absorbed[node] && compiler.graph.expr(node).constant().is_none() {
                compiler.slot(node);
            }
        }
        compiler.tape.root = compiler.slot(root);
        compiler.tape.analyse();
        compiler.tape
    }

    fn analyse(&mut self) {
        let inputs = self.variables.len();
        let (mut needed, mut nonlinear) = (vec![false; self.slots()], vec![false; self.slots()]);
        needed[self.root as usize] = true;
        for (index, &step) in self.steps.iter().enumerate().rev() {
            let slot = inputs + index;
            for (place, operand) in self.operands(step).enumerate() {
                needed[operand as usize] |= needed[slot] && (place == 0 || !matches!(step, Step::Chi(..)));
                nonlinear[operand as usize] |= nonlinear[slot] || !matches!(step, Step::Sum { .. });
            }
        }
        self.always_needed = needed;
        self.nonlinear = (0..inputs).filter(|&place| nonlinear[place]).collect();
        self.has_branches = self.steps.iter().any(|step| matches!(step, Step::Chi(..)));
        self.irregular = (inputs as Slot..)
            .zip(&self.steps)
            .filter(|(_, step)| step.is_irregular())
            .map(|(slot, _)| slot)
            .collect();
        self.cost = inputs + self.terms.len() + self.steps.iter().map(Step::cost).sum::<usize>();
    }
}

impl Step {
    fn is_irregular(&self) -> bool {
        match *self {
            Self::Sum { constant, .. } => constant.is_empty(),
            Self::Mul(..) | Self::Sqr(_) | Self::Powi(_, 0..) => false,
            Self::Apply(function, _) => !(function.is_total() && function.is_continuous()),
            Self::Combine(operator, ..) => !operator.is_total(),
            Self::Div(..) | Self::Powi(..) | Self::Chi(..) => true,
        }
    }

    fn cost(&self) -> usize {
        match self {
            Self::Sum { .. } | Self::Sqr(_) | Self::Chi(..) | Self::Apply(Function::Abs, _) => 1,
            Self::Mul(..) => 2,
            Self::Div(..) | Self::Powi(..) | Self::Apply(Function::Sqrt, _) => 4,
            // These sum a series in 100 bits, one lane at a time.
            Self::Apply(Function::Gamma | Function::Lgamma | Function::Digamma | Function::LambertW, _) => {
                200
            }
            Self::Combine(operator, ..) if operator.takes_order() => 200,
            Self::Apply(..) | Self::Combine(..) => 20,
        }
    }
}

/// For a product with a constant, that constant and the other factor's node.
fn as_scaling(graph: &Graph, node: usize) -> Option<(Interval, usize)> {
    let (Op::Mul, &[a, b]) = (graph.expr(node).op(), graph.args(node)) else { return None };
    let weighted = |weight: usize, other| Some((graph.expr(weight).constant()?, other));
    weighted(a, b).or_else(|| weighted(b, a))
}

fn is_additive(graph: &Graph, node: usize) -> bool {
    matches!(graph.expr(node).op(), Op::Neg | Op::Add | Op::Sub) && !graph.args(node).is_empty()
}

/// The nodes that need no slot, because their one user is a sum that takes them in.
fn absorbed_nodes(graph: &Graph) -> Vec<bool> {
    let mut absorbed = vec![false; graph.len()];
    for sum in (0..graph.len()).filter(|&node| is_additive(graph, node)) {
        for &arg in graph.args(sum) {
            absorbed[arg] =
                !graph.is_shared(arg) && (is_additive(graph, arg) || as_scaling(graph, arg).is_some());
        }
    }
    absorbed
}

struct Compiler<'a> {
    graph: Graph<'a>,
    absorbed: Vec<bool>,
    slots: Vec<Option<Slot>>,
    tape: Tape,
}

impl Compiler<'_> {
    /// The slot of a node. Arguments come first in the graph, so this recurses only into a constant.
    fn slot(&mut self, node: usize) -> Slot {
        if let Some(slot) = self.slots[node] {
            return slot;
        }
        let slot = match self.graph.expr(node).as_variable() {
            Some(index) => self.tape.variables.partition_point(|&other| other < index),
            None => {
                let step = self.step(node);
                self.tape.steps.push(step);
                self.tape.slots() - 1
            }
        };
        *self.slots[node].insert(slot as Slot)
    }

    fn step(&mut self, node: usize) -> Step {
        let expr = self.graph.expr(node);
        if self.graph.args(node).is_empty() {
            return Step::Sum { constant: expr.constant().unwrap_or(Interval::EMPTY), first: 0, end: 0 };
        } else if as_scaling(&self.graph, node).is_some() {
            return self.sum(node);
        }
        let mut arg = |place: usize| self.slot(self.graph.args(node)[place]);
        match *expr.op() {
            Op::Mul => Step::Mul(arg(0), arg(1)),
            Op::Div => Step::Div(arg(0), arg(1)),
            Op::Powi(2) => Step::Sqr(arg(0)),
            Op::Powi(exponent) => Step::Powi(arg(0), exponent),
            Op::Apply(function) => Step::Apply(function, arg(0)),
            Op::Combine(operator) => Step::Combine(operator, arg(0), arg(1)),
            Op::Chi => Step::Chi(arg(0), arg(1), arg(2)),
            Op::Neg | Op::Add | Op::Sub | Op::Variable(..) | Op::Constant(_) => self.sum(node),
        }
    }

    fn sum(&mut self, root: usize) -> Step {
        let (mut constant, first) = (Interval::ZERO, self.tape.terms.len() as u32);
        let mut rest = vec![(1.0, root)];
        while let Some((sign, node)) = rest.pop() {
            if let Some(value) = self.graph.expr(node).constant() {
                constant += sign * value;
            } else if node != root && !self.absorbed[node] {
                self.push_term(Interval::point(sign), node);
            } else if let Some((weight, factor)) = as_scaling(&self.graph, node) {
                self.push_term(sign * weight, factor);
            } else {
                match (self.graph.expr(node).op(), self.graph.args(node)) {
                    (Op::Add, &[a, b]) => rest.extend([(sign, b), (sign, a)]),
                    (Op::Sub, &[a, b]) => rest.extend([(-sign, b), (sign, a)]),
                    (_, args) => rest.push((-sign, args[0])),
                }
            }
        }
        Step::Sum { constant, first, end: self.tape.terms.len() as u32 }
    }

    fn push_term(&mut self, factor: Interval, node: usize) {
        let weight = match factor {
            _ if factor == Interval::ONE => Weight::Plus,
            _ if -factor == Interval::ONE => Weight::Minus,
            _ => Weight::Times { factor, reciprocal: Interval::ONE / factor },
        };
        let slot = self.slot(node);
        self.tape.terms.push(Term { slot, weight });
    }
}
