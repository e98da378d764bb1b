//! `prizecut components`.

use std::io::{self, Write};

use serde_json::json;

use super::failure::Failure;
use super::output::print;
use crate::component::{Entry, Kind, Parameter, Registry, Support};
use crate::{Pipeline, Variant};

const VARIANTS: [Variant; 3] = [Variant::Plain, Variant::Directed, Variant::Limited];

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Print a JSON list of {name, kind, description, parameters}
    #[arg(long)]
    json: bool,
    /// Print the manual's reference page, which also has the engine's settings
    #[arg(long, conflicts_with = "json")]
    markdown: bool,
}

pub(super) fn run(arguments: &Arguments, registry: &Registry) -> Result<(), Failure> {
    let mut entries: Vec<&Entry> = registry.entries().iter().collect();
    entries.sort_by_key(|entry| entry.kind);
    print(|out| match arguments {
        Arguments { json: true, .. } => write_json(out, &entries),
        Arguments { markdown: true, .. } => write_markdown(out, registry, &entries),
        _ => write_text(out, &entries),
    })
}

fn write_json(out: &mut dyn Write, entries: &[&Entry]) -> io::Result<()> {
    let parameter = |parameter: &Parameter| {
        let Parameter { name, description, default, domain, .. } = parameter;
        let promising = parameter.promising.as_ref().map(ToString::to_string);
        json!({"name": name, "description": description, "default": default, "valid": domain.to_string(), "promising": promising})
    };
    let entry = |entry: &&Entry| {
        let parameters: Vec<_> = entry.parameters.iter().map(parameter).collect();
        let Entry { name, kind, description, .. } = entry;
        let [plain, arcs, limits] = VARIANTS.map(|variant| entry.runs_on(variant));
        let Support { witnesses, districts, .. } = entry.support;
        let supports = json!({"witnesses": witnesses, "districts": districts, "plain": plain, "arcs": arcs, "limits": limits});
        json!({"name": name, "kind": kind.key(), "description": description, "parameters": parameters, "supports": supports})
    };
    serde_json::to_writer_pretty(&mut *out, &entries.iter().map(entry).collect::<Vec<_>>())?;
    writeln!(out)
}

fn plural(kind: Kind) -> String {
    let words = kind.to_string();
    words.strip_suffix('y').map_or_else(|| format!("{words}s"), |stem| format!("{stem}ies"))
}

fn write_text(out: &mut dyn Write, entries: &[&Entry]) -> io::Result<()> {
    for (i, group) in entries.chunk_by(|a, b| a.kind == b.kind).enumerate() {
        writeln!(out, "{}{}", if i == 0 { "" } else { "\n" }, plural(group[0].kind))?;
        for entry in group {
            writeln!(out, "  {:18} {}", entry.name, entry.description)?;
            for Parameter { name, description, default, .. } in &entry.parameters {
                writeln!(out, "  {:18}   {name} = {default}: {description}", "")?;
            }
        }
    }
    Ok(())
}

fn write_markdown(out: &mut dyn Write, registry: &Registry, entries: &[&Entry]) -> io::Result<()> {
    writeln!(out, "# Reference\n\nThis page is the output of `prizecut components --markdown`.")?;
    writeln!(out, "The defaults are those of a pipeline that extends nothing;")?;
    writeln!(
        out,
        "`prizecut config NAME` shows a built-in pipeline's values.\n\n## Engine settings"
    )?;
    let pipeline = Pipeline::empty(registry);
    let sections = pipeline.engine_sections();
    for (i, section) in sections.iter().enumerate() {
        writeln!(out, "\n### `[{}]`", section.name)?;
        let first = &sections[0].parameters;
        let repeats = i > 0 && section.parameters.len() >= first.len();
        if repeats {
            writeln!(out, "\nThis section has all the keys of `[{}]`.", sections[0].name)?;
        }
        write_table(out, &section.parameters[if repeats { first.len() } else { 0 }..])?;
    }
    for group in entries.chunk_by(|a, b| a.kind == b.kind) {
        let kind = plural(group[0].kind);
        writeln!(out, "\n## {}{}", kind[..1].to_uppercase(), &kind[1..])?;
        for entry in group {
            let caveat =
                if entry.support.witnesses == Some(false) { " It gives no witnesses." } else { "" };
            let variants = VARIANTS.into_iter().filter(|&variant| entry.runs_on(variant));
            let variants = Vec::from_iter(variants.map(|variant| variant.to_string())).join(", ");
            let Entry { name, description, .. } = entry;
            writeln!(out, "\n### `{name}`\n\n{description}{caveat} Problems: {variants}.")?;
            write_table(out, &entry.parameters)?;
        }
    }
    Ok(())
}

fn write_table(out: &mut dyn Write, parameters: &[Parameter]) -> io::Result<()> {
    if !parameters.is_empty() {
        writeln!(out, "\n| Key | Default | Values | Meaning |\n| --- | --- | --- | --- |")?;
    }
    parameters.iter().try_for_each(|Parameter { name, description, default, domain, .. }| {
        let default = match default.to_string().as_str() {
            "\"\"" => "the first below".into(),
            shown => format!("`{shown}`"),
        };
        writeln!(out, "| `{name}` | {default} | {domain} | {description} |")
    })
}
