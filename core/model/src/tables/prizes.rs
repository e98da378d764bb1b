//! Tables about vertices: prizes, and lists of names.

use std::collections::HashSet;
use std::path::Path;

use super::columns::{self, doubt_of_prizes};
use super::edges::Rules;
use super::names::Names;
use super::records::{Records, Usage};
use super::shapes;
use super::table::Table;
use crate::text::{ReadError, first_few};
use crate::{Decimal, Input, InstanceError, VertexId};

/// The lines and names of a list.
pub fn listed_names(
    table: &Table,
    is_vertex: &dyn Fn(&str) -> bool,
    skip_inactive: Option<bool>,
    warnings: &mut Vec<String>,
) -> Result<Vec<(usize, String)>, ReadError> {
    let columns = table.columns();
    let choice =
        columns::of_vertices(table, &columns, is_vertex, None).map_err(|e| table.doubt(e))?;
    let (mut records, mut names) = (Records::new(table, &columns, &choice.names, None), Vec::new());
    records.read(&Rules { skip_inactive, ..Rules::default() }, None, |record| {
        names.push((record.row.line, record.names[0].into()));
        Ok(())
    })?;
    records.check_leftovers(is_vertex)?;
    warnings.append(&mut records.warnings);
    Ok(names)
}

/// The names in the first rows of a prize table, given which names may be vertices.
pub fn prized_names(table: &Table, is_vertex: &dyn Fn(&str) -> bool) -> Vec<String> {
    let upright = shapes::upright_prizes(table, is_vertex).ok().flatten();
    let table = upright.as_ref().unwrap_or(table);
    match columns::of_vertices(table, &table.columns(), is_vertex, None) {
        Ok(choice) => table.sample.iter().map(|row| row.cell(choice.names[0]).into()).collect(),
        Err(_) => Vec::new(),
    }
}

pub(super) fn read(
    table: &Table,
    rules: &Rules<'_>,
    names: &mut Names,
    input: &mut Input,
) -> Result<Usage, ReadError> {
    let is_vertex = |name: &str| names.get(name).is_some();
    let upright = shapes::upright_prizes(table, &is_vertex)?;
    let table = upright.as_ref().unwrap_or(table);
    let (columns, instance) = (table.columns(), &mut input.instance);
    let network = instance.vertex_count();
    let choice = columns::of_vertices(table, &columns, &is_vertex, rules.prizes)
        .map_err(|cause| table.doubt(cause))?;
    let mut records = Records::new(table, &columns, &choice.names, choice.value);
    records.find_operands(rules.prizes)?;
    let (mut given, mut repeated) = (HashSet::new(), 0);
    let (mut unknown, mut kept, mut range) = (Vec::new(), Vec::new(), None);
    let usage = records.read(rules, rules.prizes, |record| {
        let name = record.names[0];
        let id = match names.get(name) {
            Some(id) => id,
            None => {
                unknown.push(name.to_owned());
                if !rules.keep_isolated {
                    return Ok(());
                }
                names.enter(name, instance)?
            }
        };
        repeated += usize::from(!given.insert(id) && rules.add_repeated.is_none());
        if let Some(cells) = record.kept {
            kept.resize(kept.len().max(id + 1), Vec::new());
            kept[id] = cells;
        }
        let prize = record.value.unwrap_or_default();
        let [least, most] = range.unwrap_or([prize; 2]);
        range = Some([prize.min(least), prize.max(most)]);
        let earlier = instance.prize(VertexId::new(id));
        let prize = if rules.add_repeated == Some(true) { prize.plus(earlier) } else { prize };
        instance.set_prize(id, prize).map_err(|error| error.to_string())
    })?;
    records.check_leftovers(|name| names.get(name).is_some_and(|id| id < network))?;

    judge_unknown(input, &unknown, usage.rows - usage.skipped, rules, &table.path)?;
    input.warnings.extend(records.warnings.into_iter().chain(choice.doubt));
    if let Some(column) = choice.value.filter(|_| !rules.prizes.is_some_and(|c| c.changes_values)) {
        let is_chosen = table.layout.prize_column.is_some();
        let doubt = |range| doubt_of_prizes(&columns[column], is_chosen, rules.maximise, range);
        input.warnings.extend(range.and_then(doubt));
    }
    input.warn_of_repeated_prizes(repeated, ", and --repeated-prizes add sums them instead");
    Ok(Usage { kept, ..usage })
}

/// Gives each name of a list the same prize.
pub fn award(
    input: &mut Input,
    list: Vec<(usize, String)>,
    prize: Decimal,
    rules: &Rules<'_>,
    path: &Path,
) -> Result<(), ReadError> {
    let (mut seen, by_name) = (HashSet::new(), input.by_name());
    let list = list.into_iter().map(|entry| entry.1).filter(|name| seen.insert(name.clone()));
    let list: Vec<_> = list.map(|name| (by_name(&name), name)).collect();
    drop(by_name);
    let failed = |error: InstanceError| ReadError::new(path, 0, error.to_string());
    for (found, name) in list.iter().filter(|entry| entry.0.is_some() || rules.keep_isolated) {
        let v = found.map_or_else(|| input.instance.add_vertex(), Ok).map_err(failed)?;
        input.names.get_or_insert_default().extend(found.is_none().then(|| name.clone()));
        input.instance.set_prize(v.index(), prize).map_err(failed)?;
    }
    let unknown = list.iter().filter(|entry| entry.0.is_none()).map(|entry| entry.1.clone());
    judge_unknown(input, &unknown.collect::<Vec<_>>(), list.len(), rules, path)
}

/// Warns of the prized names that no edge has, among so many; or refuses them if they are all.
fn judge_unknown(
    input: &mut Input,
    unknown: &[String],
    count: usize,
    rules: &Rules<'_>,
    path: &Path,
) -> Result<(), ReadError> {
    let examples = first_few(unknown);
    if count == 0 {
        input
            .warnings
            .push(format!("{} has no rows to use, so there are no prizes", path.display()));
    } else if unknown.len() == count && !rules.keep_isolated {
        let cause = format!("none of its names ({examples}) is in an edge; see --name-column");
        return Err(ReadError::new(path, 0, cause));
    }
    let ending = match rules.keep_isolated {
        true => format!("that no edge has, kept: {examples}"),
        false => format!(
            "that no edge has, of {count} in all, ignored: {examples}; --keep-isolated makes such \
             names vertices"
        ),
    };
    input.warn(
        unknown.len(),
        [&format!("prize on a name {ending}"), &format!("prizes on names {ending}")],
    );
    Ok(())
}
