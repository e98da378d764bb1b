//! Whoever carries out the tasks: Slurm, or processes on this machine.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::fs::File;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::slurm::{Job, Slurm, State, Task};
use crate::{Error, Folder};

pub(super) trait Crew {
    /// The keys of the tasks that have not ended, and whether each is running.
    fn survey(&mut self) -> Result<BTreeMap<String, bool>, Error>;

    /// Takes on as many of the tasks as it can, from the first, and returns their number.
    fn start(&mut self, keys: &[String]) -> Result<usize, Error>;

    /// Ends the tasks of the last survey that are left.
    fn dismiss(&mut self);

    /// Why some of these tasks have ended before their time.
    fn causes(&self, keys: &[String]) -> Vec<String>;

    /// The time to the next survey, in a wait that has lasted so long.
    fn pause(&self, waited: Duration) -> Duration;
}

pub(super) struct Cluster<'a> {
    pub slurm: Slurm<'a>,
    pub job: Job,
    /// As of the last survey.
    pub queue: Vec<Task>,
}

impl Crew for Cluster<'_> {
    fn survey(&mut self) -> Result<BTreeMap<String, bool>, Error> {
        self.queue = self.slurm.queue()?;
        self.slurm.explain_waiting(&self.queue);
        let live = self.queue.iter().filter(|task| task.state != State::Ended);
        let keys = |task: &Task| {
            let is_running = task.state == State::Running;
            task.keys.clone().into_iter().map(move |key| (key, is_running))
        };
        Ok(live.flat_map(keys).collect())
    }

    fn start(&mut self, keys: &[String]) -> Result<usize, Error> {
        let tasks: Vec<_> = keys.iter().map(|key| vec![key.clone()]).collect();
        let submission = self.slurm.submit(&self.job, &tasks)?;
        if let Some(obstacle) = submission.obstacle {
            self.slurm.say_once(&format!("some parts will be submitted later: {obstacle}"));
        }
        Ok(submission.tasks)
    }

    fn dismiss(&mut self) {
        self.slurm.cancel(self.queue.iter());
    }

    fn causes(&self, keys: &[String]) -> Vec<String> {
        self.slurm.causes(&self.queue, keys.iter().map(String::as_str).collect::<BTreeSet<_>>())
    }

    fn pause(&self, waited: Duration) -> Duration {
        Slurm::pause(waited)
    }
}

/// Each process saves its part and ends once its standard input closes, so none outlives the driver.
pub(super) struct Processes<'a> {
    folder: &'a Folder,
    executable: PathBuf,
    slots: usize,
    waiting: VecDeque<String>,
    running: Vec<(String, Child)>,
    ends: BTreeMap<String, String>,
}

impl<'a> Processes<'a> {
    /// At most `slots` run at once.
    pub fn new(folder: &'a Folder, executable: PathBuf, slots: usize) -> Self {
        let (waiting, running, ends) = Default::default();
        Self { folder, executable, slots, waiting, running, ends }
    }

    fn log(&self, key: &str) -> PathBuf {
        self.folder.path(format!("logs/{key}.log"))
    }

    fn fill_slots(&mut self) -> Result<(), Error> {
        while self.running.len() < self.slots
            && let Some(key) = self.waiting.pop_front()
        {
            let path = self.log(&key);
            let log = std::fs::create_dir_all(self.folder.path("logs"))
                .and_then(|()| File::options().append(true).create(true).open(&path))
                .map_err(|error| Error::system(&path, error))?;
            let mut command = Command::new(&self.executable);
            command.args(["checkpoint", "part"]).arg(self.folder.path("")).arg(&key);
            let child = command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(log).spawn();
            self.running
                .push((key, child.map_err(|error| Error::system(&self.executable, error))?));
        }
        Ok(())
    }
}

impl Crew for Processes<'_> {
    fn survey(&mut self) -> Result<BTreeMap<String, bool>, Error> {
        self.running.retain_mut(|(key, child)| {
            let end = child.try_wait().ok().flatten();
            self.ends.extend(end.map(|status| (key.clone(), status.to_string())));
            end.is_none()
        });
        self.fill_slots()?;
        let waiting = self.waiting.iter().map(|key| (key.clone(), false));
        Ok(waiting.chain(self.running.iter().map(|own| (own.0.clone(), true))).collect())
    }

    fn start(&mut self, keys: &[String]) -> Result<usize, Error> {
        self.waiting.extend(keys.iter().cloned());
        self.fill_slots().map(|()| keys.len())
    }

    fn dismiss(&mut self) {
        self.waiting.clear();
        for (_, mut child) in self.running.drain(..) {
            let _ = child.kill().and_then(|()| child.wait());
        }
    }

    fn causes(&self, keys: &[String]) -> Vec<String> {
        let describe = |key: &String| {
            let (end, log) = (self.ends.get(key)?, self.log(key));
            let text = std::fs::read_to_string(&log).unwrap_or_default();
            let last = text.lines().last().unwrap_or("nothing");
            Some(format!("a process ended with {end}; its log {} says: {last}", log.display()))
        };
        keys.iter().filter_map(describe).take(1).collect()
    }

    fn pause(&self, _: Duration) -> Duration {
        Duration::from_millis(20)
    }
}
