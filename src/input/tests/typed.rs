//! Parquet and Arrow IPC.

use std::sync::Arc;

use arrow_array::types::{Int8Type, Int32Type};
use arrow_array::*;
use arrow_ipc::CompressionType;
use arrow_ipc::writer::{FileWriter, IpcWriteOptions, StreamWriter};

use super::{Contents, check_as, options, refuses, stored};

fn column(name: &str, array: impl Array + 'static) -> (&str, ArrayRef) {
    (name, Arc::new(array))
}

/// The table as Parquet, as an Arrow file and as an Arrow stream.
fn written(columns: Vec<(&str, ArrayRef)>) -> [Vec<u8>; 3] {
    let batch =
        RecordBatch::try_from_iter_with_nullable(columns.into_iter().map(|(name, array)| (name, array, true))).unwrap();
    let mut parquet = parquet::arrow::ArrowWriter::try_new(Vec::new(), batch.schema(), None).unwrap();
    parquet.write(&batch).unwrap();
    let packed = IpcWriteOptions::default().try_with_compression(Some(CompressionType::ZSTD)).unwrap();
    let mut file = FileWriter::try_new_with_options(Vec::new(), &batch.schema(), packed).unwrap();
    file.write(&batch).unwrap();
    let mut stream = StreamWriter::try_new(Vec::new(), &batch.schema()).unwrap();
    stream.write(&batch).unwrap();
    [parquet.into_inner().unwrap(), file.into_inner().unwrap(), stream.into_inner().unwrap()]
}

#[track_caller]
fn check(contents: Contents, json: &str, columns: Vec<(&str, ArrayRef)>, expected: &str) {
    check_as(contents, json, &written(columns).map(|bytes| (bytes, expected)));
}

fn calls() -> Vec<(&'static str, ArrayRef)> {
    vec![
        column("tags", ListArray::from_iter_primitive::<Int32Type, _, _>([Some([Some(1)]), None, None])),
        column("source", Float64Array::from(vec![Some(7.0), None, Some(8.0)])),
        column("target", DictionaryArray::<Int8Type>::from_iter(["a", "b", " a "])),
        column("weight", Float64Array::from(vec![1.234, 1.0, f64::NAN])),
        column("time", TimestampNanosecondArray::from(vec![Some(1_500_000_400), None, None]).with_timezone("+02:00")),
    ]
}

#[test]
fn typed_values_are_edges_and_a_bad_row_has_its_number() {
    check(Contents::Events, "{}", calls(), "7>a*1.234@1.5, bad 2, 8>a");
    let columns = vec![
        column("who", UInt64Array::from(vec![u64::MAX])),
        column("whom", LargeStringArray::from(vec!["Lee, \"A\""])),
        column("day", Date32Array::from(vec![19_800])),
        column("sum", Decimal128Array::from(vec![12_340]).with_precision_and_scale(9, 4).unwrap()),
    ];
    let json = r#"{"columns":"src=who,dst=whom,time=day,weight=sum","decimal_mark":"comma"}"#;
    check(Contents::Events, json, columns, "18446744073709551615>Lee, \"A\"*1.234@1710720000");
}

#[test]
fn a_typed_table_is_a_node_table_too() {
    let columns = vec![
        column("id", Int32Array::from(vec![1, 2])),
        column("adult", BooleanArray::from(vec![Some(true), None])),
        column("height", Float32Array::from(vec![1.7, f32::NAN])),
        column("born", Date32Array::from(vec![None, Some(0)])),
        column("key", BinaryArray::from(vec![&b"text"[..], &[0, 255]])),
        column("nothing", NullArray::new(2)),
    ];
    check(Contents::Nodes, "{}", columns, "1 adult=true height=1.7 key=text, 2 born=1970-01-01 key=00ff");
}

#[test]
fn no_row_is_lost_when_unused_columns_are_dropped() {
    let numbers = |name, from| column(name, Int32Array::from_iter_values(from..from + 20_000));
    let expected: Vec<_> = (0..20_000).map(|row| crate::Event::edge(row + 5, row + 6).into()).collect();
    for bytes in written(vec![numbers("note", 7), numbers("src", 5), numbers("dst", 6)]) {
        assert!(options("{}").parse(&bytes[..]).unwrap() == expected);
    }
}

#[test]
fn damage_is_an_error_and_never_a_panic() {
    let mut random = fastrand::Rng::with_seed(1);
    for bytes in written(calls()) {
        refuses(&bytes[..bytes.len() - 20], "damaged or cut short");
        let refused = (0..100).filter(|_| {
            let mut bytes = bytes.clone();
            let at = random.usize(12..bytes.len());
            bytes[at] ^= random.u8(1..);
            stored(&bytes, Contents::Events, "{}").0.ends_with("error")
        });
        assert!(refused.count() > 0);
    }
}

#[test]
fn a_batch_is_measured_before_it_is_decoded() {
    let [_, mut file, _] = written(["src", "dst"].map(|name| column(name, Int64Array::from(vec![1; 1234]))).into());
    let length = memchr::memmem::rfind(&file, &(8 * 1234i64).to_le_bytes()).unwrap();
    file[length + 5] = 1;
    refuses(file, "expands past the limit");
}
