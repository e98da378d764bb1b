//! A problem as plain numbers, and its optimum by trying every way to enter each vertex. It uses
//! nothing of the solver's to judge a tree.

use prizecut::constraint::{
    Groups, Leaves, MaxCost, MaxDegree, MaxHops, MaxVertices, MinPrize, MinVertices,
};
use prizecut::{Instance, Objective, Rng, VertexId};

#[derive(Clone, Debug, Default)]
pub struct Problem {
    /// The ends, the cost, and whether it is one-way.
    edges: Vec<([usize; 2], i64, bool)>,
    prizes: Vec<i64>,
    required: Vec<usize>,
    root: Option<usize>,
    tree_cost: Option<i64>,
    objective: Objective,
    max_cost: Option<i64>,
    min_prize: Option<i64>,
    max_vertices: Option<usize>,
    min_vertices: Option<usize>,
    max_hops: Option<usize>,
    max_degree: Option<usize>,
    leaves: Vec<usize>,
    groups: Vec<Vec<usize>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Entry {
    Absent,
    Root,
    From { parent: usize, cost: i64 },
}

impl Problem {
    /// With `spare` edges more than a tree has. Small costs make zeros and ties.
    pub fn draw(count: usize, spare: usize, rng: &mut Rng) -> Self {
        let (most, one_way) = ([2, 4, 30][rng.below(3)], [0.0, 0.0, 0.3, 1.0][rng.below(4)]);
        let edge = |i| {
            let ends =
                if i < count { [rng.below(i), i] } else { [rng.below(count), rng.below(count)] };
            (ends, rng.below(most) as i64, rng.chance(one_way))
        };
        let edges: Vec<_> = (1..count + spare).map(edge).collect();
        let least = rng.below(3) / 2;
        let prize = |_| (least + rng.below(2).max(least) * rng.below(3 * most)) as i64;
        let prizes = Vec::from_iter((0..count).map(prize));
        let some = |rng: &mut Rng, chance| match rng.chance(chance) {
            true => Vec::from_iter((0..1 + rng.below(3)).map(|_| rng.below(count))),
            false => Vec::new(),
        };
        let (start, prize) = (rng.below(5), prizes.iter().sum::<i64>() as usize);
        Self {
            required: some(rng, 0.25),
            root: (start > 1).then_some(0),
            tree_cost: (start == 1).then(|| rng.below(2 * most) as i64),
            objective: [Objective::Net, Objective::Net, Objective::Cost, Objective::Prize]
                [rng.below(4)],
            max_cost: rng.chance(0.3).then(|| rng.below(count * most / 3 + 1) as i64),
            min_prize: rng.chance(0.2).then(|| rng.below(prize + 1) as i64),
            max_vertices: rng.chance(0.2).then(|| 1 + rng.below(count)),
            min_vertices: rng.chance(0.15).then(|| rng.below(count)),
            max_hops: rng.chance(0.25).then(|| 1 + rng.below(4)),
            max_degree: rng.chance(0.2).then(|| 2 + rng.below(2)),
            leaves: some(rng, 0.2),
            groups: [some(rng, 0.2), some(rng, 0.1)]
                .into_iter()
                .filter(|g| !g.is_empty())
                .collect(),
            edges,
            prizes,
        }
    }

    /// Its graph, for a path through all vertices, which leaves only arcs to branch on.
    pub fn spanning(self) -> Self {
        let (Self { edges, prizes, .. }, root) = (self, Some(0));
        let required = (0..prizes.len()).collect();
        Self { edges, prizes, required, root, max_degree: Some(2), ..Self::default() }
    }

    /// The same with one cost lower, one prize higher or the limits looser.
    pub fn eased(&self, rng: &mut Rng) -> Self {
        let (mut own, step) = (self.clone(), 1 << rng.below(4));
        let (edge, v) = (rng.below(own.edges.len()), rng.below(own.prizes.len()));
        match rng.below(4) {
            0 => own.edges[edge].1 = (own.edges[edge].1 - step).max(0),
            1 => own.prizes[v] += step,
            _ => {
                own.max_cost = own.max_cost.map(|most| most + step);
                own.min_prize = own.min_prize.map(|least| (least - step).max(0));
                own.min_vertices = own.min_vertices.map(|least| least.saturating_sub(1));
                for most in [&mut own.max_vertices, &mut own.max_hops, &mut own.max_degree] {
                    *most = most.map(|most| most + 1);
                }
            }
        }
        own
    }

    pub fn instance(&self) -> Instance {
        let mut instance = Instance::new(self.prizes.len()).unwrap();
        for &([u, v], cost, is_one_way) in &self.edges {
            if is_one_way { instance.add_arc(u, v, cost) } else { instance.add_edge(u, v, cost) }
                .unwrap();
        }
        (0..).zip(&self.prizes).for_each(|(v, &prize)| instance.set_prize(v, prize).unwrap());
        self.required.iter().for_each(|&v| instance.fix(v).unwrap());
        self.root.inspect(|&v| instance.set_root(v).unwrap());
        self.tree_cost.inspect(|&cost| instance.set_tree_cost(cost, None).unwrap());
        instance.set_objective(self.objective);
        self.max_cost.inspect(|&most| instance.constrain(MaxCost(most.into())));
        self.min_prize.inspect(|&least| instance.constrain(MinPrize(least.into())));
        self.max_vertices.inspect(|&most| instance.constrain(MaxVertices(most)));
        self.min_vertices.inspect(|&least| instance.constrain(MinVertices(least)));
        self.max_hops.inspect(|&most| instance.constrain(MaxHops(most)));
        self.max_degree.inspect(|&most| instance.constrain(MaxDegree::of_all(most)));
        let ids = |own: &Vec<usize>| Vec::from_iter(own.iter().copied().map(VertexId::new));
        if !self.leaves.is_empty() {
            instance.constrain(Leaves::new(ids(&self.leaves)));
        }
        if !self.groups.is_empty() {
            instance.constrain(Groups(self.groups.iter().map(ids).collect()));
        }
        instance
    }

    pub fn optimum(&self) -> Option<i64> {
        let mut choices = vec![vec![Entry::Absent, Entry::Root]; self.prizes.len()];
        for &([u, v], cost, is_one_way) in &self.edges {
            choices[v].push(Entry::From { parent: u, cost });
            choices[u].extend((!is_one_way).then_some(Entry::From { parent: v, cost }));
        }
        let entries = |mut code: usize| {
            Vec::from_iter(choices.iter().map(|own| {
                let entry = own[code % own.len()];
                code /= own.len();
                entry
            }))
        };
        let codes = 0..choices.iter().map(Vec::len).product();
        let objectives = codes.filter_map(|code| self.objective_of(&entries(code)));
        if self.objective == Objective::Prize { objectives.max() } else { objectives.min() }
    }

    fn objective_of(&self, entries: &[Entry]) -> Option<i64> {
        let has = |v: &usize| entries[*v] != Entry::Absent;
        let vertices = Vec::from_iter((0..entries.len()).filter(has));
        let (mut degrees, mut costs, mut roots) = (vec![0; entries.len()], 0, 0);
        for &v in &vertices {
            let (mut above, mut hops) = (v, 0);
            while let Entry::From { parent, .. } = entries[above] {
                (above, hops) = (parent, hops + 1);
                (hops <= self.max_hops.unwrap_or(entries.len())).then_some(())?;
            }
            (has(&above) && self.root.is_none_or(|root| root == above)).then_some(())?;
            match entries[v] {
                Entry::From { parent, cost } => {
                    (degrees[v], costs) = (degrees[v] + 1, costs + cost);
                    degrees[parent] += 1;
                }
                _ => (roots, costs) = (roots + 1, costs + self.tree_cost.unwrap_or(0)),
            }
        }
        let prize: i64 = vertices.iter().map(|&v| self.prizes[v]).sum();
        let is_feasible = (roots <= 1 || self.tree_cost.is_some())
            && self.required.iter().chain(&self.root).all(has)
            && self.max_cost.is_none_or(|most| costs <= most)
            && self.min_prize.is_none_or(|least| prize >= least)
            && self.max_vertices.is_none_or(|most| vertices.len() <= most)
            && self.min_vertices.is_none_or(|least| vertices.len() >= least)
            && self.max_degree.is_none_or(|most| degrees.iter().all(|&own| own <= most))
            && self.leaves.iter().all(|&v| degrees[v] <= 1)
            && self.groups.iter().all(|group| group.iter().any(has));
        is_feasible.then(|| match self.objective {
            Objective::Prize => prize,
            Objective::Cost => costs,
            _ => costs + self.prizes.iter().sum::<i64>() - prize,
        })
    }
}
