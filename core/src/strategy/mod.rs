//! The strategies.

mod race;

use crate::component::Strategy;
use crate::prelude::*;
use crate::{Proof, Tactic};

pub(crate) fn register(registry: &mut Registry) {
    registry.add_strategy::<race::Race>().add_strategy::<RootFirst>();
}

component! {
    /// Runs all bounds at the root until they stall, then those in reserve, and searches with these too if they gained.
    struct RootFirst("root-first") {}
}

impl Strategy for RootFirst {
    fn conduct(&mut self, proof: &mut Proof<'_>) {
        let (plain, reserve) = (Tactic::default(), Tactic { reserve: true, ..Tactic::default() });
        if proof.search().is_some() {
            return proof.set_search_tactic(plain);
        }
        proof.tighten_root(plain, u64::MAX);
        let bound = proof.root().bound;
        if proof.has_reserve() {
            proof.tighten_root(reserve, u64::MAX);
        }
        proof.start_search(if proof.root().bound > bound { reserve } else { plain });
    }
}
