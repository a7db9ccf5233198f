fn main() -> std::process::ExitCode {
    bayboard::cli::run()
}
