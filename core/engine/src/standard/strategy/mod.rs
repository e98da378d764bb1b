//! The strategies.

mod adaptive;
mod race;

use crate::component;
use crate::declare::Registry;
use crate::search::{Contest, Strategy};
use crate::stage::Tactic;

/// The most work in one turn. Checkpoints wait that long.
const MAX_TURN: u64 = 8_000_000_000;

pub(crate) fn register(registry: &mut Registry) {
    registry
        .add_strategy::<race::Race>()
        .add_strategy::<RootFirst>()
        .add_strategy::<adaptive::Adaptive>();
}

component! {
    /// Runs all bounds at the root until they stall, then those in reserve, and searches with these too if they gained.
    struct RootFirst("root-first") {}
}

impl Strategy for RootFirst {
    fn conduct(&mut self, contest: &mut Contest<'_>) {
        let (plain, reserve) = (Tactic::default(), Tactic { reserve: true, ..Tactic::default() });
        if contest.search().is_some() {
            return contest.set_search_tactic(plain);
        }
        contest.tighten_root(plain, u64::MAX);
        let bound = contest.root().bound;
        if contest.has_reserve() {
            contest.tighten_root(reserve, u64::MAX);
        }
        contest.start_search(if contest.root().bound > bound { reserve } else { plain });
    }
}
