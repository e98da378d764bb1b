//! The head of a proof: its claim, and the cases in which that is to be shown.

use crate::graph::Cost;
use crate::instance::Instance;
use crate::number::Sum;
use crate::scale::Scale;
use crate::sets::Sets;
use crate::steps::Checker;
use crate::tree::Tree;
use crate::{Checked, Claim, require};

/// Vertices that are taken to be inside a tree, or outside.
pub type Sides = [(usize, bool)];

impl Checker<'_> {
    /// Checks a whole proof.
    pub fn check(&mut self) -> Checked<Claim> {
        let (instance, stream) = (self.instance, &mut self.stream);
        let sizes @ [n, m] = [stream.index()?, stream.index()?];
        let fits = sizes == [instance.vertices.len(), instance.edges.len()];
        require!(fits, "the proof is for another instance, of {n} vertices and {m} edges");
        require!(stream.version > 1 || instance.root.is_none(), "format 1 has no arcs or limits");
        if stream.number()? == 0 {
            let is_shown = instance.root.is_some() && self.case(None, &[]).map(|_| true)?;
            require!(is_shown || is_split(instance), "the instance is not infeasible");
            return Ok(Claim::Infeasible);
        }
        let tree = Tree::read(instance, stream)?;
        let (loss, (gap, cap)) = (Sum::new(tree.terms(instance)), self.case(Some(tree), &[])?);
        let prizes = instance.vertices.iter().map(|vertex| vertex.prize);
        let prizes = Sum::new(prizes.filter(|prize| prize.is_negative != instance.maximises));
        let sign = if instance.maximises { -1 } else { 1 };
        let value = prizes.plus(sign, &Sum::new([instance.constant])).plus(sign, &loss);
        let (objective, bound) = (value.to_string(), value.plus(-sign, &gap).to_string());
        let is_close = !Sum::default().plus(1_000_000_000, &gap).plus(-1, &cap).is_positive();
        let negligible_gap = is_close.then(|| gap.to_string());
        Ok(match gap.is_positive() {
            true => Claim::Between { objective, bound, negligible_gap },
            false => Claim::Optimal(objective),
        })
    }

    /// Checks by how much another tree on these sides can beat one, and returns that with the
    /// rounded loss. Without a tree, it checks that there is none.
    fn case(&mut self, tree: Option<Tree>, sides: &Sides) -> Checked<(Sum, Sum)> {
        let instance = self.instance;
        let Some(v) = self.stream.newer_length()?.checked_sub(1) else {
            let scale = Scale::read(instance, tree, sides, &mut self.stream)?;
            if scale.cutoff > 0 {
                let graph = scale.first_graph(sides, &mut self.stream)?;
                self.refute((graph, 0))?;
            }
            let value = |count: Cost| Sum::of(count, scale.place);
            return Ok((value(scale.cap - scale.cutoff), value(scale.cap)));
        };
        let tree = tree.filter(|own| v < own.vertices.len() && sides.len() < 100);
        let loss = Sum::new(tree.ok_or("the proof cannot be divided there")?.terms(instance));
        for side in [(v, false), (v, true)] {
            let own = Tree::read(instance, &mut self.stream)?;
            let lead = loss.clone().plus(-1, &Sum::new(own.terms(instance)));
            let (gap, _) = self.case(Some(own), &[sides, &[side]].concat())?;
            require!(!lead.plus(1, &gap).is_positive(), "a side may have a better tree");
        }
        Ok((Sum::default(), loss))
    }
}

/// Whether two required vertices lie in different components.
fn is_split(instance: &Instance<'_>) -> bool {
    let mut parts = Sets::new(instance.vertices.len());
    instance.edges.iter().for_each(|edge| _ = parts.unite(edge.0));
    let required = (0..instance.vertices.len()).filter(|&v| instance.vertices[v].is_required);
    !required.map(|v| parts.find(v)).is_sorted_by(usize::eq)
}
