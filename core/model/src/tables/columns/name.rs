//! Which column of a table about vertices holds their names.

use super::super::table::Kind;
use super::{Column, listed, outstanding};

/// The column, and a warning if another one is less likely but possible. `needs_value` says that
/// one of the `free` columns must be left for the prize.
pub(super) fn choose(
    free: &[&Column<'_>],
    needs_value: bool,
    is_vertex: &dyn Fn(&str) -> bool,
) -> Result<(usize, Option<String>), String> {
    let is_prize = |column: &Column<'_>| {
        let heading = &column.heading;
        (heading.value_rank(Kind::Prizes).is_some() || heading.mentions_value(Kind::Prizes))
            && column.is_numeric()
    };
    let hits = |column: &Column<'_>| column.names.iter().filter(|name| is_vertex(name)).count();
    let mut possible: Vec<&Column<'_>> = free.iter().copied().filter(|c| !is_prize(c)).collect();
    let first = *possible.first().or(free.first()).ok_or("there is no column for the name")?;
    let is_headed = |column: &&Column<'_>| column.heading.names_vertices();
    // Where no column has a vertex, the message should show the names that the user meant.
    let meant = (possible.iter().copied().find(is_headed))
        .or_else(|| possible.iter().copied().find(|c| !c.is_numeric() || !c.is_row_id()))
        .filter(|_| free.len() > 1 + usize::from(needs_value))
        .unwrap_or(first);
    let others = free.iter().filter(|c| c.index != first.index && c.is_numeric()).count();
    let is_the_value = |column: &Column<'_>| needs_value && others == 1 && column.is_numeric();
    possible.retain(|&column| {
        let may_be_value = column.has_fractions || is_the_value(column);
        hits(column) > 0
            && (column.index == first.index
                || is_headed(&column)
                || !column.is_numeric()
                || !may_be_value)
    });

    // Names in letters do not meet by chance.
    let texts = || possible.iter().copied().filter(|column| !column.is_numeric());
    if let Some(most) = texts().rev().max_by_key(|column| hits(column)) {
        let usual =
            texts().filter(|&c| c.heading.name_rank().is_some() && 2 * hits(c) > hits(most));
        return Ok((usual.min_by_key(|c| c.heading.name_rank()).unwrap_or(most).index, None));
    }

    let undecided = |columns: &[&Column<'_>]| {
        format!(
            "{} could each be the name: choose with --name-column",
            listed(columns.iter().copied())
        )
    };
    let headed: Vec<&Column<'_>> = possible.iter().copied().filter(is_headed).collect();
    if let [first, rest @ ..] = &headed[..] {
        let agree = rest.iter().all(|other| other.names == first.names);
        let best = outstanding(&headed, hits).or(agree.then_some(*first));
        let best = best.ok_or_else(|| undecided(&headed))?;
        // Customers numbered under `name` may have their vertex in another column.
        let is_vague = best.is_counter && best.heading.simplified == "name";
        let rest = possible.iter().copied().filter(|c| is_vague && c.names != best.names);
        return Ok((best.index, preferred(best, rest.collect())));
    }
    let (likely, rest) = match possible[..] {
        [] => return Ok((meant.index, None)),
        [only] if only.index == meant.index => return Ok((only.index, None)),
        [only] if only.heading.simplified == "id" => return Ok((only.index, None)),
        [only] => return Err(undecided(&[meant, only])),
        [counter, id]
            if counter.is_row_id() && counter.is_counter && id.heading.simplified == "id" =>
        {
            return Ok((id.index, None));
        }
        [counter, other] if counter.is_row_id() && counter.is_counter => (other, vec![counter]),
        [first, ref rest @ ..] => (first, rest.to_vec()),
    };
    // A column of different vertices beats a row number, and a count that repeats.
    let is_weaker = |other: &&Column<'_>| {
        if other.index < likely.index { other.is_counter } else { !other.is_distinct() }
    };
    if !likely.is_distinct() || likely.ascends && likely.is_counter || !rest.iter().all(is_weaker) {
        return Err(undecided(&possible));
    }
    Ok((likely.index, preferred(likely, rest)))
}

fn preferred<'a>(taken: &Column<'_>, rest: Vec<&'a Column<'a>>) -> Option<String> {
    (!rest.is_empty()).then(|| {
        format!(
            "{} is taken as the name rather than {}; --name-column confirms or changes that",
            taken.label(),
            listed(rest)
        )
    })
}
