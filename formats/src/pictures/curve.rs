//! A sweep's curve: what each tree collects against what it costs.

use prizecut_analysis::{Parameter, Piece, Sweep};

use super::chart::{Axis, COLOURS, Chart, GREY, Pen};
use crate::network::short;

pub(crate) fn curve(sweep: &Sweep, picked: Option<usize>) -> String {
    let place = |piece: &Piece| [piece.choice.cost, piece.choice.prize].map(|value| value.to_f64());
    let points: Vec<[f64; 2]> = sweep.pieces.iter().map(place).collect();
    let axis = |title, i: usize| Axis::over(title, points.iter().map(|point| point[i]), false);
    let (title, noun, cost) = match sweep.parameter {
        Parameter::TreeCost => (
            "The best forests as the cost of a tree varies",
            "tree cost",
            "Cost without the trees' own",
        ),
        _ => ("The best trees as the prizes are scaled", "factor", "Cost"),
    };
    let mut chart = Chart::new(title, [560.0, 340.0], axis(cost, 0), axis("Prize collected", 1));
    chart.line(&points, GREY, Pen::DASHED);
    let kinds = [("proved", COLOURS[1]), ("not proved", COLOURS[5]), ("picked", COLOURS[0])];
    for (kind, (name, colour)) in kinds.into_iter().enumerate() {
        let is_of_kind = |&(i, piece): &(usize, &Piece)| {
            kind == if picked == Some(i) { 2 } else { usize::from(!piece.proved) }
        };
        let mut pieces = sweep.pieces.iter().enumerate().filter(is_of_kind).peekable();
        pieces.peek().inspect(|_| chart.name(name, colour));
        for (i, Piece { from, to, choice, .. }) in pieces {
            let [from, to, cost, prize] =
                [from, to, &choice.cost, &choice.prize].map(|x| short(x.to_f64(), 6));
            let size = crate::counted(choice.vertices.len(), ["vertex", "vertices"]);
            let label =
                format!("{}: {size}, cost {cost}, prize {prize}; {noun} {from} to {to}", i + 1);
            chart.dot(points[i], colour, &label);
        }
    }
    chart.finish()
}
