//! A proof, shared among many jobs once the search has ended.
//!
//! Its rounds are like those of the search, but deal out the open branches of a draft. Each task adds a log
//! to the draft's folder, so there is nothing to merge, and no work to lose when a round is given up.

use std::path::PathBuf;
use std::time::Duration;

use prizecut_core::certificate::{Branch, CertificateError, Draft};
use prizecut_core::pipeline::Pipeline;
use prizecut_core::{Instance, Options, Solution};

use super::layout::{DRAFT, Round};
use super::{ALONE_SHARE, Driver, NODES_PER_JOB, Setup, drive};
use crate::{Error, Folder};

/// Each part's branches.
#[derive(serde::Serialize, serde::Deserialize)]
struct Shares {
    parts: Vec<Vec<Branch>>,
}

/// Works on the proof of a finished search, until it is complete or the options' limits stop it. The
/// flag says whether the proof is about a restated instance. Returns the folder of its [`Draft`].
pub fn prove(
    task: (&Instance, &Pipeline, &Options),
    (solution, is_restated): (&Solution, bool),
    setup: &Setup,
    remark: &dyn Fn(&str),
) -> Result<PathBuf, Error> {
    drive(task, setup, remark, &|_| {}, |mut driver| {
        let path = driver.folder.path(DRAFT);
        if let Some(draft) = Draft::of((task.0, solution), is_restated, &path).map_err(failure)? {
            driver.prove(&draft, setup.jobs)?;
        }
        Ok(path)
    })
}

fn failure(error: CertificateError) -> Error {
    Error::System(error.to_string())
}

impl Driver<'_> {
    fn prove(&mut self, draft: &Draft, jobs: usize) -> Result<(), Error> {
        // The tasks of a driver that has died may still be there.
        let last = self.orders.round;
        if last.is_proof && last.folder(self.folder).exists() {
            self.wind_down(last)?;
            last.close(self.folder)?;
        }
        let [enough, plenty] = NODES_PER_JOB.map(|nodes| nodes * jobs);
        let (mut pages, mut open) = draft.standing().map_err(failure)?;
        while !open.is_empty() && self.limit_reached(None).is_none() {
            if open.len() < enough {
                let (mut options, time) =
                    (self.options.clone(), ALONE_SHARE * self.orders.round_seconds);
                (options.threads, options.open_limit) =
                    (self.orders.threads.try_into().ok(), Some(plenty));
                options.time_limit = Some(
                    Duration::try_from_secs_f64(time)
                        .unwrap_or(Duration::MAX)
                        .min(self.time_left()),
                );
                draft.advance(&open, self.pipeline, &options).map_err(failure)?;
                open = draft.standing().map_err(failure)?.1;
            }
            if open.is_empty() || self.limit_reached(None).is_some() {
                break;
            }
            let round = self.announce(jobs.min(open.len()), true)?;
            (self.listener.remark)(&format!(
                "proof, round {}: {pages} pages, {} open branches",
                round.number,
                open.len()
            ));
            let share = |part| open.iter().copied().skip(part).step_by(round.parts).collect();
            let folder = round.folder(self.folder);
            std::fs::create_dir_all(&folder).map_err(|error| Error::system(&folder, error))?;
            self.folder.write_json(
                &round.branches(),
                &Shares { parts: (0..round.parts).map(share).collect() },
            )?;
            let causes = self.tend(round)?;
            self.wind_down(round)?;
            round.close(self.folder)?;

            let before = pages;
            (pages, open) = draft.standing().map_err(failure)?;
            if let Some(causes) = causes.filter(|_| pages == before) {
                let cause = causes.first().map_or("its tasks were lost", String::as_str);
                return Err(Error::System(format!(
                    "round {} has achieved nothing: {cause}",
                    round.number
                )));
            }
        }
        Ok(())
    }
}

/// One task's share of a round.
pub(super) fn run_share(
    (folder, round, part): (&Folder, Round, usize),
    pipeline: &Pipeline,
    options: &Options,
) -> Result<(), Error> {
    let shares: Option<Shares> = folder.read_json(round.branches())?;
    let own =
        shares.as_ref().and_then(|own| own.parts.get(part - 1)).map_or(&[][..], Vec::as_slice);
    Draft::open(&folder.path(DRAFT))
        .and_then(|draft| draft.advance(own, pipeline, options))
        .map_err(failure)
}
