//! Prometheus metrics over HTTP.
//!
//! One thread serves one short request at a time, so no client can cost the run more than that.

use polyfleet_coordinator::{Error as RunError, Monitor, Phase, WorkerRow, WorkerState};
use std::fmt::{Display, Write as _};
use std::io::{self, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::time::{Duration, Instant};

const MAX_REQUEST_BYTES: usize = 16 << 10;
const MAX_HEADERS: usize = 100;
const REQUEST_TIME: Duration = Duration::from_secs(2);

/// This pause bounds the rate of requests, and of failures to accept one.
const PAUSE: Duration = Duration::from_millis(10);

/// Starts a thread that serves the metrics until the process ends.
pub fn serve(address: &str, monitor: Monitor) -> Result<(), RunError> {
    let failed = |error| RunError::Usage(format!("cannot serve metrics at {address}: {error}"));
    let listener = TcpListener::bind(address).map_err(failed)?;
    tracing::info!("metrics at http://{}/metrics", listener.local_addr().map_err(failed)?);
    let accept = move || {
        for client in listener.incoming() {
            drop(client.and_then(|client| respond(client, &monitor)));
            std::thread::sleep(PAUSE);
        }
    };
    std::thread::Builder::new().name("metrics".into()).spawn(accept).map(drop).map_err(failed)
}

fn respond(mut client: TcpStream, monitor: &Monitor) -> io::Result<()> {
    let (status, body) = match asks_for_metrics(&mut client)? {
        true => ("200 OK", exposition(monitor)),
        false => ("404 Not Found", "Try GET /metrics\n".into()),
    };
    client.set_write_timeout(Some(REQUEST_TIME))?;
    let response = format!(
        "HTTP/1.1 {status}\r\nContent-Type: text/plain; version=0.0.4; charset=utf-8\r\n\
         Content-Length: {}\r\nConnection: close\r\n\r\n{body}",
        body.len()
    );
    client.write_all(response.as_bytes())
}

fn asks_for_metrics(client: &mut TcpStream) -> io::Result<bool> {
    let deadline = Instant::now() + REQUEST_TIME;
    let (mut bytes, mut length) = ([0; MAX_REQUEST_BYTES], 0);
    loop {
        // Both limits end the loop: a timeout of zero is an error, and a full buffer reads 0 bytes.
        client.set_read_timeout(Some(deadline.saturating_duration_since(Instant::now())))?;
        match client.read(&mut bytes[length..])? {
            0 => return Err(io::ErrorKind::UnexpectedEof.into()),
            count => length += count,
        }
        let mut headers = [httparse::EMPTY_HEADER; MAX_HEADERS];
        let mut request = httparse::Request::new(&mut headers);
        if request.parse(&bytes[..length]).map_err(io::Error::other)?.is_complete() {
            let path = request.path.and_then(|target| target.split('?').next());
            return Ok(request.method == Some("GET") && matches!(path, Some("/" | "/metrics")));
        }
    }
}

fn exposition(monitor: &Monitor) -> String {
    let (progress, rows) = (monitor.progress(), monitor.roster.rows());
    let mut out = Gauges::default();
    let phases =
        Phase::ALL.map(|phase| (label("phase", phase.name()), u8::from(phase == progress.phase)));
    out.family("phase", "1 for the current phase.", phases);
    out.single("primes_done", "Primes that the run holds.", progress.primes);
    out.single("primes_reused", "Those read from the checkpoint.", progress.primes_reused);
    out.single("primes_per_second", "Since applying began.", progress.primes_per_second());
    out.single("modulus_bits", "The length of the primes' product.", progress.modulus_bits);
    out.optional("estimated_bits", "A guess of its final length.", progress.estimated_bits);
    out.optional("seconds_left", "A guess of the time to get there.", progress.seconds_left());
    out.optional("memory_bytes", "The coordinator's resident memory.", progress.memory_bytes);
    let learning = progress.learning;
    out.optional("learning_degree", "The degree of F4's step.", learning.map(|it| it.degree));
    out.optional("learning_pairs", "The pairs that F4 has left.", learning.map(|it| it.pairs));
    out.single("workers", "Connected worker processes.", progress.workers);
    let dropped = rows.iter().filter(|row| row.state == WorkerState::Dropped).count();
    out.single("workers_dropped", "Workers that returned wrong residues.", dropped);
    let primes = |row: &WorkerRow| (label("worker", &row.name), row.primes_done);
    out.family("worker_primes_done", "Primes by worker.", rows.iter().map(primes));
    out.0
}

#[derive(Default)]
struct Gauges(String);

impl Gauges {
    fn single(&mut self, name: &str, help: &str, value: impl Display) {
        self.family(name, help, [(String::new(), value)]);
    }

    fn optional(&mut self, name: &str, help: &str, value: Option<impl Display>) {
        self.family(name, help, value.map(|value| (String::new(), value)));
    }

    fn family<V: Display>(
        &mut self,
        name: &str,
        help: &str,
        samples: impl IntoIterator<Item = (String, V)>,
    ) {
        let _ = writeln!(self.0, "# HELP polyfleet_{name} {help}\n# TYPE polyfleet_{name} gauge");
        for (labels, value) in samples {
            let _ = writeln!(self.0, "polyfleet_{name}{labels} {value}");
        }
    }
}

fn label(name: &str, value: &str) -> String {
    let value = value.replace('\\', r"\\").replace('"', "\\\"").replace('\n', r"\n");
    format!("{{{name}=\"{value}\"}}")
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_name_stays_inside_its_label() {
        assert_eq!(super::label("worker", "a\"} 1\n\\"), r#"{worker="a\"} 1\n\\"}"#);
    }
}
