//! What a planner asks of a map: layers, systems, formulas, plants, and the loads of the pipes.

use prizecut::formats::{Description, Network};
use serde_json::{Value, json as object};

use crate::cli::{Folder, command, json, output, refusal};
use crate::geojson::{collection, costs, customer, feature, load, objective, plane, street, warns};

fn line(coordinates: Value, properties: Value) -> Value {
    feature("LineString", coordinates, properties)
}

fn value(network: &Network) -> f64 {
    objective(network).unwrap().to_f64()
}

/// The first file is the network, and an option that names a file gets its path.
fn load_files(files: &[(&str, String)], mut options: Value) -> Result<Network, String> {
    let folder = Folder::new();
    options["file"] = files[0].0.into();
    for (name, text) in files {
        let path = folder.write(name, text);
        let values = options.as_object_mut().unwrap().values_mut();
        values.filter(|own| *own == name).for_each(|own| *own = path.clone().into());
    }
    serde_json::from_value::<Description>(options)
        .unwrap()
        .load()
        .map_err(|error| error.to_string())
}

fn in_system(name: &str, features: &[Value]) -> String {
    let mut map = collection(features);
    map["crs"] = object!({"type": "name", "properties": {"name": name}});
    map.to_string()
}

#[test]
fn a_formula_prices_each_street_by_its_kind() {
    let features = [
        line(
            object!([[0, 0], [100, 0]]),
            object!({"kind": "main", "eur/m": "2,5", "existing": true, "length": 0.1}),
        ),
        line(
            object!([[100, 0], [100, 50]]),
            object!({"kind": "main", "eur/m": "2,5", "length": 0.05}),
        ),
        line(object!([[100, 0], [120, 0]]), object!({"kind": "side", "eur/m": 3, "length": 0.02})),
        feature("Point", object!([50, 4]), object!({"kw": 10, "floors": 2})),
    ];
    let formula = "if(existing, 0, kind == 'main', 2, 1) * length * `eur/m`";
    let mut options = object!({"convert_costs": formula, "convert_prizes": "kw * floors", "attach_cost": "length + floors"});
    let network = plane(&features, options.clone());
    assert_eq!((costs(&network), value(&network)), (vec![0.0, 0.0, 250.0, 60.0, 6.0], 0.0));
    assert!(warns(&network, "`length` is measured on the map"));
    options["keep_edges"] = "kind in ('Main', 'side')".into();
    assert_eq!(costs(&plane(&features, options.clone()))[0], 60.0);
    options["convert_costs"] = "if(kind == 'Main', 1, `eur/m`)".into();
    let network = plane(&features, options);
    assert!(
        warns(&network, "`kind` is never `Main`") && warns(&network, "multiply it by `length`")
    );

    for (options, cause) in [
        (object!({"convert_costs": "length * `eur/m`", "equal_prize": 1}), "--attach-cost"),
        (object!({"convert_costs": "length * price"}), "needs the property `price`"),
        (
            object!({"convert_costs": "length * existing"}),
            "feature 2: the cost needs `existing`, which is missing",
        ),
    ] {
        let mut options = options;
        options["coordinates"] = "plane".into();
        let message = load(&collection(&features), options).unwrap_err();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_price_by_the_metre_never_becomes_a_whole_cost_in_silence() {
    let road = [line(
        object!([[0, 0], [200, 0]]),
        object!({"cost_per_m": 3, "price_per_": 3, "old": 0, "short": null}),
    )];
    let cost = |options: Value| costs(&plane(&road, options))[0];
    assert_eq!(
        cost(object!({"cost_column": "cost_per_m", "convert_costs": "if(length < 50, 2 * x, x)"})),
        600.0
    );
    assert_eq!(cost(object!({"cost_column": "cost_per_m", "convert_costs": "x * length"})), 600.0);
    assert_eq!(cost(object!({"convert_costs": "if(x > 100, cost_per_m, short) * x"})), 600.0);
    for formula in ["if(old == 1, 0, 500)", "cost_per_m * (1 - old)"] {
        assert!(
            warns(&plane(&road, object!({"convert_costs": formula})), "multiply it by `length`"),
            "{formula}"
        );
    }
    let cut =
        load(&collection(&road), object!({"cost_column": "price_per_", "coordinates": "plane"}));
    assert!(cut.unwrap_err().contains("--cost-per"));
}

#[test]
fn a_required_point_on_a_customer_is_that_customer() {
    let point = |x: i32, properties| feature("Point", object!([x, 5]), properties);
    let map = [
        street(object!([[0, 0], [100, 0]])),
        point(10, object!({"id": 1})),
        point(90, object!({"id": 2, "prize": 7, "demand": "much"})),
    ];
    let files = [
        ("map.geojson", collection(&map).to_string()),
        ("more.geojson", collection(&[point(90, Value::Null)]).to_string()),
        ("plants.csv", "id,x,y\n2,50,-1\n".into()),
    ];
    let options = object!({"coordinates": "plane", "root": "10,5", "require_file": "more.geojson"});
    let network = load_files(&files, options).unwrap();
    assert!(value(&network) == 90.0 && warns(&network, "`demand` is not used"));
    let options = object!({"coordinates": "plane", "plants": "plants.csv", "require": ["10,5", "998,999"], "skip_unknown": true});
    let network = load_files(&files, options).unwrap();
    assert!(value(&network) == 53.0 && warns(&network, "are called `2_`"));
}

#[test]
fn a_formula_names_the_columns_of_any_table() {
    let edges = "from;to;length;cost_per_m;road\na;b;10;1,5;main\nb;c;4;2;side\nc;d;1;;track\n";
    let files =
        [("edges.csv", edges.into()), ("prizes.csv", "name,homes,each\na,3,10\nc,1,7\n".into())];
    let mut options = object!({"prizes": "prizes.csv", "convert_costs": "length * cost_per_m", "convert_prizes": "homes * each"});
    assert!(
        load_files(&files, options.clone())
            .unwrap_err()
            .contains("edges.csv:4: the cost needs `cost_per_m`")
    );
    options["keep_edges"] = "road != 'track'".into();
    let network = load_files(&files, options).unwrap();
    assert_eq!(
        (costs(&network), value(&network), &network.input.warnings[..]),
        (vec![15.0, 8.0], 7.0, &[][..])
    );
}

#[test]
fn customers_in_another_system_are_reprojected() {
    // On the central meridian of UTM zone 32, 49° north is 5,427,455.78 m from the equator.
    let road = [street(object!([[499900, 5427435.78], [500100, 5427435.78]]))];
    let (streets, lost) = (in_system("EPSG:25832+7837", &road), collection(&road).to_string());
    let homes = "\u{feff}\u{feff}prize;Lon;Lat\n1,5;9,0;49,0\n";
    let connection = |files: &[(&str, String)], mut options: Value| {
        options["prizes"] = files[1].0.into();
        load_files(files, options).map(|network| (costs(&network)[2] * 10.0).round() / 10.0)
    };
    let table = ("homes.csv", homes.to_owned());
    assert_eq!(
        connection(&[("streets.geojson", streets.clone()), table.clone()], object!({})),
        Ok(20.0)
    );
    let files = [("streets.geojson", lost), table];
    assert!(
        connection(&files, object!({})).unwrap_err().contains("streets.geojson: it has no system")
    );
    assert_eq!(connection(&files, object!({"crs": 25832})), Ok(20.0));
    assert!(connection(&files, object!({"crs": "EPSG:1"})).unwrap_err().contains("is not known"));

    let degrees = collection(&[street(object!([[8.999, 49], [9.001, 49]]))]).to_string();
    let files =
        [("streets.geojson", degrees), ("homes.csv", "x,y,prize\n500000,5427425.78,1\n".into())];
    assert!(connection(&files, object!({})).unwrap_err().contains("homes.csv: it has no system"));
    assert_eq!(connection(&files, object!({"crs": "EPSG:25832"})), Ok(30.0));
    let wrong = [
        ("streets.geojson", streets),
        ("homes.geojson", in_system("EPSG:25833", &[customer("a", [5e5, 5427455.78], 1)])),
    ];
    assert!(connection(&wrong, object!({})).unwrap_err().contains("all points are more than"));
    assert_eq!(connection(&wrong, object!({"prize_crs": 25832})), Ok(20.0));
    // A place may be given in degrees.
    let network =
        load_files(&wrong[..1], object!({"root": "9,49", "require": "500050,5427435.78"})).unwrap();
    assert!((value(&network) - 70.0).abs() < 0.05);
}

#[test]
fn an_export_from_openstreetmap_has_its_strays_counted() {
    let ring = |x: i32| object!([[x, 4], [x + 4, 4], [x + 4, 8], [x, 8], [x, 4]]);
    let features = [
        line(object!([[0, 0], [100, 0]]), object!({"highway": "residential"})),
        line(ring(40), object!({"highway": "pedestrian", "area": "yes"})),
        feature("Point", object!([50, 0]), object!({"highway": "crossing"})),
        feature(
            "Polygon",
            object!([ring(8)]),
            object!({"building": "house", "building:levels": "2"}),
        ),
        line(ring(68), object!({"building": "yes"})),
    ];
    for options in [
        object!({"equal_prize": 99}),
        object!({"convert_prizes": "9 * area * coalesce(building:levels, 1)"}),
    ] {
        let network = plane(&features, options);
        assert_eq!(value(&network), 72.0);
        assert_eq!(
            network.input.warnings,
            ["1 point and 1 area among the streets left out, having no prize"]
        );
    }
    let network =
        plane(&features, object!({"equal_prize": 99, "keep_prizes": "building != 'house'"}));
    assert!(network.summary().iter().any(|line| line.starts_with("points     1,")));
    let network = plane(&features, object!({"require": ["10,0", "30,-2"]}));
    assert!(value(&network) == 22.0 && warns(&network, "1 point and 3 areas"));
}

#[test]
fn layers_from_gdals_reader_of_openstreetmap_have_their_other_tags() {
    let ring = |x: i32| object!([[[x, 4], [x + 4, 4], [x + 4, 8], [x, 8], [x, 4]]]);
    let lines = [
        line(object!([[0, 0], [100, 0]]), object!({"highway": "service"})),
        line(object!([[0, 0], [0, -9]]), object!({"highway": null})),
    ];
    let tags = r#""note"=>"a \"b\",\"c\"","building:levels"=>"3""#;
    let areas = [
        feature("Polygon", ring(8), object!({"building": "yes", "other_tags": tags})),
        feature("Polygon", ring(28), object!({"building": null, "landuse": "grass"})),
    ];
    let files = [
        ("lines.geojson", collection(&lines).to_string()),
        ("areas.geojson", collection(&areas).to_string()),
    ];
    let options = object!({"prizes": "areas.geojson", "coordinates": "plane", "keep_edges": "highway != 'motorway'",
        "convert_prizes": "area * coalesce(building:levels, 1)"});
    let network = load_files(&files, options).unwrap();
    let instance = &network.input.instance;
    assert_eq!(instance.vertices().map(|v| instance.prize(v).to_f64()).sum::<f64>(), 48.0);
    assert!(
        warns(&network, "1 area among the buildings") && warns(&network, "1 line has no `highway`")
    );
}

#[test]
fn a_sequence_and_a_table_of_lines_are_maps() {
    let features = [
        street(object!([[0, 0], [30, 40]])),
        customer("a", [0.0, 0.0], 99),
        customer("b", [30.0, 40.0], 99),
    ];
    for start in ["", "\x1e"] {
        let text: String = features.iter().map(|own| format!("{start}{own}\n")).collect();
        assert_eq!(
            value(&load_files(&[("map.txt", text)], object!({"coordinates": "plane"})).unwrap()),
            50.0
        );
    }
    let homes = ("homes.csv", "x,y,prize\n0,0,99\n30,40,99\n".to_owned());
    let mut tables = vec![
        ("x1,y1,x2,y2\n0,0,30,40\n", 50.0),
        ("start_x,end_x,start_y,end_y,cost\n0,30,0,40,7\n", 7.0),
    ];
    tables.extend(
        cfg!(feature = "gis")
            .then_some(("road,geometry\nMain,\"LINESTRING (0 0, 30 0, 30 40)\"\n", 70.0)),
    );
    for (text, expected) in tables {
        let network = load_files(
            &[("edges.csv", text.into()), homes.clone()],
            object!({"prizes": "homes.csv", "coordinates": "plane"}),
        );
        assert_eq!(value(&network.unwrap()), expected, "{text}");
    }
    // With names for its ends, it is the table that it always was.
    for ends in ["from,to", "town,neighbour"] {
        let text = format!("{ends},x1,y1,x2,y2,cost\na,b,0,0,30,40,7\nb,c,30,40,5,6,1\n");
        let nodes = ("nodes.csv", "name,x,y,prize\na,0,0,99\nc,5,6,99\n".into());
        for (options, expected) in
            [(object!({"require": "a,b"}), 7.0), (object!({"prizes": "nodes.csv"}), 8.0)]
        {
            let network = load_files(&[("edges.csv", text.clone()), nodes.clone()], options);
            assert_eq!(value(&network.unwrap()), expected);
        }
    }
}

#[test]
fn a_building_with_several_connections_is_a_leaf() {
    // Two streets, 10 apart, that meet 100 to the east. The first is in two pieces.
    let features = [
        street(object!([[0, 0], [12, 0]])),
        street(object!([[12, 0], [100, 0]])),
        street(object!([[100, 0], [100, 10], [0, 10]])),
        customer("between", [10.0, 4.0], 50),
        customer("beyond", [10.0, 40.0], 500),
    ];
    let solve = |root: &str, mut options: Value| {
        (options["root"], options["attach_within"]) = (root.into(), 35.into());
        value(&plane(&features, options))
    };
    assert_eq!(solve("10,0", object!({"connections": 2})), 224.0);
    assert_eq!(solve("10,0", object!({"connections": 2, "pass_through": true})), 40.0);
    assert_eq!(solve("10,10", object!({})), 80.0);
    assert_eq!(solve("10,10", object!({"connections": 2})), 36.0);
}

#[test]
fn the_best_plants_are_opened_and_each_pipe_has_its_load() {
    let folder = Folder::new();
    let home = |name: &str, x: i32, kw: i32| {
        feature("Point", object!([x, 5]), object!({"name": name, "kw": kw, "fid": 1}))
    };
    let map = collection(&[
        street(object!([[0, 0], [1000, 0]])),
        home("a", 100, 30),
        home("b", 200, 20),
        home("c", 900, 40),
        home("d", 500, 1),
    ]);
    let (map, plants) = (
        folder.write("map.geojson", &map.to_string()),
        folder.write(
            "plants.csv",
            "name,x,y,cost\nwest,0,-2,50\neast,1000,-2,70\nmiddle,500,-2,900\n",
        ),
    );
    let problem = format!("{map} --coordinates plane --prize-column kw --convert-prizes 10*x");
    let (tree, package) = (folder.path("tree.geojson"), folder.path("tree.gpkg"));
    let result = json(&mut command(&format!("solve {problem} --plants {plants} --json -o {tree}")));
    assert_eq!(result["objective"], 50 + 70 + 2 * 2 + 300 + 3 * 5 + 10);
    assert_eq!(
        result["network"],
        object!({"length": 319.0, "street_length": 300.0, "connection_length": 19.0, "cost": 439, "customers": 4,
            "customers_served": 3, "demand": 91, "demand_served": 90, "plants": ["west", "east"]})
    );
    let written: Value = serde_json::from_str(&std::fs::read_to_string(&tree).unwrap()).unwrap();
    let find = |key: &str, name: &str| {
        let mut all = written["features"].as_array().unwrap().iter().map(|own| &own["properties"]);
        all.find(|own| own[key] == name).unwrap()
    };
    for (end, demand, count) in [
        ("0,0", 50.0, 2),
        ("100,0", 50.0, 2),
        ("200,0", 20.0, 1),
        ("a", 30.0, 1),
        ("900,0", 40.0, 1),
    ] {
        let pipe = find("tree_target", end);
        assert_eq!(
            [&pipe["tree_demand"], &pipe["tree_customers"]],
            [&object!(demand), &object!(count)],
            "{end}"
        );
    }
    let far = find("tree_vertex", "b");
    assert_eq!(
        [&far["tree_distance"], &far["tree_plant"], &far["fid"], &far["input_fid"]],
        [&object!(207.0), &object!("west"), &Value::Null, &object!(1)]
    );
    assert!(written["crs"]["properties"]["name"].as_str().unwrap().starts_with("LOCAL_CS"));

    let places = format!("{problem} --plant 0,-2,50 --plant 1000,-2 --plant-cost 400");
    let summary = output(&mut command(&format!("solve {places}")));
    assert!(
        summary.contains("objective  672\n")
            && summary.contains("plants     1 of 2 open: `plant-1`"),
        "{summary}"
    );
    assert!(
        summary
            .contains("served     2 of 4 customers (50.0%); 50 of 91 in demand (54.9%), by `kw`"),
        "{summary}"
    );
    // A plant that does not pay stays closed, even if it is the only one.
    assert_eq!(
        json(&mut command(&format!("solve {problem} --plant 0,0,9000 --json")))["objective"],
        910
    );
    assert!(
        refusal(&mut command(&format!("solve {problem} --plant 0,500")))
            .contains("more than 100 units from every street")
    );
    if cfg!(feature = "gis") {
        output(&mut command(&format!("solve {places} -o {package}")));
        assert!(
            output(&mut command(&format!("check {places} {package}"))).contains("objective  672\n")
        );
    } else {
        assert!(
            refusal(&mut command(&format!("solve {places} -o {package}")))
                .contains("lacks the feature `gis`")
        );
    }
}

#[test]
fn columns_of_coordinates_can_have_any_names() {
    let files = [
        ("edges.csv", "p,q,r,s\n0,0,100,0\n".to_owned()),
        ("homes.csv", "across,up,prize\n20,3,99\n70,4,99\n".into()),
    ];
    let options = object!({"prizes": "homes.csv", "coordinates": "plane", "line_columns": "p,q,r,s", "point_columns": "across,up"});
    assert_eq!(value(&load_files(&files, options).unwrap()), 3.0 + 50.0 + 4.0);
}

#[test]
fn the_streets_system_can_be_corrected() {
    let road = [street(object!([[499900, 5427435.78], [500100, 5427435.78]]))];
    let files = [
        ("streets.geojson", in_system("EPSG:25833", &road)),
        ("homes.csv", "prize,lon,lat\n1,9,49\n".into()),
    ];
    let mut options = object!({"prizes": "homes.csv"});
    assert!(load_files(&files, options.clone()).unwrap_err().contains("all points are more than"));
    options["street_crs"] = 25832.into();
    assert!((costs(&load_files(&files, options).unwrap())[2] - 20.0).abs() < 0.05);
}

#[test]
fn a_formula_names_the_attributes_of_graphml() {
    let text = r#"<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
        <key id="h" for="node" attr.name="homes" attr.type="int"/>
        <key id="e" for="node" attr.name="each" attr.type="int"/>
        <key id="m" for="edge" attr.name="metres" attr.type="int"/>
        <graph edgedefault="undirected">
        <node id="a"><data key="h">3</data><data key="e">10</data></node>
        <node id="b"><data key="h">2</data><data key="e">7</data></node>
        <edge source="a" target="b"><data key="m">8</data></edge>
        </graph></graphml>"#;
    let options = object!({"convert_costs": "2 * metres", "convert_prizes": "homes * each"});
    let network = load_files(&[("town.graphml", text.into())], options).unwrap();
    assert_eq!((costs(&network), value(&network)), (vec![16.0], 14.0));
}
