//! A proxy before a mock broker, which adds to its answers what the mock cannot do: a topic that gains
//! partitions, and the list of aborted transactions that a real broker sends with their records.

use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::mpsc::channel;
use std::sync::{Arc, Mutex};

use rdkafka::types::RDKafkaApiKey;

use super::support::Mock;

const FETCH: i16 = 1;
const METADATA: i16 = 3;
/// The size of a partition with one replica in an answer to Metadata.
const PARTITION_BYTES: usize = 26;

/// What is made of the topic `events`.
#[derive(Default)]
pub struct Changes {
    /// It has no more partitions than this.
    pub partitions: Option<usize>,
    /// The batches at these offsets of its only partition are aborted.
    pub aborted: Vec<i64>,
}

pub struct Relay {
    pub address: String,
    pub changes: Arc<Mutex<Changes>>,
}

impl Relay {
    pub fn start(cluster: &Mock, changes: Changes) -> Self {
        // These versions have fields of fixed width.
        for key in [RDKafkaApiKey::Fetch, RDKafkaApiKey::Metadata] {
            cluster.apiversion(key, Some(0), Some(4)).unwrap();
        }
        let (listener, broker) = (TcpListener::bind("127.0.0.1:0").unwrap(), cluster.bootstrap_servers());
        let relay = Self { address: listener.local_addr().unwrap().to_string(), changes: Arc::new(changes.into()) };
        let changes = Arc::clone(&relay.changes);
        std::thread::spawn(move || {
            for client in listener.incoming().flatten() {
                let (broker, changes) = (broker.clone(), Arc::clone(&changes));
                std::thread::spawn(move || serve(client, TcpStream::connect(broker)?, &changes));
            }
        });
        relay
    }
}

fn serve(mut client: TcpStream, mut broker: TcpStream, changes: &Mutex<Changes>) -> io::Result<()> {
    let (sender, keys) = channel();
    let (mut requests, mut forwarded) = (client.try_clone()?, broker.try_clone()?);
    std::thread::spawn(move || {
        while let Ok(request) = read_frame(&mut requests) {
            _ = sender.send(i16::from_be_bytes([request[0], request[1]]));
            _ = write_frame(&mut forwarded, &request);
        }
        forwarded.shutdown(Shutdown::Both)
    });
    let endpoint = |port: u16| [&b"127.0.0.1\0\0"[..], &port.to_be_bytes()].concat();
    let (real, own) = (endpoint(broker.peer_addr()?.port()), endpoint(client.local_addr()?.port()));
    for key in keys {
        let mut answer = read_frame(&mut broker)?;
        if let Some(end) = end_of(&answer, &real) {
            answer[end - own.len()..end].copy_from_slice(&own);
        }
        if let Some(after_name) = end_of(&answer, b"\0\x06events") {
            change(key, &mut answer, after_name, &changes.lock().unwrap());
        }
        write_frame(&mut client, &answer)?;
    }
    Ok(())
}

fn change(key: i16, answer: &mut Vec<u8>, after_name: usize, changes: &Changes) {
    if let (METADATA, Some(count)) = (key, changes.partitions) {
        // After the name: whether it is internal, and the partitions.
        answer[after_name + 1..][..4].copy_from_slice(&(count as i32).to_be_bytes());
        answer.truncate(after_name + 5 + count * PARTITION_BYTES);
    }
    // After the name: the count of partitions; the first's number, error and two ends; its aborted
    // transactions; the length of its records; and their batch, with the producer's id at byte 43.
    let (list, batch) = (after_name + 26, after_name + 34);
    if let (FETCH, Some(head)) = (key, answer.get(batch..batch + 51))
        && changes.aborted.iter().any(|offset| head.starts_with(&offset.to_be_bytes()))
    {
        let one_transaction = [&1i32.to_be_bytes(), &head[43..], &head[..8]].concat();
        answer.splice(list..list + 4, one_transaction);
    }
}

fn end_of(bytes: &[u8], part: &[u8]) -> Option<usize> {
    bytes.windows(part.len()).position(|window| window == part).map(|start| start + part.len())
}

fn read_frame(stream: &mut TcpStream) -> io::Result<Vec<u8>> {
    let mut length = [0; 4];
    stream.read_exact(&mut length)?;
    let mut frame = vec![0; u32::from_be_bytes(length) as usize];
    stream.read_exact(&mut frame).map(|()| frame)
}

fn write_frame(stream: &mut TcpStream, frame: &[u8]) -> io::Result<()> {
    stream.write_all(&[&(frame.len() as u32).to_be_bytes(), frame].concat())
}
