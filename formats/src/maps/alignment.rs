//! Finds the system of each layer, and takes all to that of the streets.

use prizecut_core::text::ReadError;

use super::files::{Layers, Purpose};
use super::space::Reach;
use crate::layers::{Layer, Point};
use crate::systems::{Globe, Reprojection, System};
use crate::{Coordinates, Description, Error};

pub(super) fn points(layer: &Layer) -> impl Iterator<Item = Point> {
    layer.features.iter().flat_map(|own| own.shape.points())
}

fn has_angles(system: &System) -> bool {
    Globe::of(system).is_some_and(|own| own.has_angles())
}

/// The system that an option names.
pub(crate) fn named_system(flag: &str, text: &Option<String>) -> Result<Option<System>, Error> {
    let known = |system: System| match Globe::of(&system).is_some() || system.is_plane() {
        true => Ok(system),
        false => Err(Error::Usage(format!(
            "{flag}: the system `{system}` is not known; give a code such as EPSG:25832, WKT or a PROJ string"
        ))),
    };
    text.as_deref().map(System::new).map(known).transpose()
}

/// The option that overrules a layer's system.
fn option(purpose: Purpose, description: &Description) -> (&'static str, &Option<String>) {
    match purpose {
        Purpose::Streets => ("--street-crs", &description.street_crs),
        Purpose::Customers => ("--prize-crs", &description.prize_crs),
        _ => ("--plant-crs", &description.plant_crs),
    }
}

/// By layer: what the options or the file say.
fn stated(
    layers: &Layers,
    reaches: &[Reach],
    description: &Description,
) -> Result<Vec<Option<System>>, Error> {
    let (usual, mut is_used) = (named_system("--crs", &description.crs)?, false);
    let is_plane = description.coordinates == Some(Coordinates::Plane);
    let mut systems = Vec::new();
    for ((purpose, layer), reach) in layers.iter().zip(reaches) {
        let (flag, text) = option(*purpose, description);
        // Programs write longitude and latitude where they know of no system.
        let own = layer.source.system.clone().filter(|own| !has_angles(own) || !reach.is_large());
        let own = named_system(flag, text)?.or(own);
        let applies = |usual: &System| {
            own.is_none() && (is_plane || has_angles(usual) == reach.fits_degrees())
        };
        let lost = usual.clone().filter(applies);
        is_used |= lost.is_some();
        systems.push(own.or(lost));
    }
    if let Some(usual) =
        usual.filter(|own| !is_used && !systems.iter().flatten().any(|other| other.is(own)))
    {
        return Err(Error::Usage(format!(
            "--crs is for a file that has lost its system, and `{usual}` fits none that has; \
             --street-crs, --prize-crs and --plant-crs overrule what a file says"
        )));
    }
    Ok(systems)
}

/// Returns the streets' system, if it is known, and notes each layer that was reprojected.
pub(super) fn align(
    layers: &mut Layers,
    description: &Description,
    (notes, warnings): (&mut Vec<String>, &mut Vec<String>),
) -> Result<Option<System>, Error> {
    let reaches = Vec::from_iter(layers.iter().map(|own| Reach::of(points(&own.1))));
    let mut systems = stated(layers, &reaches, description)?;
    let is_plane = description.coordinates == Some(Coordinates::Plane);
    let is_far = |layer: &Layer| {
        points(layer).next().is_some()
            && points(layer).all(|own| Reach::of([own].into_iter()).is_large())
    };
    let is_mixed =
        !is_plane && reaches[0].fits_degrees() && layers.iter().any(|own| is_far(&own.1));
    if systems.iter().all(Option::is_none) && !is_mixed {
        return Ok(None);
    }
    let projection = systems.iter().flatten().find(|own| !has_angles(own)).cloned();
    for (place, (system, reach)) in
        systems.iter_mut().zip(&reaches).enumerate().filter(|own| own.1.0.is_none())
    {
        let source = &layers[place].1.source;
        *system = match &projection {
            Some(own)
                if own.is_plane()
                    || (is_plane && (!reach.fits_degrees() || reaches[0].fits_degrees())) =>
            {
                Some(own.clone())
            }
            _ if reach.fits_degrees() => Some(System::degrees()),
            Some(own) if reach.is_large() => {
                warnings.push(format!("{} has no system, and is taken to be in `{own}`; --crs confirms or changes that", source.label().display()));
                Some(own.clone())
            }
            None if is_plane => return Ok(None),
            _ => {
                return Err(source
                    .error(format!("it has no system, and {}: see --crs", reach.misfit()))
                    .into());
            }
        };
    }
    let systems = Vec::from_iter(systems.into_iter().flatten());
    let target = (&systems[0], points(&layers[0].1).next().unwrap_or_default());
    for (((purpose, layer), system), reach) in layers.iter_mut().zip(&systems).zip(reaches).skip(1)
    {
        if !is_plane && !reach.fits_degrees() && has_angles(system) {
            return Err(layer.source.error(reach.misfit()).into());
        }
        if reproject(layer, system, target, option(*purpose, description).0, warnings)? {
            notes.push(format!(
                "{} from {system}",
                layer.source.title.as_deref().unwrap_or(&layer.source.path.to_string_lossy())
            ));
        }
    }
    Ok(Some(target.0.clone()))
}

/// Whether that was needed.
fn reproject(
    layer: &mut Layer,
    system: &System,
    target: (&System, Point),
    flag: &str,
    warnings: &mut Vec<String>,
) -> Result<bool, ReadError> {
    let Some(first) = points(layer).next() else { return Ok(false) };
    let Layer { source, features } = layer;
    let refusal = |cause| {
        source.error(format!(
            "its system is `{system}` and that of the streets is `{}`, but {cause}. {flag} and \
             --street-crs can give codes of EPSG instead; or save both in one system",
            target.0
        ))
    };
    let Some(way) = Reprojection::new((system, first), target).map_err(refusal)? else {
        return Ok(false);
    };
    if way.is_rough() {
        warnings.push(format!(
            "{} is on another datum than the streets, and may be misplaced by some metres; a GIS that \
             has the country's grid reprojects it better",
            source.label().display()
        ));
    }
    for feature in features {
        for point in feature.shape.points_mut() {
            let cause = || format!("it lies beyond the reach of `{system}` or `{}`", target.0);
            *point = way
                .apply(*point)
                .ok_or_else(|| source.fault(feature.line, &feature.record, cause()))?;
        }
    }
    Ok(true)
}
