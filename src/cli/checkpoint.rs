//! `prizecut checkpoint`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use prizecut_cluster::{Folder, search, slurm};
use serde_json::json;
use serde_json::value::RawValue;

use super::arguments::interrupt_on_signals;
use super::failure::Failure;
use super::output::{print, say, warn};
use crate::checkpoint::{Checkpoint, Summary};
use crate::component::Registry;
use crate::{Decimal, Interrupt};

pub(super) const MAX_PARTS: i64 = 100_000;
const OLD_FORMAT: &str = "this format does not say how costs relate to the objective: for a \
    maximised weight, or with an offset or negative prizes, resume it once to see the true values";

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Show how a saved search stands, and estimate the work left
    Info {
        /// The checkpoint
        file: PathBuf,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Deal its open nodes out to parts, each a checkpoint for `solve`, and list those
    Split {
        /// The checkpoint, which is left as it is
        file: PathBuf,
        /// The number of parts
        #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=MAX_PARTS))]
        parts: u32,
        /// The folder for them
        #[arg(long, value_name = "DIR")]
        out: PathBuf,
    },
    /// Join the parts of a split again, as far as each has got
    Merge {
        /// The folder of the split
        dir: PathBuf,
        /// The checkpoint to write
        #[arg(short, long, value_name = "FILE", visible_alias = "out")]
        output: PathBuf,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// One task of a Slurm job array of `solve --slurm`
    #[command(hide = true)]
    Task { dir: PathBuf, array: String, task: usize },
    /// The same as a local process, which ends when its standard input does
    #[command(hide = true)]
    Part { dir: PathBuf, key: String },
}

pub(super) fn run(command: &Command, registry: &Registry) -> Result<(), Failure> {
    match command {
        Command::Info { file, json } => show(&Checkpoint::read(file)?.summary(), &[], *json),
        Command::Split { file, parts, out } => split(file, *parts as usize, out),
        Command::Merge { dir, output, json } => {
            let merged = Checkpoint::merge(dir)?;
            let faults: Vec<String> = merged.faults.iter().map(ToString::to_string).collect();
            faults.iter().for_each(|fault| say(format!("warning: {fault}")));
            merged.checkpoint.write(output)?;
            show(&merged.checkpoint.summary(), &faults, *json)
        }
        Command::Task { dir, array, task } => {
            let (keys, interrupt) =
                (slurm::keys(&Folder::open(dir)?, array, *task)?, interrupt_on_signals());
            keys.iter().try_for_each(|key| work(dir, key, registry, &interrupt))
        }
        Command::Part { dir, key } => {
            let interrupt = interrupt_on_signals();
            let orphaned = interrupt.clone();
            std::thread::spawn(move || {
                let _ = io::copy(&mut io::stdin(), &mut io::sink());
                orphaned.raise();
            });
            work(dir, key, registry, &interrupt)
        }
    }
}

fn work(dir: &Path, key: &str, registry: &Registry, interrupt: &Interrupt) -> Result<(), Failure> {
    let mut options = crate::Options::default();
    options.interrupt = interrupt.clone();
    options.on_warning = Some(std::sync::Arc::new(|warning| warn(warning)));
    match search::run_part_with(dir, key, registry, options)? {
        Some(own) => say(format!("part {key}: {} after {} nodes", own.status, own.nodes)),
        None => say(format!("part {key}: nothing more to do in its round")),
    }
    Ok(())
}

fn split(file: &Path, parts: usize, folder: &Path) -> Result<(), Failure> {
    let checkpoint = Checkpoint::read(file)?;
    let open = checkpoint.summary().open_nodes;
    let paths = checkpoint.split(parts, folder)?;
    if open < parts {
        warn(format!(
            "only {open} nodes are open, so {} parts have nothing to do; see `solve --open-limit`",
            parts - open
        ));
    }
    print(|out| paths.iter().try_for_each(|path| writeln!(out, "{}", path.display())))
}

fn show(summary: &Summary, faults: &[String], as_json: bool) -> Result<(), Failure> {
    if summary.is_loss {
        warn(OLD_FORMAT);
    }
    print(|out| if as_json { write_json(out, summary, faults) } else { write_text(out, summary) })
}

fn write_text(out: &mut dyn Write, summary: &Summary) -> io::Result<()> {
    let state = if summary.is_finished { "finished" } else { "open" };
    let gap = summary.gap().map(|gap| format!(" (gap {:.3}%)", 100.0 * gap)).unwrap_or_default();
    let part = summary.part.as_ref();
    let effort = || format!("{:.1e} in {}", summary.work as f64, core_time(summary.seconds));
    let lines = [
        ("format", Some(summary.format.to_string())),
        ("instance", Some(summary.instance.clone())),
        ("part", part.map(|p| format!("{} of {} in the split {}", p.number, p.count, p.split))),
        ("search", Some(state.into())),
        ("objective", summary.objective.map(|objective| objective.to_string())),
        ("bound", summary.bound.map(|bound| format!("{bound}{gap}"))),
        ("nodes", Some(format!("{} processed, {} open", summary.nodes, summary.open_nodes))),
        ("work", (summary.work > 0).then(effort)),
        ("left", estimate(summary)),
        (
            "likely",
            interval(summary, summary.seconds_left)
                .filter(|_| !summary.is_finished)
                .map(|own| own.map(core_time).join(" to ")),
        ),
    ];
    let mut lines = lines.into_iter().filter_map(|(key, value)| Some((key, value?)));
    lines.try_for_each(|(key, value)| writeln!(out, "{key:10} {value}"))
}

fn write_json(out: &mut dyn Write, summary: &Summary, faults: &[String]) -> io::Result<()> {
    /// The two numbers keep all their digits, which a float would not.
    #[derive(serde::Serialize)]
    struct Report {
        format_version: u32,
        objective: Option<Box<RawValue>>,
        bound: Option<Box<RawValue>>,
        #[serde(flatten)]
        rest: serde_json::Value,
    }
    let exact =
        |value: Option<Decimal>| value.map(|v| RawValue::from_string(v.to_string())).transpose();
    let rest = json!({
        "gap": summary.gap(), "checkpoint_format": summary.format, "instance": summary.instance,
        "part": summary.part, "finished": summary.is_finished, "nodes": summary.nodes,
        "open_nodes": summary.open_nodes, "work": summary.work, "seconds": summary.seconds,
        "work_left": summary.work_left, "seconds_left": summary.seconds_left, "faults": faults,
        "work_left_interval": interval(summary, summary.work_left),
        "seconds_left_interval": interval(summary, summary.seconds_left),
    });
    let (objective, bound) = (exact(summary.objective)?, exact(summary.bound)?);
    serde_json::to_writer(&mut *out, &Report { format_version: 1, objective, bound, rest })?;
    writeln!(out)
}

/// The time that an open search is expected to need.
pub(super) fn estimate(summary: &Summary) -> Option<String> {
    let seconds = summary.seconds_left.filter(|_| !summary.is_finished)?;
    Some(format!("about {}", core_time(seconds)))
}

fn interval(summary: &Summary, estimate: Option<f64>) -> Option<[f64; 2]> {
    estimate.zip(summary.spread()).map(|(own, spread)| [own / spread, own * spread])
}

fn core_time(seconds: f64) -> String {
    let units = [("years", 31_557_600.0), ("days", 86_400.0), ("hours", 3600.0), ("minutes", 60.0)];
    let (unit, length) =
        units.into_iter().find(|unit| seconds >= 2.0 * unit.1).unwrap_or(("seconds", 1.0));
    match seconds / length {
        amount @ 1e4.. => format!("{amount:.0e} core-{unit}"),
        amount @ 10.0.. => format!("{amount:.0} core-{unit}"),
        amount => format!("{amount:.1} core-{unit}"),
    }
}
