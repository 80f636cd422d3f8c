//! The commands that the README, the guide and `--help` show, and the stories in `replay/`.

use std::net::TcpListener;
use std::path::Path;
use std::process::Stdio;
use std::time::Duration;

use assert_cmd::Command;

use crate::support::equigraph;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// Runs the script with the command on its path, in a scratch folder that looks like a checkout.
fn shell(script: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    for name in ["replay", "examples"] {
        std::os::unix::fs::symlink(Path::new(ROOT).join(name), folder.path().join(name)).unwrap();
    }
    let binaries = Path::new(env!("CARGO_BIN_EXE_equigraph")).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    let script = format!("set -e; trap 'kill $! 2>/dev/null || true' EXIT\n{script}");
    let mut shell = Command::new("sh");
    shell.args(["-c", &script]).current_dir(&folder).env("PATH", path).env("no_proxy", "*");
    let output = shell.timeout(Duration::from_secs(300)).output().unwrap();
    assert!(output.status.success(), "{script}\n{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn code_blocks(page: &str, language: &str) -> Vec<String> {
    let text = std::fs::read_to_string(Path::new(ROOT).join(page)).unwrap();
    let blocks = text.split("```").skip(1).step_by(2);
    blocks.filter_map(|block| Some(block.strip_prefix(language)?.strip_prefix('\n')?.to_owned())).collect()
}

#[test]
fn the_readme_runs_the_main_job_and_shows_its_output() {
    let blocks = code_blocks("README.md", "sh").concat().replace("\\\n", "");
    let main_job = blocks.lines().find_map(|line| line.strip_prefix("cargo run --release --")).unwrap();
    let printed = shell(&format!("equigraph {main_job}"));
    for line in code_blocks("README.md", "text")[0].lines() {
        assert!(printed.contains(line), "{line:?} is not in\n{printed}");
    }
}

#[test]
fn the_guide_works_from_top_to_bottom() {
    let is_installed = |tool| std::process::Command::new(tool).arg("--version").stdout(Stdio::null()).status().is_ok();
    let mut blocks = code_blocks("docs/guide.md", "sh");
    // The tests must pass with no more than Rust and a C compiler.
    blocks.retain(|block| ["curl", "python3"].iter().all(|&tool| !block.contains(tool) || is_installed(tool)));
    let [http, tcp] =
        [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap()).map(|free| free.local_addr().unwrap());
    let script =
        blocks.concat().replace("127.0.0.1:7878", &http.to_string()).replace("127.0.0.1:7879", &tcp.to_string());
    assert!(shell(&script).contains("correct: this summarize result holds"));
}

#[test]
fn each_command_has_an_example_that_works() {
    let help = equigraph("--help", "").stdout;
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let entries = listed.filter(|line| !line.starts_with("   "));
    let commands: Vec<&str> = entries.filter_map(|line| line.split_whitespace().next()).collect();
    assert!(commands.len() > 15, "{commands:?}");
    for command in commands.into_iter().filter(|&command| command != "help") {
        let help = equigraph(&format!("{command} --help"), "").stdout;
        let (_, example) = help.split_once("Example:\n").unwrap();
        assert!(example.contains(&format!("equigraph {command}")), "{example}");
        // Those two run until they are stopped, and have tests of their own.
        if !["demo", "watch"].contains(&command) {
            shell(&format!(
                "equigraph generate --csv > edges.csv; equigraph run edges.csv --data-dir state\n{example}"
            ));
        }
    }
}

#[test]
fn the_sample_configuration_is_valid() {
    let config = code_blocks("docs/service.md", "toml").concat();
    let offline: Vec<&str> = config.lines().filter(|line| !line.contains("127.0.0.1")).collect();
    let script = format!(
        "cat > c.toml <<'END'\n{}\nEND\nequigraph generate --edges 300 | equigraph run --config c.toml",
        offline.join("\n")
    );
    assert!(shell(&script).contains("== team, after 420 events"));
}

/// Each block of `replay/README.md` is the command that made a log, and the one that plays it.
#[test]
fn the_stories_are_generated_and_print_what_is_expected() {
    let stories = code_blocks("replay/README.md", "sh");
    assert_eq!(stories.len(), 5);
    for story in stories {
        let (make, play) = story.split_once('\n').unwrap();
        let (recipe, log) = make.split_once(" > ").unwrap();
        let log = Path::new(ROOT).join(log);
        for (file, command) in [(log.clone(), recipe), (log.with_extension("expected"), play)] {
            let printed = shell(command);
            if std::env::var_os("UPDATE_EXPECTED").is_some() {
                std::fs::write(&file, &printed).unwrap();
            }
            assert_eq!(printed, std::fs::read_to_string(&file).unwrap(), "{}", file.display());
        }
    }
}

#[test]
fn the_stored_sample_replays_with_its_views() {
    let run = equigraph(&format!("replay {ROOT}/tests/fixtures/format-1 --json"), "");
    assert!(run.code == 0 && run.lines("error").is_empty() && !run.lines("update").is_empty(), "{run:?}");
}
