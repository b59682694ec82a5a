//! Where the roots' absolute values lie, from the Newton polygon of the coefficients' sizes.

use rug::Integer;

/// An edge of the polygon stands for roots of absolute value about 2^radius. At `MARGIN` bits from
/// the radii on both sides of a vertex, the term j places away is below 2 · 8^-j times the vertex's,
/// which therefore outweighs all others together: there is no root.
const MARGIN: i64 = 3;

/// Leaves several bits without roots beyond the margins of two neighbours.
const GAP: f64 = 16.0;

/// Its roots have 2^inner < |x| < 2^outer. There is no root within two bits of either circle on
/// the outside.
pub struct Annulus {
    pub inner: i64,
    pub outer: i64,
    /// About the mean of log2 |x| over its roots, and at least `MARGIN` from both limits.
    pub center: i64,
    /// The terms that dominate on the two circles.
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
