//! Networks in other formats than STP and tables, and one description from every front.

use prizecut::Rng;
use prizecut::formats::{Answer, Description, Format, read_solution};
use serde_json::{Value, json};

use crate::cli::{Folder, command, json, output, refusal};
use crate::columns::{read_as, says};
use crate::helpers::{cases, damaged, pipeline, prove};
use crate::workbooks::{parts, zipped};

const GRAPHML: &str = r#"<?xml version="1.0"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="d0" for="edge" attr.name="weight" attr.type="double"><default>4</default></key>
  <key id="d1" for="node" attr.name="name"/><key id="d2" for="node" attr.name="prize"/>
  <graph edgedefault="undirected">
    <node id="n0"><data key="d1">a&amp;b</data><data key="d2">7</data></node>
    <node id="n1"><data key="d1"><![CDATA[c]]></data></node>
    <node id="n2"><data key="d1">d</data></node>
    <node id="n3"><data key="d1">far</data><data key="d2">1</data></node>
    <edge source="n0" target="n1"><data key="d0">2.5</data></edge>
    <edge source="n1" target="n2"/>
  </graph>
</graphml>"#;
const SIF: &str = "hub\tpp\ta\tb c\na\tpd\tb c\nalone\n";
const EDGE_LIST: &str =
    "a b {'weight': np.float64(2.5), 'note': \"it's: x, y\"}\nb c {'ids': [1, 2], 'weight': 3}\n";
const MULTILINE: &str = "# GMT today\na 1\nb {'weight': 2.5}\nb 1\nc {'weight': 3}\nc 0\n";

#[test]
fn sif_has_several_targets_and_lone_vertices() {
    let unit = || json!({"edge_cost": 1});
    assert_eq!(read_as("n.sif", SIF, "alone,3", unit()), "hub-a:1 hub-b c:1 a-b c:1 alone=3");
    assert_eq!(read_as("n.sif", "1 pp 2 3\n", "1,3", unit()), "1-2:1 1-3:1 1=3");
    says(read_as("n.sif", SIF, "a,3", json!({})), &["error", "--edge-cost"]);
    says(read_as("n.sif", "a pp b\nc pp\n", "a,3", unit()), &["n.sif:2", "no target"]);
    assert_eq!(read_as("n.sif", "a b 2\nb c 3\n", "a,3", json!({})), "a-b:2 b-c:3 a=3");
}

#[test]
fn networkx_lists_are_told_by_their_contents() {
    for text in [EDGE_LIST, MULTILINE, "a,b,{'cost': 2.5}\nb,c,{'cost': 3}\n"] {
        assert_eq!(read_as("n.txt", text, "a,9", json!({})), "a-b:2.5 b-c:3 a=9");
    }
    let adjacencies = "#script\n# GMT today\n# \n1 2 3\n2 3\n3\n";
    assert_eq!(read_as("n", adjacencies, "3,9", json!({"edge_cost": 1})), "1-2:1 1-3:1 2-3:1 3=9");
    let grid = read_as("n", "(0, 0) (0, 1) {}\n", "", json!({"edge_cost": 1, "root": "(0, 1)"}));
    assert_eq!(grid, "(0, 0)-(0, 1):1 (0, 1)!");
    says(
        read_as("n", "a b {'weight': 2}\nb c {}\n", "a,1", json!({})),
        &["n:2: the cost is missing"],
    );
}

#[test]
fn graphml_has_names_prizes_and_defaults() {
    assert_eq!(read_as("n.xml", GRAPHML, "", json!({})), "a&b-c:2.5 c-d:4 a&b=7 far=1");
    says(
        read_as("n.graphml", GRAPHML, "n1,3", json!({})),
        &["n0-n1:2.5 n1-n2:4 n1=3\n", "`prize` is not used"],
    );
    says(
        read_as("n.graphml", GRAPHML.replace(">d<", ">c<"), "c,3", json!({})),
        &["n.graphml:8", "repeated"],
    );
    for (old, new, cause) in [
        ("<edge source=\"n1\"", "<hyperedge/><edge source=\"n1\"", "hyperedges"),
        ("<data key=\"d2\">1</data>", "<graph/>", "nested"),
        ("</graph>", "</graph><graph/>", "second <graph>"),
        ("</graphml>", "", "cut short"),
        ("target=\"n2\"", "target=\"n9\"", "no node `n9`"),
        ("target=\"n2\"", "target=\"n2\" directed=\"true\"", "--undirected"),
    ] {
        says(
            read_as("n.graphml", GRAPHML.replace(old, new), "", json!({})),
            &["error: n.graphml:", cause],
        );
    }
}

#[test]
fn a_street_map_is_directed_only_if_some_street_lacks_its_reverse() {
    let keys = ["osmid", "oneway", "length", "maxspeed"]
        .map(|key| format!(r#"<key id="{key}" for="edge" attr.name="{key}" attr.type="string"/>"#));
    let street = |u: u32, v: u32, oneway: &str| {
        let data =
            [("osmid", "[4, 5]"), ("oneway", oneway), ("length", "80.5"), ("maxspeed", "30")];
        let data = data.map(|(key, value)| format!(r#"<data key="{key}">{value}</data>"#)).concat();
        format!(r#"<edge source="{u}" target="{v}" id="0">{data}</edge>"#)
    };
    let map = |streets: &str| {
        format!(
            r#"<graphml>{}<graph edgedefault="directed">{streets}</graph></graphml>"#,
            keys.concat()
        )
    };
    let both = street(11, 12, "False") + &street(12, 11, "False");
    assert!(
        read_as("m.graphml", map(&both), "11,9", json!({}))
            .starts_with("11-12:80.5 12-11:80.5 11=9")
    );
    let mixed = map(&(both + &street(12, 13, "True")));
    says(read_as("m.graphml", &mixed, "11,9", json!({})), &["error", "this edge as directed"]);
    says(read_as("m.graphml", &mixed, "11,9", json!({"undirected": true})), &["12-13:80.5 11=9"]);
}

#[test]
fn other_formats_are_refused_by_their_names() {
    let archive = |name: &str| zipped(&[(name.to_owned(), "")]);
    let files: [(&[u8], &str); 12] = [
        (b"Creator \"x\"\ngraph\n[\n node [ id 1 ]\n]", "GML"),
        (b"<?xml version=\"1.0\"?>\n<!-- a > b -->\n<gexf/>", "XML"),
        (b"<gexf version=\"1.2\">", "GEXF"),
        (b"*Vertices 2\n1 \"a\"\n", "Pajek"),
        (b"strict digraph G {\n a -> b\n}", "Graphviz DOT"),
        (b"{\"nodes\": []}", "JSON"),
        (b"%%MatrixMarket matrix coordinate\n2 2 1\n1 2 1\n", "Matrix Market"),
        (b"c a graph\np edge 2 1\ne 1 2\n", "DIMACS graph"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", ".xls"),
        (&archive("content.xml"), ".ods"),
        (&archive("edges.csv"), "zip archive"),
        (&crate::reading::gzip("X\n\0\0\0\u{3}"), ".rds"),
    ];
    for (bytes, name) in files {
        says(
            read_as("file.csv", bytes, "a,1", json!({})),
            &["error: file.csv: this is", name, "not read"],
        );
    }
    assert_eq!(read_as("n", "graph,[Ca2+],2\n", "graph,1", json!({})), "graph-[Ca2+]:2 graph=1");
}

#[test]
fn the_size_limits_cover_every_reader() {
    let bomb =
        crate::reading::gzip(&format!("<!--{}-->\n", " ".repeat(1000)).repeat(1000)).repeat(100);
    let endless = "x".repeat(3 << 20);
    for format in ["sif", "edgelist", "adjlist", "graphml"] {
        let options = || json!({"input_format": format});
        says(read_as("n", &bomb, "", options()), &["expands more than 100-fold"]);
        assert!(
            format == "graphml" || read_as("n", &endless, "", options()).contains("longer than")
        );
    }
    let mut book = parts(&[("Sheet", "a,b,1")]);
    book.push(("filler".into(), " ".repeat(40 << 20)));
    says(read_as("n.xlsx", zipped(&book), "", json!({})), &["expands more than 100-fold"]);
    book.pop();
    let far: String = (1..999)
        .map(|line| format!(r#"<row r="{line}"><c r="XFD{line}"><v>1</v></c></row>"#))
        .collect();
    book[0].1 = format!("<worksheet><sheetData>{far}</sheetData></worksheet>");
    says(read_as("n.xlsx", zipped(&book), "", json!({})), &["expands more than 100-fold"]);

    let deep =
        GRAPHML.replace("2.5", &format!("{}2.5{}", "<b>".repeat(200_000), "</b>".repeat(200_000)));
    assert!(read_as("n.graphml", deep, "", json!({})).starts_with("a&b-c:2.5"));
    let entity = GRAPHML
        .replace("<graphml ", "<!DOCTYPE g [<!ENTITY e \"x\">]><graphml ")
        .replace("&amp;", "&e;");
    says(read_as("n.graphml", entity, "", json!({})), &["error"]);
}

#[test]
fn damaged_networks_are_read_or_refused_with_a_place() {
    let book = parts(&[("Sheet", "from,to,cost\na,b,1.5\nb,c,2")]);
    let texts = [
        ("sif", SIF),
        ("edgelist", EDGE_LIST),
        ("adjlist", MULTILINE),
        ("graphml", GRAPHML),
        ("csv", "id,u,v,cost,directed\n1,a,b,2.5,0\n2,b,c,3,0\n"),
    ];
    let mut refused = 0;
    for seed in 0..cases(3000) {
        let (rng, likely) = (&mut Rng::new(seed), b"<>/\"'{}[](),:;& \t\n#=.-019ABr");
        let (ending, bytes) = match texts.get(seed as usize % 7) {
            Some(&(ending, text)) => (ending, damaged(text, likely, rng)),
            None if seed % 7 == 5 => {
                let hit = rng.below(book.len());
                let part = |(i, (name, text)): (usize, &(String, String))| {
                    (
                        name.clone(),
                        if i == hit { damaged(text, likely, rng) } else { text.clone().into() },
                    )
                };
                ("xlsx", zipped(&book.iter().enumerate().map(part).collect::<Vec<_>>()))
            }
            None => {
                let mut bytes = zipped(&book);
                let place = rng.below(bytes.len());
                bytes[place] = rng.bits() as u8;
                ("xlsx", bytes)
            }
        };
        let prizes =
            String::from_utf8_lossy(&damaged("name\na\n\"b\"\n", likely, rng)).into_owned();
        let options = json!({"keep_columns": true, "equal_prize": 1, "edge_cost": (ending == "sif").then_some(1)});
        if let Some(error) =
            read_as(&format!("n.{ending}"), bytes, &prizes, options).strip_prefix("error: ")
        {
            let has_place = error.starts_with("n.") || error.starts_with("prizes");
            assert!(has_place && !error.contains(char::is_control), "seed {seed}: {error}");
            refused += 1;
        }
    }
    assert!(refused > 500);
}

const SCORED: &str =
    "id,gene1,gene2,score,note\n1,a,b,100,=old\n2,a,b,900,new\n3,b,c,750,\n4,c,d,200,weak\n";
const CHANGES: &str = "gene,logFC,cost\na,-2,x\nc,1.5,y\nd,0.5,z\n";

#[test]
fn the_summary_and_the_json_say_how_the_input_was_read() {
    let folder = Folder::new();
    let (edges, prizes) = (folder.write("e.csv", SCORED), folder.write("p.csv", CHANGES));
    let solve =
        format!("solve {edges} --prizes {prizes} --convert-costs 1-x/1000 --convert-prizes |x|");
    says(
        output(&mut command(&solve)),
        &[
            "\nedges      4 on 4 vertices by `gene1`, `gene2`; cost = 1-x/1000 of `score`, 0.1 to 0.9; unused: `id`, `note`\n",
            "\nprizes     3 by `gene`; prize = |x| of `logFC`, 0.5 to 2; unused: `cost`\n",
        ],
    );
    let result = json(command(&solve).arg("--json"));
    assert_eq!((&result["objective"], &result["edge_lines"]), (&json!(0.85), &json!([3, 4])));
    assert_eq!(result["input"]["cost_range"], json!([0.1, 0.9]));
    assert_eq!(result["input"]["edge_table"]["name_columns"], json!(["gene1", "gene2"]));

    let kept = |format: &str| output(command(&solve).args(["--keep-columns", "--format", format]));
    assert_eq!(
        kept("csv"),
        "source,target,cost,source_prize,target_prize,line,score,id,note,source_logFC,source_cost,target_logFC,target_cost\n\
         a,b,0.1,2,0,3,900,2,new,-2,x,,\nb,c,0.25,0,1.5,4,750,3,,,,1.5,y\n"
    );
    let graphml = kept("graphml");
    roxmltree::Document::parse(&graphml).unwrap();
    says(
        graphml,
        &[r#"attr.name="score" attr.type="long""#, r#"<data key="edge1">3</data>"#, ">new<"],
    );
    let unconverted = format!("solve {edges} --require a,b --keep-columns --format csv");
    says(output(&mut command(&unconverted)), &["a,b,100,0,0,2,1,'=old"]);
}

#[test]
fn a_study_reads_what_flags_do_and_keeps_its_trees_in_the_inputs_names() {
    let folder = Folder::new();
    let (edges, prizes) = (folder.write("e.csv", SCORED), folder.write("p.csv", CHANGES));
    let text = r#"
        permutations = 3
        solutions = ["json", "dimacs", "pace", "csv", "tsv", "graphml"]
        [[instances]]
        problem = { file = "e.csv", prizes = "p.csv", convert_costs = "1-x/1000", convert_prizes = "|x|", tree_cost = 0.4, keep_columns = true }
    "#;
    let (study, out) = (folder.write("study.toml", text), folder.path("out"));
    output(&mut command(&format!("experiment run {study} --out {out}")));
    let problem = format!(
        "{edges} --prizes {prizes} --convert-costs 1-x/1000 --convert-prizes |x| --tree-cost 0.4 --keep-columns"
    );
    let files: Vec<_> = std::fs::read_dir(format!("{out}/solutions"))
        .unwrap()
        .map(|file| file.unwrap().path())
        .collect();
    assert_eq!(files.len(), 18);
    for file in files {
        says(output(command(&format!("check {problem}")).arg(&file)), &["objective  1.15\n"]);
        if file.extension().unwrap() == "csv" {
            assert_eq!(
                std::fs::read_to_string(&file).unwrap(),
                output(&mut command(&format!("solve {problem} --format csv")))
            );
        }
    }

    let refused = |text: &[u8]| {
        std::fs::write(&study, text).unwrap();
        refusal(&mut command(&format!("experiment run {study} --dry-run")))
    };
    says(refused(text.replace("keep_columns", "keep_colums").as_bytes()), &["keep_colums"]);
    says(refused(text.replace("1-x/1000", "1-x").as_bytes()), &["negative; see `convert_costs`"]);
    says(
        refused(format!("format_version = \"1\"\n{text}").as_bytes()),
        &["string \"1\"", "without quotes"],
    );
    says(refused(b"[[instances]]\nfiles = [\"caf\x8e.stp\"]"), &["no file matches", "not UTF-8"]);
}

#[test]
fn a_result_that_rounding_leaves_open_says_so_in_every_format() {
    let folder = Folder::new();
    // Neither huge prize is worth its edge, and they have too many digits to be kept apart.
    let edges = "r,a,0.5\nr,x,2e25\na,x,2.1e25\nr,y,3e25\na,y,3.1e25\n";
    let prizes = "a,3\nx,1.23456789123456789e25\ny,2.3456789123456789e25\n";
    let problem = format!(
        "{} --prizes {} --root r --maximise",
        folder.write("e.csv", edges),
        folder.write("p.csv", prizes)
    );
    let result: Value = json(&mut command(&format!("solve {problem} --json")));
    assert_eq!((&result["status"], &result["imprecise"]), (&json!("feasible"), &json!(true)));
    assert!(result["bound"].as_f64() >= Some(2.5));
    for format in ["json", "dimacs", "pace", "csv", "tsv", "graphml"] {
        let text = output(&mut command(&format!("solve {problem} --format {format}")));
        says(text.clone(), &["feasible", "gap", "orders of magnitude"]);
        output(&mut command(&format!("check {problem} {}", folder.write("tree", &text))));
    }
    let verdict = output(&mut command(&format!("reduce {problem}")));
    assert!(
        verdict.contains("orders of magnitude") && !verdict.contains("Its optimum"),
        "{verdict}"
    );
}

#[test]
fn graphml_keeps_its_types_its_encoding_and_its_namespace() {
    let read = |text: &[u8]| read_as("n.graphml", text, "", json!({}));
    let typed = GRAPHML.replace(">4<", ">1.125<").replace(">2.5<", ">2,5<");
    assert_eq!(read(typed.as_bytes()), "a&b-c:2.5 c-d:1.125 a&b=7 far=1");
    let told = read_as("n.graphml", &typed, "", json!({"decimal": "comma"}));
    assert!(told.contains("c-d:1.125"), "{told}");

    let declared = |name: &str| GRAPHML.replace("\"1.0\"?", &format!("'1.0' encoding='{name}'?"));
    let with_name = |text: String, name: &[u8]| {
        let (before, after) = text.split_once("far").unwrap();
        [before.as_bytes(), name, after.as_bytes()].concat()
    };
    assert!(read(&with_name(declared("ISO-8859-2"), b"\xa3\xf3d\xbc")).ends_with(" Łódź=1"));
    assert!(read(&with_name(declared("Shift_JIS"), b"\x93\x8c\x8b\x9e")).ends_with(" 東京=1"));
    assert!(
        read(&with_name(format!("\u{feff}{}", declared("latin1")), "é".as_bytes()))
            .ends_with(" é=1")
    );
    says(read(&with_name(declared("EBCDIC"), b"\xc1")), &["error", "`EBCDIC`"]);

    let foreign = GRAPHML
        .replace("<graph ", "<graph xmlns:v=\"urn:view\" ")
        .replace("2.5<", "2.5<v:digits>7</v:digits><")
        .replace(
            "</graph>",
            r#"<v:edge source="n0" target="n3"/><node xmlns="urn:view" id="n0"/></graph>"#,
        );
    assert_eq!(read(foreign.as_bytes()), read(GRAPHML.as_bytes()));
}

#[test]
fn check_reads_every_file_that_solve_writes() {
    let pieces = [
        "a", "B", "1", "2.0", " ", ",", ";", "|", "\t", "\n", "\r", "\"", "'", "#", "=", "\u{1}",
        "\u{1b}", "\u{7f}", "\u{fffe}", "é", "<", "&", "source", "target", "SECTION", "VALUE",
        "End", "{",
    ];
    let (folder, mut checked) = (Folder::new(), 0);
    for seed in 0..cases(400) {
        let rng = &mut Rng::new(seed);
        let mut word =
            || (0..=rng.below(3)).map(|_| pieces[rng.below(pieces.len())]).collect::<String>();
        let [a, b, c, heading, note] =
            [(); 5].map(|()| format!("\"{}\"", word().replace('"', "\"\"")));
        let options = json!({
            "file": folder.write("e.csv", &format!("u,v,cost,{heading}\n{a},{b},1,{note}\n{b},{c},2,\n")),
            "prizes": folder.write("p.csv", &format!("name,prize,{heading}\n{a},9,{note}\n{c},9,\n")),
            "delimiter": ",", "header": true, "keep_columns": true,
        });
        let Ok(network) = serde_json::from_value::<Description>(options).unwrap().load() else {
            continue;
        };
        let solution = prove(
            &network.input.instance,
            &pipeline("paper", &[], &[]),
            &crate::helpers::options(1, 0),
        );
        for format in
            [Format::Json, Format::Dimacs, Format::Pace, Format::Csv, Format::Tsv, Format::Graphml]
        {
            let mut text = Vec::new();
            if format.check(&network.input).is_ok() {
                format.write(&mut text, &network, &Answer::new(&solution, 1)).unwrap();
                let text = String::from_utf8(text).unwrap();
                let read = read_solution(folder.write("tree", &text).as_ref(), &network.input);
                let vertices = read.map(|own| own.0).map_err(|error| error.to_string());
                assert_eq!(vertices, Ok(solution.vertices.clone()), "seed {seed}: {text:?}");
                checked += 1;
            }
        }
    }
    assert!(checked > cases(1200), "{checked}");
}
