//! Handing a task its inputs. Python's rows, files and tables are read on the caller's thread, and cross a channel.

use std::io::{self, Cursor, Read};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use arrow_array::ffi_stream::{FFI_ArrowArrayStream, RecordBatchStreamReader};
use arrow_array::{ArrayRef, RecordBatch, RecordBatchIterator, RecordBatchReader, StringArray};
use arrow_schema::{ArrowError, DataType, Field, Schema};
use crossbeam_channel::{Receiver, Sender};
use equigraph::Control;
use equigraph::cli::bindings::{BadRow, Data, Error, Input};
use pyo3::exceptions::{PyException, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyCapsule};

use crate::task::{Task, Threads};
use crate::values::{to_json, to_text};

/// Rows that may wait for the task: fewer switches between the two threads against memory.
const QUEUED_ROWS: usize = 4096;
/// The same for a file's chunks and a table's batches.
const QUEUED_CHUNKS: usize = 4;
/// A task that had to wait for a row lets more gather for so long: a wake-up for each row against delay.
const GATHERING_TIME: Duration = Duration::from_millis(1);

/// A `Source` of `_sources.py`.
#[derive(FromPyObject)]
struct Source<'py> {
    kind: String,
    name: String,
    contents: Bound<'py, PyAny>,
    is_node_table: bool,
    is_directed: bool,
    header: Vec<String>,
}

/// Runs `work` on the sources. If one of them raises an exception, the work still gets all that came before.
pub fn run_with<T: Send + 'static>(
    listener: &Bound<'_, PyAny>,
    sources: &Bound<'_, PyAny>,
    work: impl FnOnce(crossbeam_channel::IntoIter<Input>, &Control) -> Result<T, Error> + Send + 'static,
) -> PyResult<T> {
    let (inputs, received) = crossbeam_channel::unbounded();
    let mut task = Task::start(listener, Threads::One, move |control| work(received.into_iter(), control))?;
    let fed = (|| {
        for source in sources.try_iter()? {
            if !feed(&mut task, &inputs, source?.extract()?)? {
                break;
            }
        }
        Ok::<(), PyErr>(())
    })();
    drop(inputs);
    match fed {
        Ok(()) => task.finish(),
        Err(error) if error.is_instance_of::<PyException>(listener.py()) => match task.finish() {
            Err(interrupt) if !interrupt.is_instance_of::<PyException>(listener.py()) => Err(interrupt),
            _ => Err(error),
        },
        Err(interrupt) => Err(interrupt),
    }
}

/// Says whether the task takes more.
fn feed<T: Send + 'static>(task: &mut Task<'_, T>, inputs: &Sender<Input>, source: Source<'_>) -> PyResult<bool> {
    let Source { kind, name, contents, is_node_table, is_directed, header } = source;
    let (refused, bad_rows) = crossbeam_channel::unbounded();
    let begin = |data| inputs.send(Input { name, is_node_table, is_directed, data, bad_rows }).is_ok();
    match kind.as_str() {
        "file" => Ok(begin(Data::File(contents.extract::<PathBuf>()?))),
        "bytes" => {
            let (channel, bytes) = Bytes::channel(QUEUED_CHUNKS);
            let chunks = contents.try_iter()?.map(|chunk| Ok(chunk?.cast::<PyBytes>()?.as_bytes().to_vec()));
            Ok(begin(Data::Bytes(bytes)) && pump(task, &channel, chunks.chain([Ok(Bytes::END)]))?)
        }
        "events" => {
            let (channel, bytes) = Bytes::channel(QUEUED_ROWS);
            let lines = converted(&contents, json_line, b"{}\n".to_vec(), refused)?;
            Ok(begin(Data::JsonLines(bytes)) && pump(task, &channel, lines.chain([Ok(Bytes::END)]))?)
        }
        "rows" => {
            let (channel, received) = crossbeam_channel::bounded(QUEUED_ROWS);
            let cells =
                converted(&contents, |row| cells(row, header.len()), vec![String::new(); header.len()], refused)?;
            Ok(begin(Data::Table(table_of_text(&header, received))) && pump(task, &channel, cells)?)
        }
        _ => {
            let (mut stream, (channel, received)) =
                (arrow_stream(&contents)?, crossbeam_channel::bounded(QUEUED_CHUNKS));
            let table = RecordBatchIterator::new(received.into_iter().map(Ok), stream.schema());
            // Such a stream may be a query that runs as it is read.
            let batches = std::iter::from_fn(|| contents.py().detach(|| stream.next()));
            Ok(begin(Data::Table(Box::new(table))) && pump(task, &channel, batches.map(|it| it.map_err(unreadable)))?)
        }
    }
}

fn pump<T: Send + 'static, M: Send>(
    task: &mut Task<'_, T>,
    channel: &Sender<M>,
    messages: impl Iterator<Item = PyResult<M>>,
) -> PyResult<bool> {
    for message in messages {
        if !task.hand_over(channel, message?)? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Converts each row. One that is bad, or is itself a `ValueError`, is sent to `refused` and becomes `empty`.
fn converted<'py, M: Clone>(
    rows: &Bound<'py, PyAny>,
    convert: impl Fn(&Bound<'py, PyAny>) -> PyResult<M>,
    empty: M,
    refused: Sender<BadRow>,
) -> PyResult<impl Iterator<Item = PyResult<M>>> {
    Ok(rows.try_iter()?.zip(1..).map(move |(row, number)| {
        let row = row?;
        let cause = if row.is_instance_of::<PyValueError>() {
            row.to_string()
        } else {
            match convert(&row) {
                Err(error) if error.is_instance_of::<PyValueError>(row.py()) => error.value(row.py()).to_string(),
                other => return other,
            }
        };
        _ = refused.send(BadRow { number, cause, text: format!("{row:?}") });
        Ok(empty.clone())
    }))
}

fn json_line(event: &Bound<'_, PyAny>) -> PyResult<Vec<u8>> {
    let mut line = serde_json::to_vec(&to_json(event)?).map_err(io::Error::from)?;
    line.push(b'\n');
    Ok(line)
}

/// A short row ends in empty cells.
fn cells(row: &Bound<'_, PyAny>, width: usize) -> PyResult<Vec<String>> {
    let mut cells = row.try_iter()?.map(|cell| to_text(&cell?)).collect::<PyResult<Vec<_>>>()?;
    if cells.len() > width {
        return Err(PyValueError::new_err(format!("it has {} values, but the first row has {width}", cells.len())));
    }
    cells.resize(width, String::new());
    Ok(cells)
}

fn table_of_text(header: &[String], rows: Receiver<Vec<String>>) -> Box<dyn RecordBatchReader + Send> {
    let fields: Vec<Field> = header.iter().map(|name| Field::new(name, DataType::Utf8, false)).collect();
    let schema = Arc::new(Schema::new(fields));
    let own = Arc::clone(&schema);
    let batches = std::iter::from_fn(move || {
        let rows = gather(&rows)?;
        let column = |at: usize| Arc::new(StringArray::from_iter_values(rows.iter().map(|row| &row[at]))) as ArrayRef;
        Some(RecordBatch::try_new(Arc::clone(&own), (0..own.fields().len()).map(column).collect()))
    });
    Box::new(RecordBatchIterator::new(batches, schema))
}

/// Takes the stream out of a capsule of the Arrow PyCapsule interface.
#[allow(unsafe_code)]
fn arrow_stream(capsule: &Bound<'_, PyAny>) -> PyResult<RecordBatchStreamReader> {
    let pointer = capsule.cast::<PyCapsule>()?.pointer_checked(Some(c"arrow_array_stream"))?;
    // SAFETY: a capsule of this name holds an ArrowArrayStream. `from_raw` leaves a released one in its place,
    // which the capsule's destructor expects of a consumer.
    let stream = unsafe { FFI_ArrowArrayStream::from_raw(pointer.cast().as_ptr()) };
    RecordBatchStreamReader::try_new(stream).map_err(|error| PyTypeError::new_err(format!("expected a table: {error}")))
}

fn unreadable(error: ArrowError) -> PyErr {
    PyValueError::new_err(format!("cannot read the table: {error}"))
}

/// The messages that have come, of which there is at least one unless the sender is gone.
fn gather<M>(channel: &Receiver<M>) -> Option<Vec<M>> {
    let had_to_wait = channel.is_empty();
    let first = channel.recv().ok()?;
    if had_to_wait {
        std::thread::sleep(GATHERING_TIME);
    }
    Some(std::iter::once(first).chain(channel.try_iter().take(channel.len())).collect())
}

/// The bytes from a channel. Unless they close with [`Self::END`] they were cut short, and their last line is not read.
struct Bytes {
    chunks: Receiver<Vec<u8>>,
    current: Cursor<Vec<u8>>,
    is_complete: bool,
}

impl Bytes {
    const END: Vec<u8> = Vec::new();

    fn channel(capacity: usize) -> (Sender<Vec<u8>>, Box<Self>) {
        let (channel, chunks) = crossbeam_channel::bounded(capacity);
        (channel, Box::new(Self { chunks, current: Cursor::default(), is_complete: false }))
    }
}

impl Read for Bytes {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.current.position() == self.current.get_ref().len() as u64 && !self.is_complete {
            let chunks = gather(&self.chunks).ok_or_else(|| io::Error::other("it was cut short"))?;
            (self.is_complete, self.current) = (chunks.last() == Some(&Self::END), Cursor::new(chunks.concat()));
        }
        self.current.read(buffer)
    }
}
