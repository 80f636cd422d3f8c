//! Python values as JSON: NaN is null, and a whole float is that whole number.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBool, PyDict, PyFloat, PyInt, PyList, PyString, PyTuple};
use serde_json::{Map, Value};

/// No event or query is nearly so deep, but a list that holds itself is.
const MAX_DEPTH: usize = 32;

pub fn to_json(value: &Bound<'_, PyAny>) -> PyResult<Value> {
    convert(value, 0)
}

/// A name or a cell: the text that its JSON stands for, which is empty for null.
pub fn to_text(value: &Bound<'_, PyAny>) -> PyResult<String> {
    match to_json(value)? {
        Value::Null => Ok(String::new()),
        Value::String(text) => Ok(text),
        Value::Array(_) | Value::Object(_) => {
            Err(PyValueError::new_err(format!("expected text or a number, not a {}", value.get_type().name()?)))
        }
        literal => Ok(literal.to_string()),
    }
}

fn convert(value: &Bound<'_, PyAny>, depth: usize) -> PyResult<Value> {
    static PLAIN: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    if depth > MAX_DEPTH {
        return Err(PyValueError::new_err(format!("a value is nested deeper than {MAX_DEPTH} levels")));
    }
    Ok(if let Ok(text) = value.cast::<PyString>() {
        text.to_str()?.into()
    } else if let Ok(truth) = value.cast::<PyBool>() {
        truth.is_true().into()
    } else if value.is_instance_of::<PyInt>() {
        let number = value.extract::<i64>().map(Value::from).or_else(|_| value.extract::<u64>().map(Value::from));
        number.or_else(|_| value.str()?.to_str().map(Value::from))?
    } else if let Ok(number) = value.cast::<PyFloat>() {
        float(number.value())
    } else if value.is_none() {
        Value::Null
    } else if let Ok(members) = value.cast::<PyDict>() {
        let mut object = Map::with_capacity(members.len());
        for (key, member) in members.copy()? {
            object.insert(to_text(&key)?, convert(&member, depth + 1)?);
        }
        object.into()
    } else if value.is_instance_of::<PyList>() || value.is_instance_of::<PyTuple>() {
        value.try_iter()?.map(|item| convert(&item?, depth + 1)).collect::<PyResult<_>>()?
    } else {
        convert(&PLAIN.import(value.py(), "equigraph._values", "plain")?.call1((value,))?, depth + 1)?
    })
}

fn float(number: f64) -> Value {
    if number.is_infinite() {
        // JSON has no such number. As text it is refused by name wherever a number is due.
        number.to_string().into()
    } else if number.fract() == 0.0 && number.abs() < i64::MAX as f64 {
        (number as i64).into()
    } else {
        number.into()
    }
}
