//! Reads STP files.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::ReadError;
use super::lines::{for_each_line, unreadable};
use crate::{Decimal, Instance};

/// Reads an STP file, plain or gzipped. Vertex `k` of the file gets the index `k - 1`.
pub fn read(path: impl AsRef<Path>) -> Result<Instance, ReadError> {
    let path = path.as_ref();
    let file = File::open(path).map_err(|error| ReadError {
        path: path.into(),
        line: None,
        cause: unreadable(&error),
    })?;
    parse(file, path)
}

/// Reads STP text, plain or gzipped, from any source. `path` names it in errors.
pub fn parse(mut source: impl Read, path: impl AsRef<Path>) -> Result<Instance, ReadError> {
    parse_stream(&mut source, path.as_ref())
}

fn parse_stream(source: &mut dyn Read, path: &Path) -> Result<Instance, ReadError> {
    let mut parser = Parser::default();
    let mut line = 0;
    for_each_line(source, |text| {
        line += 1;
        parser.line(Words(text))
    })
    .and_then(|()| parser.finish())
    .map_err(|cause| ReadError { path: path.into(), line: (line > 0).then_some(line), cause })
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Section {
    #[default]
    Outside,
    Graph,
    Terminals,
    Ignored,
}

#[derive(Default)]
struct Parser {
    section: Section,
    /// Present from the `Nodes` line on.
    instance: Option<Instance>,
    declared_edges: Option<usize>,
    seen_terminals: bool,
    seen_eof: bool,
}

impl Parser {
    /// Returns whether to read on.
    #[inline]
    fn line(&mut self, mut words: Words<'_>) -> Result<bool, String> {
        let Some(keyword) = words.next() else { return Ok(true) };
        let is = |name: &str| keyword.eq_ignore_ascii_case(name.as_bytes());
        match self.section {
            Section::Graph if is("E") => {
                let instance = self.instance()?;
                let (u, v) = (words.vertex(instance)?, words.vertex(instance)?);
                let cost = words.number("edge cost")?;
                instance.add_edge(u, v, cost).map_err(|error| error.to_string())?;
            }
            Section::Terminals if is("TP") => {
                let instance = self.instance()?;
                let v = words.vertex(instance)?;
                instance.set_prize(v, words.number("prize")?).map_err(|e| e.to_string())?;
            }
            Section::Terminals if is("T") || is("RootP") || is("Root") => {
                let instance = self.instance()?;
                let v = words.vertex(instance)?;
                if is("T") && words.next().is_some() {
                    return Err("`T vertex weight` marks a maximum-weight connected subgraph \
                                problem, which is not supported; write prizes as `TP vertex prize`"
                        .into());
                }
                instance.fix(v).map_err(|error| error.to_string())?;
            }
            Section::Graph if is("Nodes") => {
                if self.instance.is_some() {
                    return Err("a second `Nodes` line".into());
                }
                let count = words.integer("number of nodes")?;
                self.instance = Some(Instance::new(count).map_err(|error| error.to_string())?);
            }
            Section::Graph if is("Edges") => {
                self.declared_edges = Some(words.integer("number of edges")?);
            }
            Section::Graph if is("A") || is("Arcs") => {
                return Err("directed arcs are not supported".into());
            }
            Section::Graph if is("HopLimit") => return Err("hop limits are not supported".into()),
            // Published files disagree on whether roots and zero prizes count, so it is not checked.
            Section::Terminals if is("Terminals") => drop(words.integer("number of terminals")?),
            _ if keyword.starts_with(b"#") => return Ok(true),
            Section::Outside if is("EOF") => {
                self.seen_eof = true;
                return Ok(false);
            }
            Section::Outside if is("SECTION") => return self.open(words).map(|()| true),
            Section::Outside if is("33D32945") || is("STP") => return Ok(true),
            Section::Outside => {
                return Err(format!("expected `SECTION` or `EOF`, found {}", quoted(keyword)));
            }
            _ if is("END") => return self.close().map(|()| true),
            _ if is("SECTION") || is("EOF") => {
                return Err(format!("{} comes before the section's `END`", quoted(keyword)));
            }
            Section::Ignored => return Ok(true),
            Section::Graph | Section::Terminals => {
                return Err(format!("unknown keyword {} in this section", quoted(keyword)));
            }
        }
        match words.next() {
            Some(word) if !word.starts_with(b"#") => {
                Err(format!("unexpected {} at the end of the line", quoted(word)))
            }
            _ => Ok(true),
        }
    }

    #[inline]
    fn instance(&mut self) -> Result<&mut Instance, String> {
        self.instance.as_mut().ok_or_else(|| "a vertex is used before the `Nodes` line".into())
    }

    fn open(&mut self, mut words: Words<'_>) -> Result<(), String> {
        let name = words.next().ok_or("the section has no name")?;
        self.section = match name.to_ascii_lowercase().as_slice() {
            b"graph" => Section::Graph,
            b"terminals" => Section::Terminals,
            b"maximumdegrees" => return Err("degree limits are not supported".into()),
            b"nodeweights" => return Err("node weights are not supported".into()),
            _ => Section::Ignored,
        };
        self.seen_terminals |= self.section == Section::Terminals;
        Ok(())
    }

    fn close(&mut self) -> Result<(), String> {
        if std::mem::take(&mut self.section) != Section::Graph {
            return Ok(());
        }
        let found = self.instance.as_ref().ok_or("the graph has no `Nodes` line")?.edge_count();
        match self.declared_edges {
            Some(declared) if declared != found => {
                Err(format!("`Edges` announces {declared} edges, but the section has {found}"))
            }
            _ => Ok(()),
        }
    }

    fn finish(self) -> Result<Instance, String> {
        if self.section != Section::Outside {
            return Err("the file is cut short: the last section has no `END`".into());
        }
        let instance = self.instance.ok_or("there is no `SECTION Graph`")?;
        if !self.seen_terminals {
            let hint = if self.seen_eof { "" } else { ": the file is cut short" };
            return Err(format!("there is no `SECTION Terminals`{hint}"));
        }
        Ok(instance)
    }
}

/// What is left of a line.
struct Words<'a>(&'a [u8]);

impl<'a> Words<'a> {
    #[inline]
    fn next(&mut self) -> Option<&'a [u8]> {
        let text = &self.0[self.0.iter().position(|&byte| byte > b' ')?..];
        let word;
        (word, self.0) = text.split_at(text.iter().position(|&b| b <= b' ').unwrap_or(text.len()));
        Some(word)
    }

    #[inline]
    fn word(&mut self, what: &str) -> Result<&'a [u8], String> {
        self.next().ok_or_else(|| format!("the {what} is missing"))
    }

    #[inline]
    fn integer(&mut self, what: &str) -> Result<usize, String> {
        let word = self.word(what)?;
        word.iter()
            .try_fold(0usize, |value, byte| {
                let digit = byte.is_ascii_digit().then(|| usize::from(byte - b'0'))?;
                Some(value.saturating_mul(10).saturating_add(digit))
            })
            .ok_or_else(|| format!("the {what} {} is not a natural number", quoted(word)))
    }

    #[inline]
    fn vertex(&mut self, instance: &Instance) -> Result<usize, String> {
        let (number, count) = (self.integer("vertex")?, instance.vertex_count());
        if (1..=count).contains(&number) {
            Ok(number - 1)
        } else {
            Err(format!("vertex {number} is out of range: `Nodes` allows 1 to {count}"))
        }
    }

    #[inline]
    fn number(&mut self, what: &str) -> Result<Decimal, String> {
        let word = self.word(what)?;
        Decimal::parse(word).map_err(|error| format!("the {what} {} {error}", quoted(word)))
    }
}

/// A word of the file, made safe and short enough for a terminal.
fn quoted(word: &[u8]) -> String {
    let shown: String = String::from_utf8_lossy(word).chars().take(40).collect();
    format!("`{}`", shown.escape_debug())
}
