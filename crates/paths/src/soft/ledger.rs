//! A *ledger* keeps the accounts of all lanes of a batch.
//!
//! A search only stores each input's penalties and transfers in it. The arithmetic is done for a *page* of inputs at
//! a time, by code that is compiled once for all searches.

use std::sync::Arc;

use bytemuck::{Pod, cast_slice, cast_slice_mut};
use convpolar_frames::Target;
use convpolar_lanes::shuffles::Line;
use convpolar_lanes::{Across, InstructionSet, OutOfMemory, here, low_bits, set_bits, zeroed};

use super::account::{Accounts, LANES};
use super::inquiry::Role;
use crate::history::Transfer;

/// The inputs of a page.
const PAGE: usize = 32;

/// Max-log overstates the LLR of an unreliable input. Over hundreds of frozen inputs that would make the right
/// path seem unlikely, so their LLRs count as this many bits less. It is the most that one sum is wrong by.
const MAX_LOG_DISCOUNT: f32 = 1.0;

/// The probabilities of the paths of a batch.
pub struct Ledger {
    set: InstructionSet,
    discount: f32,
    near_share: f64,
    /// Those of the inputs from the first fork on. Earlier ones are the same to all paths.
    roles: Arc<[Role]>,
    /// The bytes of a cost, and the lines that all lanes take.
    cost_size: usize,
    lines: usize,
    accounts: Vec<Accounts>,
    /// How many of the accounts have a frame.
    used: usize,
    /// The inputs before the page, and those on it.
    entered: usize,
    noted: usize,
    /// For each input of the page, the penalties of the paths' own bits and then those of their other bits.
    penalties: Vec<Line>,
    /// The transfers of the page, and where those of each input end.
    transfers: Vec<Transfer>,
    ends: [usize; PAGE],
}

impl Ledger {
    /// For this many `lanes`, whose costs have `cost_size` bytes.
    pub(crate) fn new(target: Target, roles: Arc<[Role]>, lanes: usize, cost_size: usize) -> Result<Self, OutOfMemory> {
        let lines = (lanes * cost_size).div_ceil(size_of::<Line>());
        Ok(Self {
            set: target.set,
            discount: if target.arithmetic.is_max_log() { MAX_LOG_DISCOUNT } else { 0.0 },
            near_share: 0.0,
            roles,
            cost_size,
            lines,
            accounts: vec![Accounts::default(); lanes.div_ceil(LANES)],
            used: 0,
            entered: 0,
            noted: 0,
            penalties: zeroed(2 * PAGE * lines)?,
            transfers: zeroed(PAGE * lanes / 2)?,
            ends: [0; PAGE],
        })
    }

    /// Whether a path can fail a CRC.
    pub(crate) fn has_crc(&self) -> bool {
        self.roles.contains(&Role::Crc)
    }

    /// Starts a frame for each of `units`, with one path in the first of `span` lanes.
    pub(crate) fn open(&mut self, units: &[f32], span: usize, near_share: f64) {
        self.near_share = near_share;
        self.used = (units.len() * span).div_ceil(LANES).min(self.accounts.len());
        self.entered = 0;
        self.noted = 0;
        self.transfers.clear();
        let shift = span.ilog2();
        for (number, accounts) in self.accounts[..self.used].iter_mut().enumerate() {
            for place in 0..LANES {
                let lane = number * LANES + place;
                accounts.open(place, lane & (span - 1) == 0, units[(lane >> shift).min(units.len() - 1)]);
            }
        }
    }

    /// Notes the penalties of the present input in register `part`: of each path's `own` bit, and of its `other`.
    #[inline(always)]
    pub fn note<R: Pod>(&mut self, part: usize, own: R, other: R) {
        let first = 2 * self.noted * self.lines;
        cast_slice_mut(&mut self.penalties[first..])[part] = own;
        cast_slice_mut(&mut self.penalties[first + self.lines..])[part] = other;
    }

    /// Notes the `transfers` of the present fork.
    #[inline(always)]
    pub fn note_transfers(&mut self, transfers: &[Transfer]) {
        self.transfers.extend_from_slice(transfers);
    }

    /// The same, where copies have come into the `taken` lanes by `permutation`.
    #[inline(always)]
    pub fn note_move<L: Across>(&mut self, permutation: &[L::Reg], taken: u64) {
        let size = size_of::<L::Llr>();
        let sources: &[u8] = cast_slice(permutation);
        for lane in set_bits(taken & low_bits(permutation.len() * L::COUNT)) {
            self.transfers.push([u16::from(sources[lane * size]) / size as u16, lane as u16]);
        }
    }

    /// Goes on to the next input.
    #[inline(always)]
    pub fn advance(&mut self) {
        self.ends[self.noted % PAGE] = self.transfers.len();
        self.noted += 1;
        if self.noted == PAGE {
            self.enter_page();
        }
    }

    /// Brings the accounts up to date. It must follow the last input.
    #[inline(never)]
    pub(crate) fn enter_page(&mut self) {
        if self.near_share > 0.0 {
            self.enter::<true>();
        } else {
            self.enter::<false>();
        }
        self.entered += std::mem::take(&mut self.noted);
        self.transfers.clear();
    }

    fn enter<const HAS_NEAR: bool>(&mut self) {
        self.set.vectorised(
            here!(),
            #[inline(always)]
            || match self.cost_size {
                1 => self.enter_as::<u8, HAS_NEAR>(),
                2 => self.enter_as::<u16, HAS_NEAR>(),
                _ => self.enter_as::<f32, HAS_NEAR>(),
            },
        );
    }

    #[inline(always)]
    fn enter_as<T: Pod + Into<f32>, const HAS_NEAR: bool>(&mut self) {
        let accounts = &mut self.accounts[..self.used];
        let mut start = 0;
        for (input, &role) in self.roles[self.entered..][..self.noted].iter().enumerate() {
            let (own, other) = self.penalties[2 * input * self.lines..].split_at(self.lines);
            let own = cast_slice::<_, T>(own).as_chunks::<LANES>().0;
            let other = cast_slice::<_, T>(other).as_chunks::<LANES>().0;
            let kept = match role {
                Role::Message | Role::Shortened => [1.0, 1.0],
                Role::Frozen => [0.5, 1.0],
                Role::Crc | Role::Parity => [0.5, 0.5],
            };
            for number in 0..accounts.len() {
                let mut llrs = [0.0; LANES];
                for lane in 0..LANES {
                    llrs[lane] = other[number][lane].into() - own[number][lane].into();
                }
                match role {
                    Role::Message | Role::Crc => accounts[number].step::<true, HAS_NEAR>(&llrs, kept, 0.0),
                    Role::Frozen | Role::Parity => accounts[number].step::<false, HAS_NEAR>(&llrs, kept, self.discount),
                    Role::Shortened => {}
                }
            }
            for transfer in &self.transfers[start..self.ends[input]] {
                let [from, to] = transfer.map(usize::from);
                // Spare lanes have no accounts.
                if to / LANES < accounts.len() {
                    let copy = accounts[from / LANES].take_copy(from % LANES);
                    accounts[to / LANES].admit(to % LANES, copy);
                }
            }
            start = self.ends[input];
        }
        for accounts in accounts {
            accounts.balance::<HAS_NEAR>();
        }
    }

    /// Writes the probabilities of the `paths` of one frame, which have the lanes from `first` on, and returns what is
    /// unvisited. All are in one unit, whatever that is.
    #[inline(always)]
    pub(crate) fn close(&self, first: usize, paths: &mut [f64]) -> f64 {
        let lanes = first..first + paths.len();
        let scale =
            lanes.clone().fold(i32::MIN, |most, lane| most.max(self.accounts[lane / LANES].scale(lane % LANES)));
        let mut unvisited = 0.0;
        let mut near = 0.0;
        for (lane, path) in lanes.zip(paths) {
            let [own_path, own_unvisited, own_near] = self.accounts[lane / LANES].at_scale(lane % LANES, scale);
            *path = own_path;
            unvisited += own_unvisited;
            near += own_near;
        }
        unvisited + self.near_share * (near - unvisited).max(0.0)
    }
}
