//! From residues to rationals.
