//! Tables in other shapes than one row for each edge or prize. Each becomes a table of that shape,
//! so that every option applies to it.

mod combined;
mod matrix;
mod sideways;

pub(super) use combined::split_ends;
pub(super) use matrix::matrix_edges;
pub(super) use sideways::upright_prizes;
