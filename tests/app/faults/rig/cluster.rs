use std::{
    fs,
    os::unix::fs::MetadataExt,
    path::{Path, PathBuf},
    process::Command,
};

use tempfile::TempDir;

use super::{run, spare_port};

/// A PostgreSQL server of the test's own, which it is free to stop.
pub struct Cluster {
    folder: TempDir,
    port: u16,
    /// PostgreSQL refuses to run as root.
    needs_another_user: bool,
}

/// Debian keeps the server's programs off the `PATH`.
fn program(name: &str) -> PathBuf {
    let versions = fs::read_dir("/usr/lib/postgresql").into_iter().flatten().flatten();
    let found = versions.map(|version| version.path().join("bin").join(name));
    found.filter(|path| path.exists()).max().unwrap_or_else(|| Path::new(name).to_owned())
}

impl Cluster {
    pub fn create() -> Self {
        // Not under TMPDIR, which another user may be unable to enter.
        let folder = tempfile::tempdir_in("/tmp").unwrap();
        let needs_another_user = folder.path().metadata().unwrap().uid() == 0;
        if needs_another_user {
            run(Command::new("chown").arg("postgres").arg(folder.path()));
        }
        let cluster = Self { folder, port: spare_port(), needs_another_user };
        let settings = ["--auth=trust", "--username=postgres", "--encoding=UTF8", "--no-sync"];
        run(cluster.command("initdb").args(settings));
        cluster.start();
        cluster
    }

    pub fn address(&self) -> String {
        format!("postgres://postgres@127.0.0.1:{}/postgres", self.port)
    }

    pub fn start(&self) {
        let options = format!(
            "-p {} -c listen_addresses=127.0.0.1 -c unix_socket_directories= -c fsync=off",
            self.port
        );
        run(self.command("pg_ctl").args(["start", "--wait", "--log=log", "--options", &options]));
    }

    /// With no goodbye to its clients and no checkpoint, as in a crash.
    pub fn stop(&self) {
        run(&mut self.stopping());
    }

    fn stopping(&self) -> Command {
        let mut command = self.command("pg_ctl");
        command.args(["stop", "--wait", "--mode=immediate"]);
        command
    }

    fn command(&self, name: &str) -> Command {
        let mut command = Command::new(program(name));
        if self.needs_another_user {
            command = Command::new("runuser");
            command.args(["-u", "postgres", "--"]).arg(program(name));
        }
        command.current_dir(self.folder.path()).arg("-D").arg(self.folder.path().join("data"));
        command
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        let _ = self.stopping().output();
    }
}
