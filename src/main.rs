//! The `unassert` command.

fn main() -> std::process::ExitCode {
    unassert::run_command_line()
}
