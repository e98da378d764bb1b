//! Known optima, from `.solu` files or CSV.

use std::path::Path;

use crate::Error;
use crate::plan::PlannedInstance;

/// Narrows each instance's known interval by the entries of a file that name it.
pub(crate) fn apply(path: &Path, instances: &mut [PlannedInstance]) -> Result<(), Error> {
    let text =
        prizecut_core::text::read_to_string(path).map_err(|e| Error::Input(e.to_string()))?;
    let entries = if text.lines().any(|line| line.trim_start().starts_with('=')) {
        read_solu(&text)
    } else {
        read_csv(&text)
    };
    let mut is_used = false;
    for entry in entries
        .map_err(|(line, cause)| Error::Input(format!("{}:{line}: {cause}", path.display())))?
    {
        let named = |instance: &&mut PlannedInstance| {
            instance.name == entry.name
                && entry.set.as_ref().is_none_or(|set| set.eq_ignore_ascii_case(&instance.set))
        };
        for instance in instances.iter_mut().filter(named) {
            is_used = true;
            // A tree's value bounds a maximum from below.
            let [lower, upper] = if entry.by_role && instance.maximise {
                [entry.upper, entry.lower]
            } else {
                [entry.lower, entry.upper]
            };
            let [old_lower, old_upper] = instance.known.unwrap_or_default();
            let tightest =
                |a: Option<f64>, b, pick: fn(f64, f64) -> f64| a.into_iter().chain(b).reduce(pick);
            instance.known =
                Some([tightest(lower, old_lower, f64::max), tightest(upper, old_upper, f64::min)]);
        }
    }
    is_used.then_some(()).ok_or_else(|| {
        let cause = "no entry names an instance of the study; names have no folder and no ending";
        Error::Input(format!("{}: {cause}", path.display()))
    })
}

struct Entry {
    set: Option<String>,
    name: String,
    lower: Option<f64>,
    upper: Option<f64>,
    /// Whether `lower` is really the dual bound and `upper` the best tree.
    by_role: bool,
}

/// The entries, or the line at fault and the cause.
type Entries = Result<Vec<Entry>, (usize, String)>;

fn number(text: &str, line: usize) -> Result<Option<f64>, (usize, String)> {
    match prizecut_core::tables::lone_number(text) {
        Some(value) => Ok(Some(value.to_f64())),
        None if text.is_empty() || text.parse().is_ok_and(f64::is_infinite) => Ok(None),
        _ => Err((line, format!("`{}` is not a number", text.escape_debug()))),
    }
}

fn read_solu(text: &str) -> Entries {
    let mut entries = Vec::new();
    for (line, words) in
        (1..).zip(text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>()))
    {
        let (name, lower, upper) = match words[..] {
            ["=opt=", name, value] => (name, value, value),
            ["=best=", name, value] => (name, "", value),
            ["=bestdual=", name, value] => (name, value, ""),
            [] | ["=unkn=" | "=inf=" | "=feas=", ..] => continue,
            [first, ..] if first.starts_with('#') => continue,
            _ => {
                return Err((
                    line,
                    "expected `=opt=`, `=best=` or `=bestdual=`, a name and a number".into(),
                ));
            }
        };
        let (lower, upper) = (number(lower, line)?, number(upper, line)?);
        entries.push(Entry { set: None, name: name.into(), lower, upper, by_role: true });
    }
    Ok(entries)
}

fn read_csv(text: &str) -> Entries {
    let rows = prizecut_core::text::rows(text)?;
    let is_header = |cells: &[String]| {
        cells.iter().any(|cell| ["name", "instance"].contains(&cell.to_lowercase().as_str()))
    };
    let mut rows =
        rows.into_iter().filter(|row| !row.marked).skip_while(|row| !is_header(&row.cells));
    let header = rows.next().unwrap_or_default();
    let column = |names: &[&str]| {
        header.cells.iter().position(|cell| names.contains(&cell.to_lowercase().as_str()))
    };
    let (set, name) = (column(&["set"]), column(&["name", "instance"]));
    let (lower, upper) = (column(&["lower", "optimum"]), column(&["upper", "optimum"]));
    if name.is_none() || lower.or(upper).is_none() {
        return Err((
            header.line.max(1),
            "expected the columns `name`, and `optimum` or `lower` and `upper`".into(),
        ));
    }
    rows.map(|row| {
        let cell = |column: Option<usize>| {
            column.and_then(|i| row.cells.get(i)).map_or("", String::as_str)
        };
        let (lower, upper) = (number(cell(lower), row.line)?, number(cell(upper), row.line)?);
        let set = set.map(|_| cell(set).into());
        Ok(Entry { set, name: cell(name).into(), lower, upper, by_role: false })
    })
    .collect()
}
