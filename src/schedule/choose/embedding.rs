//! The random tree embedding of Fakcharoenphol, Rao and Talwar, from least-element lists.
//!
//! The points, which are the root and the members, are put in random order. At each radius, halving
//! from a random start, a point belongs to the first point within that radius. The nested clusters
//! give a tree on the points whose distances are never too short, and in expectation O(log n) times
//! too long. It takes O(m log² n) expected time, and no table of all distances.

use foldhash::{HashMap, HashSet};

use crate::algo::shortest_paths::NearestFirst;
use crate::problem::Control;
use crate::schedule::network::tree::Tree;
use crate::schedule::network::{Arc, Network, ROOT, Vertex};

/// A point that is nearer to a vertex than all earlier points are.
#[derive(Clone, Copy, Debug)]
struct Element {
    rank: u32,
    /// The next vertex on the way to the point, and the cost of the link to it.
    via: Vertex,
    step: f64,
    distance: f64,
}

/// Points by rank, of which the first stands for all, that lie within `radius` of the point `centre`.
struct Cluster {
    points: Vec<Vertex>,
    centre: u32,
    radius: f64,
}

pub(crate) struct Embedding {
    pub(crate) tree: Tree,
    /// By vertex, with ranks rising and distances falling.
    lists: Vec<Vec<Element>>,
    /// For each point, the rank of the centre through which its link to its parent runs.
    centres: HashMap<Vertex, u32>,
}

impl Embedding {
    /// Embeds `members`, which must all be connected to the root, unless `control` says stop.
    pub(crate) fn sample(
        network: Network,
        mut members: Vec<Vertex>,
        rng: &mut fastrand::Rng,
        control: &Control,
    ) -> Option<Self> {
        // With the root first the tree hangs from it, which adds only a constant to the stretch.
        rng.shuffle(&mut members);
        members.insert(0, ROOT);
        let lists = least_elements(network, &members, control)?;
        let mut embedding = Self { tree: Tree::new(network.vertex_bound()), lists, centres: HashMap::default() };
        let radius = embedding.spread(&members, 0) * rng.f64().exp2();
        let mut pending = vec![Cluster { points: members, centre: 0, radius }];
        while let Some(cluster) = pending.pop() {
            embedding.split(cluster, &mut pending);
        }
        Some(embedding)
    }

    /// The embedding of a network that is this tree.
    pub(crate) fn of_tree(tree: Tree) -> Self {
        Self { tree, lists: Vec::new(), centres: HashMap::default() }
    }

    pub(crate) fn is_identity(&self) -> bool {
        self.lists.is_empty()
    }

    fn element(&self, vertex: Vertex, rank: u32) -> Element {
        let list = &self.lists[vertex as usize];
        list[list.partition_point(|element| element.rank < rank)]
    }

    fn spread(&self, points: &[Vertex], centre: u32) -> f64 {
        points.iter().map(|&point| self.element(point, centre).distance).fold(0.0, f64::max)
    }

    /// Halves the radius until the cluster changes, and links the leaders of its parts to its own.
    fn split(&mut self, Cluster { mut points, centre, mut radius }: Cluster, pending: &mut Vec<Cluster>) {
        let (leader, spread) = (points[0], self.spread(&points, centre));
        if spread == 0.0 {
            return points[1..].iter().for_each(|&point| self.link(point, leader, centre));
        }
        while radius >= spread {
            radius /= 2.0;
        }
        let centre_of = |lists: &[Vec<Element>], point: Vertex| {
            let list = &lists[point as usize];
            list[list.partition_point(|element| element.distance > radius)].rank
        };
        points.sort_by_key(|&point| centre_of(&self.lists, point));
        let parts = points.chunk_by(|&a, &b| centre_of(&self.lists, a) == centre_of(&self.lists, b));
        for part in parts.collect::<Vec<_>>() {
            if part[0] != leader {
                self.link(part[0], leader, centre);
            }
            if part.len() > 1 {
                pending.push(Cluster { points: part.to_vec(), centre: centre_of(&self.lists, part[0]), radius });
            }
        }
    }

    fn link(&mut self, point: Vertex, leader: Vertex, centre: u32) {
        let length = self.element(point, centre).distance + self.element(leader, centre).distance;
        self.tree.set(point, leader, length);
        self.centres.insert(point, centre);
    }

    /// The links of the network that one link of the tree stands for, from both its ends to their centre.
    pub(crate) fn route(&self, (point, leader, _): Arc) -> Vec<Arc> {
        let step = |vertex: Vertex| {
            let Element { via, step, .. } = self.element(vertex, self.centres[&point]);
            (via != vertex).then_some((vertex, via, step))
        };
        [point, leader].into_iter().flat_map(|end| std::iter::successors(step(end), move |arc| step(arc.1))).collect()
    }

    /// The links of the network that these links of the tree stand for.
    pub(crate) fn project(&self, chosen: &[Arc]) -> Vec<Arc> {
        if self.is_identity() {
            return chosen.to_vec();
        }
        let (mut arcs, mut walked) = (Vec::new(), HashSet::default());
        for &(point, leader, _) in chosen {
            let centre = self.centres[&point];
            for mut vertex in [point, leader] {
                while walked.insert((vertex, centre)) {
                    let Element { via, step, .. } = self.element(vertex, centre);
                    arcs.extend((via != vertex).then_some((vertex, via, step)));
                    vertex = via;
                }
            }
        }
        arcs
    }
}

/// A Dijkstra search from each point in turn, which stops wherever an earlier point is as near.
fn least_elements(network: Network, points: &[Vertex], control: &Control) -> Option<Vec<Vec<Element>>> {
    let mut lists: Vec<Vec<Element>> = vec![Vec::new(); network.vertex_bound()];
    let mut nearest = vec![f64::INFINITY; network.vertex_bound()];
    let mut queue = NearestFirst::default();
    for (&point, rank) in points.iter().zip(0..) {
        if control.should_stop() {
            return None;
        }
        if nearest[point as usize] > 0.0 {
            nearest[point as usize] = 0.0;
            lists[point as usize].push(Element { rank, via: point, step: 0.0, distance: 0.0 });
            queue.push(0.0, point);
        }
        while let Some((start, vertex)) = queue.pop() {
            if start > nearest[vertex as usize] {
                continue;
            }
            for (next, step) in network.links(vertex) {
                let distance = start + step;
                if distance < nearest[next as usize] {
                    nearest[next as usize] = distance;
                    let list = &mut lists[next as usize];
                    list.pop_if(|element| element.rank == rank);
                    list.push(Element { rank, via: vertex, step, distance });
                    queue.push(distance, next);
                }
            }
        }
    }
    Some(lists)
}
