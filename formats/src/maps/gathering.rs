//! All the sites of a map, from its layers and from the options.

use std::collections::{HashMap, HashSet};

use prizecut_model::internal::{first_few, plain_spelling};

use super::customers::{Named, left_out};
use super::files::{Layers, Purpose, has_customers};
use super::plants::{Locator, coordinates};
use super::sites::{Reader, Role, Site};
use crate::layers::{Feature, Point};
use crate::{Description, Error};

/// A point of another layer is the customer of its name if they are no further apart than this.
const SAME_SITE: f64 = 1.0;

pub(super) struct Gathered {
    /// The customers come first.
    pub sites: Vec<Site>,
    /// The places among them of the points from lists, with the lists' purposes.
    pub listed: Vec<(Purpose, usize)>,
    /// The customers' prizes and their demands, in words.
    pub words: [String; 2],
}

/// Takes the features out of the layers. `words` has the names of the required vertices and the like.
pub(super) fn gather(
    layers: &mut Layers,
    locator: &Locator<'_>,
    (description, words): (&Description, &[String]),
    warnings: &mut Vec<String>,
) -> Result<Gathered, Error> {
    let (space, of_customers) = (locator.space, usize::from(has_customers(layers)));
    let mut features =
        Vec::from_iter(layers.iter_mut().map(|own| std::mem::take(&mut own.1.features)));
    let reader =
        |layer: usize| Reader { layer, source: &layers[layer].1.source, space, description };
    if of_customers > 0 {
        warnings.extend(left_out(
            &features[0],
            "among the streets left out, since the customers have a layer of their own",
        ));
    } else if let siblings @ [_, ..] = &layers[0].1.source.siblings[..]
        && features[0].is_empty()
    {
        warnings.push(format!(
            "there are no customers; --prize-layer takes them from one of {}",
            first_few(siblings)
        ));
    }

    let mut others = Vec::new();
    for (layer, &(purpose, _)) in layers.iter().enumerate().skip(of_customers + 1) {
        let role = if purpose == Purpose::Plants { Role::Plant } else { Role::Place };
        let sites = reader(layer).points(std::mem::take(&mut features[layer]), role, warnings)?;
        others.extend(sites.into_iter().map(|site| (purpose, site)));
    }
    let last =
        others.iter().filter(|own| own.0 == Purpose::Plants).map(|own| own.1.record.number).max();
    others.extend(
        locator
            .plants(description, last.unwrap_or(0))?
            .into_iter()
            .map(|site| (Purpose::Plants, site)),
    );

    let spellings: HashSet<_> = words.iter().map(|name| plain_spelling(name)).collect();
    let places: HashMap<&str, Point> =
        others.iter().map(|own| (&*own.1.name, own.1.point)).collect();
    let is_at = |a: Point, b: Point| space.length(&[a, b]) <= SAME_SITE;
    let has = |name: &str, own: &Feature| {
        spellings.contains(&plain_spelling(name))
            || places
                .get(name)
                .is_some_and(|&place| own.shape.points().any(|point| is_at(point, place)))
    };
    let (mut sites, words) = reader(of_customers).customers(
        std::mem::take(&mut features[of_customers]),
        &Named { words, has: &has },
        warnings,
    )?;

    let asked =
        [&description.root, &description.require, &description.tree_root].into_iter().flatten();
    let asked = Vec::from_iter(asked.filter_map(|text| Some((text, coordinates(text)?))));
    let known = sites.iter().enumerate().filter(|_| !others.is_empty() || !asked.is_empty());
    let mut known: HashMap<String, usize> =
        known.map(|(i, own)| (plain_spelling(&own.name).into(), i)).collect();
    let mut listed = Vec::new();
    for (purpose, site) in others {
        let name = plain_spelling(&site.name).into_owned();
        let twin = known.get(&name).copied().filter(|&i| is_at(sites[i].point, site.point));
        match twin {
            Some(i) if site.role == Role::Plant => {
                (sites[i].role, sites[i].cost) = (site.role, site.cost)
            }
            Some(_) => {}
            None => sites.push(site),
        }
        listed.push((
            purpose,
            *known
                .entry(name)
                .and_modify(|own| *own = twin.unwrap_or(sites.len() - 1))
                .or_insert(sites.len() - 1),
        ));
    }
    for (text, given) in asked {
        let (site, is_known) =
            (locator.place(given), |name: &str| known.contains_key(&*plain_spelling(name.trim())));
        // A comma also separates names.
        if !(is_known(text) || is_known(&site.name) || text.split(',').all(is_known)) {
            known.insert(site.name.clone(), sites.len());
            sites.push(site);
        }
    }
    Ok(Gathered { sites, listed, words })
}
