//! One self-contained page, and its tables and figures as CSV, LaTeX and SVG.

mod figures;
mod latex;
mod page;
mod reductions;
mod table;
mod tables;
mod threads;
mod tuning;

use std::path::PathBuf;

use crate::analysis::Results;
use crate::tune::Summary;
use crate::{Error, Measure, Store, Tally};

/// A longer table does not fit a page.
const PAGE_ROWS: usize = 40;

/// Writes the folder's `report/`, on whatever results there are. Returns the page, and the tally.
pub fn report(store: &Store) -> Result<(PathBuf, Tally), Error> {
    let results = Results::load(store)?;
    let (tally, tuning) = (results.tally(), Summary::read(store)?);
    let mut sections =
        if store.plan.presolve_only { reductions::sections(&results) } else { solves(&results) };
    sections.splice(..0, tuning.iter().map(|summary| tuning::section(&results, summary)));
    sections.iter_mut().for_each(|section| section.tables.retain(|table| !table.rows.is_empty()));
    let verdict =
        tuning.map(|summary| format!("The tuned pipeline is {}.", summary.verdict(&results)));

    // Figures and tables that this report does not have must not pass for its own.
    for stale in std::fs::read_dir(store.folder.path("report"))
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path())
    {
        if stale.file_name().is_some_and(|name| page::is_ours(&name.to_string_lossy())) {
            std::fs::remove_file(&stale).map_err(|error| Error::system(&stale, error))?;
        }
    }
    let runs = tables::runs(&results);
    for table in sections.iter().flat_map(|section| &section.tables).chain([&runs]) {
        store.folder.write(&format!("report/table-{}.csv", table.name), &table.csv())?;
        store
            .folder
            .write(&format!("report/table-{}.tex", table.name), table.latex().as_bytes())?;
    }
    for figure in sections.iter().flat_map(|section| &section.figures) {
        store.folder.write(&format!("report/figure-{}.svg", figure.name), figure.svg.as_bytes())?;
        store
            .folder
            .write(&format!("report/figure-{}.tex", figure.name), figure.latex.as_bytes())?;
    }
    let files = sections.iter().flat_map(|section| {
        let short = section.tables.iter().filter(|table| table.rows.len() <= PAGE_ROWS);
        let figures = section.figures.iter().map(|own| format!("figure-{}", own.name));
        figures.chain(short.map(|own| format!("table-{}", own.name)))
    });
    store.folder.write("report/all.tex", latex::document(&Vec::from_iter(files)).as_bytes())?;
    let page = store.folder.write(
        "report/index.html",
        page::render(&results, &tally, verdict, &sections).as_bytes(),
    )?;
    Ok((page, tally))
}

/// The sections on whole solves.
fn solves(results: &Results<'_>) -> Vec<page::Section> {
    let comparisons = results.comparisons(Measure::Time);
    let shown = figures::select(&comparisons);
    let sections = [
        (
            "Variants against the base",
            figures::effects(results, &comparisons),
            vec![tables::comparisons(results, &comparisons)],
        ),
        ("Results by set", Vec::new(), vec![tables::sets(results)]),
        ("Certificates", Vec::new(), vec![tables::proofs(results)]),
        ("Solving times", figures::distributions(results, &shown), Vec::new()),
        ("Each instance against the base", figures::scatters(results, &shown), Vec::new()),
        ("Bounds over time", figures::bounds(results, &shown), Vec::new()),
        ("Threads", figures::speed_up(results), vec![threads::table(results)]),
        ("Components of the base", figures::components(results), vec![tables::components(results)]),
        ("Failed runs", Vec::new(), vec![tables::failures(results)]),
        ("Instances", Vec::new(), vec![tables::instances(results)]),
    ];
    sections.map(|(title, figures, tables)| page::Section { title, figures, tables }).into()
}
