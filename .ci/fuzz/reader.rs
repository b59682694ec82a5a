//! Any bytes are an error with a place, or a system that prints and reads back the same.

#![no_main]

use polyfleet_core::system::read;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| match read(bytes) {
    Ok(system) => assert_eq!(read(system.to_string().as_bytes()), Ok(system)),
    Err(error) => {
        let message = error.to_string();
        assert!(error.line > 0 && error.column > 0 && message.len() < 2000, "{message}");
        assert!(message.chars().all(|c| c == '\n' || !c.is_control()), "{message:?}");
    }
});
