//! The head of a proof: its claim, and the roundings under which that is to be shown.

use crate::instance::Instance;
use crate::number::{MAX_PLACES, Sum};
use crate::scale::{Rounding, Scale};
use crate::sets::Sets;
use crate::steps::Checker;
use crate::tree::Tree;
use crate::{Checked, Claim, require};

impl Checker<'_> {
    /// Checks a whole proof.
    pub fn check(&mut self) -> Checked<Claim> {
        let (instance, stream) = (self.instance, &mut self.stream);
        let sizes @ [n, m] = [stream.index()?, stream.index()?];
        let fits = sizes == [instance.vertices.len(), instance.edges.len()];
        require!(fits, "the proof is for another instance, of {n} vertices and {m} edges");
        require!(stream.version > 1 || instance.root.is_none(), "format 1 has no arcs or limits");
        if stream.number()? == 0 {
            let is_shown = instance.root.is_some() && self.cases(None).map(|_| true)?;
            require!(is_shown || is_split(instance), "the instance is not infeasible");
            return Ok(Claim::Infeasible);
        }
        let tree = Tree::read(instance, stream)?;
        let (loss, (gap, is_close)) = (Sum::new(tree.terms(instance)), self.cases(Some(&tree))?);
        let prizes = instance.vertices.iter().map(|vertex| vertex.prize);
        let prizes = Sum::new(prizes.filter(|prize| prize.is_negative != instance.maximises));
        let sign = if instance.maximises { -1 } else { 1 };
        let value = prizes.plus(sign, &Sum::new([instance.constant])).plus(sign, &loss);
        let (objective, bound) = (value.to_string(), value.plus(-sign, &gap).to_string());
        let negligible_gap = is_close.then(|| gap.to_string());
        Ok(match gap.is_positive() {
            true => Claim::Between { objective, bound, negligible_gap },
            false => Claim::Optimal(objective),
        })
    }

    /// Checks by how much another tree can beat one, and says whether that is negligible. Without a
    /// tree, it checks that there is none.
    fn cases(&mut self, tree: Option<&Tree>) -> Checked<(Sum, bool)> {
        let (place, mut ties) = (self.stream.index()? as i64 - MAX_PLACES, Vec::new());
        for _ in 0..self.stream.newer_length()? {
            require!(ties.len() < 1 << 16, "there are absurdly many ties");
            ties.push(self.stream.amount()?);
        }
        let are_fractions = ties.is_sorted() && ties.last() < Some(&10i128.pow(18));
        require!(place <= MAX_PLACES && are_fractions, "the rounding is out of range");
        let (mut gap, mut cap) = (0, 0);
        for lowered in 0..=ties.len() {
            let rounding = Rounding { place, ties: &ties, lowered };
            let scale = Scale::read(self.instance, tree, rounding, &mut self.stream)?;
            (gap, cap) = (gap.max(scale.cap - scale.cutoff), cap.max(scale.cap));
            if scale.cutoff > 0 {
                let graph = scale.first_graph(&mut self.stream)?;
                self.refute((graph, 0))?;
            }
        }
        Ok((Sum::of(gap, place), gap * 1_000_000_000 <= cap))
    }
}

/// Whether two required vertices lie in different components.
fn is_split(instance: &Instance<'_>) -> bool {
    let mut parts = Sets::new(instance.vertices.len());
    instance.edges.iter().for_each(|edge| _ = parts.unite(edge.0));
    let required = (0..instance.vertices.len()).filter(|&v| instance.vertices[v].is_required);
    !required.map(|v| parts.find(v)).is_sorted_by(usize::eq)
}
