//! Limits on the tree: the trait [`Constraint`], and the standard ones.
//!
//! ```
//! # use prizecut_model::{Instance, VertexId, constraint::{MaxHops, MaxVertices}};
//! let mut instance = Instance::new(3)?;
//! let edges = [instance.add_edge(0, 1, 2)?, instance.add_edge(1, 2, 2)?];
//! instance.set_root(0)?;
//! instance.constrain(MaxVertices(3));
//! instance.constrain(MaxHops(1));
//! let error = instance.evaluate(&[0, 1, 2].map(VertexId::new), &edges).unwrap_err();
//! assert_eq!(error.to_string(), "it breaks the limit: at most 1 hop from the root");
//! # Ok::<_, prizecut_model::InstanceError>(())
//! ```

mod degrees;
mod groups;
mod hops;
mod totals;

pub use degrees::{Leaves, MaxDegree};
pub use groups::Groups;
pub use hops::MaxHops;
pub use totals::{MaxCost, MaxVertices, MinPrize, MinVertices};

pub use crate::instance::constraint::{Constraint, Domain, Row, SafeEdits, Shape, Term};
pub use crate::instance::{Candidate, Place};

/// Such as "1 hop" or "2 hops".
fn counted(count: usize, [one, many]: [&str; 2]) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}
