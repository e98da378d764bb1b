//! What has become of the tasks that were submitted.

use std::collections::{BTreeMap, BTreeSet};
use std::process::Command;
use std::time::{Duration, Instant};

use super::{Array, CLUSTERS, JOB_PREFIX, Slurm, on, tool};
use crate::Error;

/// The states from which a job never runs again.
const ENDED: [&str; 9] = [
    "BOOT_FAIL",
    "CANCELLED",
    "COMPLETED",
    "DEADLINE",
    "FAILED",
    "NODE_FAIL",
    "OUT_OF_MEMORY",
    "PREEMPTED",
    "TIMEOUT",
];
/// The reasons to wait that pass by themselves, and need no remark.
const ORDINARY: [&str; 7] =
    ["None", "Priority", "Resources", "BeginTime", "COMPLETING", "COMPLETED", "CONFIGURING"];
/// A little more than the minute for which NFS may keep what it knows of a folder.
const SETTLING: Duration = Duration::from_secs(70);
/// The most lost tasks that are described, and the most of a log's end that is quoted.
const MAX_CAUSES: usize = 3;
const QUOTED_LINES: usize = 2;

/// How a task stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum State {
    /// Pending, suspended, or on its way in or out.
    Waiting,
    /// At work.
    Running,
    /// Gone for good, and soon forgotten by Slurm.
    Ended,
}

/// A task that Slurm knows of.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Task {
    /// What it is to do.
    pub keys: Vec<String>,
    /// How it stands.
    pub state: State,
    /// In Slurm's words: why it is pending, or else its state.
    pub reason: String,
    /// Its array's name and its place there.
    place: (String, usize),
    id: String,
    cluster: String,
}

impl Slurm<'_> {
    /// The folder's tasks, in any partition. Slurm is not asked if none was ever submitted.
    pub fn queue(&self) -> Result<Vec<Task>, Error> {
        let (mut tasks, mut arrays) = (Vec::new(), BTreeMap::new());
        let lists = self.clusters_used();
        for mut cluster in BTreeSet::from_iter(lists.iter().flat_map(|list| list.split(','))) {
            let mut squeue = Command::new("squeue");
            on(&mut squeue, cluster).args(["--me", "--all", "--states=all", "--array"]);
            // Of `all` clusters, only the header says which has a job.
            let listing = self.ask(squeue.arg("--format=%j %K %T %i %r"))?;
            for line in listing.lines() {
                cluster = line.strip_prefix("CLUSTER: ").unwrap_or(cluster);
                let mut words = line.trim().splitn(5, ' ');
                let [name, task, state, id, reason] = [(); 5].map(|()| words.next().unwrap_or(""));
                let is_digest = |name: &&str| name.bytes().all(|byte| byte.is_ascii_hexdigit());
                let name = name.strip_prefix(JOB_PREFIX).filter(is_digest);
                let Some((name, task)) = name.zip(task.parse::<usize>().ok()) else { continue };
                if !arrays.contains_key(name) {
                    arrays.insert(
                        name.to_owned(),
                        self.folder.read_json::<Array>(Array::file(name))?,
                    );
                }
                let keys = arrays[name].as_ref().and_then(|array| array.tasks.get(task));
                tasks.extend(keys.map(|keys| Task {
                    keys: keys.clone(),
                    state: match state {
                        "RUNNING" => State::Running,
                        "COMPLETED" if self.is_settling(name, id) => State::Waiting,
                        _ if ENDED.contains(&state) => State::Ended,
                        _ => State::Waiting,
                    },
                    reason: if state == "PENDING" { reason } else { state }.into(),
                    place: (name.into(), task),
                    id: id.into(),
                    cluster: cluster.into(),
                }));
            }
        }
        Ok(tasks)
    }

    /// Whether the files of a task that has completed may not be visible here yet.
    fn is_settling(&self, array: &str, id: &str) -> bool {
        let mut submitted = self.submitted.borrow_mut();
        let seen =
            submitted.get_mut(array).map(|own| own.entry(id.into()).or_insert_with(Instant::now));
        seen.is_some_and(|since| since.elapsed() < SETTLING)
    }

    /// Each is a list with commas, or empty for this cluster.
    pub(super) fn clusters_used(&self) -> BTreeSet<String> {
        match std::fs::read_to_string(self.folder.path(CLUSTERS)) {
            Ok(text) => text.lines().map(String::from).collect(),
            // A folder of an earlier release has no such list.
            Err(_) if self.folder.path("slurm").exists() => {
                [self.options.clusters().unwrap_or_default()].into()
            }
            Err(_) => BTreeSet::new(),
        }
    }

    /// Remarks on each reason to wait that may not pass by itself, once.
    pub fn explain_waiting(&self, queue: &[Task]) {
        let is_held =
            |task: &&Task| task.state == State::Waiting && !ORDINARY.contains(&&*task.reason);
        for task in queue.iter().filter(is_held) {
            self.say_once(&format!("some tasks are waiting, and Slurm says: {}", task.reason));
        }
    }

    /// For a few of the last tasks that had these keys: how they ended, and what their logs say.
    pub fn causes(&self, queue: &[Task], mut keys: BTreeSet<&str>) -> Vec<String> {
        let files = std::fs::read_dir(self.folder.path("slurm")).into_iter().flatten().flatten();
        let dated = |file: std::fs::DirEntry| {
            let name = file.file_name().to_str()?.strip_suffix(".json")?.to_owned();
            Some((file.metadata().ok()?.modified().ok()?, name))
        };
        let mut causes = Vec::new();
        for (_, name) in files.filter_map(dated).collect::<BTreeSet<_>>().into_iter().rev() {
            let Ok(Some(array)) = self.folder.read_json::<Array>(Array::file(&name)) else {
                continue;
            };
            for (task, own) in array.tasks.iter().enumerate() {
                if keys.is_empty() || causes.len() == MAX_CAUSES {
                    return causes;
                } else if own.iter().filter(|key| keys.remove(key.as_str())).count() > 0 {
                    causes.push(self.cause(queue, (name.clone(), task)));
                }
            }
        }
        causes
    }

    fn cause(&self, queue: &[Task], place: (String, usize)) -> String {
        let log = self.folder.path(format!("slurm/{}-{}.log", place.0, place.1));
        let known = queue.iter().filter(|task| task.place == place && task.state == State::Ended);
        let end = match known.max_by_key(|task| (task.id.len(), &task.id)) {
            Some(task) => format!("the task {} ended as {}", task.id, task.reason),
            None => "a task has left the queue".into(),
        };
        let Ok(text) = std::fs::read(&log) else {
            return format!(
                "{end} without writing {}: it never began, or its node does not see that folder",
                log.display()
            );
        };
        let text = String::from_utf8_lossy(&text);
        let lines: Vec<&str> = text.lines().filter(|line| !line.trim().is_empty()).collect();
        match &lines[lines.len().saturating_sub(QUOTED_LINES)..] {
            [] => format!("{end}; its log {} is empty", log.display()),
            last => format!("{end}; its log {} ends: {}", log.display(), last.join(" ")),
        }
    }

    /// Cancels tasks that are of no more use. One that escapes does no harm.
    pub fn cancel<'t>(&self, tasks: impl Iterator<Item = &'t Task>) {
        let mut arrays: BTreeMap<(&str, &str), Vec<&str>> = BTreeMap::new();
        let is_live = |task: &&Task| task.state != State::Ended && task.reason != "COMPLETED";
        for task in tasks.filter(is_live).filter(|task| task.cluster != "all") {
            arrays.entry((&task.cluster, &task.place.0)).or_default().push(&task.id);
        }
        // An id means another job on another cluster. With the name too, only ours can be hit.
        for ((cluster, name), ids) in arrays {
            let mut scancel = Command::new("scancel");
            on(&mut scancel, cluster).arg(format!("--name={JOB_PREFIX}{name}")).args(ids);
            let _ = tool::run(&mut scancel, self.listener.interrupt);
        }
    }
}
