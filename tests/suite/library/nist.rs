//! NIST's 58 Statistical Reference Datasets, in the folder that `JME_REFERENCE_DATA` names.
//!
//! Each limit is the number of correct digits that exact arithmetic reaches on the data once it is
//! rounded to Floats. benches/accuracy.py computes them.

use std::fs;
use std::path::Path;

use crate::support::{check_all, files, reference, run};

const HEADER_LINES: usize = 60;

/// Every answer must come this near to its limit, in digits.
const SHORTFALL: f64 = 0.5;

struct Set {
    name: String,
    header: String,
    csv: String,
}

impl Set {
    fn read(folder: &str, name: &str) -> Self {
        Self::at(&reference(&format!("nist/{folder}/{name}.dat")))
    }

    fn at(path: &Path) -> Self {
        let (text, name) = (fs::read_to_string(path).unwrap(), path.display().to_string());
        let lines: Vec<_> = text.lines().collect();
        let (header, rows) = lines.split_at(HEADER_LINES);
        let row = |line: &&str| line.split_whitespace().collect::<Vec<_>>().join(",") + "\n";
        Self { name, header: header.join("\n"), csv: rows.iter().map(row).collect() }
    }

    /// The numbers that follow the label, on each line that has some.
    fn certified(&self, label: &str) -> Vec<Vec<f64>> {
        let numbers = |line: &str| {
            let words = line.split_once(label)?.1.split_whitespace();
            Some(words.filter_map(|word| word.parse().ok()).collect::<Vec<_>>())
        };
        self.header.lines().filter_map(numbers).filter(|numbers| !numbers.is_empty()).collect()
    }

    fn last(&self, label: &str) -> f64 {
        *self.certified(label).concat().last().unwrap()
    }

    /// `code` gives a vector from the table `t`, whose columns are `c1`, `c2` and so on.
    fn check(&self, code: &str, certified: &[f64], limit: f64) -> Result<(), String> {
        let read = r#"t = read_csv("-", header: false, sep: ",", decimal: ".", types: "Float")"#;
        let output = run(&["-e", &format!("{read}; repr({code})")], &self.csv).output();
        let found: Vec<f64> = serde_json::from_str(&output).unwrap();
        let allowed = 10_f64.powf(SHORTFALL - limit);
        let is_close = |(found, &truth): (&f64, &f64)| {
            (found - truth).abs() <= allowed * if truth == 0.0 { 1.0 } else { truth.abs() }
        };
        (found.len() == certified.len() && found.iter().zip(certified).all(is_close))
            .then_some(())
            .ok_or_else(|| format!("{}: {code}\n{found:?} should be\n{certified:?}", self.name))
    }
}

#[test]
#[cfg_attr(not(reference_data), ignore = "needs JME_REFERENCE_DATA")]
fn means_and_standard_deviations() {
    let limits = [
        ("Lew", 15.0),
        ("Lottery", 15.0),
        ("Mavro", 13.1),
        ("Michelso", 13.8),
        ("NumAcc1", 15.0),
        ("NumAcc2", 15.0),
        ("NumAcc3", 9.5),
        ("NumAcc4", 8.3),
        ("PiDigits", 15.0),
    ];
    check_all(&limits, |&(name, limit)| {
        let set = Set::read("univariate", name);
        set.check("[mean(t.c1)]", &[set.last("ybar:")], 15.0)?;
        set.check("[sd(t.c1)]", &[set.last(" s:")], limit)
    });
}

#[test]
#[cfg_attr(not(reference_data), ignore = "needs JME_REFERENCE_DATA")]
fn analyses_of_variance() {
    let limits = [
        ("AtmWtAg", 10.2),
        ("SiRstv", 13.1),
        ("SmLs01", 15.0),
        ("SmLs02", 15.0),
        ("SmLs03", 15.0),
        ("SmLs04", 10.4),
        ("SmLs05", 10.2),
        ("SmLs06", 10.2),
        ("SmLs07", 4.4),
        ("SmLs08", 4.2),
        ("SmLs09", 4.2),
    ];
    check_all(&limits, |&(name, limit)| {
        let set = Set::read("anova", name);
        let f = [set.last("Between ")];
        set.check("[anova(t.c2, t.c1).f]", &f, limit)?;
        set.check(r#"[lm(t, "c2 ~ factor(c1)").f]"#, &f, limit)
    });
}

enum Model {
    Polynomial(usize),
    Formula(&'static str),
}

#[test]
#[cfg_attr(not(reference_data), ignore = "needs JME_REFERENCE_DATA")]
fn linear_regressions() {
    use Model::{Formula, Polynomial};
    // For the estimates, their standard errors and sigma.
    let limits = [
        ("Filip", Polynomial(10), [14.0, 14.8, 14.8]),
        ("Longley", Formula("c1 ~ ."), [14.6, 14.9, 15.0]),
        ("NoInt1", Formula("c1 ~ c2 - 1"), [14.7, 15.0, 15.0]),
        ("NoInt2", Formula("c1 ~ c2 - 1"), [15.0, 14.9, 15.0]),
        ("Norris", Polynomial(1), [14.1, 13.9, 14.0]),
        ("Pontius", Polynomial(2), [13.5, 13.8, 13.8]),
        ("Wampler1", Polynomial(5), [15.0, 15.0, 15.0]),
        ("Wampler2", Polynomial(5), [13.2, 15.0, 15.0]),
        ("Wampler3", Polynomial(5), [15.0, 14.5, 14.8]),
        ("Wampler4", Polynomial(5), [15.0, 14.5, 14.8]),
        ("Wampler5", Polynomial(5), [15.0, 14.5, 14.8]),
    ];
    check_all(&limits, |&(name, ref model, [estimates, errors, sigma])| {
        let set = Set::read("linear", name);
        let lm = |formula: &str| format!("lm(t, {formula:?})");
        let fits = match *model {
            Formula(formula) => vec![lm(formula)],
            Polynomial(degree) => {
                let powers: String = (2..=degree).map(|k| format!(" + I(c2^{k})")).collect();
                vec![lm(&format!("c1 ~ c2{powers}")), format!("polyfit(t.c2, t.c1, {degree})")]
            }
        };
        let parameters: Vec<_> = (0..=10).flat_map(|k| set.certified(&format!(" B{k} "))).collect();
        let column = |position| parameters.iter().map(|row| row[position]).collect::<Vec<_>>();
        fits.iter().try_for_each(|fit| {
            set.check(&format!("{fit}.coefficients.estimate"), &column(0), estimates)?;
            set.check(&format!("{fit}.coefficients.std_error"), &column(1), errors)?;
            set.check(&format!("[{fit}.sigma]"), &[set.last("Standard Deviation")], sigma)?;
            set.check(&format!("[{fit}.r2]"), &[set.last("R-Squared")], 15.0)
        })
    });
}

/// The header's model, which is written as in Fortran and ends with an error term.
fn curve(set: &Set) -> String {
    let words = Vec::from_iter(set.header.split_whitespace()).join(" ");
    let start = words.find(" log[y] = ").or(words.find(" y = b")).or(words.find(" y = e"));
    let model = &words[start.or(words.find(" y = (")).unwrap()..words.find(" + e ").unwrap()];
    #[rustfmt::skip]
    let spellings = [
        ("=", "~"), ("**", "^"), ("[", "("), ("]", ")"), ("arctan", "atan"), ("pi", "pi()"),
    ];
    spellings.iter().fold(model.into(), |model, (theirs, ours)| model.replace(theirs, ours))
}

#[test]
#[cfg_attr(not(reference_data), ignore = "needs JME_REFERENCE_DATA")]
fn curves_from_both_starts() {
    let paths = files(reference("nist-nonlinear"), "dat");
    assert_eq!(paths.len(), 27);
    check_all(&paths, |path| {
        let set = Set::at(path);
        let parameters: Vec<_> = (1..=9).flat_map(|k| set.certified(&format!(" b{k} ="))).collect();
        let column = |position| parameters.iter().map(|row| row[position]).collect::<Vec<_>>();
        let names = set.header.lines().last().unwrap().split_whitespace().skip(1);
        let columns = Vec::from_iter(names.zip(1..).map(|(name, k)| format!("{name}: t.c{k}")));
        [0, 1].into_iter().try_for_each(|start| {
            let start = (1..).zip(column(start)).map(|(k, guess)| format!("b{k}: {guess:e}"));
            let (columns, start) = (columns.join(", "), Vec::from_iter(start).join(", "));
            let fit = format!("nls(table({columns}), {:?}, {{{start}}})", curve(&set));
            set.check(&format!("{fit}.coefficients.estimate"), &column(2), 10.0)?;
            // The residuals of Lanczos1 are hardly larger than the rounding of its data.
            let limit = if set.name.contains("Lanczos1") { 3.0 } else { 10.0 };
            set.check(&format!("{fit}.coefficients.std_error"), &column(3), limit)
        })
    });
}
