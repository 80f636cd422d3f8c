//! The values of Arrow arrays as the text that a CSV file would hold: nulls and NaN empty, whole floats without a
//! fraction, and times in ISO 8601.

use std::fmt::{Display, Write};

use arrow_array::cast::AsArray;
use arrow_array::types::*;
use arrow_array::{Array, ArrowPrimitiveType};
use arrow_schema::{DataType, TimeUnit};

use crate::time::{MICROS_PER_SECOND, Time};

const MICROS_PER_DAY: i64 = 86_400 * MICROS_PER_SECOND;

/// Appends the text of a row's value.
pub(super) type Writer<'a> = Box<dyn Fn(usize, &mut String) + 'a>;
/// The microseconds of a row's value, unless they overflow.
pub(super) type Micros<'a> = Box<dyn Fn(usize) -> Option<i64> + 'a>;

/// Whether [`writer`] takes arrays of this type: all but lists, structs and the like.
pub(super) fn is_flat(kind: &DataType) -> bool {
    match kind {
        DataType::Dictionary(_, values) => is_flat(values),
        DataType::Interval(_) | DataType::RunEndEncoded(..) => false,
        _ => !kind.is_nested(),
    }
}

pub(super) fn writer(array: &dyn Array) -> Writer<'_> {
    let write = writer_of_values(array);
    match array.nulls().filter(|nulls| nulls.null_count() > 0) {
        Some(nulls) => Box::new(move |row, out| {
            if nulls.is_valid(row) {
                write(row, out);
            }
        }),
        None => write,
    }
}

fn writer_of_values(array: &dyn Array) -> Writer<'_> {
    macro_rules! each {
        ($array:expr, $write:expr) => {{
            let array = $array;
            Box::new(move |row, out| $write(array.value(row), out))
        }};
    }
    let text = |text: &str, out: &mut String| out.push_str(text.trim());
    match array.data_type() {
        DataType::Utf8 => each!(array.as_string::<i32>(), text),
        DataType::LargeUtf8 => each!(array.as_string::<i64>(), text),
        DataType::Utf8View => each!(array.as_string_view(), text),
        DataType::Binary => each!(array.as_binary::<i32>(), binary),
        DataType::LargeBinary => each!(array.as_binary::<i64>(), binary),
        DataType::BinaryView => each!(array.as_binary_view(), binary),
        DataType::FixedSizeBinary(16) => each!(array.as_fixed_size_binary(), uuid),
        DataType::FixedSizeBinary(_) => each!(array.as_fixed_size_binary(), binary),
        DataType::Boolean => each!(array.as_boolean(), show),
        DataType::Int8 => integers::<Int8Type>(array),
        DataType::Int16 => integers::<Int16Type>(array),
        DataType::Int32 => integers::<Int32Type>(array),
        DataType::Int64 => integers::<Int64Type>(array),
        DataType::UInt8 => integers::<UInt8Type>(array),
        DataType::UInt16 => integers::<UInt16Type>(array),
        DataType::UInt32 => integers::<UInt32Type>(array),
        DataType::UInt64 => integers::<UInt64Type>(array),
        DataType::Float16 => each!(array.as_primitive::<Float16Type>(), float),
        DataType::Float32 => each!(array.as_primitive::<Float32Type>(), float),
        DataType::Float64 => each!(array.as_primitive::<Float64Type>(), float),
        DataType::Decimal32(..) => decimals::<Decimal32Type>(array),
        DataType::Decimal64(..) => decimals::<Decimal64Type>(array),
        DataType::Decimal128(..) => decimals::<Decimal128Type>(array),
        DataType::Decimal256(..) => decimals::<Decimal256Type>(array),
        DataType::Dictionary(..) if !array.as_any_dictionary().values().is_empty() => {
            let dictionary = array.as_any_dictionary();
            let (keys, write) = (dictionary.normalized_keys(), writer(dictionary.values()));
            Box::new(move |row, out| write(keys[row], out))
        }
        kind => match micros(array) {
            Some(micros) => Box::new(move |row, out| time(kind, micros(row), out)),
            None => Box::new(|_, _| {}),
        },
    }
}

/// For timestamps, dates, times of day and durations.
pub(super) fn micros(array: &dyn Array) -> Option<Micros<'_>> {
    fn scaled<T: ArrowPrimitiveType<Native: Into<i64>>>(array: &dyn Array, factor: i64) -> Micros<'_> {
        let values = array.as_primitive::<T>().values();
        Box::new(move |row| values[row].into().checked_mul(factor))
    }
    fn rounded<T: ArrowPrimitiveType<Native = i64>>(array: &dyn Array) -> Micros<'_> {
        let nanos = array.as_primitive::<T>().values();
        Box::new(move |row| Some(nanos[row].checked_add(500)?.div_euclid(1000)))
    }
    use TimeUnit::{Microsecond, Millisecond, Nanosecond, Second};
    Some(match array.data_type() {
        DataType::Timestamp(Second, _) => scaled::<TimestampSecondType>(array, MICROS_PER_SECOND),
        DataType::Timestamp(Millisecond, _) => scaled::<TimestampMillisecondType>(array, 1000),
        DataType::Timestamp(Microsecond, _) => scaled::<TimestampMicrosecondType>(array, 1),
        DataType::Timestamp(Nanosecond, _) => rounded::<TimestampNanosecondType>(array),
        DataType::Date32 => scaled::<Date32Type>(array, MICROS_PER_DAY),
        DataType::Date64 => scaled::<Date64Type>(array, 1000),
        DataType::Time32(Second) => scaled::<Time32SecondType>(array, MICROS_PER_SECOND),
        DataType::Time32(Millisecond) => scaled::<Time32MillisecondType>(array, 1000),
        DataType::Time64(Microsecond) => scaled::<Time64MicrosecondType>(array, 1),
        DataType::Time64(Nanosecond) => rounded::<Time64NanosecondType>(array),
        DataType::Duration(Second) => scaled::<DurationSecondType>(array, MICROS_PER_SECOND),
        DataType::Duration(Millisecond) => scaled::<DurationMillisecondType>(array, 1000),
        DataType::Duration(Microsecond) => scaled::<DurationMicrosecondType>(array, 1),
        DataType::Duration(Nanosecond) => rounded::<DurationNanosecondType>(array),
        _ => return None,
    })
}

fn time(kind: &DataType, micros: Option<i64>, out: &mut String) {
    let Some((micros, moment)) =
        micros.and_then(|micros| Some((micros, jiff::Timestamp::from_microsecond(micros).ok()?)))
    else {
        return out.push_str("out of range");
    };
    match kind {
        DataType::Duration(_) => show(Time::from_micros(micros).unwrap_or_default(), out),
        DataType::Time32(_) | DataType::Time64(_) => show(moment.strftime("%T%.f"), out),
        DataType::Date32 | DataType::Date64 => show(moment.strftime("%F"), out),
        _ => show(moment, out),
    }
}

fn show(value: impl Display, out: &mut String) {
    _ = write!(out, "{value}");
}

fn integers<T: ArrowPrimitiveType<Native: itoa::Integer>>(array: &dyn Array) -> Writer<'_> {
    let values = array.as_primitive::<T>().values();
    Box::new(move |row, out| out.push_str(itoa::Buffer::new().format(values[row])))
}

/// pandas turns a column of whole numbers into floats as soon as one is missing.
fn float(value: impl Display + Into<f64> + Copy, out: &mut String) {
    let number: f64 = value.into();
    if number as i64 as f64 == number && number.abs() < 1e15 {
        out.push_str(itoa::Buffer::new().format(number as i64));
    } else if !number.is_nan() {
        show(value, out);
    }
}

fn decimals<T: DecimalType>(array: &dyn Array) -> Writer<'_> {
    let array = array.as_primitive::<T>();
    Box::new(move |row, out| {
        let text = array.value_as_string(row);
        out.push_str(if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { &text });
    })
}

/// Some writers store text without saying so.
fn binary(bytes: &[u8], out: &mut String) {
    match str::from_utf8(bytes) {
        Ok(text) if !text.contains(char::is_control) => out.push_str(text.trim()),
        _ => hex(bytes, out),
    }
}

fn hex(bytes: &[u8], out: &mut String) {
    bytes.iter().for_each(|byte| show(format_args!("{byte:02x}"), out));
}

fn uuid(bytes: &[u8], out: &mut String) {
    for part in [0..4, 4..6, 6..8, 8..10, 10..16] {
        out.push_str(if part.start > 0 { "-" } else { "" });
        hex(&bytes[part], out);
    }
}
