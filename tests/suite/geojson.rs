//! Streets and customers in GeoJSON.

use prizecut::formats::{Description, Network};
use prizecut::{Decimal, Rng};
use serde_json::{Value, json as object};

use crate::cli::{Folder, command, json, output};
use crate::helpers::damaged;

pub fn feature(kind: &str, coordinates: Value, properties: Value) -> Value {
    object!({"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}})
}

pub fn street(coordinates: Value) -> Value {
    feature("LineString", coordinates, Value::Null)
}

pub fn customer(name: &str, point: [f64; 2], prize: i32) -> Value {
    feature("Point", object!(point), object!({"name": name, "prize": prize}))
}

pub fn collection(features: &[Value]) -> Value {
    object!({"type": "FeatureCollection", "features": features})
}

/// `options` are the keys of a description.
pub fn load(map: &Value, mut options: Value) -> Result<Network, String> {
    let folder = Folder::new();
    options["file"] = folder.write("map.json", &map.to_string()).into();
    serde_json::from_value::<Description>(options)
        .unwrap()
        .load()
        .map_err(|error| error.to_string())
}

pub fn plane(features: &[Value], mut options: Value) -> Network {
    options["coordinates"] = "plane".into();
    load(&collection(features), options).unwrap()
}

pub fn costs(network: &Network) -> Vec<f64> {
    let instance = &network.input.instance;
    instance.edges().map(|edge| instance.cost(edge).to_f64()).collect()
}

pub fn objective(network: &Network) -> Option<Decimal> {
    let pipeline = prizecut::pipeline("default").unwrap();
    prizecut::solve(&network.input.instance, &pipeline, &Default::default()).unwrap().objective
}

pub fn warns(network: &Network, words: &str) -> bool {
    network.input.warnings.iter().any(|warning| warning.contains(words))
}

#[test]
fn lengths_are_metres_on_the_ellipsoid() {
    // A degree of the equator is 111,319.491 m. At 60° one of longitude is 55,800 m, and one of
    // latitude 111,412 m.
    let lines = [object!([[0, 0], [0.01, 0]]), object!([[5, 60], [5.01, 60]])].map(street);
    let house = customer("house", [5.005, 60.0005], 1);
    let network = load(&collection(&[&lines[..], &[house]].concat()), object!({})).unwrap();
    assert_eq!(costs(&network), [1113.195, 279.0, 279.0, 55.706]);

    // The second street in the projection of web maps, where it seems twice as long.
    let mut map =
        collection(&[street(object!([[556597.454, 8399737.89], [557710.649, 8399737.89]]))]);
    map["crs"] = object!({"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3857"}});
    assert_eq!(costs(&load(&map, object!({})).unwrap()), [558.0]);
    map["crs"]["properties"]["name"] = "EPSG:25832".into();
    assert_eq!(costs(&load(&map, object!({})).unwrap()), [1113.195]);
}

#[test]
fn the_nearest_street_is_nearest_in_metres() {
    // In degrees the first is nearer.
    let lines =
        [object!([[0, 70.0003], [0.01, 70.0003]]), object!([[0.0055, 69.99], [0.0055, 70.0002]])];
    let features = [&lines.map(street)[..], &[customer("house", [0.005, 70.0], 1)]].concat();
    let length = *costs(&load(&collection(&features), object!({})).unwrap()).last().unwrap();
    assert!((length - 19.09).abs() < 0.01, "{length}");
}

#[test]
fn customers_split_streets_and_leave_their_cost_as_it_is() {
    let features = [
        feature(
            "MultiLineString",
            object!([[[0, 0], [60, 0], [60, 0], [100, 0, 7]]]),
            object!({"eur": "500"}),
        ),
        customer("b", [70.0, -4.0], 9),
        customer("a", [20.0, 3.0], 9),
        customer("on", [20.0, 0.0], 9),
        customer("far", [50.0, 101.0], 9),
    ];
    let network = plane(&features, object!({}));
    assert_eq!(costs(&network), [20.0, 50.0, 30.0, 4.0, 3.0, 0.0]);
    assert!(warns(
        &network,
        "1 point cannot be connected, being more than 100 units from every street: `far`"
    ));
    let priced = plane(&features, object!({"convert_costs": "100 + x", "attach_within": 3}));
    assert_eq!(costs(&priced), [40.0, 160.0, 103.0, 100.0]);
    let own = plane(
        &features,
        object!({"cost_column": "eur", "attach_cost": "2 * x", "attach_within": 200}),
    );
    assert_eq!(costs(&own), [100.0, 150.0, 100.0, 150.0, 8.0, 6.0, 0.0, 202.0]);
}

#[test]
fn streets_that_nearly_meet_or_cross_are_joined_only_if_asked() {
    let main = street(object!([[0, 0], [100, 0]]));
    let ends = [customer("a", [0.0, 0.0], 999), customer("b", [50.0, 40.0], 999)];
    for (side, warning, remedy) in [
        (object!([[50, 40], [50, 0]]), None, object!({})),
        (
            object!([[50, 40], [50, 0.5]]),
            Some("at 50,0.5 with a gap of 0.500"),
            object!({"join_within": 0.51}),
        ),
        (
            object!([[50, 40], [50, -30]]),
            Some("cross without a common point in 1 place, as at 50,0"),
            object!({"join_crossings": true}),
        ),
    ] {
        let features = [&[main.clone(), street(side)], &ends[..]].concat();
        let (plain, joined) = (plane(&features, object!({})), plane(&features, remedy));
        assert_eq!(plain.input.warnings.len(), 2 * usize::from(warning.is_some()));
        assert_eq!(
            warns(&plain, "streets that do not lead to the other 1: `b`"),
            warning.is_some()
        );
        assert!(warning.is_none_or(|words| warns(&plain, words)), "{:?}", plain.input.warnings);
        assert_eq!(
            objective(&plain),
            Some(Decimal::from(if warning.is_some() { 999 } else { 90 }))
        );
        assert_eq!((objective(&joined), joined.input.warnings), (Some(90.into()), vec![]));
    }
    // A short stub is near the street that it does meet, and two ends that face each other are one gap.
    let stub = [main, street(object!([[100, 0], [100, 1]])), street(object!([[-9, 0], [-1, 0]]))];
    assert!(warns(&plane(&stub, object!({})), "nearly meet but do not in 1 place,"));
}

#[test]
fn a_wider_reach_joins_no_less_and_an_overshoot_is_not_paid() {
    let ends = [customer("a", [0.0, 0.0], 999), customer("b", [50.0, 3.0], 999)];
    let hook =
        [street(object!([[0, 0], [100, 0]])), street(object!([[100, 0], [100, 4], [50, 3]]))];
    let overshoot = [hook[0].clone(), street(object!([[50, 3], [50, -0.5]]))];
    for (streets, reach) in [(&hook, 5), (&hook, 20), (&overshoot, 1)] {
        let network = plane(&[&streets[..], &ends].concat(), object!({"join_within": reach}));
        assert_eq!(
            (objective(&network), network.input.warnings),
            (Some(53.into()), vec![]),
            "{reach}"
        );
    }
}

#[test]
fn a_street_that_is_there_twice_serves_as_one() {
    let rng = &mut Rng::new(3);
    let copies = [
        object!([[10, 50], [10.004, 50.003]]),
        object!([[10.004, 50.003], [10.002, 50.0015], [10, 50]]),
    ]
    .map(street);
    for _ in 0..30 {
        let points = ["a", "b"].map(|name| (name, rng.fraction()));
        let points =
            points.map(|(name, t)| customer(name, [10.0001 + 0.004 * t, 50.0 + 0.003 * t], 1000));
        let [once, twice] = [1, 2].map(|count| {
            let network = load(&collection(&[&copies[..count], &points].concat()), object!({}));
            objective(&network.unwrap()).unwrap().to_f64()
        });
        assert!((once - twice).abs() < 0.005, "{once} {twice}");
    }
    let priced = [900, 100]
        .map(|eur| feature("LineString", object!([[0, 0], [100, 0]]), object!({"eur": eur})));
    let features = [&priced[..], &[customer("b", [50.0, 5.0], 300)]].concat();
    let network =
        plane(&features, object!({"cost_column": "eur", "attach_cost": "0", "root": "0.0, -0"}));
    assert_eq!(objective(&network), Some(50.into()));
}

#[test]
fn names_and_missing_values_are_spelt_as_in_tables() {
    let point = |properties| feature("Point", object!([0, 1]), properties);
    let points =
        [object!({"id": 17.0}), object!({"id": 2, "prize": "NA"}), object!({"id": 3, "prize": 1})];
    let features = [&[street(object!([[0, 0], [9, 0]]))], &points.map(point)[..]].concat();
    let network = plane(&features, object!({"root": 17, "skip_missing": true}));
    assert_eq!(network.input.names.unwrap()[..3], ["17.0", "3", "0,0"]);
}

#[test]
fn the_tree_keeps_the_properties_and_reads_back() {
    let folder = Folder::new();
    let properties = object!({"name": "A \"road\"", "osmid": 12345678901234567890u64, "tags": {"x": [1]}, "tree_cost": 1});
    let mut streets = collection(&[feature(
        "LineString",
        object!([[1000, 0], [1030, 40], [1100, 40]]),
        properties.clone(),
    )]);
    let plant = feature("Point", object!([1000, -2]), object!({"name": "plant"}));
    let mut points = collection(&[
        plant,
        customer("house", [1050.0, 45.0], 99),
        customer("hut", [1100.0, 41.0], 5),
    ]);
    let crs = object!({"type": "name", "properties": {"name": "EPSG:25832"}});
    (streets["crs"], points["crs"]) = (crs.clone(), crs.clone());
    let files = [("streets.geojson", streets), ("points.geojson", points)]
        .map(|own| folder.write(own.0, &own.1.to_string()));
    let (problem, tree) =
        (format!("{} --prizes {} --root plant", files[0], files[1]), folder.path("tree.geojson"));

    for (question, count) in [("solve", 5), ("explain", 8)] {
        output(&mut command(&format!("{question} {problem} -o {tree}")));
        let written: Value =
            serde_json::from_str(&std::fs::read_to_string(&tree).unwrap()).unwrap();
        let (features, own) =
            (written["features"].as_array().unwrap(), &written["features"][0]["properties"]);
        assert_eq!(
            (features.len(), &written["crs"], &written["objective"]),
            (count, &crs, &object!(82.0))
        );
        assert_eq!(
            features[0]["geometry"]["coordinates"],
            object!([[1000.0, 0.0], [1030.0, 40.0], [1050.0, 40.0]])
        );
        assert!(["name", "osmid", "tags"].iter().all(|&key| own[key] == properties[key]));
        assert_eq!([&own["tree_cost"], &own["input_tree_cost"]], [&object!(70.0), &object!(1)]);
        assert!(
            output(&mut command(&format!("check {problem} {tree}"))).contains("objective  82\n")
        );
    }
    let picture = output(&mut command(&format!("draw {problem} {tree}")));
    assert_eq!(picture.matches("<circle").count(), 3);
    assert_eq!(
        json(&mut command(&format!("solve {problem} --exclude house --json")))["objective"],
        104
    );
}

#[test]
fn a_doubtful_map_is_refused_with_its_cause() {
    let (road, house) = (street(object!([[0, 0], [0.001, 0]])), customer("a", [0.0, 0.0001], 1));
    let point = |properties| feature("Point", object!([0, 0]), properties);
    for (other, options, cause) in [
        (
            feature("MultiPoint", object!([[0, 0], [0, 1e-4]]), Value::Null),
            object!({}),
            "feature 3: it has several points",
        ),
        (object!({"type": "Feature", "geometry": null}), object!({}), "it has no geometry"),
        (street(object!([[0], [1]])), object!({}), "a position needs two numbers"),
        (
            street(object!([[35, 139], [35, 140]])),
            object!({}),
            "no longitude and latitude in that order",
        ),
        (point(object!({"name": "b"})), object!({}), "feature 3: the prize is missing"),
        (point(object!({"prize": "1,500"})), object!({}), "`1,500` may have decimals or thousands"),
        (
            road.clone(),
            object!({"prize_column": "heat"}),
            "the property `heat`, which no feature has; they have [`name`, `prize`]",
        ),
        (road.clone(), object!({"cost_column": "eur"}), "the cost needs the property `eur`"),
        (
            road.clone(),
            object!({"attach_within": 1}),
            "all points are more than 1 m from every street",
        ),
        (road.clone(), object!({"convert_costs": "1 - x"}), "is negative"),
        (road.clone(), object!({"keep_edges": "x < 1"}), "no street is left"),
        (road.clone(), object!({"delimiter": ";"}), "do not apply to a map"),
        (
            road.clone(),
            object!({"prizes": "examples/prizes.csv"}),
            "a table needs columns of coordinates",
        ),
    ] {
        let message =
            load(&collection(&[road.clone(), house.clone(), other]), options).unwrap_err();
        assert!(message.contains(cause), "{message}");
    }
    let mut projected = collection(&[street(object!([[5e5, 5e6], [5e5, 6e6]]))]);
    assert!(warns(&load(&projected, object!({})).unwrap(), "too large for longitude and latitude"));
    projected["crs"] = "EPSG:1".into();
    let message =
        load(&projected, object!({"prizes": "examples/town/buildings.geojson"})).unwrap_err();
    assert!(
        message.contains("that of the streets is `EPSG:1`, but the system `EPSG:1` is not known")
    );
    let small = load(&collection(&[street(object!([[0, 0], [50, 0]]))]), object!({})).unwrap();
    assert!(warns(&small, "say --coordinates plane if they are metres"));
}

#[test]
fn a_damaged_map_is_read_or_refused() {
    let features = [
        street(object!([[0, 0], [4, 0], [4, 3]])),
        street(object!([[2, -1], [2, 1]])),
        customer("a", [1.0, 1.0], 2),
    ];
    let (text, folder, rng) = (collection(&features).to_string(), Folder::new(), &mut Rng::new(1));
    let options = object!({"file": folder.path("map.geojson"), "coordinates": "plane", "join_within": 1, "join_crossings": true});
    let description: Description = serde_json::from_value(options).unwrap();
    let read = (0..2000).filter(|_| {
        std::fs::write(&description.file, damaged(&text, b"0123456789-e.,[]{}\"", rng)).unwrap();
        description.load().is_ok()
    });
    assert!((1..2000).contains(&read.count()));
    std::fs::write(&description.file, text.replace(r#""prize":2"#, r#""prize":NaN"#)).unwrap();
    assert!(description.load().unwrap_err().to_string().contains("JSON has no NaN"));
}

#[test]
fn every_spelling_of_mercator_is_measured_on_the_ground() {
    // At 60° north, 0.01° of longitude are 558 m.
    let length = |name: &str, y: f64| {
        let mut map = collection(&[street(object!([[556597.454, y], [557710.649, y]]))]);
        map["crs"] = object!({"type": "name", "properties": {"name": name}});
        let network = load(&map, object!({})).unwrap();
        (costs(&network)[0], warns(&network, "may not be a metre"))
    };
    for name in [
        "urn:ogc:def:crs,crs:EPSG::3857,crs:EPSG::5773",
        "EPSG:3857+5773",
        "http://www.opengis.net/def/crs-compound?1=http://www.opengis.net/def/crs/EPSG/0/3857&2=http://www.opengis.net/def/crs/EPSG/0/5773",
        "EPSG:6871",
    ] {
        assert_eq!(length(name, 8399737.89), (558.0, false), "{name}");
    }
    assert_eq!(length("urn:ogc:def:crs:EPSG::3395", 8362698.549), (558.0, false));
    assert_eq!(length("EPSG:32633+5773", 6e6), (1113.195, false));
    assert_eq!(length("EPSG:4087", 6679169.448), (558.0, false));
    assert_eq!(length("ESRI:54099", 6e6), (1113.195, true));
}

#[test]
fn a_price_for_each_metre_is_multiplied_by_the_length() {
    let cost = |property: &str, mut options: Value| {
        let road = feature("LineString", object!([[0, 0], [0, 250]]), object!({property: 4}));
        (options["cost_column"], options["coordinates"]) = (property.into(), "plane".into());
        load(&collection(&[road]), options).map(|network| costs(&network)[0])
    };
    for (property, expected) in
        [("price_per_metre", 1000.0), ("EUR/km", 1.0), ("cost", 4.0), ("length_m", 4.0)]
    {
        assert_eq!(cost(property, object!({})), Ok(expected), "{property}");
    }
    assert!(cost("unit_cost", object!({})).unwrap_err().contains("--cost-per"));
    assert_eq!(
        cost("unit_cost", object!({"cost_per": "metre", "convert_costs": "x + 1"})),
        Ok(1250.0)
    );
    assert_eq!(cost("cost_per_m", object!({"cost_per": "street"})), Ok(4.0));
}

#[test]
fn a_street_out_of_service_is_asked_about() {
    let road = |y: i32, on: bool| {
        feature("LineString", object!([[0, y], [9 + y, y]]), object!({"in_service": on}))
    };
    let features = [road(0, true), road(50, false)];
    let error = load(&collection(&features), object!({"coordinates": "plane"})).unwrap_err();
    assert!(error.contains("`in_service` is `false` in 1 of 2 features"), "{error}");
    assert_eq!(costs(&plane(&features, object!({"inactive_rows": "skip"}))), [9.0]);
}

#[test]
fn copies_of_a_street_add_no_edges_and_overlaps_meet_a_limit() {
    let customers = (0..1500).map(|i| customer(&format!("c{i}"), [f64::from(i) + 0.5, 3.0], 9));
    let map = |shift: i32| {
        let streets = (0..1500).map(|i| street(object!([[-i * shift, 0], [1500, 0]])));
        load(
            &collection(&Vec::from_iter(streets.chain(customers.clone()))),
            object!({"coordinates": "plane"}),
        )
    };
    assert_eq!(map(0).unwrap().input.instance.edge_count(), 3001);
    assert!(map(1).unwrap_err().contains("exceeds the limit of work"));
}
