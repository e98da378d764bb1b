//! A study's instances: files by pattern or by set, and generated ones.

use std::collections::BTreeSet;
use std::io::Read;
use std::path::{Path, PathBuf};

use prizecut_core::generate::{Shape, generate};
use prizecut_core::{Instance, stp};
use prizecut_formats::{Description, InputFormat, Network};
use serde::{Deserialize, Serialize};

use super::{InstanceGroup, Study};
use crate::features::features;
use crate::plan::PlannedInstance;
use crate::{Error, digest, sets};

const ENDINGS: [&str; 4] = [".stp.gz", ".stp", ".gr.gz", ".gr"];
/// These too are left out of an instance's name.
const OTHER_ENDINGS: [&str; 7] =
    [".csv", ".tsv", ".sif", ".graphml", ".edgelist", ".adjlist", ".xlsx"];

/// Where an instance comes from.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Source {
    /// An STP file, as it is.
    File(PathBuf),
    Described(Box<Description>),
    Generated {
        kind: String,
        size: usize,
        seed: u64,
    },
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
            Self::Described(_) => return stp_text(&self.network()?.input.instance),
            Self::Generated { kind, size, seed } => {
                let shape = Shape::named(kind, *size).ok_or_else(|| {
                    Error::Input(format!("`generate` must be one of {}", Shape::NAMES.join(", ")))
                })?;
                let instance = generate(shape, *seed).map_err(|e| Error::Input(e.to_string()))?;
                return stp_text(&instance);
            }
        }
        Ok(text)
    }

    pub fn parse(&self, text: &[u8]) -> Result<Instance, Error> {
        let path = if let Self::File(path) = self { path } else { Path::new("generated") };
        stp::parse(text, path).map_err(|error| Error::Input(error.to_string()))
    }

    /// The problem with its names.
    pub fn network(&self) -> Result<Network, Error> {
        match self {
            Self::File(path) => Description::new(path).load().map_err(Error::from),
            Self::Described(description) => description.load().map_err(Error::from),
            Self::Generated { .. } => {
                let input = stp::load(&mut &self.text()?[..], Path::new("generated"));
                input.map(Network::from).map_err(|error| Error::Input(error.to_string()))
            }
        }
    }
}

impl From<prizecut_formats::Error> for Error {
    fn from(error: prizecut_formats::Error) -> Self {
        Self::Input(Description::in_keys(&error.to_string()))
    }
}

pub(crate) fn stp_text(instance: &Instance) -> Result<Vec<u8>, Error> {
    let mut text = Vec::new();
    stp::write(instance, "", &mut text).map_err(|error| Error::System(error.to_string()))?;
    Ok(text)
}

/// The instances, and notes on how they were read. Relative paths start at `data`.
pub(crate) fn expand_instances(
    study: &Study,
    data: &Path,
) -> Result<(Vec<PlannedInstance>, Vec<String>), Error> {
    let (mut instances, mut notes, mut seen) = (Vec::new(), Vec::new(), BTreeSet::new());
    let mut published = 0;
    require_sets(study, data)?;
    for group in &study.instances {
        for (set, name, mut source) in sources(group, data)? {
            let name = group.name.clone().unwrap_or(name);
            if !seen.insert((set.clone(), name.clone())) {
                let cause = format!("the set `{set}` has two instances named `{name}`");
                return Err(Error::Input(cause + "; `set` or `name` tells them apart"));
            }
            let text = if let Source::Described(description) = &source {
                let network = source.network()?;
                study.solutions.iter().try_for_each(|format| format.check(&network.input))?;
                let warnings = network
                    .input
                    .warnings
                    .iter()
                    .map(|w| format!("warning: {}", Description::in_keys(w)));
                let lines = network.summary().into_iter().chain(warnings);
                notes.extend(lines.map(|line| format!("{set}/{name}: {line}")));
                if group.problem.is_none() && network.format() == Some(InputFormat::Stp) {
                    source = Source::File(description.file.clone());
                    source.text()?
                } else {
                    stp_text(&network.input.instance)?
                }
            } else {
                source.text()?
            };
            let (instance, hash, known) = (source.parse(&text)?, digest(text), None);
            let (vertices, edges, maximise) =
                (instance.vertex_count(), instance.edge_count(), instance.maximises());
            let mut planned = PlannedInstance {
                set,
                name,
                source,
                hash,
                vertices,
                edges,
                maximise,
                known,
                features: features(&instance),
            };
            published += usize::from(sets::apply(&instance, &mut planned));
            instances.push(planned);
        }
    }
    let count = instances.len();
    notes.extend(
        (published > 0).then(|| {
            format!("{published} of {count} instances are checked against published values")
        }),
    );
    Ok((instances, notes))
}

/// Says how to get the public sets that a study names, by `sets` or as the folder of a pattern, and lacks.
fn require_sets(study: &Study, data: &Path) -> Result<(), Error> {
    let folders = study.instances.iter().flat_map(|group| {
        let of_patterns = group.files.iter().filter_map(|own| Some(own.split_once('/')?.0));
        group.sets.iter().map(String::as_str).chain(of_patterns)
    });
    let mut lacking =
        Vec::from_iter(BTreeSet::from_iter(folders.filter(|own| !data.join(own).exists())));
    if !lacking.is_empty() {
        let catalogue = sets::Catalogue::load(None)?;
        lacking.retain(|name| catalogue.set(name).is_ok());
    }
    lacking.is_empty().then_some(()).ok_or_else(|| {
        let get = format!("`prizecut sets get {} --out SETS` fetches them", lacking.join(" "));
        Error::input(
            data,
            format!("some sets are not here; {get}, and `--data SETS` names their folder"),
        )
    })
}

/// The set, name and source of each instance of a group.
fn sources(group: &InstanceGroup, data: &Path) -> Result<Vec<(String, String, Source)>, Error> {
    let own_file =
        group.problem.as_ref().map(|problem| &problem.file).filter(|file| **file != Path::new(""));
    let kinds = [
        !group.sets.is_empty(),
        !group.files.is_empty(),
        own_file.is_some(),
        group.generate.is_some(),
    ];
    if kinds.iter().filter(|&&given| given).count() != 1 || group.sizes.is_empty() == kinds[3] {
        let cause = "each `[[instances]]` needs one of `sets`, `files`, `problem.file`, or \
            `generate` with `sizes`";
        return Err(Error::Input(cause.into()));
    } else if group.generate.is_some() && group.problem.is_some() {
        return Err(Error::Input("`problem` applies to files, not to `generate`".into()));
    }
    let label = |otherwise: &str| group.set.clone().unwrap_or_else(|| otherwise.into());
    let of_file = |set: Option<&String>, file: PathBuf| {
        let set = label(&set.cloned().or(file.parent().map(file_name)).unwrap_or_default());
        let name = stem(&file);
        if group.problem.is_none() && is_stp(&file) {
            return (set, name, Source::File(file));
        }
        let mut description = group.problem.clone().unwrap_or_default().below(data);
        description.file = file;
        (set, name, Source::Described(description.into()))
    };

    let mut sources = Vec::from_iter(own_file.map(|file| of_file(None, data.join(file))));
    for set in &group.sets {
        let mut files = matching(&data.join(set), "*").unwrap_or_default();
        files.retain(|file| is_stp(file));
        if files.is_empty() {
            let cause = "the set has no instance files; `data` or --data names the folder of sets";
            return Err(Error::input(&data.join(set), cause));
        }
        sources.extend(files.into_iter().map(|file| of_file(Some(set), file)));
    }
    for pattern in &group.files {
        sources.extend(matching(data, pattern)?.into_iter().map(|file| of_file(None, file)));
    }
    for (kind, &size) in
        group.generate.iter().flat_map(|kind| group.sizes.iter().map(move |s| (kind, s)))
    {
        for seed in 1..=group.count.unwrap_or(1) {
            let source = Source::Generated { kind: kind.clone(), size, seed };
            sources.push((label(kind), format!("{kind}-{size}-{seed}"), source));
        }
    }
    Ok(sources)
}

fn is_stp(path: &Path) -> bool {
    ENDINGS.iter().any(|ending| file_name(path).ends_with(ending))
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
    let mut endings = ENDINGS.iter().chain(&OTHER_ENDINGS);
    endings
        .find_map(|ending| name.trim_end_matches(".gz").strip_suffix(ending))
        .unwrap_or(&name)
        .into()
}
