//! Reads a sentence as a term, by operator precedence.

use bytecode_spec::prolog::{ARGUMENT_PRIORITY, OPERATORS};
use rustc_hash::FxHashMap;

use super::term::{NIL, Shape, Term};
use super::tokens::{Kind, Sentence, Token};
use crate::complaint::Complaint;
use crate::limits::MAX_PROLOG_NESTING;
use crate::source::Span;

const TERM_PRIORITY: u16 = 1200;

type Parsed<T> = Result<T, Complaint>;

/// With the greatest priorities that its operands may have.
#[derive(Clone, Copy)]
struct Operator {
    priority: u16,
    left: u16,
    right: u16,
}

/// What text in double quotes stands for.
#[derive(Clone, Copy, Default)]
pub enum DoubleQuotes {
    #[default]
    Codes,
    Chars,
    Atom,
}

/// What directives can change about reading.
#[derive(Default)]
pub struct Syntax {
    prefix: FxHashMap<String, Operator>,
    infix: FxHashMap<String, Operator>,
    postfix: FxHashMap<String, Operator>,
    pub double_quotes: DoubleQuotes,
}

impl Syntax {
    pub fn standard() -> Self {
        let mut syntax = Self::default();
        for &(priority, form, names) in OPERATORS {
            for name in names {
                syntax.declare(priority, form, name);
            }
        }
        syntax
    }

    /// As `op/3` does; `None` if that would refuse.
    pub fn declare(&mut self, priority: u16, form: &str, name: &str) -> Option<()> {
        let table = match form {
            _ if priority > TERM_PRIORITY => return None,
            "fx" | "fy" => &mut self.prefix,
            "xfx" | "xfy" | "yfx" => &mut self.infix,
            "xf" | "yf" => &mut self.postfix,
            _ => return None,
        };
        match priority.checked_sub(1) {
            None => table.remove(name),
            Some(less) => {
                let [left, right] = [form.starts_with('y'), form.ends_with('y')].map(|equal| less + u16::from(equal));
                table.insert(name.to_owned(), Operator { priority, left, right })
            }
        };
        Some(())
    }

    /// Gives the term, and the name of each of its variables.
    pub fn read<'a>(&'a self, sentence: &'a Sentence) -> Parsed<(Term, Vec<&'a str>)> {
        let mut reader = Reader {
            syntax: self,
            tokens: &sentence.0,
            variables: Vec::new(),
            numbers: FxHashMap::default(),
            nesting: 0,
        };
        let term = reader.term(TERM_PRIORITY, true)?;
        if reader.peek().kind != Kind::End {
            return Err(reader.unexpected("an operator or a full stop"));
        }
        Ok((term, reader.variables))
    }
}

struct Reader<'a> {
    syntax: &'a Syntax,
    /// Those that are left. The `End` is never taken.
    tokens: &'a [Token],
    variables: Vec<&'a str>,
    numbers: FxHashMap<&'a str, usize>,
    nesting: usize,
}

impl<'a> Reader<'a> {
    fn peek(&self) -> &'a Token {
        &self.tokens[0]
    }

    fn advance(&mut self) -> Span {
        let span = self.peek().span;
        self.tokens = &self.tokens[1..];
        span
    }

    fn accept(&mut self, mark: char) -> Option<Span> {
        (self.peek().kind == Kind::Punctuation(mark)).then(|| self.advance())
    }

    fn close(&mut self, mark: char) -> Parsed<Span> {
        self.accept(mark).ok_or_else(|| self.unexpected(&format!("an operator or `{mark}`")))
    }

    fn unexpected(&self, wanted: &str) -> Complaint {
        match &self.peek().kind {
            Kind::Atom(name) if self.syntax.infix.contains_key(name) => {
                Complaint::new(self.peek().span, format!("the priority of `{name}` does not allow it here"))
                    .hint("parentheses can say what belongs together".to_owned())
            }
            _ => Complaint::new(self.peek().span, format!("expected {wanted}")),
        }
    }

    /// The next token as an operator. Where `joins` is false, a comma or a bar separates arguments instead.
    fn operator_name(&self, joins: bool) -> Option<&'a str> {
        match &self.peek().kind {
            Kind::Atom(name) => Some(name),
            Kind::Quoted(name) if name != "," && name != "|" => Some(name),
            Kind::Punctuation(',') if joins => Some(","),
            Kind::Punctuation('|') if joins => Some(";"),
            _ => None,
        }
    }

    fn term(&mut self, most: u16, joins: bool) -> Parsed<Term> {
        let (mut left, mut priority) = self.primary(most, joins)?;
        while let Some(name) = self.operator_name(joins) {
            let fits = |operator: &&Operator| operator.priority <= most && priority <= operator.left;
            let postfix = self.syntax.postfix.get(name).filter(fits);
            let infix = self.syntax.infix.get(name).filter(fits);
            let infix = infix.filter(|_| postfix.is_none() || self.starts_term(&self.tokens[1..]));
            let Some(operator) = infix.or(postfix) else { break };
            let mut span = left.span.to(self.advance());
            let mut operands = vec![left];
            if infix.is_some() {
                operands.push(self.term(operator.right, joins)?);
                span = span.to(operands[1].span);
            }
            left = Term::compound(name, operands, span);
            priority = operator.priority;
        }
        Ok(left)
    }

    /// Whether these tokens start an operand, so that an operator before them is not just an atom.
    fn starts_term(&self, tokens: &[Token]) -> bool {
        match &tokens[0].kind {
            Kind::End => false,
            Kind::Punctuation(mark) => "([{".contains(*mark),
            Kind::Atom(name) if self.syntax.infix.contains_key(name) => {
                self.syntax.prefix.contains_key(name) || opens_arguments(tokens[0].span, &tokens[1])
            }
            _ => true,
        }
    }

    fn nested<T>(&mut self, opening: Span, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.nesting == MAX_PROLOG_NESTING {
            return Err(Complaint::new(opening, format!("Prolog terms may nest at most {MAX_PROLOG_NESTING} deep")));
        }
        self.nesting += 1;
        let inner = read(self)?;
        self.nesting -= 1;
        Ok(inner)
    }

    /// An operand, with its priority.
    fn primary(&mut self, most: u16, joins: bool) -> Parsed<(Term, u16)> {
        let token = self.peek();
        if matches!(token.kind, Kind::End | Kind::Punctuation(')' | ']' | '}' | ',' | '|')) {
            return Err(self.unexpected("a term"));
        }
        let span = self.advance();
        let shape = match &token.kind {
            Kind::Atom(name) if !opens_arguments(span, self.peek()) => return self.after_atom(name, span, most, joins),
            Kind::Atom(name) | Kind::Quoted(name) => return Ok((self.compound(name, span)?, 0)),
            Kind::Variable(name) => Shape::Variable(self.variable(name)),
            Kind::Integer(n) => Shape::Integer(n.clone()),
            Kind::Float(x) => Shape::Float(*x),
            Kind::Text(text) => quotation(text, self.syntax.double_quotes, span).shape,
            Kind::Codes(text) => quotation(text, DoubleQuotes::Codes, span).shape,
            opening => return Ok((self.nested(span, |this| this.bracketed(opening, span))?, 0)),
        };
        Ok((Term { shape, span }, 0))
    }

    fn variable(&mut self, name: &'a str) -> usize {
        let new = self.variables.len();
        let number = if name == "_" { new } else { *self.numbers.entry(name).or_insert(new) };
        if number == new {
            self.variables.push(name);
        }
        number
    }

    /// A negative number, a prefix operator with its operand, or the atom alone.
    fn after_atom(&mut self, name: &str, span: Span, most: u16, joins: bool) -> Parsed<(Term, u16)> {
        let negative = match &self.peek().kind {
            _ if name != "-" || span.end != self.peek().span.start => None,
            Kind::Integer(n) => Some(Shape::Integer(-n)),
            Kind::Float(x) => Some(Shape::Float(-x)),
            _ => None,
        };
        if let Some(shape) = negative {
            return Ok((Term { shape, span: span.to(self.advance()) }, 0));
        }
        let Some(operator) = self.syntax.prefix.get(name).filter(|_| self.starts_term(self.tokens)) else {
            return Ok((Term::atom(name, span), 0));
        };
        // As in SWI-Prolog, `X = \+ a` needs no parentheses.
        let operand = self.nested(span, |this| this.term(operator.right.min(most), joins))?;
        let span = span.to(operand.span);
        Ok((Term::compound(name, vec![operand], span), operator.priority.min(most)))
    }

    fn compound(&mut self, name: &str, span: Span) -> Parsed<Term> {
        if !opens_arguments(span, self.peek()) {
            return Ok(Term::atom(name, span));
        }
        let opening = self.advance();
        let arguments = self.nested(opening, Self::arguments)?;
        Ok(Term::compound(name, arguments, span.to(self.close(')')?)))
    }

    /// SWI-Prolog lets an argument have any priority, and programs rely on it.
    fn arguments(&mut self) -> Parsed<Vec<Term>> {
        let mut arguments = vec![self.term(TERM_PRIORITY, false)?];
        while self.accept(',').is_some() {
            arguments.push(self.term(TERM_PRIORITY, false)?);
        }
        Ok(arguments)
    }

    fn bracketed(&mut self, opening: &Kind, span: Span) -> Parsed<Term> {
        let (shape, closing) = match (opening, &self.peek().kind) {
            (Kind::Punctuation('['), Kind::Punctuation(']')) => (Term::atom(NIL, span).shape, ']'),
            (Kind::Punctuation('{'), Kind::Punctuation('}')) => (Term::atom("{}", span).shape, '}'),
            (Kind::Punctuation('['), _) => {
                let elements = self.arguments()?;
                let tail = self.accept('|').map(|_| self.term(ARGUMENT_PRIORITY, false)).transpose()?;
                (Term::list(elements, tail.unwrap_or_else(|| Term::atom(NIL, self.peek().span))).shape, ']')
            }
            (Kind::Punctuation('{'), _) => (Shape::Compound("{}".into(), vec![self.term(TERM_PRIORITY, true)?]), '}'),
            _ => (self.term(TERM_PRIORITY, true)?.shape, ')'),
        };
        Ok(Term { shape, span: span.to(self.close(closing)?) })
    }
}

fn opens_arguments(name: Span, next: &Token) -> bool {
    next.kind == Kind::Punctuation('(') && next.span.start == name.end
}

fn quotation(text: &str, meaning: DoubleQuotes, span: Span) -> Term {
    let elements = match meaning {
        DoubleQuotes::Atom => return Term::atom(text, span),
        DoubleQuotes::Chars => text.chars().map(|c| Term::atom(&c.to_string(), span)).collect(),
        DoubleQuotes::Codes => {
            text.chars().map(|c| Term { shape: Shape::Integer(u32::from(c).into()), span }).collect()
        }
    };
    Term::list(elements, Term::atom(NIL, span))
}
