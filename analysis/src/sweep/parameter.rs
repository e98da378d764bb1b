//! What a sweep varies.

use num_traits::{Signed, Zero};
use prizecut_core::{Decimal, Instance, InstanceError};

use crate::exact::{Ratio, decimal, magnitude, ratio, ten_to, total, whole};
use crate::priced::{Priced, with_costs_times};

/// What a sweep varies.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Parameter {
    /// A factor on all prizes.
    #[default]
    Prizes,
    /// The cost of each tree of a forest. It takes the place of the instance's own.
    TreeCost,
}

/// The parameter's value as a quotient of decimals, so that a variant needs no division. Both are
/// below one, so that no product outgrows a decimal's range.
pub(super) struct Quotient {
    above: Decimal,
    below: Decimal,
}

impl Quotient {
    pub fn of(x: &Ratio) -> Self {
        let unit = ten_to(1 + magnitude(&whole(x.numer().max(x.denom()).clone())));
        let [above, below] = [x.numer(), x.denom()].map(|n| decimal(&(whole(n.clone()) / &unit)));
        Self { above, below }
    }

    /// Whether it has all the digits of a value.
    pub fn is(&self, x: &Ratio) -> bool {
        ratio(self.above) == x * self.scale()
    }

    /// The factor by which the variant's objectives exceed the true ones.
    pub fn scale(&self) -> Ratio {
        ratio(self.below)
    }
}

/// The instance as a forest with this cost of a tree, and with its roots if it has any.
pub(super) fn with_tree_cost(
    mut instance: Instance,
    cost: Decimal,
) -> Result<Instance, InstanceError> {
    let roots = instance.tree_roots().map(|roots| Vec::from_iter(roots.iter().map(|v| v.index())));
    instance.set_tree_cost(cost, roots.as_deref()).map(|()| instance)
}

impl Parameter {
    /// The intercept and the slope of a tree's value. To vary the tree cost, it was priced at none.
    pub(super) fn line(self, tree: &Priced) -> [Ratio; 2] {
        match self {
            Self::Prizes => [tree.cost.clone(), &tree.value - &tree.cost],
            Self::TreeCost => [tree.value.clone(), whole(tree.vertices.len() - tree.edges.len())],
        }
    }

    /// A power of ten beyond which no two trees change places: the most that their intercepts can
    /// differ, over the least that their slopes can.
    pub(super) fn horizon(self, instance: &Instance) -> Ratio {
        let of_edges = instance.edges().map(|edge| instance.cost(edge));
        let of_vertex = |v| [instance.vertex_cost(v), instance.tree_cost().unwrap_or_default()];
        let costs = total(of_edges.chain(instance.vertices().flat_map(of_vertex)));
        let prizes = instance.vertices().map(|v| instance.prize(v)).filter(|&p| p != Decimal::ZERO);
        let last = match self {
            Self::Prizes => {
                costs / ten_to(prizes.map(|p| p.digits_and_exponent().1).min().unwrap_or(0))
            }
            Self::TreeCost => costs + total(prizes.map(|prize| prize.max(-prize))),
        };
        ten_to(magnitude(&last) + i32::from(!last.is_zero()))
    }

    /// Whether no tree's value is negative, wherever the parameter stands.
    pub(super) fn keeps_sign(instance: &Instance) -> bool {
        let has_debts = instance.vertices().any(|v| instance.prize(v).is_negative());
        !(instance.maximises() || has_debts || ratio(instance.offset()).is_negative())
    }

    /// The instance with the parameter at a value, and everything times that value's denominator.
    pub(super) fn variant(
        self,
        instance: &Instance,
        x: &Quotient,
    ) -> Result<Instance, InstanceError> {
        let mut variant = with_costs_times(instance, || x.below)?;
        variant.set_offset(instance.offset() * x.below);
        let (factor, tree_cost) = match self {
            Self::Prizes => (x.above, instance.tree_cost().map(|cost| cost * x.below)),
            Self::TreeCost => (x.below, Some(x.above)),
        };
        for v in instance.vertices() {
            variant.set_prize(v.index(), instance.prize(v) * factor)?;
        }
        match tree_cost {
            Some(cost) => with_tree_cost(variant, cost),
            None => Ok(variant),
        }
    }
}
