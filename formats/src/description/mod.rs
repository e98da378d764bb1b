//! The one description of a problem. Each field is a flag, a study's key and a Python keyword.

mod check;

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use prizecut_core::Decimal;
use prizecut_core::tables::Layout;
use serde::{Deserialize, Serialize};

use crate::options::{
    self, Coordinates, CostPer, DecimalMark, Delimiter, Goal, InactiveRows, InputFormat,
    RepeatedPrizes,
};
use crate::{Condition, Expression};

/// Which files hold a problem, how to read them, and what is asked of the tree.
///
/// Whatever is `None` is detected, or does not apply.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::Args), command(about = None, long_about = None))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Description {
    /// The network: an STP file, a table of edges, SIF, GraphML, a NetworkX list, a workbook, or streets as GeoJSON, a GeoPackage or a shapefile; plain or gzipped. - is standard input
    pub file: PathBuf,

    /// A table of names and prizes; or, for a map, points or outlines, or a table with coordinates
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
    /// Make each edge's value x, or its other columns, a cost: '1 - x', '-log(x)', 'length * cost_per_m', 'if(existing, 0, 500 * x)'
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
    /// Read only the edges whose value x, before any conversion, passes: 'x >= 700', 'highway != "motorway"'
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

    /// What the streets' --cost-column or formula is the cost of, if its name does not tell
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
    /// The system of the files that have lost theirs: a code such as EPSG:25832, WKT or a PROJ string
    #[cfg_attr(feature = "clap", arg(long, value_name = "SYSTEM", help_heading = "Maps"))]
    #[serde(deserialize_with = "options::word")]
    pub crs: Option<String>,
    /// The streets' system, whatever their file says
    #[cfg_attr(feature = "clap", arg(long, value_name = "SYSTEM", help_heading = "Maps"))]
    #[serde(deserialize_with = "options::word")]
    pub street_crs: Option<String>,
    /// The same for the customers
    #[cfg_attr(feature = "clap", arg(long, value_name = "SYSTEM", help_heading = "Maps"))]
    #[serde(deserialize_with = "options::word")]
    pub prize_crs: Option<String>,
    /// The same for the plants
    #[cfg_attr(feature = "clap", arg(long, value_name = "SYSTEM", help_heading = "Maps"))]
    #[serde(deserialize_with = "options::word")]
    pub plant_crs: Option<String>,
    /// The streets' layer in a GeoPackage, or their shapefile in an archive
    #[cfg_attr(feature = "clap", arg(long, value_name = "LAYER", help_heading = "Maps"))]
    #[serde(deserialize_with = "options::word")]
    pub layer: Option<String>,
    /// The customers' layer in --prizes, or else beside the streets
    #[cfg_attr(feature = "clap", arg(long, value_name = "LAYER", help_heading = "Maps"))]
    #[serde(deserialize_with = "options::word")]
    pub prize_layer: Option<String>,
    /// An edge table's columns of coordinates, or its column of WKT
    #[cfg_attr(feature = "clap", arg(long, value_name = "X1,Y1,X2,Y2", help_heading = "Maps"))]
    pub line_columns: Option<String>,
    /// The same for a table of customers or plants
    #[cfg_attr(feature = "clap", arg(long, value_name = "X,Y", help_heading = "Maps"))]
    pub point_columns: Option<String>,
    /// Let each customer and plant choose among connections to so many streets [default: 1]
    #[cfg_attr(feature = "clap", arg(long, value_name = "N", help_heading = "Maps"))]
    pub connections: Option<NonZeroUsize>,
    /// Let the network pass through a customer that has several connections
    #[cfg_attr(feature = "clap", arg(long, help_heading = "Maps"))]
    pub pass_through: bool,
    /// A customer's demand, which the pipes add up [default: the property demand, or else the prize's x]
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "FORMULA", allow_hyphen_values = true, help_heading = "Maps")
    )]
    pub demand: Option<Expression>,

    /// Points, outlines or a table of plants. Of several, the best are opened
    #[cfg_attr(feature = "clap", arg(long, value_name = "FILE", help_heading = "Plants"))]
    pub plants: Option<PathBuf>,
    /// Their layer in that file, or else beside the streets
    #[cfg_attr(feature = "clap", arg(long, value_name = "LAYER", help_heading = "Plants"))]
    #[serde(deserialize_with = "options::word")]
    pub plant_layer: Option<String>,
    /// A plant at a place, perhaps with its cost; may be repeated
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "X,Y[,COST]", allow_hyphen_values = true, help_heading = "Plants")
    )]
    #[serde(deserialize_with = "options::words")]
    pub plant: Vec<String>,
    /// What it costs to open a plant [default: the property cost, or else 0]
    #[cfg_attr(
        feature = "clap",
        arg(long, value_name = "FORMULA", allow_hyphen_values = true, help_heading = "Plants")
    )]
    pub plant_cost: Option<Expression>,
}

impl Description {
    /// A network file, with everything else detected.
    pub fn new(file: impl Into<PathBuf>) -> Self {
        Self { file: file.into(), ..Self::default() }
    }

    /// The files that it reads.
    pub fn paths(&self) -> Vec<&Path> {
        let lists = self.list_files().into_iter().flatten();
        let others = [&self.prizes, &self.plants, &self.leaf_file, &self.groups]
            .into_iter()
            .filter_map(Option::as_deref);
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

    /// The names of the properties that its options for a map mention.
    pub(crate) fn properties(&self) -> impl Iterator<Item = &str> {
        let formulas = [
            &self.convert_costs,
            &self.convert_prizes,
            &self.attach_cost,
            &self.plant_cost,
            &self.demand,
        ];
        let formulas = formulas.into_iter().flatten().flat_map(Expression::operands);
        let conditions = [&self.keep_edges, &self.keep_prizes]
            .into_iter()
            .flatten()
            .flat_map(Condition::operands);
        let columns =
            [&self.cost_column, &self.prize_column, &self.name_column].into_iter().flatten();
        formulas.chain(conditions).map(|own| &own.name).chain(columns).map(String::as_str)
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
            &mut self.plants,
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
