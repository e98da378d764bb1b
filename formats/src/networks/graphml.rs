//! A GraphML document: one flat graph, with attributes by their names.

use std::collections::HashMap;

use prizecut_core::text::quoted;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::Fault;

/// A default is copied to every node or edge, so their total length is bounded.
const MAX_DEFAULTS: usize = 1 << 12;

/// A graph, a node or an edge.
#[derive(Default)]
pub(crate) struct Element {
    pub line: usize,
    /// A node's id, or an edge's source and target.
    pub ids: [String; 2],
    pub is_directed: bool,
    /// Names and values, defaults included.
    pub attributes: Vec<(String, String)>,
}

impl Element {
    pub fn get(&self, attribute: &str) -> Option<&str> {
        self.attributes.iter().find(|own| own.0 == attribute).map(|own| own.1.as_str())
    }
}

#[derive(Default)]
pub(crate) struct Document {
    pub graph: Element,
    pub nodes: Vec<Element>,
    pub edges: Vec<Element>,
}

#[derive(Clone, Copy, PartialEq)]
enum Scope {
    Root,
    Key,
    Default,
    Graph,
    Node,
    Edge,
    Data,
    /// Markup inside a value, such as yEd's, or an element that says nothing about the problem.
    Other,
}

#[derive(Default)]
struct Parser {
    document: Document,
    has_graph: bool,
    scopes: Vec<Scope>,
    /// The attribute that each key stands for.
    keys: HashMap<String, String>,
    /// The kind of element, the attribute and its default.
    defaults: Vec<[String; 3]>,
    /// Of the open `key` or `data`: the kind of element, and the attribute.
    open: [String; 2],
    /// The value so far, inside `data` or `default`.
    value: Option<String>,
}

pub(crate) fn parse(text: &str) -> Result<Document, Fault> {
    let (mut reader, mut parser) = (Reader::from_str(text), Parser::default());
    reader.config_mut().expand_empty_elements = true;
    let (mut line, mut counted) = (1, 0);
    loop {
        let event = reader.read_event();
        let place = (reader.buffer_position() as usize).clamp(counted, text.len());
        line += text.as_bytes()[counted..place].iter().filter(|&&byte| byte == b'\n').count();
        counted = place;
        let printable = |cause: String| (line, cause.replace(char::is_control, " "));
        match event.map_err(|error| printable(error.to_string()))? {
            Event::Eof if !parser.scopes.is_empty() => {
                return Err((line, "the file is cut short".into()));
            }
            Event::Eof if !parser.has_graph => return Err((0, "there is no <graph>".into())),
            Event::Eof => return Ok(parser.document),
            event => parser.take(&event, line).map_err(printable)?,
        }
    }
}

fn attribute(tag: &BytesStart<'_>, name: &str) -> Result<Option<String>, String> {
    let found = tag.try_get_attribute(name).map_err(|error| error.to_string())?;
    let value =
        found.map(|found| found.normalized_value(XmlVersion::Implicit1_0).map(String::from));
    value.transpose().map_err(|error| error.to_string())
}

impl Parser {
    fn take(&mut self, event: &Event<'_>, line: usize) -> Result<(), String> {
        match (event, &mut self.value) {
            (Event::Start(tag), _) => {
                let scope = self.start(tag, line)?;
                self.scopes.push(scope);
            }
            (Event::End(_), _) => self.end()?,
            (Event::Text(text), Some(value)) => *value += &text.xml10_content(),
            (Event::CData(text), Some(value)) => *value += &text.xml10_content(),
            (Event::GeneralRef(entity), Some(value)) => {
                let entity = format!("&{};", entity.xml10_content());
                *value +=
                    &quick_xml::escape::unescape(&entity).map_err(|error| error.to_string())?;
            }
            _ => {}
        }
        Ok(())
    }

    fn start(&mut self, tag: &BytesStart<'_>, line: usize) -> Result<Scope, String> {
        let name = tag.local_name();
        let name: &str = name.as_ref();
        let needed = |key| attribute(tag, key)?.ok_or_else(|| format!("a <{name}> has no `{key}`"));
        let document = &mut self.document;
        Ok(match (self.scopes.last(), name) {
            (None, "graphml") => Scope::Root,
            (None, _) => {
                return Err(format!("this is not GraphML: it begins with {}", quoted(name)));
            }
            (Some(Scope::Root), "key") => {
                let id = needed("id")?;
                let title = attribute(tag, "attr.name")?.or(attribute(tag, "yfiles.type")?);
                let title = title.unwrap_or_else(|| id.clone()).replace("nodegraphics", "label");
                self.open = [attribute(tag, "for")?.unwrap_or("all".into()), title.clone()];
                self.keys.insert(id, title);
                Scope::Key
            }
            (Some(Scope::Key), "default") => {
                self.value = Some(String::new());
                Scope::Default
            }
            (Some(Scope::Root), "graph") if !self.has_graph => {
                self.has_graph = true;
                document.graph.is_directed =
                    attribute(tag, "edgedefault")?.is_some_and(|d| d == "directed");
                Scope::Graph
            }
            (Some(Scope::Root), "graph") => {
                return Err("this is a second <graph>: a file holds one problem".into());
            }
            (Some(Scope::Node | Scope::Edge), "graph") => {
                return Err("nested graphs are not supported".into());
            }
            (Some(Scope::Graph), "hyperedge") => return Err("hyperedges are not supported".into()),
            (Some(Scope::Graph), "node") => {
                document.nodes.push(Element {
                    line,
                    ids: [needed("id")?, String::new()],
                    ..Element::default()
                });
                Scope::Node
            }
            (Some(Scope::Graph), "edge") => {
                let is_directed = attribute(tag, "directed")?
                    .map_or(document.graph.is_directed, |d| d == "true" || d == "1");
                let attributes =
                    Vec::from_iter(attribute(tag, "id")?.map(|id| ("edge_id".into(), id)));
                document.edges.push(Element {
                    line,
                    ids: [needed("source")?, needed("target")?],
                    is_directed,
                    attributes,
                });
                Scope::Edge
            }
            (Some(Scope::Graph | Scope::Node | Scope::Edge), "data") => {
                let key = needed("key")?;
                self.open[1] = self.keys.get(&key).cloned().unwrap_or(key);
                self.value = Some(String::new());
                Scope::Data
            }
            (Some(Scope::Root | Scope::Node | Scope::Edge), "node" | "edge") => {
                return Err(format!("this <{name}> is not directly inside the <graph>"));
            }
            _ => Scope::Other,
        })
    }

    fn element(&mut self, scope: Scope) -> Option<&mut Element> {
        match scope {
            Scope::Node => self.document.nodes.last_mut(),
            Scope::Edge => self.document.edges.last_mut(),
            _ => Some(&mut self.document.graph),
        }
    }

    fn end(&mut self) -> Result<(), String> {
        match (self.scopes.pop(), self.scopes.last().copied()) {
            (Some(Scope::Default), _) => {
                let [kind, title] = self.open.clone();
                self.defaults.push([
                    kind,
                    title,
                    self.value.take().unwrap_or_default().trim().into(),
                ]);
                if self.defaults.iter().flatten().map(|text| text.len() + 1).sum::<usize>()
                    > MAX_DEFAULTS
                {
                    return Err(format!("the keys' defaults are longer than {MAX_DEFAULTS} bytes"));
                }
            }
            (Some(Scope::Data), Some(owner)) => {
                let entry =
                    (self.open[1].clone(), self.value.take().unwrap_or_default().trim().into());
                self.element(owner)
                    .into_iter()
                    .for_each(|element| element.attributes.push(entry.clone()));
            }
            (Some(scope @ (Scope::Node | Scope::Edge)), _) => {
                let (own, defaults) = (
                    if scope == Scope::Node { "node" } else { "edge" },
                    std::mem::take(&mut self.defaults),
                );
                if let Some(element) = self.element(scope) {
                    for [_, title, value] in
                        defaults.iter().filter(|entry| entry[0] == own || entry[0] == "all")
                    {
                        if element.get(title).is_none() {
                            element.attributes.push((title.clone(), value.clone()));
                        }
                    }
                }
                self.defaults = defaults;
            }
            _ => {}
        }
        Ok(())
    }
}
