//! The tables of `--statistics`.

use std::io::{self, Write};

use crate::{Account, Solution, Statistics};

/// What each component did, the slowest first, then the strategy's accounts if it kept any, and
/// what the threads waited for if there were several.
pub(super) fn write(out: &mut dyn Write, solution: &Solution) -> io::Result<()> {
    let mut called: Vec<_> = solution.components.iter().filter(|row| row.1.calls > 0).collect();
    called.sort_by(|a, b| b.1.seconds.total_cmp(&a.1.seconds));
    let rows = called.into_iter().map(|(&name, own)| (name, component_cells(own)));
    write_table(out, "component", &COMPONENT_COLUMNS, rows.collect())?;

    let mut accounts: Vec<_> = solution.search.accounts.iter().collect();
    accounts.sort_by_key(|account| std::cmp::Reverse(account.work));
    let total = accounts.iter().map(|account| account.work).sum();
    let rows = accounts.iter().map(|account| (account.name, account_cells(account, total)));
    if !accounts.is_empty() {
        writeln!(out)?;
        write_table(out, "activity", &ACCOUNT_COLUMNS, rows.collect())?;
    }

    let mut waits: Vec<_> = solution.search.waits.iter().collect();
    waits.sort_by(|a, b| b.1.total_cmp(a.1));
    let total: f64 = solution.search.waits.values().sum();
    let cells = |idle: f64| [format!("{idle:.4}"), format!("{:.0}%", 100.0 * idle / total)];
    let rows = waits.iter().map(|&(&name, &idle)| (name, cells(idle)));
    if !waits.is_empty() {
        writeln!(out)?;
        write_table(out, "waiting for", &WAIT_COLUMNS, rows.collect())?;
    }
    Ok(())
}

/// Headings and widths.
const COMPONENT_COLUMNS: [(&str, usize); 9] = [
    ("calls", 8),
    ("seconds", 9),
    ("work", 12),
    ("vertices", 9),
    ("edges", 9),
    ("fixed", 7),
    ("closed", 7),
    ("trees", 6),
    ("cuts", 8),
];
const ACCOUNT_COLUMNS: [(&str, usize); 6] =
    [("turns", 8), ("work", 12), ("share", 7), ("graph", 7), ("bound", 7), ("tree", 7)];
const WAIT_COLUMNS: [(&str, usize); 2] = [("idle seconds", 13), ("share", 7)];

fn component_cells(own: &Statistics) -> [String; 9] {
    [
        own.calls.to_string(),
        format!("{:.4}", own.seconds),
        own.work.to_string(),
        own.vertices_removed.to_string(),
        own.edges_removed.to_string(),
        own.vertices_fixed.to_string(),
        own.closed.to_string(),
        own.best_trees.to_string(),
        own.cuts.to_string(),
    ]
}

fn account_cells(own: &Account, total_work: u64) -> [String; 6] {
    [
        own.turns.to_string(),
        own.work.to_string(),
        format!("{:.0}%", 100.0 * own.work as f64 / total_work.max(1) as f64),
        format!("{:.2}", own.graph_gain),
        format!("{:.2}", own.bound_gain),
        format!("{:.2}", own.tree_gain),
    ]
}

fn write_table<const N: usize>(
    out: &mut dyn Write,
    title: &str,
    columns: &[(&str, usize); N],
    rows: Vec<(&str, [String; N])>,
) -> io::Result<()> {
    let width = rows.iter().map(|row| row.0.len()).fold(title.len(), usize::max);
    let header = (title, columns.map(|column| column.0.to_string()));
    for (name, cells) in [header].into_iter().chain(rows) {
        write!(out, "{name:width$}")?;
        cells.iter().zip(columns).try_for_each(|(cell, &(_, w))| write!(out, " {cell:>w$}"))?;
        writeln!(out)?;
    }
    Ok(())
}
