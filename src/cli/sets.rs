//! `prizecut sets`.

use std::path::PathBuf;

use prizecut_experiments::sets::{Catalogue, Derivation, key};
use serde_json::json;

use super::experiment::progress_bar;
use super::failure::Failure;
use super::output::{OutputFile, print};
use crate::stp;

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Show the public benchmark sets
    List {
        /// Print them as JSON, with their authors, terms and repositories
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        list: Source,
    },
    /// Fetch sets with git and verify them; a second run takes up what is missing
    Get {
        /// The sets
        #[arg(value_name = "NAME", required = true)]
        names: Vec<String>,
        /// Each set gets a folder of its name in this one
        #[arg(long, value_name = "DIR")]
        out: PathBuf,
        #[command(flatten)]
        list: Source,
    },
    /// Make an instance from another, as the derived sets are made
    #[command(group = clap::ArgGroup::new("change").required(true).multiple(true))]
    Derive {
        /// An STP file. Its name is the seed of the prizes
        file: PathBuf,
        /// Give the required vertices random prizes instead, which go by the file's optimum
        #[arg(long, value_name = "OPTIMUM", group = "change")]
        prizes: Option<u64>,
        /// Keep the first of them as the root
        #[arg(long, requires = "prizes")]
        rooted: bool,
        /// Make a quarter of the edges one-way, and change each arc's cost by up to a fifth
        #[arg(long, value_name = "SEED", group = "change")]
        one_way: Option<u32>,
        /// Write to this STP file
        #[arg(short, long, value_name = "FILE")]
        output: PathBuf,
    },
    /// Print what each file is known by among the published values
    #[command(hide = true)]
    Key { files: Vec<PathBuf> },
}

#[derive(clap::Args)]
pub(super) struct Source {
    /// A list of sets of your own, in place of ours
    #[arg(long, value_name = "FILE")]
    list: Option<PathBuf>,
}

pub(super) fn run(command: &Command) -> Result<(), Failure> {
    match command {
        Command::List { json, list } => show(&Catalogue::load(list.list.as_deref())?, *json),
        Command::Get { names, out, list } => {
            let catalogue = Catalogue::load(list.list.as_deref())?;
            let sets = names.iter().map(|name| catalogue.set(name));
            for set in sets.collect::<Result<Vec<_>, _>>()? {
                let bar =
                    progress_bar(0, "{prefix}: {pos} of {len} files").with_prefix(set.name.clone());
                let fetched = catalogue.get(set, out, &|done, all| {
                    bar.set_length(all as u64);
                    bar.set_position(done as u64);
                });
                bar.finish_and_clear();
                let (fetched, folder) = (fetched?, out.join(&set.name));
                let state = format!("{} instances in {}, verified", set.count, folder.display());
                print(|out| {
                    writeln!(out, "{}{state}; {fetched} files fetched.\n", catalogue.credits(set))
                })?;
            }
            Ok(())
        }
        Command::Derive { file, prizes, rooted, one_way, output } => {
            let (output, mut own) =
                (OutputFile::prepare_stp(output, &[file])?, Derivation::default());
            (own.prizes, own.rooted, own.one_way) = (*prizes, *rooted, *one_way);
            let name = file.file_name().unwrap_or_default().to_string_lossy();
            let name =
                name.trim_end_matches(".gz").trim_end_matches(".stp").trim_end_matches(".gr");
            output.write_stp(&own.apply(&stp::read(file)?, name)?, &format!("Derived from {name}"))
        }
        Command::Key { files } => files.iter().try_for_each(|file| {
            let own = key(&stp::read(file)?);
            print(|out| writeln!(out, "{own} {}", file.display()))
        }),
    }
}

fn show(catalogue: &Catalogue, is_json: bool) -> Result<(), Failure> {
    let sets = catalogue.sets();
    if is_json {
        let sets = sets.iter().map(|set| {
            let origins = catalogue
                .origins(set)
                .into_iter()
                .map(|[url, commit]| json!({"url": url, "commit": commit}));
            json!({
                "name": set.name, "count": set.count, "description": set.description,
                "authors": set.authors, "terms": set.terms, "repositories": Vec::from_iter(origins),
            })
        });
        return print(|out| {
            writeln!(out, "{}", json!({"format_version": 1, "sets": Vec::from_iter(sets)}))
        });
    }
    let width = sets.iter().map(|set| set.name.len()).max().unwrap_or(0);
    print(|out| {
        sets.iter().try_for_each(|set| {
            writeln!(out, "{:width$} {:4}  {}", set.name, set.count, set.description)
        })
    })
}
