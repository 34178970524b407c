//! The types of a random program, and the symbols that make their values.

use rand::Rng;
use rand::seq::{IndexedRandom, SliceRandom};

use super::Generator;
use crate::syntax::{CONS, Constructor, DataType, FALSE, NIL, Name, TRUE, TUPLE, Type};

#[derive(Clone)]
pub struct Signature {
    pub name: Name,
    pub parameters: Vec<Type>,
    pub result: Type,
}

impl Signature {
    pub fn whole_type(&self) -> Type {
        Type::function(&self.parameters, &self.result)
    }
}

/// The types of the arguments that turn a value of type `ty` into one of type `wanted`.
pub fn arguments_to_reach(ty: &Type, wanted: &Type) -> Option<Vec<Type>> {
    match ty {
        _ if ty == wanted => Some(Vec::new()),
        Type::Function(first, rest) => Some([vec![(**first).clone()], arguments_to_reach(rest, wanted)?].concat()),
        _ => None,
    }
}

impl Generator {
    pub(super) fn choose_types(&mut self) {
        self.palette = vec![Type::Int, Type::Int, Type::Bool];
        if self.percent(60) {
            self.define_type("nat", vec![Constructor::new("z", []), Constructor::new("s", [Type::Data("nat".into())])]);
        }
        if self.percent(70) {
            // The constant gives the type a finite value, wherever the shuffle puts it.
            let mut constructors = vec![Constructor::new("a", [])];
            let fields = [self.palette.clone(), vec![Type::Data("thing".into()); 2]].concat();
            for name in &["b", "c", "d"][..self.rng.random_range(1..=3)] {
                constructors.push(Constructor::new(name, self.several(&[2, 2, 2], |g| g.pick(&fields))));
            }
            constructors.shuffle(&mut self.rng);
            self.define_type("thing", constructors);
        }
        if self.percent(50) {
            let fields = self.several(&[0, 0, 4, 1], Self::data_type);
            self.palette.push(Type::Tuple(fields));
        }
        let list = Type::list(&self.data_type());
        self.palette.extend([list.clone(), list]);
    }

    fn define_type(&mut self, name: &str, constructors: Vec<Constructor>) {
        let ty = Type::Data(name.into());
        for Constructor { name, fields } in constructors.clone() {
            self.constructors.push(Signature { name, parameters: fields, result: ty.clone() });
        }
        self.program.data_types.push(DataType { name: name.into(), constructors });
        self.palette.extend([ty.clone(), ty]);
    }

    pub(super) fn data_type(&mut self) -> Type {
        self.palette.choose(&mut self.rng).expect("the palette is not empty").clone()
    }

    /// A data type, or with the given chance the type of a partial application of a known symbol.
    pub(super) fn any_type(&mut self, function_percent: u32) -> Type {
        let symbols = self.constructors.iter().chain(&self.functions);
        let function_types: Vec<_> = symbols
            .flat_map(|symbol| {
                let count = symbol.parameters.len();
                (count.saturating_sub(2)..count)
                    .map(|given| Type::function(&symbol.parameters[given..], &symbol.result))
            })
            .collect();
        if !function_types.is_empty() && self.percent(function_percent) {
            self.pick(&function_types)
        } else {
            self.data_type()
        }
    }

    /// The type of a variable in scope, more often than not, so that variables get used.
    pub(super) fn relevant_type(&mut self) -> Type {
        match self.scope.variables.choose(&mut self.rng).cloned() {
            Some((_, ty)) if self.percent(70) => ty,
            _ => self.any_type(3),
        }
    }

    /// What a pattern of this type can demand, numbers aside. For a function type, that is partial applications.
    pub(super) fn constructors_of(&self, ty: &Type) -> Vec<Constructor> {
        match ty {
            Type::Int => Vec::new(),
            Type::Bool => vec![Constructor::new(TRUE, []), Constructor::new(FALSE, [])],
            Type::List(element) => {
                vec![Constructor::new(NIL, []), Constructor::new(CONS, [(**element).clone(), ty.clone()])]
            }
            Type::Tuple(fields) => vec![Constructor::new(TUPLE, fields.clone())],
            Type::Data(_) => {
                let own = self.constructors.iter().filter(|symbol| symbol.result == *ty);
                own.map(|symbol| Constructor::new(&symbol.name, symbol.parameters.clone())).collect()
            }
            Type::Function(..) => {
                let partial = |symbol: &Signature| {
                    let given = arguments_to_reach(&symbol.whole_type(), ty)?;
                    (given.len() < symbol.parameters.len()).then(|| Constructor::new(&symbol.name, given))
                };
                self.constructors.iter().chain(&self.functions).filter_map(partial).collect()
            }
        }
    }
}
