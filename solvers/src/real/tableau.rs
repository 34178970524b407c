//! The equations that define the basic variables by the others.
//!
//! A row holds integers over one denominator. A pivot then needs one greatest common divisor for each row, where
//! rationals would need one for each entry.

use dashu_base::{Gcd, Signed, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::{Rational, Var};

/// `denominator * basic = Σ coefficient * var`, sorted by variable and in lowest terms.
#[derive(Clone, Debug)]
pub struct Row {
    pub denominator: UBig,
    pub terms: Vec<(Var, IBig)>,
}

impl Row {
    fn position(&self, var: Var) -> Option<usize> {
        self.terms.binary_search_by_key(&var, |&(var, _)| var).ok()
    }

    /// How fast the basic variable moves with `var`.
    pub fn rate(&self, var: Var) -> Rational {
        self.position(var)
            .map_or(Rational::ZERO, |at| Rational::from_parts(self.terms[at].1.clone(), self.denominator.clone()))
    }

    fn reduce(&mut self) {
        let mut divisor = self.denominator.clone();
        // Dividing is much cheaper than a greatest common divisor, and the first term or two nearly always settle that.
        for (_, coefficient) in self.terms.iter().take(2) {
            if !divisor.is_one() {
                divisor = divisor.gcd(coefficient.unsigned_abs());
            }
        }
        for done in 0..self.terms.len() {
            if divisor.is_one() {
                break;
            }
            let (quotient, remainder) = dashu_base::DivRem::div_rem(&self.terms[done].1, divisor.as_ibig());
            if remainder.is_zero() {
                self.terms[done].1 = quotient;
                continue;
            }
            let smaller = (&divisor).gcd(remainder.unsigned_abs());
            let excess = std::mem::replace(&mut divisor, smaller) / &divisor;
            self.terms[..done].iter_mut().for_each(|(_, coefficient)| *coefficient *= &excess);
            self.terms[done].1 /= &divisor;
        }
        self.denominator /= divisor;
    }

    /// Replaces `var` by its `definition`. `note` hears of each other variable that comes in or cancels out.
    fn substitute(&mut self, var: Var, definition: &Self, mut note: impl FnMut(Var, bool)) {
        let Some(position) = self.position(var) else { return };
        let (_, factor) = self.terms.remove(position);
        let common = (&factor).unsigned_abs().gcd(&definition.denominator);
        let (scale, factor) = (&definition.denominator / &common, factor / common);
        let scaled = |coefficient: IBig| if scale.is_one() { coefficient } else { coefficient * &scale };

        let mut own = std::mem::take(&mut self.terms).into_iter().peekable();
        self.terms.reserve(own.len() + definition.terms.len());
        for (other, coefficient) in &definition.terms {
            self.terms.extend(
                std::iter::from_fn(|| own.next_if(|(var, _)| var < other)).map(|(var, own)| (var, scaled(own))),
            );
            let added = coefficient * &factor;
            match own.next_if(|(var, _)| var == other).map(|(_, own)| scaled(own) + &added) {
                Some(sum) if sum.is_zero() => note(*other, false),
                Some(sum) => self.terms.push((*other, sum)),
                None => {
                    note(*other, true);
                    self.terms.push((*other, added));
                }
            }
        }
        self.terms.extend(own.map(|(var, own)| (var, scaled(own))));
        self.denominator *= &scale;
        self.reduce();
    }
}

#[derive(Clone, Debug, Default)]
pub struct Tableau {
    /// By variable: the row of a basic one.
    rows: Vec<Option<Row>>,
    /// By variable: the basic variables whose rows mention it.
    columns: Vec<Vec<Var>>,
    entries: usize,
}

impl Tableau {
    pub fn row(&self, var: Var) -> Option<&Row> {
        self.rows[var.index()].as_ref()
    }

    pub fn column(&self, var: Var) -> &[Var] {
        &self.columns[var.index()]
    }

    pub fn entries(&self) -> usize {
        self.entries
    }

    /// Adds a variable, which is basic if it has a row. That must mention no basic variable.
    pub fn push(&mut self, row: Option<Row>) {
        self.rows.push(None);
        self.columns.push(Vec::new());
        if let Some(row) = row {
            self.attach(Var::from_index(self.rows.len() - 1), row);
        }
    }

    fn attach(&mut self, basic: Var, row: Row) {
        row.terms.iter().for_each(|(var, _)| self.columns[var.index()].push(basic));
        self.entries += row.terms.len();
        self.rows[basic.index()] = Some(row);
    }

    fn detach(&mut self, basic: Var) -> Option<Row> {
        let row = self.rows[basic.index()].take()?;
        row.terms.iter().for_each(|(var, _)| unlist(&mut self.columns[var.index()], basic));
        self.entries -= row.terms.len();
        Some(row)
    }

    /// Makes `entering` basic in the place of `leaving`, whose row must mention it.
    pub fn pivot(&mut self, leaving: Var, entering: Var) {
        let row = self.solve_for(leaving, entering);
        self.attach(entering, row);
    }

    /// Takes the row of `leaving` out, solves it for `entering`, and puts that into all the other rows.
    fn solve_for(&mut self, leaving: Var, entering: Var) -> Row {
        let Row { denominator, mut terms } = self.detach(leaving).expect("the leaving variable is basic");
        let (_, pivot) = terms.remove(terms.partition_point(|&(var, _)| var < entering));
        terms.insert(terms.partition_point(|&(var, _)| var < leaving), (leaving, -IBig::from(denominator)));
        if pivot.is_positive() {
            terms.iter_mut().for_each(|(_, coefficient)| *coefficient = -std::mem::take(coefficient));
        }
        let definition = Row { denominator: pivot.unsigned_abs(), terms };
        for basic in std::mem::take(&mut self.columns[entering.index()]) {
            let row = self.rows[basic.index()].as_mut().expect("a column lists basic variables");
            self.entries -= row.terms.len();
            row.substitute(entering, &definition, |var, has_come| {
                let column = &mut self.columns[var.index()];
                if has_come { column.push(basic) } else { unlist(column, basic) }
            });
            self.entries += row.terms.len();
        }
        definition
    }

    /// Eliminates the variables from `count` on, which leaves what the equations said before those were added.
    pub fn truncate(&mut self, count: usize) {
        let doomed = (count..self.rows.len()).rev().map(Var::from_index);
        doomed.clone().for_each(|var| _ = self.detach(var));
        for var in doomed {
            let length = |&basic: &Var| self.row(basic).map_or(0, |row| row.terms.len());
            if let Some(shortest) = self.column(var).iter().copied().min_by_key(length) {
                self.solve_for(shortest, var);
            }
        }
        self.rows.truncate(count);
        self.columns.truncate(count);
    }
}

/// The newest entries are the likeliest to go.
fn unlist(column: &mut Vec<Var>, basic: Var) {
    if let Some(position) = column.iter().rposition(|&listed| listed == basic) {
        column.swap_remove(position);
    }
}
