//! Edge and prize tables, as people save them.

use std::io::Read;
use std::path::Path;

use prizecut::tables::{self, Layout};
use prizecut::{Input, Rng};

const EDGES: &str = "source,target,cost\nnan,NA,1.5\nNA,007,1250\n007,Zoë,0.25\nZoë,7,2\n";
const PRIZES: &str = "name,prize\nnan,2.5\nZoë,-1\n";
const CLEAN: &str = "nan-NA:1.5 NA-007:1250 007-Zoë:0.25 Zoë-7:2 nan=2.5 Zoë=-1";

fn load(
    edges: impl Read + Send,
    prizes: impl Read + Send,
    layout: &Layout,
) -> Result<Input, String> {
    let (mut edges, mut prizes) = (edges, prizes);
    tables::read((&mut edges, Path::new("edges")), Some((&mut prizes, Path::new("prizes"))), layout)
        .map_err(|e| e.to_string())
}

fn read(
    edges: impl AsRef<[u8]>,
    prizes: impl AsRef<[u8]>,
    set: impl FnOnce(&mut Layout),
) -> String {
    let mut layout = Layout::default();
    set(&mut layout);
    load(edges.as_ref(), prizes.as_ref(), &layout)
        .map_or_else(|error| error, |input| describe(&input))
}

/// As a sketch: `a-b:cost`, then `a=prize`, then `a!` for a required vertex.
pub fn describe(input: &Input) -> String {
    let instance = &input.instance;
    let edges = instance.edges().map(|e| {
        format!("{}:{}", instance.ends(e).map(|v| input.name(v)).join("-"), instance.cost(e))
    });
    let prized = instance.vertices().filter(|&v| instance.prize(v) != 0.into());
    let prizes = prized.map(|v| format!("{}={}", input.name(v), instance.prize(v)));
    let fixed = instance.vertices().filter(|&v| instance.is_fixed(v));
    edges
        .chain(prizes)
        .chain(fixed.map(|v| format!("{}!", input.name(v))))
        .collect::<Vec<_>>()
        .join(" ")
}

fn each_line(text: &str, change: impl Fn(usize, &str) -> String) -> String {
    text.lines().enumerate().map(|(i, line)| change(i, line) + "\n").collect()
}

#[test]
fn untidy_forms_give_the_clean_result() {
    let forms: [&dyn Fn(&str) -> String; 17] = [
        &|t| t.into(),
        &|t| t.split_once('\n').unwrap().1.into(),
        &|t| t.replace(',', "\t").replace('\n', "\r\n"),
        &|t| t.replace(',', "  ").replace('\n', "\r"),
        &|t| t.replace(',', " , ").trim_end().into(),
        &|t| t.replace(',', ";").replace('.', ","),
        &|t| {
            format!("sep=;\n{}", t.replace(',', ";").replace('.', ",").replace("1250", "1.250,00"))
        },
        &|t| t.replace("1250", "\"1,250.0\"").replace("0.25", "2.5E-1"),
        &|t| format!("\u{feff}{t}"),
        &|t| format!("My network\n\n{t}"),
        &|t| format!("My network,,\n,,\n{}", t.replace('\n', "\n,,\n\n")),
        &|t| format!("# made by \"someone\n#{}# a, b, 3\n", t),
        &|t| each_line(t, |_, line| format!("\"{}\"", line.replace(',', "\",\""))),
        &|t| {
            each_line(t, |i, line| {
                format!("{line},{}", if i == 0 { "note,score2" } else { "\"a, b\",9" })
            })
        },
        &|t| {
            each_line(t, |i, line| if i == 0 { format!(",{line}") } else { format!("{i},{line}") })
        },
        &|t| {
            each_line(t, |_, line| line.rsplit_once(',').map(|(a, b)| format!("{b},{a}")).unwrap())
        },
        &|t| {
            t.replace("source,target,cost", "Protein A,Protein B,Confidence")
                .replace("name,prize", "ID,logFC")
        },
    ];
    for form in forms {
        assert_eq!(read(form(EDGES), form(PRIZES), |_| {}), CLEAN, "{}", form(EDGES));
    }
}

#[test]
fn other_encodings_give_the_same_names() {
    let wide = |mark: &str, bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
        format!("{mark}{EDGES}").encode_utf16().flat_map(bytes).collect()
    };
    let legacy: Vec<u8> = EDGES.chars().map(|c| c as u8).collect();
    for edges in [
        wide("\u{feff}", u16::to_le_bytes),
        wide("\u{feff}", u16::to_be_bytes),
        wide("", u16::to_le_bytes),
        legacy,
    ] {
        assert_eq!(read(edges, PRIZES, |_| {}), CLEAN);
    }
}

#[test]
fn what_is_ambiguous_names_the_flag_that_settles_it() {
    let settled = |edges: &str, message: &str, set: fn(&mut Layout), result: &str| {
        let error = read(edges, "name,prize", |_| {});
        assert!(error.starts_with("edges:") && error.contains(message), "{error}");
        assert_eq!(read(edges, "name,prize", set), result);
    };
    settled("a\tb\t1,250\n", "--decimal", |l| l.decimal_comma = Some(true), "a-b:1.25");
    settled("a;b;1.250\n", "--decimal", |l| l.decimal_comma = Some(true), "a-b:1250");
    settled(
        "a,b,1,5\nb,c,2,6\n",
        "--cost-column",
        |l| l.cost_column = Some("4".into()),
        "a-b:5 b-c:6",
    );
    settled("x,y,p,q\na,b,1,5\n", "--cost-column", |l| l.cost_column = Some("q".into()), "a-b:5");
    let skip_the_first = |l: &mut Layout| l.end_columns = [Some("2".into()), Some("3".into())];
    settled("e1,a,b,1\ne2,a,c,2\n", "--source-column", skip_the_first, "a-b:1 a-c:2");
    let skip_the_kind = |l: &mut Layout| l.end_columns = [Some("1".into()), Some("3".into())];
    settled("a,binds,b,1\na,binds,c,2\n", "--target-column", skip_the_kind, "a-b:1 a-c:2");
    for interactions in ["a\tpp\tb\na\tpp\tc\n", "1\tpp\t2\n2\tpp\t3\n"] {
        let error = read(interactions, "name,prize", |l| {
            (l.edge_cost, l.header) = (Some(1.into()), Some(false))
        });
        assert!(error.contains("could each be an end"), "{error}");
    }
    settled("a,b\nb,c\n", "--edge-cost", |l| l.edge_cost = Some(1.into()), "a-b:1 b-c:1");
    settled("a,b,1\n#b,c,2\n", "--comments", |l| l.comments = Some(false), "a-b:1 #b-c:2");
    settled("a,b,one\nb,c,2\n", "--edge-header", |l| l.header = Some(true), "b-c:2");
}

#[test]
fn bad_rows_are_errors_with_their_line() {
    for (old, new, message) in [
        ("1250", "NaN", "edges:3: the cost `NaN` is not a number"),
        ("source,target,cost\nnan,NA,1.5", "nan,NA,NaN", "edges:1: the cost `NaN` is not a number"),
        ("1250", "-1", "edges:3: the edge cost -1 is negative"),
        ("1250", "12,50", "edges:3: `50` is beyond the table's columns"),
        ("Zoë,7,2\n", "Zoë,7", "edges:5: the cost is missing"),
        ("NA,007", "NA,", "edges:3: the target is missing"),
        ("NA,007", "\"NA,007", "edges:3: a quote is never closed"),
        ("1250", "\"12,5\"", "edges:3: `1.5` has a decimal point, but `12,5` a decimal comma"),
        ("1.5", "", "edges:2: the cost is missing"),
        ("1.5", "about 1", "edges:2: the cost `about 1` is not a number"),
        (EDGES, "", "edges: the table is empty"),
    ] {
        let error = read(EDGES.replace(old, new), PRIZES, |_| {});
        assert!(error.starts_with(message), "{error}");
    }
    let error = read(EDGES, "id,lfc\nnan,\nNA,1\n", |_| {});
    assert!(error.starts_with("prizes:2: the prize is missing"), "{error}");
    assert!(read(EDGES, "name,prize\nx,1\n", |_| {}).contains("none of its names (`x`)"));
    assert!(
        read(EDGES, PRIZES, |l| l.cost_column = Some("price".into()))
            .contains("no column `price` among `source`")
    );
}

#[test]
fn each_oddity_gets_one_counted_warning() {
    let edges = format!("{EDGES}NA,NA,1\n7,7,1\nNA,nan,1\nna,7,1\n");
    let prizes = format!("{PRIZES}nan,3\nx,1\ny,1\n");
    let warnings = load(edges.as_bytes(), prizes.as_bytes(), &Layout::default()).unwrap().warnings;
    let expected = [
        "2 loops, ignored",
        "1 duplicate edge; the cheapest stands",
        "1 name differs from another only in case, width or a full stop, and is a vertex of its own",
        "`nan`, `NA`, `na` may stand for a missing name, but joins edges like any vertex; --skip-missing leaves those rows out",
        "2 prizes on names that no edge has, of 5 in all, ignored: `x`, `y`; --keep-isolated makes such names vertices",
        "1 repeated prize; the last stands, and --repeated-prizes add sums them instead",
    ];
    assert_eq!(warnings, expected);
}

#[test]
fn a_value_under_an_unusual_heading_gets_a_warning_unless_it_was_chosen() {
    let (edges, prizes) = ("u,v,width\na,b,2\n", "name,demand\na,3\n");
    let mut layout = Layout::default();
    layout.prize_column = Some("demand".into());
    assert_eq!(
        load(edges.as_bytes(), prizes.as_bytes(), &layout).unwrap().warnings,
        ["the column `width` is taken as the cost; --cost-column confirms or changes that"]
    );
}

#[test]
fn endless_lines_and_gzip_bombs_are_refused() {
    let error = |edges: &mut (dyn Read + Send)| {
        load(edges, PRIZES.as_bytes(), &Layout::default()).unwrap_err()
    };
    let stp_error =
        |file: &mut (dyn Read + Send)| prizecut::stp::parse(file, "file").unwrap_err().to_string();
    let member = crate::reading::gzip(&format!("#{}\n", " ".repeat(1000)).repeat(1000));
    for refuse in [&error as &dyn Fn(&mut (dyn Read + Send)) -> String, &stp_error] {
        assert!(refuse(&mut std::io::repeat(b'x')).contains("a line is longer than"));
        assert!(refuse(&mut &member.repeat(10_000)[..]).contains("expands more than 100-fold"));
    }
}

#[test]
fn damaged_tables_are_read_or_refused_with_a_place() {
    let mut refused = 0;
    for seed in 0..crate::helpers::cases(5000) {
        let rng = &mut Rng::new(seed);
        let [edges, prizes] =
            [EDGES, PRIZES].map(|text| crate::helpers::damaged(text, b",;\t \"#\n\r.-e019", rng));
        if let Err(error) = load(&edges[..], &prizes[..], &Layout::default()) {
            assert!(
                (error.starts_with("edges:") || error.starts_with("prizes:"))
                    && !error.contains(char::is_control),
                "{error}"
            );
            refused += 1;
        }
    }
    assert!(refused > 1000);
}
