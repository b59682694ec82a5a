use crate::arithmetic::{Random, random};
use crate::system::read::tests::{assert_refused, posed, posed_with};
use crate::system::{Settings, read, read_problem};
use rand::Rng;

#[test]
fn reads_what_other_programs_take() {
    for text in [
        "x^2 + y^2 = 4\nx y = 1",
        "x² + y² − 4\nx·y − 1\n",
        "x^2 +\n y^2 = 4,\nx*y\n - 1",
        "{x^2 + y^2 == 4 && x y == 1}",
        "(Eq(x**2 + y**2, 4)) & (sp.Eq(x*y, S(1)))",
        "['x^2+y^2-4', \"x*y = 1\"]",
        "[x^2 + y^2 - 4\n x*y - 1]",
        "circle: x^2 + y^2 = 4\nhyperbola: x*y = 1",
        "f := x^2+y^2-r: r := 4:\ng := x*y = 1:",
        "eqs := x^2+y^2 = 4, x*y = 1;\nsolve({eqs}, {x, y});",
        "restart; with(Groebner):\nF := [x^2+y^2-4, x*y-1]: Basis(F, tdeg(x, y));",
        "> vars := [x, y]:\n> sys := [x^2+y^2-4, x*y-1]:",
        "In[1]:= (* conics *) NSolve[{x^2 + y^2 == 4, x y == 1}, {x, y}, Reals]",
        "import sympy as sp\nx, y = sp.symbols('x y', real=True)\nr = 2\neq1 = sp.Eq(x**2 + y**2, \\\n r**2)\n\
         eq2 = x*y - 1\nsol = sp.solve((eq1, eq2), (x, y), dict=True)\nprint(sol)",
        ">>> from sympy.abc import x, y\n>>> nonlinsolve([x**2 + y**2 - 4, x*y - Rational(2, 2)], x, y)",
        "using HomotopyContinuation\n@var x y\nF = System([x^2 + y^2 - 8//2, x*y - 1]; variables = [x, y])\n\
         result = solve(F)\nreal_solutions(result)",
        "julia> @variables x y z\njulia> eqs = [x^2 + y^2 ~ 4, x*y ~ 1]",
        "sage: var('x y')\nsage: f = x^2 + y^2 == 4\nsage: solve([f, x*y == 1], x, y)",
        "R.<x,y> = PolynomialRing(QQ, order='lex')\nI = R.ideal([x^2+y^2-4, x*y-1])\nI.variety(QQbar)",
        "{x^2 + y^2 - 4, x y - 1} == 0, {x, y}",
        "Groebner[Basis]([x^2+y^2-4, x*y-1], plex(x, y));",
        "RootFinding:-Isolate([x^2+y^2-4, x*y-1], [x, y]);",
        "Q := RationalField(); P<x,y> := PolynomialRing(Q, 2); I := Ideal([x^2+y^2-4, x*y-1]);",
        "R.<x,y>=QQ[]\nf = x^2+y^2-4\ng = x*y-1",
        "P<x,y> := PolynomialRing(Rationals(), 2); // a ring\nI := ideal<P | x^2+y^2-4,\n x*y-1>;\nVariety(I);",
        "LIB \"solve.lib\";\nring r = 0, (x,y), dp;\npoly f = x2+y2-4; /* a circle */\nideal i = f, xy-1;\nideal j = std(i);\nj;",
        "-- conics\ni1 : R = QQ[x,y, MonomialOrder => Lex]\ni2 : I = ideal(x^2+y^2-4, x*y-1)\ni3 : gens gb I",
    ] {
        assert_eq!(posed(text), "x,y|0|x^2+y^2-4, x*y-1", "{text}");
    }
}

#[test]
fn finds_the_unknowns_and_the_field() {
    for (text, meant) in [
        ("x10 + x9 = b a₁₀ + a₂", "a₂,a₁₀,b,x9,x10|0|-a₁₀*b-a₂+x9+x10"),
        ("[1//2 + 3k[1], k[1, 2]]", "k[1,2],k[1]|0|3*k[1]+1/2, k[1,2]"),
        ("2(x+1)(x-1) = x(x+1), 1/2 y = x^2y", "x,y|0|x^2-x-2, -x^2*y+1/2*y"),
        ("x + y = 1\n-x + y = 2e-3", "x,y|0|x+y-1, -x+y-1/500"),
        ("y = x^2\nx = 2", "x,y|0|-x^2+y, x-2"),
        ("a := 2; y = a*x; x = a", "x,y|0|-2*x+y, x-2"),
        ("V, I = symbols('V I')\n[V - 2*I]", "V,I|0|V-2*I"),
        ("x = Symbol('x', positive=True)\nsolve(x**2 - 2)", "x|0|x^2-2, x > 0"),
        ("R = ZZ/7[a..c]; ideal(a-b)", "a,b,c|7|a+6*b"),
        ("kk = ZZ/7\nR = kk[a,b]\nideal(a, b)", "a,b|7|a, b"),
        ("R = QQ[x_1..x_3]\nideal(x_1 - x_3)", "x_1,x_2,x_3|0|x_1-x_3"),
        ("ring r = 5, (x(1..2), y), dp; ideal i = x(2)^2 - 3y2;", "x[1],x[2],y|5|x[2]^2+2*y^2"),
        ("R.<y,x> = GF(11)[]; [x - 1]", "y,x|11|x+10"),
        ("R, (u, v) = polynomial_ring(QQ, [\"u\", \"v\"])\nideal([v - 1])", "u,v|0|v-1"),
    ] {
        assert_eq!(posed(text), meant, "{text}");
    }
}

#[test]
fn refuses_what_is_in_doubt() {
    assert_refused(&[
        ("x^2 + y^2 - 4\n»- x + y", "continue"),
        ("[x^2 + y^2 - 4\n»- x + y]", "continue"),
        ("x + y\n»- z = 1\nx = 2", "continue"),
        ("x - 1,\ny - 2\n»z - 3", "comma"),
        ("x - 1;\ny - 2\n»z - 3;", "comma"),
        ("solve([x - 1, y - 2\n »z - 3])", "comma"),
        ("x + y = 2 x - y »= 3", "comma"),
        ("x > 0 »y > 0", "comma"),
        ("[x^2 - 1 »y - 2]", "comma"),
        ("x »2 = y", "operator"),
        ("[»2e-3, e + y]", "product"),
        ("»3e+2f = 1", "product"),
        ("x = 1»,5", "between digits"),
        ("x + 1»,5y = 2, y = 1", "between digits"),
        ("1. »x + y = 1\n2. x - y = 2", "number of an equation"),
        ("x + y = 1\n(2) »x - y = 2", "number of an equation"),
        ("x + y = 3 »(1)", "number of an equation"),
        ("»√x² = 2", "in doubt"),
        ("1/2»x = 1", "divisor"),
        ("x^2 + »xy = 1, x = y", "product"),
        ("»f(x + 1) = 2", "function"),
        ("»x(t) = x", "function"),
        ("x - 1 »// 2 lines", "comment"),
        ("x - 1 »-- a line", "comment"),
        ("x »% 2 = 1", "comment"),
        ("x, y\n»x + y - 1,\nx - y", "characteristic"),
        ("[x, y]\n»0\nx + y", "number alone"),
        ("»Two conics\nx = 1", "words"),
        ("x = 1 »|| x = 2", "alternatives"),
        ("x = 2»_000", "missing"),
        ("f := x; »g := f^2 - 1;", "never used"),
        ("f := x - 1; »f := x;", "twice"),
        ("f := »f + x; [f + 1]", "itself"),
        ("solve(x - 1); »solve(x - 2)", "second system"),
        ("[x y - 1, x - y], »x, y", "unknown or an equation"),
        ("»[x, y], [x y - 1, x - y]", "unknowns or equations"),
        ("»y == 1\nsolve([x == 1])", "outside"),
        ("solve([x^2 - »a], [x])", "--set"),
        ("Solve[x^2 == 2, x, »Modulus -> 7]", "option"),
        ("x = symbols('x', »integer=True)\n[x]", "assumption"),
        ("R = »ZZ[x]; ideal(x)", "prime field"),
        ("R.<x> = GF(»4)[]; [x]", "prime"),
        ("ring r = 0, x, »ds; ideal i = x;", "local"),
        ("»[x - 1, (y - 2)", "never closed"),
        ("»# nothing", "empty"),
    ]);
}

/// How a program writes a system. `{v}` stands for the variables, and `{e}` for the equations.
struct Notation {
    frame: &'static str,
    /// `{l}` and `{r}` are the sides.
    equation: &'static str,
    separator: &'static str,
    times: &'static str,
    power: &'static str,
    over: &'static str,
}

const fn notation([frame, equation, separator, times, power, over]: [&'static str; 6]) -> Notation {
    Notation { frame, equation, separator, times, power, over }
}

const NOTATIONS: [Notation; 12] = [
    notation(["{e}", "{l} = {r}", "\n", " ", "^", "/"]),
    notation(["{v} = symbols('{v}')\nsolve([{e}], [{v}])", "Eq({l}, {r})", ", ", "*", "**", "/"]),
    notation(["@variables {v}\neqs = [{e}]", "{l} ~ {r}", ",\n", "*", "^", "//"]),
    notation(["sys := {{e}}:\nvars := [{v}]:", "{l} = {r}", ", ", "*", "^", "/"]),
    notation(["Solve[{e}, {{v}}]", "{l} == {r}", " &&\n", " ", "^", "/"]),
    notation(["var('{v}')\nsolve([{e}], {v})", "{l} == {r}", ", ", "*", "^", "/"]),
    notation([
        "P<{v}> := PolynomialRing(Rationals(), 3);\nI := ideal<P | {e}>;",
        "{l} - ({r})",
        ",\n",
        "*",
        "^",
        "/",
    ]),
    notation(["ring r = 0, ({v}), dp;\nideal i = {e};", "{l} - ({r})", ",\n", "*", "^", "/"]),
    notation(["R = QQ[{v}]\nI = ideal({e})", "{l} - ({r})", ", ", "*", "^", "/"]),
    notation(["3\n{e};\nTITLE : a test; of three", "{l} - ({r})", ";\n", "*", "**", "/"]),
    notation([
        "INPUT\nvariable_group {v};\nfunction f0, f1, f2;\n{e};\nEND;",
        "f{k} = {l} - ({r})",
        ";\n",
        "*",
        "^",
        "/",
    ]),
    notation([
        "<INTPS><vars>{v}</vars><basis>{e}</basis></INTPS>",
        "<poly>{l} - ({r})</poly>",
        "\n",
        "*",
        "^",
        "/",
    ]),
];

/// A sum in which `{t}`, `{p}` and `{o}` stand for the signs of products, powers and fractions.
fn random_sum(names: &[&str], depth: u32, random: &mut Random) -> String {
    let term = |index| {
        let sign = [if index == 0 { "" } else { " + " }, " - "][random.random_range(0..2)];
        let mut term = format!("{sign}{}", random.random_range(2..1000));
        if random.random_bool(0.3) {
            term += &format!("{{o}}{}", random.random_range(2..9));
        }
        for _ in 0..random.random_range(0..3) {
            term += &match random.random_range(0..names.len() + usize::from(depth > 0)) {
                name if name < names.len() => format!("{{t}}{}", names[name]),
                _ => format!("{{t}}({})", random_sum(names, depth - 1, random)),
            };
            if random.random_bool(0.4) {
                term += &format!("{{p}}{}", random.random_range(2..4));
            }
        }
        term
    };
    (0..3).map(term).collect()
}

#[test]
fn random_systems_read_back_from_every_notation() {
    let mut random = random(14, 0);
    for names in [["x", "y", "z"], ["a2", "a10", "b_1"], ["α", "β", "θ₁"]].repeat(20) {
        let mut sum = || random_sum(&names, 1, &mut random);
        let mut sides = [(); 3].map(|()| (sum(), sum()));
        // Every unknown occurs, and in its order, for the notations that declare none.
        sides[0].0 = format!("{} + ({})", names.join(" + "), sides[0].0);
        let written = |it: &Notation| {
            let equation = |(k, (left, right)): (usize, &(String, String))| {
                it.equation
                    .replace("{k}", &k.to_string())
                    .replace("{l}", left)
                    .replace("{r}", right)
            };
            let equations =
                sides.iter().enumerate().map(equation).collect::<Vec<_>>().join(it.separator);
            let text = it.frame.replace("{v}", &names.join(", ")).replace("{e}", &equations);
            text.replace("{t}", it.times).replace("{p}", it.power).replace("{o}", it.over)
        };
        let plain = written(&notation(["{v}\n0\n{e}", "{l} = {r}", ",\n", "*", "^", "/"]));
        let expected = read(plain.as_bytes()).unwrap();
        for text in NOTATIONS.iter().map(written) {
            let problem = read_problem(text.as_bytes(), &Settings::default());
            assert_eq!(problem, Ok(expected.clone().into()), "{text}");
        }
    }
}

#[test]
fn damaged_programs_are_an_error_or_a_problem() {
    let mut random = random(15, 0);
    let pieces: Vec<char> = "xyIe01.+-*/^²√()[]{}<>=!~:,;|&'\"@#%\\ \né".chars().collect();
    for text in [
        "x, y = symbols('x y', positive=True)\nf = sqrt(x) + 1/y\nsolve([f, 0 < x <= 2], x, y)",
        "ring r = 0, (x(1..2), y), dp; ideal i = x(1)*y2, y - 1; std(i);",
        "R = ZZ/7[x_1..x_2]\nI = ideal(x_1, x_2^2)\ngb I",
        "P<x,y> := PolynomialRing(GF(5), 2); I := ideal<P | x, y>;",
        "{2 Cos[x + Pi/3] == Sqrt[2] && y^(1/2) != 1}",
        "variable_group x;\nfunction f;\nf = x - I;\nEND;",
        "<a><vars>x</vars><poly>x</poly></a>",
        "1 1\nx - i;",
    ] {
        for _ in 0..3000 {
            let mut text: Vec<char> = text.chars().collect();
            for _ in 0..random.random_range(1..4) {
                let (place, piece) = (
                    random.random_range(0..text.len()),
                    pieces[random.random_range(0..pieces.len())],
                );
                drop(text.splice(
                    place..place + random.random_range(0..2),
                    random.random_bool(0.7).then_some(piece),
                ));
            }
            if let Err(error) = posed_with(&String::from_iter(text), &Settings::default()) {
                assert!(error.starts_with("line "));
            }
        }
    }
}
