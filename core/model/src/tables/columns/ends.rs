//! Which two columns hold the ends of the edges.

use std::borrow::Cow;
use std::collections::HashSet;

use super::super::direction::has_only_marks;
use super::super::table::Kind;
use super::headings::Pairing;
use super::{Column, listed, outstanding};

/// Among more columns than this, pairs are not tried.
const MAX_COLUMNS: usize = 200;

type Pair<'a> = [&'a Column<'a>; 2];

struct Evidence<'a> {
    /// The end that the user has chosen, if any.
    given: Option<usize>,
    /// By column: how many of its names the other tables have.
    hits: Vec<usize>,
    free: &'a [&'a Column<'a>],
}

/// `needs_value` says that one of the `free` columns must be left for the cost.
pub(super) fn choose(
    free: &[&Column<'_>],
    chosen: [Option<usize>; 2],
    needs_value: bool,
    expected: &HashSet<Cow<'_, str>>,
) -> Result<[usize; 2], String> {
    if let [Some(source), Some(target)] = chosen {
        return Ok([source, target]);
    }
    let free = &free[..free.len().min(MAX_COLUMNS)];
    let mut hits = vec![0; free.last().map_or(0, |last| last.index + 1)];
    for column in free {
        hits[column.index] = column.names.iter().filter(|&name| expected.contains(name)).count();
    }
    let evidence = Evidence { given: chosen[0].or(chosen[1]), hits, free };
    let pair = match evidence.by_headings()? {
        Some(pair) => pair,
        None => evidence.by_contents(needs_value)?,
    };
    let [a, b] = pair.map(|column| column.index);
    Ok(if chosen[0] == Some(b) || chosen[1] == Some(a) { [b, a] } else { [a, b] })
}

fn undecided<'a>(columns: impl IntoIterator<Item = &'a Column<'a>>) -> String {
    let mut columns: Vec<&Column<'_>> = columns.into_iter().collect();
    columns.sort_by_key(|column| column.index);
    columns.dedup_by_key(|column| column.index);
    let has_headings = columns.iter().any(|column| !column.heading.text.is_empty());
    format!(
        "{} could each be an end of an edge: choose with --source-column and --target-column{}",
        listed(columns),
        if has_headings { "" } else { ", or see --input-format for sif and adjlist" }
    )
}

fn is_linked([a, b]: Pair<'_>) -> bool {
    a.shares_with(b) > 0.0
}

fn is_text(pair: Pair<'_>) -> bool {
    pair.iter().all(|column| !column.is_numeric())
}

fn is_cost(column: &Column<'_>) -> bool {
    let heading = &column.heading;
    column.is_numeric() && (heading.mentions_value(Kind::Edges) || heading.suggests_confidence())
}

impl<'a> Evidence<'a> {
    fn hits(&self, [a, b]: Pair<'_>) -> usize {
        self.hits[a.index] + self.hits[b.index]
    }

    /// Whether the other tables name vertices of these columns, if they do of any.
    fn is_backed(&self, pair: Pair<'_>) -> bool {
        self.hits(pair) > 0 || self.hits.iter().all(|&hits| hits == 0)
    }

    /// The ordered pairs of some columns that agree with the user's choice.
    fn pairs(&self, columns: &[&'a Column<'a>]) -> impl Iterator<Item = Pair<'a>> {
        let all = columns.iter().flat_map(|&a| columns.iter().map(move |&b| [a, b]));
        all.filter(|[a, b]| {
            a.index != b.index && self.given.is_none_or(|given| [a.index, b.index].contains(&given))
        })
    }

    fn by_headings(&self) -> Result<Option<Pair<'a>>, String> {
        let paired = |pair @ [a, b]: Pair<'a>| Some((a.heading.pairing(&b.heading)?, pair));
        let mut headed: Vec<_> = self.pairs(self.free).filter_map(paired).collect();
        headed.retain(|&(pairing, pair)| match pairing {
            Pairing::Usual(..) => true,
            Pairing::Likely => !pair.iter().all(|column| column.has_fractions) || is_linked(pair),
            Pairing::Possible => {
                let is_bare = |(place, c): (usize, &&Column<'_>)| {
                    c.index == place
                        && c.heading.simplified.parse::<char>().is_ok_and(char::is_alphabetic)
                };
                // `i,j,cost,capacity`, but not `a,b,c,d`.
                let leads = pair.iter().enumerate().all(is_bare)
                    && self.free.get(2).is_some_and(|third| is_cost(third));
                (leads || is_text(pair)) && is_linked(pair) && self.is_backed(pair)
            }
        });
        headed.sort_by_key(|entry| entry.0);
        let pairs: Vec<Pair<'a>> = headed.iter().map(|entry| entry.1).collect();
        let pair = match (outstanding(&pairs, |pair| self.hits(pair)), &headed[..]) {
            (_, []) => return Ok(None),
            // Numbers meet by chance, so only names outweigh the usual headings.
            (best, &[(Pairing::Usual(..), usual), ..]) => {
                best.filter(|&best| is_text(best) || self.hits(usual) == 0).unwrap_or(usual)
            }
            (Some(best), _) => best,
            (None, &[(Pairing::Likely, likely), (Pairing::Possible, _), ..]) => likely,
            _ => return Err(undecided(pairs.into_iter().flatten())),
        };

        // `source` may as well say where a row came from.
        let is_rival = |other: &&&Column<'_>| {
            let is_idle = |end: &Column<'_>| self.hits[end.index] == 0 && self.given.is_none();
            !other.is_numeric()
                && pair.iter().all(|end| end.index != other.index)
                && [0, 1].iter().any(|&i| is_linked([pair[i], other]) && is_idle(pair[1 - i]))
                && !self.free.iter().any(|c| c.heading.pairing(&other.heading).is_some())
                && other.names != pair[0].names
                && other.names != pair[1].names
        };
        match self.free.iter().find(is_rival).filter(|_| !is_linked(pair)) {
            Some(rival) => Err(undecided([pair[0], pair[1], rival])),
            None => Ok(Some(pair)),
        }
    }

    /// The columns that could be ends, the user's choice first.
    fn candidates(&self) -> Vec<&'a Column<'a>> {
        let mut candidates = self.free.to_vec();
        let is_id = |column: &Column<'_>| {
            let has_heading = self.free.iter().any(|other| !other.heading.text.is_empty());
            // `drug_id` is an end if it repeats, or if it has names that are looked for.
            let is_named = !column.is_numeric() && self.hits[column.index] > 0;
            let is_own = column.is_distinct() || column.heading.names_edges();
            column.is_row_id() && has_heading && is_own && !is_named
        };
        let unlikely: [&dyn Fn(&Column<'_>) -> bool; 4] =
            [&|column| column.names.is_empty(), &is_cost, &is_id, &|column| {
                column.index > 1 && has_only_marks(column)
            }];
        for is_unlikely in unlikely {
            let stays =
                |column: &&Column<'_>| self.given == Some(column.index) || !is_unlikely(column);
            if candidates.iter().copied().filter(stays).count() >= 2 {
                candidates.retain(stays);
            }
        }
        candidates.sort_by_key(|column| self.given != Some(column.index));
        candidates
    }

    fn by_contents(&self, needs_value: bool) -> Result<Pair<'a>, String> {
        let mut candidates = self.candidates();
        let [first, second, ..] = candidates[..] else {
            return Err("there is no column for the target; see --edge-delimiter".into());
        };
        let mut linked: Vec<Pair<'a>> = self.pairs(&candidates).collect();
        linked.retain(|&pair| {
            pair[0].index < pair[1].index
                && is_text(pair)
                && is_linked(pair)
                && self.is_backed(pair)
        });
        let is_in_front =
            |pair: &&Pair<'_>| pair.iter().all(|c| [first.index, second.index].contains(&c.index));
        let has_numbers_in_front = !is_text([first, second]) && is_linked([first, second]);
        if !(linked.is_empty() || (has_numbers_in_front && self.hits([first, second]) > 0)) {
            return outstanding(&linked, |pair| self.hits(pair))
                .or(linked.iter().find(is_in_front).copied())
                .ok_or_else(|| undecided(linked.iter().flatten().copied()));
        }

        // A counter before two columns of text, and a column with fractions, are no ends.
        let texts = candidates.iter().filter(|column| !column.is_numeric()).count();
        let is_no_end = |column: &&Column<'_>| {
            self.given != Some(column.index)
                && ((column.has_fractions && column.is_numeric())
                    || (texts == 2 && column.is_row_id()))
        };
        let left = candidates.iter().filter(|column| !is_no_end(column)).count();
        if left >= 2 && !(first.has_fractions && second.has_fractions) {
            candidates.retain(|column| !is_no_end(column));
        }
        let (pair @ [a, b], spare) = ([candidates[0], candidates[1]], &candidates[2..]);
        if let Some(id) = pair
            .iter()
            .find(|column| column.heading.names_edges() && self.given != Some(column.index))
        {
            return Err(format!(
                "{} is no end of an edge; see --source-column and --target-column",
                id.label()
            ));
        }
        let is_free = |column: &&&Column<'_>| ![a.index, b.index].contains(&column.index);
        let values = self.free.iter().filter(is_free).filter(|c| c.is_numeric() && !c.is_row_id());
        let has_one_value = needs_value && values.count() == 1;
        let is_rival = |other: &&&Column<'_>| match other.is_numeric() {
            true if has_one_value && is_free(other) && !self.free.iter().any(|c| is_cost(c)) => {
                false
            }
            true => {
                let [with_a, with_b] = pair.map(|end| end.shares_with(other));
                // The first may be the edges' own numbers.
                (a.ascends && with_b > 0.0 && self.given.is_none())
                    || with_a.max(with_b) > a.shares_with(b)
            }
            false => !is_linked(pair),
        };
        match spare.iter().find(is_rival) {
            Some(rival) => Err(undecided([a, b, rival])),
            None => Ok(pair),
        }
    }
}
