//! Reads an STP file, as "The instance" in `docs/proof-format.md` states. Whatever another reader
//! could take differently is an error.

use std::io::Read;
use std::path::Path;

use flate2::read::MultiGzDecoder;

use crate::number::Number;
use crate::{Checked, require};

/// Sections of other problems.
const REFUSED: [&str; 8] =
    ["a", "aa", "arcs", "budget", "groups", "hoplimit", "maximumdegrees", "obstacles"];
/// Sections that are known to say nothing about the problem.
const REMARKS: [&str; 5] = ["comment", "comments", "coordinates", "drawing", "tree"];
const STATING: [&str; 4] = ["graph", "terminals", "nodeweights", "presolve"];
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
    has_nodes: bool,
    has_constant: bool,
    has_plain_prizes: bool,
    has_costless_edges: bool,
    declared_edges: Option<usize>,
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

impl<'a> Instance<'a> {
    pub fn parse(text: &'a str) -> Checked<Self> {
        let (mut own, mut section, mut seen) = (Self::default(), None::<String>, Vec::new());
        let (mut words, mut keyword) = (Vec::new(), String::new());
        for (number, line) in (1..).zip(text.strip_prefix('\u{feff}').unwrap_or(text).lines()) {
            words.clear();
            words.extend(
                line[..line.bytes().position(|byte| byte == b'#').unwrap_or(line.len())]
                    .split_ascii_whitespace(),
            );
            let Some((first, values)) = words.split_first() else { continue };
            // Remarks may be in any language, but a control character could hide their `END`.
            let is_read = section.as_deref().is_none_or(|name| STATING.contains(&name));
            let is_plain = |c: char| c.is_ascii_graphic() || !(is_read || c.is_ascii());
            require!(
                first.chars().all(is_plain),
                "line {number}: {first:.40?} has an odd character"
            );
            keyword.clear();
            keyword.push_str(first);
            keyword.make_ascii_lowercase();
            let read = match (section.as_deref(), keyword.as_str(), values) {
                (None, "eof", _) => break,
                (None, "33d32945" | "stp", _) => Ok(()),
                (None, "section", [name, ..]) => {
                    require!(name.bytes().all(|byte| byte.is_ascii_graphic()), "line {number}: {name:.40?} has an odd character");
                    let is_known = |own: &&str| own.eq_ignore_ascii_case(name);
                    own.skipped.extend((!STATING.iter().chain(&REMARKS).any(is_known)).then(|| name.to_string()));
                    let name = section.insert(name.to_ascii_lowercase()).as_str();
                    let is_repeated = STATING.contains(&name) && seen.iter().any(|s| s == name);
                    require!(!is_repeated && !REFUSED.contains(&name), "line {number}: the section is repeated, or belongs to another kind of problem");
                    Ok(())
                }
                (None, ..) => Err("expected `SECTION`, as in an STP file; for other input, give the .stp file that the solver wrote beside the proof".into()),
                (Some(_), "end", _) => {
                    seen.extend(section.take().filter(|name| STATING.contains(&name.as_str())));
                    Ok(())
                }
                (Some(section), keyword, _) => own.read_line(section, keyword, values, text.len()),
            };
            read.map_err(|reason| format!("line {number}: {reason}"))?;
        }
        let has = |name: &str| seen.iter().any(|section| section == name);
        require!(
            section.is_none() && own.has_nodes && has("terminals"),
            "a section is missing or cut short"
        );
        require!(
            own.declared_edges.is_none_or(|count| count == own.edges.len()),
            "`Edges` gives another number of edges"
        );
        require!(
            !has("nodeweights") || own.weights == own.vertices.len(),
            "a node weight is missing"
        );
        require!(
            !(own.maximises && own.has_plain_prizes),
            "`TP vertex prize` and `T vertex weight` are mixed"
        );
        require!(own.maximises || !own.has_costless_edges, "an edge has no cost");
        Ok(own)
    }

    fn read_line(
        &mut self,
        section: &str,
        keyword: &str,
        values: &[&'a str],
        bytes: usize,
    ) -> Checked {
        let count = self.vertices.len();
        let natural = |word: &str| {
            let number = word.parse::<usize>().ok().filter(|_| !word.starts_with('+'));
            number.ok_or_else(|| format!("{word:.40?} is not a natural number"))
        };
        let vertex = |word: &str| -> Checked<usize> {
            let number = natural(word)?;
            require!((1..=count).contains(&number), "there is no vertex {number}");
            Ok(number - 1)
        };
        let cost = |word: &'a str| -> Checked<Number<'a>> {
            let cost = Number::parse(word)?;
            require!(!cost.is_negative, "a cost is negative");
            Ok(cost)
        };
        match (section, keyword, values) {
            ("graph", "e", [u, v, rest @ ..]) if rest.len() <= 1 && self.edges.len() < MAX_SIZE => {
                self.has_costless_edges |= rest.is_empty();
                self.edges.push(([vertex(u)?, vertex(v)?], cost(rest.first().unwrap_or(&"0"))?));
            }
            ("graph", "nodes", [nodes]) if !self.has_nodes => {
                self.has_nodes = true;
                require!(
                    natural(nodes)? <= MAX_SIZE.min(2 * bytes + 1_000_000),
                    "too many nodes for such a file"
                );
                self.vertices.resize(natural(nodes)?, Vertex::default());
            }
            ("graph", "edges", [edges]) => self.declared_edges = Some(natural(edges)?),
            ("graph", "optimal", [value]) => drop(Number::parse(value)?),
            ("terminals", "terminals", [count]) => drop(natural(count)?),
            ("terminals", "t" | "root" | "rootp", [v]) => {
                self.vertices[vertex(v)?].is_required = true
            }
            ("terminals", "t" | "tp", [v, prize]) => {
                self.maximises |= keyword == "t";
                self.has_plain_prizes |= keyword == "tp";
                self.vertices[vertex(v)?].prize = Number::parse(prize)?;
            }
            ("nodeweights", "nw", [weight]) if self.weights < count => {
                self.vertices[self.weights].weight = cost(weight)?;
                self.weights += 1;
            }
            ("presolve", "fixed", [constant]) if !self.has_constant => {
                (self.has_constant, self.constant) = (true, Number::parse(constant)?);
            }
            ("graph" | "terminals" | "nodeweights", ..)
            | (_, "hoplimit" | "section" | "eof", _)
            | ("presolve", "fixed", _) => {
                return Err(format!("this {keyword:.40?} line does not belong here"));
            }
            _ => {}
        }
        Ok(())
    }
}
