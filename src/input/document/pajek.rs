//! Pajek networks (`.net`), and projects (`.paj`) of one network with its partitions and vectors.

use super::matrix::Entries;
use super::network::{INTERVALS, Network, attribute_name};
use super::text::lines;
use crate::event::Text;
use crate::input::error::{Flaw, quote};

/// The shapes of vertices, which stand alone between the coordinates and the pairs of a name and a value.
const SHAPES: [&str; 9] = ["ellipse", "box", "diamond", "triangle", "cross", "empty", "house", "man", "woman"];
/// Of the pairs on a vertex's line, those that only say how large to draw it.
const SIZES: [&str; 8] = ["x_fact", "y_fact", "s_size", "bw", "fos", "lr", "lphi", "phi"];

enum Section {
    Vertices,
    Pairs {
        directed: bool,
    },
    Lists {
        directed: bool,
    },
    Matrix {
        entries: Entries,
        read: u64,
    },
    /// A partition or a vector: a value for each vertex in turn.
    Values {
        name: Text,
        read: u64,
    },
    Ignored,
}

pub(super) fn parse(text: &str) -> Result<Network, Flaw> {
    let mut network = Network::new("Pajek");
    network.named_by = Some("label");
    let mut parser = Parser { network, size: None, first_mode: None, relation: Text::default(), relations: Vec::new() };
    let mut section = Section::Ignored;
    for (at, line) in lines(text).filter(|(_, line)| !line.starts_with('%')) {
        if let Some(heading) = line.strip_prefix('*') {
            section = parser.start(at, heading, section)?;
        } else if let Err(flaw) = parser.line(at, line, &mut section) {
            // In these, a value's place depends on all before it.
            if matches!(section, Section::Matrix { .. } | Section::Values { .. }) {
                return Err(flaw);
            }
            parser.network.bad.push(flaw);
        }
    }
    parser.finish(text.len(), section)?;
    parser.size.map(|_| parser.network).ok_or_else(|| Flaw::new(0, "there is no *Vertices line, so this is not Pajek"))
}

struct Parser {
    network: Network,
    size: Option<u64>,
    /// In a two-mode network, the number of vertices of the first kind.
    first_mode: Option<u64>,
    /// The label of the section's edges.
    relation: Text,
    /// The names of relations, sorted by their numbers.
    relations: Vec<(u16, Text)>,
}

impl Parser {
    fn start(&mut self, at: usize, heading: &str, last: Section) -> Result<Section, Flaw> {
        let heading = heading.trim_start();
        let (keyword, rest) = heading.split_at(heading.find(|c: char| !c.is_alphabetic()).unwrap_or(heading.len()));
        let keyword = keyword.to_lowercase();
        if keyword == "vertices"
            && self.size.is_some()
            && matches!(last, Section::Values { read: 0, .. } | Section::Ignored)
        {
            return Ok(last);
        }
        self.finish(at, last)?;
        self.name_relation(at, rest)?;
        Ok(match keyword.as_str() {
            "network" | "vertices" if self.size.is_some() => {
                return Err(Flaw::new(at, "a second network starts here; give each a file of its own"));
            }
            "vertices" => {
                let mut sizes = words(rest).map(|word| word.parse::<u64>().ok());
                let size = sizes.next().flatten().ok_or_else(|| Flaw::new(at, "*Vertices lacks their number"))?;
                (self.size, self.first_mode) = (Some(size), sizes.next().flatten().filter(|&first| first < size));
                Section::Vertices
            }
            "arcs" | "edges" => Section::Pairs { directed: keyword == "arcs" },
            "arcslist" | "edgeslist" => Section::Lists { directed: keyword == "arcslist" },
            "matrix" => Section::Matrix { entries: Entries::default(), read: 0 },
            "partition" | "vector" => {
                let name = rest.trim().trim_matches('"').trim_end_matches(".clu").trim_end_matches(".vec");
                let name = if name.is_empty() { &keyword } else { name };
                Section::Values { name: attribute_name(at, name.into())?, read: 0 }
            }
            "network" | "description" | "permutation" | "cluster" | "hierarchy" => Section::Ignored,
            _ => return Err(Flaw::new(at, format!("the section {} is not read", quote(&format!("*{keyword}"))))),
        })
    }

    /// Reads the `:2 "trusts"` after a heading.
    fn name_relation(&mut self, at: usize, rest: &str) -> Result<(), Flaw> {
        self.relation.clear();
        let Some(mut words) = rest.trim_start().strip_prefix(':').map(words) else { return Ok(()) };
        let number = words.next().unwrap_or_default();
        self.relation = attribute_name(at, words.next().map_or_else(|| self.relation_of(number), Text::new))?;
        if let Ok(number) = number.parse()
            && let Err(place) = self.relations.binary_search_by_key(&number, |relation| relation.0)
        {
            self.relations.insert(place, (number, self.relation.clone()));
        }
        Ok(())
    }

    fn relation_of(&self, number: &str) -> Text {
        let place = |number| self.relations.binary_search_by_key(&number, |relation| relation.0).ok();
        number.parse().ok().and_then(place).map_or_else(|| number.into(), |place| self.relations[place].1.clone())
    }

    /// The rows and columns of a matrix, and the number of the vertex before its first column.
    fn matrix_shape(&self) -> [u64; 3] {
        let size = self.size.unwrap_or_default();
        self.first_mode.map_or([size, size, 0], |first| [first, size - first, first])
    }

    fn finish(&mut self, at: usize, section: Section) -> Result<(), Flaw> {
        let Section::Matrix { entries, read } = section else { return Ok(()) };
        let [rows, columns, _] = self.matrix_shape();
        if Some(read) != rows.checked_mul(columns) {
            return Err(Flaw::new(at, format!("the matrix of {rows} by {columns} ends after {read} entries")));
        }
        let first = self.network.edges.len();
        entries.link(&mut self.network, self.first_mode.is_some())?;
        let mut added = first as u32..self.network.edges.len() as u32;
        added.try_for_each(|edge| self.network.edge_values.add(at, edge, "label", &self.relation))
    }

    fn line(&mut self, at: usize, line: &str, section: &mut Section) -> Result<(), Flaw> {
        match section {
            Section::Vertices => self.vertex_line(at, line),
            Section::Pairs { directed } => self.edge_line(at, line, *directed),
            Section::Lists { directed } => {
                let vertices: Vec<u32> = words(line).map(|word| self.vertex(at, word)).collect::<Result<_, _>>()?;
                vertices.iter().skip(1).try_for_each(|&other| {
                    let edge = self.network.link(at, [vertices[0], other], Some(*directed));
                    self.network.edge_values.add(at, edge, "label", &self.relation)
                })
            }
            Section::Matrix { entries, read } => words(line).try_for_each(|word| {
                let [rows, columns, offset] = self.matrix_shape();
                let row = read.checked_div(columns).filter(|&row| row < rows);
                let row = row.ok_or_else(|| Flaw::new(at, format!("the matrix is larger than {rows} by {columns}")))?;
                let column = offset + *read % columns;
                *read += 1;
                let weight = Entries::weight(at, word)?;
                if weight != 0.0 {
                    entries.add(at, [self.numbered(at, row + 1)?, self.numbered(at, column + 1)?], weight);
                }
                Ok(())
            }),
            Section::Values { name, read } => {
                *read += 1;
                let node = self.numbered(at, *read)?;
                self.network.node_values.add(at, node, name, line)
            }
            Section::Ignored => Ok(()),
        }
    }

    /// `3 "Ann Lee" 0.1 0.5 0.5 box ic Red`
    fn vertex_line(&mut self, at: usize, line: &str) -> Result<(), Flaw> {
        let mut words = words(line);
        let node = self.vertex(at, words.next().unwrap_or_default())?;
        let id = self.network.nodes[node as usize].id.clone();
        self.network.declare(at, &id)?;
        self.network.node_values.add(at, node, "label", words.next().unwrap_or_default())?;
        let is_drawing = |word: &&str| word.parse::<f64>().is_ok() || SHAPES.contains(word);
        let mut words = words.filter(|word| !word.starts_with('[')).skip_while(is_drawing);
        while let (Some(name), Some(value)) = (words.next(), words.next()) {
            if !SIZES.contains(&name) {
                self.network.node_values.add(at, node, name, value)?;
            }
        }
        Ok(())
    }

    /// `3 7 2.5 [4-6,9] l "calls"`, perhaps after the `2:` of a relation.
    fn edge_line(&mut self, at: usize, line: &str, directed: bool) -> Result<(), Flaw> {
        let mut words = words(line).peekable();
        let relation = words.next_if(|word| word.ends_with(':'));
        let relation = relation.map_or_else(|| self.relation.clone(), |word| self.relation_of(&word[..word.len() - 1]));
        let mut end = || self.vertex(at, words.next().ok_or_else(|| Flaw::new(at, "the edge has only one end"))?);
        let ends = [end()?, end()?];
        let edge = self.network.link(at, ends, Some(directed));
        let weight = words.next_if(|word| !word.starts_with(|c: char| c.is_alphabetic() || c == '['));
        self.network.edge_values.add(at, edge, "weight", weight.unwrap_or_default())?;
        self.network.edge_values.add(at, edge, "label", &relation)?;
        while let Some(word) = words.next() {
            let Some(intervals) = word.strip_prefix('[') else {
                // Names of one letter, such as w for the width, say how to draw.
                match (word, words.next()) {
                    (_, None) => return Err(Flaw::new(at, format!("{} is no weight, and has no value", quote(word)))),
                    ("l", Some(label)) if relation.is_empty() => {
                        self.network.edge_values.add(at, edge, "label", label)?
                    }
                    (name, Some(value)) if name.len() > 1 => self.network.edge_values.add(at, edge, name, value)?,
                    _ => {}
                }
                continue;
            };
            for interval in intervals.trim_end_matches(']').split(',') {
                let (start, end) = interval.split_once('-').unwrap_or((interval, interval));
                if start != end && end.trim() != "*" {
                    self.network.warn(INTERVALS);
                }
                self.network.edge_values.add(at, edge, "time", start)?;
            }
        }
        Ok(())
    }

    fn vertex(&mut self, at: usize, word: &str) -> Result<u32, Flaw> {
        let number = word.parse().map_err(|_| Flaw::new(at, format!("{} is not a vertex's number", quote(word))))?;
        self.numbered(at, number)
    }

    fn numbered(&mut self, at: usize, number: u64) -> Result<u32, Flaw> {
        let size = self.size.unwrap_or_default();
        if number > size {
            return Err(Flaw::new(at, format!("there is no vertex {number}, as *Vertices says {size}")));
        }
        let known = self.network.nodes.len() as u32;
        let node = self.network.mention(at, itoa::Buffer::new().format(number))?;
        if let Some(first_mode) = self.first_mode.filter(|_| node == known) {
            self.network.node_values.add(at, node, "mode", if number <= first_mode { "1" } else { "2" })?;
        }
        Ok(node)
    }
}

/// Words, of which quotes and brackets may hold spaces. Quotes are left out.
fn words(mut line: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        line = line.trim_start();
        let (word, rest) = match line.as_bytes().first()? {
            b'"' => line[1..].split_once('"').unwrap_or((&line[1..], "")),
            b'[' => line.split_at(line.find(']').map_or(line.len(), |end| end + 1)),
            _ => line.split_once(char::is_whitespace).unwrap_or((line, "")),
        };
        line = rest;
        Some(word)
    })
}
