//! Studies of presolve alone, and of one build against another.

use std::os::unix::fs::PermissionsExt;

use crate::cli::{Folder, command, json, output, refusal};
use crate::studies::run;

const GRIDS: &str = "[[instances]]\ngenerate = 'grid'\nsizes = [14]\ncount = 8\n";

/// The cells of a table's row that begins so.
fn row(folder: &Folder, table: &str, start: &str) -> Vec<String> {
    let text =
        std::fs::read_to_string(folder.path(&format!("out/report/table-{table}.csv"))).unwrap();
    let line =
        text.lines().find(|line| line.starts_with(start)).unwrap_or_else(|| panic!("{text}"));
    line.split(',').map(String::from).collect()
}

#[test]
fn a_study_of_presolve_reports_the_shares_that_reduce_leaves() {
    let folder = Folder::new();
    let settings = "base = 'paper'\npresolve_only = true\nwithout = ['bounds', 'heuristics']
        set = ['presolve.reductions=degree,walk', 'steiner.reductions=']\n";
    output(&mut run(&folder, &format!("{settings}{GRIDS}")));
    let share = |tests: &str| -> f64 {
        let left = (1..=8).map(|seed| {
            let file = folder.write("grid.stp", &output(&mut command(&format!("generate grid 14 --seed {seed}"))));
            let flags = "--json --config paper --without bounds,heuristics --set steiner.reductions= --threads 1 --seed 1";
            let result = json(&mut command(&format!("reduce {file} {flags} --set presolve.reductions={tests}")));
            result["reduced"]["edges"].as_f64().unwrap() / result["input"]["edges"].as_f64().unwrap()
        });
        left.sum::<f64>() * 100.0 / 8.0
    };
    let [both, degree, walk] = ["degree,walk", "degree", "walk"].map(share);
    let is_near = |cell: &String, value: f64| (cell.parse::<f64>().unwrap() - value).abs() < 0.006;
    let (base, less, test) = (
        row(&folder, "reductions", "grid,base"),
        row(&folder, "reductions", "grid,without walk"),
        row(&folder, "tests", "walk"),
    );
    assert!(
        is_near(&base[3], both) && is_near(&less[3], degree) && less[6] == "leaves more",
        "{base:?} {less:?}"
    );
    assert!(is_near(&test[2], 100.0 - walk) && is_near(&test[4], degree - both), "{test:?}");
    assert!(
        std::fs::read_to_string(folder.path("out/report/index.html"))
            .unwrap()
            .contains("seconds of presolve")
    );
}

/// A stand-in for another build, whose built-in pipelines have one more setting.
fn build(folder: &Folder, setting: &str) -> String {
    let own = env!("CARGO_BIN_EXE_prizecut");
    let script = format!(
        "#!/bin/sh\n[ \"$1\" = config ] && set -- \"$@\" --set {setting}\nexec '{own}' \"$@\"\n"
    );
    std::fs::set_permissions(folder.write("old", &script), PermissionsExt::from_mode(0o755))
        .unwrap();
    "[[instances]]\ngenerate = 'hypercube'\nsizes = [6]\ncount = 8\n[[variants]]\nexecutable = './old'\n".into()
}

#[test]
fn a_build_fails_if_it_is_slower_than_the_other_and_only_then() {
    // Nearly all the work on these instances is at the nodes.
    let attempts = |count: u32| format!("components.dual-ascent.node_attempts={count}");
    for (new, old, tolerance, fails) in
        [(40, 2, "5%", true), (2, 40, "5%", false), (2, 2, "0%", false), (3, 2, "90%", false)]
    {
        let folder = Folder::new();
        let study = format!(
            "base = 'dual-ascent'\nset = ['{}']\n{}config = 'dual-ascent'",
            attempts(new),
            build(&folder, &attempts(old))
        );
        let done = run(&folder, &study)
            .args(["--fail-on-slowdown", "work", "--tolerance", tolerance])
            .output()
            .unwrap();
        let message = String::from_utf8_lossy(&done.stderr);
        assert_eq!(done.status.code(), Some(i32::from(fails)), "{message}");
        assert_eq!(message.contains("times the work of ./old"), fails, "{message}");
    }
}

#[test]
fn a_comparison_that_cannot_fail_is_refused() {
    let folder = Folder::new();
    let study = build(&folder, "search.back_off=1").replace("count = 8", "count = 3");
    let done = run(&folder, &study).arg("--fail-on-slowdown").output().unwrap();
    assert!(
        !done.status.success()
            && String::from_utf8_lossy(&done.stderr).contains("a slowdown cannot be found")
    );
    for (program, cause) in [("./none", "there is no program"), ("true", "prizecut")] {
        let message =
            refusal(&mut run(&folder, &format!("{GRIDS}[[variants]]\nexecutable = '{program}'")));
        assert!(message.contains(cause), "{message}");
    }
}
