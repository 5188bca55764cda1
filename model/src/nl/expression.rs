//! Expressions, which are written in prefix order, and lists of linear terms.

use tahr_expr::{Expr, Op};

use super::operators::Operator;
use super::problem::sum;
use super::reader::Reader;
use crate::fault::Result;

enum Item {
    Operand(Expr),
    /// With its number of operands.
    Operator(Operator, usize),
}

impl Reader<'_> {
    /// Keeps its own stacks, so any depth is safe.
    pub(super) fn expression(&mut self) -> Result<Expr> {
        let mut operands = Vec::new();
        // The operators that still wait, each with the places of its operands.
        let mut waiting = Vec::new();
        loop {
            match self.item()? {
                Item::Operand(operand) => operands.push(operand),
                Item::Operator(operator, count) => {
                    waiting.push((operator, operands.len()..operands.len() + count));
                }
            }
            while let Some((operator, places)) = waiting.pop_if(|(_, places)| places.end == operands.len()) {
                let value = operator.apply(&operands[places.clone()]);
                operands.truncate(places.start);
                let value = value.ok_or_else(|| self.scanner.fault("this list has no operands"))?;
                self.problem.has_real_power |= *value.op() == Op::Combine(tahr_interval::Operator::Pow);
                operands.push(value);
            }
            if waiting.is_empty()
                && let Some(root) = operands.pop()
            {
                return Ok(root);
            }
        }
    }

    fn item(&mut self) -> Result<Item> {
        let item = match self.scanner.key("an expression", |key| b"onslv".contains(&key).then_some(key))? {
            b'o' => self.operator()?,
            b'v' => Item::Operand(self.variable()?),
            b'n' => Item::Operand(self.scanner.finite()?),
            b's' => Item::Operand(f64::from(self.scanner.short_integer("an integer")?).into()),
            _ => Item::Operand(f64::from(self.scanner.integer("an integer")?).into()),
        };
        self.scanner.end_line()?;
        Ok(item)
    }

    fn operator(&mut self) -> Result<Item> {
        let opcode = self.scanner.natural("an opcode")?;
        let operator = Operator::from_opcode(opcode).map_err(|reason| self.scanner.fault(reason))?;
        let count = match operator {
            Operator::Unary(_) => 1,
            Operator::Binary(_) => 2,
            Operator::Ternary(_) => 3,
            Operator::List(_) => self.scanner.end_line().and_then(|()| self.scanner.count("operands"))?,
        };
        self.spend(count.saturating_sub(1).max(1))?;
        Ok(Item::Operator(operator, count))
    }

    /// A variable, or the expression that a defined variable stands for.
    fn variable(&mut self) -> Result<Expr> {
        let index = self.variable_index()?;
        let known = self.problem.variables.get(index).or_else(|| self.definitions.get(&index)).cloned();
        known.ok_or_else(|| self.scanner.fault(format!("variable {index} is used before it is defined")))
    }

    pub(super) fn variable_index(&mut self) -> Result<usize> {
        let count = self.layout.variables.value.saturating_add(self.layout.defined_variables);
        self.scanner.index("variable", count)
    }

    /// The sum of `count` lines, each a variable and its coefficient.
    pub(super) fn linear_terms(&mut self, count: usize) -> Result<Expr> {
        let [zero, one, minus_one] = [0.0, 1.0, -1.0].map(Expr::from);
        let mut total = zero.clone();
        for _ in 0..count {
            let (variable, coefficient) = (self.variable()?, self.scanner.finite()?);
            self.spend(2)?;
            self.scanner.end_line()?;
            total = match coefficient {
                // Such terms list the variables of the nonlinear part.
                _ if coefficient == zero && variable.is_total() => total,
                _ if coefficient == one => sum(total, variable),
                _ if coefficient == minus_one && total == zero => -variable,
                _ if coefficient == minus_one => total - variable,
                _ => sum(total, coefficient * variable),
            };
        }
        Ok(total)
    }
}
