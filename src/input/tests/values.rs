use super::{check, check_with, refuses};

/// 2024-03-18 08:00 UTC.
const MONDAY: &str = "a>b@1710748800";

fn timed(time: &str) -> String {
    format!("src\tdst\ttime\na\tb\t{time}\n")
}

#[test]
fn one_instant_in_many_spellings() {
    let spellings = [
        "2024-03-18T08:00:00Z",
        "2024-03-18 08:00",
        "2024/3/18 8:00:00.000",
        "2024-03-18T13:30:00+05:30",
        "2024-03-18 03:00:00 -0500",
        "2024-03-18 09:00:00+01",
        "2024-03-18T09:00:00+01:00[Europe/Paris]",
        "2024-03-18 08:00:00 +0000 UTC",
        "20240318T080000Z",
        "20240318080000",
        "18.03.2024 08:00:00",
        "18-03-2024 08:00",
        "3/18/24 8:00 AM",
        "3/18/2024, 12:00 am PST",
        "18-Mar-24 08:00",
        "March 18th, 2024 at 8:00 AM",
        "Mon, 18 Mar 2024 08:00:00 GMT",
        "Mon Mar 18 08:00:00 +0000 2024",
        "18/Mar/2024:09:00:00 +0100",
        "2024年3月18日 08:00",
        "1710748800.0",
        "1.7107488E+09",
        "1,710,748,800",
        "1710748800000",
        "1710748800000000",
        "1710748800000000000",
    ];
    check(&spellings.map(|time| (timed(time), MONDAY)));
}

#[test]
fn times_keep_their_microseconds() {
    check(&[
        (timed("1970-01-01T00:00:01,2345678"), "a>b@1.234568"),
        (timed("99999999999.000001"), "a>b@99999999999.000001"),
        (timed("1710748800123456789"), "a>b@1710748800.123457"),
        (timed("-0.25"), "a>b@-0.25"),
        (timed("1969-12-31 11:59:59 PM"), "a>b@-1"),
    ]);
}

#[test]
fn what_is_no_time() {
    let texts =
        ["soon", "2024-02-30", "2024-03-18 25:00", "2024-03-18 08:00 IST", "24-03-18", "08:00", "1.2.3", "1e99"];
    check(&texts.map(|time| (timed(time), "bad 2")));
}

#[test]
fn day_and_month_are_never_guessed() {
    refuses(timed("03/04/2024"), "--date-format");
    check(&[
        (timed("01/01/1970"), "a>b@0"),
        (timed("02/01/1970") + "a\tb\t13/01/1970\n", "a>b@86400, a>b@1036800"),
        (timed("01/13/1970") + "a\tb\t13/01/1970\n", "a>b@1036800, bad 3"),
        (timed("1970-01-01") + "a\tb\t02/01/1970\n", "a>b@0, bad 3"),
    ]);
    let late_evidence = timed("02/01/1970") + &"a\tb\t03/01/1970\n".repeat(30_000) + "a\tb\t13/01/1970\n";
    assert!(
        super::stored(late_evidence.as_bytes(), super::Contents::Events, "{}").0.starts_with("a>b@86400, a>b@172800")
    );
}

#[test]
fn options_settle_times() {
    for (json, time, expected) in [
        (r#"{"date_format":"month-first"}"#, "01/02/1970", "a>b@86400"),
        (r#"{"date_format":"%d/%m/%Y"}"#, "02/01/1970", "a>b@86400"),
        (r#"{"date_format":"%d/%m/%Y"}"#, "02/01/1970 00:01", "a>b@86460"),
        (r#"{"date_format":"%Y%m%d"}"#, "19700102", "a>b@86400"),
        (r#"{"date_format":"%Y%m%d"}"#, "19701302", "bad 2"),
        (r#"{"date_format":"%H:%M:%S.%f"}"#, "00:01:00.5", "a>b@60.5"),
        (r#"{"date_format":"%Y-%m-%d %Hh %z"}"#, "1970-01-01 02h +0100", "a>b@3600"),
        (r#"{"time_unit":"s"}"#, "1710748800000", "a>b@1710748800000"),
        (r#"{"time_unit":"ms"}"#, "1500", "a>b@1.5"),
        (r#"{"time_unit":"spreadsheet"}"#, "45369.3333333333", MONDAY),
    ] {
        check_with(json, &timed(time), expected);
    }
    check(&[("src,dst,date\na,b,19700102\n", "a>b@86400")]);
    refuses("src,dst,date\na,b,45369\n", "--time-unit spreadsheet");
}

#[test]
fn decimals_and_thousands() {
    let weighted =
        |weights: &[&str]| weights.iter().fold("src;dst;weight\n".to_owned(), |all, w| all + "a;b;" + w + "\n");
    check(&[
        (weighted(&["0,5", "1.234,5", "1\u{a0}234,5", "−2"]), "a>b*0.5, a>b*1234.5, a>b*1234.5, a>b*-2"),
        (weighted(&["1.234", "1,234", "0,5"]), "a>b*1234, a>b*1.234, a>b*0.5"),
        (weighted(&["1,234", "0.5", "1,234.5", "1e-3", "１２"]), "a>b*1234, a>b*0.5, a>b*1234.5, a>b*0.001, a>b*12"),
        (weighted(&["1.234"]), "a>b*1.234"),
        (weighted(&["NaN", "inf", "1,2,3", "1 2", "#N/A"]), "a>b, bad 3, bad 4, bad 5, a>b"),
    ]);
    refuses(weighted(&["1,234"]), "--decimal-mark");
    refuses(weighted(&["heavy"]), "heavy");
    check_with(r#"{"decimal_mark":"comma"}"#, &weighted(&["1,234"]), "a>b*1.234");
}
