//! Tells a file's format by its contents and its name, also where we do not read that format.

use std::path::Path;

use prizecut_core::tables::is_table;
use prizecut_model::internal::beginning;

use super::{lines, networkx};
use crate::{Description, InputFormat};

const UNPACK: &str = "unpack it, or use gzip";
const EXPORT: &str = "export it as GraphML or as a table";
const CONVERT: &str = "export it as a GeoPackage or GeoJSON, for example with GDAL's ogr2ogr";

const DATABASE: &[u8] = b"SQLite format 3";
const SHAPES: &[u8] = b"\0\0\x27\x0a";
const GEOJSON_ENDINGS: [&str; 4] = ["geojson", "geojsonl", "geojsons", "geojsonseq"];

/// The first bytes of formats that we do not read, their names, and what to do.
const SIGNATURES: [(&[u8], &str, &str); 21] = [
    (
        b"\xd0\xcf\x11\xe0",
        "an old Excel workbook (.xls) or a protected one",
        "save it as .xlsx or CSV",
    ),
    (b"BZh91AY", "compressed with bzip2", UNPACK),
    (b"\xfd7zXZ", "compressed with xz", UNPACK),
    (b"\x28\xb5\x2f\xfd", "compressed with Zstandard", UNPACK),
    (b"7z\xbc\xaf", "a 7-Zip archive", UNPACK),
    (b"Rar!\x1a", "a RAR archive", UNPACK),
    (b"PAR1\x15", "Parquet", EXPORT),
    (b"ARROW1\0", "Arrow or Feather", EXPORT),
    (b"\x89HDF", "HDF5", EXPORT),
    (DATABASE, "a compressed GeoPackage", "unpack it"),
    (SHAPES, "a compressed shapefile", "unpack it, or use zip"),
    (b"fgb\x03", "FlatGeobuf", CONVERT),
    (b"\x93NUMPY", "a NumPy array", EXPORT),
    (b"\x80\x04", "a Python pickle", EXPORT),
    (b"\x80\x05", "a Python pickle", EXPORT),
    (b"X\n\0\0", "R data (.rds)", EXPORT),
    (b"RDX2\nX", "R data (.RData)", EXPORT),
    (b"RDX3\nX", "R data (.RData)", EXPORT),
    (b"MATLAB 5", "a MATLAB file", EXPORT),
    (b"%PDF-", "PDF", EXPORT),
    (b"%%MatrixMarket", "Matrix Market", EXPORT),
];
/// Root elements of XML.
const ELEMENTS: [(&str, &str); 12] = [
    ("gexf", "GEXF"),
    ("graph", "XGMML"),
    ("osm", "OpenStreetMap XML"),
    ("pathway", "KGML"),
    ("sbml", "SBML"),
    ("rdf:RDF", "BioPAX or other RDF"),
    ("entrySet", "PSI-MI XML"),
    ("kml", "KML"),
    ("ogr:FeatureCollection", "GML for maps"),
    ("html", "HTML"),
    ("svg", "SVG"),
    ("Workbook", "an XML spreadsheet"),
];

/// Those of the formats with names that hold maps.
const MAPS: [&str; 4] = ["OpenStreetMap XML", "KML", "GML for maps", "DXF"];

fn refusal(name: &str, remedy: &str) -> String {
    format!("this is {name}, which is not read: {remedy}")
}

/// In lower case, and before any `.gz`.
fn ending(path: &Path) -> String {
    let name = path.to_string_lossy().to_lowercase();
    name.trim_end_matches(".gz").rsplit_once('.').map_or("", |parts| parts.1).into()
}

/// The format of a file that has shapes, if it is one; or why it is not read.
pub(super) fn shapes(bytes: &[u8], path: &Path) -> Result<Option<InputFormat>, String> {
    let (ending, has) = (ending(path), |part: &[u8]| {
        bytes.windows(part.len()).any(|own| own.eq_ignore_ascii_case(part))
    });
    let is_archive = || {
        !has(b"[Content_Types].xml")
            && (["zip", "shz"].contains(&&*ending) || has(b".shp") || has(b".dbf"))
    };
    Ok(match ending.as_str() {
        _ if bytes.starts_with(DATABASE) => Some(InputFormat::Geopackage),
        _ if bytes.starts_with(SHAPES) || (bytes.starts_with(b"PK\x03\x04") && is_archive()) => {
            Some(InputFormat::Shapefile)
        }
        "dbf" | "prj" | "cpg" => {
            return Err("this is a part of a shapefile: give its .shp file".into());
        }
        "gpkg" | "shp" if by_signature(bytes)?.is_err() => {
            return Err(format!(
                "it does not begin as a .{ending} file does, so it is damaged or something else"
            ));
        }
        _ => match by_signature(bytes)? {
            Ok(format) => Some(format).filter(|own| own.has_shapes()),
            Err(_) => GEOJSON_ENDINGS.contains(&&*ending).then_some(InputFormat::Geojson),
        },
    })
}

/// The format of a network, or why it is not read.
pub(super) fn network(bytes: &[u8], description: &Description) -> Result<InputFormat, String> {
    if let Some(format) = shapes(bytes, &description.file)? {
        return Ok(format);
    }
    let ending = &*ending(&description.file);
    let text = match by_signature(bytes)? {
        Ok(format) => return Ok(format),
        Err(text) => text,
    };
    let is_named_table = is_table(&description.file, false);
    let has_names = !(description.root.is_empty() && description.require.is_empty())
        || description.groups.is_some()
        || !description.list_files()[0].is_empty();
    let is_of_networkx = text.lines().take(3).any(|line| line.starts_with("# GMT"));
    Ok(match ending {
        "stp" | "gr" => InputFormat::Stp,
        _ if is_stp(&text) && !is_named_table => InputFormat::Stp,
        "lgl" => return Err(refusal("LGL", EXPORT)),
        "adjlist" => InputFormat::Adjlist,
        _ if is_of_networkx => InputFormat::Adjlist,
        _ if networkx::has_dictionaries(&text) => InputFormat::Edgelist,
        "sif" => InputFormat::Sif,
        "txt" | "edgelist" | "edges" | "el" | "ncol" => InputFormat::Table,
        _ if is_named_table
            || has_names
            || description.has_table_options()
            || description.line_columns.is_some() =>
        {
            InputFormat::Table
        }
        _ => InputFormat::Stp,
    })
}

/// The format of a table or a list, or why it is not read.
pub(super) fn table(bytes: &[u8], path: &Path) -> Result<InputFormat, String> {
    if shapes(bytes, path)?
        .is_some_and(|own| own != InputFormat::Shapefile || !bytes.starts_with(b"PK"))
    {
        return Err(
            "this is a map's layer, where a table is expected. It can hold customers, plants \
            and required points, if the network is a map too"
                .into(),
        );
    }
    match by_signature(bytes)? {
        Ok(InputFormat::Graphml) => {
            Err("this is GraphML, where a table is expected; to take the prizes from the \
            network's nodes, see --prize-column"
                .into())
        }
        found => Ok(found.unwrap_or(InputFormat::Table)),
    }
}

/// A format that its first bytes give away; or else those bytes as text.
fn by_signature(bytes: &[u8]) -> Result<Result<InputFormat, String>, String> {
    if bytes.starts_with(b"PK\x03\x04") {
        return Ok(Ok(InputFormat::Xlsx));
    }
    let plain = beginning(bytes);
    if let Some((_, name, remedy)) = SIGNATURES.iter().find(|entry| plain.starts_with(entry.0)) {
        return Err(refusal(name, remedy));
    } else if plain.get(257..262) == Some(b"ustar") && plain.contains(&0) {
        return Err(refusal("a tar archive", UNPACK));
    } else if plain.get(6..15) == Some(b"OSMHeader") {
        return Err(refusal("OpenStreetMap PBF", CONVERT));
    }
    let text = String::from_utf8_lossy(&plain).into_owned();
    let name = match root_element(&text) {
        Some("graphml") => return Ok(Ok(InputFormat::Graphml)),
        Some(root) => ELEMENTS.iter().find(|entry| entry.0 == root).map(|entry| entry.1),
        None if is_geojson(&text) => return Ok(Ok(InputFormat::Geojson)),
        None => by_first_lines(&text),
    };
    let name = name.or(text.trim_start().starts_with("<?xml").then_some("XML of an unknown kind"));
    let remedy = |name| if MAPS.contains(&name) { CONVERT } else { EXPORT };
    name.map_or(Ok(Err(text)), |name| Err(refusal(name, remedy(name))))
}

/// The collection's own `type` may come only after its features.
fn is_geojson(text: &str) -> bool {
    let signs = ["\"FeatureCollection\"", "\"Feature\"", "\"coordinates\""];
    text.trim_start().trim_start_matches('\x1e').starts_with('{')
        && signs.iter().any(|sign| text.contains(sign))
}

fn root_element(text: &str) -> Option<&str> {
    let mut rest = text.trim_start().strip_prefix('<')?;
    while rest.starts_with(['?', '!']) {
        let end = if rest.starts_with("!--") { "-->" } else { ">" };
        rest = rest.split_once(end)?.1.trim_start().strip_prefix('<')?;
    }
    let name = rest.split(|c: char| c.is_whitespace() || c == '>').next()?;
    Some(name.strip_suffix(":graphml").map_or(name, |_| "graphml"))
}

fn by_first_lines(text: &str) -> Option<&'static str> {
    let is_remark = |line: &str| {
        ["//", "%", "c ", "Creator ", "Version "].iter().any(|start| line.starts_with(start))
            || line == "c"
    };
    let first = lines(text).map(|line| line.1).filter(|line| !is_remark(line)).take(2);
    let first = first.collect::<Vec<_>>().join(" ").to_lowercase();
    let squeezed: String = first.split_whitespace().collect();
    let starts = |starts: &[&str]| starts.iter().any(|start| squeezed.starts_with(start));
    let words: Vec<&str> = first.split_whitespace().take(4).collect();
    Some(match words[..] {
        _ if starts(&["{\"", "[{\"", "[[\"", "[\""]) => match () {
            () if text.contains("\"numberVerification\"") || text.contains("\"CXVersion\"") => "CX",
            () => "JSON",
        },
        _ if starts(&["graph["]) => "GML",
        ["graph" | "digraph" | "strict" | "graph{" | "digraph{", ..] if first.contains('{') => {
            "Graphviz DOT"
        }
        ["*vertices" | "*network", ..] => "Pajek",
        ["leda.graph", ..] => "LEDA",
        ["0", "section"] => "DXF",
        ["(tlp", ..] => "Tulip",
        _ if starts(&["dln=", "dl,n="]) => "UCINET DL",
        _ if starts(&["nodedef>"]) => "GDF",
        _ if starts(&[">>graph6", ">>sparse6"]) => "graph6",
        ["p", "edge" | "sp" | "col" | "tw", n, m]
            if [n, m].iter().all(|x| x.parse::<u64>().is_ok()) =>
        {
            "a DIMACS graph without terminals"
        }
        _ => return None,
    })
}

fn is_stp(text: &str) -> bool {
    let first = lines(text).next().map_or(String::new(), |line| line.1.to_lowercase());
    let words: Vec<&str> = first.split('#').next().unwrap_or("").split_whitespace().collect();
    matches!(words[..], ["33d32945", ..] | ["stp", "file" | "file,", ..] | ["section", _])
}
