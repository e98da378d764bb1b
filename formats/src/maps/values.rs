//! The costs of streets, and the names and prizes of customers.

use std::collections::{BTreeSet, HashMap};

use prizecut_core::Decimal;
use prizecut_core::text::quoted;
use prizecut_model::internal::first_few;
use prizecut_model::internal::tables::is_missing;

use super::document::Record;
use crate::counted;

/// A piece of a street costs its share to so many digits of the whole street's cost.
const SHARE_DIGITS: i32 = 9;

/// A length to a thousandth of its unit.
pub(super) fn rounded_length(length: f64) -> Decimal {
    format!("{length:.3}").parse().unwrap_or_default()
}

/// A cost in parts that are in proportion to some lengths, and add up to it exactly.
pub(super) fn shares(cost: Decimal, lengths: &[Decimal]) -> Vec<Decimal> {
    let whole = lengths.iter().copied().sum::<Decimal>().to_f64().max(f64::MIN_POSITIVE);
    let (digits, exponent) = cost.digits_and_exponent();
    let place = exponent + digits.checked_ilog10().unwrap_or(0) as i32 + 1 - SHARE_DIGITS;
    let count = digits as f64 * libm::pow(10.0, f64::from(exponent - place));
    // Rounded down but for the float's own error, so that the rest is not negative.
    let share = |length: &Decimal| (count * (length.to_f64() / whole) + 1e-6).floor();
    let shares = lengths.iter().map(|length| format!("{}e{place}", share(length)).parse());
    let mut shares: Vec<Decimal> = shares.map(Result::unwrap_or_default).collect();
    if let Some(longest) = (0..lengths.len()).max_by_key(|&i| lengths[i]) {
        shares[longest] = Decimal::ZERO;
        shares[longest] = shares.iter().map(|&share| -share).chain([cost]).sum();
    }
    shares
}

/// A property as a number; `None` if it is absent, null, blank, `NA` or the like.
pub(super) fn number(record: &Record, property: &str) -> Result<Option<Decimal>, String> {
    let refused =
        |text: &str, error| format!("its {}, {}, {error}", quoted(property), quoted(text));
    record
        .get(property)
        .filter(|text| !is_missing(text))
        .map(|text| text.parse().map_err(|error| refused(&text, error)))
        .transpose()
}

/// The names of the properties, in the order in which they turn up.
pub(super) fn headings<'a>(records: impl Iterator<Item = &'a Record>) -> Vec<String> {
    let mut seen = BTreeSet::new();
    let names = records.flat_map(|record| &record.properties).map(|property| &property.0);
    names.filter(|name| seen.insert(*name)).cloned().collect()
}

/// Why a property cannot be used, if no record has a value for it.
pub(super) fn lacking(
    records: &[&Record],
    noun: &str,
    property: &str,
    flag: &str,
) -> Option<String> {
    (!records.is_empty() && records.iter().all(|record| record.get(property).is_none())).then(
        || {
            let known: Vec<String> =
                headings(records.iter().copied()).iter().take(20).map(quoted).collect();
            format!(
                "no {noun} has the property {}; they have [{}]. See {flag}",
                quoted(property),
                known.join(", ")
            )
        },
    )
}

/// A name for each customer: from the property if one is given, or else from its `name` or its id.
/// One that has none is `point-7`, and a repeated name gets such a number too.
pub(super) fn names(
    records: &[&Record],
    property: Option<&str>,
    warnings: &mut Vec<String>,
) -> Vec<String> {
    let given = |record: &Record| match property {
        Some(property) => record.get(property),
        None => record.get("name").or_else(|| record.get("id")).or_else(|| record.id.clone()),
    };
    let given: Vec<Option<String>> = records.iter().map(|record| given(record)).collect();
    let mut uses: HashMap<&String, usize> = HashMap::new();
    given.iter().flatten().for_each(|name| *uses.entry(name).or_default() += 1);
    let repeated: BTreeSet<&String> =
        uses.iter().filter(|own| *own.1 > 1).map(|own| *own.0).collect();
    if !repeated.is_empty() {
        warnings.push(format!(
            "{} shared by several points, which get their features' numbers added: {}; see --name-column",
            counted(repeated.len(), ["name is", "names are"]),
            first_few(&Vec::from_iter(&repeated))
        ));
    }
    let name = |(place, record): (usize, &&Record)| match &given[place] {
        Some(name) if uses[name] == 1 => name.clone(),
        other => {
            let mut name = format!("{}-{}", other.as_deref().unwrap_or("point"), record.number);
            while uses.contains_key(&name) {
                name.push('_');
            }
            name
        }
    };
    records.iter().enumerate().map(name).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shares_add_up_and_keep_a_price_by_the_metre() {
        let numbers = |texts: &[&str]| {
            Vec::from_iter(texts.iter().map(|text| text.parse::<Decimal>().unwrap()))
        };
        let thirds = numbers(&["33.333333", "33.333333", "33.333334"]);
        assert_eq!(shares(100.into(), &numbers(&["1", "1", "1"])), thirds);
        let by_the_metre = shares("148148.04".parse().unwrap(), &numbers(&["0.567", "1234"]));
        assert_eq!(by_the_metre, numbers(&["68.04", "148080"]));
        assert_eq!(shares(5.into(), &numbers(&["0", "0"])), numbers(&["0", "5"]));
    }
}
