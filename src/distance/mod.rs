//! The lightest codewords of a code.
//!
//! A code with few codewords has them all listed. For any other, a `search` goes through the tree of its inputs with
//! ever higher limits on the weight, until it finds a codeword. It gets the least weight below each branch from a `walk`.

mod search;
mod walk;

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use crate::Result;
use crate::code::{BitMatrix, Code};
use crate::error::ensure;
use search::Search;

/// The most words of 64 bits in the codewords of a code that is listed. They take a fraction of a second.
const MOST_LISTED: u64 = 1 << 27;
const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);

/// What is known of the lightest codewords other than 0. For a code that is only affine, as DCI is, they are the
/// differences between one codeword and the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Distance {
    /// No codeword has fewer ones. It is the least weight unless `multiplicity` is 0.
    pub distance: usize,
    /// How many codewords of that weight were found.
    pub multiplicity: u64,
    /// Whether those are all. If not, the search was stopped, and the count is a lower bound.
    pub exact: bool,
}

impl std::fmt::Display for Distance {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { distance, multiplicity, exact } = self;
        match (multiplicity, exact) {
            (0, _) => write!(formatter, "no codeword of weight below {distance}"),
            (_, false) => write!(formatter, "at least {multiplicity} of weight {distance}"),
            (_, true) => write!(formatter, "{multiplicity} of weight {distance}"),
        }
    }
}

impl Code {
    /// The least weight of a codeword, counted in the bits that are sent, and how many have it.
    ///
    /// The time grows with the number of light words that the circuit has before its CRC and parity inputs remove
    /// some. That can be very long, and then [`distance_with`](Self::distance_with) can stop it.
    pub fn distance(&self) -> Result<Distance> {
        self.distance_with(|_, _| ControlFlow::Continue(()))
    }

    /// The same, and about ten times a second it shows `progress` what is known, and roughly what share of the search at
    /// that weight is done. If that breaks, what is known is returned.
    ///
    /// ```
    /// use std::ops::ControlFlow;
    /// use std::time::Instant;
    ///
    /// let code = convpolar::Code::nr(convpolar::Nr::Uci, 32, 64)?;
    /// let start = Instant::now();
    /// let found = code.distance_with(|_, _| match start.elapsed().as_secs() {
    ///     ..60 => ControlFlow::Continue(()),
    ///     _ => ControlFlow::Break(()),
    /// })?;
    /// println!("{found}");
    /// # Ok::<(), convpolar::Error>(())
    /// ```
    pub fn distance_with(&self, mut progress: impl FnMut(&Distance, f64) -> ControlFlow<()>) -> Result<Distance> {
        let dimension = self.dimension();
        ensure!(dimension > 0, Parameter, "a code without message bits has only one codeword, and so no distance");
        if dimension < 32 && (self.length().div_ceil(64) as u64) << dimension <= MOST_LISTED {
            return Ok(list(&self.differences(0..dimension)?));
        }
        self.check_matrix_length("the search for the distance")?;
        search_blocks(self, &mut progress)
    }
}

/// Goes through the sums of the rows of `generator`, in the order of a Gray code.
fn list(generator: &BitMatrix) -> Distance {
    let mut found = Distance { distance: usize::MAX, multiplicity: 0, exact: true };
    let mut codeword = vec![0; generator.width()];
    for number in 1..1u64 << generator.rows() {
        let mut weight = 0;
        for (word, change) in codeword.iter_mut().zip(generator.row(number.trailing_zeros() as usize)) {
            *word ^= change;
            weight += u64::count_ones(*word) as usize;
        }
        if weight < found.distance {
            found = Distance { distance: weight, multiplicity: 0, exact: true };
        }
        found.multiplicity += u64::from(weight == found.distance);
    }
    found
}

/// The blocks of a frame are independent, so a lightest codeword lies in one of them.
fn search_blocks(code: &Code, progress: &mut dyn FnMut(&Distance, f64) -> ControlFlow<()>) -> Result<Distance> {
    let blocks = code.framing().map_or(1, |framing| framing.blocks);
    let mut searches = (0..blocks).map(|block| Search::new(code, block)).collect::<Result<Vec<_>>>()?;
    let mut known = Distance { distance: 0, multiplicity: 0, exact: false };
    let mut shown = Instant::now();
    loop {
        let mut next_weight = usize::MAX;
        for (block, search) in searches.iter_mut().enumerate() {
            search.begin(known.distance);
            while search.go_on(&mut known.multiplicity) {
                if shown.elapsed() >= PROGRESS_INTERVAL {
                    shown = Instant::now();
                    if progress(&known, (block as f64 + search.share()) / blocks as f64).is_break() {
                        return Ok(known);
                    }
                }
            }
            next_weight = next_weight.min(search.least_dropped());
        }
        if known.multiplicity > 0 {
            return Ok(Distance { exact: true, ..known });
        }
        known.distance = next_weight;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Boundary, Circuit, Design, Nr};

    fn assert_search_equals_list(code: &Code) {
        let searched = search_blocks(code, &mut |_, _| ControlFlow::Continue(())).unwrap();
        assert_eq!(searched, list(&code.differences(0..code.dimension()).unwrap()), "{code}");
    }

    #[test]
    fn the_search_finds_what_the_list_has_on_every_kind_of_circuit() {
        let mut circuits = Vec::new();
        for (breadth, depth, length) in
            [(2, 1, 64), (2, 1, 45), (2, 2, 64), (2, 2, 23), (2, 3, 32), (2, 4, 32), (3, 1, 27), (3, 2, 40), (4, 2, 64)]
        {
            circuits.push(Circuit::new(breadth, depth, length).unwrap());
        }
        circuits.push(Circuit::new(2, 2, 32).unwrap().with_boundary(Boundary::Periodic).unwrap());
        circuits.push(Circuit::new(3, 1, 27).unwrap().with_kernel("111,101,011".parse().unwrap()).unwrap());
        for circuit in circuits {
            let design = Design::new(circuit.clone(), 11).frames(256);
            let plain = design.build().unwrap();
            let with_crc = design.clone().crc("crc6".parse().unwrap()).build().unwrap();
            assert_search_equals_list(&plain);
            assert_search_equals_list(&with_crc);
            assert_search_equals_list(&design.for_list(8).build().unwrap());
            assert_search_equals_list(&plain.with_convolution("133".parse().unwrap()).unwrap());
            if circuit.require_triangular("").is_ok() {
                assert_search_equals_list(&with_crc.with_systematic().unwrap());
            }
        }
    }

    #[test]
    fn the_search_counts_the_bits_that_5g_sends() {
        for (kind, dimension) in [(Nr::Uci, 12), (Nr::Dci, 5), (Nr::Dci, 12)] {
            // These lengths are shortened, punctured and repeated.
            for length in [40, 54, 64, 100, 140, 300] {
                assert_search_equals_list(&Code::nr(kind, dimension, length).unwrap());
            }
        }
    }
}
