//! The layout that ARCHITECTURE.md describes, read from the imports.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

const PROBLEMS: [&str; 5] = ["summarize", "schedule", "select", "timeline", "path"];
/// A module imports only from those in earlier layers.
const LAYERS: [&[&str]; 18] = [
    &["text"],
    &["json"],
    &["time"],
    &["event"],
    &["store"],
    &["input"],
    &["generate"],
    &["algo"],
    &["problem"],
    &PROBLEMS,
    &["query"],
    &["annotate", "neighborhood"],
    &["report"],
    &["log"],
    &["engine"],
    &["server"],
    &["kafka"],
    &["cluster"],
];
const LAST: &str = "cli";
const SHARED_PARTS: [&str; 6] = ["mod", "options", "solution", "verify", "live", "tests"];

type Module = Vec<String>;

fn source_root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

/// Every module's code, without comments and tests.
fn modules() -> BTreeMap<Module, String> {
    let (mut found, mut paths) = (BTreeMap::new(), vec![source_root()]);
    while let Some(path) = paths.pop() {
        if path.is_dir() {
            paths.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let relative = path.strip_prefix(source_root()).unwrap().with_extension("");
            let mut module: Module = relative.iter().map(|part| part.to_str().unwrap().to_owned()).collect();
            module.retain(|part| part != "mod" && part != "lib");
            let text = std::fs::read_to_string(&path).unwrap();
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
            if !module.iter().any(|part| ["tests", "testing", "main"].contains(&part.as_str())) {
                found.insert(module, code.filter(|line| !line.trim().starts_with("//")).collect::<Vec<_>>().join("\n"));
            }
        }
    }
    found
}

/// The paths that the start of `text` names, as in `a::{b, c::d}`, and the rest of the text.
fn expand(text: &str) -> (Vec<Module>, &str) {
    let mut rest = text.trim_start();
    if rest.starts_with('{') {
        let mut paths = Vec::new();
        while !rest.starts_with('}') {
            let (inner, after) = expand(&rest[1..]);
            paths.extend(inner);
            rest = &after[after.find([',', '}']).unwrap()..];
        }
        return (paths, &rest[1..]);
    }
    let (name, rest) = rest.split_at(rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len()));
    let (tails, rest) = rest.strip_prefix("::").map_or((vec![Vec::new()], rest), expand);
    (tails.into_iter().map(|tail| [vec![name.to_owned()], tail].concat()).collect(), rest)
}

/// The paths in the code that follow one of these openings.
fn paths_after(code: &str, openings: &[&str]) -> Vec<Module> {
    let starts = openings.iter().flat_map(|opening| code.match_indices(opening)).map(|(at, _)| at);
    let starts = starts.filter(|&at| !code[..at].ends_with(|c: char| c.is_alphanumeric() || c == ':' || c == '_'));
    starts.flat_map(|at| expand(code[at..].trim_start_matches("use ")).0).collect()
}

/// The module that defines what `path` names within `from`, through any re-exports.
fn resolve(modules: &BTreeMap<Module, String>, from: &Module, path: &[String]) -> Module {
    let mut at = from.clone();
    for name in path {
        match name.as_str() {
            "crate" => at.clear(),
            "super" => drop(at.pop()),
            "self" => {}
            _ if modules.contains_key(&[&at[..], std::slice::from_ref(name)].concat()) => at.push(name.clone()),
            _ => {
                let import = paths_after(&modules[&at], &["use "]).into_iter().find(|path| path.last() == Some(name));
                return import
                    .filter(|import| import != path || at != *from)
                    .map_or(at.clone(), |path| resolve(modules, &at, &path));
            }
        }
    }
    at
}

/// For each folder, which of its files and folders use which others.
fn uses(modules: &BTreeMap<Module, String>) -> BTreeMap<Module, BTreeSet<(String, String)>> {
    let mut uses: BTreeMap<Module, BTreeSet<(String, String)>> = BTreeMap::new();
    for (module, code) in modules {
        for path in paths_after(code, &["crate::", "super::"]) {
            let target = resolve(modules, module, &path);
            if let Some(depth) = module.iter().zip(&target).position(|(own, other)| own != other) {
                uses.entry(module[..depth].to_vec())
                    .or_default()
                    .insert((module[depth].clone(), target[depth].clone()));
            }
        }
    }
    uses
}

/// The uses that lie on a circle or between two.
fn circles(mut uses: BTreeSet<(String, String)>) -> BTreeSet<(String, String)> {
    loop {
        let (users, used): (BTreeSet<String>, BTreeSet<String>) = uses.iter().cloned().unzip();
        let before = uses.len();
        uses.retain(|(user, other)| used.contains(user) && users.contains(other));
        if uses.len() == before {
            return uses;
        }
    }
}

fn faults(modules: &BTreeMap<Module, String>) -> Vec<String> {
    let (uses, mut faults) = (uses(modules), Vec::new());
    let layer = |name: &str| {
        let layer = LAYERS.iter().position(|layer| layer.contains(&name));
        layer.or((name == LAST).then_some(LAYERS.len())).unwrap_or_else(|| panic!("{name} has no place in the layout"))
    };
    let downward = uses[&Vec::new()].iter().filter(|(user, used)| layer(used) >= layer(user));
    faults.extend(downward.map(|(user, used)| format!("{user} imports {used}, which is not above it")));
    for problem in PROBLEMS.map(|problem| vec![problem.to_owned()]) {
        // A problem's mod.rs declares its stages in order.
        let stage =
            |name: &str| modules[&problem].find(&format!("mod {name};")).filter(|_| !SHARED_PARTS.contains(&name));
        let forward = uses[&problem].iter().filter(|(user, used)| stage(user).is_some() && stage(used) > stage(user));
        faults.extend(forward.map(|(user, used)| format!("{}/{user} uses the later stage {used}", problem[0])));
    }
    for (folder, uses) in uses {
        let circle = circles(uses);
        faults.extend((!circle.is_empty()).then(|| format!("a circle in src/{}: {circle:?}", folder.join("/"))));
    }
    faults
}

#[test]
fn imports_point_up_and_form_no_circle() {
    assert_eq!(faults(&modules()), [""; 0]);
}

#[test]
fn each_kind_of_wrong_import_is_found() {
    let mut modules = modules();
    for (module, import) in [
        ("store/graph", "use crate::{Engine, text};"),
        ("path/verify", "fn f() { crate::select::Options::new(1); }"),
        ("summarize/instance/marks", "use crate::summarize::{\n    choose::Summary,\n};"),
        ("summarize/pattern/kind", "use super::Rule;"),
    ] {
        modules.get_mut(&module.split('/').map(str::to_owned).collect::<Module>()).unwrap().push_str(import);
    }
    let faults = faults(&modules).join("\n");
    for fault in [
        "store imports engine",
        "path imports select",
        "instance uses the later stage choose",
        "src/summarize/pattern:",
    ] {
        assert!(faults.contains(fault), "{fault:?} is not in\n{faults}");
    }
}

#[test]
fn the_five_problems_have_the_same_files_at_their_top() {
    for problem in PROBLEMS {
        let entries: Vec<PathBuf> =
            source_root().join(problem).read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
        let is_part = |path: &PathBuf, part: &str| path.file_stem().is_some_and(|stem| stem == part);
        assert!(
            SHARED_PARTS.iter().all(|part| entries.iter().any(|path| is_part(path, part))),
            "{problem}: {entries:?}"
        );
        let strays =
            entries.iter().filter(|path| path.is_file() && !SHARED_PARTS.iter().any(|part| is_part(path, part)));
        assert_eq!(strays.collect::<Vec<_>>(), Vec::<&PathBuf>::new(), "these belong in a stage's folder");
    }
}
