//! The database goes, or cannot be written to, and comes back under a server that is never restarted.

use std::{fs, io, process::Command};

use bayboard::{
    actions::statuses::{self, NewPosting},
    rules::facts::Place,
    values::Span,
};
use rlimit::Resource;
use tempfile::TempDir;

use super::rig::{Cluster, Installation, Instance, REPORTS, answer, eventually};
use crate::support::{Backend, assert_has};

/// A nurse types an answer, sends it during the outage, and sends it again afterwards.
fn rides_out(instance: &Instance, begin: impl FnOnce(), end: impl FnOnce()) {
    let (nurse, crew) = (instance.signed_in("nurse"), instance.stranger());
    instance.declare();
    let typed = nurse.get("/my-hospital").form_with("Send bed counts").triage(["3", "5", "8"]);
    let events = instance.api.events("").unwrap();

    begin();
    let refused = typed.submit();
    assert_eq!(refused.status, 503);
    assert_has(refused.text(".problems"), "Nothing was saved");
    let kept = ["immediate", "delayed", "minor"].map(|c| refused.value_of(&format!("counts.{c}")));
    assert_eq!(kept, ["3", "5", "8"]);
    assert_has(instance.api.post(REPORTS, answer(1)).problem(503), "database");
    assert_has(crew.get("/").text("#banners"), "Ferry");
    eventually("it is unhealthy", || instance.health() == 503);
    // With no database at all, the sign-in cannot be checked and the whole page says so.
    let hers = nurse.get("/account");
    assert!(hers.has("#not-saving") || hers.status == 503);
    assert!(!crew.get("/").has("#not-saving"));

    end();
    eventually("it is healthy", || instance.health() == 200);
    assert_has(refused.press("Send").flash(), "Immediate (Red) 3");
    assert_eq!(instance.api.get(REPORTS).json["reports"].as_array().unwrap().len(), 1);
    assert!(crew.get("/").has("#not-live[hidden]") && !nurse.get("/account").has("#not-saving"));
    let version = instance.metric("version");
    assert!(events.take(20).any(|(_, beat)| beat["version"] == version), "the stream lasted");
}

#[test]
#[ignore = "needs PostgreSQL's programs, to start a server of its own"]
fn postgres_stops_and_comes_back() {
    let cluster = Cluster::create();
    let region = Installation::at(&cluster.address());
    let instance = region.serve();
    let come_back_once_missed = || {
        let crew = instance.stranger();
        eventually("it says NOT LIVE", || crew.get("/").has("#not-live:not([hidden])"));
        assert_eq!(instance.health(), 503);
        cluster.start();
    };
    rides_out(&instance, || cluster.stop(), come_back_once_missed);
}

/// A limit of nothing on the size of files fails every write, as a full disk does, and needs no rights.
#[test]
fn neither_the_database_nor_the_log_can_be_written_to() {
    let region = Installation::on(Backend::Sqlite);
    let instance = region.serve_after("trap '' XFSZ");
    let (usual, most) = Resource::FSIZE.get().unwrap();
    let limit_files_to = |bytes| {
        let server = instance.child.id().try_into().unwrap();
        rlimit::prlimit(server, Resource::FSIZE, Some((bytes, most)), None).unwrap();
    };
    let free_once_an_expiry_is_stuck = || {
        let dunes = Place::Hospital("dunes".parse().unwrap());
        let diversion = NewPosting::of("ed-diversion".parse().unwrap(), &dunes);
        let diversion = NewPosting { reported_by: Some("ED".into()), ..diversion };
        region.act_earlier(Span::hours(3), |tx| statuses::post(tx, diversion));
        let health = || instance.stranger().get("/healthz").body;
        eventually("the expiry is stuck", || health().contains("cannot be confirmed"));
        limit_files_to(usual);
    };
    rides_out(&instance, || limit_files_to(0), free_once_an_expiry_is_stuck);
    assert!(instance.api.hospital("dunes")["statuses"][0].is_null());
}

struct SmallDisk(TempDir);

impl SmallDisk {
    fn mount() -> Option<Self> {
        let folder = tempfile::tempdir().unwrap();
        let mut mount = Command::new("mount");
        mount.args(["-t", "tmpfs", "-o", "size=16m", "tmpfs"]).arg(folder.path());
        mount.status().is_ok_and(|status| status.success()).then(|| Self(folder))
    }
}

impl Drop for SmallDisk {
    fn drop(&mut self) {
        let _ = Command::new("umount").arg(self.0.path()).status();
    }
}

#[test]
#[ignore = "needs the right to mount a tmpfs"]
fn the_disk_fills_and_is_cleared() {
    let disk = SmallDisk::mount().expect("this machine lets a tmpfs be mounted");
    let region = Installation::at(disk.0.path().join("region.db").to_str().unwrap());
    let (instance, ballast) = (region.serve(), disk.0.path().join("ballast"));
    let fill = || {
        let full = fs::write(&ballast, vec![1; 16 << 20]).unwrap_err();
        assert_eq!(full.kind(), io::ErrorKind::StorageFull);
    };
    rides_out(&instance, fill, || fs::remove_file(&ballast).unwrap());
}
