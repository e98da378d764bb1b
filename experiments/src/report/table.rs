//! A table, and its forms in HTML, CSV and LaTeX. In each, a name stays text whatever it holds.

use std::fmt::Write;

use prizecut_core::text::{escape_xml, spreadsheet_text};
use prizecut_formats::chart::three_digits;

#[derive(Clone)]
pub(super) enum Cell {
    Text(String),
    /// The value, and how it is shown.
    Number(f64, String),
    Empty,
}

impl Cell {
    pub fn text(text: impl Into<String>) -> Self {
        Self::Text(text.into())
    }

    pub fn count(count: usize) -> Self {
        Self::Number(count as f64, count.to_string())
    }

    /// Shown with all its digits.
    pub fn exact(value: Option<f64>) -> Self {
        value.map_or(Self::Empty, |value| Self::Number(value, value.to_string()))
    }

    pub fn fixed(value: Option<f64>, decimals: usize) -> Self {
        value.map_or(Self::Empty, |value| Self::Number(value, format!("{value:.decimals$}")))
    }

    /// A p-value.
    pub fn chance(value: f64) -> Self {
        Self::Number(value, if value < 0.001 { "< 0.001".into() } else { format!("{value:.3}") })
    }

    pub fn rounded(value: Option<f64>) -> Self {
        value.map_or(Self::Empty, |value| Self::Number(value, three_digits(value)))
    }
}

pub(super) struct Table {
    /// Part of its files' names.
    pub name: &'static str,
    pub note: String,
    pub columns: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
}

impl Table {
    pub fn new(
        name: &'static str,
        columns: &[&str],
        rows: Vec<Vec<Cell>>,
        note: impl Into<String>,
    ) -> Self {
        Self {
            name,
            note: note.into(),
            columns: columns.iter().map(|&column| column.into()).collect(),
            rows,
        }
    }

    fn is_numeric(&self, column: usize) -> bool {
        !self.rows.iter().any(|row| matches!(row[column], Cell::Text(_)))
    }

    pub fn html(&self) -> String {
        let mut html = format!(
            "<p class=note>{}</p>\n<div class=scroll><table><thead><tr>",
            escape_xml(&self.note)
        );
        for (i, column) in self.columns.iter().enumerate() {
            let class = if self.is_numeric(i) { " class=n" } else { "" };
            let _ = write!(html, "<th{class}><button>{}</button>", escape_xml(column));
        }
        html += "</thead><tbody>";
        for row in &self.rows {
            html += "\n<tr>";
            for cell in row {
                let _ = match cell {
                    Cell::Text(text) => write!(html, "<td>{}", escape_xml(text)),
                    Cell::Number(value, shown) => {
                        write!(html, "<td class=n data-value={value}>{}", escape_xml(shown))
                    }
                    Cell::Empty => write!(html, "<td class=n data-value=Infinity>–"),
                };
            }
        }
        html + "</tbody></table></div>\n"
    }

    /// Numbers have all their digits here.
    pub fn csv(&self) -> Vec<u8> {
        let field = |cell: &Cell| match cell {
            Cell::Text(text) => spreadsheet_text(text).into_owned(),
            Cell::Number(value, _) => value.to_string(),
            Cell::Empty => String::new(),
        };
        let mut writer = csv::Writer::from_writer(Vec::new());
        // Writing rows of one length to memory cannot fail.
        let _ = writer
            .write_record(self.columns.iter().map(|column| spreadsheet_text(column).into_owned()));
        self.rows.iter().for_each(|row| drop(writer.write_record(row.iter().map(field))));
        writer.into_inner().unwrap_or_default()
    }

    /// A `tabular` that needs the package booktabs.
    pub fn latex(&self) -> String {
        let alignment: String =
            (0..self.columns.len()).map(|i| if self.is_numeric(i) { 'r' } else { 'l' }).collect();
        // The braces keep a leading `[` or `*` from being read as part of the line break before it.
        let line = |cells: Vec<&str>| {
            cells
                .iter()
                .map(|cell| format!("{{{}}}", super::latex::escape(cell)))
                .collect::<Vec<_>>()
                .join(" & ")
        };
        let header = line(self.columns.iter().map(String::as_str).collect());
        let mut latex =
            format!("\\begin{{tabular}}{{{alignment}}}\n\\toprule\n{header} \\\\\n\\midrule\n");
        for row in &self.rows {
            let cells = row.iter().map(|cell| match cell {
                Cell::Text(text) | Cell::Number(_, text) => text.as_str(),
                Cell::Empty => "–",
            });
            let _ = writeln!(latex, "{} \\\\", line(cells.collect()));
        }
        latex + "\\bottomrule\n\\end{tabular}\n"
    }
}
