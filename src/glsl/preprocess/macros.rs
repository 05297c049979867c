//! Keeps macros and expands them, by the rules of C less `#` and `##`.

use std::{
    cell::Cell,
    collections::{HashMap, hash_map::Entry},
    mem,
    rc::Rc,
};

use super::{Budget, Manner};
use crate::{
    glsl::{
        refusal::{Refusal, Result, at_most, demand},
        token::{Kind, Token},
    },
    limits::SHADER_NESTING,
};

/// A question may cost the driver a compilation. It is taken to lack the names after this many.
const QUESTIONS: usize = 256;

struct Macro<'a> {
    /// `None` if it has no brackets.
    parameters: Option<usize>,
    /// With the number of the parameter that each token names.
    body: Vec<(Token<'a>, Option<usize>)>,
    /// A macro is not expanded within its own expansion.
    in_use: Cell<bool>,
}

impl Macro<'_> {
    fn is_same_as(&self, other: &Self) -> bool {
        self.parameters == other.parameters
            && self.body.len() == other.body.len()
            && self.body.iter().zip(&other.body).all(|(a, b)| (a.0.text, a.1) == (b.0.text, b.1))
    }
}

#[derive(Clone, Copy)]
struct Item<'a> {
    token: Token<'a>,
    /// It named a macro that was in use, and stays a name wherever it goes.
    frozen: bool,
}

/// What is still to be read, last first. Expansions are pushed here, so that a chain of macros
/// takes no stack.
struct Input<'a> {
    items: Vec<Item<'a>>,
    /// The macros in use, and the length that `items` has once each is read.
    open: Vec<(Rc<Macro<'a>>, usize)>,
    /// The space before a macro goes to whatever comes out next.
    owes_space: bool,
}

impl<'a> Input<'a> {
    fn new(mut items: Vec<Item<'a>>) -> Self {
        items.reverse();
        Self { items, open: Vec::new(), owes_space: false }
    }

    fn next(&mut self) -> Option<Item<'a>> {
        while let Some((ended, _)) = self.open.pop_if(|(_, end)| *end >= self.items.len()) {
            ended.in_use.set(false);
        }
        self.items.pop()
    }

    fn next_if(&mut self, text: &str) -> bool {
        self.items.last().is_some_and(|item| item.token.text == text) && self.next().is_some()
    }
}

pub(super) struct Macros<'a, 'b> {
    manner: Manner,
    defined: HashMap<&'a str, Rc<Macro<'a>>>,
    driver_defines: &'b mut dyn FnMut(&str) -> bool,
    answers: HashMap<&'a str, bool>,
}

impl<'a, 'b> Macros<'a, 'b> {
    pub fn new(manner: Manner, driver_defines: &'b mut dyn FnMut(&str) -> bool) -> Self {
        Self { manner, defined: HashMap::new(), driver_defines, answers: HashMap::new() }
    }

    /// Takes what follows `#define`.
    pub fn define(&mut self, line: usize, tokens: &[Token<'a>]) -> Result<()> {
        let [Token { kind: Kind::Word, text: name, .. }, rest @ ..] = tokens else {
            return Err(Refusal::malformed(line, "#define needs a name"));
        };
        not_reserved(line, name)?;
        let mut numbers = HashMap::new();
        let (parameters, body) = match rest {
            [Token { text: "(", spaced: false, .. }, rest @ ..] => {
                let body = parameters(line, rest, &mut numbers)?;
                (Some(numbers.len()), body)
            }
            body => (None, body),
        };
        if body.iter().any(|token| token.text == "##") {
            return Err(Refusal::malformed(line, "GLSL ES 1.00 has no ## operator"));
        }
        let body = body.iter().map(|token| (*token, numbers.get(token.text).copied())).collect();
        let new = Macro { parameters, body, in_use: Cell::new(false) };
        match self.defined.entry(name) {
            Entry::Vacant(place) => drop(place.insert(Rc::new(new))),
            Entry::Occupied(old) if old.get().is_same_as(&new) => {}
            Entry::Occupied(_) => {
                return Err(Refusal::malformed(line, format!("redefinition of macro {name:.64}")));
            }
        }
        Ok(())
    }

    pub fn undefine(&mut self, line: usize, name: &str) -> Result<()> {
        self.defined.remove(name);
        not_reserved(line, name)
    }

    pub fn is_defined(&mut self, name: &'a str) -> bool {
        self.defined.contains_key(name) || is_standard(name) || self.is_drivers(name)
    }

    /// Whether the driver defines `name`, as it does those of its extensions.
    pub fn is_drivers(&mut self, name: &'a str) -> bool {
        let may_ask = self.answers.len() < QUESTIONS || self.answers.contains_key(name);
        name.starts_with("GL_")
            && may_ask
            && *self.answers.entry(name).or_insert_with(|| (self.driver_defines)(name))
    }

    /// In a `condition`, `defined` is an operator and gives a number.
    pub fn expand(
        &mut self,
        tokens: Vec<Token<'a>>,
        condition: bool,
        budget: &mut Budget,
    ) -> Result<Vec<Token<'a>>> {
        let items = tokens.into_iter().map(|token| Item { token, frozen: false }).collect();
        let expanded = Expansion { macros: self, budget, condition }.scan(items, 0)?;
        Ok(expanded.into_iter().map(|item| item.token).collect())
    }
}

fn is_standard(name: &str) -> bool {
    matches!(name, "GL_ES" | "__VERSION__" | "__FILE__" | "__LINE__")
}

fn not_reserved(line: usize, name: &str) -> Result<()> {
    match name.starts_with("GL_") || name == "defined" || is_standard(name) {
        true => Err(Refusal::malformed(line, format!("the macro name {name:.64} is reserved"))),
        false => Ok(()),
    }
}

/// Numbers the parameters that follow a macro's `(`, and gives its body.
fn parameters<'a, 't>(
    line: usize,
    mut rest: &'t [Token<'a>],
    numbers: &mut HashMap<&'a str, usize>,
) -> Result<&'t [Token<'a>]> {
    if let [Token { text: ")", .. }, body @ ..] = rest {
        return Ok(body);
    }
    while let [Token { kind: Kind::Word, text: name, .. }, next, after @ ..] = rest
        && numbers.insert(name, numbers.len()).is_none()
    {
        match next.text {
            "," => rest = after,
            ")" => return Ok(after),
            _ => break,
        }
    }
    Err(Refusal::malformed(line, "a macro's parameters are different names, with commas between"))
}

/// A macro where it is used.
struct Use<'a> {
    used: Rc<Macro<'a>>,
    line: usize,
    arguments: Vec<Vec<Item<'a>>>,
}

struct Expansion<'m, 'a, 'b> {
    macros: &'m mut Macros<'a, 'b>,
    budget: &'m mut Budget,
    condition: bool,
}

impl<'a> Expansion<'_, 'a, '_> {
    /// `depth` is the number of macros' arguments that `items` are in. This alone recurses.
    fn scan(&mut self, items: Vec<Item<'a>>, depth: usize) -> Result<Vec<Item<'a>>> {
        let (mut input, mut output) = (Input::new(items), Vec::new());
        while let Some(mut found) = self.next_use(&mut input, &mut output)? {
            for argument in found.arguments.iter_mut().filter(|argument| !argument.is_empty()) {
                at_most(found.line, "the nesting of macros' arguments", depth + 1, SHADER_NESTING)?;
                *argument = self.scan(mem::take(argument), depth + 1)?;
            }
            self.replace(&found, &mut input)?;
        }
        Ok(output)
    }

    /// Moves items to `output`, up to the next that is to be expanded.
    fn next_use(
        &mut self,
        input: &mut Input<'a>,
        output: &mut Vec<Item<'a>>,
    ) -> Result<Option<Use<'a>>> {
        while let Some(mut item) = input.next() {
            item.token.spaced |= mem::take(&mut input.owes_space);
            match self.look_up(&mut item) {
                Some(used) if used.parameters.is_none() || input.next_if("(") => {
                    input.owes_space = item.token.spaced;
                    let arguments = self.arguments(&item.token, &used, input)?;
                    return Ok(Some(Use { used, line: item.token.line, arguments }));
                }
                _ if self.condition && item.token.text == "defined" => {
                    output.push(self.defined(item, input)?);
                }
                _ => output.push(item),
            }
        }
        Ok(None)
    }

    /// The macro that `item` names, unless it may not be expanded.
    fn look_up(&self, item: &mut Item<'a>) -> Option<Rc<Macro<'a>>> {
        let is_name = item.token.kind == Kind::Word;
        let named = is_name.then(|| self.macros.defined.get(item.token.text)).flatten()?;
        item.frozen |= named.in_use.get();
        (!item.frozen).then(|| named.clone())
    }

    fn defined(&mut self, operator: Item<'a>, input: &mut Input<'a>) -> Result<Item<'a>> {
        let is_allowed = input.open.is_empty() || self.macros.manner == Manner::Mesa;
        demand!(is_allowed, operator.token.line, "`defined` cannot come from a macro");
        let bracketed = input.next_if("(");
        let name = input.next().filter(|name| name.token.kind == Kind::Word);
        let Some(name) = name.filter(|_| !bracketed || input.next_if(")")) else {
            return Err(Refusal::malformed(operator.token.line, "`defined` takes one name"));
        };
        let text = if self.macros.is_defined(name.token.text) { "1" } else { "0" };
        Ok(Item { token: Token { kind: Kind::Number, text, ..operator.token }, frozen: false })
    }

    /// Puts the body of a macro at the front of the input.
    fn replace(&mut self, found: &Use<'a>, input: &mut Input<'a>) -> Result<()> {
        let (end, line, mut spaced) = (input.items.len(), found.line, false);
        for (position, &(token, parameter)) in found.used.body.iter().enumerate() {
            spaced |= token.spaced && position > 0;
            let own = [Item { token: Token { line, spaced: false, ..token }, frozen: false }];
            let items = parameter.map_or(&own[..], |number| &found.arguments[number]);
            if items.is_empty() {
                self.budget.spend(token.text, line)?;
            }
            for mut item in items.iter().copied() {
                self.budget.spend(item.token.text, line)?;
                item.token.spaced |= mem::take(&mut spaced);
                input.items.push(item);
            }
        }
        input.items[end..].reverse();
        found.used.in_use.set(true);
        input.open.push((found.used.clone(), end));
        Ok(())
    }

    /// Reads from after a macro's `(` to its `)`. An argument that it does not use is left empty.
    fn arguments(
        &mut self,
        name: &Token<'a>,
        used: &Macro<'a>,
        input: &mut Input<'a>,
    ) -> Result<Vec<Vec<Item<'a>>>> {
        let Some(count) = used.parameters else { return Ok(Vec::new()) };
        let refusal = |why: &str| Refusal::malformed(name.line, format!("{:.64} {why}", name.text));
        let (mut arguments, mut current, mut brackets) = (Vec::new(), Vec::new(), 0);
        loop {
            let mut item = input.next().ok_or_else(|| refusal("has a `(` with no `)`"))?;
            self.budget.spend(item.token.text, name.line)?;
            match (item.token.text, brackets) {
                (")", 0) => break,
                (",", 0) => {
                    arguments.push(mem::take(&mut current));
                    continue;
                }
                ("(", _) => brackets += 1,
                (")", _) => brackets -= 1,
                // Its macro may be out of use again by the time that the argument is expanded.
                _ => drop(self.look_up(&mut item)),
            }
            item.token.spaced &= !current.is_empty();
            current.push(item);
        }
        if count > 0 || !arguments.is_empty() || !current.is_empty() {
            arguments.push(current);
        }
        if arguments.len() != count {
            return Err(refusal(&format!("takes {count} arguments, but has {}", arguments.len())));
        }
        let mut needed = vec![Vec::new(); count];
        for number in used.body.iter().filter_map(|(_, parameter)| *parameter) {
            needed[number].append(&mut arguments[number]);
        }
        Ok(needed)
    }
}
