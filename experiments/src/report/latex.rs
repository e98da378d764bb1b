//! Text and figures for LaTeX.

use std::collections::BTreeSet;
use std::fmt::Write;

use prizecut_formats::chart::{Axis, Chart, Pen};

/// So many of LaTeX's points make a pixel of a chart, of which the widest then fit an article's page.
const SCALE: f64 = 0.45;

pub(super) fn escape(text: &str) -> String {
    let escaped = |c: char| match c {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!("\\{c}"),
        '\\' => "\\textbackslash{}".into(),
        '^' => "\\textasciicircum{}".into(),
        '~' => "\\textasciitilde{}".into(),
        '<' => "\\textless{}".into(),
        '>' => "\\textgreater{}".into(),
        '|' => "\\textbar{}".into(),
        '×' => "\\texttimes{}".into(),
        '–' => "--".into(),
        _ if c.is_control() => " ".into(),
        _ => c.into(),
    };
    text.chars().map(escaped).collect()
}

/// A picture that needs the package pgfplots. Its coordinates are the data's own.
pub(super) fn figure(chart: &Chart<'_>) -> String {
    let name = |colour: &str| format!("prizecut{}", &colour[1..]);
    let mut text = String::from("\\begin{tikzpicture}\n");
    let colours = chart.marks.iter().map(|mark| mark.colour.as_str());
    for colour in BTreeSet::from_iter(colours.chain(chart.legend.iter().map(|own| own.1))) {
        let _ = writeln!(
            text,
            "\\definecolor{{{}}}{{HTML}}{{{}}}",
            name(colour),
            colour[1..].to_uppercase()
        );
    }
    let rows = chart.rows.iter().enumerate().map(|(row, name)| (-(row as f64), name.clone()));
    let heights = if chart.rows.is_empty() { chart.y.ticks() } else { rows.collect() };
    let [width, height] = chart.size.map(|own| SCALE * own);
    let _ = writeln!(
        text,
        "\\begin{{axis}}[\n  title={{{}}}, scale only axis, width={width:.0}pt, height={height:.0}pt, font=\\scriptsize,\n  \
         grid=major, grid style={{black!10}}, scaled ticks=false, legend pos=outer north east, legend cell align=left,\n{}{}]",
        escape(&chart.title),
        axis('x', &chart.x, &chart.x.ticks()),
        axis('y', &chart.y, &heights),
    );
    for mark in chart.marks.iter().filter(|mark| !mark.points.is_empty()) {
        let style =
            mark.pen.map_or("only marks, mark size=1.4pt".into(), |Pen { width, is_dashed }| {
                format!(
                    "line width={:.1}pt{}",
                    SCALE * width,
                    if is_dashed { ", dashed" } else { "" }
                )
            });
        let points =
            String::from_iter(mark.points.iter().map(|[x, y]| format!("({x:.9e},{y:.9e}) ")));
        let _ = writeln!(
            text,
            "\\addplot[{}, {style}, forget plot] coordinates {{{points}}};",
            name(&mark.colour)
        );
    }
    for (entry, colour) in &chart.legend {
        let _ = writeln!(
            text,
            "\\addlegendimage{{{}, thick}}\\addlegendentry{{{}}}",
            name(colour),
            escape(entry)
        );
    }
    text + "\\end{axis}\n\\end{tikzpicture}\n"
}

fn axis(letter: char, own: &Axis<'_>, ticks: &[(f64, String)]) -> String {
    let list =
        |item: &dyn Fn(&(f64, String)) -> String| Vec::from_iter(ticks.iter().map(item)).join(",");
    let (values, labels) =
        (list(&|tick| format!("{:.9e}", tick.0)), list(&|tick| format!("{{{}}}", escape(&tick.1))));
    let (mode, [low, high]) =
        (if own.logarithmic { "log" } else { "normal" }, [0.0, 1.0].map(|end| own.value(end)));
    format!(
        "  {letter}label={{{}}}, {letter}mode={mode}, {letter}min={low:.9e}, {letter}max={high:.9e},\n  \
         {letter}tick={{{values}}}, {letter}ticklabels={{{labels}}},\n",
        escape(own.title)
    )
}

/// A document with a page for each of some files, to see them all at once.
pub(super) fn document(files: &[String]) -> String {
    let page = |file: &String| {
        format!("\\section*{{{}}}\\fit{{\\input{{{file}}}}}\\clearpage\n", escape(file))
    };
    format!(
        "\\documentclass{{article}}\n\\usepackage[T1]{{fontenc}}\n\\usepackage{{booktabs,graphicx,pgfplots}}\n\\pgfplotsset{{compat=1.16}}\n\
         \\newcommand{{\\fit}}[1]{{\\sbox0{{#1}}\\ifdim\\wd0>\\linewidth\\resizebox{{\\linewidth}}{{!}}{{\\usebox0}}\\else\\usebox0\\fi}}\n\
         \\begin{{document}}\n{}\\end{{document}}\n",
        String::from_iter(files.iter().map(page))
    )
}
