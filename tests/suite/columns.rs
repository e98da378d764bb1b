//! Which columns are read, and what is said about the others.

use prizecut::formats::Description;
use serde_json::{Value, json};

use crate::cli::Folder;
use crate::tables::describe;

/// The instance and then its warnings, or the error. `prizes` may be empty.
pub fn read_as(name: &str, network: impl AsRef<[u8]>, prizes: &str, options: Value) -> String {
    let folder = Folder::new();
    let mut description: Description = serde_json::from_value(options).unwrap();
    std::fs::write(folder.path(name), network).unwrap();
    description.file = folder.path(name).into();
    description.prizes = (!prizes.is_empty()).then(|| folder.write("prizes", prizes).into());
    let text = match description.load() {
        Ok(network) => [vec![describe(&network.input)], network.input.warnings].concat().join("\n"),
        Err(error) => format!("error: {error}"),
    };
    text.replace(&folder.path(""), "")
}

fn read(edges: &str, prizes: &str, options: Value) -> String {
    read_as("edges.csv", edges, prizes, options)
}

#[track_caller]
pub fn says(text: String, parts: &[&str]) {
    assert!(parts.iter().all(|part| text.contains(part)), "{text}");
}

const ROWS: [&str; 4] = ["3,4,2.5", "1,3,7", "4,2,1.5", "1,2,9"];
const NUMBERED: &str = "3-4:2.5 1-3:7 4-2:1.5 1-2:9 4=6 1=8";
const EDGES: &str = "u,v,cost\n3,4,2.5\n1,3,7\n4,2,1.5\n1,2,9\n";
const PRIZES: &str = "node,prize\n1,8\n4,6\n";

fn with_ids(header: &str) -> String {
    (1..).zip(ROWS).fold(header.into(), |text, (id, row)| format!("{text}{id},{row}\n"))
}

#[test]
fn an_edges_own_id_is_never_an_end() {
    for header in [
        "link_id,from_node_id,to_node_id,length",
        "OBJECTID,FROM_NODE,TO_NODE,Shape_Length",
        "fid,StartJunction,EndJunction,len_m",
        "interaction_id,Entrez Gene Interactor A,Entrez Gene Interactor B,cost",
        "gid,FNODE_,TNODE_,LENGTH",
        "pipe,here,there,cost",
        "Unnamed: 0,a,b,cost",
        "nr,von,nach,Kosten",
    ] {
        assert_eq!(
            read(&with_ids(&format!("{header}\n")), PRIZES, json!({})),
            NUMBERED,
            "{header}"
        );
    }
}

#[test]
fn a_hint_does_not_lead_into_a_misread() {
    for header in ["", "p,q,r,s\n"] {
        for options in [json!({}), json!({"cost_column": 4}), json!({"edge_cost": 1})] {
            says(read(&with_ids(header), PRIZES, options), &["error", "--source-column"]);
        }
        let ends = json!({"source_column": 2, "target_column": 3, "cost_column": 4});
        assert_eq!(read(&with_ids(header), PRIZES, ends), NUMBERED);
    }
    says(read("id,u,v\n1,3,4\n2,1,3\n", PRIZES, json!({})), &["no column for the cost"]);
    says(read("link_id,to,cost\n1,4,2\n2,1,3\n", PRIZES, json!({})), &["`link_id` is no end"]);
    let scores = "protein1 protein2 fusion combined_score\na b 0 700\nb c 0 90\n";
    says(read(scores, "a,1", json!({})), &["--cost-column", "--convert-costs"]);
    says(read(scores, "a,1", json!({"cost_column": "combined_score"})), &["'1 - x/1000'"]);
}

#[test]
fn ends_are_found_by_the_names_that_columns_share() {
    for edges in ["e1,a,b,1\ne2,b,c,2\n", "a,binds,b,1\nb,binds,c,2\n", "1,a,b,1\n2,b,c,2\n3,c,c,0"]
    {
        assert!(read(edges, "a,5", json!({})).starts_with("a-b:1 b-c:2"), "{edges}");
    }
    let both = "source,target,source_symbol,target_symbol,cost\nP1,P2,a,b,1\nP2,P3,b,c,2\n";
    assert_eq!(read(both, "a,5", json!({})), "a-b:1 b-c:2 a=5");
    assert_eq!(read(both, "P1,5", json!({})), "P1-P2:1 P2-P3:2 P1=5");
    let ids = "gene_id,drug_id,cost,kind,db\na,x,1,k,l\nb,x,2,m,n\n";
    says(read(ids, "a,5", json!({})), &["error", "`gene_id`, `drug_id`"]);
    let origin = "regulator,target,source,cost\na,b,db,1\nb,c,db,2\n";
    says(read(origin, "a,5", json!({})), &["error", "`regulator`", "--source-column"]);
}

#[test]
fn a_row_id_or_a_count_is_never_a_prizes_name() {
    for prizes in [
        "fid,node_id,prize\n1,1,8\n2,4,6\n",
        "floors,osmid,prize\n2,1,8\n3,4,6\n",
        ",ID,prize\n0,1,8\n1,4,6\n",
        "name,junction,prize\nSchool,1,8\nMill,4,6\n",
    ] {
        assert_eq!(read(EDGES, prizes, json!({})), NUMBERED, "{prizes}");
    }
    for prizes in [
        ",prize,floors\n1,8,2\n4,6,3\n",
        "id,floors,prize\n1,2,8\n4,3,6\n",
        "name,prize,floors\nSchool,8,2\nMill,6,3\n",
        "1,1,8\n2,4,6\n",
    ] {
        says(read(EDGES, prizes, json!({})), &["error", "--name-column"]);
    }
    says(read(EDGES, "101,1\n102,4\n", json!({})), &["none of its names (`101`, `102`)"]);
}

#[test]
fn a_price_beats_a_length_and_the_other_is_named() {
    let costs = |header: &str| read(&format!("u,v,{header}\na,b,2,30\n"), "a,1", json!({}));
    assert_eq!(costs("length,cost"), "a-b:30 a=1");
    says(costs("length,cost_eur"), &["a-b:30 ", "rather than `length`"]);
    says(costs("weight,length"), &["a-b:2 ", "rather than `length`"]);
    for header in ["length,cost_per_m", "cost_eur,cost_usd", "dist_km,len_m"] {
        says(costs(header), &["error", "--cost-column"]);
    }
}

#[test]
fn what_r_and_pandas_write_by_default_is_read() {
    let short = with_ids("\"from\",\"to\",\"cost\"\n").replace(',', " ");
    let floats = "u,v,cost\n3.0,4.0,2.5\n1.0,3.0,7\n4.0,2.0,1.5\n1.0,2.0,9\n";
    for edges in
        [short, with_ids(",0,1,2\n"), with_ids("\"\",\"V1\",\"V2\",\"V3\"\n"), floats.into()]
    {
        for prizes in [PRIZES, ",0\n1,8.0\n4,6.0\n", "\"x\"\n\"1\" 8\n\"4\" 6\n"] {
            let text = read(&edges, prizes, json!({})).replace(".0", "");
            assert_eq!(text.lines().next(), Some(NUMBERED), "{edges}{prizes}{text}");
        }
    }
    for prizes in ["prize\tpadj\na\t5\t0.1\n", "\tprize\tmean\na\t5\t9\n", "0,1\na,5\n"] {
        assert_eq!(read("0,1,2\na,b,1.5\nb,c,2\n", prizes, json!({})), "a-b:1.5 b-c:2 a=5");
    }
    // These headers are short for another reason.
    says(read("from,to,cost\na,b,1,5\nb,c,2,5\n", "a,1", json!({})), &["`5` is beyond"]);
    says(read("a,b,1", "gene\tscore\na\t5\t0.1\nb\t6\t0.2\n", json!({})), &["`0.1` is beyond"]);
}

#[test]
fn numbered_headings_above_numbers_are_asked_about_for_each_table() {
    let edges = "0,1,2\n0,2,4.5\n2,1,5.5\n";
    says(read(edges, "0,9\n", json!({})), &["error", "--edge-header yes"]);
    assert_eq!(read(edges, "0,9\n", json!({"edge_header": true})), "0-2:4.5 2-1:5.5 0=9");
    says(read("0,1,2\n1,2,4\n", "0,9\n", json!({})), &["0-1:2 1-2:4", "it is taken as a row"]);
    says(read(edges, "0,9\n1,3\n", json!({"header": "yes"})), &["--prize-header no"]);
    let apart = json!({"edge_delimiter": "space", "prize_delimiter": ":"});
    assert_eq!(read("a,b c 2", "c:4", apart), "a,b-c:2 c=4");
}

#[test]
fn a_number_spelt_as_a_float_is_the_same_vertex() {
    let edges = "u,v,cost\n1,2.0,1\n2,1e+05,2\n100000,2.10,3\n";
    says(read(edges, "1.0,5", json!({})), &["1-2:1 2-100000:2 100000-2.10:3 1=5", "`2.0` and `2`"]);
    assert_eq!(read("Zoe\u{308},b,2", "Zo\u{eb},5", json!({})), "Zoe\u{308}-b:2 Zoe\u{308}=5");
    says(read(edges, "1,5", json!({"exact_names": true})), &["1-2.0:1 2-1e+05:2"]);
}

#[test]
fn directed_edges_are_refused_by_name_unless_each_has_its_reverse() {
    for (edges, column) in [
        ("a,b,1,U\nb,c,2,D\n", "column 4"),
        ("u,v,cost,is_directed\na,b,1,0\nb,c,2,1\n", "`is_directed`"),
        ("Source,Target,Type,Cost\na,b,Undirected,1\nb,c,Directed,2\n", "`Type`"),
        ("u,v,cost,oneway\na,b,1,False\nb,c,2,True\n", "`oneway`"),
    ] {
        says(read(edges, "a,5", json!({})), &["error", column, "directed", "--undirected"]);
        assert_eq!(read(edges, "a,5", json!({"undirected": true})), "a-b:1 b-c:2 a=5");
    }
    assert_eq!(read("a,b,1,U\nb,c,2,U\n", "a,5", json!({})), "a-b:1 b-c:2 a=5");
    assert!(read("a,b,1,D\nb,a,1,D\n", "a,5", json!({})).starts_with("a-b:1 b-a:1 a=5"));
    says(read("a,b,1,D\nb,a,2,D\n", "a,5", json!({})), &["error", "and 1 more"]);
}

#[test]
fn further_targets_are_never_dropped_in_silence() {
    let unit = || json!({"edge_cost": 1});
    for edges in ["a b c\nb d\nc d\n", "1 2 3\n2 4\n3 4\n", "from,to\na,b,c\nb,d\nc,d\n"] {
        says(read(edges, "d,1\n4,1", unit()), &["error", "adjlist"]);
    }
    says(read("a b leaf\nb c\nc d\n", "d,1", unit()), &["`leaf`"]);
    says(read("source,target,target2\n1,2,3\n2,4,5\n", "1,1", unit()), &["`target2` is not used"]);
    says(read("from,to\na,b;c\nb,c\n", "a,1", unit()), &["`b;c`"]);
}

#[test]
fn values_are_converted_and_doubtful_ones_point_to_that() {
    let (edges, prizes) = ("a,b,0.9\nb,c,0.25\nc,d,0.7\n", "gene,padj\na,0.001\nb,0.5\n");
    says(
        read(edges, prizes, json!({})),
        &["--convert-costs '1 - x'", "--convert-prizes='-log(x)'"],
    );
    let options = json!({
        "convert_costs": "1 - x", "keep_edges": "x >= 0.7",
        "convert_prizes": "-log10(x)", "keep_prizes": "x < 0.05",
    });
    assert_eq!(read(edges, prizes, options), "a-b:0.1 c-d:0.3 a=3");
    assert_eq!(read("a,b,0.5\nb,c,1", "a,1", json!({"convert_costs": "x"})), "a-b:0.5 b-c:1 a=1");
    says(read("a,b,2", "gene,logFC\na,-2\n", json!({})), &["'|x|'"]);
    says(read("u,v,weight\na,b,4", "a,1", json!({"maximise": true})), &["subtracted"]);
    says(
        read("a,b,0", "a,1", json!({"convert_costs": "1/x"})),
        &["edges.csv:1: the cost `0` makes `1/x` undefined"],
    );
    says(read("a,b,700", "a,1", json!({"convert_costs": "1 - x"})), &["-699 is negative"]);
}

#[test]
fn missing_cells_are_counted_and_can_be_skipped() {
    let (edges, prizes) = ("u,v,cost\na,b,1\nb,c,NA\nb,,2\nNA,a,3\n", "name,prize\na,5\nb,NaN\n");
    says(
        read(edges, prizes, json!({})),
        &["edges.csv:3", "2 of 4 rows (lines 3, 4)", "--skip-missing"],
    );
    says(
        read(edges, prizes, json!({"skip_missing": true})),
        &["a-b:1 a=5\n", "3 of 4 rows", "1 of 2 rows"],
    );
    says(read("a,NA,1\nNA,b,2\n", "a,1", json!({})), &["`NA` may stand for a missing name"]);
}

#[test]
fn a_prized_name_without_an_edge_can_be_kept() {
    says(read("a,b,2", "a,1\nfar,9", json!({})), &["a-b:2 a=1\n", "`far`; --keep-isolated"]);
    says(read("a,b,2", "a,1\nfar,9", json!({"keep_isolated": true})), &["a-b:2 a=1 far=9\n"]);
    says(read("a,b,2", "name,prize\n", json!({})), &["no rows"]);
}

#[test]
fn lists_are_read_as_people_and_r_write_them() {
    let (folder, edges) = (Folder::new(), "x y,b,2\nb,c,3\nc,d,4\n");
    for list in [
        "x y\nc\n",
        "\"x y\"\r\n\"c\"\r\n",
        "gene\nx y\n# not b\nc",
        "\"\",\"x\"\n\"1\",\"x y\"\n\"2\",\"c\"\n",
        "\"x\"\n\"1\" \"x y\"\n\"2\" \"c\"\n",
        "symbol\tnote\nx y\tfirst\nc\tsecond\n",
        "x y, c\n",
    ] {
        let file = folder.write("list", list);
        assert_eq!(
            read(edges, "", json!({"require_file": file})),
            "x y-b:2 b-c:3 c-d:4 x y! c!",
            "{list}"
        );
        assert_eq!(
            read(edges, list, json!({"equal_prize": 5})),
            "x y-b:2 b-c:3 c-d:4 x y=5 c=5",
            "{list}"
        );
    }
    let file = folder.write("list", "b\np\nq\nr\ns\n");
    says(
        read(edges, "", json!({"require_file": file})),
        &["list:2", "`p`, `q`, `r`, … (4 of 5", "--skip-unknown"],
    );
    says(
        read(edges, "", json!({"require_file": file, "skip_unknown": true})),
        &[" b!\n", "4 of 5"],
    );
    says(read(edges, "", json!({"root": "p", "skip_unknown": true})), &["error"]);
    says(read(edges, "b\nc\n", json!({})), &["error", "--equal-prize"]);
}

#[test]
fn a_heading_that_only_mentions_a_cost_beats_no_other_number() {
    let table = |headings: &str, cells: &str| format!("u,v,{headings}\n1,4,{cells}\n");
    for headings in [
        "km,cost_per_km",
        "lanes,weight_limit",
        "meters,bridge_length",
        "length,TOTCOST",
        "travel_time,max_weight",
    ] {
        says(read(&table(headings, "2,7"), PRIZES, json!({})), &["error", "--cost-column"]);
    }
    says(read(&table("length,EUR", "2,7"), PRIZES, json!({})), &["1-4:7 ", "`length`"]);
    says(read(&table("length,total_cost", "2,7 €"), PRIZES, json!({})), &["error", "`7 €`"]);
    says(read(&table("weight_limit", "7"), PRIZES, json!({})), &["1-4:7 ", "--cost-column"]);
}

#[test]
fn ends_may_be_headed_as_in_map_and_power_tools() {
    for header in [
        "OBJECTID,IN_FID,NEAR_FID,NEAR_DIST",
        "OID,src_FID,nbr_FID,LENGTH",
        "branch,fbus,tbus,length",
        "nr,init_node,term_node,length",
    ] {
        let edges = with_ids(&format!("{header}\n"));
        assert_eq!(read(&edges, PRIZES, json!({})), NUMBERED, "{header}");
    }
    let edges = "i,j,cost,capacity\n1,2,1,1\n2,3,2,2\n3,4,5,3\n";
    assert_eq!(read(edges, PRIZES, json!({})), "1-2:1 2-3:2 3-4:5 1=8 4=6");
}

#[test]
fn a_formula_is_not_applied_to_a_guess() {
    let (edges, formula) = ("u,v,weight,score\n1,4,1,0.9\n", json!({"convert_costs": "1 - x"}));
    says(read(edges, PRIZES, formula), &["error", "`weight`, `score`", "--cost-column"]);
    let (prizes, formula) = ("gene,score,pvalue\n1,3,0.01\n", json!({"convert_prizes": "-log(x)"}));
    says(read(EDGES, prizes, formula), &["error", "`score`, `pvalue`", "--prize-column"]);
}

#[test]
fn values_alone_can_show_that_they_need_converting() {
    says(read("a b 900\nb c 150\n", "a 1\n", json!({})), &["1 - x/1000"]);
    says(read("a b 9\nb c 15\n", "a 0.0001\nc 0.03\n", json!({})), &["-log(x)"]);
    assert!(!read(EDGES, "node,p_kw\n1,50\n4,60\n", json!({})).contains("p-value"));
}

#[test]
fn routing_tables_mark_directions_in_their_own_ways() {
    for (heading, one_way, both_ways) in [
        ("reverse_cost", "-1", "2.0"),
        ("reverse_cost", "3", "2"),
        ("Dir", "1", "0"),
        ("two_way", "no", "yes"),
    ] {
        let table = |cell| format!("u,v,cost,{heading}\n1,4,2,{cell}\n");
        says(read(&table(one_way), PRIZES, json!({})), &["error", heading, "--undirected"]);
        assert_eq!(read(&table(both_ways), PRIZES, json!({})), "1-4:2 1=8 4=6");
    }
    says(read("# Directed graph\n1 4 2\n", PRIZES, json!({})), &["1-4:2", "--undirected"]);
}

#[test]
fn a_list_that_picks_among_its_rows_is_refused() {
    let list = "gene,is_seed\na,TRUE\nb,FALSE\n";
    says(read("u,v,cost\na,b,1\n", list, json!({"equal_prize": 1})), &["error", "`is_seed`"]);
}
