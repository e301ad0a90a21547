//! The commands that the manual shows.

#[cfg(unix)]
#[test]
#[ignore = "slow; .ci/run runs it"]
fn the_examples_of_the_manual_run() {
    use crate::common::{Folder, succeeded};

    for page in [
        include_str!("../../docs/command-line.md"),
        include_str!("../../docs/simulation.md"),
        include_str!("../../docs/cluster.md"),
        include_str!("../../docs/soft.md"),
        include_str!("../../docs/5g.md"),
        include_str!("../../docs/codes.md"),
        include_str!("../../docs/modulation.md"),
        include_str!("../../docs/matrices.md"),
        include_str!("../../docs/walkthrough.md"),
        include_str!("../../docs/engine.md"),
    ] {
        let script: String = page.split("```sh\n").skip(1).filter_map(|block| block.split("```").next()).collect();
        assert!(script.contains("convpolar "));
        succeeded(Folder::new().shell(&format!("set -euo pipefail\n{script}")));
    }
}
