//! NetworkX's text formats: `a b {'weight': 2}` in an edge list, and `a b c` in an adjacency list.
//! In the multiline form of that, `a 2` is followed by two lines such as `b {'weight': 2}`.

use prizecut_core::text::quoted;

use super::edge_list::{Attribute, EdgeList};
use super::{lines, words};
use crate::Fault;

type Attributes = Vec<Attribute>;

/// What stands before a line's dictionary, and what stands inside it.
fn split(line: &str) -> Option<(&str, &str)> {
    let start =
        [line.find("{'"), line.find("{\""), line.rfind("{}")].into_iter().flatten().min()?;
    Some((&line[..start], line[start + 1..].strip_suffix('}')?))
}

/// Whether the first line is two names and a dictionary.
pub(super) fn has_dictionaries(text: &str) -> bool {
    let first = lines(text).next().and_then(|line| split(line.1));
    first.is_some_and(|(names, _)| names.ends_with([' ', '\t', ',', ';', '|']))
}

/// The names that stand before a dictionary. What ends them also separates them.
fn names(text: &str, delimiter: Option<char>) -> Vec<&str> {
    let last = text.trim_end_matches(' ').chars().next_back().filter(|c| "\t,;|".contains(*c));
    match delimiter.or(last).unwrap_or(' ') {
        // A grid's nodes are pairs such as `(0, 1)`.
        ' ' if text.starts_with('(') => {
            text.split_inclusive(')').map(str::trim).filter(|w| !w.is_empty()).collect()
        }
        delimiter => words(text, delimiter),
    }
}

/// Splits at a mark that is outside of quotes and brackets. `None` if those are not closed.
fn outside(text: &str, mark: char) -> Option<Vec<&str>> {
    let (mut parts, mut start, mut depth, mut quote, mut escaped) =
        (Vec::new(), 0, 0usize, None, false);
    for (place, c) in text.char_indices() {
        match (quote, c) {
            _ if std::mem::take(&mut escaped) => {}
            (Some(_), '\\') => escaped = true,
            (Some(open), _) => quote = quote.filter(|_| c != open),
            (None, '\'' | '"') => quote = Some(c),
            (None, '(' | '[' | '{') => depth += 1,
            (None, ')' | ']' | '}') => depth = depth.checked_sub(1)?,
            (None, _) if c == mark && depth == 0 => {
                parts.push(text[start..place].trim());
                start = place + 1;
            }
            _ => {}
        }
    }
    parts.push(text[start..].trim());
    (depth == 0 && quote.is_none()).then_some(parts)
}

/// A Python value as a cell, without its quotes or NumPy's `np.float64(…)`.
fn cell(value: &str) -> String {
    let inner =
        value.strip_prefix("np.").and_then(|call| call.split_once('(')?.1.strip_suffix(')'));
    let value = inner.unwrap_or(value);
    let text =
        ['\'', '"'].into_iter().find_map(|quote| value.strip_prefix(quote)?.strip_suffix(quote));
    text.map_or(value.into(), |text| text.replace("\\'", "'"))
}

fn attributes(inside: &str) -> Result<Attributes, String> {
    let pair = |entry| match outside(entry, ':')?[..] {
        [key, value] => {
            let is_number = !value.contains(['\'', '"']);
            Some(Attribute { name: cell(key), value: cell(value), is_number })
        }
        _ => None,
    };
    let entries = outside(inside, ',')
        .and_then(|entries| entries.into_iter().filter(|e| !e.is_empty()).map(pair).collect());
    entries.ok_or_else(|| format!("{} is no Python dictionary", quoted(format!("{{{inside}}}"))))
}

pub(super) fn read_edges(text: &str, delimiter: Option<char>) -> Result<EdgeList, Fault> {
    let mut list = EdgeList::new(text.len());
    for (line, text) in lines(text) {
        let (ends, inside) = split(text).unwrap_or((text, ""));
        let added = match names(ends, delimiter)[..] {
            [u, v] => attributes(inside).and_then(|attributes| list.push(line, [u, v], attributes)),
            _ => {
                Err("expected two names and a dictionary; names with spaces need another delimiter"
                    .into())
            }
        };
        added.map_err(|cause| (line, cause))?;
    }
    Ok(list)
}

pub(super) fn read_adjacencies(text: &str, delimiter: Option<char>) -> Result<EdgeList, Fault> {
    let (mut list, mut rest) = (EdgeList::new(text.len()), lines(text));
    let is_multiline = rest.clone().any(|line| split(line.1).is_some());
    let has = |&c: &char| {
        lines(text).any(|line| split(line.1).map_or(line.1, |parts| parts.0).contains(c))
    };
    let has_pairs = lines(text).all(|line| line.1.starts_with('('));
    let found = ['\t', ',', ';', '|'].into_iter().filter(|_| !has_pairs).find(has);
    let delimiter = delimiter.or(found).or(Some(' '));
    while let Some((line, text)) = rest.next() {
        let names = names(text, delimiter);
        let Some((&source, targets)) = names.split_first() else { continue };
        list.vertices.push(source.into());
        if !is_multiline {
            let added =
                targets.iter().try_for_each(|&v| list.push(line, [source, v], Attributes::new()));
            added.map_err(|cause| (line, cause))?;
            continue;
        }
        let degree = match targets {
            [degree] => degree.parse::<usize>().ok(),
            _ => None,
        };
        for _ in 0..degree.ok_or((line, "expected a name and its number of neighbours".into()))? {
            let (line, text) =
                rest.next().ok_or((line, "the file ends before its neighbours".into()))?;
            let added =
                match split(text).map(|(name, inside)| (self::names(name, delimiter), inside)) {
                    Some((name, inside)) if name.len() == 1 => attributes(inside)
                        .and_then(|attributes| list.push(line, [source, name[0]], attributes)),
                    _ => Err("expected a neighbour and a dictionary".into()),
                };
            added.map_err(|cause| (line, cause))?;
        }
    }
    Ok(list)
}
