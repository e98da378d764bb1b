//! A study's instances: files by pattern or by set, and generated ones.

use std::collections::BTreeSet;
use std::io::Read;
use std::path::{Path, PathBuf};

use prizecut_core::generate::{Shape, generate};
use prizecut_core::{Instance, stp};
use serde::{Deserialize, Serialize};

use super::InstanceGroup;
use crate::plan::PlannedInstance;
use crate::{Error, digest};

const ENDINGS: [&str; 4] = [".stp.gz", ".stp", ".gr.gz", ".gr"];

/// Where an instance comes from.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Source {
    File(PathBuf),
    Generated { kind: String, size: usize, seed: u64 },
}

impl Source {
    /// Its STP text, uncompressed.
    pub fn text(&self) -> Result<Vec<u8>, Error> {
        let mut text = Vec::new();
        match self {
            Self::File(path) => {
                let bytes = std::fs::read(path).map_err(|error| Error::input(path, error))?;
                if !bytes.starts_with(&[0x1f, 0x8b]) {
                    return Ok(bytes);
                }
                let read = flate2::read::MultiGzDecoder::new(&bytes[..]).read_to_end(&mut text);
                read.map_err(|error| Error::input(path, error))?;
            }
            Self::Generated { kind, size, seed } => {
                let shape = Shape::named(kind, *size).ok_or_else(|| {
                    Error::Input(format!("`generate` must be one of {}", Shape::NAMES.join(", ")))
                })?;
                let instance = generate(shape, *seed).map_err(|e| Error::Input(e.to_string()))?;
                stp::write(&instance, "", &mut text).map_err(|e| Error::System(e.to_string()))?;
            }
        }
        Ok(text)
    }

    pub fn parse(&self, text: &[u8]) -> Result<Instance, Error> {
        let path = if let Self::File(path) = self { path } else { Path::new("generated") };
        stp::parse(text, path).map_err(|error| Error::Input(error.to_string()))
    }
}

/// Relative paths start at `data`.
pub(crate) fn expand_instances(
    groups: &[InstanceGroup],
    data: &Path,
) -> Result<Vec<PlannedInstance>, Error> {
    let mut sources = Vec::new();
    for group in groups {
        let kinds = [!group.sets.is_empty(), !group.files.is_empty(), group.generate.is_some()];
        if kinds.iter().filter(|&&given| given).count() != 1 || group.sizes.is_empty() == kinds[2] {
            let cause =
                "each `[[instances]]` needs one of `sets`, `files`, or `generate` with `sizes`";
            return Err(Error::Input(cause.into()));
        }
        let label = |otherwise: &str| group.set.clone().unwrap_or_else(|| otherwise.into());
        for set in &group.sets {
            let mut files = matching(&data.join(set), "*").unwrap_or_default();
            files.retain(|file| ENDINGS.iter().any(|ending| file_name(file).ends_with(ending)));
            if files.is_empty() {
                let cause =
                    "the set has no instance files; `data` or --data names the folder of sets";
                return Err(Error::input(&data.join(set), cause));
            }
            sources.extend(
                files.into_iter().map(|file| (label(set), stem(&file), Source::File(file))),
            );
        }
        for pattern in &group.files {
            for file in matching(data, pattern)? {
                let set = label(&file.parent().map(file_name).unwrap_or_default());
                sources.push((set, stem(&file), Source::File(file)));
            }
        }
        for (kind, &size) in
            group.generate.iter().flat_map(|kind| group.sizes.iter().map(move |s| (kind, s)))
        {
            for seed in 1..=group.count.unwrap_or(1) {
                let source = Source::Generated { kind: kind.clone(), size, seed };
                sources.push((label(kind), format!("{kind}-{size}-{seed}"), source));
            }
        }
    }

    let mut seen = BTreeSet::new();
    let describe = |(set, name, source): (String, String, Source)| {
        if !seen.insert((set.clone(), name.clone())) {
            return Err(Error::Input(format!("the set `{set}` has two instances named `{name}`")));
        }
        let text = source.text()?;
        let instance = source.parse(&text)?;
        let (vertices, edges, maximise) =
            (instance.vertex_count(), instance.edge_count(), instance.maximises());
        Ok(PlannedInstance {
            set,
            name,
            source,
            hash: digest(text),
            vertices,
            edges,
            maximise,
            known: None,
        })
    };
    sources.into_iter().map(describe).collect()
}

fn matching(folder: &Path, pattern: &str) -> Result<Vec<PathBuf>, Error> {
    let whole = Path::new(&glob::Pattern::escape(&folder.to_string_lossy())).join(pattern);
    let found =
        glob::glob(&whole.to_string_lossy()).map_err(|error| Error::input(&whole, error))?;
    let files: Vec<PathBuf> = found.flatten().filter(|path| path.is_file()).collect();
    if files.is_empty() {
        Err(Error::input(&folder.join(pattern), "no file matches"))
    } else {
        Ok(files)
    }
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into()
}

fn stem(path: &Path) -> String {
    let name = file_name(path);
    ENDINGS.iter().find_map(|ending| name.strip_suffix(ending)).unwrap_or(&name).into()
}
