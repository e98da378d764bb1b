//! `prizecut audit`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use prizecut_core::text::quoted;
use serde_json::json;

use super::arguments::Method;
use super::failure::Failure;
use super::output::{OutputFile, print, say, warn};
use super::problem::load;
use super::summary::size;
use crate::audit::{Audit, Fault, Findings, Setting};
use crate::component::Registry;
use crate::formats::{Description, read_solution};
use crate::{Input, Instance, Pipeline, Status, VertexId, stp};

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    problem: Description,
    /// A better tree than the pipeline's, in any of the formats
    #[arg(long, value_name = "SOLUTION", help_heading = None)]
    start: Option<PathBuf>,
    /// Write the small instance to this STP file [default: audit.stp, or audit-2.stp if that exists]
    #[arg(short, long, value_name = "SMALL", help_heading = None)]
    output: Option<PathBuf>,
    /// Print the findings as JSON
    #[arg(long, help_heading = None)]
    json: bool,
    /// The pipeline that is believed
    #[arg(long, value_name = "NAME|PATH", default_value = "default", help_heading = "Pipeline")]
    reference: String,
    #[command(flatten)]
    method: Method,
}

/// A small instance, its file and its fault.
struct Shrunk(Instance, PathBuf, Fault);

pub(super) fn run(arguments: &Arguments, registry: &Registry) -> Result<(), Failure> {
    let start = Instant::now();
    let (suspect, reference) =
        (arguments.method.pipeline(registry)?, Pipeline::load(registry, &arguments.reference)?);
    let mut inputs = arguments.problem.paths();
    inputs.extend(arguments.start.as_deref());
    let path = arguments.output.clone().unwrap_or_else(unused_name);
    let file = OutputFile::prepare(&path, &inputs)?;
    let input = load(&arguments.problem, &arguments.method.for_reading(start, None))?.input;
    let mut options = arguments.method.options(start);
    options.start = arguments.start.as_ref().map(|path| read_solution(path, &input)).transpose()?;

    let audit = Audit::new(&suspect, &reference, &options);
    let findings = audit.examine(&input.instance)?;
    if !matches!(findings.optimum.status, Status::Optimal | Status::Infeasible) {
        warn(
            "the reference has not proved its tree optimal, so a bound or a cut may be blamed unjustly",
        );
    }
    let shrunk = findings.fault.clone().map(|fault| {
        say(format!(
            "`{}` is at fault; shrinking the instance, which Ctrl-C cuts short",
            fault.component
        ));
        let (instance, fault) = audit.shrink(&input.instance, fault);
        Shrunk(instance, path, fault)
    });
    let saved = shrunk.iter().try_for_each(|Shrunk(instance, _, fault)| {
        let remark = format!("`{}` fails here: {}", fault.component, edit(fault, number));
        file.write(|out| stp::write(instance, &remark, out))
    });
    print(|out| match arguments.json {
        true => write_json(out, &input, &findings, shrunk.as_ref()),
        false => write_text(out, &input, &findings, shrunk.as_ref()),
    })?;
    saved?;
    match findings.fault {
        Some(fault) => {
            Err(Failure::Refuted(format!("the component `{}` is unsound", fault.component)))
        }
        None if findings.is_cut_short => {
            Err(Failure::Inconclusive("the audit was stopped before it had found a fault".into()))
        }
        None => Ok(()),
    }
}

fn unused_name() -> PathBuf {
    let names = std::iter::once("audit.stp".into()).chain((2..).map(|n| format!("audit-{n}.stp")));
    names.map(PathBuf::from).find(|path| !Path::exists(path)).unwrap_or_default()
}

/// A vertex as an STP file has it.
fn number(v: VertexId) -> String {
    (v.index() + 1).to_string()
}

/// The same for the user's input, where a forest has one more.
fn name(input: &Input) -> impl Fn(VertexId) -> String {
    |v| match input.names {
        _ if v.index() >= input.instance.vertex_count() => match input.instance.is_plain() {
            true => "the forest's common root".into(),
            false => format!("the solver's own vertex {}", number(v)),
        },
        Some(_) => quoted(&*input.name(v)),
        None => number(v),
    }
}

fn edit(fault: &Fault, name: impl Fn(VertexId) -> String) -> String {
    match fault.within {
        Some(outer) => format!(
            "in a graph of `{outer}`'s own, {}",
            fault.act.describe(|v| format!("#{}", number(v)))
        ),
        None => fault.act.describe(name),
    }
}

fn setting(fault: &Fault) -> &'static str {
    match fault.setting {
        Setting::AsGiven => "the pipeline as given, on one thread",
        Setting::WithoutTrees => {
            "the pipeline without its heuristics, which hide the fault by finding the optimum first"
        }
        _ => "without heuristics and the other tests, which hide the fault",
    }
}

fn write_text(
    out: &mut dyn Write,
    input: &Input,
    findings: &Findings,
    shrunk: Option<&Shrunk>,
) -> io::Result<()> {
    let Some(optimum) = findings.optimum.objective else {
        return writeln!(out, "verdict    the instance is infeasible, so there is no tree to lose");
    };
    writeln!(out, "best tree  {optimum}, by the reference ({})", findings.optimum.status)?;
    let Some((fault, Shrunk(small, path, again))) = findings.fault.as_ref().zip(shrunk) else {
        let extent = if findings.is_cut_short { "so far" } else { "with this seed" };
        return writeln!(out, "verdict    no call loses it {extent}");
    };
    let Fault { component, call, depth, size: [vertices, edges], .. } = *fault;
    writeln!(out, "verdict    call {call} of `{component}` loses it")?;
    writeln!(out, "edit       {}", edit(fault, name(input)))?;
    writeln!(out, "graph      {}, at depth {depth} of the search", size(vertices, edges))?;
    writeln!(out, "run        {}", setting(fault))?;
    writeln!(
        out,
        "shrunk     {}: {}",
        path.display(),
        size(small.vertex_count(), small.edge_count())
    )?;
    writeln!(out, "  edit     {}\n  run      {}", edit(again, number), setting(again))
}

fn write_json(
    out: &mut dyn Write,
    input: &Input,
    findings: &Findings,
    shrunk: Option<&Shrunk>,
) -> io::Result<()> {
    let describe = |fault: &Fault, name: &dyn Fn(VertexId) -> String| {
        let Fault { component, call, depth, within, .. } = fault;
        json!({"component": component, "call": call, "depth": depth, "within": within, "edit": edit(fault, name), "run": setting(fault)})
    };
    let shrunk = shrunk.map(|Shrunk(small, path, fault)| {
        json!({"file": path.display().to_string(), "vertices": small.vertex_count(), "edges": small.edge_count(), "fault": describe(fault, &number)})
    });
    let report = json!({
        "format_version": 1,
        "objective": findings.optimum.objective.map(|value| value.to_f64()),
        "reference_status": findings.optimum.status.to_string(),
        "cut_short": findings.is_cut_short,
        "fault": findings.fault.as_ref().map(|fault| describe(fault, &name(input))),
        "shrunk": shrunk,
    });
    writeln!(out, "{report}")
}
