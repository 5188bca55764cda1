//! Data files as people save them, and constants that are set from outside.

use tahr_expr::{Expr, System};
use tahr_model::{Data, Diagnostic, Error, Reader};

fn column(bytes: impl AsRef<[u8]>, name: &str) -> Result<Vec<Expr>, Diagnostic> {
    Data::parse("data.csv", bytes).and_then(|data| data.column(name)).map_err(diagnostic)
}

fn diagnostic(error: Error) -> Diagnostic {
    let Error::Invalid(diagnostic) = error else { panic!("{error}") };
    diagnostic
}

fn read(reader: &Reader, text: &str) -> Result<System, Diagnostic> {
    reader.parse("model.bch", text).map(|model| model.into_system()).map_err(diagnostic)
}

#[test]
fn every_usual_form_gives_the_same_exact_numbers() {
    let expected = vec![Expr::decimal("0.1").unwrap(), -Expr::from(1234.5), 3.0.into()];
    let plain = "t,y\n1,0.1\n2,-1234.5\n3,3\n";
    let utf16 = Vec::from_iter([0xfeff].into_iter().chain(plain.encode_utf16()).flat_map(u16::to_le_bytes));
    assert_eq!(column(utf16, "y").unwrap(), expected);
    assert_eq!(column(b"t;y (\xb0C)\r1;0,1\r2;-1234,5\r3;3", "y").unwrap(), expected);
    for text in [
        plain,
        "\u{feff}t,y\r\n1,0.10\r\n2,-1.2345E+03\r\n3,+3.\r\n",
        "t;y\n1;0,1\n2;\"−1.234,5\"\n3;3\n",
        "t\ty\n1\t,1\n2\t-1\u{a0}234,5\n3\t3\n",
        "sep=|\nt|y\n1|0.1\n2|-1'234.5\n3|3\n",
        "\"t\", \"y\"\n\"1\",\"0,1\"\n\"2\",\"-1234,5\"\n\"3\", 3\n",
        "t,y\n1,0.1\n2,\"-1,234.5\"\n3,3\n",
        "Run 4, by night\nSamples,3\n\n t , y ,,\n[s],[m],,\n1,0.1,,\n,,,\n\n2,-1234.5,,\n# lamp changed\n3,3,,\n,,,\n",
        "# t y\n  1   1.0D-01\n  2  -1234.5\n  3   3\n",
        "# made by a script\n# t,y\n1,0.1\n#1.5,7\n2,-1234.5\n3,3\n",
        ",when,\"y\n(m)\",note\n0,2024-01-31,0.1,\"a, \"\"b\"\"\"\n1,2024-02-01,-1234.5,\n2,,3,c\n",
        "sample,y\n#1,0.1\n#2,-1234.5\nblank,3\n",
        "t,\ty\n1.250,\t0.1\n2.500,\t-1234.5\n3.000,\t3\n",
        "day hour y\nMo 10:00 0.1\n# offset 500\n// Tu 100\nTu 10:00 -1234.5\nWe 10:00 3\n",
        "Title\n\ny\n0,1\n-1234,5\n\n3\n",
    ] {
        assert_eq!(column(text, "y").unwrap_or_else(|error| panic!("{text}\n{error}")), expected, "{text}");
    }
}

#[test]
fn three_decimals_are_read_only_where_the_file_agrees() {
    let value = Ok(vec![Expr::decimal("1.234").unwrap()]);
    for text in ["t,y\n1,1.234", "t\ty\n1\t1.234", "t;y\n1;1,234", "t;y\n0.5;1.234", "t\ty\n0,5\t1,234"] {
        assert_eq!(column(text, "y"), value, "{text}");
    }
    for text in ["t,y\n1,\"1,234\"", "t\ty\n1\t1,234", "t;y\n1;1.234", "t;y\n0,5;1.234", "t;y\n0.5;1,234"] {
        assert!(column(text, "y").unwrap_err().message().ends_with("may mean 1.234 or 1234"), "{text}");
    }
}

#[test]
fn what_is_missing_or_ambiguous_is_refused_with_its_line() {
    for (text, line, cause) in [
        ("t,y\n1,2\n2,\n3,4", 3, "a value of `y` is missing"),
        ("t,y\nNA,NA\n2,3\n3,4", 2, "is missing"),
        ("label,y\na,\nb,3\nc,4", 2, "is missing"),
        ("y,t\n1,2\n#DIV/0!,3\n3,4", 3, "is missing"),
        ("y\n1\n\"\"\n2", 3, "is missing"),
        ("t,y\n1,2\n2,5%\n3,4", 3, "not a number"),
        ("t,y\n1,2\n2,inf\n3,4", 3, "not a number"),
        ("t,y\n1,\nt,y\n2,3\n3,4", 2, "is missing"),
        ("t;y\n1;0,5\n2;0.7", 3, "another decimal mark"),
        ("t,y\n1,2\n2,3,5\n3,4", 3, "has 3 fields, but the header on line 1 has 2"),
        ("t,y\n1,2\n3\n4,5", 3, "has 1 field,"),
        ("t,y\n1,0,5\n2,0,7", 2, "no header above this row names its 3 fields"),
        ("1,2\n3,4", 1, "no header"),
        ("run,y\na,1\nb,2\nTotal,3", 4, "sum up"),
        ("run,y\na,1\nb,2\nGrand Total,3", 4, "sum up"),
        ("t;y\n1;2\n#NV;3\n4;5", 3, "may be a remark"),
        ("day,y\nMo,1\n#Tu,100\nWe,2", 3, "may be a remark"),
        ("t,y\n0,1\nt,y,z\n2,3,4\n3,4,5", 2, "above the table's header"),
        ("site,y\nA,1\n\",20\n\",300\nB,4", 3, "runs on"),
        ("t,y,note\n1,2,a\n3,4, \"b, c\"\n5,6,d", 3, "quote after a blank"),
        ("t;y\n1;1,5\n2;2.125", 3, "may mean"),
        ("t;y\n01.02;1.234\n02.02;987", 2, "may mean"),
        ("#\n1 a\n", 2, "has 2 fields"),
        ("y,y\n1,2", 1, "two columns"),
        ("t,y\n1,2\n3,\"4\n5,6", 3, "never closed"),
        ("t,y\n", 1, "no row with a number"),
        ("", 1, "no row with a number"),
        ("PK\u{3}\u{4}", 1, "workbook"),
    ] {
        let error = column(text, "y").expect_err(text);
        assert!(error.line() == line && error.message().contains(cause), "{text}\n{error}");
    }
    assert!(
        column(["y\n", &"1\n".repeat(1_000_001)].concat(), "y").unwrap_err().message().contains("at most")
    );
}

#[test]
fn headers_become_names() {
    let data =
        Data::parse("data.csv", "flow rate (l/s),Température,t [s],t [ms],min,2nd,,gamma\n1,2,3,4,5,6,7,8");
    let expected = ["flow_rate", "Temperature", "t_s", "t_ms", "min_", "_2nd", "gamma"];
    assert_eq!(Vec::from_iter(data.unwrap().names()), expected);
}

#[test]
fn a_model_with_data_is_the_model_with_the_data_written_in() {
    let reader = Reader::default().data(Data::parse("data.csv", "i;t;y;note\n1;0,1;-2;\n2;0,2;3;x").unwrap());
    let body = "variables a; constraints y = a*t; for i=1:size(t); a >= t(i); end end";
    let written = read(&Reader::default(), &format!("constants t[2] = (0.1; 0.2); y[2] = (-2; 3); {body}"));
    assert!(read(&reader, body).unwrap().is_same_as(&written.unwrap()));

    let error = read(&reader, "variables a; minimize a*note(1);").unwrap_err();
    assert!(error.line() == 2 && error.to_string().contains("data.csv"), "{error}");
    let error = read(&reader, "variables a; minimize a*speed(1);").unwrap_err();
    assert_eq!(error.help(), Some("the columns of the data are `i`, `t`, `y`, `note`"));
    assert!(read(&reader, "variables t; minimize t;").unwrap_err().message().contains("also a column"));
    let named = Reader::default().data(Data::parse("data.csv", "size,log\n1,2\n3,4").unwrap());
    let model = named.parse("model.bch", "variables a; minimize a*size(log)*log(2);").unwrap();
    assert!(model.warnings().len() == 1 && model.system().objective().unwrap().expr.to_string() == "a*2*4");
    let twice = reader.data(Data::parse("more.csv", "t\n5").unwrap());
    assert!(read(&twice, "variables a; minimize a*t(1);").unwrap_err().message().contains("both"));
}

#[test]
fn a_constant_that_is_set_is_replaced_wherever_it_counts() {
    let text = |n, a| {
        format!("constants n = {n}; a = {a}; b = 2*a; variables x[n] in [0, b]; minimize a*x(n); // end")
    };
    let set = Reader::default().set("n", "3").set("a", "n/10");
    assert!(
        read(&set, &text("1", "1"))
            .unwrap()
            .is_same_as(&read(&Reader::default(), &text("3", "n/10")).unwrap())
    );
    for (name, value, cause) in [
        ("c", "1", "no constant `c`"),
        ("x", "1", "is a variable"),
        ("a", "1,5", "expected the end of the value"),
        ("a", "", "expected an expression"),
        ("a", "1/0", "is undefined"),
        ("a", "(1; 2)", "`a` is a scalar"),
        ("a", "1; b = 2", "expected the end"),
        ("a(1)", "1", "expected `=`"),
    ] {
        let error = read(&Reader::default().set(name, value), &text("1", "1")).unwrap_err();
        assert!(error.message().contains(cause) && error.to_string().contains("setting:1"), "{error}");
    }
    assert!(read(&set.set("n", "4"), &text("1", "1")).unwrap_err().message().contains("twice"));
}
