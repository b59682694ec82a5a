//! Peers that die or break the protocol cost a run nothing.

use crate::toy::{Toy, journal, listening};
use crate::workers::{options, start, wait_until};
use polyfleet_coordinator::{Options, Timers};
use polyfleet_proto::access::Access;
use polyfleet_proto::tls::Line;
use polyfleet_proto::v1::fleet_client::FleetClient;
use polyfleet_proto::v1::{FromWorker, Hello, Lease, Piece, ToWorker, from_worker, to_worker};
use std::time::Duration;
use tokio::io::AsyncReadExt;
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Code, Status, Streaming};

struct Peer {
    _line: Line,
    outbound: mpsc::Sender<FromWorker>,
    inbound: Streaming<ToWorker>,
}

impl Peer {
    async fn join(access: &Access, change: fn(&mut Hello)) -> Result<Self, Status> {
        let mut hello = Hello {
            version: polyfleet_proto::VERSION.into(),
            plan_id: None,
            name: "peer".into(),
            threads: 1,
            batch_primes: 2,
            prime_bits: 29,
            lifts: false,
        };
        change(&mut hello);
        let (outbound, stream) = mpsc::channel(4);
        let message = Some(from_worker::Message::Hello(hello));
        outbound.send(FromWorker { message }).await.unwrap();
        let line = Line::dial(access).await.unwrap();
        let mut client = FleetClient::new(line.channel.clone());
        let mut inbound = client.work(ReceiverStream::new(stream)).await?.into_inner();
        inbound.message().await?;
        Ok(Self { _line: line, outbound, inbound })
    }

    async fn lease(&mut self) -> Result<Lease, Status> {
        loop {
            let message = self.inbound.message().await?.unwrap().message;
            if let Some(to_worker::Message::Lease(lease)) = message {
                return Ok(lease);
            }
        }
    }
}

fn disturbed_run(disturb: impl AsyncFnOnce(&Access)) -> Vec<u64> {
    disturbed(Toy::new(), Timers::default(), disturb)
}

/// Lets `disturb` loose on a run, which an honest worker then finishes. Gives the run's primes.
///
/// What `disturb` returns stays alive, but does nothing.
fn disturbed<T>(job: Toy, timers: Timers, disturb: impl AsyncFnOnce(&Access) -> T) -> Vec<u64> {
    let directory = tempfile::tempdir().unwrap();
    let run_options = Options { timers, ..listening(directory.path()) };
    let (monitor, values) = (run_options.monitor.clone(), job.values.clone());
    let run = std::thread::spawn(move || job.run(&run_options));
    let path = directory.path().join("access.json");
    wait_until(|| path.exists());
    let access = Access::read(&path).unwrap().unwrap();
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    let _frozen = runtime.block_on(disturb(&access));
    wait_until(|| monitor.progress().workers == 0);

    let worker = start(directory.path(), options("honest", 8, 29));
    assert_eq!(run.join().unwrap().unwrap().answer, values);
    assert_eq!(worker.join().unwrap(), Ok(()));
    let records = journal(directory.path());
    assert!(records.iter().all(|record| record.worker == "honest"));
    records.iter().map(|record| record.prime).collect()
}

fn impatient() -> Timers {
    Timers { heartbeat: Duration::from_millis(200), ..Timers::default() }
}

#[test]
fn a_dead_workers_primes_go_to_another() {
    let mut held = Vec::new();
    let primes = disturbed_run(async |access| {
        held = Peer::join(access, |_| {}).await.unwrap().lease().await.unwrap().primes;
    });
    assert!(held.len() == 2 && held.iter().all(|prime| primes.contains(prime)));
}

#[test]
fn a_bad_hello_is_refused() {
    type Change = fn(&mut Hello);
    let cases: [(Change, Code); 7] = [
        (|hello| hello.name = "local".into(), Code::InvalidArgument),
        (|hello| hello.name = "task\n7".into(), Code::InvalidArgument),
        (|hello| hello.version = "0.0.0".into(), Code::FailedPrecondition),
        (|hello| hello.threads = 0, Code::InvalidArgument),
        (|hello| hello.batch_primes = u32::MAX, Code::InvalidArgument),
        (|hello| hello.prime_bits = 64, Code::InvalidArgument),
        (|hello| hello.name = "n".repeat(200), Code::InvalidArgument),
    ];
    disturbed_run(async |access| {
        for (change, code) in cases {
            assert_eq!(Peer::join(access, change).await.err().unwrap().code(), code);
        }
    });
}

#[test]
fn a_bad_piece_drops_its_sender() {
    let changes: [fn(&mut Piece); 5] = [
        |piece| piece.residues = vec![0; 2 * polyfleet_proto::CHUNK_BYTES],
        |piece| piece.lease += 1,
        |piece| piece.prime = 0,
        |piece| piece.residues = vec![0xff; 12],
        |piece| piece.residues = vec![0; 16],
    ];
    disturbed_run(async |access| {
        for change in changes {
            let mut peer = Peer::join(access, |_| {}).await.unwrap();
            let Lease { id, primes, .. } = peer.lease().await.unwrap();
            let mut piece =
                Piece { lease: id, prime: primes[0], residues: vec![0; 12], ..Piece::default() };
            change(&mut piece);
            let message = Some(from_worker::Message::Piece(piece));
            peer.outbound.send(FromWorker { message }).await.unwrap();
            assert_eq!(peer.lease().await.unwrap_err().code(), Code::InvalidArgument);
        }
    });
}

#[test]
fn the_primes_of_a_worker_that_freezes_in_a_send_go_to_another() {
    let mut held = Vec::new();
    let primes = disturbed(Toy::new(), impatient(), async |access| {
        let mut peer = Peer::join(access, |_| {}).await.unwrap();
        let Lease { id, primes, .. } = peer.lease().await.unwrap();
        let piece = Piece { lease: id, prime: primes[0], residues: vec![0; 4], ..Piece::default() };
        let message = Some(from_worker::Message::Piece(piece));
        peer.outbound.send(FromWorker { message }).await.unwrap();
        peer.inbound.message().await.unwrap();
        held = primes;
        peer
    });
    assert!(held.len() == 2 && held.iter().all(|prime| primes.contains(prime)));
}

#[test]
fn a_worker_that_freezes_in_the_plan_is_given_up() {
    // The plan is larger than the peer's window.
    let job = Toy { values: vec![3.into()], zeros: 3 << 17, ..Toy::default() };
    disturbed(job, impatient(), async |access| {
        let mut peer = Peer::join(access, |_| {}).await.unwrap();
        let is_chunk =
            |sent: ToWorker| matches!(sent.message, Some(to_worker::Message::PlanChunk(_)));
        while !is_chunk(peer.inbound.message().await.unwrap().unwrap()) {}
        peer
    });
}

#[test]
fn a_silent_stranger_is_hung_up_on() {
    let timers = Timers { hello: Duration::from_secs(1), ..Timers::default() };
    disturbed(Toy::new(), timers, async |access| {
        let mut stranger = tokio::net::TcpStream::connect(access.address).await.unwrap();
        let mut reply = Vec::new();
        let closed =
            tokio::time::timeout(Duration::from_secs(60), stranger.read_to_end(&mut reply));
        assert_eq!(closed.await.unwrap().unwrap(), 0);
    });
}

#[test]
fn a_mismatch_names_both_versions() {
    disturbed_run(async |access| {
        let refusal =
            Peer::join(access, |hello| hello.version = "9.8.7".into()).await.err().unwrap();
        assert!([polyfleet_proto::VERSION, "9.8.7"].iter().all(|v| refusal.message().contains(v)));
    });
}

#[test]
fn a_call_ends_with_the_status_ok() {
    let directory = tempfile::tempdir().unwrap();
    let mut run_options = listening(directory.path());
    run_options.timers.farewell = Duration::from_secs(60);
    let run = std::thread::spawn(move || Toy::new().run(&run_options));
    let path = directory.path().join("access.json");
    wait_until(|| path.exists());
    let access = Access::read(&path).unwrap().unwrap();
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    runtime.block_on(async {
        let mut peer = Peer::join(&access, |_| {}).await.unwrap();
        let (worker, mut last) = (start(directory.path(), options("honest", 8, 29)), None);
        while let Some(sent) = peer.inbound.message().await.unwrap() {
            last = sent.message;
        }
        assert!(matches!(last, Some(to_worker::Message::Ended(_))));
        assert_eq!(worker.join().unwrap(), Ok(()));
    });
    run.join().unwrap().unwrap();
}
