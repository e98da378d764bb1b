//! Solutions out and back in: formats, `check`, `--start` and `draw`.

use std::io::Write;
use std::process::Stdio;

use serde_json::json;

use crate::cli::{Folder, command, json, output, refusal};
use crate::helpers::{cases, damaged};

const NETWORK: &str = "examples/edges.csv --prizes examples/prizes.csv";

#[test]
fn the_manuals_example_has_the_values_that_it_states() {
    let forest = json(&mut command(&format!("solve {NETWORK} --tree-cost 1 --json")));
    assert_eq!(
        (&forest["objective"], forest["vertices"].as_array().unwrap().len()),
        (&json!(5.7), 9)
    );
    assert_eq!(
        json(&mut command(&format!("solve {NETWORK} --root receptor --json")))["objective"],
        6
    );
}

#[test]
fn every_format_is_accepted_by_check_and_as_a_start() {
    let folder = Folder::new();
    let lonely = folder.write(
        "lonely.stp",
        "SECTION Graph\nNodes 3\nE 1 2 9\nEND\nSECTION Terminals\nTP 1 2\nTP 2 3\nEND",
    );
    let empty = folder
        .write("empty.stp", "SECTION Graph\nNodes 2\nE 1 2\nEND\nSECTION Terminals\nT 1 -2\nEND");
    for problem in
        ["examples/grid.stp".into(), "examples/grid.stp --tree-cost 30".into(), lonely, empty]
    {
        for ending in ["json", "sol", "ost", "csv", "tsv", "graphml"] {
            let file = folder.path(&format!("tree.{ending}"));
            let objective =
                json(&mut command(&format!("solve {problem} --json -o {file}")))["objective"]
                    .clone();
            let verdict = output(&mut command(&format!("check {problem} {file}")));
            assert!(
                verdict.starts_with(&format!("status     valid\nobjective  {objective}\n")),
                "{ending}: {verdict}"
            );
            assert_eq!(
                json(&mut command(&format!(
                    "solve {problem} --json --time-limit 0 --start {file}"
                )))["objective"],
                objective
            );
        }
    }
    assert_eq!(
        std::fs::read_to_string(folder.path("tree.csv")).unwrap(),
        "source,target,cost,source_prize,target_prize\n"
    );
}

#[test]
fn likely_slips_are_pointed_out() {
    let folder = Folder::new();
    let (forest, edges) = (folder.path("forest.json"), folder.path("forest.ost"));
    output(&mut command(&format!("solve {NETWORK} --tree-cost 1 -o {forest}")));
    for (arguments, hint) in [
        ("solve examples/edges.csv".into(), "without --prizes or --require"),
        (format!("solve {NETWORK} --start {forest}"), "a forest needs --tree-cost"),
        (format!("solve examples/grid.stp --tree-cost 0 -o {edges}"), "vertices without an edge"),
        (format!("solve {NETWORK} --json --format csv"), "drop one"),
        (format!("solve {NETWORK} --checkpoint no/such/file"), "its folder does not exist"),
    ] {
        let errors = String::from_utf8(command(&arguments).output().unwrap().stderr).unwrap();
        assert!(errors.contains(hint), "{arguments}: {errors}");
    }
}

#[test]
fn a_pace_file_whose_value_fits_its_edges_gains_no_vertices() {
    let folder = Folder::new();
    let (edges, prizes) = (folder.write("e.csv", "a,b,9\n"), folder.write("p.csv", "a,5\nb,3\n"));
    for value in [8, 2] {
        let file = folder.write("forest.ost", &format!("VALUE {value}\n"));
        let check = format!("check {edges} {file} --prizes {prizes} --tree-cost 1");
        assert!(output(&mut command(&check)).contains(&format!("objective  {value}\n")));
    }
}

#[test]
fn names_stay_text() {
    let folder = Folder::new();
    let edges = folder.write(
        "e.csv",
        "from,to,cost\n=1+1,\"a,\"\"b\",1\n\"#c\",'=d,1\n=1+1,\"#c\",1\n<e>&,=1+1,1\n",
    );
    let problem = format!("{edges} --require =1+1,<e>&,'=d --require a,\"b");
    let printed =
        |format: &str| output(&mut command(&format!("solve {problem} --format {format}")));
    assert!(
        printed("csv").contains("\n'=1+1,\"a,\"\"b\",1,0,0\n\"#c\",''=d,"),
        "{}",
        printed("csv")
    );
    assert!(printed("graphml").contains(">&lt;e&gt;&amp;<"));
    for format in ["csv", "graphml", "json", "dimacs"] {
        let file = folder.write("tree", &printed(format));
        assert!(
            output(&mut command(&format!("check {problem} {file}"))).contains("objective  4\n")
        );
    }
    let picture = output(&mut command(&format!("draw {problem}")));
    let document = roxmltree::Document::parse(&picture).unwrap();
    assert!(
        document.descendants().any(|node| node.has_tag_name("text") && node.text() == Some("<e>&"))
    );
    assert!(
        refusal(&mut command(&format!("solve {NETWORK} --format pace")))
            .contains("cannot hold the name `kinase A`")
    );
}

#[test]
fn check_refutes_what_is_wrong_and_reads_another_solvers_dialect() {
    let folder = Folder::new();
    let file = folder.write("a.gr", "SECTION Graph\nNodes 3\nEdges 2\nE 1 2 1\nE 2 3 2\nEND\n\nSECTION Terminals\nT 1\nT 3\nEND\n\nSECTION Tree Decomposition\ns td 1 3 3\nb 1 1 2 3\nEND\nEOF");
    let check = |text: &str| {
        command(&format!("check {file} {}", folder.write("tree", text))).output().unwrap()
    };
    assert!(check("SECTION Solutions\nSolution 3 0.1\nEND\nSECTION BestSolution\nVertices 3\nV 1\nV 2\nV 3\nEdges 2\nE 2 1\nE 2 3\nEND").status.success());
    assert!(check("cost;target;source\r1;2;1\r2;3;2").status.success());
    for (text, status, cause) in [
        ("VALUE 2\n1 2\n2 3", 1, "its objective is 3, not 2"),
        (
            "SECTION Solutions\nSolution 4 3\nEND\nSECTION BestSolution\nE 1 2\nE 2 3\nEND",
            1,
            "is 3, not 4",
        ),
        ("VALUE 1\n1 2", 1, "the required vertex `3` is missing"),
        ("VALUE 1\n1 3", 1, "no edge joins the vertices `1` and `3`"),
        ("VALUE 1\n1 4", 2, "tree:2: the instance has no vertex `4`"),
        ("SECTION Finalsolution\nV 1", 2, "no whole `SECTION Finalsolution`"),
        ("hello", 2, "this is no solution"),
    ] {
        let result = check(text);
        assert!(
            result.status.code() == Some(status)
                && String::from_utf8_lossy(&result.stderr).contains(cause),
            "{result:?}"
        );
    }
}

#[test]
fn required_vertices_that_cannot_be_connected_are_named() {
    let folder = Folder::new();
    let problem = format!(
        "solve {} --require-file {}",
        folder.write("e.tsv", "a\tb\t1\nc\td\t1\n"),
        folder.write("list", "a\r\nb\r\n\r\nd")
    );
    assert!(
        output(&mut command(&problem)).contains(
            "infeasible\nreason     no path joins these required vertices: `a`, `b` | `d`"
        )
    );
    assert_eq!(json(command(&problem).arg("--json"))["unconnected"], json!([["a", "b"], ["d"]]));
    assert_eq!(
        json(command(&problem).args(["--json", "--tree-cost=1", "--tree-root=a"]))["unconnected"],
        json!([["d"]])
    );
    assert!(refusal(command(&problem).arg("--root=e")).contains("there is no vertex `e`"));
}

#[test]
fn standard_input_is_read_and_coordinates_are_drawn() {
    let file = "SECTION Graph\nNodes 2\nE 1 2 1\nEND\nSECTION Terminals\nT 1\nT 2\nEND\nSECTION Coordinates\nDD 1 0 0\nDD 2 4 2\nEND";
    let mut child = command("draw -").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(&crate::reading::gzip(file)).unwrap();
    assert!(
        String::from_utf8(child.wait_with_output().unwrap().stdout)
            .unwrap()
            .contains("M0.0 450.0L900.0 0.0")
    );
}

#[test]
fn completions_know_the_subcommands() {
    assert!(output(&mut command("completions bash")).contains("--tree-cost"));
}

#[test]
fn damaged_solutions_are_judged_without_a_crash() {
    let (folder, mut refused) = (Folder::new(), 0);
    let problem = "examples/hypercube.stp";
    for format in ["json", "dimacs", "pace", "csv", "graphml"] {
        let text =
            output(&mut command(&format!("solve {problem} --config heuristic --format {format}")));
        for seed in 0..cases(30) {
            let bytes = damaged(&text, b"0123456789 ,\"<>[]\n-VE", &mut prizecut::Rng::new(seed));
            std::fs::write(folder.path("tree"), bytes).unwrap();
            let status = command(&format!("check {problem} {}", folder.path("tree")))
                .output()
                .unwrap()
                .status;
            assert!(matches!(status.code(), Some(0..=2)), "{format}, seed {seed}");
            refused += usize::from(!status.success());
        }
    }
    assert!(refused > 50);
}
