//! What is kept of a tuning: `tuning.json` for the report, and `tuned.toml`.

use std::fmt::Write;

use prizecut_core::component::Value;
use prizecut_core::pipeline::{FORMAT_VERSION, Pipeline};
use serde::{Deserialize, Serialize};

use super::space::{Changes, Space};
use crate::analysis::Results;
use crate::{Error, Measure, Store};

const FILE: &str = "tuning.json";

/// The folder's plan is that of the test: the base, the tuned pipeline, and that without each change.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Summary {
    pub objective: Measure,
    pub dimensions: usize,
    pub configurations: usize,
    /// The core-seconds and the runs of the training, and its instances.
    pub spent: [f64; 2],
    pub training: usize,
    pub changes: Vec<String>,
    /// At each new best configuration: the core-seconds so far, and its cost over the base's.
    pub course: Vec<[f64; 2]>,
}

impl Summary {
    pub fn save(&self, store: &Store) -> Result<(), Error> {
        store.save_plan()?;
        Ok(store.folder.write_json(FILE, self)?)
    }

    /// `None` unless the folder's plan is the test of a tuning.
    pub fn read(store: &Store) -> Result<Option<Self>, Error> {
        let variants = &store.plan.variants;
        let fits =
            |own: &Self| variants.len() == own.changes.len() + 2 && variants[1].name == "tuned";
        Ok(store.folder.read_json(FILE)?.filter(fits))
    }

    /// Whether the test half shows that the changes help.
    pub fn is_supported(&self, results: &Results<'_>) -> bool {
        let test = results.compare([1, 0], self.objective);
        !self.changes.is_empty() && test.is_some_and(|test| test.is_finding() && test.ratio < 1.0)
    }

    pub fn verdict(&self, results: &Results<'_>) -> String {
        let test = results.compare([1, 0], self.objective).filter(|_| !self.changes.is_empty());
        if self.configurations < 2 {
            return "no better than the base: the budget is too small to try any change".into();
        }
        let Some(test) = test else {
            return "no better than the base: no change has held in training".into();
        };
        let word = match test.is_finding() {
            true if test.ratio < 1.0 => "better",
            true => "worse",
            false => "no better",
        };
        let interval = test
            .interval
            .map(|[low, high]| format!(" (95%: {low:.2} to {high:.2})"))
            .unwrap_or_default();
        let caveat = if test.instances < 6 { ", too few for a finding" } else { "" };
        format!(
            "{word} than the base: {:.2} times its {}{interval} on {} test instance{}{caveat}",
            test.ratio,
            self.objective,
            test.instances,
            if test.instances == 1 { "" } else { "s" }
        )
    }
}

impl Space {
    /// A pipeline file that extends the study's, and states only what differs.
    pub(super) fn pipeline_file(&self, changes: &Changes, remark: &str) -> Result<String, Error> {
        let (tuned, name) = (self.pipeline(changes)?, Value::Name(self.base.name.clone()));
        let mut text = format!("# {remark}\nformat_version = {FORMAT_VERSION}\nextends = {name}\n");
        let mut plain: Pipeline = self.base.original.clone();
        let switched = changes.keys().filter_map(|key| key.strip_prefix("use."));
        let mut off: Vec<String> =
            self.base.without.iter().cloned().chain(switched.map(String::from)).collect();
        off.retain(|name| !tuned.uses(name) && plain.uses(name) && plain.without(name).is_ok());
        if !off.is_empty() {
            let _ = writeln!(text, "without = {}", Value::Names(off));
        }
        for ((key, _, value), _) in
            tuned.keys().zip(plain.keys()).filter(|(own, old)| own.2 != old.2)
        {
            let _ = writeln!(text, "{key} = {value}");
        }
        Ok(text)
    }
}
