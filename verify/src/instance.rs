//! Reads an STP file, as "The instance" in `docs/proof-format.md` states. Whatever another reader
//! could take differently is an error.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Read;
use std::path::Path;

use flate2::read::MultiGzDecoder;

use crate::number::{Number, Sum};
use crate::{Checked, require};

/// Keywords out of place, and sections of problems that the solver restates.
const REFUSED: [&str; 9] =
    ["a", "aa", "arcs", "budget", "groups", "hoplimit", "limits", "maximumdegrees", "obstacles"];
const RESTATED: &str = "give the .stp file that the solver wrote beside the proof";
/// Sections that are known to say nothing about the problem.
const REMARKS: [&str; 5] = ["comment", "comments", "coordinates", "drawing", "tree"];
const STATING: [&str; 6] = ["graph", "terminals", "nodeweights", "presolve", REVENUES, "rows"];
const REVENUES: &str = "profitablevertices";
/// The most vertices, and the most edges. No sum of the checker can overflow with so few.
const MAX_SIZE: usize = 1 << 29;

#[derive(Clone, Copy, Default)]
pub struct Vertex<'a> {
    pub is_required: bool,
    pub prize: Number<'a>,
    /// What a tree pays for having it.
    pub weight: Number<'a>,
}

#[derive(Default)]
pub struct Instance<'a> {
    pub vertices: Vec<Vertex<'a>>,
    pub edges: Vec<([usize; 2], Number<'a>)>,
    /// What every tree pays.
    pub constant: Number<'a>,
    /// Whether the objective is the prizes less the costs.
    pub maximises: bool,
    /// The sections that are neither read nor known to be remarks.
    pub skipped: Vec<String>,
    /// There is one if there are arcs or limits. Nothing below counts without.
    pub root: Option<usize>,
    pub one_way: BTreeSet<usize>,
    pub hops: Option<usize>,
    /// The weights of a tree's edges add up to at most a number.
    pub rows: Vec<(Number<'a>, Vec<(usize, Number<'a>)>)>,
    /// By tail and head: the first of the cheapest edges that lead there.
    pub arcs: BTreeMap<[usize; 2], usize>,
    /// The sections in brackets, and the keywords that matter to other lines.
    seen: BTreeSet<String>,
    roots: BTreeSet<usize>,
    budget: Option<Number<'a>>,
    /// The numbers that `Edges` and `Arcs` give, the lines of edges, and the `NW` lines.
    declared: [Option<usize>; 2],
    lines: usize,
    weights: usize,
}

/// The text of a file: plain or gzipped, in UTF-8 or UTF-16, with LF for every line's end.
pub fn read_text(path: &Path) -> Checked<String> {
    let mut bytes = std::fs::read(path).map_err(|error| error.to_string())?;
    if bytes.starts_with(&[0x1f, 0x8b]) {
        let (packed, most) = (bytes.clone(), (100 * bytes.len()).max(32 << 20));
        bytes.clear();
        let mut unpacked = MultiGzDecoder::new(&packed[..]).take(most as u64 + 1);
        unpacked.read_to_end(&mut bytes).map_err(|error| error.to_string())?;
        require!(bytes.len() <= most, "it expands more than 100-fold; gunzip it first");
    }
    let wide = |unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
    };
    let text = match bytes[..] {
        [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0, ..] => wide(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255, ..] => wide(u16::from_be_bytes),
        _ => String::from_utf8(bytes)
            .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into()),
    };
    Ok(if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text })
}

fn natural(word: &str) -> Checked<usize> {
    let number = word.parse::<usize>().ok().filter(|_| !word.starts_with('+'));
    number.ok_or_else(|| format!("{word:.40?} is not a natural number"))
}

/// The index of one of so many vertices or edges.
fn index(word: &str, count: usize) -> Checked<usize> {
    let index = natural(word)?.checked_sub(1).filter(|&index| index < count);
    index.ok_or_else(|| format!("there is no vertex or edge {word:.40}"))
}

fn cost(word: &str) -> Checked<Number<'_>> {
    Some(Number::parse(word)?).filter(|cost| !cost.is_negative).ok_or("a cost is negative".into())
}

impl<'a> Instance<'a> {
    pub fn parse(text: &'a str) -> Checked<Self> {
        let (mut own, mut section, mut words) = (Self::default(), String::new(), Vec::new());
        for (number, line) in (1..).zip(text.strip_prefix('\u{feff}').unwrap_or(text).lines()) {
            words.clear();
            words.extend(line.split_once('#').map_or(line, |own| own.0).split_ascii_whitespace());
            let Some((first, values)) = words.split_first() else { continue };
            // Remarks may be in any language, but a control character could hide their `END`.
            let is_read = section.is_empty() || STATING.contains(&&*section);
            let is_plain = |c: char| c.is_ascii_graphic() || !(is_read || c.is_ascii());
            let read = match (&*section, &*first.to_ascii_lowercase(), values) {
                _ if !first.chars().all(is_plain) => Err(format!("{first:.40?} has an odd sign")),
                ("", "eof", _) => break,
                ("", "33d32945" | "stp", _) => Ok(()),
                ("", "section", [name, ..]) => own.open(name).map(|name| section = name),
                ("", ..) => Err(format!("expected `SECTION`; for other formats, {RESTATED}")),
                (_, "end", _) => {
                    section.clear();
                    Ok(())
                }
                (section, keyword, _) => own.read_line(section, keyword, values, text.len()),
            };
            read.map_err(|reason| format!("line {number}: {reason}"))?;
        }
        let has = |name: &str| own.seen.contains(name);
        let is_whole = has("nodes") && (has("[terminals]") || has("[profitablevertices]"));
        require!(section.is_empty() && is_whole, "a section is missing or cut short");
        let declared = own.declared.into_iter().flatten().reduce(usize::saturating_add);
        let agrees = declared.is_none_or(|count| count == own.lines || count == own.edges.len());
        require!(agrees, "`Edges` or `Arcs` gives another number of edges");
        require!(!has("[nodeweights]") || own.weights == own.vertices.len(), "an `NW` is missing");
        require!(!(has("t") && has("tp")), "`TP vertex prize` and `T vertex weight` are mixed");
        require!(has("t") || !has("costless"), "an edge has no cost");
        own.maximises = has("t");
        let is_plain = own.one_way.is_empty() && own.rows.is_empty() && own.hops.is_none();
        if is_plain && own.budget.is_none() { Ok(own) } else { own.directed() }
    }

    fn open(&mut self, name: &str) -> Checked<String> {
        let own = name.to_ascii_lowercase();
        require!(own.bytes().all(|byte| byte.is_ascii_graphic()), "{name:.40?} has an odd sign");
        require!(!REFUSED.contains(&&*own), "this is another kind of problem: {RESTATED}");
        match STATING.contains(&&*own) {
            true => require!(self.seen.insert(format!("[{own}]")), "the section is repeated"),
            false => self.skipped.extend((!REMARKS.contains(&&*own)).then(|| name.into())),
        }
        Ok(own)
    }

    fn read_line(&mut self, section: &str, key: &str, values: &[&'a str], bytes: usize) -> Checked {
        require!(self.edges.len() < MAX_SIZE, "there are too many edges");
        let (count, mut is_new) = (self.vertices.len(), |key: &str| self.seen.insert(key.into()));
        match (section, key, values) {
            ("graph", "e", [u, v, rest @ ..]) if rest.len() <= 1 => {
                let ends = [index(u, count)?, index(v, count)?];
                self.seen.extend(rest.is_empty().then(|| "costless".into()));
                self.edges.push((ends, cost(rest.first().unwrap_or(&"0"))?));
                self.lines += 1;
            }
            ("graph", "a" | "aa", [u, v, first, rest @ ..]) if rest.len() <= 1 => {
                let (u, v) = (index(u, count)?, index(v, count)?);
                let back = rest.first().or((key == "aa").then_some(first)).map(|own| ([v, u], own));
                for (ends, word) in [([u, v], first)].into_iter().chain(back) {
                    self.one_way.insert(self.edges.len());
                    self.edges.push((ends, cost(word)?));
                }
                self.lines += 1;
            }
            ("graph", "nodes", [nodes]) if is_new(key) => {
                let most = MAX_SIZE.min(2 * bytes + 1_000_000);
                require!(natural(nodes)? <= most, "too many nodes for such a file");
                self.vertices.resize(natural(nodes)?, Vertex::default());
            }
            ("graph", "edges", [edges]) => self.declared[0] = Some(natural(edges)?),
            ("graph", "arcs", [arcs]) => self.declared[1] = Some(natural(arcs)?),
            ("graph", "budget", [most]) if is_new(key) => self.budget = Some(Number::parse(most)?),
            ("graph", "hoplimit", [most]) if is_new(key) => self.hops = Some(natural(most)?),
            ("graph", "optimal", [value]) => drop(Number::parse(value)?),
            ("terminals" | REVENUES, _, [count]) if key == section => drop(natural(count)?),
            ("terminals", "t" | "root" | "rootp", [v]) | ("graph", "root", [v]) => {
                self.vertices[index(v, count)?].is_required = true;
                self.roots.extend((key != "t").then_some(index(v, count)?));
            }
            ("terminals", "t" | "tp", [v, prize]) | (REVENUES, "pv", [v, prize]) => {
                is_new(if key == "t" { "t" } else { "tp" });
                self.vertices[index(v, count)?].prize = Number::parse(prize)?;
            }
            ("nodeweights", "nw", [weight]) if self.weights < count => {
                self.vertices[self.weights].weight = cost(weight)?;
                self.weights += 1;
            }
            ("rows", "r", [most, rest @ ..]) if rest.len() % 2 == 0 => {
                let term = |[edge, weight]: &[&'a str; 2]| {
                    Ok((index(edge, self.edges.len())?, Number::parse(weight)?))
                };
                let terms = rest.as_chunks().0.iter().map(term).collect::<Checked<_>>()?;
                self.rows.push((Number::parse(most)?, terms));
            }
            ("presolve", "fixed", [value]) if is_new(key) => self.constant = Number::parse(value)?,
            (_, "hoplimit" | "section" | "eof", _) | ("presolve", "fixed", _) => {
                return Err(format!("this {key:.40?} line does not belong here"));
            }
            _ => {
                let is_skipped = section == "presolve" || !STATING.contains(&section);
                require!(is_skipped, "cannot read this {key:.40?} line; if it is valid, {RESTATED}")
            }
        }
        Ok(())
    }

    /// Finds the root and the arcs, and makes the budget a row.
    fn directed(mut self) -> Checked<Self> {
        require!(self.roots.len() == 1, "arcs and limits need one root: {RESTATED}");
        self.root = self.roots.pop_first();
        for (edge, &([u, v], cost)) in self.edges.iter().enumerate() {
            for ends in &[[u, v], [v, u]][..2 - usize::from(self.one_way.contains(&edge))] {
                let best = self.arcs.entry(*ends).or_insert(edge);
                require!(
                    *best == edge || self.rows.is_empty(),
                    "with rows, no arc may be parallel"
                );
                if *best != edge && Sum::new([self.edges[*best].1, cost.negated()]).is_positive() {
                    *best = edge;
                }
            }
        }
        if let Some(budget) = self.budget {
            require!(self.weights == 0 && !self.maximises, "with `Budget` and weights, {RESTATED}");
            self.rows.push((budget, self.edges.iter().map(|edge| edge.1).enumerate().collect()));
            if self.seen.contains("[profitablevertices]") {
                self.edges.iter_mut().for_each(|edge| edge.1 = Number::default());
                (self.constant, self.maximises) = (Number::default(), true);
            }
        }
        Ok(self)
    }
}
