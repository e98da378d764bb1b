//! The one description of a problem. Each field is a flag, a study's key and a Python keyword.

use std::path::{Path, PathBuf};

use prizecut_core::Decimal;
use prizecut_core::tables::Layout;
use serde::{Deserialize, Serialize};

use crate::options::{
    self, Coordinates, CostPer, DecimalMark, Delimiter, Goal, InactiveRows, InputFormat,
    RepeatedPrizes,
};
use crate::{Condition, Error, Expression};

/// Which files hold a problem, how to read them, and what is asked of the tree.
///
/// Whatever is `None` is detected, or does not apply.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::Args), command(about = None, long_about = None))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Description {
    /// The network: an STP file, a table of edges, SIF, GraphML, a NetworkX list, a workbook or GeoJSON streets; plain or gzipped. - is standard input
    pub file: PathBuf,

    /// A table of names and prizes; or, for a map, GeoJSON points
    #[cfg_attr(feature = "clap", arg(long, value_name = "TABLE", help_heading = "Problem"))]
    pub prizes: Option<PathBuf>,
    /// Take --prizes for a list of names, and give each this prize
    #[cfg_attr(feature = "clap", arg(long, value_name = "PRIZE", value_parser = options::parse_number, allow_negative_numbers = true, help_heading = "Problem"))]
    #[serde(with = "options::number")]
    pub equal_prize: Option<Decimal>,
    /// A vertex that the solution must contain; may be repeated
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "NAME", allow_hyphen_values = true, help_heading = "Problem")
    )]
    #[serde(deserialize_with = "options::words")]
    pub require: Vec<String>,
    /// The same, and directions and hops count from it. Without those it may be repeated
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "NAME", allow_hyphen_values = true, help_heading = "Problem")
    )]
    #[serde(deserialize_with = "options::words")]
    pub root: Vec<String>,
    /// One more file for `require_files`
    #[cfg_attr(feature = "clap", arg(skip))]
    pub require_file: Option<PathBuf>,
    /// A file of such vertices, one a line; may be repeated
    #[cfg_attr(
        feature = "clap",
        arg(long = "require-file", value_name = "FILE", help_heading = "Problem")
    )]
    pub require_files: Vec<PathBuf>,
    /// A vertex that the solution must not contain; may be repeated
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "NAME", allow_hyphen_values = true, help_heading = "Problem")
    )]
    #[serde(deserialize_with = "options::words")]
    pub exclude: Vec<String>,
    /// One more file for `exclude_files`
    #[cfg_attr(feature = "clap", arg(skip))]
    pub exclude_file: Option<PathBuf>,
    /// A file of such vertices, one a line; may be repeated
    #[cfg_attr(
        feature = "clap",
        arg(long = "exclude-file", value_name = "FILE", help_heading = "Problem")
    )]
    pub exclude_files: Vec<PathBuf>,
    /// Allow a forest, and charge this for each of its trees
    #[cfg_attr(feature = "clap", arg(long, value_name = "W", value_parser = options::parse_number, allow_negative_numbers = true, help_heading = "Problem"))]
    #[serde(with = "options::number")]
    pub tree_cost: Option<Decimal>,
    /// Each tree of the forest must contain one of these vertices; may be repeated
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "NAME", allow_hyphen_values = true, help_heading = "Problem")
    )]
    #[serde(deserialize_with = "options::words")]
    pub tree_root: Vec<String>,
    /// One more file for `tree_root_files`
    #[cfg_attr(feature = "clap", arg(skip))]
    pub tree_root_file: Option<PathBuf>,
    /// A file of such vertices, one a line; may be repeated
    #[cfg_attr(
        feature = "clap",
        arg(long = "tree-root-file", value_name = "FILE", help_heading = "Problem")
    )]
    pub tree_root_files: Vec<PathBuf>,
    /// Report the prizes less the costs, maximised. With --edge-cost 0: a maximum-weight connected subgraph
    #[cfg_attr(feature = "clap", arg(long, alias = "maximize", help_heading = "Problem"))]
    #[serde(alias = "maximize")]
    pub maximise: bool,
    /// Charge each vertex of the tree this times its number of neighbours in the network
    #[cfg_attr(feature = "clap", arg(long, value_name = "MU", value_parser = options::parse_number, allow_negative_numbers = true, help_heading = "Problem"))]
    #[serde(with = "options::number")]
    pub hub_penalty: Option<Decimal>,
    /// Charge each edge up to this, the more the more neighbours its ends have: Omics Integrator 2's 10^g
    #[cfg_attr(feature = "clap", arg(long, value_name = "MOST", value_parser = options::parse_number, allow_negative_numbers = true, help_heading = "Problem"))]
    #[serde(with = "options::number")]
    pub hub_edge_penalty: Option<Decimal>,

    /// Use each edge only from its source to its target, away from the root. If a column marks some edges as directed, only those
    #[cfg_attr(feature = "clap", arg(long, help_heading = "Problem"))]
    pub directed: bool,
    /// What is optimised [default: net]
    #[cfg_attr(feature = "clap", arg(long, value_name = "WHAT", help_heading = "Problem"))]
    pub objective: Option<Goal>,

    /// A budget for the edges, the vertices and the trees of a forest
    #[cfg_attr(feature = "clap", arg(long, value_name = "X", value_parser = options::parse_number, allow_negative_numbers = true, help_heading = "Limits on the tree"))]
    #[serde(with = "options::number")]
    pub max_cost: Option<Decimal>,
    /// A quota for the prizes collected
    #[cfg_attr(feature = "clap", arg(long, value_name = "X", value_parser = options::parse_number, allow_negative_numbers = true, help_heading = "Limits on the tree"))]
    #[serde(with = "options::number")]
    pub min_prize: Option<Decimal>,
    /// The most vertices
    #[cfg_attr(
        feature = "clap",
        arg(
            long,
            value_name = "N",
            allow_negative_numbers = true,
            help_heading = "Limits on the tree"
        )
    )]
    pub max_vertices: Option<usize>,
    /// The fewest vertices
    #[cfg_attr(
        feature = "clap",
        arg(
            long,
            value_name = "N",
            allow_negative_numbers = true,
            help_heading = "Limits on the tree"
        )
    )]
    pub min_vertices: Option<usize>,
    /// The most edges between a vertex and the root
    #[cfg_attr(
        feature = "clap",
        arg(
            long,
            value_name = "N",
            allow_negative_numbers = true,
            help_heading = "Limits on the tree"
        )
    )]
    pub max_hops: Option<usize>,
    /// The most edges at any vertex
    #[cfg_attr(
        feature = "clap",
        arg(
            long,
            value_name = "N",
            allow_negative_numbers = true,
            help_heading = "Limits on the tree"
        )
    )]
    pub max_degree: Option<usize>,
    /// The prize table's column, or the nodes' attribute, that has each vertex's most edges
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "COLUMN", help_heading = "Limits on the tree")
    )]
    pub degree_column: Option<String>,
    /// A file of vertices that the tree may end at but not pass through, one a line
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "FILE", help_heading = "Limits on the tree")
    )]
    pub leaf_file: Option<PathBuf>,
    /// A file of groups, of each of which the tree needs a member: one group a line, or a table of groups and members
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "FILE", help_heading = "Limits on the tree")
    )]
    pub groups: Option<PathBuf>,

    /// The cost of every edge, for a network without costs
    #[cfg_attr(feature = "clap", arg(long, value_name = "COST", value_parser = options::parse_number, help_heading = "Values"))]
    #[serde(with = "options::number")]
    pub edge_cost: Option<Decimal>,
    /// Make each edge's value x a cost: '1 - x', '1 - x/1000', '-log(x)', '1/x', '2.5 * x'
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "FORMULA", allow_hyphen_values = true, help_heading = "Values")
    )]
    pub convert_costs: Option<Expression>,
    /// The same for prizes: '|x|', '-log10(x)'
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "FORMULA", allow_hyphen_values = true, help_heading = "Values")
    )]
    pub convert_prizes: Option<Expression>,
    /// Read only the edges whose value x, before any conversion, passes: 'x >= 700'
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "CONDITION", allow_hyphen_values = true, help_heading = "Values")
    )]
    pub keep_edges: Option<Condition>,
    /// The same for prizes: 'x < 0.05'
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "CONDITION", allow_hyphen_values = true, help_heading = "Values")
    )]
    pub keep_prizes: Option<Condition>,

    /// Let edges that are marked as directed be used both ways
    #[cfg_attr(feature = "clap", arg(long, help_heading = "Untidy input"))]
    pub undirected: bool,
    /// Go on without the required or excluded vertices and the roots that the network lacks
    #[cfg_attr(feature = "clap", arg(long, help_heading = "Untidy input"))]
    pub skip_unknown: bool,
    /// Go on without the rows whose name or value is empty, NA or the like
    #[cfg_attr(feature = "clap", arg(long, help_heading = "Untidy input"))]
    pub skip_missing: bool,
    /// What to do with rows that a workbook hides, or that a column such as in_service switches off
    #[cfg_attr(feature = "clap", arg(long, value_name = "WHAT", help_heading = "Untidy input"))]
    pub inactive_rows: Option<InactiveRows>,
    /// What a vertex gets that has several rows of prizes [default: last, with a warning]
    #[cfg_attr(feature = "clap", arg(long, value_name = "WHAT", help_heading = "Untidy input"))]
    pub repeated_prizes: Option<RepeatedPrizes>,
    /// Make a name that has a prize but no edge a vertex
    #[cfg_attr(feature = "clap", arg(long, help_heading = "Untidy input"))]
    pub keep_isolated: bool,
    /// Keep 2 and 2.0 apart
    #[cfg_attr(feature = "clap", arg(long, help_heading = "Untidy input"))]
    pub exact_names: bool,

    /// The network's format, if its name and contents do not tell
    #[cfg_attr(feature = "clap", arg(long, value_name = "FORMAT", help_heading = "Tables"))]
    pub input_format: Option<InputFormat>,
    /// The column of one end of an edge, by heading or by number from 1
    #[cfg_attr(feature = "clap", arg(long, value_name = "COLUMN", help_heading = "Tables"))]
    #[serde(deserialize_with = "options::word")]
    pub source_column: Option<String>,
    /// The column of the other end
    #[cfg_attr(feature = "clap", arg(long, value_name = "COLUMN", help_heading = "Tables"))]
    #[serde(deserialize_with = "options::word")]
    pub target_column: Option<String>,
    /// The column, or the edges' attribute, of the costs
    #[cfg_attr(feature = "clap", arg(long, value_name = "COLUMN", help_heading = "Tables"))]
    #[serde(deserialize_with = "options::word")]
    pub cost_column: Option<String>,
    /// The prize table's column of names
    #[cfg_attr(feature = "clap", arg(long, value_name = "COLUMN", help_heading = "Tables"))]
    #[serde(deserialize_with = "options::word")]
    pub name_column: Option<String>,
    /// The prize table's column of prizes; or, without one, that attribute of GraphML nodes
    #[cfg_attr(feature = "clap", arg(long, value_name = "COLUMN", help_heading = "Tables"))]
    #[serde(deserialize_with = "options::word")]
    pub prize_column: Option<String>,
    /// The attribute that names GraphML nodes, or id
    #[cfg_attr(feature = "clap", arg(long, value_name = "ATTRIBUTE", help_heading = "Tables"))]
    pub node_name: Option<String>,
    /// What separates cells in both tables: a character, tab or space
    #[cfg_attr(feature = "clap", arg(long, value_name = "CHARACTER", help_heading = "Tables"))]
    pub delimiter: Option<Delimiter>,
    /// The same for the edges alone
    #[cfg_attr(feature = "clap", arg(long, value_name = "CHARACTER", help_heading = "Tables"))]
    pub edge_delimiter: Option<Delimiter>,
    /// The same for the prizes alone
    #[cfg_attr(feature = "clap", arg(long, value_name = "CHARACTER", help_heading = "Tables"))]
    pub prize_delimiter: Option<Delimiter>,
    /// Whether both tables have a row of headings
    #[cfg_attr(feature = "clap", arg(long, value_name = "yes|no", value_parser = options::parse_switch, hide_possible_values = true, help_heading = "Tables"))]
    #[serde(deserialize_with = "options::switch")]
    pub header: Option<bool>,
    /// The same for the edges alone
    #[cfg_attr(feature = "clap", arg(long, value_name = "yes|no", value_parser = options::parse_switch, hide_possible_values = true, help_heading = "Tables"))]
    #[serde(deserialize_with = "options::switch")]
    pub edge_header: Option<bool>,
    /// The same for the prizes alone
    #[cfg_attr(feature = "clap", arg(long, value_name = "yes|no", value_parser = options::parse_switch, hide_possible_values = true, help_heading = "Tables"))]
    #[serde(deserialize_with = "options::switch")]
    pub prize_header: Option<bool>,
    /// The decimal mark
    #[cfg_attr(feature = "clap", arg(long, value_name = "MARK", help_heading = "Tables"))]
    pub decimal: Option<DecimalMark>,
    /// Whether lines that start with # are comments
    #[cfg_attr(feature = "clap", arg(long, value_name = "yes|no", value_parser = options::parse_switch, hide_possible_values = true, help_heading = "Tables"))]
    #[serde(deserialize_with = "options::switch")]
    pub comments: Option<bool>,
    /// The workbook's sheet of edges, by name or by number from 1
    #[cfg_attr(feature = "clap", arg(long, value_name = "SHEET", help_heading = "Tables"))]
    #[serde(deserialize_with = "options::word")]
    pub edge_sheet: Option<String>,
    /// The same for the prizes
    #[cfg_attr(feature = "clap", arg(long, value_name = "SHEET", help_heading = "Tables"))]
    #[serde(deserialize_with = "options::word")]
    pub prize_sheet: Option<String>,
    /// Carry each edge's line and the other columns into a CSV, TSV or GraphML solution
    #[cfg_attr(feature = "clap", arg(long, help_heading = "Tables"))]
    pub keep_columns: bool,

    /// What the streets' --cost-column is the cost of, if its name does not tell
    #[cfg_attr(feature = "clap", arg(long, value_name = "UNIT", help_heading = "Maps"))]
    pub cost_per: Option<CostPer>,
    /// Attach each point to the nearest street, if that is within this distance [default: 100]
    #[cfg_attr(feature = "clap", arg(long, value_name = "METRES", value_parser = options::parse_number, allow_negative_numbers = true, help_heading = "Maps"))]
    #[serde(with = "options::number")]
    pub attach_within: Option<Decimal>,
    /// What a point's connection of the length x costs [default: as a street of that length]
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "FORMULA", allow_hyphen_values = true, help_heading = "Maps")
    )]
    pub attach_cost: Option<Expression>,
    /// Join the end of a street to the others that it misses by no more than this
    #[cfg_attr(feature = "clap", arg(long, value_name = "METRES", value_parser = options::parse_number, allow_negative_numbers = true, help_heading = "Maps"))]
    #[serde(with = "options::number")]
    pub join_within: Option<Decimal>,
    /// Join streets where they cross without a common point, instead of taking that for a bridge
    #[cfg_attr(feature = "clap", arg(long, help_heading = "Maps"))]
    pub join_crossings: bool,
    /// What the coordinates are, if the map does not tell
    #[cfg_attr(feature = "clap", arg(long, value_name = "KIND", help_heading = "Maps"))]
    pub coordinates: Option<Coordinates>,
}

impl Description {
    /// A network file, with everything else detected.
    pub fn new(file: impl Into<PathBuf>) -> Self {
        Self { file: file.into(), ..Self::default() }
    }

    /// The files that it reads.
    pub fn paths(&self) -> Vec<&Path> {
        let lists = self.list_files().into_iter().flatten();
        let others =
            [&self.prizes, &self.leaf_file, &self.groups].into_iter().filter_map(Option::as_deref);
        others.chain(lists).chain([&*self.file]).collect()
    }

    /// The files of required vertices, of excluded ones, and of roots.
    pub(crate) fn list_files(&self) -> [Vec<&Path>; 3] {
        let lists = [
            (&self.require_file, &self.require_files),
            (&self.exclude_file, &self.exclude_files),
            (&self.tree_root_file, &self.tree_root_files),
        ];
        lists.map(|(one, more)| one.iter().chain(more).map(PathBuf::as_path).collect())
    }

    /// Whether rows that are switched off are left out, if it says.
    pub(crate) fn skips_inactive(&self) -> Option<bool> {
        self.inactive_rows.map(|own| own == InactiveRows::Skip)
    }

    /// Whether the problem is just what its file states, if that is an STP file.
    pub fn is_file_alone(&self) -> bool {
        *self == Self { input_format: self.input_format, ..Self::new(&self.file) }
    }

    /// The same, with its relative paths starting at a folder.
    pub fn below(mut self, folder: &Path) -> Self {
        let others = [
            &mut self.prizes,
            &mut self.leaf_file,
            &mut self.groups,
            &mut self.require_file,
            &mut self.exclude_file,
            &mut self.tree_root_file,
        ];
        let lists = [&mut self.require_files, &mut self.exclude_files, &mut self.tree_root_files];
        let lists = lists.into_iter().flatten();
        for path in others.into_iter().flatten().chain(lists).chain([&mut self.file]) {
            *path = folder.join(&*path);
        }
        self
    }

    /// A message with each flag spelt as its key, such as `cost_column` for `--cost-column`.
    pub fn in_keys(message: &str) -> String {
        let keys = serde_json::to_value(Self::default()).unwrap_or_default();
        let mut keys: Vec<&String> = keys.as_object().into_iter().flat_map(|o| o.keys()).collect();
        keys.sort_by_key(|key| std::cmp::Reverse(key.len()));
        keys.into_iter().fold(message.into(), |message, key| {
            message.replace(&format!("--{}", key.replace('_', "-")), &format!("`{key}`"))
        })
    }

    /// Refuses options that contradict each other, or lack what they apply to.
    pub(crate) fn check(&self, format: InputFormat) -> Result<(), Error> {
        let (is_map, distances) =
            (format == InputFormat::Geojson, [self.attach_within, self.join_within]);
        let has_map_options = distances != [None; 2]
            || self.attach_cost.is_some()
            || self.join_crossings
            || self.cost_per.is_some()
            || self.coordinates.is_some();
        let has_roots = !self.tree_root.is_empty() || !self.list_files()[2].is_empty();
        let has_costs = self.cost_column.is_some() || self.convert_costs.is_some();
        let has_prizes = self.prize_column.is_some() || self.convert_prizes.is_some();
        let reads_prizes = self.name_column.is_some() || self.prize_sheet.is_some();
        let faults = [
            (self.directed && self.undirected, "--directed and --undirected contradict each other"),
            (
                self.directed && is_map,
                "--directed does not apply to a map, whose streets are used both ways",
            ),
            (
                self.maximise && self.objective == Some(Goal::Cost),
                "--maximise reports prizes less costs, which --objective cost does not count",
            ),
            (
                has_roots && self.tree_cost.is_none(),
                "roots of trees need --tree-cost, which may be 0",
            ),
            (
                self.edge_cost.is_some() && (has_costs || self.keep_edges.is_some()),
                "--edge-cost reads no column of costs. For one cost above a threshold, use \
                 --keep-edges with --convert-costs 1",
            ),
            (
                self.equal_prize.is_some() && (has_prizes || self.keep_prizes.is_some()),
                "--equal-prize reads no column of prizes. For one prize above a threshold, use \
                 --keep-prizes with --convert-prizes 1",
            ),
            (
                !is_map && self.prizes.is_none() && (reads_prizes || self.equal_prize.is_some()),
                "an option for the prize table needs --prizes",
            ),
            (
                self.repeated_prizes.is_some() && (is_map || self.equal_prize.is_some()),
                "--repeated-prizes applies only to a table with a column of prizes",
            ),
            (
                self.cost_per.is_some() && self.cost_column.is_none(),
                "--cost-per needs --cost-column",
            ),
            (has_map_options && !is_map, "the options for maps apply only to GeoJSON streets"),
            (is_map && self.has_layout(), "the options for a table's layout do not apply to a map"),
            (
                distances.iter().flatten().any(|x| x.is_negative()),
                "a distance on the map cannot be negative",
            ),
            (
                [self.hub_penalty, self.hub_edge_penalty].iter().flatten().any(|x| x.is_negative()),
                "a penalty on hubs cannot be negative",
            ),
        ];
        faults
            .iter()
            .find(|fault| fault.0)
            .map_or(Ok(()), |fault| Err(Error::Usage(fault.1.into())))
    }

    /// Whether it has an option that an STP file has no use for.
    pub(crate) fn has_table_options(&self) -> bool {
        let values = [self.equal_prize, self.edge_cost].iter().any(Option::is_some)
            || [&self.convert_costs, &self.convert_prizes].iter().any(|own| own.is_some())
            || [&self.keep_edges, &self.keep_prizes].iter().any(|own| own.is_some());
        let columns =
            [&self.cost_column, &self.name_column, &self.prize_column, &self.degree_column];
        let switches = [self.skip_missing, self.keep_isolated, self.exact_names, self.keep_columns];
        self.prizes.is_some()
            || self.repeated_prizes.is_some()
            || values
            || columns.iter().any(|own| own.is_some())
            || switches.contains(&true)
            || self.has_layout()
    }

    /// Whether it says how a table is laid out, beyond the columns of names and values.
    pub(crate) fn has_layout(&self) -> bool {
        let texts = [
            &self.source_column,
            &self.target_column,
            &self.node_name,
            &self.edge_sheet,
            &self.prize_sheet,
        ];
        let of_cells = |own: &Layout| {
            own.delimiter.is_some() || [own.header, own.comments, own.decimal_comma] != [None; 3]
        };
        texts.iter().any(|text| text.is_some()) || self.layouts().iter().any(of_cells)
    }

    /// The layouts of the edge table and of the prize table.
    pub(crate) fn layouts(&self) -> [Layout; 2] {
        let own =
            [(self.edge_delimiter, self.edge_header), (self.prize_delimiter, self.prize_header)];
        own.map(|(delimiter, header)| {
            let mut layout = Layout::default();
            layout.end_columns = [self.source_column.clone(), self.target_column.clone()];
            (layout.cost_column, layout.edge_cost) = (self.cost_column.clone(), self.edge_cost);
            layout.name_column.clone_from(&self.name_column);
            layout.prize_column.clone_from(&self.prize_column);
            layout.delimiter = delimiter.or(self.delimiter).map(char::from);
            layout.decimal_comma = self.decimal.map(|mark| mark == DecimalMark::Comma);
            (layout.header, layout.comments) = (header.or(self.header), self.comments);
            layout
        })
    }
}
