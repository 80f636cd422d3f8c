//! Pajek.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| equigraph_fuzz::read_with_choice(
    data,
    &[|options| options.format("pajek").ok(), Some]
));
