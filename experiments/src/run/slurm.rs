//! Runs a study as Slurm job arrays.
//!
//! Each array task carries out a *pack* of runs in turn, and skips those that have a result. So a
//! task that Slurm requeues goes on where it was; and whatever has neither a result nor a place in
//! the queue, because it was pre-empted or cancelled, is simply submitted again.

use std::collections::{BTreeMap, BTreeSet};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::process::Command;

use prizecut_core::Interrupt;
use serde::{Deserialize, Serialize};

use super::single::execute;
use crate::plan::Run;
use crate::store::read_json;
use crate::{Error, Store, digest};

/// Unless the study says otherwise, a pack takes at most about this long.
const PACK_SECONDS: f64 = 1800.0;
/// What a run may need beyond its own limit, to prepare its instance and check its tree.
const MARGIN_SECONDS: f64 = 10.0;
const MARGIN_MEGABYTES: u64 = 256;

/// One job array: the keys of each task's runs.
#[derive(Serialize, Deserialize)]
struct Array {
    tasks: Vec<Vec<String>>,
}

/// The runs without a result that are in Slurm's queue.
#[derive(Clone, Debug, Default)]
pub struct Queue {
    /// By key: whether its task is running.
    runs: BTreeMap<String, bool>,
}

impl Queue {
    /// The number of runs whose task is running.
    pub fn running(&self) -> usize {
        self.runs.values().filter(|&&running| running).count()
    }

    /// The number of runs whose task is waiting.
    pub fn waiting(&self) -> usize {
        self.runs.len() - self.running()
    }
}

/// A study's dealings with Slurm.
#[derive(Clone, Copy, Debug)]
pub struct Slurm<'a>(&'a Store);

impl<'a> Slurm<'a> {
    /// For a folder that the compute nodes see under the same path.
    pub fn new(store: &'a Store) -> Self {
        Self(store)
    }

    /// Asks the queue, if anything was ever submitted from this folder.
    pub fn queue(self) -> Result<Queue, Error> {
        let mut queue = Queue::default();
        if !self.0.path("slurm").exists() {
            return Ok(queue);
        }
        // A job's name is that of its array's file, so no job is lost if we die after `sbatch`.
        let listing = tool(Command::new("squeue").args([
            "--me",
            "--noheader",
            "--array",
            "--format=%j %K %T",
        ]))?;
        let planned: BTreeSet<&str> = self.0.plan.runs().map(|run| run.key).collect();
        let mut arrays = BTreeMap::new();
        for line in listing.lines() {
            let [name, task, state] = line.split_whitespace().collect::<Vec<_>>()[..] else {
                continue;
            };
            let Some(name) = name.strip_prefix("prizecut-").filter(|name| !name.contains('/'))
            else {
                continue;
            };
            if !arrays.contains_key(name) {
                arrays.insert(name, self.array(name)?);
            }
            let keys = arrays[name]
                .as_ref()
                .zip(task.parse::<usize>().ok())
                .and_then(|(a, task)| a.tasks.get(task));
            let open = keys
                .into_iter()
                .flatten()
                .filter(|key| planned.contains(key.as_str()) && !self.0.has_result(key));
            queue.runs.extend(open.map(|key| (key.clone(), state == "RUNNING")));
        }
        Ok(queue)
    }

    /// Submits the runs that have neither a result nor a place in the queue. Returns their number
    /// and the ids of the new job arrays.
    pub fn submit(self) -> Result<(usize, Vec<String>), Error> {
        // The queue first: a run that ends in between then has its result.
        let queue = self.queue()?;
        let mut by_threads: BTreeMap<usize, Vec<Run<'_>>> = BTreeMap::new();
        for run in self.0.missing().into_iter().filter(|run| !queue.runs.contains_key(run.key)) {
            by_threads.entry(run.variant.threads).or_default().push(run);
        }
        let plan = &self.0.plan;
        let pack = plan
            .slurm
            .pack
            .unwrap_or((PACK_SECONDS / plan.limits.hard_seconds()).clamp(1.0, 100.0) as usize);
        let mut jobs = Vec::new();
        for (&threads, runs) in &by_threads {
            let packs: Vec<Vec<String>> = runs
                .chunks(pack)
                .map(|pack| pack.iter().map(|run| run.key.into()).collect())
                .collect();
            for tasks in packs.chunks(max_array_size()?) {
                jobs.push(self.submit_array(Array { tasks: tasks.to_vec() }, threads)?);
            }
        }
        Ok((by_threads.values().map(Vec::len).sum(), jobs))
    }

    fn submit_array(self, array: Array, threads: usize) -> Result<String, Error> {
        let (store, limits) = (self.0, &self.0.plan.limits);
        let name = digest(
            [store.path("").as_os_str().as_bytes(), format!("{:?}", array.tasks).as_bytes()]
                .concat(),
        );
        store.write_json(&format!("slurm/{name}.json"), &array)?;
        let quoted = |path: &Path| {
            shlex::bytes::try_quote(path.as_os_str().as_bytes())
                .map(Vec::from)
                .map_err(|e| Error::input(path, e))
        };
        let (program, folder) = (quoted(&store.executable())?, quoted(&store.path(""))?);
        let task = format!(" {name} \"$SLURM_ARRAY_TASK_ID\" >>");
        let log = format!("slurm/{name}-\"$SLURM_ARRAY_TASK_ID\".log 2>&1\n");
        let script = [
            b"#!/bin/sh\nexec ",
            &program[..],
            b" experiment task ",
            &folder,
            task.as_bytes(),
            &folder,
            log.as_bytes(),
        ];
        let script = store.write(&format!("slurm/{name}.sh"), &script.concat())?;

        let minutes =
            (array.tasks[0].len() as f64 * (limits.hard_seconds() + MARGIN_SECONDS) / 60.0).ceil();
        let mut sbatch = Command::new("sbatch");
        sbatch.args(["--parsable", "--requeue", "--output=/dev/null", "--ntasks=1"]);
        sbatch.args([format!("--cpus-per-task={threads}"), format!("--time={minutes}")]);
        sbatch.args(
            limits.megabytes.map(|megabytes| format!("--mem={}M", megabytes + MARGIN_MEGABYTES)),
        );
        sbatch.args(&store.plan.slurm.options);
        sbatch.args([
            format!("--job-name=prizecut-{name}"),
            format!("--array=0-{}", array.tasks.len() - 1),
        ]);
        Ok(tool(sbatch.arg(script))?.trim().into())
    }

    /// Carries out one task of an array, as its batch script asks.
    pub fn run_task(self, array: &str, task: usize, interrupt: &Interrupt) -> Result<(), Error> {
        let keys = self.array(array)?.and_then(|array| array.tasks.into_iter().nth(task));
        let keys =
            keys.ok_or_else(|| Error::Input(format!("the array {array} has no task {task}")))?;
        // A key that the plan has since dropped is no longer wanted.
        for run in self.0.missing().into_iter().filter(|run| keys.iter().any(|key| key == run.key))
        {
            if !interrupt.is_raised() {
                execute(self.0, run, interrupt)?;
            }
        }
        Ok(())
    }

    fn array(self, name: &str) -> Result<Option<Array>, Error> {
        read_json(&self.0.path(format!("slurm/{name}.json")))
    }
}

/// The most tasks that the site allows in one array.
fn max_array_size() -> Result<usize, Error> {
    let config = tool(Command::new("scontrol").args(["show", "config"]))?;
    let setting = |name: &str| {
        let value = config.split_once(name)?.1.trim_start_matches([' ', '=']);
        value.split(|c: char| !c.is_ascii_digit()).next()?.parse::<usize>().ok()
    };
    let limit = ["MaxArraySize", "max_array_tasks"].into_iter().filter_map(setting).min();
    limit
        .filter(|&limit| limit > 0)
        .ok_or_else(|| Error::System("this Slurm allows no job arrays".into()))
}

fn tool(command: &mut Command) -> Result<String, Error> {
    let output = command.output();
    let failed = |cause: String| Error::system(Path::new(command.get_program()), cause);
    match output.map_err(|error| failed(format!("cannot run it: {error}")))? {
        output if output.status.success() => Ok(String::from_utf8_lossy(&output.stdout).into()),
        output => Err(failed(String::from_utf8_lossy(&output.stderr).trim().into())),
    }
}
