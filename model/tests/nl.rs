//! AMPL's `.nl` files. Bodies are written with `;` for the end of a line.

mod common;

use std::fs;
use std::path::Path;

use common::{constraints, error, model, system};
use tahr_expr::{Sense, Tape};
use tahr_interval::Interval;
use tahr_model::{Diagnostic, Error};

/// The lines of a header that the tests vary.
#[derive(Clone, Copy)]
struct Header {
    sizes: &'static str,
    nonlinear: &'static str,
    discrete: &'static str,
    terms: &'static str,
    defined: &'static str,
}

/// Two variables and an objective.
const PLAIN: Header =
    Header { sizes: "2 0 1", nonlinear: "0 0 0", discrete: "0 0 0 0 0", terms: "0 0", defined: "0 0 0 0 0" };

/// One of each segment. A number with a point is a double in binary.
const FULL: (Header, &str) = (
    Header { sizes: "2 2 1", terms: "3 1", defined: "1 0 0 0 0", ..PLAIN },
    "S0 1 priority;0 7;S4 1 scale;1 0.5;V2 1 0;0 2.;o5;v1;s2;C0;o54;3;v2;l-70000;o41;v0;C1;n0.;O0 1;o2;v2;n0.1;\
     d1;0 1.;x1;1 3.;r;0 -1. 2.5;4 0.1;b;2 0.1;1 4.;k1;1;J0 1;0 0.;J1 2;0 1.;1 -1.;G0 1;1 3.",
);

impl Header {
    fn write(self, format: char, arithmetic: u8) -> String {
        let Self { sizes, nonlinear, discrete, terms, defined } = self;
        format!(
            "{format}3 1 1 0\t# problem\n {sizes}\n 0 0\n 0 0\n {nonlinear}\n 0 0 {arithmetic} 1\n {discrete}\n \
             {terms}\n 0 0\n {defined}\n"
        )
    }

    fn text(self, body: &str) -> String {
        self.write('g', 0) + &body.replace(';', "\n") + "\n"
    }

    fn binary(self, body: &str, is_big_endian: bool) -> Vec<u8> {
        let mut bytes = self.write('b', 1 + u8::from(is_big_endian)).into_bytes();
        let ordered = |mut field: Vec<u8>| {
            if is_big_endian {
                field.reverse();
            }
            field
        };
        let mut is_in_bounds = false;
        for line in body.split(';') {
            let has_letter = line.starts_with(char::is_alphabetic);
            is_in_bounds = if has_letter { line == "r" || line == "b" } else { is_in_bounds };
            let (key, fields) = line.split_at(usize::from(has_letter || is_in_bounds));
            bytes.extend(key.bytes());
            for field in fields.split_whitespace() {
                bytes.extend(match (field.parse::<i32>(), field.parse::<f64>()) {
                    (Ok(short), _) if key == "s" => ordered((short as i16).to_le_bytes().into()),
                    (Ok(integer), _) => ordered(integer.to_le_bytes().into()),
                    (_, Ok(double)) => ordered(double.to_le_bytes().into()),
                    _ => [ordered((field.len() as i32).to_le_bytes().into()), field.into()].concat(),
                });
            }
        }
        bytes
    }
}

fn minimizing(expression: &str) -> String {
    PLAIN.text(&format!("O0 0;{expression};b;3;3"))
}

fn objective(file: impl AsRef<[u8]>) -> String {
    system(file).objective().unwrap().expr.to_string()
}

fn value(expression: &str, point: [f64; 2]) -> Interval {
    Tape::new(&system(minimizing(expression)).objective().unwrap().expr)
        .enclose(&point.map(Interval::point))
        .0
}

fn place(diagnostic: &Diagnostic) -> String {
    format!("{}:{} {}", diagnostic.line(), diagnostic.column(), diagnostic.message())
}

fn warnings(file: impl AsRef<[u8]>) -> Vec<String> {
    model(file).warnings().iter().map(place).collect()
}

#[test]
fn every_segment_is_read_in_every_encoding() {
    let (header, body) = FULL;
    let windows = header.text(body).replace('\n', " # café\r\n");
    for file in
        [header.text(body).into(), windows.into(), header.binary(body, false), header.binary(body, true)]
    {
        assert_eq!(
            constraints(&file),
            ["v1^2 + 2*v0 + (-70000) + sin(v0) in [-1, 2.5]", "v0 - v1 - 0.1 = 0"]
        );
        assert_eq!(objective(&file), "(v1^2 + 2*v0)*0.1 + 3*v1");
        assert_eq!(system(&file).objective().unwrap().sense, Sense::Maximize);
        assert_eq!(system(&file).domain()[1], Interval::new(f64::NEG_INFINITY, 4.0));
        assert!(warnings(&file).is_empty());
    }
}

#[test]
fn text_means_decimals_and_binary_means_doubles() {
    let (header, body) = FULL;
    let lower_ends = |file: &[u8]| {
        let domain = system(file).variables()[0].domain();
        [domain.outer().lo(), domain.inner().lo()]
    };
    assert_eq!(lower_ends(header.text(body).as_bytes()), [0.1_f64.next_down(), 0.1]);
    assert_eq!(lower_ends(&header.binary(body, true)), [0.1, 0.1]);
    assert_eq!(value("n1e400", [0.0; 2]), Interval::new(f64::MAX, f64::INFINITY));
}

#[test]
fn ranges_become_the_plainest_constraint() {
    let read = |body, range| {
        constraints(Header { sizes: "1 1 0", ..PLAIN }.text(&format!("C0;{body};r;{range};b;3")))
    };
    assert_eq!(read("v0", "0 0.1 1e-1"), ["v0 - 0.1 = 0"]);
    assert_eq!(read("v0", "0 -Infinity 2"), ["v0 <= 2"]);
    assert_eq!(read("v0", "2 3"), ["v0 >= 3"]);
    assert!(read("v0", "0 0.1 0.10000000000000000001")[0].starts_with("v0 in "));
    assert_eq!(read("v0", "0 2 1"), ["v0 in [empty]"]);
    assert!(read("v0", "3").is_empty());
    assert_eq!(read("o43;v0", "3").len(), 1);
}

#[test]
fn integers_end_each_group_of_variables() {
    let header = Header { sizes: "9 0 0", nonlinear: "4 6 2", discrete: "1 1 1 1 1", ..PLAIN };
    let file = header.text(&format!("b{}", ";2 -5".repeat(9)));
    assert_eq!(constraints(&file), [1, 3, 5, 7, 8].map(|index| format!("integer(v{index})")));
    let system = system(&file);
    assert_eq!(system.domain()[7..], [Interval::new(0.0, 1.0), Interval::new(-5.0, f64::INFINITY)]);
    assert!(system.objective().is_none());
}

#[test]
fn operators_keep_their_meaning() {
    let functions = "13 floor,14 ceil,15 abs,37 tanh,38 tan,39 sqrt,40 sinh,41 sin,43 ln,44 exp,45 cosh,46 cos,\
                     47 atanh,49 atan,50 asinh,51 asin,52 acosh,53 acos";
    for (opcode, name) in functions.split(',').filter_map(|pair| pair.split_once(' ')) {
        assert_eq!(objective(minimizing(&format!("o{opcode};v0"))), format!("{name}(v0)"));
    }
    for (expression, expected) in [
        ("o1;o16;v0;o3;v0;v1", "-v0 - v0/v1"),
        ("o11;3;v0;v1;n1", "min(min(v0, v1), 1)"),
        ("o12;2;v0;o12;1;v1", "max(v0, v1)"),
        ("o6;v0;v1", "max(v0 - v1, 0)"),
        ("o42;v0", "ln(v0)/ln(10)"),
        ("o48;v0;v1", "atan2(v0, v1)"),
        ("o76;o77;v0;n-3", "(v0^2)^(-3)"),
        ("o78;n2;o5;v0;n0.5", "pow(2, pow(v0, 0.5))"),
        ("o35;o22;v0;v1;n3;n4", "chi(v1 - v0, 4, 3)"),
    ] {
        assert_eq!(objective(minimizing(expression)), expected);
    }
}

#[test]
fn a_power_takes_a_negative_base_at_integer_exponents_and_zero_to_zero() {
    let declared = Header { nonlinear: "0 2 0", discrete: "0 0 0 0 1", ..PLAIN };
    for (header, is_declared) in [(PLAIN, false), (declared, true)] {
        let system = system(header.text("O0 0;o5;v0;v1;b;3;3"));
        let tape = Tape::new(&system.objective().unwrap().expr);
        let at = |x: f64, y: f64| tape.enclose(&[x, y].map(Interval::point));
        for (x, y, power) in [
            (-2.0, 3.0, -8.0),
            (-2.0, 2.0, 4.0),
            (-2.0, -1.0, -0.5),
            (-3.0, 0.0, 1.0),
            (0.0, 0.0, 1.0),
            (0.0, 2.0, 0.0),
        ] {
            let (value, regularity) = at(x, y);
            assert!(
                value.contains(power) && value.width() < 1e-13 && regularity.is_defined(),
                "{x}^{y}: {value}"
            );
        }
        assert!(at(0.0, -1.0).0.is_empty() && at(4.0, 0.5).0.contains(2.0));
        assert!(is_declared || at(-2.0, 2.5).0.is_empty());
    }
    for bounds in ["2 0.5;3", "3;0 1.2 1.8", "2 0;2 1"] {
        assert_eq!(objective(PLAIN.text(&format!("O0 0;o5;v0;v1;b;{bounds}"))), "pow(v0, v1)");
    }
}

#[test]
fn conditions_are_exact_at_their_boundary() {
    for (condition, expected) in [
        ("o22;v0;v1", [1, 0, 0]),
        ("o23;v0;v1", [1, 1, 0]),
        ("o24;v0;v1", [0, 1, 0]),
        ("o28;v0;v1", [0, 1, 1]),
        ("o29;v0;v1", [0, 0, 1]),
        ("o30;v0;v1", [1, 0, 1]),
        ("o34;o22;v0;v1", [0, 1, 1]),
        ("o20;o22;v0;v1;o29;v0;v1", [1, 0, 1]),
        ("o21;o29;v0;v1;o23;o43;v0;n1", [0, 0, 1]),
        ("o70;3;n1;o23;v0;v1;o28;v0;v1", [0, 1, 0]),
        ("o71;3;n0;o24;v0;v1;o29;v0;v1", [0, 1, 1]),
    ] {
        let values = [-1.0, 0.0, 1.0].map(|x| value(&format!("o35;{condition};n1;n0"), [x, 0.0]));
        assert_eq!(values, expected.map(|truth| Interval::point(f64::from(truth))), "{condition}");
    }
}

#[test]
fn any_depth_is_read() {
    assert_eq!(value(&format!("{}v0", "o0;n1;".repeat(100_000)), [0.5, 0.0]), Interval::point(100_000.5));
}

#[test]
fn doubtful_files_warn() {
    let several = Header { sizes: "2 0 2", ..PLAIN }.text("O0 0;v0;O1 1;v1;b;3;3");
    assert_eq!(warnings(&several), ["2:6 only the first of the 2 objectives is used"]);
    assert_eq!(
        (objective(&several), system(&several).objective().unwrap().sense),
        ("v0".into(), Sense::Minimize)
    );

    let rebounded = PLAIN.text("O0 0;v0;b;2 5;3;b;0 1 2;3");
    assert_eq!(warnings(&rebounded), ["16:1 these bounds of the variables replace the earlier ones"]);
    assert_eq!(system(&rebounded).domain()[0], Interval::new(1.0, 2.0));

    assert_eq!(warnings(minimizing("v0").trim_end()), ["15:2 the last line has no end"]);
}

#[test]
fn faults_are_named_and_placed() {
    for (body, expected) in [
        ("O0 0;o4;v0;v1", "12:2 the operator `mod` is not supported"),
        ("O0 0;o64;2", "12:2 piecewise-linear terms are not supported"),
        ("O0 0;o99", "12:2 there is no operator with code 99"),
        ("F0 1 -1 gamma", "11:9 the imported function `gamma` is not supported"),
        ("L0;n1", "11:1 logical constraints are not supported"),
        ("r;5 1 1", "12:1 complementarity constraints are not supported"),
        ("S1 1 sosno;0 1", "11:6 the suffix `sosno` must belong to variables"),
        ("S0 1 sosno;2 1", "12:1 there is no variable 2: the header announces 2"),
        ("O0 0;v3", "12:2 there is no variable 3: the header announces 3"),
        ("V2 0 0;v2", "12:2 variable 2 is used before it is defined"),
        ("V1 0 0;n1", "11:2 variable 1 is not a defined variable"),
        ("C0;n1;C0;n2", "13:2 this `C` segment repeats an earlier one"),
        ("C0;o54;2000000000;v0", "13:1 the file is too short for 2000000000 operands"),
        ("C0;o54;0", "13:2 this list has no operands"),
        ("C0;nNaN", "12:2 expected a number"),
        ("C0;ninf", "12:2 expected a finite number"),
        ("C0;n1 2", "12:4 expected the end of the line"),
        ("C0;é", "12:1 expected an expression"),
        ("b;2 inf", "12:3 this infinite bound has the wrong sign"),
        ("b;3;k1", "13:1 expected another line of bounds"),
        ("b;0 0.10000000000000000001 0.1", "12:26 the domain of `v0` has reversed bounds"),
        ("C0;o0;v0", "14:1 the file ends before an expression"),
    ] {
        let header = Header { sizes: "2 1 1", defined: "1 0 0 0 0", ..PLAIN };
        assert_eq!(place(&error(header.text(body))), expected);
    }
    let offset = PLAIN.write('b', 1).len() + 10;
    assert_eq!(
        error(PLAIN.binary("O0 0;o57;v0;v1", false)).message(),
        format!("the operator `round` is not supported (at byte {offset})")
    );
}

#[test]
fn a_header_that_lies_is_refused() {
    for (header, expected) in [
        (Header { sizes: "2000000 0 0", ..PLAIN }, "2:2 the model has more than 1000000 variables"),
        (Header { sizes: "2 999999999 0", ..PLAIN }, "2:4 the file is too short for 999999999 constraints"),
        (Header { sizes: "2 -1 0", ..PLAIN }, "2:4 expected a count"),
        (
            Header { discrete: "2 1 0 0 0", ..PLAIN },
            "7:2 the header's counts of variables contradict each other",
        ),
        (Header { terms: "0 2", ..PLAIN }, "16:1 the file ends before the last of its 2 linear terms"),
    ] {
        assert_eq!(place(&error(header.text("O0 0;v0;b;3;3"))), expected);
    }
}

#[test]
fn damage_never_panics_and_truncation_never_passes_in_silence() {
    let (header, body) = FULL;
    for file in [header.text(body).into_bytes(), header.binary(body, false), header.binary(body, true)] {
        for length in 0..file.len() {
            if let Ok(model) = tahr_model::parse("cut.nl", &file[..length]) {
                assert_eq!(model.warnings()[0].message(), "the last line has no end");
                assert!(length >= file.len() - "3.\n".len());
            }
            for byte in [0, b'\n', b'9', b'-', b'o', 0x7f, 0xff] {
                let mut damaged = file.clone();
                damaged[length] = byte;
                let _ = tahr_model::parse("damaged.nl", damaged).map_err(|error| error.to_string());
            }
        }
    }
}

#[test]
fn the_contents_decide_the_format() {
    assert!(tahr_model::parse("a.nl", "variables x; minimize x;").unwrap().nl_header().is_none());
    let Err(Error::Invalid(fault)) = tahr_model::parse("A.NL", "var x;") else { panic!("it was read") };
    assert_eq!(
        fault.help(),
        Some("this was read as Minibex, because a `.nl` file starts with a line such as `g3 1 1 0`")
    );
}

#[test]
fn the_header_is_kept_for_the_answer() {
    let model = model(FULL.0.text(FULL.1).replace("g3 1 1 0", "g3 1 3 0 1e-6"));
    let header = model.nl_header().unwrap();
    assert_eq!(
        (&header.options[..], header.bound_tolerance, header.constraint_count),
        (&[1, 3, 0][..], Some(1e-6), 2)
    );
}

#[test]
fn names_come_from_the_col_file() {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("names.nl");
    let col = path.with_extension("col");
    fs::write(&path, minimizing("o2;v0;v1")).unwrap();
    for (names, objective, reason) in [
        ("flow['a b']\r\ny\r\n", "flow['a b']*y", None),
        ("x\n", "v0*v1", Some("the number of its names is 1, not 2")),
        ("x\nx\n", "v0*v1", Some("it lists `x` twice")),
        ("\nx\n", "v0*v1", Some("the name on line 1 is empty")),
    ] {
        fs::write(&col, names).unwrap();
        let model = tahr_model::read(&path).unwrap();
        assert_eq!(model.system().objective().unwrap().expr.to_string(), objective);
        let expected = reason.map(|reason| format!("2:2 `{}` is ignored: {reason}", col.display()));
        assert_eq!(model.warnings().first().map(place), expected);
    }
    fs::remove_file(col).unwrap();
    assert!(tahr_model::read(&path).unwrap().warnings().is_empty());
}
