//! Sums of decimals.

use std::iter::Sum;

use super::{DIGITS_LIMIT, Decimal, MAX_DIGITS, POWERS};

/// Adds up with 36 digits, then cuts the total to 18. Where 36 are too few, the largest terms go
/// first, so that those that cancel take no digits from the rest.
impl Sum for Decimal {
    fn sum<I: Iterator<Item = Self>>(mut terms: I) -> Self {
        let mut total = Total::default();
        while let Some(term) = terms.next() {
            let (next, exact) = total.plus(term);
            if !exact {
                let mut rest: Vec<Self> =
                    total.parts().into_iter().chain([term]).chain(terms).collect();
                rest.sort_by_key(|term| std::cmp::Reverse(term.first_place()));
                return rest
                    .into_iter()
                    .fold(Total::default(), |total, term| total.plus(term).0)
                    .cut();
            }
            total = next;
        }
        total.cut()
    }
}

/// A running sum: `digits` × 10^`place`.
#[derive(Clone, Copy, Default)]
struct Total {
    digits: i128,
    place: i32,
}

impl Total {
    const ROOM: i128 = 10i128.pow(36);

    /// The sum, and whether it kept every place.
    #[inline(always)]
    fn plus(self, term: Decimal) -> (Self, bool) {
        if let Some(&power) = POWERS.get(term.exponent.wrapping_sub(self.place) as usize)
            && self.digits != 0
            && self.digits.abs() < Self::ROOM
        {
            let digits = self.digits + i128::from(term.digits) * i128::from(power);
            return (Self { digits, ..self }, true);
        }
        self.plus_anything(term)
    }

    #[inline(never)]
    fn plus_anything(self, term: Decimal) -> (Self, bool) {
        let mut term = Self { digits: term.digits.into(), place: term.exponent };
        if self.digits == 0 || term.digits == 0 {
            return (if term.digits == 0 { self } else { term }, true);
        }
        let (mut sum, mut exact) = (self, true);
        let (coarse, fine) =
            if sum.place > term.place { (&mut sum, &mut term) } else { (&mut term, &mut sum) };
        while coarse.place > fine.place {
            if coarse.digits.abs() < Self::ROOM {
                *coarse = Self { digits: coarse.digits * 10, place: coarse.place - 1 };
            } else {
                (*fine, exact) = (fine.shortened(), false);
            }
        }
        sum.digits += term.digits;
        if sum.digits.abs() >= 10 * Self::ROOM { (sum.shortened(), false) } else { (sum, exact) }
    }

    fn shortened(self) -> Self {
        Self { digits: self.digits / 10, place: self.place + 1 }
    }

    fn parts(self) -> [Decimal; 3] {
        let limit = i128::from(DIGITS_LIMIT);
        [0, 1, 2].map(|i| {
            Decimal::new(
                (self.digits / limit.pow(i) % limit) as i64,
                self.place + (i * MAX_DIGITS) as i32,
            )
        })
    }

    fn cut(mut self) -> Decimal {
        while self.digits.abs() >= i128::from(DIGITS_LIMIT) {
            self = self.shortened();
        }
        Decimal::new(self.digits as i64, self.place)
    }
}
