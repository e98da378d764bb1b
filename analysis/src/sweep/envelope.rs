//! The least of some lines over a range.

use crate::exact::Ratio;

pub(super) struct Line<T> {
    pub intercept: Ratio,
    pub slope: Ratio,
    pub owner: T,
}

impl<T> Line<T> {
    pub fn at(&self, x: &Ratio) -> Ratio {
        &self.intercept + &self.slope * x
    }

    fn meets(&self, other: &Self) -> Ratio {
        (&other.intercept - &self.intercept) / (&self.slope - &other.slope)
    }
}

/// Line `i` is the least from corner `i` to corner `i + 1`, and for more than a single point unless
/// the range is one. So the slopes fall.
pub(super) struct Envelope<T> {
    pub lines: Vec<Line<T>>,
    /// The first and the last are the ends of the range, also while there is no line.
    pub corners: Vec<Ratio>,
}

impl<T> Envelope<T> {
    pub fn over(from: Ratio, to: Ratio) -> Self {
        Self { lines: Vec::new(), corners: vec![from, to] }
    }

    /// A line that is least at a corner.
    pub fn line_at(&self, corner: usize) -> Option<&Line<T>> {
        self.lines.get(corner).or(self.lines.last())
    }

    /// Adds a line if it is below the others anywhere. Returns which corners it has replaced by two.
    pub fn add(&mut self, line: Line<T>) -> Option<std::ops::RangeInclusive<usize>> {
        let count = self.lines.len();
        if count == 0 {
            self.lines.push(line);
            return Some(0..=1);
        }
        let compare = |corner: usize| {
            let (x, least) = (&self.corners[corner], &self.lines[corner.min(count - 1)]);
            line.at(x).cmp(&least.at(x))
        };
        // The line does best, beside the others, where their slope passes its own.
        let best = self.lines.partition_point(|other| other.slope > line.slope);
        compare(best).is_lt().then_some(())?;
        let first = (0..best).rev().take_while(|&i| compare(i).is_le()).last().unwrap_or(best);
        let last = (best + 1..=count).take_while(|&i| compare(i).is_le()).last().unwrap_or(best);
        let end = |corner: usize, neighbour: Option<&Line<T>>| {
            neighbour.map_or_else(|| self.corners[corner].clone(), |other| line.meets(other))
        };
        let ends = [end(first, self.lines[..first].last()), end(last, self.lines.get(last))];
        self.corners.splice(first..=last, ends);
        self.lines.splice(first..last, [line]);
        Some(first..=last)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::exact::whole;

    #[test]
    fn lines_that_only_touch_are_left_out() {
        let mut envelope = Envelope::over(whole(0), whole(10));
        let lines = [(0, 4), (12, 0), (6, 2), (3, 2), (9, 1), (6, 1), (0, 5)];
        for (owner, (intercept, slope)) in lines.into_iter().enumerate() {
            envelope.add(Line { intercept: whole(intercept), slope: whole(slope), owner });
        }
        assert_eq!(Vec::from_iter(envelope.lines.iter().map(|line| line.owner)), [0, 3, 5, 1]);
        let halves = [0, 3, 6, 12, 20].map(|x| whole(x) / whole(2));
        assert_eq!(envelope.corners, halves);
    }
}
