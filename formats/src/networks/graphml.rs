//! A GraphML document: one flat graph, with attributes by their names.

use std::collections::HashMap;

use prizecut_core::text::quoted;
use quick_xml::events::{BytesStart, Event};
use quick_xml::name::{NamespaceResolver, ResolveResult};
use quick_xml::{Reader, XmlVersion};

use super::edge_list::Attribute;
use crate::Fault;

/// Defaults and a key's name are copied to every node or edge, so their length is bounded.
const MAX_DEFAULTS: usize = 1 << 12;
const NAMESPACE: &str = "graphml.graphdrawing.org";

/// A graph, a node or an edge.
#[derive(Default)]
pub(crate) struct Element {
    pub line: usize,
    /// A node's id, or an edge's source and target.
    pub ids: [String; 2],
    pub is_directed: bool,
    /// Defaults included.
    pub attributes: Vec<Attribute>,
}

impl Element {
    pub fn get(&self, attribute: &str) -> Option<&str> {
        self.attributes.iter().find(|own| own.name == attribute).map(|own| own.value.as_str())
    }
}

#[derive(Default)]
pub(crate) struct Document {
    /// The bytes of its text.
    pub size: usize,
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
    /// Markup inside a value, or an element that says nothing about the problem.
    Other,
    /// An element of another namespace, and all that it holds.
    Foreign,
}

#[derive(Clone, Default)]
struct Key {
    /// The kind of element that it is for.
    domain: String,
    title: String,
    is_number: bool,
    /// Whether its value is yEd's markup, whose text is a label.
    is_drawing: bool,
}

impl Key {
    fn with(&self, value: Option<String>) -> Attribute {
        let value = value.unwrap_or_default().trim().into();
        Attribute { name: self.title.clone(), value, is_number: self.is_number }
    }
}

#[derive(Default)]
struct Parser {
    document: Document,
    has_graph: bool,
    scopes: Vec<Scope>,
    /// The prefixes that the open elements declare, down to the first that is `Other` or `Foreign`.
    namespaces: NamespaceResolver,
    /// That of the root element.
    namespace: Option<String>,
    /// By id.
    keys: HashMap<String, Key>,
    /// Each with the kind of element that it is for.
    defaults: Vec<(String, Attribute)>,
    /// That of the open `key` or `data`.
    open: Key,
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
            Event::Eof => return Ok(Document { size: text.len(), ..parser.document }),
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
        let is_read = self.scopes.last() != Some(&Scope::Foreign) || self.open.is_drawing;
        match (event, self.value.as_mut().filter(|_| is_read)) {
            (Event::Start(tag), _) => {
                let scope = match self.opaque_scope() {
                    Some(outer) => outer,
                    None if self.is_foreign(tag)? => Scope::Foreign,
                    None => self.start(tag, line)?,
                };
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

    /// The innermost scope, if nothing inside it can be another.
    fn opaque_scope(&self) -> Option<Scope> {
        self.scopes.last().copied().filter(|scope| matches!(scope, Scope::Other | Scope::Foreign))
    }

    /// Enters an element's namespaces, and returns whether its own is another than the root's.
    fn is_foreign(&mut self, tag: &BytesStart<'_>) -> Result<bool, String> {
        self.namespaces.push(tag).map_err(|error| error.to_string())?;
        let namespace = match self.namespaces.resolve_element(tag.name()).0 {
            ResolveResult::Unbound => return Ok(false),
            ResolveResult::Bound(namespace) => namespace.0.to_owned(),
            ResolveResult::Unknown(prefix) => prefix,
        };
        if self.scopes.is_empty() {
            self.namespace = Some(namespace.clone());
        }
        Ok(self.namespace.as_ref() != Some(&namespace) && !namespace.contains(NAMESPACE))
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
                let (drawing, kind) =
                    (attribute(tag, "yfiles.type")?, attribute(tag, "attr.type")?);
                let title = attribute(tag, "attr.name")?.or(drawing.clone());
                self.open = Key {
                    domain: attribute(tag, "for")?.unwrap_or("all".into()),
                    title: title.unwrap_or_else(|| id.clone()).replace("nodegraphics", "label"),
                    is_number: matches!(kind.as_deref(), Some("int" | "long" | "float" | "double")),
                    is_drawing: drawing.is_some(),
                };
                if self.open.title.len() > MAX_DEFAULTS {
                    return Err(format!("a key's name exceeds the limit of {MAX_DEFAULTS} bytes"));
                }
                self.keys.insert(id, self.open.clone());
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
                    Vec::from_iter(attribute(tag, "id")?.map(|id| Attribute::text("edge_id", id)));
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
                self.open =
                    self.keys.get(&key).cloned().unwrap_or(Key { title: key, ..Key::default() });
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
        let closed = self.scopes.pop();
        if self.opaque_scope().is_none() {
            self.namespaces.pop();
        }
        match (closed, self.scopes.last().copied()) {
            (Some(Scope::Default), _) => {
                self.defaults.push((self.open.domain.clone(), self.open.with(self.value.take())));
                let size = |(domain, own): &(String, Attribute)| {
                    3 + domain.len() + own.name.len() + own.value.len()
                };
                if self.defaults.iter().map(size).sum::<usize>() > MAX_DEFAULTS {
                    return Err(format!("the keys' defaults are longer than {MAX_DEFAULTS} bytes"));
                }
            }
            (Some(Scope::Data), Some(owner)) => {
                let entry = self.open.with(self.value.take());
                if let Some(element) = self.element(owner) {
                    element.attributes.push(entry);
                }
            }
            (Some(scope @ (Scope::Node | Scope::Edge)), _) => {
                let own = if scope == Scope::Node { "node" } else { "edge" };
                let defaults = std::mem::take(&mut self.defaults);
                if let Some(element) = self.element(scope) {
                    for (_, default) in
                        defaults.iter().filter(|entry| entry.0 == own || entry.0 == "all")
                    {
                        if element.get(&default.name).is_none() {
                            element.attributes.push(default.clone());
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
