use prizecut::component::Strategy;
use prizecut::prelude::*;
use prizecut::{Contest, Tactic};

component! {
    /// Gives the root one turn, and leaves the rest to the search.
    pub struct BriefRoot("brief-root") {
        /// The work of that turn.
        work: usize = 1_000_000, in 1..=1_000_000_000;
    }
}

impl Strategy for BriefRoot {
    fn conduct(&mut self, contest: &mut Contest<'_>) {
        // A run that resumes from a checkpoint may have its search already.
        if contest.search().is_none() {
            contest.tighten_root(Tactic::default(), self.work as u64);
            contest.start_search(Tactic::default());
        }
    }
}
