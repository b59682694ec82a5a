//! Any bytes are refused, or are an access file that is written and read back the same.

#![no_main]

use polyfleet_proto::access::Access;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), bytes).unwrap();
    if let Ok(Some(access)) = Access::read(file.path()) {
        access.write(file.path()).unwrap();
        assert!(Access::read(file.path()).unwrap() == Some(access));
    }
});
