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

fn is_header(cells: &[impl AsRef<str>]) -> bool {
    matches!(cells, [a, b, ..] if a.as_ref().eq_ignore_ascii_case(COLUMNS[0]) && b.as_ref().eq_ignore_ascii_case(COLUMNS[1]))
}

pub(super) fn has_header(text: &str) -> bool {
    let words = |line| {
        str::split(line, |c: char| !c.is_alphabetic())
            .filter(|word| !word.is_empty())
            .take(2)
            .collect::<Vec<_>>()
    };
    text.split(['\n', '\r']).take(20).any(|line| is_header(&words(line)))
}

pub(super) fn read(text: &str) -> Result<Listing, Fault> {
    let mut listing = Listing::default();
    for row in rows(text)?
        .iter()
        .skip_while(|row| !is_header(&row.cells))
        .skip(1)
        .filter(|row| !row.marked)
    {
        let name = |i: usize| {
            row.cells.get(i).map_or("", |cell| without_spreadsheet_mark(cell)).to_owned()
        };
        match [name(0), name(1)] {
            [v, target] if target.is_empty() => listing.vertices.push((row.line, v)),
            ends => listing.edges.push((row.line, ends)),
        }
    }
    Ok(listing)
}
