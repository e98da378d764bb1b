//! Which customer a plant or a required point is, if it is one.

use std::collections::HashMap;

use prizecut_model::internal::plain_spelling;

use super::sites::{Role, Site};
use super::space::Space;
use crate::layers::Point;

/// The point of a layer may be a customer that is no further away than the first, and a place one
/// within the second.
const NEAR: [f64; 2] = [1.0, 0.01];

/// Some sites, in the cells of a grid.
pub(super) struct Twins<'a> {
    sites: Vec<&'a Site>,
    space: Space<'a>,
    /// The cells in a unit of each coordinate. A cell is about twice as wide as what is near.
    density: [f64; 2],
    cells: HashMap<[i64; 2], Vec<usize>>,
}

impl<'a> Twins<'a> {
    pub fn new(sites: Vec<&'a Site>, space: Space<'a>) -> Self {
        let scale = sites.first().map_or([1.0; 2], |own| space.scale(own.point));
        let mut own = Self {
            sites,
            space,
            density: scale.map(|x| x / (2.0 * NEAR[0])),
            cells: HashMap::new(),
        };
        for i in 0..own.sites.len() {
            own.cells.entry(own.cell(own.sites[i].point)).or_default().push(i);
        }
        own
    }

    fn cell(&self, point: Point) -> [i64; 2] {
        [0, 1].map(|i| (point[i] * self.density[i]).floor() as i64)
    }

    /// The sites that may be the customer of a name at a point, each with whether its name differs,
    /// and its distance. A plant must have the name, since one may well stand at a building.
    pub fn of(&self, name: &str, point: Point) -> impl Iterator<Item = (usize, (bool, f64))> {
        let [x, y] = self.cell(point);
        let around = (0..9).map(move |i| [x.wrapping_add(i % 3 - 1), y.wrapping_add(i / 3 - 1)]);
        around.filter_map(|cell| self.cells.get(&cell)).flatten().filter_map(move |&i| {
            let site = self.sites[i];
            let differs = plain_spelling(&site.name) != plain_spelling(name);
            let distance = self.space.length(&[point, site.point]);
            let is_near = distance <= NEAR[usize::from(site.layer.is_none())];
            (is_near && !(differs && site.role == Role::Plant)).then_some((i, (differs, distance)))
        })
    }

    /// For each site, the likeliest of some customers.
    pub fn among(self, customers: &[Site]) -> Vec<Option<usize>> {
        let mut best = vec![None; self.sites.len()];
        for (place, customer) in customers.iter().enumerate() {
            for (i, doubt) in self.of(&customer.name, customer.point) {
                if best[i].is_none_or(|(_, old)| doubt < old) {
                    best[i] = Some((place, doubt));
                }
            }
        }
        best.into_iter().map(|own| Some(own?.0)).collect()
    }
}
