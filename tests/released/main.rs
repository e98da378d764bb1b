//! Programs that were written against a release still compile. Nothing here runs.

#[rustfmt::skip]
mod api;

fn main() {}
