"""Reads [prime, terms], and prints [seconds, the minimal polynomial of the terms]."""

import json
import sys
import time

import flint


def main() -> None:
    prime, terms = json.load(sys.stdin)
    ring = flint.fmpz_mod_poly_ctx(prime)
    start = time.perf_counter()
    polynomial = ring.minpoly(terms)
    seconds = time.perf_counter() - start
    json.dump([seconds, [int(c) for c in polynomial.coeffs()]], sys.stdout)


main()
