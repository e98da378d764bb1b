//! Which way each row of a table leads, under `--directed`. A mark that may mean either is refused.

use super::columns::Column;
use super::columns::headings::Heading;
use super::conversion::Conversion;
use super::numbers::{is_missing, lone_number};
use super::records::Record;
use crate::Decimal;
use crate::text::{Row, quoted};

const YES: &str = "1 1.0 true t yes y wahr ja";
const NO: &str = "0 0.0 false f no n falsch nein";
const FORWARD: &str = "d directed -> --> => > → -| forward ft left-to-right";
const BACKWARD: &str = "<- <-- <= < ← |- backward reverse tf right-to-left";
const BOTH: &str =
    "u undirected both b bidirectional mutual two-way twoway reversible <-> <--> <=> ↔ -- -";
/// Headings of the first end and of the second, beyond those that come in pairs.
const ENDS: [&str; 2] = [
    "source from src tail tf regulator kinase enzyme parent upstream ligand",
    "target to dst head substrate child downstream receptor",
];

fn is_among(words: &str, cell: &str) -> bool {
    words.split(' ').any(|word| word.eq_ignore_ascii_case(cell))
}

/// An edge to add.
pub(super) struct Way {
    pub is_reversed: bool,
    pub is_one_way: bool,
    pub cost: Decimal,
}

pub(super) struct Ways<'a> {
    /// The column of directions.
    marks: Option<&'a Column<'a>>,
    /// That of the reverse cost, and whether it is in the unit of the cost.
    reverse: Option<(&'a Column<'a>, bool)>,
    /// Whether the file has said that its edges go both ways.
    is_two_way: bool,
}

/// Whether the headings of two ends say that the second is the source.
pub(super) fn are_reversed([first, second]: [&Heading<'_>; 2]) -> bool {
    let votes = |[a, b]: [&Heading<'_>; 2]| {
        usize::from(a.has_any(ENDS[0])) + usize::from(b.has_any(ENDS[1]))
    };
    votes([second, first]) > votes([first, second])
}

impl<'a> Ways<'a> {
    pub fn new(unused: &[&'a Column<'a>], cost: Option<&Column<'_>>, is_two_way: bool) -> Self {
        let rank = |column: &Column<'_>| {
            let heading = &column.heading;
            let is_arrow =
                |cell: &str| [FORWARD, BACKWARD, BOTH].iter().any(|own| is_among(own, cell));
            match heading.says_directed() {
                // OmniPath's says which of two directed rows has more support.
                _ if heading.has_any("consensus") => None,
                _ if heading.simplified == "directed" => Some(0),
                Some(_) if heading.has_any("dir direction") => Some(2),
                Some(_) => Some(1),
                None if heading.has_any("reversible") => Some(1),
                None => {
                    let mut cells = column.names.iter();
                    let is_telling = |cell: &str| !["-", "b", "B"].contains(&cell);
                    (cells.clone().all(|cell| is_arrow(cell)) && cells.any(|cell| is_telling(cell)))
                        .then_some(3)
                }
            }
        };
        let marks =
            unused.iter().filter_map(|&own| Some((rank(own)?, own))).min_by_key(|own| own.0);
        let reverse = unused.iter().copied().find(|own| own.heading.is_reverse_cost());
        let is_alike = cost.is_some_and(|cost| cost.heading.mentions_price());
        Self {
            marks: marks.map(|own| own.1),
            reverse: reverse.map(|own| (own, is_alike)),
            is_two_way,
        }
    }

    /// The titles of the columns that it reads.
    pub fn titles(&self) -> impl Iterator<Item = String> {
        self.marks.into_iter().chain(self.reverse.map(|own| own.0)).map(Column::title)
    }

    /// Whether a row has a cost for each direction, so that [`Self::of`] converts both.
    pub fn has_two_costs(&self) -> bool {
        self.reverse.is_some_and(|own| own.1)
    }

    /// Whether a row's mark lets it be used forwards, and backwards.
    fn marked(&self, column: &Column<'_>, row: &Row) -> Result<[bool; 2], String> {
        let (cell, heading) = (row.cell(column.index), &column.heading);
        let asks_if_two_way =
            heading.says_directed() == Some(false) || heading.has_any("reversible");
        // Beside `B` for both, `F` and `T` may stand for "from" and "to".
        let has_letters = column.names.iter().any(|own| own.eq_ignore_ascii_case("b"));
        Ok(match cell {
            _ if is_among(FORWARD, cell) => [true, false],
            _ if is_among(BACKWARD, cell) => [false, true],
            "-1" | "-1.0" if heading.says_one_way() => [false, true],
            _ if is_among(BOTH, cell) => [true, true],
            _ if is_missing(cell) => [true, !asks_if_two_way],
            _ if is_among(YES, cell) && !(has_letters && is_among("t", cell)) => {
                [true, asks_if_two_way]
            }
            _ if is_among(NO, cell) && !(has_letters && is_among("f", cell)) => {
                [true, !asks_if_two_way]
            }
            _ => {
                return Err(format!(
                    "{} in {} is no direction that we know: write `->`, `<-` or `<->`, or rename the \
                     column if it means something else",
                    quoted(cell),
                    column.label()
                ));
            }
        })
    }

    /// The edges of a row.
    pub fn of(
        &self,
        &Record { row, ref cells, .. }: &Record<'_>,
        cost: Decimal,
        conversion: Option<Conversion<'_>>,
    ) -> Result<Vec<Way>, String> {
        let usual = [true, self.is_two_way || self.reverse.is_some()];
        let is_open = self.marks.map_or(Ok(usual), |column| self.marked(column, row))?;
        let mut costs = [Some(cost); 2];
        if let Some((column, is_alike)) = self.reverse {
            let cell = row.cell(column.index);
            let is_closed = is_missing(cell) || is_among("inf infinity ∞", cell);
            let back = lone_number(cell).filter(|_| !is_closed);
            if back.is_none() && !is_closed {
                return Err(format!("the reverse cost {} is not a number", quoted(cell)));
            }
            // A negative cost closes its direction, as in pgRouting.
            costs[1] =
                back.filter(|own| !own.is_negative()).map(|own| if is_alike { own } else { cost });
            for cost in costs.iter_mut().filter(|_| is_alike) {
                let convert = |own| {
                    conversion.map_or(Ok(Some(own)), |change| (change.apply)(Some(own), cells))
                };
                let open = cost.filter(|own| !own.is_negative());
                *cost = open.map_or(Ok(None), |own| {
                    convert(own).map_err(|cause| format!("the cost `{own}` {cause}"))
                })?;
            }
        }
        let [forward, backward] = [0, 1].map(|side| costs[side].filter(|_| is_open[side]));
        let is_one_way = forward != backward;
        let ways = [(false, forward), (true, backward.filter(|_| is_one_way))];
        Ok(ways
            .into_iter()
            .filter_map(|(is_reversed, cost)| Some(Way { is_reversed, is_one_way, cost: cost? }))
            .collect())
    }
}
