//! The command line, as a function of a registry: call [`run`] from your own `main` with your own
//! components added, and every subcommand knows them.

mod arguments;
mod audit;
mod best;
mod certificate;
mod check;
mod checkpoint;
mod cluster;
mod components;
mod config;
mod draw;
mod experiment;
mod explain;
mod export;
mod failure;
mod generate;
mod inquiry;
mod output;

mod problem;
mod progress;
mod reduce;
mod sets;
mod solve;
mod statistics;
mod summary;
mod sweep;
mod trace;
mod tune;
mod views;

use std::ffi::OsString;
use std::io::Write;
use std::path::Path;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::component::Registry;

/// An exact solver for the prize-collecting Steiner tree problem.
#[derive(Parser)]
#[command(name = "prizecut", version)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Find an optimal tree
    Solve(Box<solve::Arguments>),
    /// Find the best trees as the prizes are scaled, or as the cost of a tree varies
    Sweep(Box<sweep::Arguments>),
    /// Find the best solutions that differ in their prized vertices
    Best(Box<best::Arguments>),
    /// Find what losing or taking each vertex would cost, and how often it is chosen under noise
    Explain(Box<explain::Arguments>),
    /// Verify a solution, ours or another solver's
    Check(check::Arguments),
    /// Find the component that loses the optimum, and a small instance on which it does
    Audit(Box<audit::Arguments>),
    /// Draw a solution as SVG
    Draw(draw::Arguments),
    /// Run presolve alone, and show what each test removed
    Reduce(reduce::Arguments),
    /// Write a mixed-integer model for another solver, as MPS or LP
    Export(Box<export::Arguments>),
    /// List the components and their parameters
    Components(components::Arguments),
    /// Print a pipeline, fully resolved
    Config(config::Arguments),
    /// Write a random instance
    Generate(generate::Arguments),
    /// List and fetch public benchmark sets
    #[command(subcommand)]
    Sets(sets::Command),
    /// Show, split and merge saved searches
    #[command(subcommand)]
    Checkpoint(checkpoint::Command),
    /// Run studies and tune pipelines
    #[command(subcommand)]
    Experiment(experiment::Command),
    /// Print a script that completes these commands in a shell
    Completions { shell: clap_complete::Shell },
}

/// Runs the subcommand that the process's arguments name.
///
/// The exit status is 0 if a result was reported, 2 for bad input or usage, 3 for an audit that was
/// stopped before it had found a fault, and 1 for anything else.
pub fn run(registry: &Registry) -> ExitCode {
    carry_out(CommandLine::parse(), registry).into()
}

/// As [`run`], inside a program of another language, and so with the exit status as a number.
///
/// `arguments` begin with the subcommand. `launcher` is an executable file that starts the same program
/// with other arguments. Studies and cluster searches keep a copy of it, and tell builds apart by its contents.
pub fn run_hosted(registry: &Registry, launcher: &Path, arguments: Vec<OsString>) -> u8 {
    prizecut_cluster::set_this_program(launcher.into());
    match CommandLine::try_parse_from(std::iter::once("prizecut".into()).chain(arguments)) {
        Ok(line) => carry_out(line, registry),
        Err(error) => {
            let _ = error.print();
            if error.use_stderr() { 2 } else { 0 }
        }
    }
}

fn carry_out(line: CommandLine, registry: &Registry) -> u8 {
    let outcome = match line.command {
        Command::Solve(arguments) => solve::run(&arguments, registry),
        Command::Sweep(arguments) => sweep::run(&arguments, registry),
        Command::Best(arguments) => best::run(&arguments, registry),
        Command::Explain(arguments) => explain::run(&arguments, registry),
        Command::Audit(arguments) => audit::run(&arguments, registry),
        Command::Check(arguments) => check::run(&arguments),
        Command::Checkpoint(command) => checkpoint::run(&command, registry),
        Command::Draw(arguments) => draw::run(&arguments, registry),
        Command::Experiment(command) => experiment::run(&command, registry),
        Command::Completions { shell } => output::print(|out| {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut CommandLine::command(), "prizecut", &mut script);
            out.write_all(&script)
        }),
        Command::Reduce(arguments) => reduce::run(&arguments, registry),
        Command::Export(arguments) => export::run(&arguments, registry),
        Command::Components(arguments) => components::run(&arguments, registry),
        Command::Sets(command) => sets::run(&command),
        Command::Config(arguments) => config::run(&arguments, registry),
        Command::Generate(arguments) => generate::run(&arguments),
    };
    outcome.map_or_else(
        |failure| {
            let _ = writeln!(std::io::stderr(), "error: {failure}");
            failure.exit_code()
        },
        |()| 0,
    )
}
