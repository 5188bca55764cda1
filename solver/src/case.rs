//! Proofs for one set of equations, with the side conditions that go with it.

use tahr_ctc::Hints;
use tahr_expr::{System, VectorFunction};
use tahr_interval::{Interval, IntervalBox};
use tahr_paver::Class;

use crate::certifier::{Certificate, Certifier, Region, Verdict};
use crate::inequalities::{Holds, Inequalities};
use crate::magnifier::PreciseCertifier;
use crate::pinning::{self, Pinned};
use crate::redundancy::without_dependent_equations;
use crate::{Enclosure, Reason};

/// A guess is pinned to a round number that is within this share of it: the error of a well-conditioned LP.
const GUESS_ERROR: f64 = 1e-13;

/// What is proved of the solutions in a box.
pub(crate) enum Finding {
    /// There is none.
    Nothing,
    /// They are among those of this enclosure, which is certified or holds at most one.
    Found(Enclosure),
    Undecided,
}

#[derive(Clone)]
pub(crate) struct Case {
    /// With the solutions of the system as written, and independent equations.
    pub(crate) system: System,
    pub(crate) certifier: Certifier,
    pub(crate) inequalities: Inequalities,
    precise: PreciseCertifier,
    /// All the equations as written, if some were dropped as dependent. Those hold only where they are defined.
    written_equations: Option<VectorFunction>,
}

impl Case {
    pub(crate) fn new(written: &System) -> Self {
        let system = without_dependent_equations(written);
        let certifier = Certifier::new(&system);
        let precise = PreciseCertifier::new(&system);
        let has_dropped = certifier.equations() < written.equations().count();
        let written_equations =
            has_dropped.then(|| VectorFunction::new(written.dimension(), written.equations()));
        Self { written_equations, certifier, inequalities: Inequalities::new(&system), precise, system }
    }

    /// With `magnifies`, it goes on in high precision where doubles decide nothing.
    pub(crate) fn examine(&mut self, cell: &IntervalBox, magnifies: bool, hints: Hints) -> Finding {
        let mut verdict = match self.certifier.equations() {
            0 => Verdict::Undecided,
            _ => self.certifier.certify(cell, Region::Inside, hints),
        };
        if matches!(verdict, Verdict::Undecided) {
            if self.inequalities.constraints_on(cell, hints) == Holds::Nowhere {
                return Finding::Nothing;
            } else if magnifies {
                verdict = self.precise.certify(cell, hints);
            }
        }
        match verdict {
            Verdict::NoRoot => Finding::Nothing,
            Verdict::Undecided => Finding::Undecided,
            Verdict::Root(certificate) => self.classify(certificate, true, hints),
            Verdict::AtMostOne(certificate) => self.classify(certificate, false, hints),
        }
    }

    /// `is_root` says that the certificate is for all the equations.
    fn classify(&mut self, mut certificate: Certificate, is_root: bool, hints: Hints) -> Finding {
        let existence = &certificate.existence;
        let mut holds =
            self.inequalities.domains_on(existence).min(self.inequalities.constraints_on(existence, hints));
        if !is_root {
            holds = holds.min(Holds::Undecided);
        }
        if holds == Holds::Undecided && certificate.parameters.is_empty() {
            holds = self.decide_exactly(&mut certificate, hints);
        }
        let Certificate { existence, uniqueness, parameters } = certificate;
        let enclosure = match holds {
            Holds::Nowhere => return Finding::Nothing,
            Holds::Everywhere => Enclosure::new(Class::Solution, existence),
            Holds::Undecided if is_root && self.is_defined_on(&existence) => {
                Enclosure::new(Class::Boundary, existence)
            }
            Holds::Undecided if !parameters.is_empty() => return Finding::Undecided,
            Holds::Undecided if self.certifier.is_uncertain() => {
                return Finding::Found(Enclosure::unknown(Reason::Uncertain, existence));
            }
            Holds::Undecided => Enclosure::unknown(Reason::Overdetermined, existence),
        };
        Finding::Found(Enclosure { parameters, uniqueness: Some(uniqueness), ..enclosure })
    }

    fn is_defined_on(&mut self, x: &[Interval]) -> bool {
        let is_defined =
            |all: &mut VectorFunction| (0..all.tapes().len()).all(|row| all.enclose(row, x).1.is_defined());
        self.written_equations.as_mut().is_none_or(is_defined)
    }

    /// A pinned point in the box of uniqueness at which the equations hold is the only candidate, so it decides.
    fn decide_exactly(&mut self, certificate: &mut Certificate, hints: Hints) -> Holds {
        for pins in pinning::choices(&self.system, &certificate.existence) {
            let pinned = Pinned::new(&self.system, &mut self.certifier, pins, &certificate.existence, hints);
            let Some(mut pinned) = pinned else { continue };
            if pinned.region.is_subset(&certificate.uniqueness)
                && self.certifier.is_defined_on(&pinned.region)
            {
                let holds = pinned.is_solution(hints);
                if holds == Holds::Everywhere {
                    certificate.existence = pinned.region;
                }
                if holds != Holds::Undecided {
                    return holds;
                }
            }
        }
        Holds::Undecided
    }

    /// A thin box that is proved to hold a solution, at or near the thin box `start`, which is in the domains.
    pub(crate) fn witness(&mut self, start: &IntervalBox, hints: Hints) -> Option<IntervalBox> {
        let mut thin = start.clone();
        let mut holds = Holds::Everywhere;
        if !self.certifier.vanishes_on(start) {
            match self.certifier.certify(start, Region::Anywhere, hints) {
                Verdict::Root(Certificate { existence, parameters, .. }) => {
                    // A parameter may take whichever value its domain has; an unknown has no such choice.
                    let is_inside = |variable: usize| {
                        parameters.contains(&variable)
                            || existence[variable].is_subset(self.inequalities.inner_domain(variable))
                    };
                    holds = if (0..start.len()).all(is_inside) { holds } else { Holds::Undecided };
                    thin = existence;
                }
                Verdict::AtMostOne(certificate) => (thin, holds) = (certificate.existence, Holds::Undecided),
                Verdict::NoRoot | Verdict::Undecided => holds = Holds::Undecided,
            }
        }
        match holds.min(self.inequalities.constraints_on(&thin, hints)) {
            Holds::Everywhere => Some(thin),
            Holds::Undecided => self.pinned_witness(&thin, hints),
            Holds::Nowhere => None,
        }
    }

    /// The solution at the round numbers next to a guess, if that is one.
    fn pinned_witness(&mut self, guess: &IntervalBox, hints: Hints) -> Option<IntervalBox> {
        let widened = |side: &Interval| side.inflate(GUESS_ERROR * side.mag());
        let around: IntervalBox = guess.iter().map(widened).collect();
        if self.inequalities.domains_on(&around) == Holds::Nowhere || !self.certifier.may_vanish_on(&around) {
            return None;
        }
        let mut round = pinning::choices(&self.system, &around).swap_remove(0);
        // A variable with no round number near it keeps its double, unless an equation needs it.
        let as_it_is =
            |(pin, side): (&Option<_>, &Interval)| pin.clone().or_else(|| tahr_expr::exact::of_point(*side));
        let complete: Vec<_> = round.iter().zip(guess.iter()).map(as_it_is).collect();
        if self.certifier.equations() == 0 {
            round.clone_from(&complete);
        }
        let choices = if round == complete { vec![round] } else { vec![complete, round] };
        choices.into_iter().find_map(|pins| {
            let mut pinned = Pinned::new(&self.system, &mut self.certifier, pins, guess, hints)?;
            (pinned.is_solution(hints) == Holds::Everywhere).then_some(pinned.region)
        })
    }
}
