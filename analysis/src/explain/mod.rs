//! How much each vertex matters: one solve with it on the other side, and solves under noise.
//!
//! Every tree that turns up is a rival for each vertex on which it differs from the best. That
//! vertex's own solve starts from its best rival, and is not needed if the rival ties. The solves
//! share their reductions: see [`sides`].

mod sides;

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::sync::Arc;

use num_traits::Zero;
use prizecut_core::{Decimal, Instance, InstanceError, Rng, VertexId};
use prizecut_engine::internal::Means;

use crate::exact::{Ratio, decimal};
use crate::priced::{Priced, Pricer, with_costs_times};
use crate::runner::{Job, Outcome, Plan};
use crate::{Account, Analyst, Choice, Error, require};
use sides::{Side, sides};

/// Noise takes so many values on either side of zero. More would cost the solver digits.
const NOISE_STEPS: usize = 1000;

/// How to disturb the costs. By default they are not.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ExplainRequest {
    /// The number of solves under noise. The options' seed decides the noise.
    pub samples: usize,
    /// In each, every cost of an edge or a vertex, and every negative prize, changes by a share of
    /// itself that is drawn evenly from minus this to this.
    pub noise: f64,
}

impl ExplainRequest {
    /// With either of the two given, the other is a noise of 0.1, or 100 samples.
    pub fn new(noise: Option<f64>, samples: Option<usize>) -> Self {
        Self { samples: samples.or(noise.map(|_| 100)).unwrap_or(0), noise: noise.unwrap_or(0.1) }
    }
}

impl Default for ExplainRequest {
    fn default() -> Self {
        Self::new(None, None)
    }
}

/// How sure the place of one vertex is.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Verdict {
    /// The vertex.
    pub vertex: VertexId,
    /// Whether the best tree has it.
    pub chosen: bool,
    /// How much worse the best known solution is in which it changes sides. `None` if there is
    /// none; or, without a proof, if none was found.
    pub margin: Option<Decimal>,
    /// The margin is at least this. `None` if there is no such solution.
    pub least_margin: Option<Decimal>,
    /// Whether the tree is optimal and the margin exact.
    pub proved: bool,
    /// The share of the samples whose tree has it, if there are any.
    pub frequency: Option<f64>,
}

/// The best tree, and how sure each vertex is.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Explanation {
    /// `None` if the problem is infeasible.
    pub best: Option<Choice>,
    /// No tree has a better objective.
    pub bound: Option<Decimal>,
    /// By vertex, ascending: those of the tree, those with a positive prize, and those that were
    /// chosen under noise.
    pub verdicts: Vec<Verdict>,
    /// The samples that count: all but those that a limit has cut short or left out.
    pub samples: usize,
    /// What it took.
    pub account: Account,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Task {
    Whole,
    /// The best tree with the vertex inside, or outside.
    Side(VertexId, bool),
    Sample(usize),
}

struct Inquiry<'a> {
    instance: &'a Instance,
    noise: Decimal,
    seed: u64,
    /// That of the whole problem's solve.
    work: u64,
    best: Option<Arc<Priced>>,
    rivals: BTreeMap<VertexId, Arc<Priced>>,
    /// The vertices that get a verdict.
    subjects: BTreeSet<VertexId>,
    /// Those that have yet to be looked at, and likewise the samples.
    waiting: VecDeque<Side<'a>>,
    waiting_samples: VecDeque<usize>,
    running: usize,
    begun: BTreeSet<Task>,
    /// On the value of the whole problem and of sides. `None` for one that has no tree.
    bounds: BTreeMap<Task, Option<Ratio>>,
    /// Whether each sample was proved, if it has ended; and in how many each vertex was.
    samples: Vec<Option<bool>>,
    counts: BTreeMap<VertexId, usize>,
}

impl Analyst<'_> {
    /// Finds the best tree, what losing each of its vertices would cost, and what taking each
    /// prized vertex outside would.
    pub fn explain(&self, request: &ExplainRequest) -> Result<Explanation, Error> {
        crate::require_plain(
            self.instance,
            "`explain` takes no arcs, no limits on the tree, and only the net objective",
        )?;
        require((0.0..=1.0).contains(&request.noise), "the noise must be a share from 0 to 1")?;
        require(request.samples <= 1_000_000, "there can be at most a million samples")?;
        let (instance, pricer) = (self.instance, Pricer::new(self.instance));
        let mut inquiry = Inquiry {
            instance,
            noise: request.noise.try_into().unwrap_or_default(),
            seed: self.options.seed,
            work: 0,
            best: None,
            rivals: BTreeMap::new(),
            subjects: instance.vertices().filter(|&v| instance.prize(v) > Decimal::ZERO).collect(),
            waiting: VecDeque::new(),
            waiting_samples: (0..request.samples).collect(),
            running: 0,
            begun: BTreeSet::new(),
            bounds: BTreeMap::new(),
            samples: vec![None; request.samples],
            counts: BTreeMap::new(),
        };
        let account = self.carry_out(&pricer, &mut inquiry)?;
        let samples = inquiry.samples.iter().flatten().count();
        let verdicts = Vec::from_iter(inquiry.best.iter().flat_map(|best| inquiry.verdicts(best)));
        let is_proved = inquiry.is_optimal()
            && verdicts.iter().all(|verdict| verdict.proved)
            && inquiry.samples.iter().all(|&sample| sample == Some(true));
        let best = inquiry.best.as_deref();
        Ok(Explanation {
            best: best.map(|best| pricer.choice(best)),
            bound: inquiry.floor().zip(best).map(|(a, b)| pricer.objective(a.min(&b.value))),
            verdicts,
            samples,
            account: account.proved_if(is_proved),
        })
    }
}

impl Inquiry<'_> {
    fn floor(&self) -> Option<&Ratio> {
        self.bounds.get(&Task::Whole)?.as_ref()
    }

    fn is_optimal(&self) -> bool {
        self.floor().zip(self.best.as_ref()).is_some_and(|(floor, best)| *floor >= best.value)
    }

    /// A bound on the trees in which a vertex is not where it is in the best; `None` if there is none.
    fn bound(&self, v: VertexId, best: &Priced) -> Option<&Ratio> {
        match self.bounds.get(&Task::Side(v, !best.has(v))) {
            _ if self.instance.is_fixed(v) || self.instance.is_excluded(v) => None,
            Some(own) => own.as_ref().map(|own| self.floor().map_or(own, |floor| floor.max(own))),
            None => self.floor(),
        }
    }

    fn is_settled(&self, v: VertexId, best: &Priced) -> bool {
        let rival = self.rivals.get(&v);
        self.bound(v, best).is_none_or(|bound| rival.is_some_and(|rival| rival.value <= *bound))
    }

    fn verdicts<'s>(&'s self, best: &'s Priced) -> impl Iterator<Item = Verdict> + 's {
        let samples = self.samples.iter().flatten().count();
        self.subjects.iter().map(move |&v| {
            let (rival, bound) =
                (self.rivals.get(&v).map(|rival| &rival.value), self.bound(v, best));
            let least = bound.map(|bound| rival.map_or(bound, |rival| rival.min(bound)));
            let count = self.counts.get(&v).copied().unwrap_or(0);
            Verdict {
                margin: rival.map(|value| decimal(&(value - &best.value))),
                least_margin: least.map(|value| decimal(&(value - &best.value))),
                proved: self.is_optimal() && self.is_settled(v, best),
                frequency: (samples > 0).then(|| count as f64 / samples as f64),
                vertex: v,
                chosen: best.has(v),
            }
        })
    }

    fn learn(&mut self, tree: &Arc<Priced>) {
        match &self.best {
            Some(best) if best.value <= tree.value => {
                let sides = [(best, tree), (tree, best)];
                let apart =
                    sides.iter().flat_map(|(a, b)| a.vertices.iter().filter(|&&v| !b.has(v)));
                for &v in apart {
                    if self.rivals.get(&v).is_none_or(|rival| tree.value < rival.value) {
                        self.rivals.insert(v, Arc::clone(tree));
                    }
                }
            }
            _ => {
                // The old best is the best rival wherever it differs; elsewhere the rivals stand.
                self.rivals.retain(|&v, rival| rival.has(v) != tree.has(v));
                let old = self.best.replace(Arc::clone(tree));
                old.inspect(|old| self.learn(old));
                let instance = self.instance;
                let (counts, prized) = (&self.counts, |v| instance.prize(v) > Decimal::ZERO);
                self.subjects.retain(|&v| prized(v) || counts.contains_key(&v));
                self.subjects.extend(&tree.vertices);
                self.waiting =
                    sides(self.instance, self.subjects.iter().copied(), self.work).into();
            }
        }
    }
}

impl<'a> Inquiry<'a> {
    fn next_side(&mut self, best: &Priced) -> Option<(Task, Job<'a>)> {
        let instance = self.instance;
        let is_free = |side: &Side<'_>| side.1.as_ref().is_none_or(|group| !group.is_blocked());
        while let Some((v, group)) =
            self.waiting.iter().position(is_free).and_then(|i| self.waiting.remove(i))
        {
            let side = !best.has(v);
            if !self.is_settled(v, best) && self.begun.insert(Task::Side(v, side)) {
                let start = self.rivals.get(&v).cloned();
                group.iter().for_each(|group| group.claim());
                let solve =
                    move |means: Means<'_>| sides::solve(instance, ((v, group), side), means);
                return Some((Task::Side(v, side), Job::solved_by(start, solve)));
            }
        }
        None
    }

    fn next_sample(&mut self, best: &Arc<Priced>) -> Option<(Task, Job<'a>)> {
        let (number, instance, noise) =
            (self.waiting_samples.pop_front()?, self.instance, self.noise);
        let rng = Rng::new(Rng::new(Rng::new(self.seed).bits() ^ number as u64).bits());
        let job = Job::new(Some(Arc::clone(best)), move || disturbed(instance, noise, rng));
        Some((Task::Sample(number), job))
    }
}

fn disturbed(instance: &Instance, noise: Decimal, mut rng: Rng) -> Result<Instance, InstanceError> {
    let step = noise * (1.0 / NOISE_STEPS as f64).try_into().unwrap_or_default();
    let mut factor = || {
        let steps = rng.below(2 * NOISE_STEPS + 1) as i64 - NOISE_STEPS as i64;
        [1.into(), step * steps.into()].into_iter().sum()
    };
    let mut variant = with_costs_times(instance, &mut factor)?;
    for v in instance.vertices().filter(|&v| instance.prize(v).is_negative()) {
        variant.set_prize(v.index(), instance.prize(v) * factor())?;
    }
    Ok(variant)
}

impl<'a> Plan<'a> for Inquiry<'a> {
    type Ticket = Task;

    fn next(&mut self) -> Option<(Task, Job<'a>)> {
        let next = if self.begun.insert(Task::Whole) {
            Some((Task::Whole, Job::essential(self.instance, self.best.clone())))
        } else {
            let best = self.best.clone()?;
            // In turns, so that a time limit leaves some of each.
            let samples = self.samples.len() - self.waiting_samples.len();
            let sample = (samples < self.begun.len()).then(|| self.next_sample(&best)).flatten();
            sample.or_else(|| self.next_side(&best)).or_else(|| self.next_sample(&best))
        };
        next.inspect(|_| self.running += 1)
    }

    fn absorb(&mut self, task: Task, outcome: Option<Outcome>) {
        self.running -= 1;
        let Some(Outcome { tree, slack, is_cut_short, work, .. }) = outcome else {
            self.bounds.insert(task, None);
            return;
        };
        if task == Task::Whole {
            self.work = work;
        }
        match task {
            Task::Sample(_) if is_cut_short => {}
            Task::Sample(number) => {
                self.samples[number] = Some(slack.is_zero());
                for &v in &tree.vertices {
                    *self.counts.entry(v).or_default() += 1;
                    self.waiting.extend(self.subjects.insert(v).then_some((v, None)));
                }
            }
            Task::Whole | Task::Side(..) => {
                let known = self.bounds.entry(task).or_default();
                *known = known.take().max(Some(&tree.value - slack));
            }
        }
        self.learn(&tree);
    }

    fn reopen(&mut self) {
        let is_optimal = self.is_optimal();
        self.begun.retain(|&task| task == Task::Whole && is_optimal);
        self.waiting = sides(self.instance, self.subjects.iter().copied(), self.work).into();
        self.waiting_samples =
            (0..self.samples.len()).filter(|&i| self.samples[i].is_none()).collect();
    }

    fn tally(&self) -> [usize; 2] {
        let total = self.subjects.len() + self.samples.len();
        [
            total.saturating_sub(self.waiting.len() + self.waiting_samples.len() + self.running),
            total,
        ]
    }
}
