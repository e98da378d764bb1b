//! Searches and studies on many jobs: local processes, stand-ins for Slurm's commands, and Slurm.

use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use serde_json::Value;

use crate::cli::{Folder, command, json, output, refusal};
use crate::studies::{STUDY, await_until, outside, run};

/// A search of some seconds on dual ascent alone, and its optimum.
fn long_search(folder: &Folder) -> (String, Value) {
    let file = folder.path("hard.stp");
    output(&mut command(&format!("generate hypercube 7 --seed 5 -o {file}")));
    let optimum = json(&mut command(&format!("solve {file} --json")))["objective"].clone();
    let flags = "--json --config dual-ascent --without heuristics --checkpoint-interval 0.1";
    (format!("solve {file} {flags} --slurm {}", folder.path("search")), optimum)
}

#[test]
fn a_local_search_survives_its_driver_and_honours_limits() {
    let folder = Folder::new();
    let (search, optimum) = long_search(&folder);
    let drive = |flags: &str| command(&format!("{search} --local {flags}"));
    let limited = json(&mut drive("--jobs 9 --node-limit 10"));
    assert!(limited["status"] == "node_limit" && limited["nodes"] == 10, "{limited}");
    for round in 0..6 {
        let flags = format!("--jobs {} --round-time 0.1", 2 + round % 3);
        let mut driver = drive(&flags).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        std::thread::sleep(Duration::from_millis(60 + 37 * round));
        driver.kill().unwrap();
        driver.wait().unwrap();
    }
    let result = json(&mut drive("--jobs 3"));
    assert!(result["status"] == "optimal" && result["objective"] == optimum, "{result}");
    assert!(Path::new(&folder.path("search/logs")).exists());
    let other =
        format!("solve examples/grid.stp --local --jobs 2 --slurm {}", folder.path("search"));
    assert!(refusal(&mut command(&other)).contains("another instance"));
}

#[test]
fn jobs_solve_the_problem_that_was_stated() {
    let folder = Folder::new();
    let text = include_str!("../../examples/hypercube.stp");
    let rows = |key: &str| -> String {
        let lines = text.lines().filter_map(|line| line.strip_prefix(key));
        lines
            .map(|line| {
                format!(
                    "v{}\n",
                    line.replacen(' ', ",v", usize::from(key == "E ")).replace(' ', ",")
                )
            })
            .collect()
    };
    let (edges, prizes) = (folder.write("e.csv", &rows("E ")), folder.write("p.csv", &rows("TP ")));
    for (case, flags) in
        ["--tree-cost 400.5", "--root v2", "--convert-costs x/3"].iter().enumerate()
    {
        let solve = format!("solve {edges} --prizes {prizes} {flags} --json");
        let dir = folder.path(&case.to_string());
        let weak = "--config dual-ascent --without reductions,exact-methods";
        let spread = json(&mut command(&format!("{solve} {weak} --local --jobs 2 --slurm {dir}")));
        assert_eq!(spread["objective"], json(&mut command(&solve))["objective"], "{flags}");
        assert!(
            spread["status"] == "optimal" && Path::new(&format!("{dir}/logs")).exists(),
            "{flags}"
        );
    }
}

/// Slurm's commands as scripts. `sbatch` runs its array at once, after doing what `before` says.
fn stand_ins(folder: &Folder, before: &str, squeue: &str) -> String {
    let sbatch = format!(
        "for word; do case $word in --array=0-*) last=${{word#*0-}};; esac; done\n{before}
        for task in $(seq 0 $last); do SLURM_ARRAY_TASK_ID=$task sh \"$word\"; done; echo 7"
    );
    let scontrol =
        "echo 'MaxArraySize = 1001'; echo 'PartitionName=brief Default=YES MaxTime=00:03:00'
        echo 'PartitionName=long Default=NO MaxTime=2-00:00:00'";
    let scripts =
        [("sbatch", &*sbatch), ("squeue", squeue), ("scontrol", scontrol), ("scancel", "")];
    for (name, script) in scripts {
        let log = folder.path("calls");
        let path = folder.write(
            &format!("bin/{name}"),
            &format!("#!/bin/sh\necho {name} \"$@\" >>{log}\n{script}\n"),
        );
        std::fs::set_permissions(path, std::fs::Permissions::from_mode(0o755)).unwrap();
    }
    format!("{}:/usr/bin:/bin", folder.path("bin"))
}

#[test]
fn a_study_gets_through_a_slow_full_and_strict_site() {
    let refusals = [
        "echo 'sbatch: error: Slurm temporarily unable to accept job, sleeping and retrying' >&2; exec sleep 600",
        "echo 'sbatch: error: QOSMaxSubmitJobPerUserLimit' >&2; exit 1",
    ];
    for refusal in refusals {
        let folder = Folder::new();
        let once = folder.path("once");
        let squeue = format!(
            "[ -z \"$SQUEUE_PARTITION\" ] || exit 1
            [ -e {once} ] || {{ touch {once}; echo 'Socket timed out on send/recv operation' >&2; exit 1; }}"
        );
        let path = stand_ins(&folder, &format!("if [ $last -gt 1 ]; then {refusal}; fi"), &squeue);
        let options = "['--mem-per-cpu=1G', '-M', 'far', '-p', 'long,brief']";
        let study =
            format!("limits.megabytes = 900\n{STUDY}[slurm]\npack = 8\noptions = {options}");
        let mut wait = run(&folder, &study);
        wait.args(["--slurm", "--wait"]).env("PATH", path).env("SQUEUE_PARTITION", "other");
        assert!(output(&mut wait).contains("8 of 8 runs done: 8 solved"));
        let calls = std::fs::read_to_string(folder.path("calls")).unwrap();
        for call in calls.lines() {
            // Two runs of a minute fit in the shorter partition's three.
            let fits = call.contains("--time=3 ") && !call.contains("--mem=");
            assert!(
                if call.starts_with("sbatch") { fits } else { call.contains("--clusters=far") },
                "{call}"
            );
        }
        assert!(
            calls.contains("--array=0-3 ") && calls.matches("--array=0-1 ").count() == 2,
            "{calls}"
        );
    }
}

#[test]
fn a_submission_that_is_put_off_is_repeated() {
    for words in ["RPC Rate limit exceeded", "Controller is in standby mode"] {
        let folder = Folder::new();
        let once = folder.path("once");
        let before = format!("[ -e {once} ] || {{ touch {once}; echo '{words}' >&2; exit 1; }}");
        let path = stand_ins(&folder, &before, "");
        let text = output(run(&folder, STUDY).arg("--slurm").env("PATH", path));
        assert!(text.starts_with("submitted 8 runs"), "{text}");
    }
}

/// A line of `sbatch` that notes its job's name, and a `squeue` that lists one task of that name.
/// Like the real one, it names the cluster only if it may print a header.
fn listed_as(folder: &Folder, state: &str) -> [String; 2] {
    let name = folder.path("name");
    [
        format!("for word; do case $word in --job-name=*) echo ${{word#*=}} >{name};; esac; done"),
        format!(
            "[ -s {name} ] || exit 0
            case \"$*\" in *--noheader*) ;; *) echo 'CLUSTER: far'; echo NAME;; esac
            echo $(cat {name}) 0 {state} 7_0 None"
        ),
    ]
}

#[test]
fn a_task_is_cancelled_on_its_own_cluster() {
    let folder = Folder::new();
    let [before, squeue] = listed_as(&folder, "PENDING");
    let path = stand_ins(&folder, &format!("{before}; echo 7; exit"), &squeue);
    let flags = format!("--jobs 2 --sbatch=--clusters=near,far --slurm {}", folder.path("search"));
    let mut search = command(&format!("{} {flags}", crate::splits::SLOW));
    let mut driver = search.env("PATH", path).stdout(Stdio::null()).spawn().unwrap();
    await_until(|| Path::new(&folder.path("name")).exists());
    output(Command::new("sh").args(["-c", &format!("kill {}", driver.id())]));
    driver.wait().unwrap();
    let calls = std::fs::read_to_string(folder.path("calls")).unwrap();
    let cancels = Vec::from_iter(calls.lines().filter(|call| call.starts_with("scancel")));
    let is_aimed = |call: &&str| call.contains("--clusters=far ") && call.contains("--name=");
    assert!(!cancels.is_empty() && cancels.iter().all(is_aimed), "{calls}");
}

#[test]
fn results_that_appear_late_are_not_submitted_again() {
    let folder = Folder::new();
    let [before, listing] = listed_as(&folder, "COMPLETED");
    let [script, calls] = ["script", "calls"].map(|name| folder.path(name));
    // The files appear only after the task has been seen to be complete.
    let squeue = format!(
        "if [ $(grep -c ^squeue {calls}) = 3 ]; then SLURM_ARRAY_TASK_ID=0 sh $(cat {script}); fi\n{listing}"
    );
    let path =
        stand_ins(&folder, &format!("{before}; echo $word >{script}; echo 7; exit"), &squeue);
    let mut wait = run(&folder, &format!("limits.seconds = 5\n{STUDY}[slurm]\npack = 8"));
    assert!(output(wait.args(["--slurm", "--wait"]).env("PATH", path)).contains("8 solved"));
    assert_eq!(std::fs::read_to_string(calls).unwrap().matches("sbatch ").count(), 1);
}

#[test]
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn a_search_sees_its_marks_though_they_were_missing_before() {
    let folder = Folder::new();
    let (source, nfs) = (folder.write("nfs.c", include_str!("nfs.c")), folder.path("nfs.so"));
    let flags =
        ["-shared", "-fPIC", "-fno-delete-null-pointer-checks", "-o", &nfs, &source, "-ldl"];
    output(Command::new("cc").args(flags));
    let look_twice = format!("[ -e {0} ]; touch {0}; [ ! -e {0} ]", folder.path("ended-1"));
    output(Command::new("dash").args(["-c", &look_twice]).env("LD_PRELOAD", &nfs));

    let (search, optimum) = long_search(&folder);
    let mut driver = command(&format!("{search} --jobs 2"));
    let result = json(driver.env("PATH", stand_ins(&folder, "", "")).env("LD_PRELOAD", nfs));
    assert!(result["status"] == "optimal" && result["objective"] == optimum, "{result}");
    let calls = std::fs::read_to_string(folder.path("calls")).unwrap();
    assert_eq!(calls.matches("sbatch ").count(), 1, "{calls}");
}

#[test]
fn a_search_goes_on_without_its_rounds_manifest() {
    let folder = Folder::new();
    let (search, optimum) = long_search(&folder);
    let path = stand_ins(&folder, "kill -KILL $PPID; exit", "");
    assert!(!command(&format!("{search} --jobs 2")).env("PATH", &path).status().unwrap().success());
    std::fs::remove_file(folder.path("search/round-1/manifest")).unwrap();
    let result = json(command(&format!("{search} --jobs 2 --local")).env("PATH", path));
    assert!(result["status"] == "optimal" && result["objective"] == optimum, "{result}");
}

#[test]
fn a_failure_on_a_node_names_its_log_and_cause() {
    let folder = Folder::new();
    let path = stand_ins(
        &folder,
        &format!("rm -rf {} {}", folder.path("out/builds"), folder.path("search/builds")),
        "",
    );
    let search = format!("{} --jobs 2 --slurm {}", crate::splits::SLOW, folder.path("search"));
    for command in [run(&folder, STUDY).args(["--slurm", "--wait"]), &mut command(&search)] {
        let result = command.env("PATH", &path).output().unwrap();
        let message = String::from_utf8_lossy(&result.stderr);
        assert_eq!(result.status.code(), Some(1), "{message}");
        assert!(message.contains(".log ends: ") && message.contains("builds/"), "{message}");
    }
    let too_long = refusal(
        run(&folder, &format!("limits.seconds = 200\n{STUDY}")).arg("--slurm").env("PATH", &path),
    );
    assert!(too_long.contains("at most 180 s"), "{too_long}");
}

#[test]
#[ignore = "needs Slurm: run it under scripts/with-slurm"]
fn slurm_runs_packed_arrays_and_resubmits_what_was_lost() {
    let folder = Folder::new();
    let out = folder.path("it's $(a) 50%a \"out\"");
    let settings = "[slurm]\npack = 2\noptions = ['--partition=hidden']";
    let study = folder.write(
        "study.toml",
        &format!("{STUDY}{}{settings}", outside("slow", "sleep 0.5; echo cost 1e9")),
    );
    let submit = |flags: &str| {
        let mut submit = command(&format!("experiment run {study} --slurm {flags} --out"));
        output(submit.arg(&out).env("SQUEUE_PARTITION", "main"))
    };
    let status = || output(command("experiment status").arg(&out));

    // The test site allows five tasks in an array.
    assert!(submit("").starts_with("submitted 16 runs in 2 job arrays"));
    assert!(status().ends_with("missing  0\n") && submit("").starts_with("submitted 0 runs"));
    await_until(|| !status().contains("done     0 ") && !status().contains("running  0\n"));
    output(Command::new("scancel").args(["--me", "--partition=hidden"]));
    await_until(|| status().contains("running  0\nqueued   0\n"));
    assert!(!status().ends_with("missing  0\n"));
    assert!(submit("--wait").contains("16 of 16 runs done: 8 solved, 0 failed"));
}

#[test]
#[ignore = "needs Slurm: run it under scripts/with-slurm"]
fn slurm_search_is_right_though_tasks_are_killed_suspended_and_requeued() {
    const BLOWS: [&str; 4] =
        ["scancel -f -s KILL", "scontrol suspend", "scontrol requeue", "scancel"];
    let mut blows = 0;
    // A fast machine may finish a search before every kind has struck.
    for _ in 0..20 {
        let folder = Folder::new();
        let ((search, optimum), result) = (long_search(&folder), folder.path("result.json"));
        let mut driver = command(&format!("{search} --jobs 6 -o {result}"))
            .stdout(Stdio::null())
            .spawn()
            .unwrap();
        while driver.try_wait().unwrap().is_none() {
            let running =
                output(Command::new("squeue").args(["-h", "-p", "main", "-t", "R", "-o", "%i"]));
            if let Some(id) = running.lines().next().filter(|_| blows < 2 * BLOWS.len()) {
                let blow = format!("{} {id}", BLOWS[blows % BLOWS.len()]);
                blows += usize::from(
                    Command::new("sh").args(["-c", &blow]).output().unwrap().status.success(),
                );
            }
            std::thread::sleep(Duration::from_millis(100));
        }
        let result: Value = serde_json::from_slice(&std::fs::read(result).unwrap()).unwrap();
        assert!(result["status"] == "optimal" && result["objective"] == optimum, "{result}");
        if blows >= BLOWS.len() {
            return;
        }
    }
    panic!("only {blows} tasks were struck");
}
