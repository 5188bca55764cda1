//! A hash of a constant's formula, by which a range remembers its exact ends.
//!
//! The fingerprints in saved files depend on it, so it must be the same on every machine and in every release.

use crate::{Expr, Op};

/// The parameters of the 64-bit FNV-1a hash.
const OFFSET: u64 = 0xcbf2_9ce4_8422_2325;
const PRIME: u64 = 0x0100_0000_01b3;

pub(crate) fn of_node(op: &Op, args: &[Expr]) -> u64 {
    let (word, numbers) = match op {
        Op::Constant(constant) => {
            let range = constant.enclosure();
            // Adding zero turns -0 into 0.
            (constant.spelling().unwrap_or(""), [range.lo(), range.hi()].map(|end| (end + 0.0).to_bits()))
        }
        Op::Powi(exponent) => ("^", [*exponent as u64, 0]),
        Op::Variable(..) => ("variable", [0; 2]),
        Op::Neg => ("neg", [0; 2]),
        Op::Add => ("+", [0; 2]),
        Op::Sub => ("-", [0; 2]),
        Op::Mul => ("*", [0; 2]),
        Op::Div => ("/", [0; 2]),
        Op::Chi => ("chi", [0; 2]),
        Op::Apply(function) => (function.name(), [0; 2]),
        Op::Combine(operator) => (operator.name(), [0; 2]),
    };
    let numbers = numbers.into_iter().chain(args.iter().map(|arg| arg.0.signature));
    let bytes = word.bytes().chain(numbers.flat_map(u64::to_le_bytes));
    bytes.fold(OFFSET, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(PRIME))
}
