//! Functions that other languages have, and this one lacks or spells otherwise.

use crate::fault::{Fault, Span};

/// Names, in lower case, with what to write in their place.
const SPELT_OTHERWISE: &[(&[&str], &str)] = &[
    (&["arcsin"], "`asin(x)`"),
    (&["arccos"], "`acos(x)`"),
    (&["arctan", "arctg"], "`atan(x)`"),
    (&["arctan2"], "`atan2(y, x)`"),
    (&["arcsinh", "arsinh"], "`asinh(x)`"),
    (&["arccosh", "arcosh"], "`acosh(x)`"),
    (&["arctanh", "artanh"], "`atanh(x)`"),
    (&["acot", "arccot"], "`atan(1/x)`"),
    (&["asec", "arcsec"], "`acos(1/x)`"),
    (&["acsc", "arccsc"], "`asin(1/x)`"),
    (&["acoth"], "`atanh(1/x)`"),
    (&["asech"], "`acosh(1/x)`"),
    (&["acsch"], "`asinh(1/x)`"),
    (&["csch"], "`1/sinh(x)`"),
    (&["sind", "cosd", "tand", "radians", "deg2rad"], "the angle in radians, as in `sin(x*pi/180)`"),
    (&["exp2"], "`2^x`"),
    (&["exp10"], "`10^x`"),
    (&["lg"], "`log10(x)` or `log2(x)`"),
    (&["fabs"], "`abs(x)`"),
    (&["sgn"], "`sign(x)`"),
    (&["trunc", "fix", "int"], "`sign(x)*floor(abs(x))`"),
    (&["rem", "fmod"], "`sign(x)*mod(abs(x), abs(y))`"),
    (&["heaviside", "step"], "`chi(x, 0, 1)`"),
    (&["relu"], "`max(x, 0)`"),
    (&["clip", "clamp"], "`min(max(x, a), b)`"),
    (&["sigmoid", "expit", "logistic"], "`1/(1 + exp(-x))`"),
    (&["norm"], "`sqrt(v'*v)`"),
    (&["dot"], "`u'*v`"),
    (&["len", "length", "numel"], "`size(v)`"),
    (&["real"], "`re(z)`"),
    (&["imag"], "`im(z)`"),
    (&["angle", "phase"], "`arg(z)`"),
    (&["factorial"], "`gamma(n + 1)`"),
    (&["binomial", "nchoosek"], "`gamma(n + 1)/(gamma(k + 1)*gamma(n - k + 1))`"),
    (&["beta"], "`gamma(a)*gamma(b)/gamma(a + b)`"),
    (&["tgamma"], "`gamma(x)`"),
    (&["gammaln", "loggamma"], "`lgamma(x)`"),
    (&["psi"], "`digamma(x)`"),
    (&["trigamma"], "`polygamma(1, x)`"),
    (&["normcdf", "ndtr", "pnorm"], "`erfc(-x/sqrt(2))/2`"),
    (&["erfcx"], "`exp(x^2)*erfc(x)`"),
    (
        &["erfinv", "erfcinv", "norminv", "ndtri", "qnorm"],
        "a new variable `y`, with an equation such as `erf(y) = x`",
    ),
    (&["j0", "j1", "jn", "jv"], "`besselj(n, x)`"),
    (&["y0", "y1", "yn", "yv"], "`bessely(n, x)`"),
    (&["i0", "i1", "iv"], "`besseli(n, x)`"),
    (&["k0", "k1", "kn", "kv"], "`besselk(n, x)`"),
];

/// Names, in lower case, with what they are.
const ABSENT: &[(&[&str], &str)] = &[
    (&["airy", "airyai", "airybi", "ai", "bi"], "the Airy functions"),
    (&["zeta", "polylog", "dilog", "spence"], "the zeta function and polylogarithms"),
    (&["ellipk", "ellipe", "ellipf", "ellipj", "elliptick", "elliptice", "ellipke"], "elliptic integrals"),
    (&["ei", "expi", "expint", "e1", "exp1", "si", "ci", "sinint", "cosint"], "exponential integrals"),
    (&["erfi", "dawson", "dawsn", "wofz", "fresnel", "fresnels", "fresnelc"], "Fresnel and Dawson integrals"),
    (&["gammainc", "gammaincc", "betainc"], "incomplete gamma and beta functions"),
    (&["hyp1f1", "hyp2f1", "hypergeom"], "hypergeometric functions"),
    (&["legendre", "hermite", "laguerre", "chebyshev", "jacobi"], "orthogonal polynomials by name"),
    (&["besselh", "hankel1", "hankel2", "struve"], "Hankel and Struve functions"),
    (&["det", "inv", "eig", "expm"], "functions of a matrix"),
    (&["gcd", "lcm"], "functions of number theory"),
];

/// The error for a call of `name`, if that is a function elsewhere.
pub(super) fn function(name: &str, span: Span) -> Option<Fault> {
    let lower = name.to_ascii_lowercase();
    let find = |table: &[(&[&str], &'static str)]| {
        table.iter().find(|(names, _)| names.contains(&lower.as_str())).map(|(_, text)| *text)
    };
    let help = match (find(SPELT_OTHERWISE), find(ABSENT)) {
        (Some(formula), _) => format!("write {formula}"),
        (_, family) => format!("Tahr lacks {}; a `function` block may define one by a formula", family?),
    };
    Some(
        Fault::new(span, format!("`{name}` is not declared, and Tahr has no function of that name"))
            .help(help),
    )
}
