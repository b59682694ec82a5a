use crate::system::read::tests::{assert_refused, posed};

#[test]
fn denominators_are_cleared_and_remembered() {
    for (text, meant) in [
        ("1/x + 1/y = 1", "x,y|0|-x*y+x+y, x*y != 0"),
        ("t + 5/(t-3) = 3 + 5/(t-3)", "t|0|t^2-6*t+9, t-3 != 0"),
        ("x/x = 1", "x|0|0, x != 0"),
        ("1/(1/x) = 0", "x|0|x, x != 0"),
        ("x^-2 = 4", "x|0|-4*x^2+1, x != 0"),
        ("1/(2x+2)^2 + 1/(x+1) = 0", "x|0|x+5/4, x+1 != 0"),
        ("0/(x-1) + x = 0", "x|0|x^2-x, x-1 != 0"),
        ("x y = 0, x != y", "x,y|0|x*y, x-y != 0"),
        ("x = 1, x != x", "x|0|x-1, 1"),
        ("x\n7\n1/(2*x+1) = 1", "x|7|6*x, x+4 != 0"),
    ] {
        assert_eq!(posed(text), meant, "{text}");
    }
}

#[test]
fn inequalities_keep_their_signs() {
    for (text, meant) in [
        ("x^2 = 2, -1 < x <= 3", "x|0|x^2-2, x+1 > 0, -x+3 >= 0"),
        ("x^2 = 2, 1/(1-x) ≥ 0", "x|0|x^2-2, x-1 != 0, -x+1 >= 0"),
        ("x^2 = 2, Lt(x/(x-1)^2, 0)", "x|0|x^2-2, x-1 != 0, -x > 0"),
    ] {
        assert_eq!(posed(text), meant, "{text}");
    }
}

#[test]
fn radicals_of_rationals_are_independent() {
    let polynomials = |text| posed(text).rsplit('|').next().unwrap().to_owned();
    for (text, meant) in [
        ("x = sqrt(9/4) + 8^(2/3) + cbrt(0)", "x-11/2"),
        ("x = Sqrt[8] - 2√2", "x"),
        ("x = sqrt(2) sqrt(3) - 6^0.5", "x"),
        ("x = 1/sqrt(2) + 4^(1/4)", "-3/2*root1+x, root1^2-2"),
        ("x = sqrt(-4) - 2im", "x"),
        ("x = cbrt(1 + sqrt(2))", "-root2+x, root1^2-2, root2^3-root1-1"),
        ("sqrt(x) + x^(1/2) = sqrt(1/x)", "2*root1-root2, root1^2-x, root2^2*x-1, x != 0"),
    ] {
        assert_eq!(polynomials(text), meant, "{text}");
    }
    assert!(posed("root1 = sqrt(2)").starts_with("# _root1 stands for sqrt(2).|_root1,root1|"));
}

#[test]
fn angles_become_points_of_circles() {
    let polynomials = |text| posed(text).rsplit('|').next().unwrap().to_owned();
    for (text, meant) in [
        ("cos(2t) = 0", "cos_t^2-sin_t^2, cos_t^2+sin_t^2-1"),
        ("tan(-t) = 2", "-2*cos_t-sin_t, cos_t^2+sin_t^2-1, cos_t != 0"),
        ("Sin[t + Pi/2] = x", "cos_t-x, cos_t^2+sin_t^2-1"),
        ("x = cos(pi/3) + sin(-7pi/6) + cos(5π)", "x"),
        ("x = 4 sin(pi/12)", "-root1+root2+x, root1^2-6, root2^2-2"),
    ] {
        assert_eq!(polynomials(text), meant, "{text}");
    }
}

#[test]
fn what_is_not_algebraic_is_called_so() {
    assert_refused(&[
        ("»exp(x) = 2", "not algebraic"),
        ("x\n0\n»Log[2] = x", "not algebraic"),
        ("2^»x = 3", "not algebraic"),
        ("»x + sin(x) = 1", "angle"),
        ("sin(»x) = 1/2, x > 0", "angle"),
        ("»sin(x/2) = 1", "not algebraic"),
        ("»sin(x y) = 1", "not algebraic"),
        ("»sin(x + 1) = 1", "not algebraic"),
        ("x = »cos(pi/5)", "pi/12"),
        ("x = 2»pi", "not algebraic"),
        ("»sin x = 1", "parentheses"),
        ("»cbrt(x) = 2", "positive"),
        ("x = (-8)»^(1/3)", "positive"),
        ("x = »cbrt(1 - sqrt(2))", "positive"),
        ("x »> I", "imaginary"),
        ("x = 1/»(sqrt(8) - 2sqrt(2))", "zero"),
        ("x\n7\nx »> 1", "GF(7)"),
        ("x\n7\nx = »sqrt(2)", "GF(7)"),
        ("x\n7\nx^(1»/2) = 1", "whole"),
    ]);
}
