//! Polynomials in one variable over a prime field.
