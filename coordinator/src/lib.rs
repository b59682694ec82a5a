//! Learns a plan, hands out primes, checkpoints and lifts.
