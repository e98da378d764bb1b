//! One activity's claim to the run's work.
//!
//! Claims *earn* work at the rate of their weights, and the first that has earned its *price* gets
//! a turn. A turn that does not pay doubles the price. What a turn leaves unspent is saved for the
//! next, so a method that needs a large budget gets one in the end.

/// The share of its merit that an activity keeps through a turn.
const MEMORY: f64 = 0.3;
/// Progress of so many halvings makes an activity's failures count half as much.
const REVIVAL: f64 = 0.6;
const MAX_TURN: f64 = super::super::MAX_TURN as f64;

#[derive(Clone, Debug)]
pub(super) struct Claim {
    first_hope: f64,
    price: f64,
    /// The work of its last turn.
    cost: f64,
    earned: f64,
    savings: f64,
    /// That of its turns, the last counting most.
    pub merit: f64,
    /// The budgets that it has spent in vain since it last paid.
    misses: f64,
    /// The progress of the run since its last turn.
    news: f64,
    /// Whether its last turn did.
    pub pays: bool,
    /// The least budget that is of use to it.
    pub quote: f64,
    /// It gets a turn as soon as the root is smaller than this.
    pub due_below: usize,
    /// While another thread takes its turn: what it has earned since that began, and the news.
    away: Option<(f64, f64)>,
    /// That turn is waited for once it has earned so many times the budget again.
    patience: f64,
}

/// How a turn went.
pub(super) struct Outcome {
    pub work: f64,
    pub merit: f64,
    pub pays: bool,
    /// Whether what it left unspent is kept.
    pub saves: bool,
}

impl Claim {
    pub fn new(first_hope: f64, price: f64) -> Self {
        let (earned, savings, merit, misses, news) = Default::default();
        Self {
            first_hope,
            price,
            cost: price,
            earned,
            savings,
            merit,
            misses,
            news,
            pays: true,
            quote: 0.0,
            due_below: 0,
            away: None,
            patience: 0.0,
        }
    }

    /// How far what it has found still holds, from 1 down.
    fn freshness(&self) -> f64 {
        REVIVAL / (REVIVAL + self.news)
    }

    /// What its failures have left of the first.
    pub fn hope(&self, decay: f64) -> f64 {
        self.first_hope / (1.0 + self.misses * self.freshness()).powf(decay)
    }

    /// What it must earn before its next turn. News brings the price down to the last cost.
    pub fn lack(&self) -> f64 {
        if let Some((earned, _)) = self.away {
            return self.patience * self.budget() - earned;
        }
        let price = self.cost + (self.price - self.cost) * self.freshness().powi(3);
        price.max(self.quote - self.savings) - self.earned
    }

    pub fn earn(&mut self, work: f64) {
        *self.away.as_mut().map_or(&mut self.earned, |away| &mut away.0) += work;
    }

    pub fn hear(&mut self, progress: f64) {
        *self.away.as_mut().map_or(&mut self.news, |away| &mut away.1) += progress;
    }

    /// Its turn begins on another thread.
    pub fn depart(&mut self, patience: f64) {
        (self.away, self.patience) = (Some((0.0, 0.0)), patience);
    }

    pub fn budget(&self) -> f64 {
        (self.earned + self.savings).min(MAX_TURN.max(self.savings)).max(self.cost)
    }

    /// Enters a turn. No price is below `least`.
    pub fn settle(&mut self, Outcome { work, merit, pays, saves }: Outcome, least: f64) {
        let (earned, news) = self.away.take().unwrap_or_default();
        let (budget, price) = (self.budget(), self.lack() + self.earned);
        let balance = self.earned + self.savings - work;
        (self.savings, self.earned) =
            (if saves { balance.max(0.0) } else { 0.0 }, balance.min(0.0) + earned);
        self.merit = MEMORY * self.merit + (1.0 - MEMORY) * merit;
        self.misses =
            if pays { 0.0 } else { self.misses * self.freshness() + (work / budget).min(1.0) };
        self.price = if pays { work } else { (2.0 * price).max(work) }.max(least).min(MAX_TURN);
        (self.cost, self.news, self.pays) = (work.max(least).min(self.price), news, pays);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Earns its price, and spends a share of its budget in vain.
    fn fail(claim: &mut Claim, share: f64) -> f64 {
        claim.earn(claim.lack());
        let budget = claim.budget();
        claim.settle(Outcome { work: share * budget, merit: 0.0, pays: false, saves: true }, 1.0);
        budget
    }

    #[test]
    fn failures_double_the_budget_and_wear_down_the_hope() {
        let mut claim = Claim::new(1.0, 100.0);
        assert_eq!([(); 3].map(|()| fail(&mut claim, 1.0)), [100.0, 200.0, 400.0]);
        assert_eq!(claim.hope(2.0), 1.0 / 16.0);
    }

    #[test]
    fn declining_keeps_both_the_work_and_the_hope() {
        let mut claim = Claim::new(1.0, 100.0);
        assert_eq!([(); 3].map(|()| fail(&mut claim, 0.0)), [100.0, 300.0, 700.0]);
        assert_eq!(claim.hope(2.0), 1.0);
    }

    #[test]
    fn no_turn_comes_before_the_quote_is_earned() {
        let mut claim = Claim::new(1.0, 100.0);
        claim.quote = 500.0;
        assert_eq!(fail(&mut claim, 0.2), 500.0);
        claim.quote = 2000.0;
        assert_eq!(fail(&mut claim, 1.0), 2000.0);
    }

    #[test]
    fn a_turn_elsewhere_is_waited_for_in_time_and_loses_no_earnings() {
        let mut claim = Claim::new(1.0, 100.0);
        claim.earn(100.0);
        claim.depart(2.0);
        claim.earn(50.0);
        assert_eq!((claim.budget(), claim.lack()), (100.0, 150.0));
        claim.settle(Outcome { work: 100.0, merit: 0.0, pays: false, saves: true }, 1.0);
        assert_eq!(claim.lack(), 150.0);
    }

    #[test]
    fn the_progress_of_others_revives_a_claim() {
        let mut claim = Claim::new(1.0, 100.0);
        for _ in 0..3 {
            fail(&mut claim, 1.0);
        }
        let (lack, hope) = (claim.lack(), claim.hope(2.0));
        claim.hear(5.0);
        assert!(claim.lack() < 0.6 * lack && claim.hope(2.0) > 5.0 * hope);
    }
}
