//! Which options go together, and with which kind of network.

use prizecut_core::tables::Layout;

use super::Description;
use crate::{Condition, Error, Goal};

impl Description {
    /// Refuses options that contradict each other, or lack what they apply to.
    /// A map's streets may come from a table.
    pub(crate) fn check(&self, is_map: bool, has_shapes: bool) -> Result<(), Error> {
        let distances = [self.attach_within, self.join_within];
        let has_tables = !has_shapes || self.prizes.is_some() || self.plants.is_some();
        let has_layout = Self { decimal: None, ..self.clone() }.has_layout();
        let has_ends = self.source_column.is_some() || self.target_column.is_some();
        let tests_x = |own: &Option<Condition>| own.as_ref().is_some_and(Condition::has_x);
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
                has_roots && self.tree_cost.is_none() && !self.has_plants(),
                "roots of trees need --tree-cost, which may be 0",
            ),
            (
                self.edge_cost.is_some() && (has_costs || tests_x(&self.keep_edges)),
                "--edge-cost reads no column of costs. For one cost above a threshold, use \
                 --keep-edges with --convert-costs 1",
            ),
            (
                self.equal_prize.is_some()
                    && (has_prizes
                        || tests_x(&self.keep_prizes)
                        || (!is_map && self.keep_prizes.is_some())),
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
                self.cost_per.is_some()
                    && self.cost_column.is_none()
                    && !self.convert_costs.as_ref().is_some_and(|own| own.lacks_x()),
                "--cost-per needs --cost-column, or a formula of properties",
            ),
            (
                self.has_map_options() && !is_map,
                "the options for maps apply only to streets with coordinates",
            ),
            (
                is_map && (has_ends || (has_layout && !has_tables)),
                "the options for a table's layout do not apply to a map",
            ),
            (
                self.plant_cost.is_some() && !self.has_plants(),
                "--plant-cost needs --plants or --plant",
            ),
            (self.pass_through && self.connections.is_none(), "--pass-through needs --connections"),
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

    /// Whether it has an option that only a map has a use for.
    pub(crate) fn has_map_options(&self) -> bool {
        let texts = [
            &self.layer,
            &self.prize_layer,
            &self.street_crs,
            &self.prize_crs,
            &self.plant_crs,
            &self.line_columns,
            &self.point_columns,
        ];
        [self.attach_within, self.join_within] != [None; 2]
            || [&self.attach_cost, &self.plant_cost, &self.demand].iter().any(|own| own.is_some())
            || texts.iter().any(|own| own.is_some())
            || self.has_plants()
            || self.join_crossings
            || self.pass_through
            || self.connections.is_some()
            || self.cost_per.is_some()
            || self.coordinates.is_some()
    }

    fn has_plants(&self) -> bool {
        self.plants.is_some() || self.plant_layer.is_some() || !self.plant.is_empty()
    }
}
