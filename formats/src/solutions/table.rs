//! A table of the solution's edges. A vertex with no edge has a row with no target.

use std::collections::HashSet;
use std::io::{self, Write};

use prizecut_core::text::{spreadsheet_text, without_spreadsheet_mark};
use prizecut_model::internal::rows_by;

use super::kept::{Kept, distinct, is_number};
use super::{Answer, Listing};
use crate::{Fault, Network};

const COLUMNS: [&str; 5] = ["source", "target", "cost", "source_prize", "target_prize"];

pub(super) fn write(
    out: &mut dyn Write,
    network: &Network,
    answer: &Answer,
    delimiter: u8,
) -> io::Result<()> {
    let (input, instance, kept) = (&network.input, &network.input.instance, Kept(network));
    let mut writer =
        csv::WriterBuilder::new().delimiter(delimiter).comment(Some(b'#')).from_writer(&mut *out);
    let of_ends = ["source", "target"]
        .map(|end| Vec::from_iter(kept.vertex_headings().iter().map(|own| format!("{end}_{own}"))));
    let headings = distinct(&COLUMNS, [kept.edge_headings(), of_ends.concat()].concat());
    let headings: Vec<_> = headings.iter().map(|heading| spreadsheet_text(heading)).collect();
    writer.write_record(COLUMNS.into_iter().chain(headings.iter().map(|heading| &**heading)))?;

    let joined: HashSet<_> = answer.edges.iter().flat_map(|&edge| instance.ends(edge)).collect();
    let lonely =
        answer.vertices.iter().filter(|v| !joined.contains(v)).map(|&v| (None, [Some(v), None]));
    for (edge, ends) in answer
        .edges
        .iter()
        .zip(answer.pairs(instance))
        .map(|(&edge, ends)| (Some(edge), ends.map(Some)))
        .chain(lonely)
    {
        let names = ends.map(|v| v.map(|v| spreadsheet_text(&input.name(v)).into_owned()));
        let values = [edge.map(|edge| instance.cost(edge))]
            .into_iter()
            .chain(ends.map(|v| v.map(|v| instance.prize(v))));
        let ours =
            names.into_iter().chain(values.map(|value| value.map(|value| value.to_string())));
        let others =
            kept.of_edge(edge).into_iter().chain(ends.into_iter().flat_map(|v| kept.of_vertex(v)));
        let others = others
            .map(|cell| if is_number(&cell) { cell } else { spreadsheet_text(&cell).into_owned() });
        writer.write_record(ours.map(Option::unwrap_or_default).chain(others))?;
    }
    writer.flush()?;
    drop(writer);
    answer
        .caveat()
        .iter()
        .try_for_each(|caveat| writeln!(out, "# warning: {}", caveat.replace(',', "")))
}

/// The columns of the two ends, if these are the headings.
fn end_columns(cells: &[impl AsRef<str>]) -> Option<[usize; 2]> {
    let column =
        |heading: &str| cells.iter().position(|cell| cell.as_ref().eq_ignore_ascii_case(heading));
    Some([column(COLUMNS[0])?, column(COLUMNS[1])?])
}

pub(super) fn has_header(text: &str) -> bool {
    let words = |line| str::split(line, |c: char| !c.is_alphabetic()).collect::<Vec<_>>();
    text.lines()
        .take(20)
        .any(|line| line.contains([',', ';', '\t']) && end_columns(&words(line)).is_some())
}

pub(super) fn read(text: &str) -> Result<Listing, Fault> {
    // The names may have more commas than the table has tabs.
    let delimiter =
        text.strip_prefix(COLUMNS[0]).and_then(|rest| rest.split_once(COLUMNS[1])?.0.parse().ok());
    let (mut listing, mut rows) =
        (Listing::default(), rows_by(text, delimiter)?.into_iter().filter(|row| !row.marked));
    let columns = rows.find_map(|row| end_columns(&row.cells));
    let columns = columns.ok_or((0, "there are no columns `source` and `target`".to_owned()))?;
    for row in rows {
        let name = |i: usize| {
            row.cells.get(i).map_or("", |cell| without_spreadsheet_mark(cell)).to_owned()
        };
        match columns.map(name) {
            [v, target] if target.is_empty() => listing.vertices.push((row.line, v)),
            ends => listing.edges.push((row.line, ends)),
        }
    }
    Ok(listing)
}
