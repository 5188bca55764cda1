//! The last results of the costly functions. A search asks for the same bound many times: in the forward sweep, in
//! the backward one, in derivatives, and in each slice of a box.

use std::cell::RefCell;

use crate::Interval;

/// The table has 2^`BITS` places, which take 48 kB in each thread that uses it.
const BITS: u32 = 10;

/// What is asked about an order and an argument.
#[derive(Clone, Copy)]
pub(super) enum Question {
    Gamma,
    Lgamma,
    Polygamma,
    GammaValley,
    LgammaValley,
    PolygammaValley,
    BesselJ,
    BesselY,
    BesselI,
    BesselK,
    CrestOfJ,
    CrestOfY,
    LambertW,
}

type Entry = ([u64; 2], [Interval; 2]);

thread_local! {
    static TABLE: RefCell<Vec<Entry>> = RefCell::new(vec![([u64::MAX; 2], [Interval::EMPTY; 2]); 1 << BITS]);
}

/// `answer` must depend on the other three alone, so that the table never changes a result.
pub(super) fn remembered(
    question: Question,
    order: u32,
    x: f64,
    answer: impl FnOnce() -> [Interval; 2],
) -> [Interval; 2] {
    /// 2⁶⁴ over the golden ratio, which spreads keys evenly (Knuth).
    const SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;
    let key = [u64::from(order) << 8 | question as u64, x.to_bits()];
    let hash = (key[0].wrapping_mul(SPREAD) ^ key[1] ^ key[1] >> 32).wrapping_mul(SPREAD);
    let place = (hash >> (64 - BITS)) as usize;
    // A thread that is ending has no table any more.
    match TABLE.try_with(|table| table.borrow()[place]) {
        Ok((known, found)) if known == key => found,
        Ok(_) => {
            let found = answer();
            TABLE.with_borrow_mut(|table| table[place] = (key, found));
            found
        }
        Err(_) => answer(),
    }
}

/// The same for a single interval.
pub(super) fn remembered_value(
    question: Question,
    order: u32,
    x: f64,
    answer: impl FnOnce() -> Interval,
) -> Interval {
    remembered(question, order, x, || [answer(); 2])[0]
}
