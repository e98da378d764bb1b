//! `prizecut solve --node-log` and `--report`.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use super::failure::Failure;
use super::output::OutputFile;
use super::progress::History;
use super::summary;
use super::trace::{Of, processor_time};
use crate::formats::{Network, NodeLog, SearchPage};
use crate::{Options, Solution};

/// The processor time is read this often at first, and half as often whenever there are so many readings.
const FIRST_INTERVAL: Duration = Duration::from_millis(20);
const MAX_READINGS: usize = 200;

#[derive(clap::Args)]
#[group(id = "views")]
pub(super) struct Arguments {
    /// Write a row for each node of the search, as CSV or TSV
    #[arg(long, value_name = "FILE", conflicts_with = "slurm", help_heading = "Running")]
    pub node_log: Option<PathBuf>,
    /// Write a page on the solve: its bounds over time, its effort and its search tree
    #[arg(long, value_name = "HTML", conflicts_with = "slurm", help_heading = "Running")]
    pub report: Option<PathBuf>,
}

/// The files that are asked for, and what is collected for them.
pub(super) struct Views {
    log: Option<(OutputFile, u8)>,
    page: Option<OutputFile>,
    collected: Arc<Mutex<(Option<NodeLog>, Option<SearchPage>)>>,
    watch: Option<(History, Meter)>,
}

impl Views {
    pub fn prepare(
        Arguments { node_log, report }: &Arguments,
        inputs: &[&Path],
    ) -> Result<Self, Failure> {
        let is_tsv =
            |path: &Path| path.extension().is_some_and(|own| own.eq_ignore_ascii_case("tsv"));
        let with_delimiter = |path: &PathBuf| {
            OutputFile::prepare(path, inputs)
                .map(|file| (file, if is_tsv(path) { b'\t' } else { b',' }))
        };
        let log = node_log.as_ref().map(with_delimiter).transpose()?;
        let page = report.as_ref().map(|path| OutputFile::prepare(path, inputs)).transpose()?;
        let rows = log.as_ref().map(|_| NodeLog::new()).transpose();
        let rows = rows
            .map_err(|error| Failure::Output(format!("cannot make a temporary file: {error}")))?;
        let collected = Arc::new(Mutex::new((rows, page.as_ref().map(|_| SearchPage::default()))));
        Ok(Self { log, page, collected, watch: None })
    }

    /// Watches the solve with these options, which begins now.
    pub fn attach(&mut self, options: &mut Options) {
        self.watch = self.page.as_ref().map(|_| (History::attach(options), Meter::start()));
        if self.log.is_some() || self.page.is_some() {
            let collected = Arc::clone(&self.collected);
            options.on_node = Some(Arc::new(move |node| {
                let (log, page) = &mut *collected.lock().unwrap_or_else(PoisonError::into_inner);
                log.iter_mut().for_each(|own| own.add(node));
                page.iter_mut().for_each(|own| own.add(node));
            }));
        }
    }

    /// Writes the files, once the solve has ended.
    pub fn write(
        self,
        title: &str,
        network: &Network,
        solution: &Solution,
        threads: usize,
    ) -> Result<(), Failure> {
        let (log, page) =
            std::mem::take(&mut *self.collected.lock().unwrap_or_else(PoisonError::into_inner));
        let page = page.zip(self.watch).map(|(mut page, (history, meter))| {
            (page.history, page.usage) = (history.finish(), meter.finish());
            page
        });
        let logged = self.log.zip(log).map_or(Ok(()), |((file, delimiter), mut log)| {
            file.write(|out| log.write(out, &network.input, delimiter))
        });
        let paged = self.page.zip(page).map_or(Ok(()), |(file, page)| {
            file.write(|out| {
                let mut text = Vec::new();
                summary::write(&mut text, network, solution, solution.elapsed)?;
                page.write(
                    out,
                    [title, &String::from_utf8_lossy(&text)],
                    (&network.input, solution),
                    threads,
                )
            })
        });
        logged.and(paged)
    }
}

/// Reads the process's processor time on a thread of its own.
struct Meter(Sender<()>, Option<JoinHandle<Vec<[f64; 2]>>>);

impl Meter {
    fn start() -> Self {
        let ((running, ended), start) = (channel(), Instant::now());
        let read =
            move || [start.elapsed(), processor_time(Of::Process)].map(|own| own.as_secs_f64());
        let watch = move || {
            let (mut readings, mut interval) = (vec![read()], FIRST_INTERVAL);
            while ended.recv_timeout(interval) == Err(RecvTimeoutError::Timeout) {
                readings.push(read());
                if readings.len() > MAX_READINGS {
                    (readings, interval) =
                        (readings.into_iter().step_by(2).collect(), 2 * interval);
                }
            }
            readings.push(read());
            readings
        };
        Self(running, cfg!(unix).then(|| std::thread::Builder::new().spawn(watch).ok()).flatten())
    }

    fn finish(self) -> Vec<[f64; 2]> {
        drop(self.0);
        self.1.and_then(|thread| thread.join().ok()).unwrap_or_default()
    }
}
