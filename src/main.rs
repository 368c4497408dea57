//! The `lindenworld` program.

fn main() -> std::process::ExitCode {
    lindenworld::cli::main()
}
