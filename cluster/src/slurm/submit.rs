//! Submits tasks, in portions that the site accepts.

use std::path::{Path, PathBuf};
use std::process::Command;

use super::tool::Refusal;
use super::{Array, CLUSTERS, JOB_PREFIX, Slurm};
use crate::{Error, digest};

/// What a process may need beyond the memory that it is told to keep to.
const MARGIN_MEGABYTES: u64 = 256;

/// What each task runs, and what it needs.
#[derive(Clone, Debug)]
pub struct Job {
    /// The program.
    pub executable: PathBuf,
    /// Its first arguments. The folder, the array's name and the task's place follow.
    pub subcommand: &'static str,
    /// Its cores.
    pub threads: usize,
    /// Its time, unless the user's options give one.
    pub minutes: u64,
    /// The memory that it keeps to, unless the user's options ask for some.
    pub megabytes: Option<u64>,
}

/// What came of [`Slurm::submit`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Submission {
    /// So many of the tasks were accepted, from the first.
    pub tasks: usize,
    /// The ids of their arrays.
    pub ids: Vec<String>,
    /// Why the others have to wait for a later call.
    pub obstacle: Option<String>,
}

impl Slurm<'_> {
    /// Submits as many of the tasks as the queue has room for.
    pub fn submit(&self, job: &Job, tasks: &[Vec<String>]) -> Result<Submission, Error> {
        let mut done = Submission::default();
        if tasks.is_empty() {
            return Ok(done);
        }
        let (mut portion, mut clusters) = (self.max_array_size()?, self.clusters_used());
        clusters.insert(self.options.clusters().unwrap_or_default());
        let list: String = clusters.into_iter().map(|names| names + "\n").collect();
        self.folder.write(CLUSTERS, list.as_bytes())?;
        while done.tasks < tasks.len() && !self.listener.interrupt.is_raised() {
            portion = portion.min(tasks.len() - done.tasks);
            match self.submit_array(job, &tasks[done.tasks..][..portion])? {
                Ok(id) => {
                    done.tasks += portion;
                    done.ids.push(id.trim().into());
                }
                Err((Refusal::Full, _)) if portion > 1 => portion /= 2,
                // After a time-out, only the queue can say whether the array arrived.
                Err((Refusal::Full | Refusal::PutOff | Refusal::Silent, words)) => {
                    return Ok(Submission { obstacle: Some(words), ..done });
                }
                Err((_, words)) => return Err(Error::System(words)),
            }
        }
        Ok(done)
    }

    fn submit_array(
        &self,
        job: &Job,
        tasks: &[Vec<String>],
    ) -> Result<Result<String, (Refusal, String)>, Error> {
        let folder = self.folder.path("");
        let name = digest(
            [folder.as_os_str().as_encoded_bytes(), format!("{tasks:?}").as_bytes()].concat(),
        );
        let is_new = !self.folder.path(Array::file(&name)).exists();
        self.folder.write_json(&Array::file(&name), &Array { tasks: tasks.to_vec() })?;
        let script =
            self.folder.write(&format!("slurm/{name}.sh"), &script(job, &folder, &name)?)?;

        let mut sbatch = Command::new("sbatch");
        sbatch.args(["--parsable", "--requeue", "--ntasks=1", "--open-mode=append"]);
        // Slurm's own messages, as on a time limit, belong in the log. A backslash would switch off `%a`.
        sbatch.arg(match folder.to_str().filter(|path| !path.contains('\\')) {
            Some(path) => format!("--output={}slurm/{name}-%a.log", path.replace('%', "%%")),
            None => "--output=/dev/null".into(),
        });
        sbatch
            .args([format!("--cpus-per-task={}", job.threads), format!("--time={}", job.minutes)]);
        let megabytes = job.megabytes.filter(|_| !self.options.has_memory());
        sbatch.args(megabytes.map(|own| format!("--mem={}M", own + MARGIN_MEGABYTES)));
        sbatch.args(self.options.0);
        sbatch.args([
            format!("--job-name={JOB_PREFIX}{name}"),
            format!("--array=0-{}", tasks.len() - 1),
        ]);
        let answer = self.insist(sbatch.arg(&script), |refusal| refusal == Refusal::PutOff);
        self.submitted.borrow_mut().entry(name.clone()).or_default();
        if is_new && answer.as_ref().is_err_and(|failure| failure.0 != Refusal::Silent) {
            let _ = [script, self.folder.path(Array::file(&name))].map(std::fs::remove_file);
        }
        Ok(answer)
    }
}

fn script(job: &Job, folder: &Path, name: &str) -> Result<Vec<u8>, Error> {
    let quoted = |path: &Path| {
        let quoted = shlex::bytes::try_quote(path.as_os_str().as_encoded_bytes());
        quoted.map(Vec::from).map_err(|error| Error::input(path, error))
    };
    let (program, folder) = (quoted(&job.executable)?, quoted(folder)?);
    let subcommand = format!(" {} ", job.subcommand);
    let task = format!(" {name} \"$SLURM_ARRAY_TASK_ID\" >>");
    let log = format!("slurm/{name}-\"$SLURM_ARRAY_TASK_ID\".log 2>&1\n");
    let (subcommand, task, log) = (subcommand.as_bytes(), task.as_bytes(), log.as_bytes());
    Ok([b"#!/bin/sh\nexec ", &program[..], subcommand, &folder, task, &folder, log].concat())
}
