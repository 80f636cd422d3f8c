//! One bisection by METIS, which leaves the process's signal handlers alone.
//!
//! METIS's public functions take over SIGTERM and SIGABRT for all threads, to `longjmp` out of their
//! own errors, so a signal during a call crashes the process. This calls what
//! `METIS_PartGraphRecursive` calls between taking the signals and giving them back. If METIS runs
//! out of memory, the process aborts, as it does for Rust's allocations.
#![allow(unsafe_code)]

use std::ffi::{c_int, c_void};
use std::ptr::null;

use metis::option::{Opt, Seed, UFactor};
use metis::{NOPTIONS, Real};
use parking_lot::{Mutex, MutexGuard};

pub(super) type Idx = metis::Idx;

/// `METIS_OP_PMETIS`.
const RECURSIVE_BISECTION: c_int = 0;
/// What leaves an option at its default. Those number nodes from 0 and print nothing.
const DEFAULT: Idx = -1;

/// METIS seeds and draws from the C library's one random generator.
static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());

// As in libmetis/proto.h of the pinned metis-sys. `ctrl` and `graph` are opaque.
unsafe extern "C" {
    fn libmetis__SetupCtrl(
        operation: c_int,
        options: *const Idx,
        constraints: Idx,
        parts: Idx,
        shares: *const Real,
        tolerances: *const Real,
    ) -> *mut c_void;
    fn libmetis__SetupGraph(
        ctrl: *mut c_void,
        nodes: Idx,
        constraints: Idx,
        starts: *const Idx,
        ends: *const Idx,
        node_weights: *const Idx,
        node_sizes: *const Idx,
        edge_weights: *const Idx,
    ) -> *mut c_void;
    fn libmetis__AllocateWorkSpace(ctrl: *mut c_void, graph: *mut c_void);
    fn libmetis__MlevelRecursiveBisection(
        ctrl: *mut c_void,
        graph: *mut c_void,
        parts: Idx,
        part_of: *mut Idx,
        shares: *mut Real,
        first_part: Idx,
    ) -> Idx;
    fn libmetis__FreeCtrl(ctrl: *mut *mut c_void);
}

/// An undirected graph in compressed sparse rows, each edge in both directions, whose indices are in range.
pub(super) struct CsrGraph {
    nodes: Idx,
    starts: Vec<Idx>,
    ends: Vec<Idx>,
    weights: Vec<Idx>,
}

impl CsrGraph {
    pub(super) fn new(starts: Vec<Idx>, ends: Vec<Idx>, weights: Vec<Idx>) -> Option<Self> {
        let (nodes, arcs) = (Idx::try_from(starts.len()).ok()? - 1, Idx::try_from(ends.len()).ok()?);
        let rows_fit = nodes >= 2 && starts[0] == 0 && starts.is_sorted() && starts.last() == Some(&arcs);
        let arcs_fit = weights.len() == ends.len() && ends.iter().all(|end| (0..nodes).contains(end));
        (rows_fit && arcs_fit).then_some(Self { nodes, starts, ends, weights })
    }

    /// The weight of a cut, and whether each node is on the side that should have this share of them.
    /// A side may be `imbalance` thousandths larger.
    pub(super) fn bisect(&self, share: f32, imbalance: Idx, seed: Idx) -> Option<(Idx, Vec<bool>)> {
        let mut options = [DEFAULT; NOPTIONS];
        (options[Seed::INDEX], options[UFactor::INDEX]) = (seed, imbalance);
        let (mut shares, mut part_of) = ([share, 1.0 - share], vec![0; self.nodes as usize]);
        let lock = ONE_AT_A_TIME.lock();
        // SAFETY: `new` checked the arrays, which METIS only reads and which outlive the calls. `shares` has an
        // entry for each part and `part_of` one for each node. The bisection frees `graph`.
        let cut = unsafe {
            let mut ctrl = libmetis__SetupCtrl(RECURSIVE_BISECTION, options.as_ptr(), 1, 2, shares.as_ptr(), null());
            if ctrl.is_null() {
                return None;
            }
            let [starts, ends, weights] = [&self.starts, &self.ends, &self.weights].map(|array| array.as_ptr());
            let graph = libmetis__SetupGraph(ctrl, self.nodes, 1, starts, ends, null(), null(), weights);
            libmetis__AllocateWorkSpace(ctrl, graph);
            let cut = libmetis__MlevelRecursiveBisection(ctrl, graph, 2, part_of.as_mut_ptr(), shares.as_mut_ptr(), 0);
            libmetis__FreeCtrl(&raw mut ctrl);
            cut
        };
        // Or a solve that makes one call after another would keep every other waiting.
        MutexGuard::unlock_fair(lock);
        Some((cut, part_of.iter().map(|&part| part == 0).collect()))
    }
}
