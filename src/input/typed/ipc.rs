//! Arrow IPC: files, which are also called Feather, and streams.
//!
//! The messages are taken apart here, so that what each would expand to is known before it is decoded.

use std::io::{self, Read, Seek, SeekFrom};
use std::sync::Arc;

use arrow_ipc::reader::{FileDecoder, read_footer_length};
use arrow_ipc::{Block, Message, MetadataVersion, root_as_footer, root_as_message};
use arrow_schema::SchemaRef;

use super::table::{Batch, Batches, Failure};
use crate::input::bytes::Seekable;
use crate::input::limits::{Allowance, WHOLE_BYTES};

/// Starts each message, before the length of its metadata.
const CONTINUATION: [u8; 4] = [0xff; 4];
const PREFIX: usize = 8;

enum Messages<'a> {
    /// With the places of the messages that are still to read, last first.
    File(Seekable, Vec<u64>),
    Stream(Box<dyn Read + 'a>),
}

pub(super) struct Ipc<'a> {
    messages: Messages<'a>,
    schema: SchemaRef,
    decoder: FileDecoder,
    allowance: Allowance,
    expanded: u64,
}

pub(super) fn open_file(mut file: Seekable, allowance: Allowance) -> Result<Ipc<'static>, Failure> {
    let mut tail = [0; 10];
    let end = file.seek(SeekFrom::End(-10))?;
    file.read_exact(&mut tail)?;
    let length = read_footer_length(tail)? as u64;
    file.seek(SeekFrom::Start(end.checked_sub(length).ok_or("its footer is longer than the file")?))?;
    let mut footer = Vec::new();
    append(&mut file, length, &mut footer)?;
    let footer = root_as_footer(&footer).map_err(|error| error.to_string())?;
    let blocks = footer.dictionaries().into_iter().chain(footer.recordBatches()).flatten();
    let mut places: Vec<u64> = blocks.map(|block| block.offset().unsigned_abs()).collect();
    places.reverse();
    Ipc::new(Messages::File(file, places), footer.schema(), footer.version(), allowance)
}

pub(super) fn open_stream<'a>(mut bytes: Box<dyn Read + 'a>, allowance: Allowance) -> Result<Ipc<'a>, Failure> {
    let (first, _) = read_message(&mut bytes)?.ok_or("it has no schema")?;
    let first = metadata(&first)?;
    Ipc::new(Messages::Stream(bytes), first.header_as_schema(), first.version(), allowance)
}

impl<'a> Ipc<'a> {
    fn new(
        messages: Messages<'a>,
        schema: Option<arrow_ipc::Schema>,
        version: MetadataVersion,
        allowance: Allowance,
    ) -> Result<Self, Failure> {
        let schema = schema.ok_or("it has no schema")?;
        if !schema.endianness().equals_to_target_endianness() {
            return Err("its byte order is not this machine's".into());
        }
        let schema = Arc::new(arrow_ipc::convert::try_fb_to_schema(schema)?);
        Ok(Self { messages, decoder: FileDecoder::new(schema.clone(), version), schema, allowance, expanded: 0 })
    }
}

impl Batches for Ipc<'_> {
    fn schema(&self) -> SchemaRef {
        self.schema.clone()
    }

    fn next(&mut self) -> Result<Option<Batch>, Failure> {
        loop {
            let found = match &mut self.messages {
                Messages::Stream(bytes) => read_message(bytes)?,
                Messages::File(file, places) => match places.pop() {
                    Some(place) => {
                        file.seek(SeekFrom::Start(place))?;
                        Some(read_message(file)?.ok_or("a batch is missing")?)
                    }
                    None => None,
                },
            };
            let Some((bytes, body)) = found else { return Ok(None) };
            let message = metadata(&bytes)?;
            let dictionary = message.header_as_dictionary_batch();
            let data = dictionary.and_then(|dictionary| dictionary.data()).or(message.header_as_record_batch());
            let size = expanded_size(data.ok_or("a message is no batch")?, &bytes[body..])?;
            self.expanded = self.expanded.saturating_add(size).saturating_add(body as u64);
            self.allowance.check(self.expanded).and_then(|()| within_limit(size)).map_err(Failure::PastLimit)?;
            let (block, is_dictionary) = (Block::new(0, body as i32, message.bodyLength()), dictionary.is_some());
            if is_dictionary {
                self.decoder.read_dictionary(&block, &bytes.into())?;
            } else if let Some(batch) = self.decoder.read_record_batch(&block, &bytes.into())? {
                let columns = batch.columns().iter().cloned().map(Some).collect();
                return Ok(Some(Batch { rows: batch.num_rows(), columns }));
            }
        }
    }

    fn is_live(&self) -> bool {
        matches!(self.messages, Messages::Stream(_))
    }
}

/// A whole message, and where its body starts. `None` at the end.
fn read_message(bytes: &mut impl Read) -> Result<Option<(Vec<u8>, usize)>, Failure> {
    let mut message = Vec::new();
    bytes.take(4).read_to_end(&mut message)?;
    match message.len() {
        0 => return Ok(None),
        4 if message == CONTINUATION => append(bytes, 4, &mut message)?,
        // Before version 0.15, a message started with its length.
        4 => drop(message.splice(..0, CONTINUATION)),
        _ => return Err(io::Error::from(io::ErrorKind::UnexpectedEof).into()),
    }
    let length = u32::from_le_bytes(message[4..PREFIX].try_into()?);
    if length == 0 {
        return Ok(None);
    }
    append(bytes, length.into(), &mut message)?;
    let (body, length) = (message.len(), metadata(&message)?.bodyLength());
    append(bytes, length.try_into()?, &mut message)?;
    Ok(Some((message, body)))
}

fn metadata(message: &[u8]) -> Result<Message<'_>, Failure> {
    Ok(root_as_message(&message[PREFIX..]).map_err(|error| error.to_string())?)
}

/// Takes memory only as the bytes come, whatever their length is said to be.
fn append(bytes: &mut impl Read, length: u64, out: &mut Vec<u8>) -> Result<(), Failure> {
    within_limit(length).map_err(Failure::PastLimit)?;
    if (bytes.take(length).read_to_end(out)? as u64) < length {
        return Err(io::Error::from(io::ErrorKind::UnexpectedEof).into());
    }
    Ok(())
}

fn within_limit(size: u64) -> Result<(), String> {
    let cause = || format!("one batch of rows is past the limit of {} GiB", WHOLE_BYTES >> 30);
    if size <= WHOLE_BYTES { Ok(()) } else { Err(cause()) }
}

/// A compressed buffer starts with its true length.
fn expanded_size(batch: arrow_ipc::RecordBatch, body: &[u8]) -> Result<u64, Failure> {
    let mut size = body.len() as u64;
    for buffer in batch.buffers().into_iter().flatten() {
        let rest = body.get(usize::try_from(buffer.offset())?..);
        let bytes = rest.and_then(|rest| rest.get(..usize::try_from(buffer.length()).ok()?));
        let bytes = bytes.ok_or("a buffer lies outside its batch")?;
        if let (Some(_), Some(&length)) = (batch.compression(), bytes.first_chunk()) {
            size = size.saturating_add(i64::from_le_bytes(length).max(0).unsigned_abs());
        }
    }
    Ok(size)
}
