//! The arithmetic of a yacc action, with the meaning that it has in C.

/// What a C type holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Numbers {
    /// An `int`, of 32 bits.
    Whole,
    Short,
    Long,
    /// An `unsigned int`, of 32 bits.
    Unsigned,
    Bool,
    Real,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value {
    Whole(i64),
    Real(f64),
}

#[derive(Clone, Debug)]
pub enum Formula {
    Number(Value),
    /// The value of the symbol that stands so many places before the action.
    Operand(usize),
    Cast(Numbers, Box<Formula>),
    /// An operator or a function by its name in C, and its operands.
    Apply(&'static str, Vec<Formula>),
}

pub const FUNCTIONS: &[&str] =
    &["pow", "fmod", "sqrt", "exp", "log", "log10", "sin", "cos", "tan", "floor", "ceil", "fabs", "abs"];

impl Value {
    /// Of a number as it is written in C, or in an input.
    pub fn of_text(text: &str) -> Option<Self> {
        if let Some(digits) = text.strip_prefix("0x").or(text.strip_prefix("0X")) {
            return i64::from_str_radix(digits, 16).ok().map(Self::Whole);
        }
        let is_numeral = text.trim_start_matches(['-', '+', '.']).starts_with(|c: char| c.is_ascii_digit());
        if is_numeral {
            text.parse().map(Self::Whole).ok().or(text.parse().map(Self::Real).ok())
        } else {
            None
        }
    }

    /// `None` if it does not fit.
    pub fn converted(self, numbers: Numbers) -> Option<Self> {
        let whole = match self {
            Self::Whole(whole) => Some(whole),
            Self::Real(real) => (real.abs() < i64::MAX as f64).then_some(real as i64),
        };
        match numbers {
            Numbers::Whole => whole.filter(|&whole| i32::try_from(whole).is_ok()).map(Self::Whole),
            Numbers::Short => whole.filter(|&whole| i16::try_from(whole).is_ok()).map(Self::Whole),
            Numbers::Unsigned => whole.map(|whole| Self::Whole((whole as u32).into())),
            Numbers::Bool => Self::truth(self.real() != 0.0),
            Numbers::Long => whole.map(Self::Whole),
            Numbers::Real => Some(Self::Real(self.real())),
        }
    }

    pub fn real(self) -> f64 {
        match self {
            Self::Whole(whole) => whole as f64,
            Self::Real(real) => real,
        }
    }

    fn truth(holds: bool) -> Option<Self> {
        Some(Self::Whole(holds.into()))
    }
}

impl std::fmt::Display for Value {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match *self {
            Self::Whole(whole) => write!(f, "{whole}"),
            Self::Real(real) => {
                // Ten digits hide that 0.1 + 0.2 is not quite 0.3.
                let rounded: f64 = format!("{real:.9e}").parse().unwrap_or(real);
                let is_plain = rounded == 0.0 || (1e-5..1e15).contains(&rounded.abs());
                if is_plain { write!(f, "{rounded}") } else { write!(f, "{rounded:e}") }
            }
        }
    }
}

impl Formula {
    /// `None` if an operand has no value, or if C gives none, as for a division by zero.
    pub fn value(&self, operand: &impl Fn(usize) -> Option<Value>) -> Option<Value> {
        let (name, operands) = match self {
            Self::Number(value) => return Some(*value),
            Self::Operand(depth) => return operand(*depth),
            Self::Cast(numbers, inner) => return inner.value(operand)?.converted(*numbers),
            Self::Apply(name, operands) => (*name, operands),
        };
        let first = operands.first()?.value(operand)?;
        let holds = first.real() != 0.0;
        match (name, &operands[1..]) {
            ("?", [yes, no]) => if holds { yes } else { no }.value(operand),
            ("&&" | "||", [_]) if holds == (name == "||") => Value::truth(holds),
            ("&&" | "||", [second]) => Value::truth(second.value(operand)?.real() != 0.0),
            (_, [second]) => binary(name, first, second.value(operand)?),
            (_, []) => unary(name, first),
            _ => None,
        }
    }
}

pub fn unary(name: &str, value: Value) -> Option<Value> {
    let function = match (name, value) {
        ("+", _) => return Some(value),
        ("!", _) => return Value::truth(value.real() == 0.0),
        ("-", Value::Whole(whole)) => return whole.checked_neg().map(Value::Whole),
        ("~", Value::Whole(whole)) => return Some(Value::Whole(!whole)),
        ("abs", Value::Whole(whole)) => return whole.checked_abs().map(Value::Whole),
        ("-", _) => std::ops::Neg::neg,
        ("fabs", _) => f64::abs,
        ("sqrt", _) => f64::sqrt,
        ("exp", _) => f64::exp,
        ("log", _) => f64::ln,
        ("log10", _) => f64::log10,
        ("sin", _) => f64::sin,
        ("cos", _) => f64::cos,
        ("tan", _) => f64::tan,
        ("floor", _) => f64::floor,
        ("ceil", _) => f64::ceil,
        _ => return None,
    };
    finite(function(value.real()))
}

pub fn binary(name: &str, left: Value, right: Value) -> Option<Value> {
    let (x, y) = (left.real(), right.real());
    match (name, left, right) {
        ("<", ..) => Value::truth(x < y),
        (">", ..) => Value::truth(x > y),
        ("<=", ..) => Value::truth(x <= y),
        (">=", ..) => Value::truth(x >= y),
        ("==", ..) => Value::truth(x == y),
        ("!=", ..) => Value::truth(x != y),
        ("pow", ..) => finite(x.powf(y)),
        ("fmod", ..) => finite(x % y),
        (_, Value::Whole(a), Value::Whole(b)) => match name {
            "+" => a.checked_add(b),
            "-" => a.checked_sub(b),
            "*" => a.checked_mul(b),
            "/" => a.checked_div(b),
            "%" => a.checked_rem(b),
            "&" => Some(a & b),
            "|" => Some(a | b),
            "^" => Some(a ^ b),
            "<<" => a.checked_mul(2i64.checked_pow(b.try_into().ok()?)?),
            ">>" => a.checked_shr(b.try_into().ok()?),
            _ => None,
        }
        .map(Value::Whole),
        ("+", ..) => finite(x + y),
        ("-", ..) => finite(x - y),
        ("*", ..) => finite(x * y),
        ("/", ..) => finite(x / y),
        _ => None,
    }
}

fn finite(real: f64) -> Option<Value> {
    real.is_finite().then_some(Value::Real(real))
}
