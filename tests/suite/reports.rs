//! `sweep`, `best`, `explain`, `--exclude` and the penalties on hubs, from the command line.

use serde_json::{Value, json as object};

use crate::cli::{Folder, command, json, output, refusal};

const EDGES: &str = "source,target,cost\nr,=a,4\nr,<b>,3\n=a,far,9\n";
const PRIZES: &str = "name,prize\n=a,8\n<b>,2\n";

/// A folder with the two tables, and the arguments that read them.
fn problem() -> (Folder, String) {
    let folder = Folder::new();
    let files =
        [("edges.csv", EDGES), ("prizes.csv", PRIZES)].map(|own| folder.write(own.0, own.1));
    (folder, format!("{} --prizes {} --root r", files[0], files[1]))
}

fn column(rows: &Value, key: &str) -> Value {
    rows.as_array().unwrap().iter().map(|row| row[key].clone()).collect()
}

fn read(folder: &Folder, name: &str) -> String {
    std::fs::read_to_string(folder.path(name)).unwrap()
}

#[test]
fn a_sweep_is_written_as_a_table_a_curve_and_solutions() {
    let (folder, problem) = problem();
    let [table, curve, tree] = ["curve.csv", "curve.svg", "tree.sol"].map(|name| folder.path(name));
    let files = format!("-o {table} -o {curve} --solution {tree}");
    let result = json(&mut command(&format!("sweep {problem} --json --budget 5 {files}")));
    let solutions = &result["solutions"];
    assert_eq!(
        [column(solutions, "from"), column(solutions, "to")],
        [object!([0, 0.5, 1.5]), object!([0.5, 1.5, 10])]
    );
    assert_eq!(
        [column(solutions, "cost"), column(solutions, "prize")],
        [object!([0, 4, 7]), object!([0, 8, 10])]
    );
    assert_eq!((&solutions[1]["edges"], &result["picked"]), (&object!([["r", "=a"]]), &object!(1)));
    assert!(result["warnings"][0].as_str().unwrap().contains("between two breakpoints"));

    assert_eq!(read(&folder, "curve.csv").lines().nth(2), Some("2,0.5,1.5,4,8,2,1,true,0"));
    let curve = read(&folder, "curve.svg");
    let curve = roxmltree::Document::parse(&curve).unwrap();
    assert_eq!(curve.descendants().filter(|node| node.has_tag_name("circle")).count(), 3);
    assert!(output(&mut command(&format!("check {problem} {tree}"))).contains("objective  6"));

    let forests = json(&mut command(&format!("sweep {problem} --json --vary tree-cost --to 9")));
    assert_eq!(column(&forests["solutions"], "to"), object!([2, 4, 9]));
}

#[test]
fn the_best_solutions_say_how_they_differ() {
    let (folder, problem) = problem();
    let files = format!("-o {} --solution {}", folder.path("best.tsv"), folder.path("{}.json"));
    let text = output(&mut command(&format!("best {problem} --count 9 {files}")));
    assert!(text.contains("solutions  4; there are no more"), "{text}");
    assert_eq!(
        read(&folder, "best.tsv").lines().nth(4),
        Some("4\t11\t3\t2\t2\t1\ttrue\t11\t<b>\t'=a")
    );
    let saved = [1, 2]
        .map(|n| serde_json::from_str::<Value>(&read(&folder, &format!("{n}.json"))).unwrap());
    assert_eq!(saved.map(|own| own["status"].clone()), ["optimal", "feasible"]);
    let apart = json(&mut command(&format!("best {problem} --differ-by 2 --json")));
    assert_eq!(column(&apart["solutions"], "objective"), object!([6, 11]));
}

#[test]
fn margins_go_into_json_csv_and_graphml() {
    let (folder, problem) = problem();
    let [table, graph] = ["why.csv", "why.graphml"].map(|name| folder.path(name));
    let result =
        json(&mut command(&format!("explain {problem} --json --samples 4 -o {table} -o {graph}")));
    let columns = ["name", "chosen", "margin"].map(|key| column(&result["vertices"], key));
    assert_eq!(
        columns,
        [object!(["r", "=a", "<b>"]), object!([true, true, false]), object!([null, 4, 1])]
    );
    assert_eq!(
        read(&folder, "why.csv"),
        "name,chosen,prize,margin,proved,least_margin,frequency\n\
         <b>,false,2,1,true,1,0\n'=a,true,8,4,true,4,1\nr,true,0,,true,,1\n"
    );
    let text = read(&folder, "why.graphml");
    let document = roxmltree::Document::parse(&text).unwrap();
    let margins = document.descendants().filter(|node| node.attribute("key") == Some("margin"));
    assert_eq!(Vec::from_iter(margins.filter_map(|node| node.text())), ["4", "1"]);
    assert!(output(&mut command(&format!("check {problem} {graph}"))).contains("2 vertices"));
}

#[test]
fn a_stopped_or_infeasible_question_still_has_a_report() {
    let (_folder, problem) = problem();
    for question in ["sweep", "best", "explain"] {
        let stopped =
            json(&mut command(&format!("{question} examples/hypercube.stp --json --time-limit 0")));
        assert_eq!(stopped["status"], "time_limit");
        assert!(stopped["warnings"][0].as_str().unwrap().contains("not proved"), "{stopped}");
        let text =
            output(&mut command(&format!("{question} {problem} --require far --exclude =a")));
        assert!(text.starts_with("status     infeasible\nreason     no path joins"), "{text}");
    }
}

#[test]
fn excluded_vertices_and_hubs_are_part_of_the_problem() {
    let (folder, problem) = problem();
    let objective = |flags: &str| {
        json(&mut command(&format!("solve {problem} --json {flags}")))["objective"].clone()
    };
    let list = folder.write("out.txt", "gene\n=a\n");
    assert_eq!([objective("--exclude =a"), objective(&format!("--exclude-file {list}"))], [10, 10]);
    assert_eq!(
        [objective("--exclude nobody --skip-unknown"), objective("--hub-penalty 0.5")],
        [6, 8]
    );

    let (tree, proof) = (folder.path("tree.json"), folder.path("proof"));
    objective(&format!("-o {tree}"));
    let verdict = command(&format!("check {problem} {tree} --exclude =a")).output().unwrap();
    assert!(String::from_utf8_lossy(&verdict.stderr).contains("the vertex `=a` is excluded"));
    objective(&format!("--exclude =a --certificate {proof}"));
    let verdict =
        prizecut::verify::verify(format!("{proof}.stp").as_ref(), proof.as_ref()).unwrap();
    assert!(matches!(verdict.claim, prizecut::verify::Claim::Optimal(value) if value == "10"));
}

#[test]
fn bad_requests_are_refused_before_anything_is_written() {
    let (folder, problem) = problem();
    let out = folder.path("out");
    for (request, cause) in [
        ("sweep --from 2 --to 1".into(), "ends before it begins"),
        ("sweep --from -1".into(), "not negative"),
        ("sweep --vary tree-cost --tree-cost 2".into(), "takes the place of"),
        (format!("sweep --solution {out}.json"), "needs {}"),
        (format!("best -o {out}.svg"), "end the name in one of .csv, .tsv, .json"),
        ("best --count 0".into(), "--count"),
        (format!("explain -o {out}.geojson"), "needs coordinates"),
        (format!("explain -o {}", folder.path("edges.csv")), "is the input"),
        ("solve --exclude r".into(), "`r` is both required and excluded"),
        ("solve --exclude nobody".into(), "there is no vertex `nobody`"),
        ("solve --hub-penalty -1".into(), "cannot be negative"),
    ] {
        let message = refusal(&mut command(&format!("{request} {problem}")));
        assert!(message.contains(cause), "{request}: {message}");
    }
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 2);
}
