//! When the arcs of a subgraph can be taken, under `--timed`.

/// A time, as its place among all times from 1 on.
pub(crate) type Rank = u32;
/// Before every contact, and after every one.
pub(crate) const FIRST: Rank = 0;
pub(crate) const LAST: Rank = Rank::MAX;

#[derive(Debug)]
pub(super) struct Timetable {
    /// Each arc's times, ascending.
    pub(super) ranks: Vec<Vec<Rank>>,
    /// For each node, the times of departure at which its distance to the target falls, latest first.
    profiles: Vec<Vec<(Rank, f64)>>,
}

impl Timetable {
    /// `arcs` gives each arc's tail, head and length. Scans the contacts from the last to the first.
    pub(super) fn new(nodes: usize, target: u32, arcs: &[(u32, u32, f64)], ranks: Vec<Vec<Rank>>) -> Self {
        let mut contacts: Vec<(Rank, usize)> =
            ranks.iter().enumerate().flat_map(|(arc, own)| own.iter().map(move |&rank| (rank, arc))).collect();
        contacts.sort_unstable();
        let mut timetable = Self { ranks, profiles: vec![Vec::new(); nodes] };
        timetable.profiles[target as usize].push((LAST, 0.0));
        for &(rank, arc) in contacts.iter().rev() {
            let (tail, head, length) = arcs[arc];
            let distance = length + timetable.to_target(head, rank);
            let profile = &mut timetable.profiles[tail as usize];
            if distance < profile.last().map_or(f64::INFINITY, |last| last.1) {
                profile.push((rank, distance));
            }
        }
        timetable
    }

    /// The length of the shortest way on for a path that arrives at this time.
    #[inline]
    pub(super) fn to_target(&self, node: u32, arrival: Rank) -> f64 {
        let profile = &self.profiles[node as usize];
        profile[..profile.partition_point(|&(departure, _)| departure > arrival)]
            .last()
            .map_or(f64::INFINITY, |way| way.1)
    }
}
