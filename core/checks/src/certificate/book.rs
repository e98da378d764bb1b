//! Keeps the pages of a proof until it is known which are needed.
//!
//! A page is a run of steps on one graph, compressed by the thread that wrote it. It follows an
//! earlier page, or one side of the branching that an earlier page ends in. The root and each
//! search go on from the same pages, so the book holds several proofs, of which one is chosen.

use std::io::{self, Read};
use std::path::PathBuf;
use std::sync::Mutex;

use flate2::read::MultiGzDecoder;
use flate2::{Compress, Compression, FlushCompress, Status};
use prizecut_engine::Decision;
use prizecut_engine::internal::{Bookmark, Deciding};
use prizecut_graph::internal::Bookkeeping;
use prizecut_graph::{Cost, Graph};
use prizecut_model::VertexId;
use prizecut_model::internal::lock;

use super::bytes::{Bytes, Step, arc_number};
use super::ledger::Ledger;
use super::replay;
use super::shelf::{Ending, Page, Shelf};

/// A ledger with so many bytes is worth a page of its own.
const FULL_PAGE: usize = 1 << 20;

/// Where a page belongs, and what the steps before it have shown.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Place {
    /// The page before it on the shelf; and if that branches, whether this is the side that includes.
    follows: usize,
    includes: bool,
    pub lower: Cost,
    /// How many rows the checker has.
    pub rows: usize,
}

pub(super) struct Book {
    pub shelf: Mutex<Shelf>,
    /// Why a page could not be stored.
    error: Mutex<Option<io::Error>>,
    compressors: Mutex<Vec<Compress>>,
}

pub(super) fn unpack(packed: &[u8]) -> io::Result<Bytes> {
    let mut bytes = Bytes::default();
    MultiGzDecoder::new(packed).read_to_end(&mut bytes.0).map(|_| bytes)
}

impl Book {
    pub fn new(shelf: Shelf) -> Self {
        Self { shelf: shelf.into(), error: Mutex::default(), compressors: Mutex::default() }
    }

    /// Whether a page could not be stored, so that there will be no proof.
    pub fn has_failed(&self) -> bool {
        lock(&self.error).is_some()
    }

    /// That of its logs, if it keeps any.
    pub fn folder(&self) -> PathBuf {
        lock(&self.shelf).folder().map(Into::into).unwrap_or_default()
    }

    pub fn check(&self) -> io::Result<()> {
        lock(&self.error).take().map_or(Ok(()), Err)
    }

    /// Has a graph's edits go on from a page; if that branches, on one side.
    pub fn open(&self, graph: &mut Graph, follows: usize, includes: bool) {
        let shelf = lock(&self.shelf);
        let Page { lower, rows, .. } = shelf.pages[follows];
        let given = graph.limits().map_or(0, |limits| limits.capacities().len());
        let place = Place { follows, includes, lower: Cost::new(lower), rows: rows.max(given) };
        Ledger::open(graph, place, shelf.folder().is_some());
    }

    /// Makes the first graph what it is at such a place.
    pub fn replay(&self, graph: &mut Graph, follows: usize, includes: bool) -> io::Result<()> {
        let shelf = &mut *lock(&self.shelf);
        let before = |&(page, _): &_| {
            Some::<&Page>(&shelf.pages[page]).map(|own| (own.before, own.includes))
        };
        let path = std::iter::successors(Some((follows, includes)), before);
        for (page, includes) in Vec::from_iter(path.take_while(|own| own.0 > 0)).into_iter().rev() {
            let edits = unpack(&shelf.read(page, true)?)?;
            replay::repeat(&edits, graph).ok_or(io::ErrorKind::InvalidData)?;
            if let Ending::Branch(v, parent) = shelf.pages[page].ending {
                let mut decision = Decision::new(VertexId::new(v), includes);
                decision.parent = parent.map(VertexId::new);
                decision.apply(graph);
            }
        }
        Ok(())
    }

    /// Makes a page of a graph's ledger if that has grown long.
    pub fn spill(&self, graph: &mut Graph) {
        let is_full = Ledger::of(graph).is_some_and(|own| own.steps.bytes.0.len() >= FULL_PAGE);
        if is_full && !graph.is_closed() {
            self.store(graph, None);
        }
    }

    /// Makes a page of a graph's ledger, if it has one, and returns the place after that page.
    pub fn seal(&self, graph: &mut Graph, branch: Option<Decision>) -> Option<Bookmark> {
        Ledger::of(graph)?.drop_idle_dual(false);
        let place = self.store(graph, branch);
        graph.scribe().take_if(|_| branch.is_some());
        place
    }

    fn store(&self, graph: &mut Graph, branch: Option<Decision>) -> Option<Bookmark> {
        let (mut steps, edits) = Ledger::of(graph)?.tear_off();
        let ending = match branch {
            _ if graph.is_closed() => {
                steps.bytes.step(Step::Close);
                Ending::Close
            }
            Some(Decision { vertex, parent, .. }) => {
                match graph.entries(vertex).find(|entry| Some(graph.tail(entry.arc)) == parent) {
                    Some(entry) => {
                        steps.bytes.step(Step::Enter).index(arc_number(graph, entry.arc))
                    }
                    None => steps.bytes.step(Step::Branch).index(vertex.index()),
                };
                Ending::Branch(vertex.index(), parent.map(VertexId::index))
            }
            None => Ending::Pause,
        };
        let (offset, cutoff) = (graph.offset(), graph.cutoff().ticks());
        let ledger = Ledger::of(graph)?;
        let Place { follows: before, includes, lower, rows } = ledger.place;
        let lower = if ending == Ending::Close { Cost::INFINITE } else { lower.max(offset) };
        let (length, trusted) = (steps.bytes.0.len() as u64, steps.trusted);
        let page =
            Page { before, includes, ending, cutoff, rows, length, trusted, ..Page::default() };

        let edits = if ledger.edits.is_some() { self.pack(&edits) } else { Ok(Vec::new()) };
        let packed = self.pack(&steps.bytes).and_then(|steps| Ok([steps, edits?]));
        let shelf = &mut *lock(&self.shelf);
        match packed.and_then(|packed| shelf.add(Page { lower: lower.ticks(), ..page }, packed)) {
            Ok(()) => {
                ledger.place =
                    Place { follows: shelf.pages.len() - 1, includes: false, lower, rows }
            }
            Err(error) => *lock(&self.error) = Some(error),
        }
        Some(Bookmark(ledger.place.follows))
    }

    /// One gzip member.
    pub fn pack(&self, Bytes(bytes): &Bytes) -> io::Result<Vec<u8>> {
        let spare = lock(&self.compressors).pop();
        let mut own = spare.unwrap_or_else(|| Compress::new_gzip(Compression::fast(), 15));
        let mut packed = Vec::with_capacity(bytes.len() / 2 + 64);
        while own.compress_vec(
            &bytes[own.total_in() as usize..],
            &mut packed,
            FlushCompress::Finish,
        )? != Status::StreamEnd
        {
            packed.reserve(packed.len());
        }
        own.reset();
        lock(&self.compressors).push(own);
        Ok(packed)
    }
}
