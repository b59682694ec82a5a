use crate::system::read::tests::{assert_refused, posed};

#[test]
fn reads_phcpack() {
    assert_eq!(
        posed(" 2\n y**2\n - 0.5E-01*x;\n x - 1;\nTITLE : 50% of it; ?"),
        "y,x|0|y^2-1/20*x, x-1"
    );
    assert_eq!(posed("1 1\nx - i;"), "# I stands for the imaginary unit.|I,x|0|-I+x, I^2+1");
    assert_refused(&[
        ("3\nx - 1;\ny;\n»TITLE", "promises 3"),
        ("1\nx - 1;\n»y - 2;", "one more"),
        ("1 1\nx - »y;", "allows 1"),
        ("2\nx - 1\n»y;\nx;", "missing"),
    ]);
}

#[test]
fn reads_bertini() {
    let text = "CONFIG\nTRACKTYPE: 0; % what?\nEND;\nINPUT\nvariable_group y;\nvariable_group x;\n\
        constant r; function f, g;\nr = 0.5; s = x + y; % a subfunction\ng = s^2;\nf = s - r;\nEND;";
    assert_eq!(posed(text), "y,x|0|y+x-1/2, y^2+2*y*x+x^2");
    assert_refused(&[
        ("»hom_variable_group x, y;\nfunction f;\nf = x;", "exactly"),
        ("variable_group x;\nfunction f, »g;\nf = x;", "never defined"),
        ("variable_group x;\nconstant c;\nfunction f;\nf = x - »c;", "--set"),
    ]);
}

#[test]
fn reads_symbolic_data() {
    let text = "<?xml version='1.0'?>\n<INTPS><!-- <poly>1</poly> --><vars>y, x</vars>\n\
        <basedomain>GF(7)</basedomain><basis><poly>x-y</poly><poly>\nx^2</poly></basis></INTPS>";
    assert_eq!(posed(text), "y,x|7|6*y+x, x^2");
    assert_refused(&[
        ("<INTPS><vars>x</vars><basis><poly>x</poly>»", "cut short"),
        ("<INTPS><vars>x</vars><poly>x-»a</poly></INTPS>", "--set"),
        ("<INTPS><vars>x</vars><basedomain>»GF(4)</basedomain></INTPS>", "prime field"),
        ("»<html></html>", "SymbolicData"),
    ]);
}
