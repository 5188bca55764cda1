//! The nodes of expressions, and the table that keeps one node for each structure.

use std::hash::BuildHasher;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, LazyLock, Mutex, PoisonError, Weak};

use num_rational::Rational64;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;
use tahr_interval::{Function, Interval, Operator, Real, Regularity};

use crate::Expr;

/// What a node of an expression does with its arguments, which are `a`, `b` and `c` in order.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Op {
    /// The variable with this index and name.
    Variable(usize, Arc<str>),
    /// A fixed real number.
    Constant(Constant),
    /// `-a`.
    Neg,
    /// `a + b`.
    Add,
    /// `a - b`.
    Sub,
    /// `a * b`.
    Mul,
    /// `a / b`.
    Div,
    /// `a` to an integer power.
    Powi(i32),
    /// A function of `a`.
    Apply(Function),
    /// A function of `a` and `b`.
    Combine(Operator),
    /// `b` where `a <= 0`, otherwise `c`.
    Chi,
}

/// A fixed real number, known by an enclosure.
///
/// Two numbers with the same enclosure need not be equal, so a constant also has an identity. Without it
/// `sin(x + a) - sin(x + b)` would simplify to zero for two uncertain values in `[0, 1]`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Constant {
    enclosure: Interval,
    identity: Identity,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Identity {
    /// The enclosure is a point, or empty.
    Exact,
    /// The same text always means the same number.
    Spelt(Arc<str>),
    Uncertain(u64),
}

impl Constant {
    pub(crate) fn spelt(text: &str, enclosure: Interval) -> Self {
        Self::new(enclosure, || Identity::Spelt(text.into()))
    }

    pub(crate) fn uncertain(enclosure: Interval) -> Self {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        Self::new(enclosure, || Identity::Uncertain(COUNT.fetch_add(1, Ordering::Relaxed)))
    }

    fn new(enclosure: Interval, identity: impl FnOnce() -> Identity) -> Self {
        let is_exact = enclosure.is_point() || enclosure.is_empty();
        Self { enclosure, identity: if is_exact { Identity::Exact } else { identity() } }
    }

    /// An interval that holds the number.
    pub fn enclosure(&self) -> Interval {
        self.enclosure
    }

    /// The decimal text, or `pi`, of a number that is no double.
    #[doc(hidden)]
    pub fn spelling(&self) -> Option<&str> {
        match &self.identity {
            Identity::Spelt(text) => Some(text),
            Identity::Exact | Identity::Uncertain(_) => None,
        }
    }
}

impl Op {
    /// Applies the operation to its arguments; `None` for a variable, a constant, or a wrong count.
    pub fn evaluate<R: Real>(&self, args: &[R]) -> Option<R> {
        Some(match (self, args) {
            (Self::Neg, [a]) => -a.clone(),
            (Self::Add, [a, b]) => a.clone() + b.clone(),
            (Self::Sub, [a, b]) => a.clone() - b.clone(),
            (Self::Mul, [a, b]) => a.clone() * b.clone(),
            (Self::Div, [a, b]) => a.clone() / b.clone(),
            (Self::Powi(exponent), [a]) => a.clone().powi(*exponent),
            (Self::Apply(function), [a]) => a.clone().apply(*function),
            (Self::Combine(operator), [a, b]) => a.clone().combine(*operator, b.clone()),
            (Self::Chi, [a, b, c]) => a.clone().chi(b.clone(), c.clone()),
            _ => return None,
        })
    }

    /// Whether the operation is defined for all the values that its constant arguments and any others have.
    fn is_defined_on(&self, args: &[Expr], value: Interval) -> bool {
        let arg = |index: usize| args[index].constant().unwrap_or(Interval::ENTIRE);
        match self {
            Self::Constant(constant) => !constant.enclosure.is_empty(),
            Self::Div => Regularity::of_division(arg(1)).is_defined(),
            Self::Powi(..0) => Regularity::of_division(arg(0)).is_defined(),
            Self::Apply(function) => function.regularity(arg(0), value).is_defined(),
            Self::Combine(operator) => operator.regularity(arg(0), arg(1)).is_defined(),
            _ => true,
        }
    }
}

pub(crate) type Args = SmallVec<[Expr; 2]>;

/// Nearly every node is alone with its hash, and takes only two words here.
#[derive(Default)]
struct Table {
    first: FxHashMap<u64, Weak<Node>>,
    /// The nodes that came while another one had their hash.
    others: FxHashMap<u64, Vec<Weak<Node>>>,
    /// The size at which to look for dead nodes next.
    next_purge: usize,
}

fn is_live(node: &Weak<Node>) -> bool {
    node.strong_count() > 0
}

impl Table {
    /// The live nodes with this hash.
    fn find(&self, hash: u64) -> impl Iterator<Item = Arc<Node>> {
        self.first
            .get(&hash)
            .into_iter()
            .chain(self.others.get(&hash).into_iter().flatten())
            .filter_map(Weak::upgrade)
    }

    fn insert(&mut self, hash: u64, node: Weak<Node>) {
        if self.first.len() >= self.next_purge {
            self.first.retain(|_, node| is_live(node));
            self.others.retain(|_, nodes| nodes.iter().any(is_live));
            self.next_purge = 2 * self.first.len() + 4096;
            self.first.shrink_to(self.next_purge);
        }
        let first = self.first.entry(hash).or_default();
        if is_live(first) {
            let others = self.others.entry(hash).or_default();
            others.retain(is_live);
            others.push(node);
        } else {
            *first = node;
        }
    }
}

pub(crate) struct Node {
    pub(crate) op: Op,
    pub(crate) args: Args,
    /// The enclosure of a node whose value is proved defined and free of variables; otherwise empty.
    pub(crate) constant: Interval,
    /// Its exact value, if it is a constant and a small fraction.
    pub(crate) rational: Option<Rational64>,
    /// The node is defined at every point.
    pub(crate) is_total: bool,
    /// A hash of the structure that, unlike an address, is the same in every run.
    pub(crate) digest: u64,
    /// For a constant, a hash of its formula that is the same in every release; otherwise zero.
    pub(crate) signature: u64,
}

impl Node {
    /// The one node with this structure. The table holds it weakly, so dropped expressions free their memory.
    pub(crate) fn intern(op: Op, args: Args) -> Arc<Self> {
        static TABLE: LazyLock<Mutex<Table>> = LazyLock::new(Mutex::default);
        let hash = FxBuildHasher.hash_one((&op, &args));
        let mut table = TABLE.lock().unwrap_or_else(PoisonError::into_inner);
        let known = table.find(hash).find(|node| node.op == op && node.args == args);
        known.unwrap_or_else(|| {
            let mut node = Self {
                op,
                args,
                constant: Interval::EMPTY,
                rational: None,
                is_total: false,
                digest: 0,
                signature: 0,
            };
            node.analyse();
            if !node.constant.is_empty() {
                node.signature = crate::signature::of_node(&node.op, &node.args);
            }
            let node = Arc::new(node);
            table.insert(hash, Arc::downgrade(&node));
            node
        })
    }

    fn analyse(&mut self) {
        let seed = match &self.op {
            Op::Constant(constant) => FxBuildHasher.hash_one(constant.enclosure),
            op => FxBuildHasher.hash_one(op),
        };
        self.digest =
            self.args.iter().fold(seed, |digest, arg| FxBuildHasher.hash_one((digest, arg.0.digest)));
        if let (Op::Chi, [condition, left, right]) = (&self.op, &self.args[..])
            && let Some(sign) = condition.constant()
            && (sign.hi() <= 0.0 || sign.lo() > 0.0)
        {
            let taken = if sign.hi() <= 0.0 { left } else { right };
            (self.constant, self.is_total) = (taken.constant().unwrap_or(Interval::EMPTY), taken.is_total());
            return;
        }
        self.rational = crate::rational::of_node(&self.op, &self.args);
        let values: Option<SmallVec<[Interval; 3]>> = self.args.iter().map(Expr::constant).collect();
        let value = match &self.op {
            Op::Constant(constant) => Some(constant.enclosure),
            op => values.and_then(|values| op.evaluate(&values)),
        };
        self.is_total = self.args.iter().all(Expr::is_total)
            && self.op.is_defined_on(&self.args, value.unwrap_or(Interval::ENTIRE));
        self.constant = value.filter(|_| self.is_total).unwrap_or(Interval::EMPTY);
    }
}

impl Drop for Node {
    /// Unlinks without recursion, because a long sum is a chain as deep as it is long.
    fn drop(&mut self) {
        let mut orphans = std::mem::take(&mut self.args);
        while let Some(orphan) = orphans.pop() {
            if let Some(mut node) = Arc::into_inner(orphan.0) {
                orphans.append(&mut node.args);
            }
        }
    }
}
