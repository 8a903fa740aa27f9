//! The `farspice` command.

fn main() -> std::process::ExitCode {
    farspice::cli::main()
}
