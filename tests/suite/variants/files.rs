//! Arcs and limits in files and flags.

use serde_json::{Value, json};

use crate::cli::{Folder, command, json, output, refusal};

const SIGNALS: &str = "examples/edges.csv --prizes examples/prizes.csv --root receptor";

fn solved(arguments: &str) -> Value {
    json(&mut command(&format!("solve {arguments} --json")))
}

fn square(graph: &str, rest: &str) -> String {
    format!("SECTION Graph\nNodes 4\n{graph}\nEND\n{rest}\nEOF\n")
}

#[test]
fn each_line_of_stp_has_its_meaning() {
    let (folder, edges) = (Folder::new(), "E 1 2 1\nE 2 3 1\nE 1 4 2\nE 4 3 2");
    let ends = |more: &str| format!("SECTION Terminals\nRoot 1\nT 1\n{more}\nEND");
    let prizes = "SECTION ProfitableVertices\nPV 1 1\nPV 3 10\nPV 4 5\nEND";
    for (graph, rest, objective) in [
        ("A 1 2 1\nA 3 2 1\nA 1 4 2\nA 4 3 2".into(), ends("T 3"), 4),
        ("AA 1 2 1 9\nAA 3 2 1 7\nAA 1 4 5 1\nAA 4 3 5 1".into(), ends("T 3"), 8),
        (edges.into(), ends("T 3\nTL 2"), 5),
        (edges.into(), ends("T 3") + "\nSECTION MaximumDegrees\nMD 2\nMD 1\nMD 2\nMD 2\nEND", 4),
        (edges.into(), ends("Groups 1\nTG 3 1\nTG 4 1"), 2),
        (format!("{edges}\nRoot 1\nBudget 2"), prizes.into(), 11),
        (format!("{edges}\nRoot 1\nBudget 9\nHopLimit 1"), prizes.into(), 6),
    ] {
        let text = square(&graph, &rest);
        assert_eq!(solved(&folder.write("in.stp", &text))["objective"], objective, "{text}");
    }
}

#[test]
fn a_table_and_graphml_get_the_choice_and_pairs_lead_away_from_the_root() {
    let folder = Folder::new();
    let table = "source,target,cost,directed\nb,a,1,no\nc,b,1,yes\na,d,2,yes\nd,c,2,yes\n";
    let arc = |(u, v, cost)| {
        format!(r#"<edge source="{u}" target="{v}"><data key="c">{cost}</data></edge>"#)
    };
    let arcs = [('a', 'b', 1), ('b', 'a', 1), ('c', 'b', 1), ('a', 'd', 2), ('d', 'c', 2)]
        .map(arc)
        .concat();
    let nodes = ['a', 'b', 'c', 'd'].map(|v| format!(r#"<node id="{v}"/>"#)).concat();
    let key = r#"<key id="c" for="edge" attr.name="cost" attr.type="int"/>"#;
    let graphml =
        format!(r#"<graphml>{key}<graph edgedefault="directed">{nodes}{arcs}</graph></graphml>"#);
    for file in [folder.write("in.csv", table), folder.write("in.graphml", &graphml)] {
        let problem = format!("{file} --root a --require b --require c");
        let choice = refusal(&mut command(&format!("solve {problem}")));
        assert!(choice.contains("--directed") && choice.contains("--undirected"), "{choice}");
        assert_eq!(solved(&format!("{problem} --undirected"))["objective"], 2);
        let found = solved(&format!("{problem} --directed"));
        assert_eq!(found["edges"], json!([["a", "b"], ["a", "d"], ["d", "c"]]));
    }
}

#[test]
fn every_format_is_checked_and_started_from_under_the_same_limits_and_not_under_tighter_ones() {
    let folder = Folder::new();
    for name in ["tree.json", "tree.csv", "tree.graphml"] {
        let (tree, problem) = (folder.path(name), format!("{SIGNALS} --directed --max-hops 3"));
        assert_eq!(solved(&format!("{problem} -o {tree}"))["objective"], 6.6);
        assert!(output(&mut command(&format!("check {problem} {tree}"))).contains("6.6"));
        assert_eq!(
            solved(&format!("{problem} --start {tree} --without heuristics --node-limit 0"))["objective"],
            6.6
        );
        let verdict =
            command(&format!("check {problem} {tree} --max-vertices 2")).output().unwrap();
        let said = String::from_utf8([verdict.stdout, verdict.stderr].concat()).unwrap();
        assert!(verdict.status.code() == Some(1) && said.contains("at most 2 vertices"), "{said}");
    }
    let picture = folder.path("tree.svg");
    output(&mut command(&format!("draw {SIGNALS} --directed -o {picture}")));
    let picture = std::fs::read_to_string(picture).unwrap();
    let arrows = picture.lines().find(|line| line.starts_with("<path fill=\"#444\"")).unwrap();
    assert_eq!(arrows.matches('z').count(), 5);
}

#[test]
fn lists_and_columns_give_groups_leaves_and_degrees() {
    let folder = Folder::new();
    for text in [
        "enzyme 1,enzyme 2\n",
        "group,member\nx,enzyme 1\nx,enzyme 2\n",
        "enzyme 1,x\nenzyme 2,x\n",
    ] {
        let groups = folder.write("groups.csv", text);
        assert_eq!(solved(&format!("{SIGNALS} --groups {groups}"))["objective"], 8.4, "{text}");
    }
    let leaves = folder.write("leaves.txt", "kinase A\n");
    let prizes = folder
        .write("prizes.csv", "name,prize,ports\nfactor 1,1.5,\nfactor 2,1.8,\nkinase A,0,1\n");
    let base = format!("examples/edges.csv --prizes {prizes} --root receptor");
    for limit in [format!("--leaf-file {leaves}"), "--degree-column ports".into()] {
        assert_eq!(solved(&format!("{base} {limit}"))["objective"], 2.8);
    }
}

/// The objective with prizes of 100, 200 and 400 at a, b and c, or the refusal.
fn from_r(name: &str, network: &str, flags: &str) -> Result<Value, String> {
    let folder = Folder::new();
    let (network, prizes) = (
        folder.write(name, &network.replace('/', "\n")),
        folder.write("p.csv", "name,prize\na,100\nb,200\nc,400\n"),
    );
    let output = command(&format!("solve {network} --prizes {prizes} --root r --json {flags}"))
        .output()
        .unwrap();
    let result = serde_json::from_slice::<Value>(&output.stdout);
    result
        .map(|own| own["objective"].clone())
        .map_err(|_| String::from_utf8(output.stderr).unwrap())
}

#[test]
fn directions_are_understood_or_refused() {
    // In each, r reaches a and c for 1 each, and not b.
    for (table, flags) in [
        ("source,target,cost,oneway/r,a,1,1.0/r,b,1,-1.0/c,r,1,", ""),
        (
            "source,target,cost,direction/r,a,1,LEFT-TO-RIGHT/r,b,1,RIGHT-TO-LEFT/c,r,1,REVERSIBLE",
            "",
        ),
        ("source,target,cost,kind/r,a,1,→/r,b,1,←/c,r,1,↔", ""),
        ("source,target,cost,reversible/r,a,1,0/b,r,1,0/c,r,1,1", ""),
        ("source,target,cost,direction,is_directed/r,a,1,up,1/b,r,1,down,1/c,r,1,up,0", ""),
        ("source,target,cost,consensus_direction/r,a,1,1/b,r,1,0/r,c,1,0", "--cost-column cost"),
        ("source,target,cost,reverse_cost/r,a,1,/r,b,-1,1/c,r,5,1", "--keep-edges x<3"),
        ("source,target,cost,reverse_cost/r,a,7,inf/b,r,7,-1/c,r,7,7", "--edge-cost 1"),
        ("source,target,length,reverse_cost/r,a,1,-1/b,r,1,-1/c,r,1,50", "--cost-column length"),
        ("target,tf,cost/a,r,1/r,b,1/c,r,1", ""),
        (",r,a,b,c/r,0,1,0,1/a,0,0,0,0/b,1,0,0,0/c,1,0,0,0", ""),
    ] {
        assert_eq!(
            from_r("in.csv", table, &format!("--directed {flags}")),
            Ok(json!(202)),
            "{table}"
        );
    }
    for two_way in [
        "source,target,cost,oneway/r,a,1,no/b,r,1,no/c,r,1,no",
        ",a,b,c,r/a,0,0,0,1/b,0,0,0,1/c,0,0,0,1/r,1,1,1,0",
    ] {
        assert_eq!(from_r("in.csv", two_way, "--directed"), Ok(json!(3)), "{two_way}");
    }
    for marks in [["1", "-1", "0"], ["F", "T", "B"], ["up", "down", "up"]] {
        let table = format!(
            "source,target,cost,direction/r,a,1,{}/r,b,1,{}/c,r,1,{}",
            marks[0], marks[1], marks[2]
        );
        assert!(
            from_r("in.csv", &table, "--directed")
                .unwrap_err()
                .contains("is no direction that we know")
        );
    }
}

#[test]
fn groups_are_understood_or_refused() {
    let folder = Folder::new();
    let star =
        folder.write("star.csv", "source,target,cost\nr,a,1\nr,b,2\nr,c,4\nr,d,8\nr,e e,16\n");
    let solve = |name, text: &str| {
        format!(
            "solve {star} --root r --json --groups {}",
            folder.write(name, &text.replace('/', "\n"))
        )
    };
    for text in [
        "a,b/c,d",
        "a b/d c",
        "G1: a, b/G2: c, d",
        "G1,a,b/G2,c,d,e e",
        "group/a,b/c,d",
        "group 1,group 2/a,c/b,d",
        "member,group/a,1/b,1/c,2/d,2/e e,NA",
        ",gene,score,group/0,a,3,1/1,b,3,1/2,c,3,2/3,d,3,2/4,e e,3,",
        "group,members/G1,a;b/G2,\"c,d\"",
        "gene,group/b,G1/a,G1;G3/c,G2/d,G2",
        "node,district/a,x/b,x/c,y/d,y",
    ] {
        assert_eq!(json(&mut command(&solve("groups.csv", text)))["objective"], 5, "{text}");
    }
    assert_eq!(
        json(&mut command(&solve("sets.gmt", "G1\tnote\ta\tb/G2\tnote\tc\td")))["objective"],
        5
    );
    for text in ["A,B/c,d", "a/e e", ",0,1/0,a,b/1,c,d"] {
        assert!(refusal(&mut command(&solve("groups.csv", text))).contains("group"), "{text}");
    }
}

#[test]
fn a_degree_counts_even_if_its_row_has_no_prize() {
    let folder = Folder::new();
    let edges = folder.write("path.csv", "source,target,cost\nr,a,1\na,b,1\nr,b,9\n");
    for (prize, flags) in [("0", "--keep-prizes x>0"), ("", "--skip-missing")] {
        let prizes =
            folder.write("prizes.csv", &format!("name,prize,ports\na,{prize},1\nb,200,\n"));
        let found =
            solved(&format!("{edges} --prizes {prizes} --root r --degree-column ports {flags}"));
        assert_eq!(found["objective"], 9);
    }
}

#[test]
fn no_tree_is_explained() {
    let impossible = format!("{SIGNALS} --max-cost 1 --min-prize 9");
    let summary = output(&mut command(&format!("solve {impossible}")));
    assert!(summary.contains("a cost of at most 1; a prize of at least 9"), "{summary}");
    let result = solved(&impossible);
    assert!(result["status"] == "infeasible" && result["objective"].is_null());

    let hurried = format!("{SIGNALS} --min-prize 9 --time-limit 0");
    let result = solved(&hurried);
    assert!(result["status"] == "time_limit" && result["objective"].is_null());
    assert!(output(&mut command(&format!("solve {hurried}"))).contains("ended before it had one"));
    let idle = format!("{SIGNALS} --min-prize 9 --config heuristic --without heuristics");
    assert_eq!(solved(&idle)["status"], "unknown");
}

#[test]
fn analyses_refuse_by_name() {
    for name in ["sweep", "best", "explain"] {
        let refused = refusal(&mut command(&format!("{name} {SIGNALS} --max-cost 2")));
        assert!(refused.contains(&format!("`{name}` takes no arcs")), "{refused}");
    }
}

#[cfg(unix)]
#[test]
fn a_study_and_a_search_over_jobs_solve_the_same_problem() {
    let folder = Folder::new();
    let results = folder.path("results");
    output(&mut command(&format!("experiment run tests/stored/6/study.toml --out {results}")));
    let runs = std::fs::read_to_string(format!("{results}/report/table-runs.csv")).unwrap();
    let problem = "tests/stored/6/instance.stp";
    let optimum = solved(problem)["objective"].clone();
    assert!(
        runs.lines()
            .any(|row| row.starts_with("6,limited,") && row.contains(&format!(",{optimum},"))),
        "{runs}"
    );

    let jobs = format!("--local --jobs 2 --slurm {}", folder.path("search"));
    let spread = solved(&format!("{problem} {jobs}"));
    assert!(spread["status"] == "optimal" && spread["objective"] == optimum, "{spread}");
}
