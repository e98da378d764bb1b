//! Tables in other shapes, rows that are switched off, and files that are named like SIF.

use serde_json::{Value, json};

use crate::cli::{Folder, command, json};
use crate::columns::{read_as, says};

const EDGES: &str = "from,to,cost\nmill,ford,2\nford,weir,3.5\n";
const PRIZES: &str = "name,prize\nmill,9\nweir,4\n";
const CLEAN: &str = "mill-ford:2 ford-weir:3.5 mill=9 weir=4";

fn read(edges: &str, prizes: &str, options: Value) -> String {
    read_as("edges.csv", edges, prizes, options)
}

#[test]
fn a_column_that_switches_rows_off_is_never_passed_over() {
    let table = |heading: &str, on: &str, off: &str| {
        format!("from,to,cost,{heading}\nmill,ford,2,{on}\nford,weir,3.5,{on}\nmill,weir,1,{off}\n")
    };
    for (heading, on, off, is_sure) in [
        ("in_service", "True", "False", true),
        ("IsDisabled", "0", "1", true),
        ("active", "yes", "no", false),
        ("status", "planned", "Abandoned", false),
    ] {
        let edges = table(heading, on, off);
        let unasked = read(&edges, PRIZES, json!({}));
        assert_eq!(unasked.starts_with("error"), is_sure, "{unasked}");
        says(unasked, &["edges.csv:4", heading, "1 of 3 rows", "--inactive-rows skip"]);
        assert_eq!(read(&edges, PRIZES, json!({"inactive_rows": "skip"})), CLEAN);
        assert_eq!(
            read(&edges, PRIZES, json!({"inactive_rows": "keep"})),
            "mill-ford:2 ford-weir:3.5 mill-weir:1 mill=9 weir=4"
        );
    }
    for (heading, on, off) in
        [("bridge", "1", "0"), ("status", "planned", "built"), ("active", "0", "0")]
    {
        assert!(!read(&table(heading, on, off), PRIZES, json!({})).contains("inactive"));
    }
    let prizes = "name,prize,enabled\nmill,9,1\nford,7,0\nweir,4,1\n";
    assert_eq!(read(EDGES, prizes, json!({"inactive_rows": "skip"})), CLEAN);
}

#[test]
fn a_list_may_mark_its_members() {
    let folder = Folder::new();
    for [yes, no] in [["1", "0"], ["TRUE", "FALSE"], ["x", ""]] {
        let list =
            folder.write("list", &format!("node,wanted\nmill,{yes}\nford,{no}\nweir,{yes}\n"));
        says(
            read(EDGES, "", json!({"require_file": list})),
            &["error: ", "list:3", "`wanted`", "--inactive-rows"],
        );
        let marked = read(EDGES, "", json!({"require_file": list, "inactive_rows": "skip"}));
        assert_eq!(marked, "mill-ford:2 ford-weir:3.5 mill! weir!");
    }
    let indexed = folder.write("list", ",node\n0,mill\n1,weir\n");
    assert!(read(EDGES, "", json!({"require_file": indexed})).ends_with(" mill! weir!"));
}

#[test]
fn a_flag_for_a_list_may_be_repeated() {
    let folder = Folder::new();
    let [edges, first, second, third] =
        [("e.csv", EDGES), ("a", "mill\n"), ("b", "weir\n"), ("c", "ford\n")]
            .map(|(name, text)| folder.write(name, text));
    let solve = |flags: String| json(&mut command(&format!("solve {edges} --json {flags}")));
    let both = format!("--require-file {first} --require-file {second}");
    assert_eq!(solve(both.clone())["objective"], 5.5);
    assert_eq!(
        solve(format!("{both} --tree-cost 1 --tree-root-file {third} --tree-root-file {first}"))["objective"],
        5.5
    );
    assert_eq!(
        solve(format!("--root mill --exclude-file {second} --exclude-file {third}"))["input"]["excluded"],
        2
    );
    let lists =
        json!({"require_file": first, "require_files": [second, folder.write("d", "ford\nfen\n")]});
    says(read(EDGES, "", lists), &["error: ", "d:2: there is no vertex `fen`"]);
}

#[test]
fn a_spreadsheets_error_is_no_name() {
    for row in ["#REF!,weir,1", "mill,#N/A,1", "#REF!,#REF!,#REF!"] {
        let edges = format!("{EDGES}{row}\n");
        says(read(&edges, PRIZES, json!({})), &["error: edges.csv:4", "is the error `#"]);
        assert!(
            read(&edges, PRIZES, json!({"skip_missing": true})).starts_with(&format!("{CLEAN}\n"))
        );
    }
    let folder = Folder::new();
    says(
        read(EDGES, "", json!({"require_file": folder.write("list", "mill\n#REF!\n")})),
        &["error", "`#REF!`"],
    );
}

#[test]
fn repeated_prizes_can_be_added_up() {
    let prizes = "name,prize\nmill,0.1\nweir,4\nmill,8.9\n";
    says(read(EDGES, prizes, json!({})), &["mill=8.9", "--repeated-prizes add"]);
    assert_eq!(read(EDGES, prizes, json!({"repeated_prizes": "add"})), CLEAN);
    assert!(read(EDGES, prizes, json!({"repeated_prizes": "last"})).ends_with("mill=8.9 weir=4"));
}

#[test]
fn cytoscapes_table_has_both_ends_in_one_cell() {
    let table = "SUID;interaction;shared name;cost\n7;pp;mill (pp) ford;2\n8;flows to;ford (flows to) weir;3,5\n";
    assert_eq!(read(table, PRIZES, json!({})), CLEAN);
    assert_eq!(read(table, PRIZES, json!({"cost_column": 4})), CLEAN);
    assert_eq!(read("mill (pp) ford\t2\nford (pp) weir\t3.5\n", PRIZES, json!({})), CLEAN);
    let bracketed = "name,interaction,cost\nmill (pp) ford,pp,2\nFe (II) ion (pd) mill,pd,1\n";
    says(read(bracketed, "mill,9", json!({})), &["mill-ford:2 Fe (II) ion-mill:1 mill=9"]);
    says(
        read(&bracketed.replace(",pd,", ",,"), "mill,9", json!({})),
        &["error: edges.csv:3", "two ends"],
    );
    // Here the brackets are part of the names.
    let named = "from,to,cost\nFe (II) ion,mill,2\nCu (I) ion,mill,3\n";
    assert_eq!(read(named, "mill,9", json!({})), "Fe (II) ion-mill:2 Cu (I) ion-mill:3 mill=9");
}

#[test]
fn a_slip_of_the_keyboard_is_pointed_out() {
    for name in ["ford.", "ｆｏｒｄ"] {
        let edges = format!("{EDGES}{name},weir,1\n");
        says(read(&edges, PRIZES, json!({})), &["1 name differs from another only in"]);
    }
    says(read("a,b,c\nmill,ford,２\nford,weir,3\n", PRIZES, json!({})), &["error: edges.csv:2"]);
}

#[test]
fn an_adjacency_matrix_is_a_network() {
    for matrix in [
        ",mill,ford,weir\nmill,0,2,0\nford,2,0,3.5\nweir,0,3.5,0\n",
        "Distances\n\nplace;mill;ford;weir\nmill;;2;\nford;;;3,5\nweir;;;\n",
        "\"mill\" \"ford\" \"weir\"\n\"mill\" 0 2 Inf\n\"weir\" Inf 3.5 0\n\"ford\" 2.0 0 3.5\n",
        "mill,ford,weir\n0,2,0\n2,0,3.5\n0,3.5,0\n",
    ] {
        assert_eq!(read(matrix, PRIZES, json!({})), CLEAN, "{matrix}");
    }
    let numbered = ",0,1,2\n0,0.0,2.5,0.0\n1,2.5,0.0,0.0\n2,0.0,0.0,0.0\n";
    assert_eq!(read(numbered, "node,prize\n2,7\n", json!({})), "0-1:2.5 2=7");
    let one_way = ",mill,ford,weir\nmill,0,2,0\nford,0,0,3.5\nweir,0,3.5,0\n";
    says(read(one_way, PRIZES, json!({})), &["error: edges.csv:2", "--undirected"]);
    assert_eq!(read(one_way, PRIZES, json!({"undirected": true})), CLEAN);
    says(
        read("0 2 0\n2 0 3\n0 3 0\n", "node,prize\n1,7\n", json!({})),
        &["error", "matrix without names"],
    );
    let misspelt = ",mill,ford,weir\nmill,0,2,0\nFord,2,0,3.5\nweir,0,3.5,0\n";
    says(read(misspelt, PRIZES, json!({})), &["error: edges.csv:3", "named like no column"]);
    // Edges whose numbers fall like a matrix's names.
    assert!(read("1 2 3\n2 3 4\n3 1 5\n", "1 7\n", json!({})).starts_with("1-2:3 2-3:4 3-1:5 1=7"));
}

#[test]
fn prizes_may_stand_in_a_row() {
    for prizes in [
        "mill\tweir\n9\t4\n",
        ",mill,weir\n0,9,4\n",
        "gene;mill;weir\nprize;9,0;4\npadj;0,1;0,2\n",
        "\"mill\" \"weir\"\n\"1\" 9 4\n",
    ] {
        assert_eq!(read(EDGES, prizes, json!({})), CLEAN, "{prizes}");
    }
}

#[test]
fn a_price_for_each_metre_is_not_an_edges_cost_without_a_word() {
    let edges = "from,to,metres,cost_per_m\nmill,weir,200,3\n";
    says(read(edges, PRIZES, json!({"cost_column": "cost_per_m"})), &["whole cost"]);
}

#[test]
fn a_file_named_sif_is_read_as_its_evidence_says() {
    let unit = || json!({"edge_cost": 1});
    for (text, prizes, expected) in [
        ("r1 silences 501\nr2 silences 502\n", "r1,9", "r1-501:1 r2-502:1 r1=9"),
        ("r1 up 501\nr2 down 502\n", "name,prize\nr1,9\n502,3", "r1-501:1 r2-502:1 r1=9 502=3"),
        ("1 1 2\n2 -1 3\n", "node,prize\n1,9", "1-2:1 2-3:1 1=9"),
        (
            "node1 typeA node2\nnode2 typeB node3 node4\n",
            "node4,9",
            "node1-node2:1 node2-node3:1 node2-node4:1 node4=9",
        ),
        ("a,pp,b c\nb c,pp,d\n", "a,9", "a-b c:1 b c-d:1 a=9"),
        ("from\tto\tweight\nt1\tg1\t5\nt2\tg1\t7\n", "t1,9", "t1-g1:1 t2-g1:1 t1=9"),
        ("t1 g1 0.5\nt2 g2 0.7\n", "t1,9", "t1-g1:1 t2-g2:1 t1=9"),
        ("t1 g1 5\nt2 g2 7\n", "t1,7\ng2,5", "t1-g1:1 t2-g2:1 t1=7 g2=5"),
        (",source,target\n0,a,b; c\n1,b; c,d\n", "a,9", "a-b; c:1 b; c-d:1 a=9"),
    ] {
        assert_eq!(read_as("n.sif", text, prizes, unit()), expected, "{text}");
    }
    let (both, prizes) = ("t1 g1 5\nt2 g2 7\n", "t1,7\nt2,5");
    says(read_as("n.sif", both, prizes, unit()), &["error: n.sif:1", "--input-format sif or"]);
    let told = json!({"edge_cost": 1, "input_format": "sif"});
    assert_eq!(read_as("n.sif", both, prizes, told), "t1-5:1 t2-7:1 t1=7 t2=5");
}

#[test]
fn a_long_name_with_many_targets_meets_a_limit() {
    let line = format!("{} pp{}\n", "x".repeat(100_000), " t".repeat(100_000));
    for format in ["sif", "adjlist"] {
        let options = json!({"edge_cost": 1, "input_format": format});
        says(read_as("n", &line, "t,1", options), &["error: n:1", "limit of 100 times"]);
    }
}
