//! STP files, good and bad.

use std::io::{Read, Write};

use prizecut::conformance::{sketch, small_instance};
use prizecut::generate::{Shape, generate};
use prizecut::{Instance, Rng, parallel, stp};

use crate::helpers::{cases, damaged};

const FILE: &str = "33D32945 STP File, STP Format Version 1.0

SECTION Comment
Name \"example\"
END

SECTION Graph
Nodes 3
Edges 2
E 1 2 1.5
E 2 3 2
END

SECTION Terminals
Terminals 3
RootP 1
T 2
TP 3 4e-1
END

EOF
";

fn parse(bytes: impl AsRef<[u8]>) -> Result<Instance, String> {
    stp::parse(bytes.as_ref(), "file").map_err(|error| error.to_string())
}

pub fn gzip(text: &str) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn dialects_give_the_same_instance() {
    let variants = [
        FILE.into(),
        FILE.to_lowercase(),
        FILE.replace('\n', "\r\n"),
        FILE.replace('\n', "\r"),
        FILE.replace('\n', "  \n\n").replace("E ", " E\t\t"),
        format!("\u{feff}{FILE}"),
        FILE.replace("33D32945 ", ""),
        FILE.split_once('\n').unwrap().1.into(),
        FILE.replace("\nEOF\n", "").trim_end().into(),
        FILE.replace("EOF", "SECTION Coordinates\nDD 1 0 0\nEND\nEOF\ntrailing words"),
        FILE.replace("E 2 3 2", "# a note\nE 2 3 2 # another"),
    ];
    for text in variants {
        let expected = Ok(sketch("0-1:1.5 1-2:2 0! 1! 2=0.4"));
        assert_eq!(parse(&text), expected, "{text}");
        assert_eq!(parse(gzip(&text)), expected, "{text}");
    }
}

#[test]
fn errors_name_the_line_and_the_cause() {
    for (old, new, message) in [
        ("E 2 3 2", "E 2 4 2", "file:11: vertex 4 is out of range: `Nodes` allows 1 to 3"),
        ("E 2 3 2", "E 0 3 2", "file:11: vertex 0 is out of range"),
        ("E 2 3 2", "E 2 3 -2", "file:11: the edge cost -2 is negative"),
        ("E 2 3 2", "E 2 3 NaN", "file:11: the edge cost `NaN` is not a number"),
        ("E 2 3 2", "E 2 3 2,5", "file:11: the edge cost `2,5` is not a number"),
        ("E 2 3 2", "E 2 3", "file:11: the edge cost is missing"),
        ("E 2 3 2", "E 2 3 2 7", "file:11: unexpected `7`"),
        ("E 2 3 2", "A 2 3 -2", "file:11: the edge cost -2 is negative"),
        ("E 2 3 2", "F 2 3 \u{1b}", "file:11: unknown or repeated keyword `F`"),
        ("E 2 3 2", "E 2 \u{7f} 2", "file:11: the vertex `\\u{7f}` is not a natural number"),
        ("E 2 3 2\n", "", "file:11: `Edges` announces 2 edges, but the section has 1"),
        ("Nodes 3\n", "", "file:9: a vertex is used before the `Nodes` line"),
        ("Nodes 3", "Nodes 99999999999999999999999", "file:8: an instance can have at most"),
        ("T 2", "T 2 5", "file:18: `TP vertex prize` and `T vertex weight` are mixed"),
        ("Nodes 3", "Nodes 200000000", "file:8: `Nodes` claims 200000000 vertices"),
        ("Edges 2", "HopLimit x", "file:9: the hop limit `x` is not a natural number"),
        ("EOF", "SECTION MaximumDegrees\nMD 1\nEND", "file:23: there must be one `MD` line"),
        ("EOF", "SECTION NodeWeights\nNW 1\nEND", "file:23: there must be one `NW` line for each"),
        ("TP 3 4e-1", "TP 3 1e400", "file:18: the prize `1e400` is too large"),
        ("4e-1\nEND\n\nEOF\n", "4", "file:18: the file is cut short"),
        ("2\nEND\n", "2\n", "file:13: `SECTION` comes before the section's `END`"),
    ] {
        for newline in ["\n", "\r\n"] {
            let error = parse(FILE.replace(old, new).replace('\n', newline)).unwrap_err();
            assert!(error.starts_with(message), "{error}");
        }
    }
    assert_eq!(parse(""), Err("file: there is no `SECTION Graph`".into()));
}

#[test]
fn no_prefix_of_a_file_reads_as_another_instance() {
    let (whole, compressed) = (parse(FILE), gzip(FILE));
    for length in 0..FILE.len() {
        let cut = parse(&FILE[..length]);
        assert!(cut.is_err() || cut == whole, "{length}");
    }
    assert!((0..compressed.len()).all(|length| parse(&compressed[..length]).is_err()));
}

#[test]
fn damaged_files_are_read_or_refused_with_a_place() {
    let mut refused = 0;
    for seed in 0..cases(3000) {
        let bytes = damaged(FILE, b"0123456789 -.eE\n", &mut Rng::new(seed));
        if let Err(error) = parse(&bytes) {
            assert!(error.starts_with("file:") && !error.contains(char::is_control), "{error}");
            refused += 1;
        }
    }
    assert!(refused > 1000);
}

#[test]
fn written_files_read_back() {
    for instance in (0..300).map(small_instance) {
        let mut file = Vec::new();
        stp::write(&instance, "a \"remark\"\nEND", &mut file).unwrap();
        assert_eq!(parse(file), Ok(instance));
    }
}

#[test]
fn large_files_read_alike_on_any_number_of_threads() {
    let instance = generate(Shape::Grid(250), 1).unwrap();
    let mut text = Vec::new();
    stp::write(&instance, "", &mut text).unwrap();
    let text = String::from_utf8(text).unwrap();
    let lines: Vec<&str> = text.lines().collect();
    let with_line = |number: usize, line: &str| {
        let mut lines = lines.clone();
        lines[number - 1] = line;
        lines.join("\r\n")
    };
    let last_prize = 1 + lines.iter().rposition(|line| line.starts_with("TP")).unwrap();
    for threads in [1, 2, 8] {
        parallel::with_threads(threads.try_into().ok(), || {
            for ending in ["\n", "\r\n", "\r"] {
                assert!(parse(lines.join(ending)).unwrap() == instance);
            }
            assert!(parse(gzip(&text)).unwrap() == instance);
            for (number, line, cause) in [
                (90_000, "E 1 62501 1", "vertex 62501 is out of range"),
                (100_000, "E 1 2 -1", "the edge cost -1 is negative"),
                (105_000, "E 1 2", "the edge cost is missing"),
                (110_000, "TP 1 2", "unknown or repeated keyword `TP`"),
                (last_prize - 5000, "TP 62501 2", "vertex 62501 is out of range"),
                (last_prize, "T 1 2", "`TP vertex prize` and `T vertex weight` are mixed"),
            ] {
                let error = parse(with_line(number, line)).unwrap_err();
                assert!(error.starts_with(&format!("file:{number}: {cause}")), "{error}");
            }
        });
    }
}

#[test]
fn nothing_is_read_beyond_the_end_of_a_pipe_that_stays_open() {
    struct Open;
    impl Read for Open {
        fn read(&mut self, _: &mut [u8]) -> std::io::Result<usize> {
            panic!("this would wait for ever")
        }
    }
    for side in [3, 250] {
        let (instance, mut text) = (generate(Shape::Grid(side), 1).unwrap(), Vec::new());
        stp::write(&instance, "", &mut text).unwrap();
        let pipe = b"# not yet the EOF\n".chain(&text[..]).chain(Open);
        let read = parallel::with_threads(4.try_into().ok(), || stp::parse(pipe, "pipe"));
        assert!(read.unwrap() == instance);
    }
}

#[test]
fn an_offset_counts_a_comment_may_touch_a_number_and_no_section_comes_twice() {
    let graph =
        "SECTION Graph\nNodes 2#two\nE 1 2 1.5# m\nEND\nSECTION Terminals\nT 1#\nT 2\nEND\n";
    let read = |rest: &str| stp::parse(format!("{graph}{rest}").as_bytes(), "file");
    let instance = read("SECTION Presolve\nDate today\nFixed 100\nLower 3\nEND\n").unwrap();
    assert_eq!(prizecut::conformance::optimum(&instance), "101.5".parse().ok());
    let mut file = Vec::new();
    stp::write(&instance, "", &mut file).unwrap();
    assert_eq!(stp::parse(&file[..], "file").unwrap(), instance);
    let error = read("SECTION Terminals\nTP 1 2\nEND\n").unwrap_err().to_string();
    assert!(error.starts_with("file:9: this is a second `SECTION Terminals`"), "{error}");
}

#[test]
fn what_may_be_another_problem_gets_a_warning() {
    let warnings = |old: &str, new: &str| {
        let text = FILE.replace(old, new);
        stp::load(&mut text.as_bytes(), "file".as_ref()).unwrap().warnings.join("\n")
    };
    let unknown = warnings("EOF", "SECTION Capacities\nC 1 2\nEND");
    assert!(unknown.starts_with("1 unknown section, skipped: `Capacities`"), "{unknown}");
    for count in ["Terminals 1", "Terminals 6"] {
        let doubt = warnings("Terminals 3", count);
        assert!(doubt.contains("disagrees with the count of its lines, 3"), "{doubt}");
    }
    for (old, new) in [
        ("Terminals 3", "Terminals 2"),
        ("T 2", "T 2\nTP 2 0"),
        ("Nodes 3", "Optimal 99\nNodes 3"),
        ("EOF", "SECTION Tree Decomposition\ns td 1 3 3\nEND"),
        ("Name \"example\"", "Überschrift\u{a0}eins"),
    ] {
        assert_eq!(warnings(old, new), "", "{new}");
    }
}

#[test]
fn a_keyword_with_an_odd_character_is_refused() {
    for (lines, code) in [
        ("SECTION NodeWeights\u{a0}\nNW 1\nNW 1\nNW 1\nEND", "00A0"),
        ("SECTION NodeWeights\u{b}\nNW 1\nNW 1\nNW 1\nEND", "000B"),
        ("SECTION Node\u{1}Weights\nEND", "0001"),
        ("SECTION N\u{43e}deWeights\nEND", "043E"),
        ("SECTION\u{a0}Presolve\nEND", "00A0"),
        ("SECTION Presolve\nFixed\u{a0}7\nEND", "00A0"),
        ("SECTION Presolve\n\u{200b}Fixed 7\nEND", "200B"),
    ] {
        let error = parse(FILE.replace("EOF", lines)).unwrap_err();
        assert!(error.contains(&format!("the character U+{code}")), "{error}");
    }
}
