//! Replays a plan modulo the primes that a coordinator hands out.
