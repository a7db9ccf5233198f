use std::{
    io::{BufRead, BufReader, Lines, Write},
    process::{self, Child, ChildStdout, Stdio},
};

use super::{Backend, PASSWORD, TestDatabase};

/// The real binary, on a database of its own.
pub struct Command {
    pub database: TestDatabase,
}

pub struct Output {
    pub code: i32,
    pub out: String,
    pub err: String,
}

/// A running `serve` or `demo`, which is killed when this is dropped.
pub struct Served {
    pub url: String,
    pub child: Child,
    /// What it prints after its address.
    pub lines: Lines<BufReader<ChildStdout>>,
}

impl Command {
    pub fn on(backend: Backend) -> Self {
        Self { database: TestDatabase::new(backend) }
    }

    pub fn process(&self, args: &[&str]) -> process::Command {
        let mut process = process::Command::new(env!("CARGO_BIN_EXE_bayboard"));
        process
            .args(args)
            .env("BAYBOARD_DATABASE", &self.database.address)
            .current_dir(self.database.folder.path());
        process
    }

    /// Writes a file in the folder that commands run in.
    pub fn file(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.database.folder.path().join(name), contents).unwrap();
    }

    /// Standard input holds [`PASSWORD`].
    pub fn run(&self, args: &[&str]) -> Output {
        let mut child = self
            .process(args)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        // A command that reads no input may have ended already.
        let _ = writeln!(child.stdin.take().unwrap(), "{PASSWORD}");
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Output {
            code: output.status.code().unwrap(),
            out: text(output.stdout),
            err: text(output.stderr),
        }
    }

    /// A command that must succeed, with its words separated by spaces.
    #[track_caller]
    pub fn ok(&self, line: &str) -> String {
        let output = self.run(&line.split(' ').collect::<Vec<_>>());
        assert_eq!(output.code, 0, "{line}: {}{}", output.out, output.err);
        output.out
    }

    /// What a command says when it fails.
    #[track_caller]
    pub fn fails(&self, line: &str) -> String {
        let output = self.run(&line.split(' ').collect::<Vec<_>>());
        assert_eq!(output.code, 1, "{line}: {}{}", output.out, output.err);
        output.err
    }

    pub fn serve(&self) -> Served {
        let address = format!("127.0.0.1:{}", super::spare_port());
        Served::start(&mut self.process(&["serve", "--listen", &address]))
    }
}

impl Served {
    pub fn start(process: &mut process::Command) -> Self {
        let mut child = process.stdout(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
        let url = lines
            .next()
            .expect("the server started")
            .unwrap()
            .rsplit(' ')
            .next()
            .unwrap()
            .to_owned();
        Self { url, child, lines }
    }
}

impl Drop for Served {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
