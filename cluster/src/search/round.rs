//! Sees one round through: keeps its parts in the queue, and decides when it has gone on long enough.

use std::time::{Duration, Instant};

use prizecut_core::checkpoint::{Checkpoint, Summary};

use super::layout::{CHECKPOINT, Round};
use super::{Driver, Standing};
use crate::{Attempts, Error, Review};

/// The least time for which jobs are left idle, since each round has its costs.
const MIN_IDLE: Duration = Duration::from_secs(2);
/// The most time that running tasks get to save their parts.
const GRACE: Duration = Duration::from_secs(60);
/// The time between two reports is this share of the round's so far, within these limits.
const REPORT_SHARE: f64 = 0.1;
const REPORT_PAUSES: [Duration; 2] = [Duration::from_secs(1), Duration::from_secs(60)];
/// A report reads all parts, and may take this share of the driver's time.
const READING_SHARE: f64 = 0.05;

/// Says when to split anew: once half of the jobs that ran together have been idle for as long as
/// it took to get them all running, which is about what a new round would cost.
#[derive(Default)]
struct Pace {
    most_running: usize,
    /// When so many first ran.
    peak: Duration,
    idle_since: Option<Duration>,
}

impl Pace {
    fn is_slack(&mut self, now: Duration, running: usize, ended: usize) -> bool {
        if running > self.most_running {
            (self.most_running, self.peak) = (running, now);
        }
        let is_idle = ended > 0 && 2 * running <= self.most_running;
        self.idle_since = is_idle.then(|| self.idle_since.unwrap_or(now));
        let patience = self.peak.max(MIN_IDLE);
        self.idle_since.is_some_and(|since| now - since >= patience)
    }
}

impl Driver<'_> {
    /// Runs a round whose folder is there, and merges it into the checkpoint.
    pub(super) fn see_through(&mut self, round: Round) -> Result<Summary, Error> {
        let before = Checkpoint::read(&self.folder.path(CHECKPOINT))?.summary();
        let causes = self.tend(round)?;
        self.wind_down(round)?;
        let merged = round.merge(self.folder)?;
        merged.faults.iter().for_each(|fault| (self.listener.remark)(&fault.to_string()));
        merged.checkpoint.write(&self.folder.path(CHECKPOINT))?;
        round.close(self.folder)?;

        let after = merged.checkpoint.summary();
        self.report(&after, round, [0, 0, round.parts]);
        match causes {
            Some(causes) if after.nodes == before.nodes && !after.is_finished => {
                let too_short = "the round is too short to finish a node in; see --round-time";
                let cause = causes.first().map_or(too_short, String::as_str);
                Err(Error::System(format!("round {} has achieved nothing: {cause}", round.number)))
            }
            _ => Ok(after),
        }
    }

    /// Returns when the round should end. If that is because no task of its own is left, it gives
    /// the causes of the last losses.
    pub(super) fn tend(&mut self, round: Round) -> Result<Option<Vec<String>>, Error> {
        let (start, mut pace, mut causes) = (Instant::now(), Pace::default(), Vec::new());
        let (mut attempts, mut next_report) = (Attempts::default(), REPORT_PAUSES[0]);
        let mut open: Vec<usize> = (1..=round.parts).collect();
        while self.limit_reached(None).is_none() && !round.is_stopping(self.folder) {
            let queue = self.crew.survey()?;
            let ended = round.ended(self.folder);
            open.retain(|part| !ended.contains(part));
            let keys = || open.iter().map(|&part| round.key(part));
            let absent: Vec<String> = keys().filter(|key| !queue.contains_key(key)).collect();
            let running = keys().filter(|key| queue.get(key) == Some(&true)).count();

            let is_deserted = absent.len() == open.len();
            let Review { lost, due } = attempts.review(absent);
            let news = if lost.is_empty() { Vec::new() } else { self.crew.causes(&lost) };
            if let Some(cause) = news.first().filter(|_| news != causes) {
                (self.listener.remark)(&format!("lost {} of the parts: {cause}", lost.len()));
                causes = news;
            }
            // A part that has been given up waits for the next round.
            if is_deserted && due.is_empty() {
                return Ok((!attempts.is_empty()).then_some(causes));
            } else if pace.is_slack(start.elapsed(), running, round.parts - open.len()) {
                break;
            }
            attempts.note(&due[..self.crew.start(&due)?]);

            if let now = start.elapsed()
                && now >= next_report
                && !round.is_proof
            {
                let summary = round.merge(self.folder)?.checkpoint.summary();
                self.report(
                    &summary,
                    round,
                    [running, open.len() - running, round.parts - open.len()],
                );
                if summary.is_finished || self.limit_reached(Some(&summary)).is_some() {
                    break;
                }
                let pause = now.mul_f64(REPORT_SHARE).clamp(REPORT_PAUSES[0], REPORT_PAUSES[1]);
                next_report = now + pause.max((start.elapsed() - now).div_f64(READING_SHARE));
            }
            self.listener.sleep(self.crew.pause(start.elapsed()).min(self.time_left()));
        }
        Ok(None)
    }

    /// Has the running tasks save their parts. The others have nothing to save, and a task that
    /// goes on regardless only loses its own work.
    pub(super) fn wind_down(&mut self, round: Round) -> Result<(), Error> {
        let (start, stop) = (Instant::now(), round.stop_mark(self.folder));
        std::fs::write(&stop, "").map_err(|error| Error::system(&stop, error))?;
        while let Ok(queue) = self.crew.survey() {
            let ended = round.ended(self.folder);
            let is_busy = |(key, &is_running): (&String, &bool)| {
                let part = round.part_of(key).filter(|_| is_running);
                part.is_some_and(|part| !ended.contains(&part))
            };
            if !queue.iter().any(is_busy) || start.elapsed() > GRACE {
                break;
            }
            std::thread::sleep(self.crew.pause(start.elapsed()));
        }
        self.crew.dismiss();
        Ok(())
    }

    pub(super) fn report(
        &self,
        summary: &Summary,
        round: Round,
        [running, waiting, ended]: [usize; 3],
    ) {
        (self.observer)(&Standing { summary, round: round.number, running, waiting, ended });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_round_ends_once_half_the_jobs_have_idled_for_as_long_as_the_queue_took() {
        let mut pace = Pace::default();
        let mut at =
            |time, running, ended| pace.is_slack(Duration::from_secs(time), running, ended);
        assert!(
            !at(0, 0, 0) && !at(50, 0, 0) && !at(60, 10, 0) && !at(100, 6, 4) && !at(900, 6, 4)
        );
        assert!(!at(1000, 5, 5) && !at(1030, 6, 5) && !at(1040, 4, 7) && !at(1099, 4, 7));
        assert!(at(1100, 4, 7));
    }
}
