//! The sections of a pipeline that configure the engine.

use super::Section;
use crate::component;
use crate::declare::Component;
use crate::declare::{Domain, Kind};

component! {
    /// What one stage of the solver runs.
    pub(crate) struct Stage("stage") {
        /// The reduction tests. Those of the same timing run in this order.
        pub reductions: Vec<String> = Vec::new(), in Domain::Components(Kind::Reduction);
        /// The bounds. Each runs once the reductions and the bounds before it have stalled.
        pub bounds: Vec<String> = Vec::new(), in Domain::Components(Kind::Bound);
        /// The primal heuristics. Those of the same role run in this order.
        pub heuristics: Vec<String> = Vec::new(), in Domain::Components(Kind::Heuristic);
        /// The exact methods. Of those that expect to finish within the budget, the quickest runs first.
        pub exact_methods: Vec<String> = Vec::new(), in Domain::Components(Kind::Exact);
        /// The decompositions, which follow the exact methods.
        pub decompositions: Vec<String> = Vec::new(), in Domain::Components(Kind::Decomposition);
        /// The budget of an exact method or of a decomposition's parts is the share below,
        /// and above the first branching this much work besides.
        pub exact_work: usize = 1_000_000, in 0..=1_000_000_000_000_000;
        /// The share of the work since its last turn that goes into that budget.
        pub exact_share: f64 = 0.5, in 0.0..=1000.0;
        /// Whether a round begins with the first bound, and runs the plain tests only if that
        /// removes too little.
        pub bound_first: bool = false, in [false, true];
        /// If not zero, that bound waits for the tests once it has taken this much work for each edge,
        /// times the edges for each vertex. The tests are then likely to be quicker.
        pub lead_work: usize = 0, in 0..=1_000_000_000;
        /// The share of the graph that the first bound must remove to begin the next round too.
        /// Otherwise it waits for the tests to stall.
        pub lead_progress: f64 = 0.0, in 0.0..=1.0;
        /// The share of the graph that a round must remove for another round to follow.
        pub min_progress: f64 = 0.02, in 0.0..=1.0;
        /// The share of the graph whose removal by a bound starts the next round at once.
        pub restart_progress: f64 = 0.25, in 0.0..=1.0;
        /// If not zero, the root is cut into districts of about so many vertices: for the first rounds of
        /// the tests that support it, and for the turns of those that prefer it. That needs six idle
        /// threads or, in a deterministic run, a `batch` of six.
        pub district: usize = 0, in 0..=1_000_000_000;
        /// The most rounds on one graph.
        pub max_rounds: usize = 200, in 1..=1_000_000;
        /// The most attempts of one bound that run side by side at the root.
        pub max_parallel_attempts: usize = 8, in 1..=1024;
        /// During a long LP and below the root, the intensive heuristics get about this share of the work.
        pub intensify_share: f64 = 0.1, in 1e-9..=100.0;
        /// A tree is given to local search if it exceeds the best by at most this many gaps.
        pub improve_within: f64 = 2.0, in 0.0..=1e9;
    }
}

component! {
    /// How the search tree grows.
    pub(crate) struct Search("search") {
        /// Whether to search at all. If not, the run ends after presolve.
        pub enabled: bool = true, in [false, true];
        /// The branching rule.
        pub branching: String = "", in Domain::Component(Kind::Branching);
        /// The node selection.
        pub selection: String = "", in Domain::Component(Kind::Selection);
        /// The strategy.
        pub strategy: String = "", in Domain::Component(Kind::Strategy);
        /// Bounds that follow the others only where the strategy calls on them.
        pub reserve_bounds: Vec<String> = Vec::new(), in Domain::Components(Kind::Bound);
        /// Whether a frozen graph gets only the last bound. The others return when the root is thawed,
        /// and not when a node is.
        pub last_bound_only: bool = false, in [false, true];
        /// Whether the bounds that build on themselves are rivals. Of those that a tactic has, only
        /// the last then runs.
        pub rival_bounds: bool = false, in [false, true];
        /// The work of the search before the first turn of the persevering heuristics. From then on
        /// they get a turn whenever it has doubled. In a race they get one in every round.
        pub persevere_after: usize = 20_000_000, in 1..=1_000_000_000_000;
        /// The least work of such a turn, for each unit of the search's since the last.
        pub min_persevere_share: f64 = 0.2, in 1e-6..=1000.0;
        /// The most. The share doubles after a turn that finds a better tree, and else halves.
        pub max_persevere_share: f64 = 2.0, in 1e-6..=1000.0;
        /// A component that keeps achieving nothing below the root skips 1, 3, 7, … calls, up to
        /// two to this power.
        pub back_off: usize = 6, in 0..=15;
        /// A test achieves nothing there unless it removes this share of the graph. With zero any edit
        /// counts, and a thawed graph gets every test at once.
        pub min_effect: f64 = 0.0, in 0.0..=1.0;
        /// The share of a frozen graph that must go before it is contracted and its LP rebuilt.
        pub rebuild_progress: f64 = 0.3, in 0.0..=1.0;
        /// Once the open nodes that hold an LP, times the root's edges, exceed this, those furthest
        /// from their turn give it up. An LP takes up to about 30 bytes an edge.
        pub max_pool: usize = 100_000_000, in 1..=1_000_000_000_000_000;
        /// How many times in a row the idle workers of a search look for a better tree in vain.
        pub idle_attempts: usize = 20, in 0..=1_000_000;
        /// The number of dives between two exchanges of a deterministic run, which bounds the
        /// number of threads that it can use.
        pub batch: usize = 64, in 1..=1_000_000;
        /// The work after which a dive of a deterministic run returns to the pool.
        pub batch_work: usize = 1_000_000, in 1..=1_000_000_000;
    }
}

component! {
    /// What joins every stage once all terminals are fixed.
    pub(crate) struct Steiner("steiner") {
        /// Reduction tests for plain Steiner tree problems. They run before the stage's own.
        pub reductions: Vec<String> = Vec::new(), in Domain::Components(Kind::Reduction);
    }
}

component! {
    /// How linear programs are solved and strengthened.
    pub(crate) struct Lp("lp") {
        /// The LP backend.
        pub backend: String = "", in Domain::Component(Kind::Backend);
        /// The separators.
        pub separators: Vec<String> = Vec::new(), in Domain::Components(Kind::Separator);
        /// Further separators, for the bounds that solve their LP exactly.
        pub fine_separators: Vec<String> = Vec::new(), in Domain::Components(Kind::Separator);
    }
}

component! {
    /// What the workers of a search tell each other.
    pub(crate) struct Sharing("sharing") {
        /// Whether a worker prunes with the best tree of any worker, not only with its own.
        pub incumbent: bool = true, in [false, true];
        /// Whether workers share one pool of good trees.
        pub trees: bool = true, in [false, true];
        /// Whether workers share one pool of directed cuts.
        pub cuts: bool = true, in [false, true];
        /// Whether a better tree repeats the root's reduced-cost tests for all open nodes.
        pub fixings: bool = true, in [false, true];
        /// The most trees in a pool.
        pub max_trees: usize = 20, in 1..=10_000;
        /// The most cuts in a pool.
        pub max_cuts: usize = 5000, in 0..=10_000_000;
    }
}

component! {
    /// How a certificate is made.
    pub(crate) struct Proving("proof") {
        /// Components that take no part in it. `unwitnessed` stands for all that declare that they
        /// give no witnesses. What any other does without a witness is trusted.
        pub without: Vec<String> = vec![String::from("unwitnessed")], in Domain::Removable;
    }
}

/// Another name for a key, which pipelines of every release may use.
pub(super) struct Alias {
    pub name: &'static str,
    pub key: &'static str,
    /// The strategy that would ignore it, and the one that it then asks for.
    pub switches: [&'static str; 2],
}

const RACE: [&str; 2] = ["adaptive", "race"];

const ALIASES: [Alias; 3] = [
    Alias { name: "search.race_work", key: "components.race.work", switches: RACE },
    Alias { name: "search.race_share", key: "components.race.share", switches: RACE },
    Alias { name: "search.race_success", key: "components.race.success", switches: RACE },
];

pub(super) fn alias(name: &str) -> Option<&'static Alias> {
    ALIASES.iter().find(|alias| alias.name == name)
}

pub(super) fn sections() -> Vec<Section> {
    vec![
        Section::new("presolve", Stage::parameters()),
        Section::new("search", [Stage::parameters(), Search::parameters()].concat()),
        Section::new("subproblem", Stage::parameters()),
        Section::new("steiner", Steiner::parameters()),
        Section::new("lp", Lp::parameters()),
        Section::new("sharing", Sharing::parameters()),
        Section::new("proof", Proving::parameters()),
    ]
}
