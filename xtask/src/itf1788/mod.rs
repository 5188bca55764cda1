//! `cargo xtask itf1788`.

mod errata;
#[expect(dead_code, reason = "the test suite runs more operations than the standard has")]
#[path = "../../../interval/tests/suite/interpreter.rs"]
mod interpreter;
mod operations;
mod parse;

use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};

use crate::files;
use crate::table::Table;
use interpreter::{Args, Machine, Op};
use operations::Plan;
use parse::{Value, Vector};

#[derive(clap::Args)]
pub struct Options {
    /// The folder of `.itl` files
    dir: PathBuf,
    /// List the results that are wider than expected
    #[arg(long)]
    show_wider: bool,
}

/// From best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Verdict {
    Tightest,
    Wider,
    Wrong,
}

fn judge(found: &Value, expected: &Value) -> Verdict {
    match (found, expected) {
        _ if found == expected => Verdict::Tightest,
        (Value::Number(a), Value::Number(b)) if a.is_nan() && b.is_nan() => Verdict::Tightest,
        (Value::Interval(found), Value::Interval(expected)) if expected.is_subset(*found) => Verdict::Wider,
        _ => Verdict::Wrong,
    }
}

/// A vector that we run.
struct Trial<'a> {
    vector: &'a Vector,
    expected: Vec<Value>,
    /// The outputs of each kernel that ran it.
    found: Vec<Vec<Value>>,
}

impl Trial<'_> {
    /// The worst verdict, with the outputs that earned it.
    fn verdict(&self) -> (Verdict, &[Value]) {
        let verdict = |found: &[Value]| {
            let worst =
                found.iter().zip(&self.expected).map(|(found, expected)| judge(found, expected)).max();
            worst.filter(|_| found.len() == self.expected.len()).unwrap_or(Verdict::Wrong)
        };
        let verdicts = self.found.iter().map(|found| (verdict(found), &found[..]));
        verdicts.max_by_key(|&(verdict, _)| verdict).unwrap_or((Verdict::Wrong, &[]))
    }
}

/// For each reason, how many vectors of each operation.
type LeftOut<'a> = BTreeMap<&'static str, BTreeMap<&'a str, usize>>;

fn try_all(vectors: &[Vector]) -> Result<(Vec<Trial<'_>>, LeftOut<'_>)> {
    let (mut trials, mut left_out) = (Vec::new(), LeftOut::new());
    let mut batches = HashMap::<Op, (Vec<usize>, Vec<Args>)>::new();
    for vector in vectors {
        let (plan, expected) = if vector.is_decorated() {
            (Plan::LeftOut("decorated"), Vec::new())
        } else {
            let [inputs, outputs] = vector.values().with_context(|| format!("in `{}`", vector.text))?;
            (operations::plan(&vector.operation, &inputs), outputs)
        };
        match plan {
            Plan::LeftOut(why) => {
                *left_out.entry(why).or_default().entry(&vector.operation).or_default() += 1
            }
            Plan::Scalar(found) => trials.push(Trial { vector, expected, found: vec![found] }),
            Plan::Lanes(op, case) => {
                let (places, cases) = batches.entry(op).or_default();
                places.push(trials.len());
                cases.push(case);
                trials.push(Trial { vector, expected, found: Vec::new() });
            }
        }
    }
    for (op, (places, cases)) in batches {
        for machine in Machine::all() {
            for (&place, outcome) in places.iter().zip(machine.run(op, &cases)) {
                trials[place].found.push(vec![Value::Interval(outcome.value)]);
            }
        }
    }
    Ok((trials, left_out))
}

pub fn run(options: &Options) -> Result<()> {
    let mut vectors = Vec::new();
    for file in files::under(&options.dir, &["itl"])? {
        let source = fs::read(&file).with_context(|| format!("cannot read {}", file.display()))?;
        vectors.extend(parse::vectors(&String::from_utf8_lossy(&source)));
    }
    let (mut trials, left_out) = try_all(&vectors)?;
    ensure!(!trials.is_empty(), "no vector to run under {}", options.dir.display());

    let mut verdicts = BTreeMap::<&str, Vec<Verdict>>::new();
    for trial in &mut trials {
        if let Some((tightest, evidence)) = errata::correction(trial.vector, &trial.expected)? {
            println!("Corrected to {tightest}: {}\n  {evidence}\n", trial.vector.text);
            trial.expected = vec![Value::Interval(tightest)];
        }
        let (verdict, found) = trial.verdict();
        if verdict == Verdict::Wrong || (verdict == Verdict::Wider && options.show_wider) {
            println!(
                "{verdict:?}: {}\n  expected {:?}\n  found    {found:?}",
                trial.vector.text, trial.expected
            );
        }
        verdicts.entry(&trial.vector.operation).or_default().push(verdict);
    }
    let all = verdicts.values().flatten().copied().collect::<Vec<_>>();
    let rows =
        verdicts.iter().chain([(&"total", &all)]).map(|(name, verdicts)| row(name, verdicts)).collect();
    println!(
        "{}",
        Table { header: ["operation", "run", "tightest", "wider", "wrong"].map(String::from).into(), rows }
    );
    for (why, counts) in &left_out {
        let names: Vec<_> = counts.iter().map(|(name, count)| format!("{name} {count}")).collect();
        println!("\nLeft out, {why} ({}): {}", counts.values().sum::<usize>(), names.join(", "));
    }
    let kernels: Vec<_> = tahr_interval::simd::Kernel::available().map(|kernel| kernel.name()).collect();
    println!("\nKernels, each with one lane and with eight: {}", kernels.join(", "));
    ensure!(!all.contains(&Verdict::Wrong), "some results are wrong");
    Ok(())
}

fn row(name: &str, verdicts: &[Verdict]) -> Vec<String> {
    let count = |wanted| verdicts.iter().filter(|&&verdict| verdict == wanted).count();
    let counts = [verdicts.len(), count(Verdict::Tightest), count(Verdict::Wider), count(Verdict::Wrong)];
    [name.to_owned()].into_iter().chain(counts.map(|count| count.to_string())).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn vectors_are_judged_or_left_out() -> Result<()> {
        let vectors = parse::vectors(
            "mulRevTen [7,7] [14,49] [5,99] = [5,7]; add [11,12] [1,1] = [12,12.5]; sqr [11,12] = [120,144];
             isEmpty [11,12] = true; mulRevToPair [7,7] [7,7] = [1,1]; cancelPlus [0,0] [0,0] = [0,0];",
        );
        let (trials, left_out) = try_all(&vectors)?;
        let verdicts: Vec<_> = trials.iter().map(|trial| trial.verdict().0).collect();
        assert_eq!(
            verdicts,
            [Verdict::Tightest, Verdict::Wider, Verdict::Wrong, Verdict::Wrong, Verdict::Wrong]
        );
        assert_eq!(left_out["not offered"]["cancelPlus"], 1);
        Ok(())
    }
}
