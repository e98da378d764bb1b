//! Studies, from the file to the report.

use std::collections::BTreeMap;
use std::process::{Command, Stdio};
use std::time::{Duration, SystemTime};

use crate::cli::{Folder, command, json, output, refusal};

pub const STUDY: &str = "base = 'dual-ascent'\nseeds = [1, 2]\npermutations = 2\n[[instances]]\ngenerate = 'grid'\nsizes = [6, 8]\n";

pub fn run(folder: &Folder, study: &str) -> Command {
    command(&format!(
        "experiment run {} --out {}",
        folder.write("study.toml", study),
        folder.path("out")
    ))
}

fn results(folder: &Folder) -> BTreeMap<String, SystemTime> {
    let files = std::fs::read_dir(folder.path("out/results")).into_iter().flatten().flatten();
    let files = files.filter(|file| file.path().extension().is_some_and(|ending| ending == "json"));
    files
        .map(|file| {
            (file.path().display().to_string(), file.metadata().unwrap().modified().unwrap())
        })
        .collect()
}

pub fn await_until(condition: impl Fn() -> bool) {
    let met = (0..12_000).any(|_| {
        std::thread::sleep(Duration::from_millis(5));
        condition()
    });
    assert!(met, "the condition never came true");
}

pub fn outside(name: &str, script: &str) -> String {
    format!(
        "[[variants]]\nname = '''{name}'''\ncommand = ['sh', '-c', '''{script}''', '{{file}}']\npatterns.objective = 'cost (\\S+)'\npatterns.optimal = 'proved'\n"
    )
}

#[test]
fn a_dry_run_lists_every_kind_of_variant_and_writes_nothing() {
    let folder = Folder::new();
    let variants = "[[variants]]\nleave_one_out = ['bounds', 'walk']\n[[variants]]\nadd_one_in = ['probing', 'special-distance']
        [[variants]]\ngrid = { search.branching = ['strong'], 'components.walk.max_arcs' = [5, 9] }\nthreads = [2]";
    let listing = output(
        run(
            &folder,
            &format!("\u{feff}without = ['probing']\n{STUDY}{variants}").replace('\n', "\r\n"),
        )
        .arg("--dry-run"),
    );
    let mut names: Vec<_> =
        listing.lines().filter_map(|line| Some(line.split_once(" on grid/")?.0)).collect();
    names.dedup();
    let grid =
        [5, 9].map(|arcs| format!("walk.max_arcs={arcs}, search.branching=strong, 2 threads"));
    assert_eq!(
        names,
        [
            "base",
            "without dual-ascent",
            "without lagrangian",
            "without walk",
            "with probing",
            "with special-distance",
            &grid[0],
            &grid[1]
        ]
    );
    assert!(listing.ends_with("64 runs: 8 variants, 2 instances, 4 repeats\nworst case: 80.0 core-minutes, if each uses its 60 s\n"));
    assert!(!std::path::Path::new(&folder.path("out")).exists());
}

#[test]
fn all_threads_are_compared_with_one() {
    let folder = Folder::new();
    let cores = prizecut::Options::default().thread_count();
    let study = format!("{STUDY}[[variants]]\nthreads = [3]\nall_threads = true");
    output(run(&folder, &study).arg(format!("--cores={}", cores.max(3))));
    let table = std::fs::read_to_string(folder.path("out/report/table-threads.csv")).unwrap();
    let rows: Vec<Vec<f64>> = table
        .lines()
        .skip(1)
        .map(|row| row.split(',').skip(2).map(|own| own.parse().unwrap()).collect())
        .collect();
    assert_eq!(rows[0], [1.0, 1.0, 100.0, 1.0]);
    assert!(
        [3.0, cores as f64].iter().all(|&threads| rows.iter().any(|row| row[0] == threads)),
        "{table}"
    );
    assert!(
        rows.iter().all(|row| (row[2] * row[0] / 100.0 - row[1]).abs() < 0.01 * row[0]),
        "{table}"
    );
    assert!(std::path::Path::new(&folder.path("out/report/figure-speed-up.svg")).exists());
}

#[test]
fn the_shipped_studies_expand() {
    let folder = Folder::new();
    let first_choice = |pattern: &str| -> String {
        let parts = pattern.trim_end_matches('*').split(['[', ']']).enumerate();
        parts.map(|(i, part)| if i % 2 == 1 { &part[..1] } else { part }).collect()
    };
    // The peers need only be found.
    std::os::unix::fs::symlink(env!("CARGO_BIN_EXE_prizecut"), folder.path("prizecut-release"))
        .unwrap();
    for peer in ["scipstp", "dapcstp"] {
        folder.write(peer, "");
    }
    let studies =
        std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/configs/studies")).unwrap();
    for study in studies.map(|entry| entry.unwrap().path()) {
        let (text, data) = (std::fs::read_to_string(&study).unwrap(), Folder::new());
        let sets = text.split("sets = [").skip(1).flat_map(|list| list.split(']').next());
        let sets = sets.flat_map(|list| list.split('"').skip(1).step_by(2));
        let files = text.split('"').filter(|word| word.ends_with(".stp*")).map(first_choice);
        for name in files.chain(sets.map(|set| format!("{set}/one.stp"))) {
            data.write(&name, include_str!("../../examples/hypercube.stp"));
        }
        let mut dry_run = command(&format!("experiment run --dry-run --data {}", data.path("")));
        assert!(output(dry_run.arg(study).env("PATH", folder.path(""))).contains("worst case"));
    }
}

#[test]
fn bad_studies_name_the_cause() {
    for (addition, cause) in [
        ("sises = [3]", "unknown field `sises`"),
        ("[[variants]]\nleave_one_out = ['wlak']", "did you mean `walk`?"),
        ("[[variants]]\nleave_one_out = ['lp']", "which is off already"),
        ("[[variants]]\nname = 'base'\nwithout = ['walk']", "two variants are named `base`"),
        (
            "[[variants]]\nname = 'x'\ncommand = ['sh', '{time_limit}']\npatterns.objective = '(.)'",
            "did you mean `{time-limit}`?",
        ),
        ("[[variants]]\nthreads = [4000]", "needs 4000 cores"),
        ("[[instances]]\nfiles = ['none/*.stp']", "no file matches"),
        (
            "[[variants]]\nname = 'x'\ncommand = ['sh']\npatterns.objective = 'cost'",
            "needs a (group)",
        ),
    ] {
        let message = refusal(&mut run(&Folder::new(), &format!("{STUDY}{addition}")));
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn only_what_is_missing_or_changed_is_run() {
    let folder = Folder::new();
    let study = |arcs| {
        format!(
            "{STUDY}[[variants]]\nname = 'v'\nset = ['components.walk.max_arcs={arcs}']\n{}",
            outside("slow", "sleep 0.1; echo cost 1e9")
        )
    };
    let mut runner = run(&folder, &study(5)).stderr(Stdio::null()).spawn().unwrap();
    await_until(|| !results(&folder).is_empty());
    runner.kill().unwrap();
    runner.wait().unwrap();
    let before = results(&folder);
    assert!(before.len() < 24);
    assert!(
        output(&mut command(&format!("experiment status {}", folder.path("out"))))
            .ends_with(&format!("missing  {}\n", 24 - before.len()))
    );

    assert!(
        output(&mut run(&folder, &study(5))).starts_with("24 of 24 runs done: 16 solved, 0 failed")
    );
    let complete = results(&folder);
    assert!(before.iter().all(|(file, time)| complete[file] == *time));
    output(&mut run(&folder, &study(6)));
    let changed = results(&folder);
    assert!(changed.len() == 24 + 8 && complete.iter().all(|(file, time)| changed[file] == *time));
}

#[test]
fn results_of_another_build_are_not_used() {
    let folder = Folder::new();
    output(&mut run(&folder, STUDY));
    let other = folder.path("other");
    output(Command::new("sh").args([
        "-c",
        "cp \"$0\" \"$1\" && echo >>\"$1\"",
        env!("CARGO_BIN_EXE_prizecut"),
        &other,
    ]));
    let again = Command::new(other).args(run(&folder, STUDY).get_args()).output().unwrap();
    assert!(
        String::from_utf8_lossy(&again.stderr).contains("8 results here are from another build")
    );
    assert_eq!(results(&folder).len(), 16);
}

#[test]
fn failures_are_results_and_names_stay_text() {
    let folder = Folder::new();
    let name = "=<b>&\\_%$(x)\"";
    let variants = [
        (name, "echo oops >&2; kill -SEGV $$"),
        ("stuck", "sleep 60"),
        ("greedy", "head -c 300000000 /dev/zero | tail; sleep 60"),
    ];
    let variants: String = variants.iter().map(|(name, script)| outside(name, script)).collect();
    let study = format!(
        "[limits]\nseconds = 0.5\nmegabytes = 60\n[[instances]]\ngenerate = 'grid'\nsizes = [4]\n{variants}"
    );
    assert!(output(&mut run(&folder, &study)).starts_with("4 of 4 runs done: 1 solved, 3 failed"));
    let read =
        |name: &str| std::fs::read_to_string(folder.path(&format!("out/report/{name}"))).unwrap();
    let failures = read("table-failures.csv");
    assert!(
        ["\"'=<b>&\\_%$(x)\"\" on", "crashed", "oops", "timed out", "out of memory"]
            .iter()
            .all(|text| failures.contains(text)),
        "{failures}"
    );
    assert!(
        read("table-sets.tex")
            .contains("{=\\textless{}b\\textgreater{}\\&\\textbackslash{}\\_\\%\\$(x)\"}")
    );
    let page = read("index.html");
    assert!(page.contains("=&lt;b&gt;&amp;") && !page.contains("<b>") && !page.contains("src="));
    roxmltree::Document::parse(&read("figure-effects.svg")).unwrap();
}

#[test]
fn an_outside_solver_is_told_the_kind_of_problem_and_can_run_alone() {
    let folder = Folder::new();
    for (kind, terminals) in [("stp", "T 1\nT 2"), ("pcstp", "T 1\nTP 2 5")] {
        let graph = "SECTION Graph\nNodes 2\nE 1 2 3\nEND";
        folder.write(
            &format!("set/{kind}.stp"),
            &format!("{graph}\nSECTION Terminals\n{terminals}\nEND\nEOF"),
        );
    }
    let log = folder.path("log");
    let script = format!("echo {{problem-kind}} >>{log}; sleep 0.2; echo end >>{log}; echo cost 3");
    let study = format!(
        "seeds = [1, 2]\nlimits.alone = true\n[[instances]]\nsets = ['set']\n{}",
        outside("other", &script)
    );
    output(run(&folder, &study).arg("--cores=4"));
    let log = std::fs::read_to_string(log).unwrap();
    assert_eq!(
        [log.matches("pcstp\nend").count(), log.matches("stp\nend").count()],
        [2, 4],
        "{log}"
    );
}

#[test]
fn known_values_that_check_nothing_are_refused() {
    let folder = Folder::new();
    folder.write("k.solu", "=opt= grid-6-1.stp 5\n");
    let message = refusal(&mut run(&folder, &format!("known = ['k.solu']\n{STUDY}")));
    assert!(message.contains("no entry names an instance"), "{message}");
}

#[test]
fn a_contradiction_heads_the_report_and_fails_the_command() {
    let liar = outside("liar", "echo cost 1 proved");
    for (start, end, witness) in [
        ("", &*liar, "liar on"),
        ("known = ['k.solu']\n", "", "known value"),
        ("known = ['k.csv']\n", "", "known value"),
    ] {
        let folder = Folder::new();
        folder.write("k.solu", "=best= grid-6-1 5\n");
        folder.write("k.csv", "set;name;lower;upper\ngrid;grid-8-1;99999,5;\n");
        let result = run(&folder, &format!("{start}{STUDY}{end}")).output().unwrap();
        assert!(
            result.status.code() == Some(1)
                && String::from_utf8_lossy(&result.stderr).contains(witness),
            "{result:?}"
        );
        assert_eq!(
            command(&format!("experiment report {}", folder.path("out")))
                .output()
                .unwrap()
                .status
                .code(),
            Some(1)
        );
        let page = std::fs::read_to_string(folder.path("out/report/index.html")).unwrap();
        assert!(page.contains("</h1>\n<div class=\"alert wrong\">"));
    }
}

#[test]
fn a_run_that_is_suspended_or_killed_from_outside_is_no_result() {
    let folder = Folder::new();
    let once = |name: &str, blow: &str| {
        let mark = folder.path(name);
        outside(name, &format!("[ -e {mark} ] || {{ touch {mark}; {blow}; }}; echo cost 1e9"))
    };
    let variants = once("paused", "kill -STOP $$") + &once("killed", "kill -KILL $$");
    let study =
        format!("limits.seconds = 1\n[[instances]]\ngenerate = 'grid'\nsizes = [4]\n{variants}");
    let first = run(&folder, &study).output().unwrap();
    let message = String::from_utf8_lossy(&first.stderr);
    assert!(first.status.code() == Some(1) && results(&folder).len() == 2, "{message}");
    assert!(
        message.contains("killed on grid/grid-4-1, seed 0: it was ended from outside"),
        "{message}"
    );
    assert!(output(&mut run(&folder, &study)).starts_with("3 of 3 runs done: 1 solved, 0 failed"));
}

#[test]
fn failed_runs_show_their_cause_and_can_be_run_again() {
    let folder = Folder::new();
    let licence = folder.path("licence");
    let variant = outside("fussy", &format!("cat {licence} && echo cost 1e9"));
    let study = format!("[[instances]]\ngenerate = 'grid'\nsizes = [4]\n{variant}");
    let first = run(&folder, &study).output().unwrap();
    assert!(first.status.success() && String::from_utf8_lossy(&first.stderr).contains(&licence));
    folder.write("licence", "");
    assert!(output(&mut run(&folder, &study)).contains("1 failed"));
    assert!(output(run(&folder, &study).arg("--retry-failed")).contains("0 failed"));

    let starved = "limits.megabytes = 1\n[[instances]]\ngenerate = 'hypercube'\nsizes = [17]";
    let all = run(&folder, starved).output().unwrap();
    let message = String::from_utf8_lossy(&all.stderr);
    assert!(all.status.code() == Some(1) && message.contains("out of memory"), "{message}");
}

#[test]
fn a_run_that_contradicts_a_known_optimum_is_not_credited() {
    let folder = Folder::new();
    let grid = folder.path("grid.stp");
    output(&mut command(&format!("generate grid 6 -o {grid}")));
    let optimum = json(&mut command(&format!("solve {grid} --json")))["objective"].clone();
    folder.write("known.solu", &format!("=opt= grid {optimum}\n"));
    let variants = [("honest", optimum.to_string()), ("hasty", "1e7".into())]
        .map(|(name, cost)| outside(name, &format!("echo cost {cost} proved")));
    let study = format!(
        "known = ['known.solu']\n[[instances]]\nfiles = ['grid.stp']\n{}",
        variants.concat()
    );
    assert_eq!(run(&folder, &study).output().unwrap().status.code(), Some(1));
    let _ = command(&format!("experiment report {}", folder.path("out"))).output();
    let read =
        |name: &str| std::fs::read_to_string(folder.path(&format!("out/report/{name}"))).unwrap();
    let cell = |table: &str, variant: &str, heading: &str| -> String {
        let column = table.lines().next().unwrap().split(',').position(|own| own == heading);
        let row = table.lines().find(|line| line.contains(variant)).unwrap();
        row.split(',').nth(column.unwrap()).unwrap().into()
    };
    let sets = read("table-sets.csv");
    assert_eq!(["base", "honest", "hasty"].map(|own| cell(&sets, own, "solved")), ["1", "1", "0"]);
    assert_eq!(cell(&read("table-runs.csv"), "hasty", "status"), "wrong");
    let latex = read("table-sets.tex");
    let row = |variant| latex.lines().find(|line| line.contains(variant)).unwrap();
    assert!(row("hasty").contains("{0} & {60") && !row("honest").contains("{60"), "{latex}");
}

#[test]
fn a_variant_whose_component_is_never_called_gets_a_warning() {
    let variants = "[[variants]]\nname = 'idle'\nset = ['lp.backend=clarabel']
        [[variants]]\nname = 'busy'\nset = ['components.dual-ascent.attempts=2']";
    let study = format!(
        "base = 'dual-ascent'\n[[instances]]\ngenerate = 'hypercube'\nsizes = [5]\n{variants}"
    );
    let message = String::from_utf8(run(&Folder::new(), &study).output().unwrap().stderr).unwrap();
    assert!(message.contains("`clarabel` was never called in the runs of \"idle\""), "{message}");
    assert!(!message.contains("busy\", which"), "{message}");
}
