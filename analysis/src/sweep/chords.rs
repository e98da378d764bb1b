//! What bounds at some places say about a concave function between them.

/// Places, ascending, with their bounds. None is below the chord between its neighbours.
#[derive(Default)]
pub(super) struct Chords(Vec<[f64; 2]>);

fn chord([a, at_a]: [f64; 2], [b, at_b]: [f64; 2], x: f64) -> f64 {
    at_a + (at_b - at_a) * ((x - a) / (b - a))
}

impl Chords {
    /// Not a number outside the places.
    pub fn at(&self, x: f64) -> f64 {
        let after = self.0.partition_point(|point| point[0] < x);
        match (self.0[..after].last(), self.0.get(after)) {
            (_, Some(&[at, bound])) if at == x => bound,
            (Some(&left), Some(&right)) => chord(left, right, x),
            _ => f64::NAN,
        }
    }

    pub fn add(&mut self, point @ [x, bound]: [f64; 2]) {
        if x.is_nan() || bound.is_nan() || bound <= self.at(x) {
            return;
        }
        let mut right = self.0.split_off(self.0.partition_point(|other| other[0] <= x));
        self.0.pop_if(|other| other[0] == x);
        right.reverse();
        for side in [&mut self.0, &mut right] {
            while let [.., far, [at, near]] = side[..]
                && near < chord(far, point, at)
            {
                side.pop();
            }
        }
        self.0.extend([point].into_iter().chain(right.into_iter().rev()));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_weak_bound_hides_no_better_one() {
        let mut chords = Chords::default();
        [[1.0, 0.0], [0.0, 0.0], [3.0, 1.0], [4.0, 8.0], [2.0, 6.0], [3.5, 0.0]]
            .into_iter()
            .for_each(|p| chords.add(p));
        assert_eq!([0.0, 1.0, 2.0, 3.0, 3.5].map(|x| chords.at(x)), [0.0, 3.0, 6.0, 7.0, 7.5]);
        assert!(chords.at(5.0).is_nan());
    }
}
