//! The cheapest mixture of known trees that keeps its distances on average: a small linear program.
//!
//! It only guides the search, so floats do, and so does an early end.

const EPSILON: f64 = 1e-9;

pub(super) struct Mixture {
    /// By tree. They add up to one.
    pub weights: Vec<f64>,
    /// By distance: what one more vertex of it is worth, from 0 to 1.
    pub prices: Vec<f64>,
    /// With a fine of 1 for each vertex by which a distance falls short.
    pub value: f64,
    pub is_fined: bool,
}

/// Each tree has a value, and for each distance by how much it exceeds it. There must be a tree.
pub(super) fn cheapest(trees: &[(f64, Vec<f64>)]) -> Mixture {
    let (count, distances) = (trees.len(), trees[0].1.len());
    // The columns are the trees, the shortfalls, the surpluses and the right-hand side. The rows are
    // the distances, the sum of the weights and the reduced costs.
    let (surplus, last) = (count + distances, count + 2 * distances);
    let mut rows = vec![vec![0.0; last + 1]; distances + 2];
    for (column, (value, excess)) in trees.iter().enumerate() {
        let cells = excess.iter().chain([&1.0, value]);
        rows.iter_mut().zip(cells).for_each(|(row, &cell)| row[column] = cell);
    }
    for j in 0..distances {
        (rows[j][count + j], rows[j][surplus + j], rows[distances + 1][count + j]) =
            (1.0, -1.0, 1.0);
    }
    rows[distances][last] = 1.0;

    let of_first = |j: usize| j + if trees[0].1[j] < 0.0 { count } else { surplus };
    let mut basis: Vec<usize> = (0..distances).map(of_first).chain([0]).collect();
    (0..=distances).rev().for_each(|row| pivot(&mut rows, row, basis[row]));
    for _ in 0..50 * (distances + 1) {
        let costs = &rows[distances + 1];
        let entering = (0..last)
            .filter(|&i| costs[i] < -EPSILON)
            .min_by(|&a, &b| costs[a].total_cmp(&costs[b]));
        let Some(column) = entering else { break };
        let room = |row: usize| rows[row][last] / rows[row][column];
        let leaving = (0..=distances).filter(|&row| rows[row][column] > EPSILON);
        let Some(row) = leaving.min_by(|&a, &b| room(a).total_cmp(&room(b))) else { break };
        pivot(&mut rows, row, column);
        basis[row] = column;
    }

    let mut levels = vec![0.0; last];
    basis.iter().zip(&rows).for_each(|(&column, row)| levels[column] = row[last]);
    let costs = &rows[distances + 1];
    Mixture {
        weights: levels[..count].into(),
        prices: costs[surplus..last]
            .iter()
            .map(|&price| if price > EPSILON { price.min(1.0) } else { 0.0 })
            .collect(),
        value: -costs[last],
        is_fined: levels[count..surplus].iter().any(|&shortfall| shortfall > EPSILON),
    }
}

fn pivot(rows: &mut [Vec<f64>], row: usize, column: usize) {
    let unit: Vec<f64> = rows[row].iter().map(|cell| cell / rows[row][column]).collect();
    for other in rows.iter_mut() {
        let factor = other[column];
        other.iter_mut().zip(&unit).for_each(|(cell, by)| *cell -= factor * by);
    }
    rows[row] = unit;
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_near_tree_and_a_far_one_are_mixed() {
        let mixture =
            cheapest(&[(0.0, vec![-1.0, 2.0]), (9.0, vec![0.0, 0.0]), (1.0, vec![3.0, 1.0])]);
        assert_eq!((mixture.weights, mixture.prices), (vec![0.75, 0.0, 0.25], vec![0.25, 0.0]));
        assert_eq!((mixture.value, mixture.is_fined), (0.25, false));
        assert!(cheapest(&[(0.0, vec![-2.0])]).is_fined);
    }
}
