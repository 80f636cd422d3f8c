//! GraphML, GEXF, node-link JSON, adjacency lists and matrices.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| equigraph_fuzz::read_with_choice(
    data,
    &[
        |options| options.format("graphml").ok(),
        |options| options.format("node-link").ok(),
        |options| options.format("adjlist").ok(),
        |options| options.format("matrix").ok(),
    ]
));
