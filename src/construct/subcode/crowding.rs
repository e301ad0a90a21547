//! How crowded a list gets, estimated without running a list decoder.
//!
//! The *crowd* of a frame is the sum, over all wrong paths, of the square root of each one's
//! likelihood relative to the right path's. That bounds how many are more likely. If the genie gives
//! an input the LLR `L`, let its *growth* be `g = 1 + exp(-L/2)`. Taking all paths to be about as sure
//! as the right one, the crowd `c` then becomes
//!
//! - `(c + 1) g - 1` at an information input, where every path splits;
//! - `c g / 2` at a frozen one, which a wrong path matches by chance.
//!
//! A frame is at *risk* if its crowd ever grows beyond what the list tolerates. It is also at risk
//! if much of a crowd is left at the end, as a wrong codeword may then be the most likely.

use convpolar_lanes::{GROUP, InstructionSet, here};

use crate::Result;

/// A value for each frame of a group.
pub(super) type Lanes = [f32; GROUP];

/// The crowd that puts a frame at a risk of a half, for each path of the list.
const TOLERATED: f32 = 1.5;
/// The crowd at the end that does the same.
const TOLERATED_AT_END: f32 = 0.5;

/// The most rounds of swaps, the inputs of either kind that a round tries, and the least gain of a swap.
const ROUNDS: usize = 8;
const TRIED: usize = 4;
const LEAST_GAIN: f64 = 0.002;

/// The risk of each frame, from 0 to 1, given the growths of its inputs.
pub(super) fn risks(growths: &[Lanes], is_information: &[bool], list: usize) -> Lanes {
    let tolerated = list as f32 * TOLERATED;
    InstructionSet::widest().vectorised(
        here!(),
        #[inline(always)]
        || {
            let mut crowd = [0f32; GROUP];
            let mut peak = [0f32; GROUP];
            for (growths, &is_information) in growths.iter().zip(is_information) {
                let (kept, born) = if is_information { (1.0, 1.0) } else { (0.5, 0.0) };
                for lane in 0..GROUP {
                    let next = crowd[lane] * growths[lane] * kept + (growths[lane] - 1.0) * born;
                    // These bounds keep it finite, and above the subnormal numbers, which are slow.
                    let next = if next < 1e12 { next } else { 1e12 };
                    crowd[lane] = if next > 1e-12 { next } else { 1e-12 };
                    peak[lane] = if next > peak[lane] { next } else { peak[lane] };
                }
            }
            let risk = |crowd: f32, tolerated: f32| crowd * crowd / (crowd * crowd + tolerated * tolerated);
            std::array::from_fn(|lane| {
                let on_the_way = risk(peak[lane], tolerated);
                on_the_way + (1.0 - on_the_way) * risk(crowd[lane], TOLERATED_AT_END)
            })
        },
    )
}

/// Frames in groups, each of which stands for some number of frames.
pub(super) struct Sample {
    pub list: usize,
    /// For each group: the growths of its inputs, and how many frames each lane stands for.
    pub groups: Vec<(Vec<Lanes>, Lanes)>,
}

impl Sample {
    fn risk(&self, is_information: &[bool]) -> f64 {
        let of_group = |(growths, weights): &(Vec<Lanes>, Lanes)| {
            let risks = risks(growths, is_information, self.list);
            risks.iter().zip(weights).map(|(risk, weight)| f64::from(risk * weight)).sum::<f64>()
        };
        self.groups.iter().map(of_group).sum()
    }

    /// The risk if `inputs` were of the other kind.
    fn risk_after(&self, is_information: &[bool], inputs: &[usize]) -> f64 {
        let mut changed = is_information.to_vec();
        inputs.iter().for_each(|&input| changed[input] ^= true);
        self.risk(&changed)
    }

    /// Swaps pairs of `candidates` while that lowers the risk. It ends early if `go_on` fails.
    pub fn improve(
        &self,
        is_information: &mut [bool],
        candidates: &[usize],
        go_on: impl Fn() -> Result<()>,
    ) -> Result<()> {
        let mut risk = self.risk(is_information);
        for _ in 0..ROUNDS {
            go_on()?;
            let mut alone: Vec<_> =
                candidates.iter().map(|&input| (self.risk_after(is_information, &[input]), input)).collect();
            alone.sort_by(|a, b| a.0.total_cmp(&b.0));
            let best = |kind: bool| -> Vec<usize> {
                alone
                    .iter()
                    .map(|&(_, input)| input)
                    .filter(|&input| is_information[input] == kind)
                    .take(TRIED)
                    .collect()
            };
            let leaving = best(true);
            let entering = best(false);
            let before = risk;
            for (out, new) in leaving.iter().flat_map(|&out| entering.iter().map(move |&new| (out, new))) {
                if is_information[out] && !is_information[new] {
                    let after = self.risk_after(is_information, &[out, new]);
                    if after < risk * (1.0 - LEAST_GAIN) {
                        is_information[out] = false;
                        is_information[new] = true;
                        risk = after;
                    }
                }
            }
            if risk == before {
                break;
            }
        }
        Ok(())
    }
}
