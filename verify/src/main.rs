//! The checker, built without the solver.

fn main() -> std::process::ExitCode {
    prizecut_verify::command::run()
}
