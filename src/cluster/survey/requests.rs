//! The first peer tells the others what its solver asks, and then all work it out together.

use serde::{Deserialize, Serialize};

use super::state::Survey;
use crate::summarize::kernel::{Candidate, Kernel, Limit, Merit, Nominee, Omitted, SampledNode, Shards};

#[derive(Serialize, Deserialize)]
enum Request {
    Fetch(Vec<Candidate>),
    Nominate(Merit, Limit),
    CountOmitted(Vec<SampledNode>),
    Done,
}

/// The other peers' part in a solve.
pub(in crate::cluster) fn serve(mut survey: Survey) {
    loop {
        match survey.mesh.listen() {
            Request::Fetch(candidates) => drop(survey.gather_kernel(&candidates)),
            Request::Nominate(merit, limit) => drop(survey.find_nominees(&merit, &limit)),
            Request::CountOmitted(nodes) => drop(survey.sum_up_omitted(&nodes)),
            Request::Done => return,
        }
    }
}

impl Survey<'_> {
    /// Lets the other peers go back to their inputs.
    pub(in crate::cluster) fn finish(self) {
        self.mesh.share(&Request::Done);
    }
}

impl Shards for Survey<'_> {
    fn fetch(&mut self, candidates: &[Candidate]) -> Kernel {
        self.mesh.share(&Request::Fetch(candidates.to_vec()));
        self.gather_kernel(candidates).expect("only the first peer solves")
    }

    fn nominate(&mut self, merit: Merit, limit: Limit) -> Vec<Nominee> {
        self.mesh.share(&Request::Nominate(merit.clone(), limit.clone()));
        self.find_nominees(&merit, &limit)
    }

    fn count_omitted(&mut self, nodes: Vec<SampledNode>) -> Omitted {
        self.mesh.share(&Request::CountOmitted(nodes.clone()));
        self.sum_up_omitted(&nodes)
    }
}
