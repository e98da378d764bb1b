//! A table with a row for each node.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Seek, Write};

use prizecut_core::text::spreadsheet_text;
use prizecut_core::{Decimal, Input, NodeRecord, VertexId};

/// Later releases may add more after these, and before the features.
const COLUMNS: [&str; 20] = [
    "format_version",
    "search",
    "node",
    "parent",
    "depth",
    "vertex",
    "tail",
    "include",
    "bound_before",
    "bound",
    "best",
    "vertices",
    "edges",
    "fixed",
    "outcome",
    "closed_by",
    "work",
    "start",
    "seconds",
    "thread",
];
/// The places of the columns that hold vertices.
const NAMED: [usize; 2] = [5, 6];

/// Collects the records of a solve's nodes in a temporary file, since its columns are known only in the end.
pub struct NodeLog {
    spool: csv::Writer<File>,
    features: Vec<Cow<'static, str>>,
    failure: Option<csv::Error>,
}

impl NodeLog {
    /// An empty one.
    pub fn new() -> io::Result<Self> {
        let spool = csv::WriterBuilder::new().flexible(true).from_writer(tempfile::tempfile()?);
        Ok(Self { spool, features: Vec::new(), failure: None })
    }

    /// Adds a row. A failure is reported by [`write`](Self::write).
    pub fn add(&mut self, node: &NodeRecord) {
        fn cell(value: Option<impl ToString>) -> String {
            value.map(|own| own.to_string()).unwrap_or_default()
        }
        let (branch, [start, end]) = (node.branch, node.times);
        let mut row = vec![
            "1".into(),
            node.search.to_string(),
            node.id.to_string(),
            cell(node.parent),
            node.depth.to_string(),
        ];
        row.extend(
            [branch.and_then(|own| own.vertex), branch.and_then(|own| own.tail)]
                .map(|v| cell(v.map(VertexId::index))),
        );
        row.push(cell(branch.map(|own| u8::from(own.include))));
        row.extend(
            [node.bounds[0], node.bounds[1], node.best].map(|own| cell(own.map(Decimal::to_f64))),
        );
        row.extend(node.size.map(|own| own.to_string()));
        row.extend(super::outcome(node.end).map(String::from));
        row.push(node.work.to_string());
        row.extend(
            [start, end.saturating_sub(start)].map(|own| format!("{:.6}", own.as_secs_f64())),
        );
        row.push(node.thread.to_string());
        for (name, value) in &node.features {
            let place = self.features.iter().position(|own| own == name).unwrap_or_else(|| {
                self.features.push(name.clone());
                self.features.len() - 1
            });
            row.resize(row.len().max(COLUMNS.len() + place + 1), String::new());
            row[COLUMNS.len() + place] = value.to_string();
        }
        self.failure = self.failure.take().or_else(|| self.spool.write_record(row).err());
    }

    /// Writes the table, with the input's names and this delimiter.
    pub fn write(&mut self, out: &mut dyn Write, input: &Input, delimiter: u8) -> io::Result<()> {
        self.failure.take().map_or(Ok(()), Err)?;
        self.spool.flush()?;
        let (mut spool, mut out) =
            (self.spool.get_ref(), csv::WriterBuilder::new().delimiter(delimiter).from_writer(out));
        let heading = |name: &Cow<'_, str>| match COLUMNS.contains(&&**name) {
            true => format!("feature_{name}"),
            false => spreadsheet_text(name).into_owned(),
        };
        out.write_record(
            COLUMNS.map(String::from).into_iter().chain(self.features.iter().map(heading)),
        )?;
        spool.rewind()?;
        for row in
            csv::ReaderBuilder::new().has_headers(false).flexible(true).from_reader(spool).records()
        {
            let row = row?;
            let cell = |place: usize| {
                let own = row.get(place).unwrap_or("");
                let vertex = NAMED.contains(&place).then(|| own.parse().ok()).flatten();
                vertex.map_or(own.into(), |v| {
                    spreadsheet_text(&input.name(VertexId::new(v))).into_owned()
                })
            };
            out.write_record((0..COLUMNS.len() + self.features.len()).map(cell))?;
        }
        out.flush()
    }
}
