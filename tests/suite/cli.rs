//! The command line, as a process.

use std::process::Command;

use serde_json::{Value, json};

pub fn command(arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_prizecut"));
    command.current_dir(env!("CARGO_MANIFEST_DIR")).args(arguments.split_whitespace());
    command
}

/// A temporary folder, whose paths have no spaces.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> String {
        self.0.path().join(name).display().to_string()
    }

    pub fn write(&self, name: &str, text: &str) -> String {
        std::fs::create_dir_all(self.0.path().join(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), text).unwrap();
        self.path(name)
    }
}

pub fn output(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

pub fn json(command: &mut Command) -> Value {
    serde_json::from_str(&output(command)).unwrap()
}

pub fn refusal(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert_eq!((output.status.code(), output.stdout.len()), (Some(2), 0));
    String::from_utf8(output.stderr).unwrap()
}

#[test]
fn json_has_the_tree_in_the_files_numbers_and_the_exact_objective() {
    let folder = tempfile::tempdir().unwrap();
    let (file, saved) = (folder.path().join("in.stp"), folder.path().join("out.json"));
    let graph = "SECTION Graph\nNodes 4\nE 4 2 0.1\nE 2 3 0.2\nE 1 2 5\nEND\n";
    std::fs::write(&file, format!("{graph}SECTION Terminals\nTP 3 9\nTP 4 9\nTP 1 1\nEND\nEOF"))
        .unwrap();
    let text = output(command("solve --json").arg(&file).arg("-o").arg(&saved));
    assert!(
        text.starts_with(r#"{"format_version":1,"status":"optimal","objective":1.3,"bound":1.3,"#),
        "{text}"
    );
    let result: Value = serde_json::from_str(&text).unwrap();
    assert_eq!(
        (&result["vertices"], &result["edges"]),
        (&json!([2, 3, 4]), &json!([[4, 2], [2, 3]]))
    );
    assert!(result["components"]["degree"]["calls"].as_u64() > Some(0));
    assert!(result["seconds"].is_f64() && result["nodes"].is_u64());
    assert_eq!(std::fs::read_to_string(saved).unwrap(), text);
}

#[test]
fn the_summary_is_short() {
    let text = output(&mut command("solve examples/grid.stp"));
    assert!(
        text.starts_with("status     optimal\nobjective  ") && text.lines().count() == 6,
        "{text}"
    );
}

#[test]
fn bad_input_gets_status_2_and_a_cause() {
    for (arguments, cause) in [
        ("solve missing.stp", "missing.stp: cannot read the file"),
        ("solve Cargo.toml", "Cargo.toml:1: expected `SECTION` or `EOF`"),
        ("solve examples", "examples: cannot read the file"),
        ("solve examples/grid.stp --config dfault", "did you mean `default`?"),
        ("solve examples/grid.stp --without walks", "did you mean `walk`?"),
        ("solve examples/grid.stp --set search.back_off=99", "the nearest valid value is 15"),
        ("solve examples/grid.stp --threads 0", "from 1 to 4096"),
        ("solve examples/grid.stp --time-limit -1", "not negative"),
        ("solve examples/grid.stp --time-limit nan", "not negative"),
        ("solve examples/grid.stp -o no/such/folder.json", "cannot write no/such/folder.json"),
        ("reduce examples/grid.stp -o ./examples/grid.stp", "is the input"),
        ("generate hypercube 99", "an instance can have at most"),
    ] {
        let message = refusal(&mut command(arguments));
        assert!(message.contains(cause), "{arguments}: {message}");
    }
}

#[test]
fn components_lists_every_kind_with_parameters() {
    let list = json(&mut command("components --json"));
    let list = list.as_array().unwrap();
    let mut kinds: Vec<_> = list.iter().map(|entry| entry["kind"].as_str().unwrap()).collect();
    kinds.dedup();
    assert_eq!(
        kinds,
        [
            "reduction",
            "bound",
            "heuristic",
            "backend",
            "separator",
            "branching",
            "selection",
            "strategy",
            "exact",
            "decomposition"
        ]
    );
    let walk = list.iter().find(|entry| entry["name"] == "walk").unwrap();
    assert_eq!(walk["parameters"][0]["name"], "max_arcs");
    assert!(output(&mut command("components")).contains(walk["description"].as_str().unwrap()));
}

#[test]
fn config_prints_the_pipeline_with_its_overrides() {
    let text = output(&mut command(
        "config paper --without walk,probing --set search.selection=depth-first",
    ));
    assert!(
        text.contains("selection = \"depth-first\"")
            && !text.contains("walk")
            && !text.contains("extends")
    );
}

#[test]
fn reduce_writes_an_instance_and_says_how_it_relates() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("reduced.stp");
    let table = output(
        command("reduce examples/grid.stp --config paper --without bounds,probing -o").arg(&file),
    );
    assert!(table.lines().any(|line| line.starts_with("degree ")), "{table}");
    let numbers: Vec<i64> =
        table.lines().last().unwrap().split(' ').filter_map(|w| w.parse().ok()).collect();
    let optimum = |command: &mut Command| json(command)["objective"].as_i64().unwrap();
    let reduced = optimum(command("solve --json").arg(&file));
    assert_eq!(
        numbers[0].min(numbers[1] + reduced),
        optimum(&mut command("solve --json examples/grid.stp"))
    );
}

#[test]
fn the_examples_are_what_their_remark_generates() {
    let examples = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/examples")).unwrap();
    let files: Vec<_> = examples
        .map(|entry| entry.unwrap().path())
        .filter(|p| p.extension() == Some("stp".as_ref()))
        .collect();
    assert!(!files.is_empty());
    for text in files.iter().map(|file| std::fs::read_to_string(file).unwrap()) {
        let remark = text.lines().find_map(|line| line.strip_prefix("Remark \"prizecut ")).unwrap();
        assert_eq!(output(&mut command(remark.trim_end_matches('"'))), text);
    }
}

#[cfg(feature = "highs")]
#[test]
fn the_reference_page_is_current() {
    let page = include_str!("../../docs/reference.md");
    assert_eq!(
        output(&mut command("components --markdown")),
        page,
        "run `prizecut components --markdown`"
    );
}

#[test]
fn a_flag_that_names_an_idle_component_gets_a_warning() {
    let warnings = |arguments: &str| {
        let ended = command(arguments).output().unwrap();
        assert!(ended.status.success(), "{arguments}");
        String::from_utf8(ended.stderr).unwrap()
    };
    for task in ["solve", "reduce", "best --count 2"] {
        let flags = "--config dual-ascent --set lp.backend=clarabel";
        let text = warnings(&format!("{task} examples/grid.stp {flags}"));
        assert!(text.contains("`clarabel`, which was never called"), "{task}: {text}");
    }
    // The manual's bare LP.
    let bare = "--config paper --without reductions,dual-ascent --set lp.backend=clarabel";
    assert_eq!(warnings(&format!("solve examples/grid.stp {bare}")), "");
}
