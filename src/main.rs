//! The `marquetry` program.

fn main() -> std::process::ExitCode {
    marquetry::main()
}
