//! The envelope of a checkpoint and its kin: two lines of JSON, gzipped. The first says what the
//! second is, and gzip's checksum reveals damage to either.

use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};
use std::path::Path;

use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;
use prizecut_model::constraint::Term;
use prizecut_model::internal::{Digits, Losses};
use prizecut_model::{AtomicFile, Decimal, Instance, Rng};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::CheckpointError;

const MAX_HEADER: u64 = 4096;

/// What a second line can be.
pub(super) trait Body: Serialize + DeserializeOwned {
    /// What the header and the messages call it.
    const NOUN: &str;
    /// Every earlier format is read too.
    const VERSION: u32;

    /// Whether its parts fit together, as far as that shows without the instance.
    fn is_consistent(&self) -> bool;
}

#[derive(Serialize, Deserialize)]
pub(super) struct Header {
    format: String,
    pub format_version: u32,
    /// Its [`fingerprint`].
    #[serde(default)]
    pub instance: String,
}

pub(super) fn hash(words: impl Iterator<Item = u64>, start: u64) -> String {
    let hash = words.fold(start, |hash, word| Rng::new(Rng::new(hash).bits() ^ word).bits());
    format!("{hash:016x}")
}

/// Depends on the instance's values and their order, not on how its file was written.
pub(super) fn fingerprint(instance: &Instance) -> String {
    let number = |value: Decimal| {
        let place = value.last_place().unwrap_or(0);
        [value.count_of(place) as u64, i64::from(place) as u64]
    };
    let vertices = instance.vertices().flat_map(|v| {
        instance.stakes(v).into_iter().flat_map(number).chain([instance.is_fixed(v).into()])
    });
    let edges = instance.edges().flat_map(|edge| {
        instance.ends(edge).map(|v| v.index() as u64).into_iter().chain(number(instance.cost(edge)))
    });
    let mut demands = Vec::new();
    if let Some(lifting) = instance.lifting() {
        demands.extend([
            instance.root().map_or(0, |root| root.index() as u64),
            lifting.has_one_exit.into(),
        ]);
        for constraint in lifting.constraints() {
            demands.extend(constraint.describe().bytes().map(u64::from));
            for row in constraint.rows(&lifting.input) {
                let term = |&(term, weight): &(Term, Decimal)| {
                    place(term).into_iter().chain(number(weight))
                };
                demands.extend(row.terms.iter().flat_map(term).chain(number(row.most)));
            }
        }
    }
    hash(vertices.chain(edges).chain(demands), instance.vertex_count() as u64)
}

fn place(term: Term) -> [u64; 2] {
    let place = match term {
        Term::Vertex(v) => [0, v.index()],
        Term::Edge(edge) => [1, edge.index()],
        Term::Arc(arc) => [2, arc.index()],
        Term::Root(v) => [3, v.index()],
        _ => [4, 0],
    };
    place.map(|own| own as u64)
}

/// Checks that a file can be written, and changes nothing.
pub(super) fn prepare<B: Body>(path: &Path) -> Result<AtomicFile, CheckpointError> {
    AtomicFile::new(path).map_err(|cause| unwritable::<B>(path, &cause))
}

/// Replaces a file atomically.
pub(super) fn write<B: Body>(path: &Path, instance: &str, body: &B) -> Result<(), CheckpointError> {
    let (format, instance) = (format!("prizecut {}", B::NOUN), instance.into());
    let header = Header { format, format_version: B::VERSION, instance };
    let written = prepare::<B>(path)?.write(|out| {
        let mut out = BufWriter::new(GzEncoder::new(out, Compression::fast()));
        serde_json::to_writer(&mut out, &header)?;
        writeln!(out)?;
        serde_json::to_writer(&mut out, body)?;
        writeln!(out)?;
        out.into_inner()?.finish().map(drop)
    });
    written.map_err(|cause| unwritable::<B>(path, &cause))
}

fn unwritable<B: Body>(path: &Path, cause: &io::Error) -> CheckpointError {
    CheckpointError::new(path, format!("cannot write the {}: {cause}", B::NOUN))
}

pub(super) fn damaged<B: Body>(path: &Path) -> CheckpointError {
    CheckpointError::new(path, format!("the {} is damaged; it was left as it is", B::NOUN))
}

/// `None` if there is no such file.
pub(super) fn read<B: Body>(path: &Path) -> Result<Option<(Header, B)>, CheckpointError> {
    let (noun, error) = (B::NOUN, |cause| CheckpointError::new(path, cause));
    let file = match File::open(path) {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(None),
        other => other.map_err(|cause| error(format!("cannot read the {noun}: {cause}")))?,
    };
    let mut text = BufReader::new(GzDecoder::new(file));
    let mut line = Vec::new();
    let is_ours = |header: &Header| header.format.strip_prefix("prizecut ") == Some(noun);
    let header = (&mut text).take(MAX_HEADER).read_until(b'\n', &mut line).ok();
    let header = header.and_then(|_| serde_json::from_slice(&line).ok()).filter(is_ours);
    let header = header.ok_or_else(|| {
        error(format!("this is not a {noun}, or a damaged one; it was left as it is"))
    })?;

    line.clear();
    text.read_to_end(&mut line).map_err(|_| damaged::<B>(path))?;
    let (found, newest) = (header.format_version, B::VERSION);
    if !(1..=newest).contains(&found) {
        let cause = format!("the {noun} has format {found}, and this build reads 1 to {newest}");
        return Err(error(cause));
    }
    let body = serde_json::from_slice(&line).ok().filter(B::is_consistent);
    Ok(Some((header, body.ok_or_else(|| damaged::<B>(path))?)))
}
