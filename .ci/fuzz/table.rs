//! Any bytes are an error with a place, or a table that prints as rows and reads back the same.

#![no_main]

use polyfleet_core::guess::{Reading, read_table};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (plain, cone) = (Reading::default(), [vec![1, 1], vec![2, 0]]);
    for reading in [
        plain,
        Reading { characteristic: 7, cone: &cone, ..plain },
        Reading { indices: Some(0), ..plain },
        Reading { indices: Some(2), ..plain },
        Reading { column: Some("2"), ..plain },
        Reading { matrix: true, ..plain },
        Reading { matrix: true, indices: Some(1), ..plain },
    ] {
        match read_table(bytes, reading) {
            Ok(table) => {
                assert!(table.is_well_formed());
                let mut rows = String::new();
                for (index, value) in &table.terms {
                    rows.extend(index.0[..table.indices].iter().map(|entry| format!("{entry} ")));
                    rows += &format!("{value}\n");
                }
                let indices = Some(table.indices);
                let stated = Reading { indices, column: None, matrix: false, ..reading };
                assert_eq!(read_table(rows.as_bytes(), stated), Ok(table));
            }
            Err(error) => {
                let message = error.to_string();
                assert!(error.line > 0 && error.column > 0 && message.len() < 2000, "{message}");
                assert!(message.chars().all(|c| c == '\n' || !c.is_control()), "{message:?}");
            }
        }
    }
});
