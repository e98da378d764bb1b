//! From a map's layers to its network, step by step.

use prizecut_core::text::quoted;
use prizecut_core::{Input, VertexId};
use prizecut_model::internal::{Losses, first_few};

use super::alignment::{align, points};
use super::files::{Layers, Purpose, read_points};
use super::gathering::{Gathered, gather};
use super::graph::Builder;
use super::index::Crowded;
use super::joints::{doubt_joints, joined};
use super::plants::Locator;
use super::pricing::Pricing;
use super::sites::{Role, Site};
use super::space::{Reach, Space};
use super::{Map, Spot, junction_name, roads};
use crate::layers::Point;
use crate::systems::{Globe, System};
use crate::{Description, Error, Network, Origin, counted};

/// The default of `--attach-within`.
const ATTACH_WITHIN: f64 = 100.0;

/// The vertices to which a map gives a part in the problem.
#[derive(Default)]
pub(crate) struct Parts {
    pub plants: Vec<usize>,
    pub required: Vec<usize>,
    pub tree_roots: Vec<usize>,
    /// The customers that have several connections.
    pub forks: Vec<usize>,
}

/// `layers` has the streets and any lists. `named` has the names of the required vertices and the like.
pub(crate) fn load(
    mut layers: Layers,
    description: &Description,
    named: &[String],
) -> Result<(Network, Parts), Error> {
    let (mut warnings, mut reprojected) = (Vec::new(), Vec::new());
    read_points(&mut layers, description, &mut warnings)?;
    let tags = Vec::from_iter(description.properties().chain(["area", "building"]));
    layers.iter_mut().for_each(|own| own.1.unpack_tags(&tags));
    layers
        .iter_mut()
        .try_for_each(|own| roads::drop_shapeless(&mut own.1, description, &mut warnings))?;
    let system = align(&mut layers, description, (&mut reprojected, &mut warnings))?;
    let globe = system.as_ref().and_then(Globe::of);
    let reach = Reach::of(layers.iter().flat_map(|own| points(&own.1)));
    let lines = roads::take_lines(&mut layers[0].1)?;
    let corners = Vec::from_iter(lines.iter().flat_map(|own| own.shape.points()));
    let found =
        Space::of(description.coordinates, (system.as_ref(), globe.as_ref()), reach, &corners);
    let (space, warning) = found.map_err(|cause| layers[0].1.source.error(cause))?;
    warnings.extend(warning);
    let first = corners[0];
    drop(corners);

    let pricing = Pricing::of(description, &layers[0].1.source)?;
    let mut streets =
        roads::read((&layers[0].1.source, lines), (space, &pricing), description, &mut warnings)?;
    let is_projected = |_: &&System| Reach::of([first].into_iter()).is_large();
    let locator =
        Locator { projected: system.as_ref().filter(is_projected).zip(Some(first)), space };
    let Gathered { mut sites, listed, aliases, words: [prize, demand] } =
        gather(&mut layers, &locator, (description, named), &mut warnings)?;

    let crowded = |Crowded| {
        layers[0].1.source.error(
            "so many streets overlap, cross or lie near the same points that comparing them \
             exceeds the limit of work: remove copies, or lower --attach-within and --join-within",
        )
    };
    let joined = joined(&mut streets, space, description).map_err(crowded)?;
    if doubt_joints(&joined, space, description, &mut warnings).is_err() {
        warnings.push(
            "too many streets cross or nearly meet to list the places; they are not joined there"
                .into(),
        );
    }
    let limit = description.attach_within.map_or(ATTACH_WITHIN, |limit| limit.to_f64());
    let count = |site: &Site| {
        if site.layer.is_none() && site.role == Role::Place {
            1
        } else {
            description.connections.map_or(1, usize::from)
        }
    };
    let (lines, all_feet) = joined
        .attach(&Vec::from_iter(sites.iter().map(|own| (own.point, count(own)))), limit)
        .map_err(crowded)?;
    let mut feet = all_feet.clone();
    settle_places(&mut sites, &mut feet, description.skip_unknown, (limit, space))?;
    warnings.extend(judge_far(&sites, &feet, &layers, (limit, space))?);

    let mut builder = Builder::default();
    builder.add_sites(&sites)?;
    builder.add_streets((&streets, &layers), (&lines, &all_feet), (space, &pricing))?;
    builder.add_connections((&sites, &layers), &feet, (space, &pricing))?;
    let (mut input, stretches, lines) = builder.finish();
    warnings.extend(doubt_of_parts(&input, &feet));
    input.warnings = warnings;

    let of =
        |purpose| Vec::from_iter(listed.iter().filter(|own| own.0 == purpose).map(|own| own.1));
    let customers = Vec::from_iter((0..sites.len()).filter(|&v| sites[v].role == Role::Customer));
    let forks = customers.iter().copied().filter(|&v| feet[v].len() > 1).collect();
    let parts = Parts {
        plants: of(Purpose::Plants),
        required: of(Purpose::Required),
        tree_roots: of(Purpose::Roots),
        forks,
    };
    let (attached, unit) =
        (customers.iter().filter(|&&v| !feet[v].is_empty()).count(), space.unit());
    let title = |layer: usize| {
        let source = &layers[layer].1.source;
        source
            .title
            .as_ref()
            .filter(|_| !source.siblings.is_empty())
            .map_or(String::new(), |own| format!(" of {}", quoted(own)))
    };
    let summary = [
        format!("{}{}; cost = {}", streets.len(), title(0), pricing.describe(space.has_metres())),
        format!(
            "{}{}, {attached} within {limit} {unit} of a street; prize = {prize}",
            customers.len(),
            title(sites.first().and_then(|own| own.layer).unwrap_or(0))
        ),
    ];
    let notes = Vec::from_iter(
        system.iter().filter(|own| !own.is_degrees() || !reprojected.is_empty()).map(|own| {
            let ground =
                if matches!(space, Space::Ground(_)) { ", measured on the ground" } else { "" };
            let others = if reprojected.is_empty() {
                String::new()
            } else {
                format!("; reprojected: {}", reprojected.join(", "))
            };
            format!("system     {own}{ground}{others}")
        }),
    );
    let spot = |Site { layer, record, role, demand, .. }| Spot {
        record: layer.and(Some(record)),
        role,
        demand: (role == Role::Customer).then_some(demand),
    };
    let map = Map {
        scale: space.scale(first),
        has_metres: space.has_metres(),
        streets: streets.into_iter().map(|own| own.record).collect(),
        sites: sites.into_iter().map(spot).collect(),
        aliases,
        stretches,
        summary,
        notes,
        demand,
    };
    let kept = description.keep_columns.then(|| map.columns());
    // What the options have overruled is not passed on.
    let is_angular = matches!(space, Space::Degrees);
    let system = system.filter(|_| globe.as_ref().is_none_or(|own| own.has_angles() == is_angular));
    let system =
        Some(system.unwrap_or_else(if is_angular { System::degrees } else { System::plane }));
    Ok((
        Network {
            input,
            origin: Origin { lines, kept, map: Some(map), system, ..Origin::default() },
        },
        parts,
    ))
}

/// Of the sites that were given as coordinates, drops each that lies on a street, and so is its
/// junction. Those come last.
fn settle_places(
    sites: &mut Vec<Site>,
    feet: &mut Vec<Vec<Point>>,
    skips_unknown: bool,
    (limit, space): (f64, Space<'_>),
) -> Result<(), Error> {
    for v in (0..sites.len()).rev() {
        let (site, is_place) = (&sites[v], sites[v].role == Role::Place);
        // Two numbers may also be two names, of which one is unknown.
        let has_name = || site.name.split(',').any(|part| sites.iter().any(|own| own.name == part));
        let is_needless = match feet[v].first() {
            _ if site.layer.is_some() => continue,
            Some(&foot) => is_place && junction_name(foot) == site.name,
            None if is_place && (skips_unknown || has_name()) => true,
            None => {
                return Err(Error::Usage(format!(
                    "the place {} is more than {limit} {} from every street. Give x or the longitude \
                     first; see also --attach-within",
                    site.record.id.as_deref().unwrap_or(&site.name),
                    space.unit()
                )));
            }
        };
        if is_needless {
            drop((sites.remove(v), feet.remove(v)));
        }
    }
    Ok(())
}

/// A warning of the sites that are too far from the streets, or an error if all of a layer are.
fn judge_far(
    sites: &[Site],
    feet: &[Vec<Point>],
    layers: &Layers,
    (limit, space): (f64, Space<'_>),
) -> Result<Option<String>, Error> {
    let far =
        Vec::from_iter(sites.iter().zip(feet).filter(|own| own.1.is_empty()).map(|own| own.0));
    let remedy = |far: &[&Site]| {
        let names = first_few(&Vec::from_iter(far.iter().map(|own| &own.name)));
        format!("{limit} {} from every street: {names}; see --attach-within", space.unit())
    };
    for own in far.chunk_by(|a, b| a.layer == b.layer) {
        if let Some(layer) = own[0].layer
            && own.len() == sites.iter().filter(|site| site.layer == own[0].layer).count()
        {
            let cause = format!(
                "all points are more than {}, and check the systems of both files: see --crs",
                remedy(own)
            );
            return Err(layers[layer].1.source.error(cause).into());
        }
    }
    let points = counted(far.len(), ["point cannot be connected", "points cannot be connected"]);
    Ok((!far.is_empty()).then(|| format!("{points}, being more than {}", remedy(&far))))
}

/// A warning if the attached sites are not all on one network of streets.
fn doubt_of_parts(input: &Input, feet: &[Vec<Point>]) -> Option<String> {
    let is_attached = |v: VertexId| feet.get(v.index()).is_some_and(|own| !own.is_empty());
    let mut groups = input.instance.groups(is_attached, |_| true);
    groups.sort_by_key(|group| std::cmp::Reverse(group.len()));
    let apart = Vec::from_iter(groups.iter().skip(1).flatten().map(|&v| input.name(v)));
    (!apart.is_empty()).then(|| {
        let points = counted(apart.len(), ["point is", "points are"]);
        format!(
            "{points} attached to streets that do not lead to the other {}: {}",
            groups[0].len(),
            first_few(&apart)
        )
    })
}
