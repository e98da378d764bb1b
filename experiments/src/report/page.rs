//! The report's HTML page.

use std::collections::BTreeSet;
use std::fmt::Write;

use prizecut_core::text::escape_xml;

use super::figures::Figure;
use super::table::Table;
use crate::Tally;
use crate::analysis::Results;

pub(super) struct Section {
    pub title: &'static str,
    pub figures: Vec<Figure>,
    pub tables: Vec<Table>,
}

/// Whether a report writes files with such a name, besides its page.
pub(super) fn is_ours(name: &str) -> bool {
    (name.starts_with("table-") && (name.ends_with(".csv") || name.ends_with(".tex")))
        || (name.starts_with("figure-") && (name.ends_with(".svg") || name.ends_with(".tex")))
}

pub(super) fn render(
    results: &Results<'_>,
    tally: &Tally,
    verdict: Option<String>,
    sections: &[Section],
) -> String {
    let (plan, title) = (results.plan, escape_xml(&results.plan.name));
    let mut html = format!(
        "<!doctype html>\n<html lang=en><meta charset=utf-8>\n<meta name=viewport content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<style>\n{}</style>\n<h1>{title}</h1>\n",
        include_str!("page.css")
    );
    if !tally.contradictions.is_empty() {
        html += "<div class=\"alert wrong\"><strong>The results contradict each other or a known optimum. Some solver is wrong.</strong><ul>";
        tally.contradictions.iter().for_each(|line| html += &format!("<li>{}", escape_xml(line)));
        html += "</ul></div>\n";
    }
    verdict
        .inspect(|verdict| html += &format!("<p><strong>{}</strong></p>\n", escape_xml(verdict)));
    for failure in tally.failures.iter().chain(&tally.warnings) {
        let _ = writeln!(html, "<div class=alert>{}</div>", escape_xml(failure));
    }
    let cpus: BTreeSet<&str> = results.all().map(|run| run.1.cpu.as_str()).collect();
    if tally.done < tally.planned {
        let _ = writeln!(
            html,
            "<div class=alert>Only {} of {} runs have a result so far.</div>",
            tally.done, tally.planned
        );
    }
    if cpus.len() > 1 {
        html += "<div class=alert>The runs were made on different processors, so their times may not be comparable.</div>\n";
    }

    let commit =
        plan.build.commit.as_ref().map(|commit| format!(", commit {commit}")).unwrap_or_default();
    let checked = plan.instances.iter().filter(|instance| instance.known.is_some()).count();
    let others = plan.variants.iter().filter_map(|own| {
        own.build.as_ref().map(|build| {
            format!("; {} is prizecut {}, executable {}", own.name, build.version, build.hash)
        })
    });
    let facts = [
        (
            "Runs",
            format!("{}, of which {} solved and {} failed", tally.done, tally.solved, tally.failed),
        ),
        (
            "Variants × instances × repeats",
            format!(
                "{} × {} × {}, at most {} s a run",
                plan.variants.len(),
                plan.instances.len(),
                plan.repeats.len(),
                plan.limits.seconds
            ),
        ),
        (
            "Checked against",
            if checked == 0 {
                "each other".into()
            } else {
                format!("each other, and known optima for {checked} instances")
            },
        ),
        (
            "Build",
            format!(
                "prizecut {}{commit}, executable {}{}",
                plan.build.version,
                plan.build.hash,
                String::from_iter(others)
            ),
        ),
        ("Processor", cpus.into_iter().collect::<Vec<_>>().join("; ")),
    ];
    html += "<dl>";
    facts.iter().for_each(|(name, value)| html += &format!("<dt>{name}<dd>{}", escape_xml(value)));
    html += "</dl>\n<nav>";
    let sections =
        sections.iter().filter(|section| !section.figures.is_empty() || !section.tables.is_empty());
    sections
        .clone()
        .enumerate()
        .for_each(|(i, section)| html += &format!("<a href=#s{i}>{}</a>", section.title));
    html += "</nav>\n";

    for (i, section) in sections.enumerate() {
        let _ = write!(html, "<h2 id=s{i}>{}</h2>\n<div class=figures>", section.title);
        section.figures.iter().for_each(|figure| html += &figure.svg);
        html += "</div>\n";
        section.tables.iter().for_each(|table| html += &table.html());
    }
    let _ = write!(
        html,
        "<p class=note>Line and scatter plots show the base and the variants that differ most from it. \
         Every table and figure is also a LaTeX file, and a CSV or SVG file, beside this page.</p>\n<script>\n{}</script>\n",
        include_str!("page.js")
    );
    html
}
