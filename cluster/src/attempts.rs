//! Which pieces of work to submit again, for studies and searches alike.

use std::collections::BTreeMap;

/// A piece that is lost so often is given up.
const MOST: usize = 5;

/// How often each piece of work has been submitted, by its key.
#[derive(Debug, Default)]
pub struct Attempts(BTreeMap<String, usize>);

/// What to make of the pieces that have neither a result nor a place in the queue.
#[derive(Debug)]
#[non_exhaustive]
pub struct Review {
    /// Those that had been submitted, whose cause the user is to be told.
    pub lost: Vec<String>,
    /// Those to be submitted now.
    pub due: Vec<String>,
}

impl Attempts {
    /// Sorts out the absent pieces. Ask the queue before looking for results: a piece that ends in
    /// between then has its result.
    pub fn review(&self, absent: Vec<String>) -> Review {
        let count = |key: &String| self.0.get(key).copied().unwrap_or(0);
        let lost = absent.iter().filter(|key| count(key) > 0).cloned().collect();
        Review { lost, due: absent.into_iter().filter(|key| count(key) < MOST).collect() }
    }

    /// Counts the pieces that the queue has taken.
    pub fn note(&mut self, taken: &[String]) {
        taken.iter().for_each(|key| *self.0.entry(key.clone()).or_default() += 1);
    }

    /// Whether it has taken none yet.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_piece_is_given_up_after_five_losses() {
        let (mut attempts, keys) = (Attempts::default(), ["a", "b"].map(String::from));
        for round in 0..=MOST {
            let review = attempts.review(keys.to_vec());
            assert_eq!(review.lost, keys[..round.min(1)]);
            assert_eq!(review.due, keys[round / 5..]);
            attempts.note(&keys[..1]);
        }
    }
}
