//! `--peers`, with real processes on loopback.

#[cfg(feature = "cluster")]
mod answers;
#[cfg(feature = "cluster")]
mod failures;
#[cfg(feature = "cluster")]
pub mod peers;

#[cfg(not(feature = "cluster"))]
#[test]
fn a_build_without_the_feature_says_how_to_get_it() {
    for command in ["summarize --group-by group", "run"] {
        let run = crate::support::equigraph(&format!("{command} --peers 127.0.0.1:1 --peer 0"), "");
        assert!(
            run.code == 2 && run.stderr.contains("--peers needs") && run.stderr.contains("--features cluster"),
            "{run:?}"
        );
    }
}
