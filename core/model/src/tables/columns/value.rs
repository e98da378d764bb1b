//! Which column holds the cost or the prize, and whether it means that.

use super::super::table::Kind;
use super::{Choice, Column, listed};
use crate::{Decimal, Instance};

/// Completes a choice of names. `is_converted` says that the value has a formula or a threshold.
pub(super) fn choose(
    kind: Kind,
    columns: &[Column<'_>],
    is_converted: bool,
    choice: &mut Choice,
) -> Result<(), String> {
    let (what, flag, constant) = match kind {
        Kind::Edges => ("cost", "--cost-column", "--edge-cost"),
        _ => ("prize", "--prize-column", "--equal-prize"),
    };
    let free = || columns.iter().filter(|c| !choice.names.contains(&c.index) && !c.is_row_id());
    let rank = |column: &Column<'_>| column.heading.value_rank(kind);
    let is_headed = |c: &&Column<'_>| {
        rank(c).is_some() || (c.heading.mentions_value(kind) && (c.is_numeric() || c.has_amounts()))
    };
    let mut candidates: Vec<&Column<'_>> = free().filter(is_headed).collect();
    // `weight_limit` has no better claim than any number, nor `bridge_length` than `km`.
    let is_vague = !candidates.is_empty() && candidates.iter().all(|c| rank(c).is_none());
    let is_weak = candidates.iter().all(|c| c.heading.is_qualified());
    let is_rival = |c: &&Column<'_>| is_vague && (is_weak || c.heading.mentions_measure());
    candidates.extend(free().filter(|c| c.is_numeric() && !is_headed(c)).filter(is_rival));
    if candidates.is_empty() {
        // The only column is taken even if it is mostly bad, and its rows then say what is wrong.
        let is_alone = free().count() == 1;
        candidates.extend(free().filter(|c| c.is_numeric() || (is_alone && c.may_be_numeric())));
    }
    candidates.sort_by_key(|&column| rank(column).unwrap_or(usize::MAX));

    let prices: Vec<&Column<'_>> = candidates
        .iter()
        .copied()
        .filter(|c| kind == Kind::Edges && c.heading.mentions_price())
        .collect();
    let best = match (&candidates[..], &prices[..]) {
        ([], _) => {
            let delimiter = if columns.len() == 1 {
                format!(", {}", kind.flag("delimiter"))
            } else {
                String::new()
            };
            return Err(format!(
                "there is no column for the {what}; see {flag}{delimiter} and {constant}"
            ));
        }
        (&[only], _) => only,
        (&[best, ..], _) if rank(best) == Some(0) => best,
        (_, &[price]) if price.heading.is_price() => price,
        (&[best, ..], []) if rank(best).is_some() => best,
        _ => {
            candidates.sort_by_key(|column| column.index);
            let has_scores =
                kind == Kind::Edges && candidates.iter().any(|c| c.heading.suggests_confidence());
            let hint =
                if has_scores { ", and turn a score into a cost with --convert-costs" } else { "" };
            return Err(format!(
                "{} could each be the {what}: choose with {flag}{hint}",
                listed(candidates)
            ));
        }
    };
    let is_raw = |c: &&Column<'_>| c.is_numeric() && c.heading.suggests_raw_value(kind);
    if let Some(raw) = free().find(is_raw).filter(|_| is_converted && !is_raw(&best)) {
        return Err(format!(
            "{} could each be the `x` of the {what}: choose with {flag}",
            listed([best, raw])
        ));
    }
    candidates.retain(|other| {
        other.index != best.index && (rank(best) != Some(0) || rank(other) == Some(0))
    });
    if !candidates.is_empty() {
        choice.doubt.push(format!(
            "{} is taken as the {what} rather than {}; {flag} confirms or changes that",
            best.label(),
            listed(candidates)
        ));
    }
    choice.value = Some(best.index);
    Ok(())
}

/// A warning if a column that was not converted may mean something else than a cost.
pub(in super::super) fn doubt_of_costs(
    column: &Column<'_>,
    is_chosen: bool,
    maximise: bool,
    instance: &Instance,
) -> Option<String> {
    let (heading, label) = (&column.heading, column.label());
    let costs = || instance.edges().map(|edge| instance.cost(edge));
    let (least, most) = (costs().min()?, costs().max()?);
    let is_weight = heading.simplified.contains("weight");
    let is_plain = heading.mentions_value(Kind::Edges)
        && !(is_weight || heading.suggests_confidence() || heading.is_qualified());
    let is_share = least < most && most <= Decimal::from(1);
    // STRING lists whole scores from 150 to 1000.
    let is_like_string = (is_weight || heading.text.is_empty())
        && !column.has_fractions
        && (Decimal::from(100)..most).contains(&least)
        && (Decimal::from(700)..=Decimal::from(1000)).contains(&most);
    if heading.rate().is_some() {
        Some(format!(
            "{label} is taken as an edge's whole cost. If it is a price for each unit of length, \
             multiply it by their column, as in --convert-costs 'x * length'. If not, --convert-costs x confirms it"
        ))
    } else if is_plain || most == Decimal::ZERO {
        None
    } else if heading.suggests_confidence() || is_share || is_like_string {
        let conversion = match [1, 100, 1000].into_iter().find(|&top| most <= top.into()) {
            Some(1) => "1 - x".into(),
            Some(top) if top == 1000 || heading.simplified != "combinedscore" => {
                format!("1 - x/{top}")
            }
            Some(_) => "1 - x/1000".into(),
            None => "1/x".into(),
        };
        Some(format!(
            "{label} is taken as the cost, so its low values are preferred. If it is a confidence, \
             score or similarity, convert it: --convert-costs '{conversion}'. If not, \
             --convert-costs x confirms it"
        ))
    } else if maximise {
        Some(format!(
            "{label} is taken as the cost, and is subtracted from the prizes: an edge cannot be a \
             gain. --convert-costs x confirms that"
        ))
    } else {
        unusual(
            column,
            is_chosen || (is_weight && !heading.is_qualified()),
            "cost",
            "--cost-column",
        )
    }
}

/// The same for prizes, given the least and the most.
pub(in super::super) fn doubt_of_prizes(
    column: &Column<'_>,
    is_chosen: bool,
    maximise: bool,
    [least, most]: [Decimal; 2],
) -> Option<String> {
    let (heading, label) = (&column.heading, column.label());
    let is_plain =
        heading.value_rank(Kind::Prizes).is_some() || heading.mentions_value(Kind::Prizes);
    let has_negative = least.is_negative() && !maximise;
    let is_share = !least.is_negative() && most <= Decimal::from(1);
    let has_tiny = heading.text.is_empty() && least > Decimal::ZERO && least.to_f64() < 1e-3;
    let (meaning, conversion) = if is_plain {
        return None;
    } else if is_share && (heading.suggests_significance() || has_tiny) {
        ("its high values are sought. If it is a p-value", "-log(x)")
    } else if has_negative {
        ("its negative values are avoided. If it is a change in either direction", "|x|")
    } else {
        return unusual(column, is_chosen, "prize", "--prize-column");
    };
    Some(format!(
        "{label} is taken as the prize, so {meaning}, convert it: --convert-prizes='{conversion}'. \
         If not, --convert-prizes x confirms it"
    ))
}

fn unusual(column: &Column<'_>, is_expected: bool, what: &str, flag: &str) -> Option<String> {
    let has_words = column.heading.text.contains(char::is_alphabetic);
    (has_words && !is_expected).then(|| {
        format!(
            "the column {} is taken as the {what}; {flag} confirms or changes that",
            column.label()
        )
    })
}
