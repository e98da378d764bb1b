//! A report's rows, for a terminal or a spreadsheet.

use std::io::{self, Write};

use prizecut_analysis::{Choice, Explanation, Parameter, Ranking, Sweep, Verdict};
use prizecut_core::text::spreadsheet_text;
use prizecut_core::{Decimal, Input};

use crate::network::short;

enum Cell {
    Name(String),
    Count(usize),
    Flag(bool),
    Number(Option<Decimal>),
    Share(Option<f64>),
}

use Cell::{Count, Flag, Name, Number, Share};

impl Cell {
    fn in_full(&self) -> String {
        match self {
            Name(name) => spreadsheet_text(name).into(),
            Count(count) => count.to_string(),
            Flag(flag) => flag.to_string(),
            Number(number) => number.map(|number| number.to_string()).unwrap_or_default(),
            Share(share) => share.map(|share| share.to_string()).unwrap_or_default(),
        }
    }

    fn in_short(&self) -> String {
        match self {
            Name(name) => name.replace(char::is_control, " "),
            Flag(flag) => (if *flag { "yes" } else { "no" }).into(),
            Number(Some(number)) if number.to_string().len() > 10 => short(number.to_f64(), 9),
            Share(Some(share)) => format!("{}%", short(100.0 * share, 3)),
            Number(None) | Share(None) => "-".into(),
            _ => self.in_full(),
        }
    }
}

/// Each column has a heading, whether it is worth a terminal's space, and its cells.
#[derive(Default)]
pub(super) struct Table(Vec<(&'static str, bool, Vec<Cell>)>);

impl Table {
    fn with<T>(
        mut self,
        heading: &'static str,
        is_shown: bool,
        rows: &[T],
        cell: impl Fn(&T) -> Cell,
    ) -> Self {
        self.0.push((heading, is_shown, rows.iter().map(cell).collect()));
        self
    }

    fn numbered(count: usize) -> Self {
        Self(vec![("number", true, (1..=count).map(Count).collect())])
    }

    fn with_sizes(self, choices: &[&Choice], are_forests: bool) -> Self {
        self.with("cost", true, choices, |own| Number(Some(own.cost)))
            .with("prize", true, choices, |own| Number(Some(own.prize)))
            .with("vertices", true, choices, |own| Count(own.vertices.len()))
            .with("trees", are_forests, choices, |own| Count(own.vertices.len() - own.edges.len()))
    }

    pub fn of_sweep(sweep: &Sweep, input: &Input) -> Self {
        let (pieces, is_open) = (&sweep.pieces, sweep.pieces.iter().any(|piece| !piece.proved));
        let are_forests =
            sweep.parameter == Parameter::TreeCost || input.instance.tree_cost().is_some();
        Self::numbered(pieces.len())
            .with("from", true, pieces, |piece| Number(Some(piece.from)))
            .with("to", true, pieces, |piece| Number(Some(piece.to)))
            .with_sizes(&Vec::from_iter(pieces.iter().map(|piece| &piece.choice)), are_forests)
            .with("proved", is_open, pieces, |piece| Flag(piece.proved))
            .with("gap", is_open, pieces, |piece| Share(piece.gap))
    }

    pub fn of_ranking(ranking: &Ranking, input: &Input) -> Self {
        let (rows, instance) = (&ranking.solutions, &input.instance);
        let is_open = rows.iter().any(|own| !own.proved);
        let choices = Vec::from_iter(rows.iter().map(|own| &own.choice));
        let only_in = |[one, other]: [&Choice; 2]| {
            let apart = one.vertices.iter().filter(|v| other.vertices.binary_search(v).is_err());
            let names =
                apart.filter(|&&v| instance.prize(v) > Decimal::ZERO).map(|&v| input.name(v));
            Name(names.collect::<Vec<_>>().join("; "))
        };
        Self::numbered(rows.len())
            .with("objective", true, &choices, |own| Number(Some(own.objective)))
            .with_sizes(&choices, instance.tree_cost().is_some())
            .with("proved", is_open, rows, |own| Flag(own.proved))
            .with("bound", is_open, rows, |own| Number(Some(own.bound)))
            .with("added", true, &choices, |own| only_in([own, choices[0]]))
            .with("dropped", true, &choices, |own| only_in([choices[0], own]))
    }

    /// The least sure come first.
    pub fn of_explanation(explanation: &Explanation, input: &Input) -> Self {
        let mut rows: Vec<&Verdict> = explanation.verdicts.iter().collect();
        rows.sort_by_key(|own| (own.margin.is_none(), own.margin));
        let is_open = rows.iter().any(|own| !own.proved);
        Self::default()
            .with("name", true, &rows, |own| Name(input.name(own.vertex).into()))
            .with("chosen", true, &rows, |own| Flag(own.chosen))
            .with("prize", true, &rows, |own| Number(Some(input.instance.prize(own.vertex))))
            .with("margin", true, &rows, |own| Number(own.margin))
            .with("proved", is_open, &rows, |own| Flag(own.proved))
            .with("least_margin", is_open, &rows, |own| Number(own.least_margin))
            .with("frequency", explanation.samples > 0, &rows, |own| Share(own.frequency))
    }

    fn row_count(&self) -> usize {
        self.0.first().map_or(0, |column| column.2.len())
    }

    pub fn write_delimited(&self, out: &mut dyn Write, delimiter: u8) -> io::Result<()> {
        let mut writer = csv::WriterBuilder::new().delimiter(delimiter).from_writer(out);
        writer.write_record(self.0.iter().map(|column| column.0))?;
        for row in 0..self.row_count() {
            writer.write_record(self.0.iter().map(|column| column.2[row].in_full()))?;
        }
        writer.flush()
    }

    pub fn write_aligned(&self, out: &mut dyn Write) -> io::Result<()> {
        /// A longer list of names is cut short.
        const WIDEST: usize = 48;
        let cut = |text: String| match text.chars().count() > WIDEST {
            true => text.chars().take(WIDEST - 1).chain(['…']).collect(),
            false => text,
        };
        let mut lines = vec![String::new(); 1 + self.row_count()];
        for (heading, _, cells) in self.0.iter().filter(|column| column.1) {
            let texts = cells.iter().map(|cell| cut(cell.in_short()));
            let texts: Vec<String> = [(*heading).into()].into_iter().chain(texts).collect();
            let width = texts.iter().map(|text| text.chars().count()).max().unwrap_or(0);
            for (line, text) in lines.iter_mut().zip(texts) {
                *line += &match cells.first() {
                    Some(Name(_)) => format!("{text:width$}  "),
                    _ => format!("{text:>width$}  "),
                };
            }
        }
        lines.iter().try_for_each(|line| writeln!(out, "{}", line.trim_end()))
    }
}
