/// Checking a password takes 19 MB. glibc's allocator keeps one such block after another, so a run of
/// sign-ins would leave hundreds of megabytes behind. This one gives them back.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    // Otherwise it waits, and a server that has gone quiet never gets round to it.
    mimalloc::option_set(mimalloc::sys::mi_option_purge_delay, 0);
    bayboard::cli::run()
}
