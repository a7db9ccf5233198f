//! Real exports, which are not part of this repository.

use bayboard::actions::codes;

use super::Fed;
use crate::support::{Backend, Command, assert_has};

fn import(fed: &Fed, file: &str, more: &[&str]) -> String {
    let data = std::env::var("BAYBOARD_TEST_DATA").expect("BAYBOARD_TEST_DATA names a folder");
    let (path, command) = (format!("{data}/offload/{file}"), Command::on(Backend::Sqlite));
    let output = command.run(
        &[&["--database", &fed.region.database.address, "offloads", "import", &path], more]
            .concat(),
    );
    assert_eq!(output.code, 0, "{}", output.err);
    output.out
}

#[test]
#[ignore = "needs San Francisco's dispatch log and a NEMSIS test case; set BAYBOARD_TEST_DATA"]
fn a_dispatch_log_and_a_nemsis_record_give_their_known_figures() {
    let fed = Fed::start(Backend::Sqlite, "standard");
    let all = |from, to| fed.api.get(&format!("/offload?from={from}&to={to}")).json["all"].clone();
    let said = import(&fed, "sf_dispatch_2020-04-07_to_11.csv", &["--hospital", "cedar"]);
    ["Read 1202 rows", "Left out 2: backwards", "Added 1185 transports"]
        .iter()
        .for_each(|line| assert_has(&said, line));
    let figures = all("2020-04-01", "2020-04-30");
    assert_eq!(
        ["transports", "median_s", "p90_s"].map(|field| figures["turnaround"][field].clone()),
        [1185, 2103, 3541]
    );
    assert_eq!(figures["offload"]["transports"], 0);

    fed.region.act(|tx| codes::assign(tx, "070033".parse().unwrap(), &"dunes".parse().unwrap()));
    import(&fed, "nemsis_3.5.1_test-case.xml", &[]);
    let figures = all("2024-10-11", "2024-10-11");
    assert_eq!(
        ["offload", "turnaround"].map(|measure| figures[measure]["median_s"].clone()),
        [116, 647]
    );
}
