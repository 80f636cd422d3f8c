//! Injective matching of any connected pattern, for `verify` and `--evaluate`. The search never uses it.
//!
//! The focus and the nodes with several edges are placed by backtracking. The copies of the leaves are
//! kept in a bipartite matching, repaired by augmenting paths as nodes are placed and restored from a
//! trail as they are taken back. Recursion is as deep as the pattern, whose size is limited.

use std::collections::BTreeSet;
use std::rc::Rc;

use foldhash::HashMap;

use crate::problem::{Flaw, require};
use crate::store::{AttrId, EdgeId, Graph, LabelId, NodeId};
use crate::summarize::{Interval, Pattern, PatternNode};

const MOST_NODES: usize = 64;
const FOCUS: usize = 0;

/// What a pattern matches in a graph.
pub(crate) struct Matches {
    pub(crate) foci: BTreeSet<NodeId>,
    /// For each edge slot, whether it lies in a match whose focus is selected.
    pub(crate) covered: Vec<bool>,
    /// The pattern's edges, copies counted.
    pub(crate) size: f64,
}

/// Matches the pattern at each of `nodes`, unless it is ill-formed or takes too long.
pub(crate) fn find_matches(
    graph: &Graph,
    pattern: &Pattern,
    radius: usize,
    nodes: impl Iterator<Item = NodeId>,
    selected: &BTreeSet<NodeId>,
) -> Result<Matches, Flaw> {
    let template = Template::new(graph, pattern, radius)?;
    let (mut matching, mut foci) = (Matching::new(graph, &template), BTreeSet::new());
    let mut covered = vec![false; graph.edge_bound()];
    for node in nodes {
        if matching.matches_at(node, || selected.contains(&node), &mut covered)? {
            foci.insert(node);
        }
    }
    let copies = pattern.edges.iter().map(|edge| pattern.nodes[edge.src].count.max(pattern.nodes[edge.dst].count));
    Ok(Matches { foci, covered, size: copies.fold(0.0, |sum, copies| sum + copies as f64) })
}

/// A pattern edge, seen from one end.
#[derive(Clone, Copy)]
struct Arc {
    from: usize,
    to: usize,
    /// `None` if the graph has no such label.
    label: Option<LabelId>,
    outgoing: bool,
}

/// A well-formed pattern.
struct Template<'a> {
    nodes: &'a [PatternNode],
    labels: Vec<Option<LabelId>>,
    attrs: HashMap<&'a str, AttrId>,
    /// Each edge from both ends.
    arcs: Vec<Arc>,
    leaving: Vec<Vec<usize>>,
    /// For each node, the arcs of a shortest path from the focus.
    paths: Vec<Vec<usize>>,
    /// For each node slot, if the pattern asks: its distinct neighbours, and the most that one of them has.
    degrees: Vec<usize>,
    best_degrees: Vec<usize>,
}

impl<'a> Template<'a> {
    fn new(graph: &'a Graph, pattern: &'a Pattern, radius: usize) -> Result<Self, Flaw> {
        let nodes = &pattern.nodes[..];
        require!((1..=MOST_NODES).contains(&nodes.len()), "it must have from 1 to {MOST_NODES} nodes");
        require!(pattern.edges.len() <= 4 * MOST_NODES, "it must have at most {} edges", 4 * MOST_NODES);
        let (mut arcs, mut leaving) = (Vec::new(), vec![Vec::new(); nodes.len()]);
        for edge in &pattern.edges {
            require!(edge.src != edge.dst && edge.src.max(edge.dst) < nodes.len(), "an edge is a loop or lacks an end");
            for (from, to, outgoing) in [(edge.src, edge.dst, true), (edge.dst, edge.src, false)] {
                leaving[from].push(arcs.len());
                arcs.push(Arc { from, to, label: graph.find_label(&edge.label), outgoing });
            }
        }
        let (mut paths, mut reached) = (vec![Vec::new(); nodes.len()], vec![FOCUS]);
        for position in 0..nodes.len() {
            let from = *reached.get(position).ok_or_else(|| Flaw("it is not connected".to_owned()))?;
            for &arc in &leaving[from] {
                if !reached.contains(&arcs[arc].to) {
                    reached.push(arcs[arc].to);
                    paths[arcs[arc].to] = [&paths[from][..], &[arc]].concat();
                }
            }
        }
        require!(paths.iter().all(|path| path.len() <= radius), "it is wider than the radius");
        let labels = nodes.iter().map(|node| graph.find_label(&node.label)).collect();
        let attrs = graph.attr_names().map(|(attr, name)| (name, attr)).collect();
        let asks_degrees = nodes.iter().any(|node| node.degree.is_some() || node.parent_is_hub);
        let slots = 0..if asks_degrees { graph.node_bound() as NodeId } else { 0 };
        let around = |node: NodeId| graph.links(node).iter().map(|link| link.node as usize);
        let degrees: Vec<usize> = slots.clone().map(|node| around(node).collect::<BTreeSet<_>>().len()).collect();
        let best_degrees = slots.map(|node| around(node).map(|other| degrees[other]).max().unwrap_or(0)).collect();
        let template = Self { nodes, labels, attrs, arcs, leaving, paths, degrees, best_degrees };
        for (index, node) in nodes.iter().enumerate() {
            require!(
                node.count == 1 || (node.count > 1 && template.is_leaf(index)),
                "only a leaf can have copies, 1 or more"
            );
            require!(!node.parent_is_hub || template.is_leaf(index), "only a leaf can have a hub for its parent");
        }
        Ok(template)
    }

    fn is_leaf(&self, node: usize) -> bool {
        node != FOCUS && self.leaving[node].len() == 1
    }

    fn fits(&self, graph: &Graph, role: usize, node: NodeId) -> bool {
        let text = |name: &String| graph.attr_text(node, *self.attrs.get(name.as_str())?);
        let holds = |Interval { low, high }: Interval, value: f64| {
            low.is_none_or(|low| low <= value) && high.is_none_or(|high| value <= high)
        };
        let is_within = |(name, &range)| {
            text(name).and_then(|text| text.trim().parse().ok()).is_some_and(|value| holds(range, value))
        };
        self.labels[role] == Some(graph.node_label(node))
            && self.nodes[role].equals.iter().all(|(name, wanted)| text(name) == Some(wanted))
            && self.nodes[role].between.iter().all(is_within)
            && self.nodes[role].degree.is_none_or(|range| holds(range, self.degrees[node as usize] as f64))
    }
}

/// What a node of the graph stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Use {
    Free,
    /// A placed node, or a copy of a leaf that must stay where it is.
    Fixed,
    Leaf(u8),
}

/// How to take a step back.
enum Undo {
    Use(NodeId, Use),
    Image(usize),
    Cursor(usize, usize),
    Surplus(usize, bool),
}

type Choices = Rc<[(NodeId, EdgeId)]>;

struct Matching<'a> {
    graph: &'a Graph,
    template: &'a Template<'a>,
    least_degree: usize,
    images: Vec<Option<NodeId>>,
    uses: Vec<Use>,
    /// For each leaf: its choices, how many of them are known not to be free, and whether it holds one too many.
    leaf_choices: Vec<Choices>,
    cursors: Vec<usize>,
    surplus: Vec<bool>,
    trail: Vec<Undo>,
    choices: HashMap<(usize, NodeId), Choices>,
    steps_left: i64,
}

impl<'a> Matching<'a> {
    fn new(graph: &'a Graph, template: &'a Template<'a>) -> Self {
        let roles = template.nodes.len();
        let leaves =
            template.leaving[FOCUS].iter().map(|&arc| template.arcs[arc].to).filter(|&role| template.is_leaf(role));
        Self {
            least_degree: leaves.fold(0, |sum: usize, leaf| sum.saturating_add(template.nodes[leaf].count)),
            images: vec![None; roles],
            uses: vec![Use::Free; graph.node_bound()],
            leaf_choices: vec![Rc::default(); roles],
            cursors: vec![0; roles],
            surplus: vec![false; roles],
            trail: Vec::new(),
            choices: HashMap::default(),
            steps_left: 2_000_000_000 + 1000 * graph.edge_count() as i64,
            graph,
            template,
        }
    }

    /// Whether the focus matches at the node. If so and the node is selected, marks the edges of its matches.
    fn matches_at(&mut self, node: NodeId, is_selected: impl Fn() -> bool, covered: &mut [bool]) -> Result<bool, Flaw> {
        if self.graph.links(node).len() < self.least_degree || !self.template.fits(self.graph, FOCUS, node) {
            return Ok(false);
        }
        let template = self.template;
        let matches = self.trying(|this| {
            let matches = this.place(FOCUS, node) && this.can_finish();
            if matches && is_selected() {
                let depth = |role: usize| (template.paths[role].len(), role);
                for (index, arc) in template.arcs.iter().enumerate().filter(|(_, arc)| depth(arc.from) < depth(arc.to))
                {
                    this.mark_along(&[&template.paths[arc.from][..], &[index]].concat(), covered);
                }
            }
            matches
        });
        if self.choices.len() > 1 << 20 {
            self.choices.clear();
        }
        require!(self.steps_left > 0, "matching it takes too long to be checked");
        Ok(matches)
    }

    /// Follows the arcs in every possible way, and marks the last edge wherever a match can be finished.
    fn mark_along(&mut self, arcs: &[usize], covered: &mut [bool]) {
        let role = self.template.arcs[arcs[0]].to;
        for &(node, edge) in self.choices(arcs[0]).iter() {
            self.steps_left -= 1;
            if arcs.len() > 1 {
                self.trying(|this| this.place(role, node).then(|| this.mark_along(&arcs[1..], covered)));
            } else if !covered[edge as usize] {
                let take = if self.template.is_leaf(role) { Self::fix_copy } else { Self::place };
                covered[edge as usize] = self.trying(|this| take(this, role, node) && this.can_finish());
            }
        }
    }

    /// Whether the nodes that are not placed yet can be.
    fn can_finish(&mut self) -> bool {
        let template = self.template;
        let is_open =
            |arc: &Arc| self.images[arc.from].is_some() && self.images[arc.to].is_none() && !template.is_leaf(arc.to);
        let open: Vec<usize> = (0..template.arcs.len()).filter(|&arc| is_open(&template.arcs[arc])).collect();
        let Some((&first, others)) = open.split_first() else { return true };
        let mut has_looked_ahead = false;
        for &(node, _) in self.choices(first).iter() {
            match self.trying(|this| this.place(template.arcs[first].to, node).then(|| this.can_finish())) {
                Some(true) => return true,
                // Before trying every other choice, see that the failure does not lie elsewhere.
                Some(false) if !std::mem::replace(&mut has_looked_ahead, true) => {
                    let mut can_take = |arc: usize| {
                        self.choices(arc)
                            .iter()
                            .any(|&(node, _)| self.trying(|this| this.place(template.arcs[arc].to, node)))
                    };
                    if !others.iter().all(|&arc| can_take(arc)) {
                        return false;
                    }
                }
                _ => {}
            }
        }
        false
    }

    /// Runs `attempt`, and takes back all that it did.
    fn trying<T>(&mut self, attempt: impl FnOnce(&mut Self) -> T) -> T {
        let start = self.trail.len();
        let result = attempt(self);
        for undo in self.trail.drain(start..).rev() {
            match undo {
                Undo::Use(node, before) => self.uses[node as usize] = before,
                Undo::Image(role) => self.images[role] = None,
                Undo::Cursor(leaf, before) => self.cursors[leaf] = before,
                Undo::Surplus(leaf, before) => self.surplus[leaf] = before,
            }
        }
        result
    }

    /// The nodes that fit the arc's far end and are joined as it demands to the image of its near end.
    fn choices(&mut self, index: usize) -> Choices {
        let (graph, template) = (self.graph, self.template);
        let arc = template.arcs[index];
        let Some(from) = self.images[arc.from] else { return Rc::default() };
        Rc::clone(self.choices.entry((index, from)).or_insert_with(|| {
            let fitting = graph.links(from).iter().filter(|link| {
                (!graph.is_directed() || link.is_outgoing() == arc.outgoing)
                    && Some(graph.edge_label(link.edge())) == arc.label
                    && template.fits(graph, arc.to, link.node)
                    && (!template.nodes[arc.to].parent_is_hub
                        || template.degrees[from as usize] >= template.best_degrees[link.node as usize])
            });
            fitting.map(|link| (link.node, link.edge())).collect()
        }))
    }

    /// Places a node that is no leaf, with all the copies of its leaves.
    fn place(&mut self, role: usize, node: NodeId) -> bool {
        let (graph, template) = (self.graph, self.template);
        self.steps_left -= 20;
        let is_joined = |&arc: &usize| {
            let Arc { to, label, outgoing, .. } = template.arcs[arc];
            self.images[to].is_none_or(|other| {
                let (src, dst) = if outgoing { (node, other) } else { (other, node) };
                label.and_then(|label| graph.find_edge(src, dst, label)).is_some()
            })
        };
        if self.steps_left <= 0 || !template.leaving[role].iter().all(is_joined) || !self.fix(node) {
            return false;
        }
        self.images[role] = Some(node);
        self.trail.push(Undo::Image(role));
        template.leaving[role].iter().filter(|&&arc| template.is_leaf(template.arcs[arc].to)).all(|&arc| {
            let leaf = template.arcs[arc].to;
            self.leaf_choices[leaf] = self.choices(arc);
            let copies = template.nodes[leaf].count;
            copies <= self.leaf_choices[leaf].len() && (0..copies).all(|_| self.augment(leaf, &mut 0))
        })
    }

    /// Holds one copy of a leaf, whose parent is placed, on this node.
    fn fix_copy(&mut self, leaf: usize, node: NodeId) -> bool {
        self.set_surplus(leaf, true);
        self.fix(node)
    }

    fn fix(&mut self, node: NodeId) -> bool {
        match self.set_use(node, Use::Fixed) {
            Use::Free => true,
            Use::Fixed => false,
            Use::Leaf(leaf) => self.augment(leaf.into(), &mut 0),
        }
    }

    /// Finds the leaf one more node: a free one, or one of another leaf that can do without it.
    fn augment(&mut self, leaf: usize, visited: &mut u64) -> bool {
        if self.surplus[leaf] {
            self.set_surplus(leaf, false);
            return true;
        }
        *visited |= 1 << leaf;
        let (choices, cursor) = (Rc::clone(&self.leaf_choices[leaf]), self.cursors[leaf]);
        let free = (cursor..choices.len()).find(|&position| self.uses[choices[position].0 as usize] == Use::Free);
        self.trail.push(Undo::Cursor(leaf, cursor));
        self.cursors[leaf] = free.unwrap_or(choices.len());
        let taken = free.map(|position| choices[position].0).or_else(|| {
            self.steps_left -= choices.len() as i64 / 4;
            choices.iter().map(|&(node, _)| node).find(|&node| {
                let Use::Leaf(other) = self.uses[node as usize] else { return false };
                *visited >> other & 1 == 0 && self.augment(other.into(), visited)
            })
        });
        taken.map(|node| self.set_use(node, Use::Leaf(leaf as u8))).is_some()
    }

    fn set_use(&mut self, node: NodeId, new: Use) -> Use {
        let before = std::mem::replace(&mut self.uses[node as usize], new);
        self.trail.push(Undo::Use(node, before));
        before
    }

    fn set_surplus(&mut self, leaf: usize, surplus: bool) {
        self.trail.push(Undo::Surplus(leaf, std::mem::replace(&mut self.surplus[leaf], surplus)));
    }
}
