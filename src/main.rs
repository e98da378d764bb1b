//! The `prizecut` command.

fn main() -> std::process::ExitCode {
    prizecut::cli::run(&prizecut::registry())
}
