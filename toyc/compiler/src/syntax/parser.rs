//! Builds syntax trees from what the grammar matched.

use bytecode_spec::types;
use pest::Parser as _;

use super::ast::*;
use super::expected::syntax_error;
use super::layout::Sentence;
use super::scanner::unescape;
use crate::complaint::Complaint;
use crate::source::Span;

#[derive(pest_derive::Parser)]
#[grammar = "syntax/grammar.pest"]
struct Grammar;

type Pair<'a> = pest::iterators::Pair<'a, Rule>;
type Parsed<T> = Result<T, Complaint>;

/// The file that a sentence includes, if it is an `include`.
pub fn include(sentence: &Sentence) -> Option<Parsed<Name>> {
    file_named(sentence, &["include"], Rule::include_sentence)
}

/// The Prolog file that a sentence names, if it is an `includeclpfd`.
pub fn model(sentence: &Sentence) -> Option<Parsed<Name>> {
    file_named(sentence, &["includeclpfd", "includecflpfd"], Rule::model_sentence)
}

fn file_named(sentence: &Sentence, keywords: &[&str], rule: Rule) -> Option<Parsed<Name>> {
    sentence.words().next().filter(|word| keywords.contains(word)).map(|word| {
        let mut parts = parse(sentence, rule, "declaration").map_err(|_| {
            Complaint::new(
                sentence.span(0, sentence.text.len()),
                format!("`{word}` takes one file name, in double quotes"),
            )
        })?;
        let name = first(&mut parts);
        Ok(Name { text: unquote(name.as_str()), span: Reader(sentence).span(&name) })
    })
}

pub fn declaration(sentence: &Sentence, in_library: bool) -> Parsed<Declaration> {
    let start = if in_library { Rule::library_sentence } else { Rule::program_sentence };
    Reader(sentence).declaration(first(&mut parse(sentence, start, "declaration")?))
}

pub fn item(sentence: &Sentence) -> Parsed<Item> {
    let reader = Reader(sentence);
    let item = first(&mut parse(sentence, Rule::item_sentence, "declaration")?);
    if item.as_rule() != Rule::opaque {
        return reader.declaration(item).map(Item::Declaration);
    }
    let mut parts = parts(item);
    Ok(Item::Opaque(reader.name(first(&mut parts)), parts.map(|name| reader.name(name)).collect()))
}

pub fn module_use(sentence: &Sentence) -> Parsed<Use> {
    let reader = Reader(sentence);
    let mut pairs = parse(sentence, Rule::use_sentence, "import")?;
    let mut used = Use::plain(reader.name(first(&mut pairs)));
    for pair in pairs {
        let rule = pair.as_rule();
        let mut parts = parts(pair);
        let mut name = || reader.name(first(&mut parts));
        let sort = if matches!(rule, Rule::type_rename | Rule::exported_types) { Sort::Type } else { Sort::Value };
        match (rule, &mut used.exporting) {
            (Rule::type_binding, _) => used.bound_types.push((name(), reader.type_expr(first(&mut parts)))),
            (Rule::op_binding, _) => used.bound_operations.push((name(), name())),
            (Rule::type_rename | Rule::op_rename, _) => used.renamings.push((sort, name(), name())),
            (Rule::exported_types | Rule::exported_ops, Exporting::Only(listed)) => {
                listed.extend(parts.map(|name| (sort, reader.name(name))))
            }
            (_, exporting) => *exporting = Exporting::All,
        }
    }
    Ok(used)
}

pub fn goal(sentence: &Sentence) -> Parsed<RuleBody> {
    Reader(sentence).rule_body(parse(sentence, Rule::goal_sentence, "goal")?)
}

pub fn expression(sentence: &Sentence) -> Parsed<RuleBody> {
    Reader(sentence).rule_body(parse(sentence, Rule::expression_sentence, "expression")?)
}

pub fn type_alone(sentence: &Sentence) -> Parsed<Type> {
    Ok(Reader(sentence).type_expr(first(&mut parse(sentence, Rule::type_sentence, "type")?)))
}

fn parse<'a>(sentence: &'a Sentence, start: Rule, what: &str) -> Parsed<impl Iterator<Item = Pair<'a>> + use<'a>> {
    if let Some(error) = &sentence.error {
        return Err(error.clone());
    }
    let pairs = Grammar::parse(start, &sentence.text).map_err(|error| syntax_error(&error, sentence, what))?;
    Ok(pairs.filter(is_meaningful))
}

fn is_meaningful(pair: &Pair) -> bool {
    use Rule::*;
    let is_word =
        matches!(pair.as_rule(), data_word | type_word | where_word | do_word | if_word | then_word | else_word);
    let is_sign =
        matches!(pair.as_rule(), equals | neck | provided | has_type | arrow | drawn_from | bar | double_bar | at);
    let is_bracket = matches!(pair.as_rule(), open_brace | close_brace | close_paren | close_bracket | backquote);
    let is_of_modules = matches!(
        pair.as_rule(),
        renaming_word | exporting_word | types_word | ops_word | op_word | to_word | open_paren
    );
    !(is_word || is_of_modules || is_sign || is_bracket || matches!(pair.as_rule(), comma | semicolon | EOI))
}

fn parts(pair: Pair) -> impl DoubleEndedIterator<Item = Pair> {
    pair.into_inner().filter(is_meaningful)
}

fn first<'a>(parts: &mut impl Iterator<Item = Pair<'a>>) -> Pair<'a> {
    parts.next().expect("the grammar requires this part")
}

fn unquote(literal: &str) -> String {
    let mut characters = literal[1..literal.len() - 1].chars();
    std::iter::from_fn(|| match characters.next()? {
        '\\' => unescape(characters.next()?),
        c => Some(c),
    })
    .collect()
}

struct Reader<'a>(&'a Sentence);

impl Reader<'_> {
    fn span(&self, pair: &Pair) -> Span {
        let start = pair.as_span().start();
        self.0.span(start, start + pair.as_str().trim_end().len())
    }

    fn name(&self, pair: Pair) -> Name {
        let text = pair.as_str().trim_matches(['(', ')', '`', ' ']).to_owned();
        Name { text, span: self.span(&pair) }
    }

    fn declaration(&self, pair: Pair) -> Parsed<Declaration> {
        let rule = pair.as_rule();
        let mut parts = parts(pair);
        let head = first(&mut parts);
        Ok(match rule {
            Rule::declaration => self.declaration(head)?,
            Rule::pragma => {
                let pragma = match head.as_str() {
                    "primitive" => Pragma::Primitive,
                    "private" => Pragma::Private,
                    _ => Pragma::Inline,
                };
                Declaration::Pragma(pragma, parts.map(|name| self.name(name)).collect())
            }
            Rule::fixity => {
                let associativity = match head.as_str() {
                    "infixl" => Associativity::Left,
                    "infixr" => Associativity::Right,
                    _ => Associativity::None,
                };
                let Name { text, span } = self.name(first(&mut parts));
                let priority = text.parse().map_err(|_| Complaint::new(span, "this priority is too large"))?;
                Declaration::Fixity(Fixity { priority, associativity }, parts.map(|name| self.name(name)).collect())
            }
            Rule::data | Rule::synonym => {
                let (parameters, rest): (Vec<_>, Vec<_>) = parts.partition(|part| part.as_rule() == Rule::variable);
                let mut rest = rest.into_iter();
                let definition = match rule {
                    Rule::data => TypeDefinition::Data(rest.map(|part| self.constructor(part)).collect::<Parsed<_>>()?),
                    _ => TypeDefinition::Synonym(self.type_expr(first(&mut rest))),
                };
                let parameters = parameters.into_iter().map(|name| self.name(name)).collect();
                Declaration::Type(TypeDeclaration { name: self.name(head), parameters, definition })
            }
            Rule::signature => {
                let declared = self.type_expr(first(&mut parts.by_ref().rev()));
                Declaration::Signature([head].into_iter().chain(parts).map(|name| self.name(name)).collect(), declared)
            }
            _ => Declaration::Rule(self.expr(head)?, self.rule_body(parts)?),
        })
    }

    fn constructor(&self, pair: Pair) -> Parsed<(Name, Vec<Type>)> {
        let span = self.span(&pair);
        let mut parts = parts(pair);
        let head = first(&mut parts);
        if head.as_rule() == Rule::operator_name {
            return Ok((self.name(head), parts.map(|field| self.type_expr(field)).collect()));
        }
        match (self.type_expr(head), parts.next()) {
            (left, Some(operator)) => Ok((self.name(operator), vec![left, self.type_expr(first(&mut parts))])),
            (Type::Named(name, fields), None) => Ok((name, fields)),
            _ => Err(Complaint::new(span, "expected a constructor, whose name starts with a small letter")),
        }
    }

    fn type_expr(&self, pair: Pair) -> Type {
        let all = |parts: &mut dyn Iterator<Item = Pair>| parts.map(|part| self.type_expr(part)).collect::<Vec<_>>();
        match pair.as_rule() {
            Rule::variable => Type::Variable(self.name(pair)),
            Rule::identifier => Type::Named(self.name(pair), Vec::new()),
            Rule::list_type => Type::BuiltIn(types::LIST, all(&mut parts(pair))),
            Rule::tuple_type => match <[Type; 1]>::try_from(all(&mut parts(pair))) {
                Ok([only]) => only,
                Err(components) => Type::BuiltIn(types::TUPLE, components),
            },
            Rule::type_expr => {
                let steps = all(&mut parts(pair).rev()).into_iter();
                steps.reduce(|to, from| Type::BuiltIn(types::FUNCTION, vec![from, to])).expect("a type is not empty")
            }
            _ => {
                let mut parts = parts(pair);
                match first(&mut parts) {
                    head if head.as_rule() == Rule::identifier => Type::Named(self.name(head), all(&mut parts)),
                    head => self.type_expr(head),
                }
            }
        }
    }

    fn rule_body<'a>(&self, pairs: impl Iterator<Item = Pair<'a>>) -> Parsed<RuleBody> {
        let mut body = RuleBody::default();
        for pair in pairs {
            match pair.as_rule() {
                Rule::conditions => body.conditions = self.exprs(parts(pair))?,
                Rule::locals => {
                    for mut sides in parts(pair).map(parts) {
                        body.locals.push((self.expr(first(&mut sides))?, self.expr(first(&mut sides))?));
                    }
                }
                _ => body.result = Some(self.expr(pair)?),
            }
        }
        Ok(body)
    }

    fn exprs<'a>(&self, pairs: impl Iterator<Item = Pair<'a>>) -> Parsed<Vec<Expr>> {
        let mut exprs = pairs.map(|pair| self.expr(pair)).collect::<Parsed<Vec<_>>>()?;
        exprs.shrink_to_fit();
        Ok(exprs)
    }

    fn boxed(&self, pair: Pair) -> Parsed<Box<Expr>> {
        self.expr(pair).map(Box::new)
    }

    fn expr(&self, pair: Pair) -> Parsed<Expr> {
        let span = self.span(&pair);
        let kind = match pair.as_rule() {
            Rule::chain => self.chain(pair)?,
            Rule::identifier => ExprKind::Name(pair.as_str().to_owned()),
            Rule::named => {
                let mut parts = parts(pair);
                match (self.name(first(&mut parts)), parts.next()) {
                    (name, Some(pattern)) => ExprKind::As(name, self.boxed(pattern)?),
                    (name, None) => ExprKind::Variable(name.text),
                }
            }
            Rule::parentheses => match <[Expr; 1]>::try_from(self.exprs(parts(pair))?) {
                Ok([Expr { kind: ExprKind::Chain { links, .. }, .. }]) => {
                    ExprKind::Chain { links, parenthesised: true }
                }
                Ok([only]) => only.kind,
                Err(components) => ExprKind::Tuple(components),
            },
            Rule::brackets => self.brackets(pair)?,
            Rule::sequence => {
                let mut statements =
                    parts(pair).map(|statement| self.qualifier(statement)).collect::<Parsed<Vec<_>>>()?;
                match statements.pop() {
                    Some(Qualifier::Condition(last)) => ExprKind::Do(statements, Box::new(last)),
                    _ => return Err(Complaint::new(span, "a `do` must end in an action without `<-`")),
                }
            }
            Rule::conditional => {
                let mut parts = parts(pair);
                let (test, then) = (self.boxed(first(&mut parts))?, self.boxed(first(&mut parts))?);
                ExprKind::If(test, then, parts.next().map(|otherwise| self.boxed(otherwise)).transpose()?)
            }
            rule => ExprKind::Literal(literal(rule, pair.as_str(), span)?),
        };
        Ok(Expr { kind, span })
    }

    /// Joins neighbouring operands into applications, and leaves the operators for when fixities are known.
    fn chain(&self, pair: Pair) -> Parsed<ExprKind> {
        let is_operator = |part: &Pair| matches!(part.as_rule(), Rule::operator | Rule::backquoted);
        let mut parts = parts(pair).peekable();
        let mut links = Vec::new();
        while let Some(part) = parts.next() {
            if is_operator(&part) {
                links.push(Link::Operator(self.name(part)));
                continue;
            }
            let head = self.expr(part)?;
            let arguments = self.exprs(std::iter::from_fn(|| parts.next_if(|part| !is_operator(part))))?;
            let operand = if arguments.is_empty() { head } else { Expr::apply(head, arguments) };
            if links.is_empty() && parts.peek().is_none() {
                return Ok(operand.kind);
            }
            links.push(Link::Operand(operand));
        }
        Ok(ExprKind::Chain { links, parenthesised: false })
    }

    fn brackets(&self, pair: Pair) -> Parsed<ExprKind> {
        let mut elements = Vec::new();
        for part in parts(pair) {
            match part.as_rule() {
                Rule::tail => return Ok(ExprKind::List(elements, Some(self.boxed(first(&mut parts(part)))?))),
                Rule::qualifiers => {
                    let qualifiers = parts(part).map(|qualifier| self.qualifier(qualifier)).collect::<Parsed<_>>()?;
                    return Ok(ExprKind::Comprehension(Box::new(elements.remove(0)), qualifiers));
                }
                _ => elements.push(self.expr(part)?),
            }
        }
        Ok(ExprKind::List(elements, None))
    }

    fn qualifier(&self, pair: Pair) -> Parsed<Qualifier> {
        let mut parts = parts(pair);
        Ok(match (self.expr(first(&mut parts))?, parts.next()) {
            (pattern, Some(list)) => Qualifier::Generator(pattern, self.expr(list)?),
            (condition, None) => Qualifier::Condition(condition),
        })
    }
}

fn literal(rule: Rule, text: &str, span: Span) -> Parsed<Literal> {
    let literal = match rule {
        Rule::integer => text.parse().ok().map(Literal::Integer),
        Rule::real => text.parse().ok().filter(|real: &f64| real.is_finite()).map(Literal::Real),
        Rule::character => unquote(text).chars().next().map(Literal::Char),
        _ => Some(Literal::String(unquote(text))),
    };
    literal.ok_or_else(|| Complaint::new(span, "this number is too large for a real"))
}
