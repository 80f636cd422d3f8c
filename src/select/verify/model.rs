//! The problem as the query and the graph define it, and a plain flow on it.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use crate::problem::{Flaw, require};
use crate::select::instance::units::LEAST_IMPORTANCE;
use crate::select::{Importance, Options};
use crate::store::Graph;

pub(super) const TOLERANCE: f64 = 1e-7;

pub(super) type Nodes = BTreeSet<usize>;

pub(super) fn nodes(graph: &Graph, names: &[String], role: &str) -> Result<Nodes, Flaw> {
    let unknown = |name| Flaw(format!("the {role} {name:?} is not in the graph"));
    names.iter().map(|name| graph.find_node(name).map(|node| node as usize).ok_or_else(|| unknown(name))).collect()
}

pub(super) struct Model {
    /// The other end and the arc; arc `a ^ 1` is the reverse of arc `a`.
    pub(super) arcs: Vec<Vec<(usize, usize)>>,
    pub(super) weights: Vec<f64>,
    importance: Vec<f64>,
    pub(super) total_importance: f64,
    /// Components with some importance and no kept node.
    needy_components: usize,
    pub(super) is_considered: Vec<bool>,
    pub(super) kept: Nodes,
    pub(super) given: Option<Nodes>,
    /// How much the solver may have rounded one weight.
    pub(super) rounding: f64,
}

impl Model {
    pub(super) fn new(options: &Options, graph: &Graph) -> Result<Self, Flaw> {
        let mut heaviest = BTreeMap::new();
        for edge in graph.edge_list() {
            require!(edge.weight >= 0.0, "the graph has a negative weight");
            let weight =
                heaviest.entry((edge.src.min(edge.dst) as usize, edge.src.max(edge.dst) as usize)).or_insert(0.0);
            *weight = edge.weight.max(*weight);
        }
        let (mut arcs, mut weights) = (vec![Vec::new(); graph.node_bound()], Vec::new());
        for ((a, b), weight) in heaviest.into_iter().filter(|&(_, weight)| weight > 0.0) {
            arcs[a].push((b, weights.len()));
            arcs[b].push((a, weights.len() + 1));
            weights.extend([weight; 2]);
        }
        let mut model = Self {
            rounding: (weights.iter().sum::<f64>() * 2f64.powi(-50)).max(2f64.powi(-600)),
            arcs,
            weights,
            importance: vec![0.0; graph.node_bound()],
            total_importance: 0.0,
            needy_components: 0,
            is_considered: vec![!options.largest_component; graph.node_bound()],
            kept: nodes(graph, options.keep.as_ref().map_or(&[], |names| &names.0), "kept node")?,
            given: options.evaluate.as_ref().map(|names| nodes(graph, &names.0, "label")).transpose()?,
        };
        if let Some(attr) = options.predict.as_ref().and_then(|name| graph.find_attr(name)) {
            model.kept.extend(
                graph.node_ids().filter(|&node| graph.attr_text(node, attr).is_some()).map(|node| node as usize),
            );
        }
        let components = model.components(graph);
        let first_name = |nodes: &[usize]| nodes.iter().map(|&node| graph.name(node as u32)).min();
        let largest = components.iter().max_by_key(|nodes| (nodes.len(), std::cmp::Reverse(first_name(nodes))));
        largest.into_iter().flatten().for_each(|&node| model.is_considered[node] = true);
        model.read_importance(graph, &options.importance)?;
        let is_needy = |nodes: &&Vec<usize>| {
            nodes.iter().any(|&node| model.importance[node] > 0.0)
                && !nodes.iter().any(|node| model.kept.contains(node))
        };
        model.needy_components = components.iter().filter(is_needy).count();
        Ok(model)
    }

    pub(super) fn components(&self, graph: &Graph) -> Vec<Vec<usize>> {
        let mut sets = petgraph::unionfind::UnionFind::new(self.arcs.len());
        for (node, arcs) in self.arcs.iter().enumerate() {
            for &(other, _) in arcs {
                sets.union(node, other);
            }
        }
        let mut components: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for node in graph.node_ids().map(|node| node as usize) {
            components.entry(sets.find_mut(node)).or_default().push(node);
        }
        components.into_values().collect()
    }

    fn read_importance(&mut self, graph: &Graph, importance: &Importance) -> Result<(), Flaw> {
        let attr = match importance {
            Importance::Attr(name) => {
                Some(graph.find_attr(name).ok_or_else(|| Flaw(format!("no node has the attribute {name:?}")))?)
            }
            _ => None,
        };
        for node in graph.node_ids().filter(|&node| self.is_considered[node as usize]) {
            let value = match (importance, attr) {
                (_, Some(attr)) => {
                    graph.attr_text(node, attr).map_or(0.0, |text| text.trim().parse().unwrap_or(f64::NAN))
                }
                (Importance::Degree, _) => self.arcs[node as usize].iter().map(|&(_, arc)| self.weights[arc]).sum(),
                _ => 1.0,
            };
            require!(value.is_finite() && value >= 0.0, "{:?} has no valid importance", graph.name(node));
            let value = if value > 0.0 { value.max(LEAST_IMPORTANCE) } else { 0.0 };
            self.importance[node as usize] = value;
            self.total_importance += value;
        }
        Ok(())
    }

    /// The weight that leaves the set, and its importance.
    pub(super) fn measure(&self, set: &Nodes) -> (f64, f64) {
        let leaving = set.iter().flat_map(|&node| &self.arcs[node]).filter(|(other, _)| !set.contains(other));
        (leaving.map(|&(_, arc)| self.weights[arc]).sum(), set.iter().map(|&node| self.importance[node]).sum())
    }

    /// Checks that the labels fit the budget, score at least `psi`, and respect the bound.
    pub(super) fn check_claim(
        &self,
        labels: &Nodes,
        budget: usize,
        psi: Option<f64>,
        bound: Option<f64>,
    ) -> Result<(), Flaw> {
        require!(labels.len() <= budget, "there are {} labels for a budget of {budget}", labels.len());
        let needy = || (0..self.arcs.len()).filter(|node| self.importance[*node] > 0.0 && !self.kept.contains(node));
        let covers_all = needy().count() <= budget;
        require!(bound.is_none() == covers_all, "upper_bound must be null exactly if the budget covers every node");
        let is_hopeless = self.needy_components > budget;
        require!(is_hopeless || bound != Some(0.0), "upper_bound is 0, but every component could have a label");
        let Some(psi) = psi else {
            require!(needy().all(|node| labels.contains(&node)), "psi is null, but some node has no label");
            return Ok(());
        };
        require!(psi >= 0.0 && psi.is_finite(), "psi is {psi}");
        require!(bound.is_none_or(|bound| psi <= bound * (1.0 + TOLERANCE)), "upper_bound is below psi");
        let lower = psi * (1.0 - TOLERANCE);
        let sparser = self.cut_off(labels, lower);
        let (boundary, importance) = self.measure(&sparser);
        let slack = self.rounding * sparser.iter().map(|&node| self.arcs[node].len()).sum::<usize>() as f64;
        require!(
            boundary + slack >= lower * importance,
            "psi is given as {psi}, but {} unlabelled nodes have a ratio of {}",
            sparser.len(),
            boundary / importance
        );
        Ok(())
    }

    /// Sends `tau` times each node's importance downhill to the labels, with heights measured anew after
    /// each wave, until no more can move. Returns the nodes that then have no way to a label.
    pub(super) fn cut_off(&self, labels: &Nodes, tau: f64) -> Nodes {
        let mut room = self.weights.clone();
        let mut load: Vec<f64> = self.importance.iter().map(|importance| tau * importance).collect();
        loop {
            let (order, mut heights) = self.heights(labels, &room);
            let is_loaded = |node: usize, load: &[f64], heights: &[usize]| heights[node] > 0 && load[node] > 0.0;
            if !order.iter().any(|&node| is_loaded(node, &load, &heights)) {
                return (0..self.arcs.len()).filter(|&node| heights[node] == usize::MAX).collect();
            }
            let mut wave: VecDeque<usize> = order.iter().rev().copied().collect();
            for _ in 0..3 * order.len() {
                let Some(node) = wave.pop_front() else { break };
                if !is_loaded(node, &load, &heights) {
                    continue;
                }
                for &(other, arc) in self.arcs[node].iter().filter(|&&(other, _)| heights[other] < heights[node]) {
                    let sent = room[arc].min(load[node]);
                    wave.extend((sent > 0.0 && load[other] == 0.0).then_some(other));
                    (room[arc], room[arc ^ 1]) = (room[arc] - sent, room[arc ^ 1] + sent);
                    (load[node], load[other]) = (load[node] - sent, load[other] + sent);
                }
                let open =
                    self.arcs[node].iter().filter(|&&(_, arc)| room[arc] > 0.0).map(|&(other, _)| heights[other]);
                if let Some(lowest) = open.min().filter(|&lowest| load[node] > 0.0 && lowest < usize::MAX) {
                    heights[node] = lowest + 1;
                    wave.push_back(node);
                }
            }
        }
    }

    /// The nodes that can reach a label, nearest first, and every node's distance to one.
    fn heights(&self, labels: &Nodes, room: &[f64]) -> (Vec<usize>, Vec<usize>) {
        let mut order: Vec<usize> = labels.union(&self.kept).copied().collect();
        let mut heights = vec![usize::MAX; self.arcs.len()];
        order.iter().for_each(|&node| heights[node] = 0);
        let mut done = 0;
        while let Some(&node) = order.get(done) {
            done += 1;
            for &(other, arc) in &self.arcs[node] {
                if heights[other] == usize::MAX && room[arc ^ 1] > 0.0 {
                    heights[other] = heights[node] + 1;
                    order.push(other);
                }
            }
        }
        (order, heights)
    }
}
