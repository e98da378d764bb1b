//! Cytoscape's simple interaction format: a source, a kind of interaction, and any number of
//! targets; or a vertex alone. Tabs separate them if the file has any, and otherwise spaces do.

use std::collections::HashSet;

use prizecut_core::text::quoted;

use super::{EdgeList, lines, words};
use crate::Fault;

fn rows(text: &str, delimiter: Option<char>) -> impl Iterator<Item = (usize, Vec<&str>)> + Clone {
    let has = |c: char| lines(text).any(|line| line.1.contains(c));
    let is_separator = |&c: &char| {
        c == '\t' && has(c) || lines(text).all(|line| line.1.contains(c) && !line.1.contains(' '))
    };
    let delimiter =
        delimiter.or_else(|| ['\t', ',', ';'].into_iter().find(is_separator)).unwrap_or(' ');
    lines(text).map(move |(line, text)| (line, words(text, delimiter)))
}

/// Whether a file that is named like SIF has a header, or vertices in its second column.
pub(super) fn is_table(text: &str) -> bool {
    let rows = rows(text, None).map(|row| row.1);
    let sources: HashSet<&str> = rows.clone().filter_map(|row| row.first().copied()).collect();
    let is_heading = |word: &&str| {
        ["interaction", "type", "target", "relation"]
            .iter()
            .any(|part| word.to_lowercase().contains(part))
    };
    let has_header =
        rows.clone().next().and_then(|row| row.get(1).copied()).filter(is_heading).is_some_and(
            |heading| rows.clone().filter(|row| row.get(1) == Some(&heading)).count() == 1,
        ) && rows.clone().nth(1).is_some();
    let has_values = rows.clone().all(|row| {
        row.len() >= 3
            && row[row.len() - 1].parse::<f64>().is_ok()
            && row[0].parse::<f64>().is_err()
    });
    has_header
        || has_values
        || rows.clone().any(|row| row.get(1).is_some_and(|kind| sources.contains(kind)))
}

pub(super) fn read(text: &str, delimiter: Option<char>) -> Result<EdgeList, Fault> {
    let mut list = EdgeList::default();
    for (line, words) in rows(text, delimiter) {
        match words[..] {
            [] => {}
            [vertex] => list.vertices.push(vertex.into()),
            [_, kind] => {
                return Err((line, format!("the interaction {} has no target", quoted(kind))));
            }
            [source, kind, ref targets @ ..] => {
                for &target in targets {
                    let kind = vec![("interaction", kind.into())];
                    list.push(line, [source, target], kind).map_err(|cause| (line, cause))?;
                }
            }
        }
    }
    Ok(list)
}
