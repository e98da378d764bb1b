//! Free MPS, with the section `OBJSENSE` for a maximum.

use std::io::{self, Write};

use prizecut_core::Decimal;

use super::{LEGEND, Model, Sense};

pub(super) fn write(out: &mut dyn Write, model: &Model) -> io::Result<()> {
    LEGEND.iter().try_for_each(|line| writeln!(out, "* {line}"))?;
    writeln!(out, "NAME prizecut{}", if model.maximises { "\nOBJSENSE\n    MAX" } else { "" })?;
    writeln!(out, "ROWS\n N objective")?;
    let mut entries = vec![Vec::new(); model.columns.len()];
    for row in &model.rows {
        let sense = match row.sense {
            Sense::AtMost => 'L',
            Sense::Exactly => 'E',
            Sense::AtLeast => 'G',
        };
        writeln!(out, " {sense} {}", row.name)?;
        row.terms.iter().for_each(|&(column, weight)| entries[column].push((&row.name, weight)));
    }
    writeln!(out, "COLUMNS")?;
    for is_integer in [true, false] {
        let marker = if is_integer { "INTORG" } else { "INTEND" };
        writeln!(out, "    MARKER 'MARKER' '{marker}'")?;
        let columns = model.columns.iter().zip(&entries);
        for (column, entries) in columns.filter(|own| own.0.is_integer == is_integer) {
            if column.cost != Decimal::ZERO || entries.is_empty() {
                writeln!(out, "    {} objective {}", column.name, column.cost)?;
            }
            entries.iter().try_for_each(|(row, weight)| {
                writeln!(out, "    {} {row} {weight}", column.name)
            })?;
        }
    }
    writeln!(out, "RHS")?;
    for row in model.rows.iter().filter(|row| row.bound != Decimal::ZERO) {
        writeln!(out, "    rhs {} {}", row.name, row.bound)?;
    }
    writeln!(out, "BOUNDS")?;
    for column in &model.columns {
        let [least, most] = column.range;
        writeln!(
            out,
            " {} bounds {} {most}",
            if least == most { "FX" } else { "UP" },
            column.name
        )?;
    }
    writeln!(out, "ENDATA")
}
