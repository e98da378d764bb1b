//! Pipeline files, `set` and `without`.

use prizecut::{Pipeline, Rng};

use crate::exactness::random_pipeline;
use crate::helpers::{cases, damaged, pipeline};

fn parse(toml: &str) -> Result<String, String> {
    let pipeline = Pipeline::parse(&prizecut::registry(), toml);
    pipeline.map(|pipeline| pipeline.to_toml()).map_err(|error| error.to_string())
}

#[test]
fn a_resolved_pipeline_reads_back_as_itself() {
    let built_in = prizecut::registry()
        .pipeline_names()
        .map(|name| prizecut::pipeline(name).unwrap())
        .collect::<Vec<_>>();
    for pipeline in built_in.into_iter().chain((0..50).map(random_pipeline)) {
        assert_eq!(parse(&pipeline.to_toml()), Ok(pipeline.to_toml()));
    }
}

#[test]
fn files_extend_each_other_relative_to_their_folder() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| {
        std::fs::write(folder.path().join(name), text).unwrap();
        folder.path().join(name).display().to_string()
    };
    write(
        "base.toml",
        "\u{feff}extends = 'paper'\r\n[components.walk]\r\nmax_arcs = 7\r\nties = false\r\n",
    );
    let top = write(
        "top.toml",
        "extends = 'base.toml'\nwithout = ['probing']\ncomponents.walk.max_arcs = 9",
    );
    let resolved = prizecut::pipeline(&top).unwrap().to_toml();
    assert!(resolved.contains("[components.walk]\nmax_arcs = 9\nties = false\n"), "{resolved}");
    let stages = resolved.lines().filter(|line| line.starts_with("reductions")).collect::<String>();
    assert!(stages.contains("\"rooting\"") && !stages.contains("probing"));

    write("base.toml", "extends = 'paper'\n\nserch.enabled = true");
    let error = prizecut::pipeline(&top).unwrap_err().to_string();
    assert!(error.contains("base.toml:3:1: there is no section `serch`"), "{error}");
    write("base.toml", "extends = 'top.toml'");
    assert!(prizecut::pipeline(&top).unwrap_err().to_string().contains("in a circle"));
}

#[test]
fn an_error_points_at_the_text_and_suggests_the_nearest() {
    let error = parse("[presolve]\nreductions = [\"degree\", \"wlak\"]").unwrap_err();
    let expected = "pipeline:2:25: there is no reduction test `wlak`
  | reductions = [\"degree\", \"wlak\"]
  |                         ^^^^^^
  help: did you mean `walk`?";
    assert_eq!(error, expected);

    for (toml, place, help) in [
        ("extends = 'papr'", "1:11: there is no pipeline", "`paper`"),
        ("extend = 'paper'", "1:1: there is no key", "`extends`"),
        ("[search]\nbranchng = 'vertex'", "2:1: there is no key", "`search.branching`"),
        ("[components.wolk]", "1:13: there is no component", "`walk`"),
        (
            "[components.walk]\nmax_arcs = 0",
            "2:12: `components.walk.max_arcs` must be a whole",
            "value is 1",
        ),
        (
            "[presolve]\nmin_progress = 2",
            "2:16: `presolve.min_progress` must be a number",
            "value is 1",
        ),
        ("[presolve]\nmin_progress = nan", "2:16: `presolve.min_progress` must be", "from 0 to 1"),
        ("components.regions.decomposition = 'voroni'", "1:36: ", "`voronoi`"),
        ("search.bounds = ['walk']", "1:18: `walk` is no bound heuristic", "did you mean"),
        ("search.bounds = 'lp'", "1:17: `search.bounds` must be a list", ""),
        ("without = ['vertex']", "1:12: a pipeline always has one", "`search.branching`"),
        ("format_version = 2", "1:18: this build reads pipelines up to format 1", ""),
        ("# nothing", " the pipeline is empty", "extends"),
        ("[search", "1:8: invalid TOML", ""),
    ] {
        let error = parse(toml).unwrap_err();
        assert!(error.starts_with(&format!("pipeline:{place}")) && error.contains(help), "{error}");
    }
}

#[test]
fn settings_need_no_quotes_or_brackets() {
    let set = |assignment: &str| {
        let mut pipeline = prizecut::pipeline("paper").unwrap();
        pipeline.set(assignment).map(|()| pipeline.to_toml()).map_err(|error| error.to_string())
    };
    assert_eq!(set("search.bounds=lp,dual-ascent"), set("search.bounds = [\"lp\", 'dual-ascent']"));
    assert_eq!(set("search.bounds="), set("search.bounds=[]"));
    assert!(set("search.branching=strong").unwrap().contains("branching = \"strong\""));
    assert!(
        set("walk.max_arcs=5").unwrap_err().ends_with("did you mean `components.walk.max_arcs`?")
    );
    assert_eq!(set("walk"), Err("--set walk: expected KEY=VALUE".into()));
}

#[cfg(not(feature = "highs"))]
#[test]
fn a_build_without_highs_says_so_and_uses_clarabel() {
    assert!(parse("lp.backend = 'highs'").unwrap_err().contains("this build has no HiGHS"));
    assert!(parse("extends = 'paper'").unwrap().contains("backend = \"clarabel\""));
}

#[test]
fn damaged_pipelines_are_read_or_refused_with_a_place() {
    let text = "extends = 'paper' # é\nwithout = ['walk']\n[search]\nback_off = 3\nmin_progress = 0.5\n[components.regions]\ndecomposition = \"grown\"\n";
    let refused = (0..cases(1000)).filter_map(|seed| {
        parse(&String::from_utf8_lossy(&damaged(text, b"[]='\".,\n-9e{}", &mut Rng::new(seed))))
            .err()
    });
    assert!(
        refused.inspect(|error| assert!(error.starts_with("pipeline:"), "{error}")).count() > 500
    );
}

#[test]
fn the_races_released_keys_set_its_parameters() {
    let toml = "extends = 'default'\n[search]\nrace_work = 7\nrace_share = 2.5";
    let mut old = prizecut::Pipeline::parse(&prizecut::registry(), toml).unwrap();
    old.set("search.race_success=0.75").unwrap();
    assert!(old.to_toml().contains("[components.race]\nwork = 7\nshare = 2.5\nsuccess = 0.75\n"));
    assert!(old.uses("race") && !old.uses("adaptive"));
    let other = pipeline("default", &["search.strategy=root-first", "search.race_work=7"], &[]);
    assert!(other.uses("root-first"));
}
