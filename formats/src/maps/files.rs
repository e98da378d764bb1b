//! The layers that a description names, and what each is for.

use std::path::Path;

use prizecut_core::text::ReadError;
use prizecut_model::internal::tables::{Kind, Table};

use super::plants::coordinates;
use crate::layers::table::{self, Geometry};
use crate::layers::{Layer, Request, refuse_title};
use crate::networks::{Opened, Wanted};
use crate::{Description, Error, InputFormat};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    Streets,
    Customers,
    Plants,
    /// From `--require-file` and `--tree-root-file`.
    Required,
    Roots,
}

/// The streets come first.
pub(crate) type Layers = Vec<(Purpose, Layer)>;

/// The streets in a file that has shapes.
pub(crate) fn read_streets(
    (file, format): (Opened, InputFormat),
    description: &Description,
    warnings: &mut Vec<String>,
) -> Result<Layer, ReadError> {
    Layer::read(file, format, streets_request(description), warnings)
}

pub(crate) fn streets_request(description: &Description) -> Request<'_> {
    Request { has_lines: true, title: description.layer.as_deref(), flag: "--layer", taken: &[] }
}

/// The points in such a file, which stands for a list of vertices.
pub(crate) fn read_list(
    file: Opened,
    format: InputFormat,
    warnings: &mut Vec<String>,
) -> Result<Layer, ReadError> {
    Layer::read(
        file,
        format,
        Request { has_lines: false, title: None, flag: "--plants and --plant-layer", taken: &[] },
        warnings,
    )
}

/// Adds the customers' layer and the plants'. Without a file, a title means a layer beside the streets.
pub(super) fn read_points(
    layers: &mut Layers,
    description: &Description,
    warnings: &mut Vec<String>,
) -> Result<(), Error> {
    let wanted = [
        (
            Purpose::Customers,
            &description.prizes,
            description.prize_layer.as_deref(),
            "--prize-layer",
        ),
        (Purpose::Plants, &description.plants, description.plant_layer.as_deref(), "--plant-layer"),
    ];
    for (purpose, path, title, flag) in wanted {
        let Some(path) = path.as_ref().or(title.and(Some(&description.file))) else { continue };
        let streets = &layers[0].1.source;
        let is_shared =
            title.map_or(streets.siblings.is_empty(), |own| Some(own) == streets.title.as_deref());
        if purpose == Purpose::Customers && *path == description.file && is_shared {
            continue;
        }
        let here = layers.iter().map(|own| &own.1.source).filter(|own| own.path == *path);
        let plants_here = description.plants.as_ref().unwrap_or(&description.file) == path;
        let taken = here.filter_map(|own| own.title.as_deref());
        let taken =
            Vec::from_iter(taken.chain(description.plant_layer.as_deref().filter(|_| plants_here)));
        let request = Request { has_lines: false, title, flag, taken: &taken };
        let layer = read_any(path, purpose, request, description, warnings)?;
        layers.insert(
            1 + usize::from(purpose == Purpose::Plants && has_customers(layers)),
            (purpose, layer),
        );
    }
    Ok(())
}

pub(super) fn has_customers(layers: &Layers) -> bool {
    layers.iter().any(|own| own.0 == Purpose::Customers)
}

/// Whether a table of edges that has coordinates is meant as a map. It is not if the other files
/// and the options speak of vertices by name.
pub(crate) fn means_map(description: &Description, has_named_ends: bool) -> bool {
    let has_shapes = |path: &Path| {
        path.is_file()
            && Opened::new(path).is_ok_and(|own| matches!(own.format_of_shapes(), Ok(Some(_))))
    };
    let files =
        [description.list_files().concat(), Vec::from_iter(description.prizes.as_deref())].concat();
    if description.has_map_options() || files.iter().copied().any(has_shapes) {
        return true;
    } else if has_named_ends
        || description.source_column.is_some()
        || description.target_column.is_some()
    {
        return false;
    }
    let request = Request { has_lines: false, title: None, flag: "", taken: &[] };
    match description.prizes.as_deref() {
        // A pipe can be read only once.
        Some(path) if !path.is_file() => true,
        Some(path) => Opened::new(path)
            .and_then(|file| {
                read_table(file, Purpose::Customers, request, description, &mut Vec::new())
            })
            .is_ok(),
        None => {
            let mut names = [&description.root, &description.require, &description.tree_root]
                .into_iter()
                .flatten();
            files.is_empty()
                && description.groups.is_none()
                && names.all(|own| coordinates(own).is_some())
        }
    }
}

/// From a file that has shapes, or from a table.
fn read_any(
    path: &Path,
    purpose: Purpose,
    request: Request<'_>,
    description: &Description,
    warnings: &mut Vec<String>,
) -> Result<Layer, ReadError> {
    let file = Opened::new(path)?;
    if let Some(format) = file.format_of_shapes()? {
        return Layer::read(file, format, request, warnings);
    }
    let (table, geometry) = read_table(file, purpose, request, description, warnings)?;
    table::read(&table, &geometry, path)
}

fn read_table(
    file: Opened,
    purpose: Purpose,
    request: Request<'_>,
    description: &Description,
    warnings: &mut Vec<String>,
) -> Result<(Table, Geometry), ReadError> {
    let (path, [_, layout]) = (file.name.clone(), description.layouts());
    let sheet = if purpose == Purpose::Plants {
        request.title
    } else {
        description.prize_sheet.as_deref().or(request.title)
    };
    let wanted = Wanted { kind: Kind::Prizes, sheet, skips_hidden: description.skips_inactive() };
    let mut own = table::headed(file.into_table(wanted, warnings)?.into_table(
        &path,
        Kind::Names,
        &layout,
    )?)?;
    if own.delimiter().is_some() {
        refuse_title(&path, request)?;
    }
    warnings.append(&mut own.warnings);
    let columns = |given| Geometry::of(&own, 1, ("--point-columns", given));
    // The option may be meant for the other table.
    let geometry = columns(description.point_columns.as_deref())
        .or_else(|cause| if purpose == Purpose::Plants { columns(None) } else { Err(cause) });
    Ok((own, geometry.map_err(|cause| ReadError::new(&path, 0, cause))?))
}
