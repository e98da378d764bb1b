//! Benchmark sets, from a git repository that the tests make.

use std::path::Path;
use std::process::Command;

use crate::cli::{Folder, command, json, output, refusal};
use crate::studies::{outside, run};

const PLAIN: &str =
    "SECTION Graph\nNodes 3\nE 1 2 40\nE 2 3 60\nEND\nSECTION Terminals\nT 1\nT 3\nEND\n";

fn git(folder: &Folder, arguments: &str) -> String {
    let mut git = Command::new("git");
    git.args([
        "-C",
        &folder.path("remote"),
        "-c",
        "user.name=test",
        "-c",
        "user.email=test@example.org",
    ]);
    output(git.args(arguments.split(' '))).trim().into()
}

/// Makes a repository with forty instances, which a later commit changes. Returns a list for the first.
fn list(folder: &Folder, can_filter: bool, rest: &str) -> String {
    for number in 0..40 {
        folder.write(&format!("remote/data/a{number}.stp"), &format!("# {number}\r\n{PLAIN}"));
    }
    folder.write("remote/data/other.gr", PLAIN);
    folder.write("remote/data/notes.txt", "no instance");
    ["init --quiet", "add .", "commit --quiet -m first"]
        .iter()
        .for_each(|own| drop(git(folder, own)));
    git(folder, &format!("config uploadpack.allowFilter {can_filter}"));
    let commit = git(folder, "rev-parse HEAD");
    folder.write("remote/data/a1.stp", "changed");
    git(folder, "commit --quiet -am second");
    let text = format!(
        "format_version = 1\n[repositories.lab]\nurl = 'file://{}'\ncommit = '{commit}'\n[[sets]]\nname = 'ours'\ncount = 41
         description = 'Paths'\nauthors = 'the tests'\nterms = 'CC0'\nchecksum = 'unknown'\n{rest}
         [[sets.parts]]\nrepository = 'lab'\nfolder = 'data'\nfiles = ['*.stp']\nrenamed.b = 'other.gr'",
        folder.path("remote")
    );
    let path = folder.write("list.toml", &text);
    let message = refusal(&mut get(folder));
    assert!(!Path::new(&folder.path("sets/ours/a0.stp")).exists());
    let checksum =
        message.split_once("have the checksum ").expect(&message).1.split_once(',').unwrap().0;
    folder.write("list.toml", &text.replace("unknown", checksum));
    path
}

fn get(folder: &Folder) -> Command {
    command(&format!(
        "sets get ours --list {} --out {}",
        folder.path("list.toml"),
        folder.path("sets")
    ))
}

#[test]
fn a_set_is_fetched_at_its_commit_resumed_and_verified() {
    for can_filter in [true, false] {
        let folder = Folder::new();
        let list = list(&folder, can_filter, "");
        assert_eq!(
            json(&mut command(&format!("sets list --json --list {list}")))["sets"][0]["terms"],
            "CC0"
        );
        let said = output(&mut get(&folder));
        assert!(said.contains("By the tests") && said.contains("41 files fetched"), "{said}");
        let read = |name: &str| {
            std::fs::read_to_string(folder.path(&format!("sets/ours/{name}"))).unwrap()
        };
        assert_eq!([read("a1.stp"), read("b.stp")], [format!("# 1\r\n{PLAIN}"), PLAIN.into()]);
        assert!(read("CREDITS").contains("Terms: CC0"));
        assert_eq!(Path::new(&folder.path("sets/ours")).read_dir().unwrap().count(), 43);

        for name in ["a7.stp", "b.stp"] {
            std::fs::remove_file(folder.path(&format!("sets/ours/{name}"))).unwrap();
        }
        assert!(output(&mut get(&folder)).contains("2 files fetched"));
        std::fs::remove_dir_all(folder.path("remote")).unwrap();
        assert!(output(&mut get(&folder)).contains("0 files fetched"));

        folder.write("sets/ours/a3.stp", "mine");
        assert!(refusal(&mut get(&folder)).contains("a3.stp: it is not the set's file"));
        assert_eq!(read("a3.stp"), "mine");
        std::fs::remove_file(folder.path("sets/ours/a3.stp")).unwrap();
        let failed = get(&folder).output().unwrap();
        let message = String::from_utf8_lossy(&failed.stderr);
        assert!(
            failed.status.code() == Some(1) && message.contains("cannot fetch from file://"),
            "{message}"
        );
    }
}

#[test]
fn a_derived_set_is_what_its_commands_make() {
    let folder = Folder::new();
    list(&folder, true, "derived.c = { from = 'b', prizes = 100, rooted = true, one_way = 1 }");
    output(&mut get(&folder));
    output(&mut get(&folder));
    let credits = std::fs::read_to_string(folder.path("sets/ours/CREDITS")).unwrap();
    let words = credits.lines().last().unwrap().strip_prefix("prizecut ").unwrap();
    output(command(&words.replace("c.stp", "again.stp")).current_dir(folder.path("sets/ours")));
    let [own, again] = ["c", "again"]
        .map(|name| prizecut::stp::read(folder.path(&format!("sets/ours/{name}.stp"))).unwrap());
    assert!(own == again && own.is_directed() && own.root().is_some());
    let again = format!(
        "sets derive {} --one-way 1 -o {}",
        folder.path("sets/ours/c.stp"),
        folder.path("d.stp")
    );
    assert!(refusal(&mut command(&again)).contains("more than undirected edges"));
}

#[test]
fn a_bad_list_or_name_is_refused() {
    let folder = Folder::new();
    assert!(
        refusal(&mut command(&format!("sets get jpm --out {}", folder.path("sets"))))
            .contains("did you mean `jmp`?")
    );
    let text = std::fs::read_to_string(list(&folder, true, "")).unwrap();
    for (from, to, cause) in [
        ("format_version = 1", "format_version = 2", "format_version = 1"),
        ("renamed.b", "renamed.'../b'", "cannot be the name of a file"),
        ("repository = 'lab'", "repository = 'x'", "no repository `x`"),
        ("commit = '", "commit = '--", "40 hexadecimal digits"),
        ("terms", "term", "unknown field `term`"),
    ] {
        folder.write("list.toml", &text.replace(from, to));
        let message = refusal(&mut get(&folder));
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_study_is_checked_against_published_values_and_says_how_to_get_its_sets() {
    let folder = Folder::new();
    // The first is SteinLib's hc6u, whose optimum is 39.
    let study = "base = 'heuristic'\nwithout = ['bounds']\n[[instances]]\ngenerate = 'unit-cube'\nsizes = [6, 3]\n";
    let honest = run(&folder, study).output().unwrap();
    let said = String::from_utf8([honest.stdout, honest.stderr].concat()).unwrap();
    assert!(honest.status.success() && said.contains("1 of 2 instances are checked"), "{said}");
    let liar =
        run(&folder, &format!("{study}{}", outside("liar", "echo cost 38"))).output().unwrap();
    let said = String::from_utf8([liar.stdout, liar.stderr].concat()).unwrap();
    assert!(!liar.status.success() && said.contains("at least 39.0 by the known value"), "{said}");

    let study = "[[instances]]\nsets = ['jmp']\n[[instances]]\nfiles = ['h/hc6u.stp']";
    assert!(refusal(&mut run(&folder, study)).contains("`prizecut sets get h jmp --out SETS`"));
}

#[test]
fn our_studies_name_only_sets_that_can_be_fetched() {
    let (folder, root) = (Folder::new(), Path::new(env!("CARGO_MANIFEST_DIR")));
    let listed = output(&mut command("sets list"));
    let mut count = 0;
    for path in root.join("configs/studies").read_dir().unwrap().map(|entry| entry.unwrap().path())
    {
        let text = std::fs::read_to_string(&path).unwrap();
        let Some((_, rest)) = text.split_once("prizecut sets get ") else {
            assert!(!text.contains("--data"), "{}", path.display());
            continue;
        };
        let words = rest
            .split_once("--out")
            .unwrap()
            .0
            .split(|c: char| c.is_whitespace() || "\\#".contains(c));
        let mut names = Vec::from_iter(words.filter(|word| !word.is_empty()));
        names.sort_unstable();
        assert!(
            names
                .iter()
                .all(|name| listed.lines().any(|line| line.starts_with(&format!("{name} "))))
        );
        if !text.contains("command = ") {
            let plan =
                format!("experiment run {} --dry-run --data {}", path.display(), folder.path(""));
            assert!(
                refusal(&mut command(&plan))
                    .contains(&format!("sets get {} --out", names.join(" "))),
                "{plan}"
            );
            count += 1;
        }
    }
    assert!(count > 5);
}
