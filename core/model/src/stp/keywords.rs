//! Which words of an STP file are known, which are refused, and which only look known.

use crate::text::quoted;

/// Sections and keywords of problems that this solver would otherwise misread.
const REFUSED: [(&str, &str); 2] =
    [("Obstacles", "obstacles"), ("Rows", "the rows of a proof's instance")];
/// Keywords that are read in the graph's or the terminals' section, and must not be skipped elsewhere.
const PLACED: [&str; 6] = ["A", "AA", "Arcs", "HopLimit", "Budget", "Groups"];
/// Sections that say nothing about the problem. `Tree` is PACE's `Tree Decomposition`.
const REMARKS: [&str; 4] = ["Comment", "Comments", "Drawing", "Tree"];

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Section {
    #[default]
    Outside,
    Graph,
    Terminals,
    NodeWeights,
    ProfitableVertices,
    MaximumDegrees,
    Limits,
    Coordinates,
    Presolve,
    Remarks,
    Unknown,
}

impl Section {
    pub fn named(name: &[u8]) -> Result<Self, String> {
        refuse(name)?;
        Ok(match name.to_ascii_lowercase().as_slice() {
            b"graph" => Self::Graph,
            b"terminals" => Self::Terminals,
            b"nodeweights" => Self::NodeWeights,
            b"profitablevertices" => Self::ProfitableVertices,
            b"maximumdegrees" => Self::MaximumDegrees,
            b"limits" => Self::Limits,
            b"coordinates" => Self::Coordinates,
            b"presolve" => Self::Presolve,
            _ if REMARKS.iter().any(|own| name.eq_ignore_ascii_case(own.as_bytes())) => {
                Self::Remarks
            }
            _ => Self::Unknown,
        })
    }

    /// Whether the problem depends on it.
    pub fn states(self) -> bool {
        !matches!(self, Self::Outside | Self::Coordinates | Self::Remarks | Self::Unknown)
    }
}

pub(super) fn refuse(word: &[u8]) -> Result<(), String> {
    match REFUSED.iter().find(|refused| word.eq_ignore_ascii_case(refused.0.as_bytes())) {
        Some((_, what)) => Err(format!("{what} are not supported")),
        None if PLACED.iter().any(|own| word.eq_ignore_ascii_case(own.as_bytes())) => Err(format!(
            "{} is out of place or repeated: it is a line of the graph's section, or for `Groups` of the terminals'",
            quoted(word)
        )),
        None => Ok(()),
    }
}

/// Refuses a line with a character that cannot be seen, or only looks like ours, in one of its
/// first so many words. It could make a keyword into another word, whose lines are skipped.
pub(super) fn refuse_odd_characters(line: &[u8], words: usize) -> Result<(), String> {
    let text = line.split(|&byte| byte == b'#').next().unwrap_or_default();
    let all = text.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
    for word in all.take(words) {
        let word = String::from_utf8_lossy(word);
        if let Some(odd) = word.chars().find(|c| !c.is_ascii_graphic()) {
            return Err(format!(
                "{} has the character U+{:04X}, but keywords are plain ASCII between spaces or tabs",
                quoted(&*word),
                u32::from(odd)
            ));
        }
    }
    Ok(())
}
