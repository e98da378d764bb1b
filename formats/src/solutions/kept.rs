//! The input's other columns, as a solution carries them.

use std::collections::HashSet;

use prizecut_core::{EdgeId, VertexId};

use crate::Network;

/// Empty unless the description asked for them.
pub(super) struct Kept<'a>(pub &'a Network);

impl Kept<'_> {
    pub fn edge_headings(&self) -> Vec<String> {
        let columns = self.0.origin.kept.iter();
        columns
            .flat_map(|kept| ["line".to_owned()].into_iter().chain(kept[0].headings.clone()))
            .collect()
    }

    pub fn vertex_headings(&self) -> Vec<String> {
        self.0.origin.kept.iter().flat_map(|kept| kept[1].headings.clone()).collect()
    }

    /// Blank cells for no edge.
    pub fn of_edge(&self, edge: Option<EdgeId>) -> Vec<String> {
        let (origin, index) = (&self.0.origin, edge.map_or(usize::MAX, EdgeId::index));
        let line = origin.lines.get(index).map(usize::to_string).unwrap_or_default();
        origin
            .kept
            .iter()
            .flat_map(|kept| [&*line].into_iter().chain(kept[0].cells(index)))
            .map(String::from)
            .collect()
    }

    /// Blank cells for no vertex.
    pub fn of_vertex(&self, v: Option<VertexId>) -> Vec<String> {
        let index = v.map_or(usize::MAX, VertexId::index);
        self.0.origin.kept.iter().flat_map(|kept| kept[1].cells(index)).map(String::from).collect()
    }
}

/// Headings, with `input_` before any that repeats one of ours or an earlier one.
pub(super) fn distinct(ours: &[&str], headings: Vec<String>) -> Vec<String> {
    let mut taken: HashSet<String> = ours.iter().map(|&heading| heading.into()).collect();
    let free = |mut heading: String| {
        while !taken.insert(heading.to_lowercase()) {
            heading.insert_str(0, "input_");
        }
        heading
    };
    headings.into_iter().map(free).collect()
}

/// Whether a cell is a number that a program would show as it is, unlike `007` or a long id.
pub(super) fn is_number(cell: &str) -> bool {
    let digits = cell.strip_prefix('-').unwrap_or(cell);
    let is_padded =
        digits.starts_with('0') && digits[1..].starts_with(|c: char| c.is_ascii_digit());
    let is_long_id = digits.len() > 15 && digits.bytes().all(|byte| byte.is_ascii_digit());
    digits.starts_with(|c: char| c.is_ascii_digit())
        && !is_padded
        && !is_long_id
        && cell.parse::<f64>().is_ok_and(f64::is_finite)
}

/// A cell as a value of JSON.
pub(crate) fn as_json(cell: &str) -> String {
    match is_number(cell) && serde_json::from_str::<f64>(cell).is_ok() {
        true => cell.into(),
        false => serde_json::Value::from(cell).to_string(),
    }
}
