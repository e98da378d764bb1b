//! Graph algorithms that several components share.

mod ball;
mod bits;
mod blocks;
mod bottleneck;
mod branching;
mod dijkstra;
mod distances;
mod heap;
mod left_rooted;
mod nearest;
mod relays;
mod table;
mod walk;

pub use ball::Ball;
pub use bits::bits;
pub use blocks::Blocks;
pub use bottleneck::Bottlenecks;
pub use branching::shortest_arborescence;
pub use dijkstra::Dijkstra;
pub use distances::{Distances, Reach};
pub use heap::MinHeap;
pub use left_rooted::LeftRooted;
pub use nearest::{Near, nearest_sources};
pub use prizecut_model::UnionFind;
pub use relays::Relays;
pub use table::VertexTable;
pub use walk::{Arrival, WalkLimits, WalkSearch};
