//! The live view against recomputation.

mod embedding;
mod repairs;
mod rounds;
mod support;
