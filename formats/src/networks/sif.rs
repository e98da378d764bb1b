//! Cytoscape's simple interaction format: a source, a kind of interaction, and any number of
//! targets; or a vertex alone. Tabs separate them if the file has any, and otherwise spaces do.
//!
//! Tables of a source, a target and a weight are often named `.sif` too. The question is then
//! whether the second words are vertices, or the later ones.

use std::collections::HashSet;

use prizecut_core::tables::Layout;
use prizecut_core::text::{Row, quoted};
use prizecut_model::internal::plain_spelling;
use prizecut_model::internal::tables::{Heading, Kind, has_usual_headings};

use super::edge_list::{Attribute, EdgeList};
use super::{Mentions, lines, words};
use crate::{Fault, InputFormat};

/// Words in the usual kinds of interaction.
const KINDS: &str = "pp pd pr rc cr gl pm mp ppi interacts interaction binds binding activates \
    activate activation inhibits inhibit inhibition represses repression regulates regulation \
    controls catalysis phosphorylates phosphorylation complex targets";
const SIGNS: [&str; 12] = ["1", "+1", "-1", "1.0", "-1.0", "0", "+", "-", "->", "-|", "-->", "--|"];

fn rows(text: &str, delimiter: Option<char>) -> impl Iterator<Item = (usize, Vec<&str>)> + Clone {
    let is_separator = |&c: &char| match c {
        '\t' => lines(text).any(|line| line.1.contains(c)),
        _ => lines(text).all(|line| line.1.contains(c)),
    };
    let delimiter =
        delimiter.or_else(|| ['\t', ',', ';'].into_iter().find(is_separator)).unwrap_or(' ');
    lines(text).map(move |(line, text)| (line, words(text, delimiter)))
}

/// The different words in the first place of a line, in the second, and in any later one.
struct Places<'a>([HashSet<&'a str>; 3]);

impl<'a> Places<'a> {
    fn new(rows: impl Iterator<Item = Vec<&'a str>>) -> Self {
        let mut places: [HashSet<&str>; 3] = Default::default();
        for (i, word) in rows.flat_map(|row| row.into_iter().enumerate()) {
            places[i.min(2)].insert(word);
        }
        Self(places)
    }

    fn has(&self, word: &str) -> bool {
        self.0.iter().any(|place| place.contains(word) || place.contains(&*plain_spelling(word)))
    }

    /// Whether the words in a place cannot be meant as vertices.
    fn rules_out(&self, place: usize) -> bool {
        let all = |test: &dyn Fn(&str) -> bool| self.0[place].iter().all(|word| test(word));
        let number = |word: &str| word.replace(',', ".").parse::<f64>().ok();
        let is_whole = |word: &str| number(word).is_some_and(|x| x.fract() == 0.0 && x >= 0.0);
        let is_kind = |word: &str| {
            let heading = Heading::new(word);
            // `PP1` and `CR2` are proteins.
            heading.has_any(KINDS) && !word.contains(|c: char| c.is_ascii_digit())
        };
        all(&|word| is_kind(word) || SIGNS.contains(&word) || number(word).is_some())
            && !all(&is_whole)
    }

    fn has_sources(&self, place: usize) -> bool {
        !self.0[place].is_disjoint(&self.0[0])
    }
}

fn is_header(row: &[&str]) -> bool {
    let cells = Row::new(0, row.iter().map(|&word| word.into()).collect());
    let is_heading = |word: &&str| Heading::new(word).has_any("interaction type target relation");
    has_usual_headings(&cells, Kind::Edges, false) || row.get(1).is_some_and(is_heading)
}

/// What a file is that is named like SIF. The first evidence that tells the two apart decides.
pub(super) fn or_table(
    text: &str,
    layout: &Layout,
    mentions: Mentions<'_>,
) -> Result<InputFormat, Fault> {
    let rows = rows(text, layout.delimiter).map(|row| row.1);
    let (places, below) = (Places::new(rows.clone()), Places::new(rows.clone().skip(1)));
    let names = mentions.names(&|word| places.has(word));
    let names: HashSet<_> = names.iter().map(|name| plain_spelling(name)).collect();
    let is_named = |word: &str| names.contains(&plain_spelling(word));
    // Whether a place has a prized or required name that would otherwise be no vertex.
    let has_names = |place: usize| {
        let is_own =
            |word: &str| !places.0[0].contains(word) && !places.0[3 - place].contains(word);
        places.0[place].iter().any(|word| is_named(word) && is_own(word))
    };
    let first = rows.clone().next().unwrap_or_default();
    let has_header = layout.header.unwrap_or_else(|| {
        is_header(&first)
            && !below.0[0].is_empty()
            && first.iter().take(3).all(|word| !below.has(word) && !is_named(word))
    });
    let has_costs = layout.edge_cost.is_none();
    let has_words = places.0[2].iter().any(|word| word.parse::<f64>().is_err());

    let for_table_and_sif = [
        (has_header || layout.end_columns != [None, None], false),
        (places.0[2].is_empty() && !places.0[1].is_empty(), places.0[1].is_empty()),
        (false, places.rules_out(1)),
        (places.rules_out(2) || (has_costs && places.has_sources(1)), false),
        (has_names(1), has_names(2)),
        (places.has_sources(1), places.has_sources(2)),
        (false, rows.clone().any(|row| row.len() != first.len())),
        (false, places.0[1].len() == 1 || (has_words && places.0[1].len() <= places.0[2].len())),
    ];
    match for_table_and_sif.into_iter().find(|(table, sif)| table != sif) {
        Some((true, _)) => Ok(InputFormat::Table),
        Some(_) => Ok(InputFormat::Sif),
        None => Err((
            lines(text).next().map_or(0, |line| line.0),
            format!(
                "{} may be a kind of interaction or a vertex: say --input-format sif or \
                 --input-format table",
                quoted(first.get(1).unwrap_or(&""))
            ),
        )),
    }
}

pub(super) fn read(text: &str, delimiter: Option<char>) -> Result<EdgeList, Fault> {
    let mut list = EdgeList::new(text.len());
    for (line, words) in rows(text, delimiter) {
        match words[..] {
            [] => {}
            [vertex] => list.vertices.push(vertex.into()),
            [_, kind] => {
                return Err((line, format!("the interaction {} has no target", quoted(kind))));
            }
            [source, kind, ref targets @ ..] => {
                for &target in targets {
                    let kind = vec![Attribute::text("interaction", kind)];
                    list.push(line, [source, target], kind).map_err(|cause| (line, cause))?;
                }
            }
        }
    }
    Ok(list)
}
