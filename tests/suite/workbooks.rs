//! Excel's workbooks.

use std::io::Write;

use serde_json::{Value, json};

use crate::cli::{Folder, command, json};
use crate::columns::{read_as, says};

/// The parts of a workbook with these sheets, whose cells are separated by commas.
pub fn parts(sheets: &[(&str, &str)]) -> Vec<(String, String)> {
    let relation = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let (mut parts, mut listed, mut related) = (Vec::new(), String::new(), String::new());
    for (i, (name, text)) in sheets.iter().enumerate() {
        let cell = |line: usize, (column, cell): (char, &str)| match cell.parse::<f64>() {
            Ok(_) => format!(r#"<c r="{column}{line}"><v>{cell}</v></c>"#),
            Err(_) => format!(r#"<c r="{column}{line}" t="inlineStr"><is><t>{cell}</t></is></c>"#),
        };
        let row = |(line, text): (usize, &str)| {
            let cells: String = ('B'..).zip(text.split(',')).map(|own| cell(line, own)).collect();
            format!(r#"<row r="{line}">{cells}</row>"#)
        };
        let rows: String = (2..).zip(text.lines()).map(row).collect();
        parts.push((
            format!("xl/worksheets/{i}.xml"),
            format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"),
        ));
        listed += &format!(r#"<sheet name="{name}" sheetId="{i}" r:id="r{i}"/>"#);
        related += &format!(
            r#"<Relationship Id="r{i}" Type="{relation}/worksheet" Target="worksheets/{i}.xml"/>"#
        );
    }
    let book = format!(r#"<workbook xmlns:r="{relation}"><sheets>{listed}</sheets></workbook>"#);
    let root = format!(
        r#"<Relationship Id="r" Type="{relation}/officeDocument" Target="xl/workbook.xml"/>"#
    );
    parts.push(("xl/workbook.xml".into(), book));
    for (name, list) in [("xl/_rels/workbook.xml.rels", related), ("_rels/.rels", root)] {
        parts.push((name.into(), format!("<Relationships>{list}</Relationships>")));
    }
    parts
}

pub fn zipped(parts: &[(String, impl AsRef<[u8]>)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, contents) in parts {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(contents.as_ref()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn a_workbooks_sheets_are_tables() {
    let (edges, folder) = ("from,to,cost\n1,b,0.1\nb,c,3", Folder::new());
    let book = |sheets: &[(&str, &str)]| zipped(&parts(sheets));
    assert_eq!(
        read_as("n.xlsx", book(&[("Sheet1", edges), ("Sheet2", "")]), "1,9", json!({})),
        "1-b:0.1 b-c:3 1=9"
    );
    let unclear = book(&[("One", "a,b,1"), ("Two", edges)]);
    says(read_as("n.xlsx", &unclear, "b,9", json!({})), &["error", "`One`, `Two`", "--edge-sheet"]);
    assert_eq!(read_as("n.xlsx", &unclear, "b,9", json!({"edge_sheet": 2})), "1-b:0.1 b-c:3 b=9");
    let file = folder.path("both.xlsx");
    std::fs::write(&file, book(&[("Prizes", "name,prize\n1,9\nc,9"), ("Edges", edges)])).unwrap();
    assert_eq!(
        json(&mut command(&format!("solve {file} --prizes {file} --json")))["objective"],
        3.1
    );
}

#[test]
fn a_merged_cell_counts_in_each_of_its_rows() {
    let mut book = parts(&[("Sheet", "from,to,cost\na,b,1\n,c,2")]);
    let merged = r#"</sheetData><mergeCells><mergeCell ref="B3:B4"/></mergeCells>"#;
    book[0].1 = book[0].1.replace("</sheetData>", merged);
    assert_eq!(read_as("n.xlsx", zipped(&book), "c,9", json!({})), "a-b:1 a-c:2 c=9");
}

/// Reads one sheet after changes to the XML of any part.
fn edited(sheet: &str, changes: &[[&str; 2]], options: Value) -> String {
    let mut book = parts(&[("Sheet", sheet)]);
    for [old, new] in changes {
        let part = book.iter_mut().find(|part| part.1.contains(old)).unwrap();
        part.1 = part.1.replace(old, new);
    }
    read_as("n.xlsx", zipped(&book), "a,9", options)
}

#[test]
fn a_number_is_not_guessed_again_as_text() {
    for options in [json!({}), json!({"decimal": "comma"})] {
        let read = edited("from,to,cost\na,b,1.125\nb,c,X", &[[">X<", ">2,5<"]], options);
        assert_eq!(read, "a-b:1.125 b-c:2.5 a=9");
    }
}

#[test]
fn a_formula_counts_only_with_its_result() {
    let sheet = "from,to,cost,spare\na,b,71,73\nb,c,72,74";
    let awaiting = ["</sheets>", r#"</sheets><calcPr fullCalcOnLoad="1"/>"#];
    let formula = |value: &str| format!("<f>1+1</f>{value}");
    let [none, zero, two] = ["", "<v>0</v>", "<v>2</v>"].map(formula);
    let skipping = || json!({"skip_missing": true});
    for changes in [&[["<v>72</v>", &*none]][..], &[["<v>72</v>", &zero], awaiting]] {
        says(
            edited(sheet, changes, skipping()),
            &["error: n.xlsx:4: the cost is a formula that was never calculated"],
        );
    }
    assert_eq!(edited(sheet, &[["<v>72</v>", &zero]], json!({})), "a-b:71 b-c:0 a=9");
    assert_eq!(edited(sheet, &[["<v>74</v>", &zero], awaiting], json!({})), "a-b:71 b-c:72 a=9");
    let mixed = edited(sheet, &[["<v>71</v>", &two], ["<v>72</v>", &zero], awaiting], json!({}));
    says(mixed, &["a-b:2 b-c:0 a=9\n", "1 formula gives 0, from row 4"]);
}

#[test]
fn an_error_is_no_vertex() {
    let error = [r#"t="inlineStr"><is><t>X</t></is>"#, r#"t="e"><v>#FIELD!</v>"#];
    let sheet = "from,to,cost\na,b,1\nb,X,2";
    says(
        edited(sheet, &[error], json!({})),
        &["error: n.xlsx:4: the target is the error `#FIELD!`"],
    );
}

#[test]
fn hidden_rows_are_pointed_out_and_can_be_left_out() {
    let read = |options| {
        edited(
            "from,to,cost\na,b,1\nb,c,2",
            &[[r#"<row r="4""#, r#"<row r="4" hidden="1""#]],
            options,
        )
    };
    says(read(json!({})), &["a-b:1 b-c:2 a=9\n", "1 row is hidden or filtered out, from row 4"]);
    assert_eq!(read(json!({"inactive_rows": "skip"})), "a-b:1 a=9");
    assert_eq!(read(json!({"inactive_rows": "keep"})), "a-b:1 b-c:2 a=9");
}

#[test]
fn remarks_and_empty_sheets_are_passed_over_however_many() {
    let edges = ("Data", "from,to,cost\na,b,1");
    let read = |book: &[(String, String)]| read_as("n.xlsx", zipped(book), "a,9", json!({}));
    for remarks in [
        ("Read me", "Author,nobody\nUnits,m"),
        ("Start", "This is a network.\nCosts are in euros."),
    ] {
        says(read(&parts(&[remarks, edges])), &["a-b:1 a=9\n", "`Data` is read"]);
    }
    let names: Vec<String> = (0..2000).map(|i| format!("S{i}")).collect();
    let empty = names.iter().map(|name| (name.as_str(), ""));
    let mut book = parts(&empty.chain([edges]).collect::<Vec<_>>());
    assert_eq!(read(&book), "a-b:1 a=9");
    let links = book.iter_mut().find(|part| part.0.ends_with("workbook.xml.rels")).unwrap();
    links.1 = links.1.replace("worksheets/7.xml", "Worksheets/8.xml");
    says(read(&book), &["error", "the same part"]);
}
