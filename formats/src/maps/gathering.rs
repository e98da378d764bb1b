//! All the sites of a map, from its layers and from the options.

use std::collections::HashSet;

use prizecut_model::internal::{first_few, plain_spelling};

use super::customers::{Named, left_out};
use super::files::{Layers, Purpose, has_customers};
use super::plants::{Locator, coordinates};
use super::sites::{Reader, Role, Site};
use super::twins::Twins;
use crate::layers::Feature;
use crate::{Description, Error};

pub(super) struct Gathered {
    /// The customers come first.
    pub sites: Vec<Site>,
    /// The places among them of the points from lists, with the lists' purposes.
    pub listed: Vec<(Purpose, usize)>,
    /// The coordinates that stand for a customer, and its place.
    pub aliases: Vec<(String, usize)>,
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

    let asked =
        [&description.root, &description.require, &description.tree_root].into_iter().flatten();
    let asked =
        Vec::from_iter(asked.filter_map(|text| Some((text, locator.place(coordinates(text)?)))));
    let twins = Twins::new(
        Vec::from_iter(others.iter().map(|own| &own.1).chain(asked.iter().map(|own| &own.1))),
        space,
    );
    let spellings: HashSet<_> = words.iter().map(|name| plain_spelling(name)).collect();
    let has = |name: &str, own: &Feature| {
        spellings.contains(&plain_spelling(name))
            || own.shape.points().take(1).any(|point| twins.of(name, point).next().is_some())
    };
    let customers = std::mem::take(&mut features[of_customers]);
    let (mut sites, words) =
        reader(of_customers).customers(customers, &Named { words, has: &has }, warnings)?;
    let mut twins = twins.among(&sites).into_iter();

    let known = sites.iter().filter(|_| twins.len() > 0);
    let mut known: HashSet<String> = known.map(|own| plain_spelling(&own.name).into()).collect();
    let (mut listed, mut aliases, mut clashes) = (Vec::new(), Vec::new(), Vec::new());
    for ((purpose, mut site), twin) in others.into_iter().zip(&mut twins) {
        listed.push((purpose, twin.unwrap_or(sites.len())));
        match twin {
            Some(i) if site.role == Role::Plant => {
                (sites[i].role, sites[i].cost) = (site.role, site.cost)
            }
            Some(_) => {}
            None => {
                let length = site.name.len();
                while !known.insert(plain_spelling(&site.name).into()) {
                    site.name.push('_');
                }
                clashes.extend((site.name.len() > length).then(|| site.name.clone()));
                sites.push(site);
            }
        }
    }
    if !clashes.is_empty() {
        warnings.push(format!(
            "points of different layers share names, so the later ones are called {}",
            first_few(&clashes)
        ));
    }
    for ((text, site), twin) in asked.into_iter().zip(twins) {
        let is_known = |name: &str| known.contains(&*plain_spelling(name.trim()));
        // A comma also separates names.
        if is_known(text) || is_known(&site.name) || text.split(',').all(is_known) {
            continue;
        }
        known.insert(site.name.clone());
        match twin {
            Some(i) => aliases.push((site.name, i)),
            None => sites.push(site),
        }
    }
    Ok(Gathered { sites, listed, aliases, words })
}
