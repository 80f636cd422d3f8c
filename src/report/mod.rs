//! An answer as one self-contained web page, and the scripts that draw it, which the engine's page shares.
//!
//! The files are plain ES modules. `draw/` turns a result into elements, and imports only from itself and
//! from `vendor/`, which holds other people's code. No script builds markup from text, and the policy below
//! holds the browser to that.

use serde::Serialize;

use crate::json;
use crate::neighborhood::{Neighborhood, Scope};
use crate::problem::Outcome;
use crate::query::{Answer, Problem};
use crate::store::Graph;

const POLICY: &str = "default-src 'none'; script-src 'unsafe-inline' data:; style-src 'unsafe-inline'; \
    img-src data:; base-uri 'none'; form-action 'none'; require-trusted-types-for 'script'";

/// Each file's path and text, from the folder of the caller.
macro_rules! embed {
    ($($path:literal),* $(,)?) => { &[$(($path, include_str!($path))),*] };
}
pub(crate) use embed;

pub(crate) const FILES: &[(&str, &str)] = embed![
    "icon.svg",
    "draw/base.css",
    "draw/panels.css",
    "draw/network/network.css",
    "draw/card.js",
    "draw/chart.js",
    "draw/dom.js",
    "draw/download.js",
    "draw/groups.js",
    "draw/network/camera.js",
    "draw/network/embedding.js",
    "draw/network/gestures.js",
    "draw/network/inspector.js",
    "draw/network/layout.js",
    "draw/network/legend.js",
    "draw/network/network.js",
    "draw/network/pen.js",
    "draw/network/picture.js",
    "draw/network/subgraph.js",
    "draw/overlay/overlay.js",
    "draw/overlay/path.js",
    "draw/overlay/schedule.js",
    "draw/overlay/select.js",
    "draw/overlay/summarize.js",
    "draw/overlay/timeline.js",
    "draw/parts.js",
    "draw/patch.js",
    "draw/path.js",
    "draw/pattern.js",
    "draw/report.js",
    "draw/schedule.js",
    "draw/select.js",
    "draw/summarize.js",
    "draw/tables.js",
    "draw/timeline.js",
    "draw/tree.js",
    "draw/words.js",
    "vendor/d3-dispatch.js",
    "vendor/d3-force.js",
    "vendor/d3-quadtree.js",
    "vendor/d3-timer.js",
];

impl Graph {
    /// A web page that shows the outcome, drawn in this graph. It needs no network.
    ///
    /// The page carries the whole outcome, and the names, attributes and edges of the nodes that it draws:
    /// all of a graph of up to 2,000 nodes, else those around the answer. With an empty graph it carries none.
    ///
    /// ```
    /// use equigraph::{generate::{Family, Generator}, select};
    ///
    /// let (graph, options) = (Generator::new(Family::Star).nodes(9).graph(), select::Options::new(1));
    /// let page = graph.report(&options, &graph.solve(&options)?);
    /// assert!(page.starts_with("<!doctype html>"));
    /// # Ok::<(), equigraph::SolveError>(())
    /// ```
    pub fn report<P: Problem>(&self, problem: &P, outcome: &Outcome<P::Solution>) -> String {
        page(self, &Answer { query: problem.clone().into(), outcome: outcome.clone().map(Into::into) })
    }
}

/// See [`Graph::report`].
pub(crate) fn page(graph: &Graph, answer: &Answer) -> String {
    let files = |extension: &'static str| FILES.iter().filter(move |(path, _)| path.ends_with(extension));
    let style: String = files(".css").map(|&(_, text)| text).collect();
    let modules = files(".js")
        .map(|&(path, text)| (path.to_owned(), data_url("text/javascript", &with_full_imports(path, text)).into()));
    format!(
        include_str!("report.html"),
        policy = POLICY,
        kind = answer.query.kind(),
        icon = data_url("image/svg+xml", include_str!("icon.svg")),
        style = style,
        imports = serde_json::json!({ "imports": modules.collect::<serde_json::Map<_, _>>() }),
        result = script_data(answer),
        neighborhood = script_data(&Neighborhood::new(graph, &Scope::of_answer(graph, answer))),
    )
}

/// In JSON `<` occurs only inside strings; without it no name can end the script element.
fn script_data(value: &impl Serialize) -> String {
    json::line(value).replace('<', "\\u003c")
}

/// A data URL has no folder for imports to be relative to, so they name modules by their keys in the import map.
fn with_full_imports(path: &str, module: &str) -> String {
    let folders: Vec<&str> = path.split_inclusive('/').filter(|part| part.ends_with('/')).collect();
    (0..=folders.len()).fold(module.to_owned(), |text, shared| {
        let relative = if shared == folders.len() { "./".to_owned() } else { "../".repeat(folders.len() - shared) };
        text.replace(&format!("from \"{relative}"), &format!("from \"{}", folders[..shared].concat()))
    })
}

/// Safe in an attribute, a JSON string and a script element.
fn data_url(media_type: &str, text: &str) -> String {
    let mut url = format!("data:{media_type};charset=utf-8,");
    for byte in text.bytes() {
        if matches!(byte, b' '..=b'~') && !b"\"#%&<>?\\".contains(&byte) {
            url.push(byte.into());
        } else {
            url += &format!("%{byte:02X}");
        }
    }
    url
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_report_carries_every_module_that_it_imports() {
        for (path, text) in FILES.iter().filter(|(path, _)| path.ends_with(".js")) {
            for import in with_full_imports(path, text).split(" from \"").skip(1) {
                let wanted = import.split('"').next().unwrap();
                assert!(FILES.iter().any(|&(path, _)| path == wanted), "{path} imports {wanted}");
            }
        }
    }
}
