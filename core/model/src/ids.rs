//! Typed indices for vertices, edges and arcs. Each indexes a `Vec` or slice directly.

use std::ops::{Index, IndexMut};

macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(u32);

        impl $name {
            /// An id that nothing has, for the empty cells of a table.
            pub const NONE: Self = Self(u32::MAX);

            /// The id at a position, counted from 0.
            #[inline]
            pub const fn new(index: usize) -> Self {
                debug_assert!(index < u32::MAX as usize);
                Self(index as u32)
            }

            /// The position, counted from 0.
            #[inline]
            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }

        id!(@index $name, Vec<T>);
        id!(@index $name, [T]);
    };
    (@index $name:ident, $table:ty) => {
        impl<T> Index<$name> for $table {
            type Output = T;
            #[inline]
            fn index(&self, id: $name) -> &T {
                &self[id.index()]
            }
        }

        impl<T> IndexMut<$name> for $table {
            #[inline]
            fn index_mut(&mut self, id: $name) -> &mut T {
                &mut self[id.index()]
            }
        }
    };
}

id! {
    /// A vertex.
    VertexId
}
id! {
    /// An undirected edge.
    EdgeId
}
id! {
    /// One of the two directions of an edge.
    ArcId
}

impl EdgeId {
    /// The arc from the first end to the second, and its reverse.
    #[inline]
    pub const fn arcs(self) -> [ArcId; 2] {
        [ArcId(2 * self.0), ArcId(2 * self.0 + 1)]
    }
}

impl ArcId {
    /// The edge that this arc runs along.
    #[inline]
    pub const fn edge(self) -> EdgeId {
        EdgeId(self.0 / 2)
    }

    /// The arc in the opposite direction.
    #[inline]
    pub const fn reversed(self) -> Self {
        Self(self.0 ^ 1)
    }

    /// Which end of the edge is this arc's tail.
    #[inline]
    pub(crate) const fn side(self) -> usize {
        (self.0 & 1) as usize
    }
}
