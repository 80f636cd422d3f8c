//! KONECT, Matrix Market, DIMACS and SteinLib.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| equigraph_fuzz::read_with_choice(
    data,
    &[
        |options| options.format("konect").ok(),
        |options| options.format("matrix-market").ok(),
        |options| options.format("dimacs").ok(),
        |options| options.format("steinlib").ok(),
    ]
));
