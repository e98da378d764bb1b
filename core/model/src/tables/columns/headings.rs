//! What headings say, by their words: `FromNodeID` has the words `from`, `node` and `id`.

use super::super::table::Kind;
use crate::text::Row;

/// Whole headings of the two ends, the surest first.
const USUAL_ENDS: [&str; 2] = [
    "source from src u node1 vertex1 protein1 gene1 nodea genea tail",
    "target to dst v node2 vertex2 protein2 gene2 nodeb geneb head",
];
/// Words that tell the two ends apart. The first few do so even without a word for a vertex.
const END_PAIRS: [[&str; 2]; 30] = [
    ["source", "target"],
    ["from", "to"],
    ["src", "dst"],
    ["src", "dest"],
    ["src", "tgt"],
    ["source", "destination"],
    ["source", "dest"],
    ["source", "sink"],
    ["origin", "destination"],
    ["start", "end"],
    ["begin", "end"],
    ["tail", "head"],
    ["upstream", "downstream"],
    ["von", "nach"],
    ["bait", "prey"],
    ["fnode", "tnode"],
    ["fromnode", "tonode"],
    ["fbus", "tbus"],
    ["u", "v"],
    ["1", "2"],
    ["a", "b"],
    ["i", "j"],
    ["f", "t"],
    ["us", "ds"],
    ["0", "1"],
    ["in", "near"],
    ["in", "out"],
    ["src", "nbr"],
    ["orig", "dest"],
    ["init", "term"],
];
const TELLING_PAIRS: usize = 18;
const USUAL_NAMES: &str = "name node vertex protein gene";
const VERTEX_WORDS: &str = "name node nodes vertex vertices protein gene genes symbol interactor \
    junction bus knoten osmid nodeid genesymbol uniprot entrez terminal terminals seed seeds";
/// These may go with the words for a vertex.
const ID_WORDS: &str = "id ids s fid no nr num number code key nearest official shared preferred";
const ROW_WORDS: &str = "id fid oid gid uid objectid index idx row rowid no nr key osmid edgeid \
    linkid suid unnamed";
const EDGE_WORDS: &str = "edge link segment pipe arc line";
/// Whole headings of a value, the surest first. They are also its words.
const COSTS: &str = "cost edgecost weight length distance";
const PRIZES: &str = "prize profit weight score value";
const PRICE_WORDS: &str = "cost costs edge link total in";
const CURRENCIES: &str = "eur euro euros usd gbp chf dollars keur";
const MEASURES: &str = "m km mi ft meter meters metre metres mile miles feet time minutes seconds";
const METRES: &str = "m meter meters metre metres metro lfm";
const KILOMETRES: &str = "km kilometer kilometers kilometre kilometres";
/// These make a value's word mean something else, as in `cost_per_km`.
const QUALIFIERS: &str = "per unit max min limit class center centre factor type code rate reverse";
const CONFIDENCES: &str = "confidence conf score miscore probability prob similarity correlation \
    corr cor reliability strength affinity";
const SIGNIFICANCES: &str = "p pval pvalue padj q qval qvalue fdr";

fn rank(list: &str, word: &str) -> Option<usize> {
    list.split_whitespace().position(|listed| listed == word)
}

/// A heading, or a property's name.
pub struct Heading<'a> {
    /// As it is written.
    pub text: &'a str,
    /// In lower case, and nothing but letters and digits.
    pub simplified: String,
    words: Vec<String>,
}

/// How surely two headings are those of an edge's ends.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Pairing {
    /// With their places in the lists of usual headings.
    Usual(usize, usize),
    /// Such as `from_node_id` and `to_node_id`.
    Likely,
    /// Such as `start_year` and `end_year`.
    Possible,
}

impl<'a> Heading<'a> {
    /// Splits it into words.
    pub fn new(text: &'a str) -> Self {
        let (mut words, mut last) = (Vec::<String>::new(), ' ');
        for c in text.chars() {
            let begins_word = !last.is_alphanumeric()
                || c.is_numeric() != last.is_numeric()
                || (c.is_uppercase() && last.is_lowercase());
            match words.last_mut() {
                _ if !c.is_alphanumeric() => {}
                Some(word) if !begins_word => word.extend(c.to_lowercase()),
                _ => words.push(c.to_lowercase().collect()),
            }
            last = c;
        }
        Self { text, simplified: words.concat(), words }
    }

    /// In lower case.
    pub fn words(&self) -> &[String] {
        &self.words
    }

    /// Whether the two may head the ends of an edge.
    pub fn may_pair_with(&self, other: &Self) -> bool {
        self.pairing(other).is_some()
    }

    /// Whether it has one of the words of a list.
    pub fn has_any(&self, list: &str) -> bool {
        self.words.iter().any(|word| rank(list, word).is_some())
    }

    /// Whether each of its words is in one of the lists.
    pub fn has_only(&self, lists: &[&str]) -> bool {
        self.words.iter().all(|word| lists.iter().any(|list| rank(list, word).is_some()))
    }

    /// The place of this among the usual headings for names.
    pub(crate) fn name_rank(&self) -> Option<usize> {
        rank(USUAL_NAMES, &self.simplified)
    }

    pub(crate) fn names_vertices(&self) -> bool {
        self.has_any(VERTEX_WORDS) && self.has_only(&[VERTEX_WORDS, ID_WORDS])
    }

    pub(crate) fn names_an_end(&self) -> bool {
        let mut telling = END_PAIRS[..TELLING_PAIRS].as_flattened().iter();
        USUAL_ENDS.iter().any(|list| rank(list, &self.simplified).is_some())
            || telling.any(|word| self.has_any(word))
    }

    pub(crate) fn names_rows(&self) -> bool {
        let mut words = self.words.iter().filter(|word| *word != "0");
        let is_id = words.next_back().is_some_and(|word| rank(ROW_WORDS, word).is_some());
        (is_id || rank(EDGE_WORDS, &self.simplified).is_some())
            && !self.names_vertices()
            && !self.names_an_end()
            || self.simplified == "osmid"
    }

    /// Whether it is surely an edge's own id, as `link_id` and `fid` are.
    pub(crate) fn names_edges(&self) -> bool {
        self.names_rows()
            && self.has_any(&format!("{EDGE_WORDS} interaction fid objectid edgeid linkid"))
    }

    /// Whether this heads the first end of an edge and `other` the second.
    pub(super) fn pairing(&self, other: &Self) -> Option<Pairing> {
        if let Some((first, second)) =
            rank(USUAL_ENDS[0], &self.simplified).zip(rank(USUAL_ENDS[1], &other.simplified))
        {
            return Some(Pairing::Usual(first, second));
        }
        let pairs = || self.words.iter().zip(&other.words);
        let mut different = pairs().filter(|(a, b)| a != b);
        let ((a, b), None) = (different.next()?, different.next()) else { return None };
        let place = END_PAIRS.iter().position(|pair| pair == &[a, b])?;
        let stem = Self {
            words: pairs().filter(|(a, b)| a == b).map(|(a, _)| a.clone()).collect(),
            ..Self::new("")
        };
        let is_likely = stem.has_only(&[VERTEX_WORDS, ID_WORDS])
            && (place < TELLING_PAIRS || !stem.words.is_empty());
        (self.words.len() == other.words.len()).then_some(if is_likely {
            Pairing::Likely
        } else {
            Pairing::Possible
        })
    }

    /// Whether this is to `other` as `target2` is to `target` or to `target1`.
    pub(crate) fn continues(&self, other: &Self) -> bool {
        let stem = |text: &str| text.trim_end_matches(|c: char| c.is_numeric()).to_owned();
        let own = stem(&self.simplified);
        !own.is_empty() && own != self.simplified && own == stem(&other.simplified)
    }

    /// The place of this among the usual headings for a value.
    pub(crate) fn value_rank(&self, kind: Kind) -> Option<usize> {
        rank(if kind == Kind::Edges { COSTS } else { PRIZES }, &self.simplified)
    }

    /// Whether it has a word for a value, as `Shape_Length` does.
    pub(crate) fn mentions_value(&self, kind: Kind) -> bool {
        match kind {
            Kind::Edges => {
                self.has_any(COSTS) || self.has_any("len leng dist") || self.mentions_price()
            }
            _ => self.has_any("prize prizes profit revenue"),
        }
    }

    /// Whether it has a word for money.
    pub fn mentions_price(&self) -> bool {
        self.has_any("price capex kosten")
            || self.has_any(CURRENCIES)
            || self.simplified.contains("cost")
    }

    /// Whether it is a cost with at most a currency, as opposed to `cost_per_m` or `cost_class`.
    pub fn is_price(&self) -> bool {
        self.mentions_price() && self.has_only(&[PRICE_WORDS, CURRENCIES])
    }

    /// `Some` if it is a price for a unit of length or may be one, as `cost_per_m` and `unit_cost`
    /// are. That has the unit's metres if it names one.
    pub fn rate(&self) -> Option<Option<u32>> {
        let last = self.words.last().map_or("", String::as_str);
        let is_per = self.has_any("per pro je par por") || self.text.contains('/');
        let metres =
            [(METRES, 1), (KILOMETRES, 1000)].into_iter().find(|unit| rank(unit.0, last).is_some());
        let has_length = metres.is_some() || self.has_any("ft foot feet mi mile length");
        let is_joined = ["perm", "permeter", "permetre", "perkm", "unitcost", "unitprice"]
            .iter()
            .any(|end| self.simplified.ends_with(end));
        match metres {
            Some((_, metres)) if is_per => Some(Some(metres)),
            _ if is_per && has_length => Some(None),
            // A shapefile cuts its names to ten letters.
            _ if is_per && self.mentions_price() && self.text.len() == 10 => Some(None),
            _ if self.mentions_price()
                && (has_length || is_joined || self.has_any("unit rate specific")) =>
            {
                Some(None)
            }
            _ => None,
        }
    }

    pub(crate) fn mentions_measure(&self) -> bool {
        self.has_any(MEASURES)
    }

    pub(crate) fn is_qualified(&self) -> bool {
        self.has_any(QUALIFIERS)
    }

    /// Whether it heads what users convert before it is a cost, or a prize.
    pub(crate) fn suggests_raw_value(&self, kind: Kind) -> bool {
        match kind {
            Kind::Edges => self.suggests_confidence(),
            _ => self.suggests_significance() || self.has_any("fc lfc logfc fold foldchange"),
        }
    }

    pub(crate) fn suggests_confidence(&self) -> bool {
        self.has_any(CONFIDENCES) && !self.mentions_price()
    }

    pub(crate) fn suggests_significance(&self) -> bool {
        self.has_any(SIGNIFICANCES) && !self.simplified.contains("log")
    }

    /// `Some(true)` if the column says which edges are directed, `Some(false)` which are not.
    pub(crate) fn says_directed(&self) -> Option<bool> {
        if self.has_any("undirected bidirectional") || self.simplified.ends_with("twoway") {
            return Some(false);
        }
        (self.has_any("dir directed direction directional directionality") || self.says_one_way())
            .then_some(true)
    }

    pub(crate) fn says_one_way(&self) -> bool {
        self.simplified.ends_with("oneway")
    }

    pub(crate) fn is_reverse_cost(&self) -> bool {
        self.has_any("reverse rev backward") && self.mentions_price()
    }
}

/// Whether a word is a likely heading for a list of names, or a program's default one.
pub fn is_name_heading(word: &str) -> bool {
    let heading = Heading::new(word);
    heading.names_vertices()
        || rank("x v1 0 id ids value required root roots", &heading.simplified).is_some()
}

/// Whether a row has a usual heading for each thing that a table needs.
pub fn has_usual_headings(row: &Row, kind: Kind, has_value: bool) -> bool {
    // The pairs of a very long row would take long, and it is no header.
    let headings: Vec<Heading<'_>> = row.cells.iter().take(200).map(|c| Heading::new(c)).collect();
    let is_pair = |a: &Heading<'_>| {
        headings.iter().any(|b| a.pairing(b).is_some_and(|pairing| pairing <= Pairing::Likely))
    };
    let has_names =
        |heading| if kind == Kind::Edges { is_pair(heading) } else { heading.names_vertices() };
    (!has_value || headings.iter().any(|heading| heading.value_rank(kind).is_some()))
        && headings.iter().any(has_names)
}
