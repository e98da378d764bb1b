//! The same space and halves for other tuners: irace's files, `space.json`, and single trials.

use std::fmt::Write;

use std::path::{Path, PathBuf};

use prizecut_core::Interrupt;
use prizecut_core::component::Registry;
use prizecut_core::pipeline::Pipeline;
use serde::{Deserialize, Serialize};

use super::Tuning;
use super::bench::{Bench, Problem};
use super::space::{Changes, Dimension, Space, Values};
use crate::study::Base;
use crate::{Error, Measure, Store, run_locally};

const FILE: &str = "space.json";

#[derive(Serialize, Deserialize)]
struct Stored {
    objective: Measure,
    dimensions: Vec<Dimension>,
    /// Problems, as `instance/repeat`.
    training: Vec<String>,
    test: Vec<String>,
    /// The base: its name, its pipeline as it is and with the study's settings, and what is off.
    base: (String, [String; 2], Vec<String>),
}

/// The folder of an export, in which another tuner has its configurations tried.
#[derive(Debug)]
pub struct Exported {
    store: Store,
    space: Space,
    objective: Measure,
}

impl Tuning {
    /// Writes the files for other tuners, and returns the path of irace's scenario.
    pub fn export(&self, store: &Store) -> Result<PathBuf, Error> {
        let names = |half| {
            Vec::from_iter(
                self.problems(half).iter().map(|(instance, repeat)| format!("{instance}/{repeat}")),
            )
        };
        let Base { name, original, pipeline, without } = self.space.base.clone();
        let (objective, dimensions) = (self.settings.objective, self.space.dimensions.clone());
        let base = (name, [original, pipeline].map(|own| own.to_toml_whole()), without);
        store.folder.write_json(
            FILE,
            &Stored { objective, dimensions, training: names(0), test: names(1), base },
        )?;

        let write = |name: &str, text: String| store.folder.write(name, text.as_bytes());
        write("training.txt", names(0).join("\n") + "\n")?;
        write("test.txt", names(1).join("\n") + "\n")?;
        write("parameters.txt", self.space.irace_parameters())?;
        write("base.txt", self.space.irace_base())?;
        let runner = write("target-runner", self.irace_runner())?;
        prizecut_cluster::platform::make_executable(&runner)
            .map_err(|error| Error::system(&runner, error))?;
        Ok(write("scenario.txt", self.irace_scenario())?)
    }

    /// irace can cut runs short only if it minimises their time.
    fn is_capped(&self) -> bool {
        self.settings.objective == Measure::Time
    }

    fn irace_scenario(&self) -> String {
        let mut text = String::from(
            "parameterFile = \"parameters.txt\"\nconfigurationsFile = \"base.txt\"\ntargetRunner = \"target-runner\"\n\
             trainInstancesDir = \"\"\ntrainInstancesFile = \"training.txt\"\n\
             testInstancesDir = \"\"\ntestInstancesFile = \"test.txt\"\n",
        );
        let threads = self.plan.variants[0].threads as f64;
        let _ = match self.settings.runs {
            Some(runs) => writeln!(text, "maxExperiments = {runs}"),
            None => writeln!(text, "maxTime = {:.0}", (self.settings.most()[0] / threads).ceil()),
        };
        if self.is_capped() {
            let _ = writeln!(
                text,
                "capping = 1\nboundMax = {}\nboundDigits = 3\nminMeasurableTime = 0.001",
                self.plan.limits.seconds
            );
        }
        text
    }

    /// irace passes two numbers, a seed, the problem, perhaps a time limit, and the values.
    fn irace_runner(&self) -> String {
        let (cap, count) = if self.is_capped() { (" --time-limit \"$limit\"", 5) } else { ("", 4) };
        let fields = if self.is_capped() || self.settings.runs.is_none() { "1,2" } else { "1" };
        format!(
            "#!/bin/sh\nset -e\nhere=$(dirname \"$0\") problem=$4 limit=$5\nshift {count}\n\
             result=$(\"$here/builds/{}\" experiment trial \"$here\" --problem \"$problem\"{cap} \"$@\")\n\
             echo \"$result\" | cut -d ' ' -f {fields}\n",
            self.plan.build.hash
        )
    }
}

/// A name that R accepts.
fn symbol(key: &str) -> String {
    key.replace(|c: char| !c.is_ascii_alphanumeric() && c != '.', "_")
}

impl Space {
    /// The dimension that can bring in a component, and the value that does.
    fn condition(&self, own: &Dimension) -> Option<(&Dimension, String)> {
        let name = own.component.as_ref()?;
        self.dimensions.iter().find_map(|other| match other.key.strip_prefix("use.") {
            Some(switched) => (switched == name).then(|| (other, "true".into())),
            None => (other.component.is_none() && other.values.contains(name))
                .then(|| (other, name.clone())),
        })
    }

    fn irace_parameters(&self) -> String {
        let mut text = String::new();
        for own in &self.dimensions {
            let values = match &own.values {
                Values::Choice { choices } => format!(
                    "c ({})",
                    Vec::from_iter(choices.iter().map(|own| format!("{own:?}"))).join(", ")
                ),
                Values::Number { low, high, whole, logarithmic } => {
                    format!(
                        "{}{} ({low}, {high})",
                        if *whole { "i" } else { "r" },
                        if *logarithmic { ",log" } else { "" }
                    )
                }
            };
            let condition = self
                .condition(own)
                .map(|(other, value)| format!(" | {} == {value:?}", symbol(&other.key)));
            let _ = writeln!(
                text,
                "{} \"{}=\" {values}{}",
                symbol(&own.key),
                own.key,
                condition.unwrap_or_default()
            );
        }
        text + "[global]\ndigits = 8\n"
    }

    /// The configuration nearest to the base.
    fn irace_base(&self) -> String {
        let nearest = |own: &Dimension| match &own.values {
            _ if own.values.contains(&own.base) => own.base.clone(),
            Values::Choice { choices } => choices[0].clone(),
            Values::Number { low, high, .. } => {
                own.base.parse().map_or(*low, |x: f64| x.clamp(*low, *high)).to_string()
            }
        };
        let value = |own: &Dimension| match self.condition(own) {
            Some((other, value)) if nearest(other) != value => "NA".into(),
            _ => nearest(own),
        };
        let lines = [&|own: &Dimension| symbol(&own.key), &value as &dyn Fn(&Dimension) -> String];
        lines.map(|word| Vec::from_iter(self.dimensions.iter().map(word)).join(" ") + "\n").concat()
    }
}

impl Exported {
    /// Opens the folder of an export.
    pub fn open(folder: &Path, registry: &Registry) -> Result<Self, Error> {
        let store = Store::open(folder)?;
        let missing =
            || Error::input(folder, "this is not the --out folder of `experiment export`");
        let Stored { objective, dimensions, base: (name, texts, without), .. } =
            store.folder.read_json(FILE)?.ok_or_else(missing)?;
        let [original, pipeline] = texts.map(|text| Pipeline::parse(registry, &text));
        let base = Base { name, original: original?, pipeline: pipeline?, without };
        Ok(Self { store, space: Space { base, dimensions }, objective })
    }

    fn changes(&self, values: &[String]) -> Result<Changes, Error> {
        let change = |word: &String| {
            let pair = word.split_once('=').and_then(|(key, value)| {
                let own = self.space.dimensions.iter().find(|own| own.key == key)?;
                let value = match own.values {
                    Values::Number { whole: true, .. } => value.parse::<f64>().ok()?.to_string(),
                    Values::Number { .. } => format!("{:?}", value.parse::<f64>().ok()?),
                    Values::Choice { .. } => own.values.contains(value).then(|| value.into())?,
                };
                Some((key.into(), value))
            });
            pair.ok_or_else(|| {
                Error::Input(format!("`{word}` is not KEY=VALUE for a dimension of {FILE}"))
            })
        };
        self.space.tidied(values.iter().map(change).collect::<Result<_, _>>()?)
    }

    /// The pipeline file for some values, given as `KEY=VALUE`.
    pub fn pipeline_file(&self, values: &[String]) -> Result<String, Error> {
        self.space.pipeline_file(&self.changes(values)?, "The values of another tuner")
    }

    /// Runs that pipeline on a problem, for at most so many seconds. Returns its cost and its time.
    pub fn trial(
        mut self,
        values: &[String],
        problem: &str,
        limit: Option<f64>,
        interrupt: &Interrupt,
    ) -> Result<[f64; 2], Error> {
        let (changes, plan) = (self.changes(values)?, &self.store.plan);
        let parsed = problem
            .split_once('/')
            .and_then(|(instance, repeat)| instance.parse().ok().zip(repeat.parse().ok()));
        let problem: Problem = (parsed
            .filter(|own: &Problem| own.0 < plan.instances.len() && own.1 < plan.repeats.len()))
        .ok_or_else(|| Error::Input(format!("`{problem}` is no problem of {FILE}")))?;
        let limit = limit.map_or(plan.limits.seconds, |own| own.min(plan.limits.seconds));
        let runner = &mut |store: &Store| run_locally(store, usize::MAX, interrupt, || {});
        let mut bench = Bench::new(&self.space, &mut self.store, self.objective, runner);
        bench.run_each(&[&changes], vec![(0, problem, limit)])?;
        let own = bench
            .outcome(&changes, problem)
            .ok_or_else(|| Error::System("the run has no result".into()))?;
        let seconds = if own.work.is_some() { own.seconds.min(limit) } else { limit };
        Ok([
            if self.objective == Measure::Time { seconds } else { own.score.min(100.0).exp() },
            seconds,
        ])
    }
}
