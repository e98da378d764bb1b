//! Numbers that describe an instance, for those who ask where a variant wins.

use std::collections::BTreeMap;

use prizecut_core::Instance;

use crate::statistics::mean;

pub(crate) const FEATURES: [&str; 9] = [
    "required",
    "prized",
    "mean_degree",
    "max_degree",
    "mean_cost",
    "cost_variation",
    "mean_prize",
    "one_way",
    "limits",
];

/// By name. One that is not defined is lacking.
pub(crate) fn features(instance: &Instance) -> BTreeMap<String, f64> {
    let mut degrees = vec![0.0; instance.vertex_count()];
    instance.edges().flat_map(|edge| instance.ends(edge)).for_each(|v| degrees[v] += 1.0);
    let costs = Vec::from_iter(instance.edges().map(|edge| instance.cost(edge).to_f64()));
    let prizes = Vec::from_iter(
        instance.vertices().map(|v| instance.prize(v).to_f64()).filter(|&own| own > 0.0),
    );
    let mean_cost = mean(costs.iter().copied());
    let variation =
        |centre: f64| mean(costs.iter().map(|own| (own / centre - 1.0).powi(2))).map(f64::sqrt);
    let values = [
        Some(instance.vertices().filter(|&v| instance.is_fixed(v)).count() as f64),
        Some(prizes.len() as f64),
        mean(degrees.iter().copied()),
        degrees.into_iter().reduce(f64::max),
        mean_cost,
        mean_cost.and_then(variation),
        mean(prizes),
        Some(instance.edges().filter(|&edge| instance.is_one_way(edge)).count() as f64),
        Some(instance.constraints().len() as f64),
    ];
    let named = FEATURES.into_iter().zip(values);
    named
        .filter_map(|(name, value)| Some((name.into(), value.filter(|own| own.is_finite())?)))
        .collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_path_is_described() {
        let own = super::features(&prizecut_core::conformance::sketch("0-1:1 1>2:3 0! 1=4 2=8"));
        assert_eq!(
            super::FEATURES.map(|name| own[name]),
            [1.0, 2.0, 4.0 / 3.0, 2.0, 2.0, 0.5, 6.0, 1.0, 0.0]
        );
    }
}
