//! The solver's hot loops, on generated instances: `cargo bench -p prizecut-benches`.

use std::hint::black_box;

use criterion::{Criterion, Throughput};
use prizecut::algorithms::Dijkstra;
use prizecut::conformance::inspect;
use prizecut::generate::{Shape, generate};
use prizecut::{Cost, Instance, Pipeline, Rng, VertexId, stp};
use prizecut_lp::{FlowNetwork, MaxFlow};

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    let ascent_only = "search.bounds = ['dual-ascent']\ncomponents.dual-ascent.attempts = 1";
    let pipeline = Pipeline::parse(&prizecut::registry(), ascent_only).unwrap();
    for (name, shape) in [("grid", Shape::Grid(200)), ("incidence", Shape::Incidence(5000))] {
        let instance = generate(shape, 1).unwrap();
        let mut group = criterion.benchmark_group(name);
        group.throughput(Throughput::Elements(instance.edge_count() as u64));

        let mut file = Vec::new();
        stp::write(&instance, "", &mut file).unwrap();
        group
            .bench_function("read", |b| b.iter(|| stp::parse(black_box(&file[..]), name).unwrap()));

        inspect(&instance, &pipeline, |graph, context| {
            let mut paths = Dijkstra::default();
            group.bench_function("dijkstra", |b| {
                b.iter(|| {
                    paths.reset(graph);
                    paths.add_source(VertexId::new(0), Cost::ZERO);
                    assert!(paths.run(graph, Cost::LIMIT, context.control(), |link| link.cost));
                    paths.take_work()
                });
            });
        });

        inspect(&instance, &pipeline, |graph, context| {
            group.bench_function("dual-ascent", |b| {
                b.iter(|| context.subsolver().tighten(black_box(graph)))
            });
        });

        let network = network(&instance);
        let mut flow = MaxFlow::default();
        group.bench_function("max-flow", |b| {
            b.iter(|| {
                flow.load(&network);
                flow.add_source(0);
                flow.add_sink(instance.vertex_count() - 1);
                flow.augment(&network, i64::MAX)
            });
        });
        group.finish();
    }
    first_order(&mut criterion);
    criterion.final_summary();
}

/// The steps on arcs and vertices in bytes read and written, beside a plain copy of as much memory.
fn first_order(criterion: &mut Criterion) {
    /// Eight arcs or vertices count as two units of work. They take 12 vectors of 32 bytes, and an
    /// iteration reads 15 and writes 6.
    const BYTES: (u64, u64) = (6 * 32, 21 * 16);
    const ITERATIONS: u64 = 2000;
    let settings = format!("search = {{ bounds = ['first-order'], max_rounds = 1 }}
        components.first-order = {{ iterations = {ITERATIONS}, rounds = 1, root_gain = 1, root_patience = 1 }}");
    let pipeline = Pipeline::parse(&prizecut::registry(), &settings).unwrap();
    for dimensions in [7, 10, 13] {
        let mut instance = generate(Shape::Hypercube(dimensions), 1).unwrap();
        instance.fix(0).unwrap();
        let solve = || {
            inspect(&instance, &pipeline, |graph, context| {
                context.subsolver().tighten(graph);
                context.work()
            })
        };
        let (work, mut group) =
            (solve(), criterion.benchmark_group(format!("hypercube-{dimensions}")));
        group.sample_size(10).throughput(Throughput::Bytes(BYTES.1 * work));
        group.bench_function("first-order", |b| b.iter(solve));
        let half = (BYTES.0 * work / ITERATIONS / 2) as usize;
        let (from, mut to) = (vec![1u8; half], vec![0; half]);
        group.throughput(Throughput::Bytes(2 * half as u64));
        group.bench_function("copy", |b| b.iter(|| black_box(&mut to).copy_from_slice(&from)));
        group.finish();
    }
}

fn network(instance: &Instance) -> FlowNetwork {
    let mut rng = Rng::new(1);
    let ends = instance.edges().map(|edge| instance.ends(edge).map(VertexId::index));
    let pairs: Vec<_> =
        ends.map(|ends| (ends, [0; 2].map(|_| 1 + rng.below(1000) as i64))).collect();
    FlowNetwork::new(instance.vertex_count(), &pairs)
}
