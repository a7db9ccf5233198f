/// Checking a password takes 19 MB. glibc's allocator keeps one such block after another, so a run of
/// sign-ins would leave hundreds of megabytes behind. This one can give them back.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    bayboard::cli::run()
}
