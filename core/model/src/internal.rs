//! What the other rooms and `prizecut-formats` need besides. It may change in any release.

use std::borrow::Cow;
use std::io;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

pub use crate::control::Stop;
pub use crate::decimal::{Exact, gcd};
pub use crate::instance::{Lifting, Meaning, Objectives, sketch};
pub use crossbeam::utils::CachePadded;

pub use crate::parallel::crew::Crew;
pub use crate::parallel::errands::Courier;
pub use crate::parallel::sharing::{beside, lock, width};
pub use crate::parallel::team::Member;
pub use crate::parallel::threads::{Threads, at_most, host_threads, thread_count};
pub use crate::text::rows::{CellType, is_comment, rows_by};
pub use crate::text::source::{beginning, decode, most_expanded};
pub use crate::text::words::{first_few, plain_spelling};

use crate::constraint::Candidate;
use crate::text::Row;
use crate::{
    ArcId, AtomicFile, Control, Decimal, EdgeId, Instance, Interrupt, TreeError, Variant, VertexId,
    backstage,
};

/// The steps of [`tables::read`](crate::tables::read), for the readers of other formats.
pub mod tables {
    pub use crate::tables::columns::headings::{Heading, has_usual_headings, is_name_heading};
    pub use crate::tables::conversion::{Cell, Conversion, Failure, Operand};
    pub use crate::tables::edges::{Joined, Rules, join};
    pub use crate::tables::features::{Reading, Values, read_values};
    pub use crate::tables::numbers::is_missing;
    pub use crate::tables::prizes::{award, listed_names, prized_names};
    pub use crate::tables::records::{UNCALCULATED, Usage};
    pub use crate::tables::switches::Switch;
    pub use crate::tables::table::{Kind, Table};
}

backstage! {
    /// The digits of a decimal.
    Digits for Decimal {
        fn new(digits: i64, exponent: i32) -> Self;
        fn was_cut(self: Self) -> bool;
        fn plus(self: Self, other: Self) -> Self;
        fn common_divisor(self: Self, other: Self) -> Option<Self>;
        fn multiple_of(self: Self, unit: Self) -> Option<i64>;
        fn roughly(self: Self) -> [f64; 2];
        fn last_place(self: Self) -> Option<i32>;
        fn first_place(self: Self) -> i32;
        fn count_of(self: Self, place: i32) -> i64;
        fn rank(self: Self) -> u128;
    }
}

backstage! {
    /// An instance as the search for one tree of the least loss.
    Losses for Instance {
        fn as_single_tree(self: &Self) -> Cow<'_, Instance>;
        fn join_trees(
            self: &Self, single: &Self, vertices: &[VertexId], edges: &[EdgeId],
        ) -> Option<(Vec<VertexId>, Vec<EdgeId>)>;
        fn lifting(self: &Self) -> Option<&Arc<Lifting>>;
        fn flattened(self: &Self) -> Cow<'_, Instance>;
        fn unconstrained(self: &Self) -> Instance;
        fn variant(self: &Self) -> Variant;
        fn reach(
            self: &Self, root: VertexId, usable: impl Fn(EdgeId) -> bool,
        ) -> (Vec<VertexId>, Vec<EdgeId>);
        fn stakes(self: &Self, v: VertexId) -> [Decimal; 2];
        fn loss_at(self: &Self, v: VertexId, inside: bool) -> [Decimal; 2];
        fn loss(self: &Self, vertices: &[VertexId], edges: &[EdgeId]) -> Result<Exact, TreeError>;
        fn objectives(self: &Self) -> Objectives;
        fn groups(
            self: &Self, needed: impl Fn(VertexId) -> bool, usable: impl Fn(EdgeId) -> bool,
        ) -> Vec<Vec<VertexId>>;
    }
}

backstage! {
    /// A solution as the solver reports it.
    Sorting for Candidate {
        fn sorted(self: &Self) -> (Vec<VertexId>, Vec<EdgeId>);
    }
}

backstage! {
    /// Starts and stops a run.
    Switchboard for Control {
        fn new(
            start: Instant, time_limit: Option<Duration>, memory_limit: Option<u64>,
            interrupt: Interrupt,
        ) -> Self;
        fn child(self: &Self) -> Self;
        fn stop(self: &Self, reason: Stop);
        fn reason(self: &Self) -> Option<&Stop>;
        fn memory_limit(self: &Self) -> Option<u64>;
        fn memory_is_tight(self: &Self) -> bool;
    }
}

backstage! {
    /// The types that a workbook or GraphML gives its cells.
    TypedCells for Row {
        fn typed(line: usize, cells: impl IntoIterator<Item = (String, CellType)>) -> Self;
        fn type_of(self: &Self, column: usize) -> CellType;
        fn typed_cell(self: &Self, column: usize) -> (String, CellType);
    }
}

backstage! {
    /// Which of its edge's two arcs an arc is.
    Sides for ArcId {
        fn side(self: Self) -> usize;
    }
}

backstage! {
    /// For large files that are not worth waiting for the disk.
    Spooling for AtomicFile {
        fn write_unsynced(
            self: &Self, contents: impl FnOnce(&mut dyn io::Write) -> io::Result<()>,
        ) -> io::Result<()>;
        fn folder(self: &Self) -> Option<&Path>;
    }
}
