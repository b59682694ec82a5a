//! Any bytes are an error with a place, or polynomials that print and read back the same.

#![no_main]

use polyfleet_core::system::{ProblemError, Settings, read, read_problem};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (system, problem) = (read(bytes), read_problem(bytes, &Settings::default()));
    if let Ok(system) = system {
        assert_eq!(problem, Ok(system.into()), "a file with a header has two readings");
    }
    match problem {
        Ok(problem) => {
            assert!(problem.meaning.suits(&problem.system));
            assert!(problem.nonzero.iter().all(|f| problem.system.holds(f)));
            assert_eq!(read(problem.system.to_string().as_bytes()), Ok(problem.system));
        }
        Err(ProblemError::Text(error) | ProblemError::Setting(_, error)) => {
            let message = error.to_string();
            assert!(error.line > 0 && error.column > 0 && message.len() < 2000, "{message}");
            assert!(message.chars().all(|c| c == '\n' || !c.is_control()), "{message:?}");
        }
    }
});
