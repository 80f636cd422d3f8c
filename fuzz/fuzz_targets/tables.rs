//! Delimited tables, with and without options.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| equigraph_fuzz::read_with_choice(
    data,
    &[
        Some,
        |options| options.format("table").ok(),
        |options| options.columns("src,dst,weight,time").ok(),
        |options| options.columns("src=from,dst=to,time=day").ok(),
        |options| Some(options.header(true).fold_case()),
        |options| options.header(false).delimiter("space").ok(),
        |options| options.date_format("%d/%m/%Y %H:%M").ok(),
        |options| options.decimal_mark("comma").ok()?.time_unit("spreadsheet").ok(),
    ]
));
