//! Where the roots' absolute values lie, from the Newton polygon of the coefficients' sizes.

use rug::Integer;

/// An edge of the polygon stands for roots of absolute value about 2^radius. Take a circle that is
/// `MARGIN` bits from the radii on both sides of a vertex. There the term j places away is below 2
/// · 8^-j times the vertex's term, which therefore outweighs all others together, so no root lies
/// on the circle.
const MARGIN: i64 = 3;

/// Edges whose radii are this many bits apart get separate annuli. That leaves several bits without
/// roots between the margins of two neighbours.
const GAP: f64 = 16.0;

/// A group of roots with 2^inner < |x| < 2^outer. Outside the annulus, no root lies within two bits
/// of either circle.
pub struct Annulus {
    pub inner: i64,
    pub outer: i64,
    /// This is about the mean of log2 |x| over the roots, and at least `MARGIN` from both limits.
    pub center: i64,
    /// The degrees of the terms that dominate on the inner and on the outer circle.
    pub vertices: [usize; 2],
}

/// Annuli that hold all roots, ascending. The first and last coefficients must not be zero.
pub fn annuli(polynomial: &[Integer]) -> Vec<Annulus> {
    let size = |k: usize| f64::from(polynomial[k].significant_bits());
    let radius = |i: usize, j: usize| (size(i) - size(j)) / (j - i) as f64;
    let mut hull: Vec<usize> = Vec::new();
    for k in (0..polynomial.len()).filter(|&k| !polynomial[k].is_zero()) {
        while matches!(hull[..], [.., i, j] if radius(i, j) >= radius(j, k)) {
            hull.pop();
        }
        hull.push(k);
    }
    let edges: Vec<_> = hull.windows(2).map(|v| (v[0], v[1], radius(v[0], v[1]))).collect();
    let annulus = |edges: &[(usize, usize, f64)]| {
        let ((first, _, least), (_, last, greatest)) = (edges[0], edges[edges.len() - 1]);
        Annulus {
            inner: least.floor() as i64 - MARGIN,
            outer: greatest.ceil() as i64 + MARGIN,
            center: radius(first, last).round() as i64,
            vertices: [first, last],
        }
    };
    edges.chunk_by(|a, b| b.2 - a.2 < GAP).map(annulus).collect()
}
