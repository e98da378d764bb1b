//! The checker, built here so that it installs with the solver.

fn main() -> std::process::ExitCode {
    prizecut_verify::command::run()
}
