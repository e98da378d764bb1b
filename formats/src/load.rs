//! From a description to a network.

use std::collections::HashSet;

use prizecut_core::constraint::Leaves;
use prizecut_core::tables::Layout;
use prizecut_core::text::{ReadError, quoted};
use prizecut_core::{Decimal, Input, VertexId, stp};
use prizecut_model::internal::tables::{Cell, Joined, Kind, Rules, Table, Usage, award, join};

use crate::expression::Change;
use crate::layers::refuse_title;
use crate::layers::table::{self, Geometry};
use crate::lists::{self, List, Unknown};
use crate::maps::Parts;
use crate::maps::files::{self, Layers, Purpose};
use crate::network::{Columns, TableReading};
use crate::networks::{self, Mentions, Opened, Tabulated, Wanted};
use crate::{Description, Error, InputFormat, Network, Origin, RepeatedPrizes, maps};

/// The network's file, as far as it is read before the others.
enum Edges {
    Unread(Opened),
    Table(Box<Table>),
    Map(Layers),
}

/// The prizes as they come from their file.
enum Prizes {
    Table(Box<Table>),
    List(List, Decimal),
}

impl Description {
    /// Reads the problem. A large STP file is read on the threads of
    /// [`with_threads`](prizecut_core::parallel::with_threads), if this is called there.
    pub fn load(&self) -> Result<Network, Error> {
        let (file, mut warnings) = (Opened::new(&self.file)?, Vec::new());
        let format = file.format(self)?;
        let mut edges = self.read_edges(file, format, &mut warnings)?;
        let mut lists = [Vec::new(), Vec::new(), Vec::new()];
        let purposes = [Some(Purpose::Required), None, Some(Purpose::Roots)];
        for ((paths, lists), purpose) in self.list_files().into_iter().zip(&mut lists).zip(purposes)
        {
            for file in paths.into_iter().map(Opened::new) {
                let file = file?;
                match (&mut edges, purpose.zip(file.format_of_shapes()?)) {
                    (Edges::Map(layers), Some((purpose, format))) => {
                        layers.push((purpose, files::read_list(file, format, &mut warnings)?));
                    }
                    _ => lists.push(List::of(file, None, self.skips_inactive(), &mut warnings)?),
                }
            }
        }
        let [required, excluded, roots] = lists;
        let listed = [&required, &excluded, &roots].into_iter().flatten().flat_map(List::words);
        let named =
            [&self.root, &self.require, &self.exclude, &self.tree_root].into_iter().flatten();
        let named =
            named.flat_map(|name| name.split(',').chain(name.contains(',').then_some(&**name)));
        let words = Vec::from_iter(
            listed.map(String::as_str).chain(named).map(|word| word.trim().to_owned()),
        );

        let (mut network, parts) = match edges {
            Edges::Map(layers) => maps::load(layers, self, &words)?,
            Edges::Unread(file) if format == InputFormat::Stp => {
                (self.load_stp(file)?, Parts::default())
            }
            Edges::Unread(file) => (self.load_tables(Err(file), format, words)?, Parts::default()),
            Edges::Table(table) => (self.load_tables(Ok(*table), format, words)?, Parts::default()),
        };
        if network.origin.map.is_none() {
            let lost = maps::named_system("--crs", &self.crs)?;
            network.origin.system = network.origin.system.take().or(lost);
        }
        network.origin.file = self.file.display().to_string();
        network.origin.format.get_or_insert(format);

        let mut has_roots =
            !(self.tree_root.is_empty() && roots.is_empty() && parts.tree_roots.is_empty());
        network.input.warnings.splice(..0, warnings);
        let (skips, skips_all) = match self.skip_unknown {
            true => (Unknown::SkipSome, Unknown::SkipAll),
            false => (Unknown::Refuse, Unknown::Refuse),
        };
        let named = [&self.root[..], &self.require].concat();
        let mut required = lists::vertices(&mut network, &named, required, skips)?;
        let warned = network.input.warnings.len();
        let mut tops = lists::vertices(&mut network, &self.root, Vec::new(), skips_all)?;
        network.input.warnings.truncate(warned);
        let excluded = lists::vertices(&mut network, &self.exclude, excluded, skips_all)?;
        let mut roots = lists::vertices(&mut network, &self.tree_root, roots, skips)?;
        let (input, mut tree_cost) = (&mut network.input, self.tree_cost);
        required.extend(parts.required);
        roots.extend(parts.tree_roots);
        match parts.plants[..] {
            [] => {}
            // One that is free may as well be open, and then there is no forest.
            [only]
                if input.instance.vertex_cost(VertexId::new(only)) == Decimal::ZERO
                    && tree_cost.is_none()
                    && !has_roots =>
            {
                required.push(only);
                tops = vec![only];
            }
            _ => {
                (has_roots, tree_cost) = (true, tree_cost.or(Some(Decimal::ZERO)));
                roots.extend(parts.plants);
            }
        }
        let sources: HashSet<&usize> = tops.iter().chain(&roots).collect();
        let leaves = parts.forks.iter().filter(|v| !self.pass_through && !sources.contains(v));
        if let leaves @ [_, ..] = &Vec::from_iter(leaves.map(|&v| VertexId::new(v)))[..] {
            input.instance.constrain(Leaves::new(leaves.iter().copied()));
        }
        let has_prizes = network.origin.prize_table.is_some()
            || network
                .origin
                .map
                .as_ref()
                .is_some_and(|map| map.sites.iter().any(|own| own.demand.is_some()));
        let has_demands =
            !required.is_empty() || self.groups.is_some() || self.min_vertices.is_some();
        if format != InputFormat::Stp && !has_prizes && !has_demands {
            input.warnings.push("without --prizes or --require, the best tree is empty".into());
        }
        required.into_iter().try_for_each(|v| input.instance.fix(v))?;
        for v in excluded {
            if input.instance.exclude(v).is_err() {
                let name = quoted(&*input.name(VertexId::new(v)));
                return Err(Error::Usage(format!(
                    "the vertex {name} is both required and excluded"
                )));
            }
        }
        self.hub_penalty.map(|penalty| input.instance.penalise_hubs(penalty)).transpose()?;
        self.hub_edge_penalty
            .map(|penalty| input.instance.penalise_hub_edges(penalty))
            .transpose()?;
        if let Some(cost) = tree_cost {
            input.instance.set_tree_cost(cost, has_roots.then_some(&roots))?;
        }
        if self.maximise {
            input.instance.maximise();
        }
        self.limit(&mut network, tops)?;
        Ok(network)
    }

    /// Reads as much as tells whether the network is a map, and checks the options against that.
    fn read_edges(
        &self,
        file: Opened,
        format: InputFormat,
        warnings: &mut Vec<String>,
    ) -> Result<Edges, Error> {
        if format.has_shapes() {
            self.check(true, true)?;
            return Ok(Edges::Map(vec![(
                Purpose::Streets,
                files::read_streets((file, format), self, warnings)?,
            )]));
        } else if !matches!(format, InputFormat::Table | InputFormat::Xlsx) {
            return self.check(false, false).map(|()| Edges::Unread(file));
        }
        let path = file.name.clone();
        let mut edges = table::headed(file.into_edges(format, self, warnings)?)?;
        let geometry =
            match Geometry::of(&edges, 2, ("--line-columns", self.line_columns.as_deref())) {
                Err(cause) if self.has_map_options() => {
                    return Err(ReadError::new(path, 0, cause).into());
                }
                found => {
                    found.ok().filter(|own| files::means_map(self, own.has_named_ends(&edges)))
                }
            };
        self.check(geometry.is_some(), false)?;
        let Some(geometry) = geometry else { return Ok(Edges::Table(edges.into())) };
        refuse_title(&path, files::streets_request(self))?;
        warnings.append(&mut edges.warnings);
        Ok(Edges::Map(vec![(Purpose::Streets, table::read(&edges, &geometry, &path)?)]))
    }

    fn load_stp(&self, mut file: Opened) -> Result<Network, Error> {
        if self.has_table_options() {
            let cause = "--prizes and the table options do not apply to an STP file";
            return Err(Error::Usage(cause.into()));
        }
        let mut input = stp::load(&mut file.source, &file.name)?;
        if self.undirected {
            input.instance.make_undirected();
        } else if self.directed && !input.instance.is_directed() {
            let cause = "--directed: this STP file has only `E` lines, which go both ways; `A` lines are arcs";
            return Err(Error::Usage(cause.into()));
        }
        Ok(Network::from(input))
    }

    fn read_prizes(
        &self,
        layout: &Layout,
        warnings: &mut Vec<String>,
    ) -> Result<Option<Prizes>, Error> {
        let (Some(path), sheet) = (&self.prizes, self.prize_sheet.as_deref()) else {
            return Ok(None);
        };
        if let Some(prize) = self.equal_prize {
            let list = List::read(path, sheet, self.skips_inactive(), warnings)?;
            return Ok(Some(Prizes::List(list, prize)));
        }
        let file = Opened::new(path)?;
        let name = file.name.clone();
        let wanted = Wanted { kind: Kind::Prizes, sheet, skips_hidden: self.skips_inactive() };
        let table = file.into_table(wanted, warnings)?.into_table(&name, Kind::Prizes, layout)?;
        Ok(Some(Prizes::Table(table.into())))
    }

    /// From a table of edges, or else a file that becomes one. `expected` has words from the required
    /// vertices and the roots.
    fn load_tables(
        &self,
        edges: Result<Table, Opened>,
        format: InputFormat,
        mut expected: Vec<String>,
    ) -> Result<Network, Error> {
        let ([edge_layout, prize_layout], mut warnings) = (self.layouts(), Vec::new());
        let prizes = self.read_prizes(&prize_layout, &mut warnings)?;
        let table = match &prizes {
            Some(Prizes::Table(table)) => Some(&**table),
            Some(Prizes::List(list, _)) => {
                expected.extend(list.words().cloned());
                None
            }
            None => None,
        };
        let mentions = Mentions { listed: &expected, prizes: table };
        let (
            format,
            Tabulated { edges, vertices, prizes: own_prizes, attributes, coordinates, system },
        ) = match edges {
            Ok(table) => (format, table.into()),
            Err(file) => {
                networks::tabulate(file, format, self, edge_layout, mentions, &mut warnings)?
            }
        };
        let expected = mentions.words();

        let changes =
            [(&self.convert_costs, &self.keep_edges), (&self.convert_prizes, &self.keep_prizes)];
        let both = changes.map(|own| Change::new(own.0.as_ref(), own.1.as_ref()));
        let apply = both.each_ref().map(|change| |x, cells: &[Cell]| change.apply(x, cells));
        let [costs, prize_conversion] = [0, 1].map(|i| both[i].conversion(&apply[i]));
        let rules = Rules {
            costs,
            prizes: prize_conversion,
            directed: self.directed,
            undirected: self.undirected,
            skip_missing: self.skip_missing,
            skip_inactive: self.skips_inactive(),
            add_repeated: self.repeated_prizes.map(|own| own == RepeatedPrizes::Add),
            keep_isolated: self.keep_isolated,
            keep_columns: self.keep_columns,
            exact_names: self.exact_names,
            maximise: self.maximise,
            declared: &vertices,
            expected: &expected,
        };
        let prize_table = match &prizes {
            Some(Prizes::Table(table)) => Some(&**table),
            Some(Prizes::List(..)) => None,
            None if own_prizes.is_none()
                && (self.prize_column.is_some() || prize_conversion.is_some()) =>
            {
                return Err(Error::Usage("an option for the prize table needs --prizes".into()));
            }
            None => own_prizes.as_ref(),
        };
        let Joined { mut input, edges, prizes: mut usage } = join(&edges, prize_table, &rules)?;
        input.warnings.splice(..0, warnings);
        let prize_file = self.prizes.as_ref().unwrap_or(&self.file);
        if let Some(Prizes::List(list, prize)) = prizes {
            let names = list.names(&mut input, Some(&prize_layout))?;
            usage = Some(Usage { rows: names.len(), ..Usage::default() });
            award(&mut input, names, prize, &rules, prize_file)?;
        }

        let edge_table = Some(TableReading::new(&self.file, &edges, changes[0]));
        let prize_table =
            usage.as_ref().map(|usage| TableReading::new(prize_file, usage, changes[1]));
        let own = by_vertex(&mut input, &vertices, attributes, coordinates);
        let kept = self.keep_columns.then(|| {
            let Usage { kept_headings: headings, kept: rows, .. } = usage.unwrap_or_default();
            let of_vertices =
                own.beside(&Columns { headings, rows }, input.instance.vertex_count());
            [Columns { headings: edges.kept_headings, rows: edges.kept }, of_vertices]
        });
        let origin = Origin {
            format: Some(format),
            edge_table,
            prize_table,
            lines: edges.lines,
            kept,
            system,
            ..Origin::default()
        };
        Ok(Network { input, origin })
    }
}

/// Gives the input the positions of its `declared` vertices, and puts their attributes in its order.
fn by_vertex(
    input: &mut Input,
    declared: &[String],
    attributes: Columns,
    positions: Vec<Option<[f64; 2]>>,
) -> Columns {
    if attributes.rows.is_empty() {
        return attributes;
    }
    let vertices: Vec<_> = declared.iter().map(String::as_str).map(input.by_name()).collect();
    input.coordinates.extend(vertices.iter().zip(positions).filter_map(|(&v, place)| v.zip(place)));
    let mut rows = vec![Vec::new(); input.instance.vertex_count()];
    for (v, row) in vertices.into_iter().zip(attributes.rows) {
        if let Some(v) = v {
            rows[v] = row;
        }
    }
    Columns { headings: attributes.headings, rows }
}
