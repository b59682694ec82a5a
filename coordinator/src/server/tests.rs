use super::*;
use crate::round::EncodedPlan;
use crate::scheduler::tests::lifting_scheduler;
use from_worker::Message::{Heartbeat, Hello, Piece};
use polyfleet_proto::tls::Line;
use polyfleet_proto::v1::fleet_client::FleetClient;
use polyfleet_proto::v1::{self, FromWorker, from_worker, to_worker};
use std::sync::Mutex;
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;

/// h2 closes a connection on which a few thousand small frames wait, at hyper's default window.
#[test]
fn a_coordinator_that_is_behind_keeps_a_worker_that_sends_many_small_messages() {
    const DIGITS: u32 = 3;
    let directory = tempfile::tempdir().unwrap();
    let (listen, scheduler) = ("127.0.0.1:0".parse().unwrap(), Mutex::new(lifting_scheduler()));
    let server =
        Server::start(listen, directory.path(), "", scheduler.into(), &Options::default()).unwrap();
    let (outbox, mut inbox) = mpsc::channel(1);
    let (plan, program) = (EncodedPlan::new(0, vec![0]), Some((vec![0], 1)));
    server.offer(Offer { plan, residue_count: 1, program, outbox });

    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    let work = async {
        let (outbound, stream) = mpsc::channel(1);
        let send = async |message| outbound.send(FromWorker { message: Some(message) }).await;
        let (version, name) = (polyfleet_proto::VERSION.into(), "peer".into());
        let (threads, batch_primes, prime_bits, lifts, plan_id) = (1, 1, 29, true, None);
        let hello = v1::Hello { version, name, threads, batch_primes, prime_bits, lifts, plan_id };
        send(Hello(hello)).await.unwrap();
        let line = Line::dial(&server.access).await.unwrap();
        let mut client = FleetClient::new(line.channel.clone());
        let mut inbound = client.work(ReceiverStream::new(stream)).await.unwrap().into_inner();
        let (lease, prime) = loop {
            let message = inbound.message().await.unwrap().unwrap().message;
            if let Some(to_worker::Message::Lease(lease)) = message {
                break (lease.id, lease.primes[0]);
            }
        };
        let digit = |position| {
            Piece(v1::Piece { lease, prime, position, unfit: false, residues: vec![0; 4] })
        };
        // These fill the channel and the session, which then stops listening.
        for position in 0..DIGITS {
            send(digit(position)).await.unwrap();
        }
        for _ in 0..5000 {
            send(Heartbeat(v1::Heartbeat::default())).await.unwrap();
        }
        send(digit(DIGITS)).await.unwrap();
        for _ in 0..=DIGITS {
            inbox.recv().await.unwrap().unwrap();
        }
    };
    runtime.block_on(async { tokio::time::timeout(Duration::from_secs(60), work).await }).unwrap();
    server.end(None);
}
