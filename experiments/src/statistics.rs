//! The statistics of a report.

use prizecut_core::Rng;

const RESAMPLES: usize = 10_000;
/// Up to so many differences, the Wilcoxon test is exact.
const EXACT_UP_TO: usize = 50;

pub(crate) fn mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let (count, sum) =
        values.into_iter().fold((0usize, 0.0), |(count, sum), value| (count + 1, sum + value));
    (count > 0).then(|| sum / count as f64)
}

/// Of the mean. Zero for fewer than two values.
pub(crate) fn standard_error(values: &[f64]) -> f64 {
    let centre = mean(values.iter().copied()).unwrap_or(0.0);
    let variance = mean(values.iter().map(|value| (value - centre).powi(2))).unwrap_or(0.0);
    (variance / values.len().saturating_sub(1).max(1) as f64).sqrt()
}

pub(crate) fn shifted_geometric_mean(
    values: impl IntoIterator<Item = f64>,
    shift: f64,
) -> Option<f64> {
    mean(values.into_iter().map(|value| (value + shift).ln()))
        .map(|log| (log.exp() - shift).max(0.0))
}

/// A 95% percentile bootstrap interval for the mean. `None` for fewer than two values.
pub(crate) fn bootstrap_interval(values: &[f64]) -> Option<[f64; 2]> {
    let rng = &mut Rng::new(0);
    let resample = |_| mean(values.iter().map(|_| values[rng.below(values.len())]));
    let mut means: Vec<f64> = (0..RESAMPLES).filter_map(resample).collect();
    means.sort_by(f64::total_cmp);
    (values.len() > 1).then(|| [means[RESAMPLES / 40], means[RESAMPLES - 1 - RESAMPLES / 40]])
}

/// The two-sided p-value of Wilcoxon's signed-rank test. Zeros are dropped, and ties share a rank.
pub(crate) fn wilcoxon(differences: &[f64]) -> f64 {
    let mut sorted: Vec<f64> = differences.iter().copied().filter(|&d| d != 0.0).collect();
    sorted.sort_by(|a, b| a.abs().total_cmp(&b.abs()));
    // Ranks are doubled, which makes the mean of a tie whole.
    let mut ranks = Vec::new();
    for tie in sorted.chunk_by(|a, b| a.abs() == b.abs()) {
        ranks.resize(ranks.len() + tie.len(), 2 * ranks.len() + tie.len() + 1);
    }
    let total: usize = ranks.iter().sum();
    let positive: usize =
        ranks.iter().zip(&sorted).filter(|pair| *pair.1 > 0.0).map(|pair| pair.0).sum();
    let smaller = positive.min(total - positive);

    if ranks.len() > EXACT_UP_TO {
        let variance = ranks.iter().map(|&rank| (rank as f64).powi(2)).sum::<f64>() / 4.0;
        return libm::erfc((total as f64 / 2.0 - smaller as f64) / (2.0 * variance).sqrt());
    }
    let mut chances = vec![0.0; smaller + 1];
    chances[0] = 1.0;
    for rank in ranks {
        for sum in (0..=smaller).rev() {
            chances[sum] =
                (chances[sum] + sum.checked_sub(rank).map_or(0.0, |rest| chances[rest])) / 2.0;
        }
    }
    (2.0 * chances.iter().sum::<f64>()).min(1.0)
}

/// Holm's correction of p-values for being tested together.
pub(crate) fn holm(p_values: &[f64]) -> Vec<f64> {
    let mut order: Vec<usize> = (0..p_values.len()).collect();
    order.sort_by(|&a, &b| p_values[a].total_cmp(&p_values[b]));
    let (mut corrected, mut floor) = (p_values.to_vec(), 0f64);
    for (rank, &i) in order.iter().enumerate() {
        floor = floor.max((order.len() - rank) as f64 * p_values[i]).min(1.0);
        corrected[i] = floor;
    }
    corrected
}

/// The expected values are those of SciPy 1.17.1 (`wilcoxon`, `bootstrap` and `gmean`); `holm`'s is worked by hand.
#[cfg(test)]
mod tests {
    use super::*;

    /// Distinct values; or, if `coarse`, whole ones with ties and zeros.
    fn sample(count: usize, coarse: bool) -> Vec<f64> {
        let value =
            |i: usize| ((i * i * 37 + i * 11) % 101) as f64 / 10.0 - 4.0 + i as f64 / 1000.0;
        (1..=count).map(|i| if coarse { value(i).floor() } else { value(i) }).collect()
    }

    #[test]
    fn wilcoxon_matches_scipy() {
        for (count, coarse, expected) in [
            (8, false, 0.0546875),
            (40, false, 0.009381349105751724),
            (12, true, 0.09765625),
            (90, false, 0.002529596636877878),
            (90, true, 0.08980627962087977),
        ] {
            let p = wilcoxon(&sample(count, coarse));
            assert!((p / expected - 1.0).abs() < 1e-9, "{count}: {p}");
        }
        assert_eq!(wilcoxon(&[0.0, 0.0]), 1.0);
    }

    #[test]
    fn the_bootstrap_interval_matches_scipy_up_to_resampling() {
        let [low, high] = bootstrap_interval(&sample(40, false)).unwrap();
        assert!((low - 0.336).abs() < 0.03 && (high - 1.784).abs() < 0.03, "{low} {high}");
        assert_eq!(bootstrap_interval(&[1.0]), None);
    }

    #[test]
    fn the_shifted_mean_matches_scipy() {
        let value =
            shifted_geometric_mean(sample(40, false).into_iter().map(f64::abs), 1.0).unwrap();
        assert!((value - 1.9827208507693026).abs() < 1e-12, "{value}");
    }

    #[test]
    fn holm_steps_down_and_never_reorders() {
        assert_eq!(holm(&[0.25, 0.0625, 0.625, 0.1875]), [0.5625, 0.25, 0.625, 0.5625]);
    }
}
