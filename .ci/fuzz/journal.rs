//! Whatever overwrites a stretch of a journal, every frame outside it is found; and any record is
//! refused or has residues.

#![no_main]

use polyfleet_proto::v1::PrimeRecord;
use polyfleet_proto::{Message, frame, residues};

libfuzzer_sys::fuzz_target!(|input: (Vec<Vec<u8>>, u16, Vec<u8>)| {
    let (payloads, place, mut noise) = input;
    let (mut bytes, mut frames) = (Vec::new(), Vec::new());
    frame::write_heading(&mut bytes, "journal").unwrap();
    for payload in payloads {
        let start = bytes.len();
        frame::write(&mut bytes, &payload).unwrap();
        frames.push((start..bytes.len(), payload));
    }
    let _ = frame::read_heading(&mut &noise[..], "journal");
    let _ = frame::read(&mut &noise[..]);

    // No damage forges the marker of a frame together with a checksum, but a fuzzer might.
    let _ = frame::salvage(&mut &noise[..], "journal", drop);
    let forged = |bytes: &[u8]| bytes.contains(&0xf5);
    let start = usize::from(place) % bytes.len();
    noise.truncate(bytes.len() - start);
    let end = start + noise.len();
    bytes[start..end].copy_from_slice(&noise);
    let mut found = Vec::new();
    frame::salvage(&mut &bytes[..], "journal", |payload| found.push(payload)).unwrap();
    if !forged(&noise) && !frames.iter().any(|(_, payload)| forged(payload)) {
        let mut rest = found.iter();
        let mut spared = frames.iter().filter(|(at, _)| at.end <= start || end <= at.start);
        assert!(spared.all(|(_, payload)| rest.any(|other| other == payload)));
    }

    for record in found.iter().flat_map(|payload| PrimeRecord::decode(&payload[..])) {
        let mut values = Vec::new();
        if residues::unpack(record.prime, &record.residues, &mut values).is_ok() {
            assert!(values.iter().all(|&value| value < record.prime));
            assert_eq!(residues::pack(record.prime, &values), record.residues);
        }
    }
});
