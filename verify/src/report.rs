//! What was re-proved, for people and as JSON.

use std::collections::BTreeMap;
use std::io::{self, Write};

use serde::Serialize;

use super::verdict::{Doubt, Verdict};
use crate::FORMAT;

/// How many doubts the text lists. The JSON has them all.
const LISTED: usize = 20;

/// What became of each claim. It serialises as the JSON of `tahr verify`.
#[derive(Debug, Serialize)]
pub struct Report {
    format: u32,
    command: &'static str,
    status: Verdict,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) eps_h: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) eps_g: Option<f64>,
    claims: BTreeMap<&'static str, Tally>,
    boxes_without_claim: usize,
    doubts: Vec<Finding>,
    not_checked: Vec<&'static str>,
}

#[derive(Debug, Default, Serialize)]
struct Tally {
    verified: usize,
    unproved: usize,
    refuted: usize,
}

#[derive(Debug, Serialize)]
struct Finding {
    claim: &'static str,
    /// The index in `boxes`.
    #[serde(rename = "box", skip_serializing_if = "Option::is_none")]
    place: Option<usize>,
    #[serde(flatten)]
    doubt: Doubt,
}

impl Report {
    pub(super) fn new(not_checked: Vec<&'static str>) -> Self {
        Self {
            format: FORMAT,
            command: "verify",
            status: Verdict::Verified,
            eps_h: None,
            eps_g: None,
            claims: BTreeMap::new(),
            boxes_without_claim: 0,
            doubts: Vec::new(),
            not_checked,
        }
    }

    pub(super) fn skip_box(&mut self) {
        self.boxes_without_claim += 1;
    }

    pub(super) fn record(&mut self, claim: &'static str, place: Option<usize>, outcome: Result<(), Doubt>) {
        let tally = self.claims.entry(claim).or_default();
        let Err(doubt) = outcome else { return tally.verified += 1 };
        *(if doubt.is_refutation() { &mut tally.refuted } else { &mut tally.unproved }) += 1;
        self.status = self.status.max(doubt.verdict);
        self.doubts.push(Finding { claim, place, doubt });
    }

    /// The gravest verdict on any claim.
    pub fn verdict(&self) -> Verdict {
        self.status
    }

    /// Writes the report for people.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let headline = match self.status {
            Verdict::Verified if self.claims.is_empty() => {
                "Nothing to verify: no box or point claims a proof."
            }
            Verdict::Verified => "Verified: every claim below was re-proved in IEEE 1788 arithmetic.",
            Verdict::Unproved => "Not verified: some claims could not be re-proved, though none was refuted.",
            Verdict::Refuted => "Refuted: the result claims something false of this model.",
        };
        writeln!(out, "{headline}")?;
        for (claim, Tally { verified, unproved, refuted }) in &self.claims {
            writeln!(out, "  {claim:8}  {verified} re-proved, {unproved} undecided, {refuted} refuted")?;
        }
        let of_verdict = |verdict| self.doubts.iter().filter(move |finding| finding.doubt.verdict == verdict);
        for Finding { claim, place, doubt } in
            of_verdict(Verdict::Refuted).chain(of_verdict(Verdict::Unproved)).take(LISTED)
        {
            let verdict = if doubt.is_refutation() { "Refuted" } else { "Could not re-prove" };
            let subject = place.map_or(format!("`{claim}`"), |place| format!("boxes[{place}] ({claim})"));
            writeln!(out, "{verdict} {subject}: {}.", doubt.reason)?;
        }
        if self.doubts.len() > LISTED {
            writeln!(out, "And {} more, which --json lists.", self.doubts.len() - LISTED)?;
        }
        if let Some(eps_h) = self.eps_h.filter(|&eps_h| eps_h > 0.0) {
            writeln!(out, "As the result asks, each equation h = 0 was read as |h| <= {eps_h:e}.")?;
        }
        if let Some(eps_g) = self.eps_g.filter(|&eps_g| eps_g > 0.0) {
            writeln!(out, "As the result asks, each inequality g <= 0 was read as g <= {eps_g:e}.")?;
        }
        if self.boxes_without_claim > 0 {
            let noun = if self.boxes_without_claim == 1 { "box" } else { "boxes" };
            writeln!(out, "Skipped {} {noun} with no claim.", self.boxes_without_claim)?;
        }
        writeln!(out, "Not checked: {}.", self.not_checked.join("; "))
    }
}
