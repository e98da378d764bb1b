//! CPLEX's LP format.

use std::io::{self, Write};

use prizecut_core::Decimal;

use super::{LEGEND, Model, Sense};

/// Some readers take no line of more than 510 characters.
const TERMS_PER_LINE: usize = 3;

pub(super) fn write(out: &mut dyn Write, model: &Model) -> io::Result<()> {
    LEGEND.iter().try_for_each(|line| writeln!(out, "\\ {line}"))?;
    writeln!(out, "{}", if model.maximises { "Maximize" } else { "Minimize" })?;
    let costs = model.columns.iter().map(|column| column.cost).enumerate();
    sum(out, model, "objective", &Vec::from_iter(costs.filter(|own| own.1 != Decimal::ZERO)))?;
    writeln!(out, "\nSubject To")?;
    for row in &model.rows {
        let sense = match row.sense {
            Sense::AtMost => "<=",
            Sense::Exactly => "=",
            Sense::AtLeast => ">=",
        };
        sum(out, model, &row.name, &row.terms)?;
        writeln!(out, " {sense} {}", row.bound)?;
    }
    writeln!(out, "Bounds")?;
    for column in &model.columns {
        writeln!(out, " {} <= {} <= {}", column.range[0], column.name, column.range[1])?;
    }
    // In `Binary`, some readers would forget that a variable is fixed.
    writeln!(out, "General")?;
    let mut integers = model.columns.iter().filter(|column| column.is_integer);
    integers.try_for_each(|column| writeln!(out, " {}", column.name))?;
    writeln!(out, "End")
}

fn sum(
    out: &mut dyn Write,
    model: &Model,
    name: &str,
    terms: &[(usize, Decimal)],
) -> io::Result<()> {
    write!(out, " {name}:")?;
    // The format has no empty sum.
    let terms = if terms.is_empty() { &[(0, Decimal::ZERO)] } else { terms };
    for (place, &(column, weight)) in (1..).zip(terms) {
        let (sign, size) = if weight < Decimal::ZERO { ('-', -weight) } else { ('+', weight) };
        let gap = if place % TERMS_PER_LINE == 0 { "\n   " } else { " " };
        write!(out, "{gap}{sign} {size} {}", model.columns[column].name)?;
    }
    Ok(())
}
