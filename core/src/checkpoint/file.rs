//! The envelope of a checkpoint: two lines of JSON, gzipped. The first says what the second is, and
//! gzip's checksum reveals damage to either.

use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};
use std::path::Path;

use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;
use serde::{Deserialize, Serialize};

use super::format::Stored;
use crate::{Decimal, Instance, Rng};

const FORMAT: &str = "prizecut checkpoint";
/// Every earlier format is read too.
const FORMAT_VERSION: u32 = 2;
const MAX_HEADER: u64 = 4096;
pub(super) const DAMAGED: &str = "the checkpoint is damaged; delete it to start afresh";

#[derive(Serialize, Deserialize)]
struct Header {
    format: String,
    format_version: u32,
    #[serde(default)]
    instance: String,
}

/// Depends on the instance's values and their order, not on how its file was written.
pub(super) fn fingerprint(instance: &Instance) -> u64 {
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
    let start = instance.vertex_count() as u64;
    vertices.chain(edges).fold(start, |hash, word| Rng::new(Rng::new(hash).bits() ^ word).bits())
}

pub(super) fn write(out: &mut dyn Write, fingerprint: u64, stored: &Stored) -> io::Result<()> {
    let mut out = BufWriter::new(GzEncoder::new(out, Compression::fast()));
    let instance = format!("{fingerprint:016x}");
    let header = Header { format: FORMAT.into(), format_version: FORMAT_VERSION, instance };
    serde_json::to_writer(&mut out, &header)?;
    writeln!(out)?;
    serde_json::to_writer(&mut out, stored)?;
    writeln!(out)?;
    out.into_inner()?.finish().map(drop)
}

/// `None` if there is no such file.
pub(super) fn read(path: &Path, fingerprint: u64) -> Result<Option<Stored>, String> {
    let bytes = match std::fs::read(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
        other => other.map_err(|error| format!("cannot read the checkpoint: {error}"))?,
    };
    let mut text = BufReader::new(GzDecoder::new(&bytes[..]));
    let mut line = Vec::new();
    let header = (&mut text).take(MAX_HEADER).read_until(b'\n', &mut line).ok().and_then(|_| {
        serde_json::from_slice::<Header>(&line).ok().filter(|header| header.format == FORMAT)
    });
    let header =
        header.ok_or("this is not a checkpoint, or a damaged one; it was left as it is")?;

    line.clear();
    text.read_to_end(&mut line).map_err(|_| DAMAGED)?;
    if !(1..=FORMAT_VERSION).contains(&header.format_version) {
        let found = header.format_version;
        return Err(format!(
            "the checkpoint has format {found}, and this build reads 1 to {FORMAT_VERSION}"
        ));
    }
    if header.instance != format!("{fingerprint:016x}") {
        return Err("the checkpoint belongs to another instance".into());
    }
    serde_json::from_slice(&line).map(Some).map_err(|_| DAMAGED.into())
}
