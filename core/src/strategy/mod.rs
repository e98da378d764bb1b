//! The strategies.

mod race;

use crate::component::Strategy;
use crate::prelude::*;
use crate::{Proof, Tactic};

pub(crate) fn register(registry: &mut Registry) {
    registry.add_strategy::<race::Race>().add_strategy::<RootFirst>();
}

component! {
    /// Runs all bounds at the root until they stall, those in reserve too, and then searches so.
    struct RootFirst("root-first") {}
}

impl Strategy for RootFirst {
    fn conduct(&mut self, proof: &mut Proof<'_>) {
        let tactic = Tactic { reserve: true, ..Tactic::default() };
        match proof.search() {
            Some(_) => proof.set_search_tactic(tactic),
            None => proof.start_search(tactic),
        }
    }
}
