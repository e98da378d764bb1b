//! A table of the solution's edges. A vertex with no edge has a row with no target.

use std::collections::HashSet;
use std::io::{self, Write};

use prizecut_core::text::{rows, spreadsheet_text, without_spreadsheet_mark};

use super::{Fault, Listing, Outcome};

const COLUMNS: [&str; 5] = ["source", "target", "cost", "source_prize", "target_prize"];

pub(super) fn write(out: &mut dyn Write, outcome: &Outcome<'_>, delimiter: u8) -> io::Result<()> {
    let Outcome { input, solution, .. } = *outcome;
    let instance = &input.instance;
    let name = |v| spreadsheet_text(&input.name(v)).into_owned();
    let mut writer =
        csv::WriterBuilder::new().delimiter(delimiter).comment(Some(b'#')).from_writer(out);
    writer.write_record(COLUMNS)?;
    for &edge in &solution.edges {
        let [u, v] = instance.ends(edge);
        let numbers = [instance.cost(edge), instance.prize(u), instance.prize(v)]
            .map(|value| value.to_string());
        writer.write_record([name(u), name(v)].iter().chain(&numbers))?;
    }
    let joined: HashSet<_> = solution.edges.iter().flat_map(|&edge| instance.ends(edge)).collect();
    for &v in solution.vertices.iter().filter(|v| !joined.contains(v)) {
        writer.write_record([name(v).as_str(), "", "", &instance.prize(v).to_string(), ""])?;
    }
    writer.flush()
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
    let (mut listing, mut rows) =
        (Listing::default(), rows(text)?.into_iter().filter(|row| !row.marked));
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
