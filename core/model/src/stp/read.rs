//! Reads STP files.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::keywords::{Section, refuse, refuse_odd_characters};
use super::limits::Limits;
use super::plain::PlainBlock;
use super::statement::{self, Statement};
use super::words::Words;
use crate::text::{ReadError, first_few, for_each_block, lines, quoted, unreadable};
use crate::{Decimal, Input, Instance, InstanceError, MAX_EDGES, MAX_VERTICES, VertexId};

/// `Nodes` may exceed what the file could mention by this much. Nothing is allocated for it before.
const UNMENTIONED_VERTICES: usize = 1_000_000;

/// Reads an STP file, plain or gzipped. Vertex `k` of the file gets the index `k - 1`.
pub fn read(path: impl AsRef<Path>) -> Result<Instance, ReadError> {
    let path = path.as_ref();
    parse(File::open(path).map_err(|error| ReadError::new(path, 0, unreadable(&error)))?, path)
}

/// Reads STP text, plain or gzipped, from any source. `path` names it in errors.
pub fn parse(mut source: impl Read + Send, path: impl AsRef<Path>) -> Result<Instance, ReadError> {
    parse_stream(&mut source, path.as_ref()).map(|input| input.instance)
}

/// As [`parse`], but also with the coordinates and the warnings.
pub fn load(source: &mut (dyn Read + Send), path: &Path) -> Result<Input, ReadError> {
    let mut input = parse_stream(source, path)?;
    input.warn_of_loops_and_duplicates();
    Ok(input)
}

fn parse_stream(source: &mut (dyn Read + Send), path: &Path) -> Result<Input, ReadError> {
    let mut parser = Parser::default();
    for_each_block(
        source,
        |text| {
            text.trim_ascii_end()
                .last_chunk::<3>()
                .is_some_and(|end| end.eq_ignore_ascii_case(b"EOF"))
        },
        |text, plain: &mut PlainBlock| plain.read(text),
        |text, plain| parser.read_block(text, plain),
    )
    .and_then(|()| parser.finish())
    .map_err(|cause| ReadError::new(path, parser.line, cause))
}

#[derive(Default)]
struct Parser {
    line: usize,
    section: Section,
    /// It has its vertices only once the file is long enough for them.
    input: Input,
    /// The number that `Nodes` gives, and its line.
    nodes: Option<(usize, usize)>,
    /// The numbers that `Edges` and `Arcs` give, and the lines that have made two arcs.
    declared_edges: [Option<usize>; 2],
    double_arcs: usize,
    roots: Vec<VertexId>,
    limits: Limits,
    statements: Vec<Statement>,
    terminals: TerminalCount,
    /// The prizes that the instance has no vertices for yet.
    prizes: Vec<(VertexId, Decimal)>,
    /// Which vertices have been given a prize, and how many prizes replaced another.
    has_prize: Vec<bool>,
    repeated_prizes: usize,
    fixed: Vec<VertexId>,
    vertex_costs: Vec<Decimal>,
    /// The first lines of an edge without a cost, of `TP vertex prize` and of `T vertex weight`.
    costless_edge: Option<usize>,
    prize_kinds: [Option<usize>; 2],
    offset: Option<Decimal>,
    /// The sections that state the problem, of which there can be one each.
    seen: Vec<Section>,
    unknown_sections: Vec<String>,
}

/// The number that `Terminals` gives, and the lines of its section.
#[derive(Default)]
struct TerminalCount {
    declared: Option<usize>,
    prizes: usize,
    zero_prizes: usize,
    roots: usize,
}

impl TerminalCount {
    /// Published files disagree on whether roots and prizes of zero count.
    fn doubt(&self, fixed: usize) -> Option<String> {
        let (declared, lines) = (self.declared?, self.prizes + fixed);
        let uncounted = [0, self.roots, self.zero_prizes, self.roots + self.zero_prizes];
        (!uncounted.map(|some| lines - some).contains(&declared)).then(|| {
            format!(
                "`Terminals {declared}` disagrees with the count of its lines, {lines}: is a line \
                 lost, or is this another problem? `TP` is read as a vertex and its prize, not as a \
                 pair of terminals"
            )
        })
    }
}

impl Parser {
    /// Returns whether to read on. A block that does not fit as a whole is read line by line,
    /// which finds the fault.
    fn read_block(&mut self, text: &[u8], plain: &PlainBlock) -> Result<bool, String> {
        let in_range = self.nodes.is_some_and(|nodes| plain.last_vertex.index() < nodes.0);
        let has_room = self.input.instance.edge_count() + plain.ends.len() <= MAX_EDGES;
        match self.section {
            Section::Graph if in_range && has_room && !plain.ends.is_empty() => {
                self.input.instance.append_edges(&plain.ends, &plain.costs);
                let line = plain.costless.map(|edge| self.line + edge + 1);
                self.costless_edge = self.costless_edge.or(line);
            }
            Section::Terminals if in_range && !plain.prizes.is_empty() => {
                self.prize_kinds[0].get_or_insert(self.line + 1);
                self.prizes.extend_from_slice(&plain.prizes);
                if let Some((nodes, _)) = self.nodes.filter(|nodes| self.is_plausible(nodes.0)) {
                    self.place_prizes(nodes).map_err(|error| error.to_string())?;
                }
            }
            _ => {
                for line in lines(text) {
                    self.line += 1;
                    if !self.read_line(Words(line))? {
                        return Ok(false);
                    }
                }
                return Ok(true);
            }
        }
        self.line += plain.ends.len() + plain.prizes.len();
        Ok(true)
    }

    /// Returns whether to read on.
    #[inline]
    fn read_line(&mut self, mut words: Words<'_>) -> Result<bool, String> {
        let line = words.0;
        let Some(keyword) = words.next() else { return Ok(true) };
        let is = |name: &str| keyword.eq_ignore_ascii_case(name.as_bytes());
        let nodes = self.node_count();
        match self.section {
            Section::Graph if is("E") => {
                let ends = [self.vertex(&mut words)?, self.vertex(&mut words)?];
                let cost = if words.is_done() {
                    self.costless_edge.get_or_insert(self.line);
                    Decimal::ZERO
                } else {
                    words.number("edge cost")?
                };
                self.input.instance.push_edge(ends, cost).map_err(|error| error.to_string())?;
            }
            Section::Graph if is("A") || is("AA") => {
                let [u, v] = [self.vertex(&mut words)?, self.vertex(&mut words)?];
                let forward = words.number("arc cost")?;
                let backward = match words.is_done() {
                    true => is("AA").then_some(forward),
                    false => Some(words.number("reverse cost")?),
                };
                self.double_arcs += usize::from(backward.is_some());
                for (ends, cost) in
                    [([u, v], forward)].into_iter().chain(backward.map(|cost| ([v, u], cost)))
                {
                    let instance = &mut self.input.instance;
                    let edge = instance.push_edge(ends, cost).map_err(|error| error.to_string())?;
                    instance.make_one_way(edge);
                }
            }
            Section::Graph if is("Root") => self.roots.push(self.vertex(&mut words)?),
            Section::ProfitableVertices if is("PV") => {
                self.prizes.push((self.vertex(&mut words)?, words.number("prize")?));
                self.prize_kinds[0].get_or_insert(self.line);
            }
            Section::ProfitableVertices if is("ProfitableVertices") => {
                self.terminals.declared = Some(words.integer("number of profitable vertices")?);
            }
            Section::Terminals if is("TP") || is("T") || is("RootP") || is("Root") => {
                let v = self.vertex(&mut words)?;
                if is("TP") || (is("T") && !words.is_done()) {
                    self.prizes.push((v, words.number("prize")?));
                    self.prize_kinds[usize::from(is("T"))].get_or_insert(self.line);
                } else {
                    self.fixed.push(v);
                    self.terminals.roots += usize::from(!is("T"));
                    self.roots.extend((!is("T")).then_some(v));
                }
            }
            Section::NodeWeights if is("NW") => {
                self.vertex_costs.push(words.number("node weight")?)
            }
            Section::Presolve if is("Fixed") => {
                if self.offset.replace(words.number("fixed cost")?).is_some() {
                    return Err("`Fixed` is given twice".into());
                }
            }
            Section::Coordinates if is("DD") => {
                // They only serve drawing, so bad ones are no reason to refuse the problem.
                if let (Ok(v), Ok(x), Ok(y)) =
                    (self.vertex(&mut words), words.number("x"), words.number("y"))
                {
                    self.input.coordinates.push((v, [x.to_f64(), y.to_f64()]));
                }
                return Ok(true);
            }
            Section::Graph if is("Nodes") && self.nodes.is_none() => {
                self.nodes =
                    Some((size(words.integer("number of nodes")?, MAX_VERTICES)?, self.line));
            }
            Section::Graph if is("Edges") || is("Arcs") => {
                self.declared_edges[usize::from(is("Arcs"))] =
                    Some(size(words.integer("number of edges")?, MAX_EDGES)?);
            }
            // Some copies of SteinLib note the optimum here, which is none of a solver's business.
            Section::Graph if is("Optimal") => drop(words.number("optimum")?),
            Section::Terminals if is("Terminals") => {
                self.terminals.declared = Some(words.integer("number of terminals")?);
            }
            Section::Limits if !(is("END") || is("SECTION") || is("EOF")) => {
                self.statements.push(statement::read(keyword, &mut words, nodes?)?);
            }
            _ if self.limits.read((self.section, keyword), &mut words, nodes)? => {}
            _ => return self.read_structure(line, keyword, words),
        }
        match words.next() {
            Some(word) => Err(format!("unexpected {} at the end of the line", quoted(word))),
            None => Ok(true),
        }
    }

    fn read_structure(
        &mut self,
        line: &[u8],
        keyword: &[u8],
        mut words: Words<'_>,
    ) -> Result<bool, String> {
        let is = |name: &str| keyword.eq_ignore_ascii_case(name.as_bytes());
        if is("SECTION") {
            refuse_odd_characters(line, 2)?;
        } else if self.section.states() && !is("END") {
            refuse_odd_characters(line, 1)?;
        }
        match self.section {
            Section::Outside if is("EOF") => return Ok(false),
            Section::Outside if is("SECTION") => self.open(words.word("section's name")?)?,
            Section::Outside if is("33D32945") || is("STP") => {}
            Section::Outside => {
                if self.nodes.is_some() {
                    refuse_odd_characters(line, 1)?;
                }
                let hint = if self.nodes.is_none() {
                    "; where tables are read, they need --prizes or --input-format table"
                } else {
                    ""
                };
                return Err(format!(
                    "expected `SECTION` or `EOF`, found {}{hint}",
                    quoted(keyword)
                ));
            }
            _ if is("END") => self.close()?,
            _ if is("SECTION") || is("EOF") => {
                return Err(format!("{} comes before the section's `END`", quoted(keyword)));
            }
            Section::Remarks | Section::Unknown | Section::Coordinates | Section::Presolve => {
                if is("HopLimit") {
                    refuse(keyword)?;
                }
            }
            _ => {
                refuse(keyword)?;
                return Err(format!(
                    "unknown or repeated keyword {} in this section",
                    quoted(keyword)
                ));
            }
        }
        Ok(true)
    }

    #[inline]
    fn vertex(&self, words: &mut Words<'_>) -> Result<VertexId, String> {
        words.vertex(self.node_count()?)
    }

    #[inline]
    fn node_count(&self) -> Result<usize, &'static str> {
        Ok(self.nodes.ok_or("a vertex is used before the `Nodes` line")?.0)
    }

    fn open(&mut self, name: &[u8]) -> Result<(), String> {
        self.section = Section::named(name)?;
        if self.seen.contains(&self.section) {
            let section = self.section;
            return Err(format!(
                "this is a second `SECTION {section:?}`: a file holds one problem"
            ));
        } else if self.section.states() {
            self.seen.push(self.section);
        } else if self.section == Section::Unknown {
            self.unknown_sections.push(String::from_utf8_lossy(name).into());
        }
        Ok(())
    }

    fn close(&mut self) -> Result<(), String> {
        let (edges, weights) = (self.input.instance.edge_count(), self.vertex_costs.len());
        let declared = self.declared_edges.into_iter().flatten().reduce(|edges, arcs| edges + arcs);
        // A line with two costs counts once or twice.
        let lines = edges - self.double_arcs;
        match (std::mem::take(&mut self.section), self.nodes, declared) {
            (Section::Graph, None, _) => Err("the graph has no `Nodes` line".into()),
            (Section::Graph, _, Some(declared)) if ![lines, edges].contains(&declared) => {
                let keyword = if self.declared_edges[1].is_some() { "Arcs" } else { "Edges" };
                Err(format!("`{keyword}` announces {declared} edges, but the section has {lines}"))
            }
            (Section::NodeWeights, nodes, _) if nodes.is_none_or(|nodes| nodes.0 != weights) => {
                Err(format!("there must be one `NW` line for each vertex, and there are {weights}"))
            }
            _ => Ok(()),
        }
    }

    fn finish(&mut self) -> Result<Input, String> {
        if self.section != Section::Outside {
            return Err("the file is cut short: the last section has no `END`".into());
        }
        let (nodes, nodes_line) = self.nodes.ok_or("there is no `SECTION Graph`")?;
        if ![Section::Terminals, Section::ProfitableVertices]
            .iter()
            .any(|own| self.seen.contains(own))
        {
            return Err("there is no `SECTION Terminals`: is the file cut short?".into());
        }

        let (line, cause) = match (self.prize_kinds, self.costless_edge) {
            _ if !self.is_plausible(nodes) => (
                nodes_line,
                format!("`Nodes` claims {nodes} vertices in a file of {} lines", self.line),
            ),
            ([Some(prize), Some(weight)], _) => {
                (prize.max(weight), "`TP vertex prize` and `T vertex weight` are mixed".into())
            }
            ([_, None], Some(line)) => (line, "the edge cost is missing".into()),
            _ => {
                let mut input = self.build(nodes).map_err(|error| error.to_string())?;
                std::mem::take(&mut self.limits).apply(
                    &mut input,
                    &self.seen,
                    !self.unknown_sections.is_empty(),
                )?;
                if !input.instance.is_plain()
                    && self.roots.iter().any(|&root| root != self.roots[0])
                {
                    return Err(
                        "a tree with arcs or limits has one root, and this file gives several"
                            .into(),
                    );
                }
                return Ok(input);
            }
        };
        self.line = line;
        Err(cause)
    }

    /// Whether the lines so far justify the memory for so many vertices.
    fn is_plausible(&self, nodes: usize) -> bool {
        nodes <= 2 * self.line + UNMENTIONED_VERTICES
    }

    fn place_prizes(&mut self, nodes: usize) -> Result<(), InstanceError> {
        self.input.instance.grow_to(nodes)?;
        self.has_prize.resize(nodes, false);
        self.terminals.prizes += self.prizes.len();
        for (v, prize) in self.prizes.drain(..) {
            self.terminals.zero_prizes += usize::from(prize == Decimal::ZERO);
            self.repeated_prizes += usize::from(std::mem::replace(&mut self.has_prize[v], true));
            self.input.instance.set_prize(v.index(), prize)?;
        }
        Ok(())
    }

    fn build(&mut self, nodes: usize) -> Result<Input, InstanceError> {
        self.place_prizes(nodes)?;
        let mut input = std::mem::take(&mut self.input);
        let instance = &mut input.instance;
        self.fixed.extend(&self.limits.leaves);
        self.fixed.iter().chain(&self.roots).try_for_each(|v| instance.fix(v.index()))?;
        if let [root, others @ ..] = &self.roots[..]
            && others.iter().all(|other| other == root)
        {
            instance.set_root(root.index())?;
        }
        self.vertex_costs
            .iter()
            .enumerate()
            .try_for_each(|(v, &cost)| instance.set_vertex_cost(v, cost))?;
        if self.prize_kinds[1].is_some() {
            instance.maximise();
        }
        self.statements.drain(..).try_for_each(|statement| statement(instance))?;
        if let Some(offset) = self.offset.filter(|&offset| offset != Decimal::ZERO) {
            instance.set_offset(offset);
            input.warnings.push(format!(
                "`SECTION Presolve` has `Fixed {offset}`: the objective includes that as a cost"
            ));
        }
        input.warn_of_repeated_prizes(self.repeated_prizes, "");
        input
            .warnings
            .extend(self.terminals.doubt(self.fixed.len()).filter(|_| !self.limits.has_groups()));
        let unknown = first_few(&self.unknown_sections);
        let ending = format!("skipped: {unknown}. Whatever that adds to the problem is not solved");
        input.warn(
            self.unknown_sections.len(),
            [&format!("unknown section, {ending}"), &format!("unknown sections, {ending}")],
        );
        Ok(input)
    }
}

fn size(count: usize, most: usize) -> Result<usize, String> {
    if count <= most { Ok(count) } else { Err(InstanceError::TooLarge.to_string()) }
}
