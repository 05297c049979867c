//! Keeps macros and expands them, by the rules of C less `#` and `##`.

use std::{
    cell::Cell,
    collections::{HashMap, hash_map::Entry},
    mem,
    rc::Rc,
};

use super::Budget;
use crate::{
    glsl::{
        refusal::{Refusal, Result, at_most},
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
}

impl<'a> Input<'a> {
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
    defined: HashMap<&'a str, Rc<Macro<'a>>>,
    driver_defines: &'b mut dyn FnMut(&str) -> bool,
    answers: HashMap<&'a str, bool>,
}

impl<'a, 'b> Macros<'a, 'b> {
    pub fn new(driver_defines: &'b mut dyn FnMut(&str) -> bool) -> Self {
        Self { defined: HashMap::new(), driver_defines, answers: HashMap::new() }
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

struct Expansion<'m, 'a, 'b> {
    macros: &'m mut Macros<'a, 'b>,
    budget: &'m mut Budget,
    condition: bool,
}

impl<'a> Expansion<'_, 'a, '_> {
    /// `depth` is the number of macros' arguments that `items` are in.
    fn scan(&mut self, mut items: Vec<Item<'a>>, depth: usize) -> Result<Vec<Item<'a>>> {
        items.reverse();
        let (mut input, mut output) = (Input { items, open: Vec::new() }, Vec::new());
        // The space before a macro goes to whatever comes out next.
        let mut spaced = false;
        while let Some(mut item) = input.next() {
            item.token.spaced |= mem::take(&mut spaced);
            match self.look_up(&mut item) {
                Some(used) if used.parameters.is_none() || input.next_if("(") => {
                    spaced = item.token.spaced;
                    self.replace(&item.token, used, &mut input, depth)?;
                }
                _ if self.condition && item.token.text == "defined" => {
                    output.push(self.defined(item, &mut input)?);
                }
                _ => output.push(item),
            }
        }
        Ok(output)
    }

    /// The macro that `item` names, unless it may not be expanded.
    fn look_up(&self, item: &mut Item<'a>) -> Option<Rc<Macro<'a>>> {
        let is_name = item.token.kind == Kind::Word;
        let named = is_name.then(|| self.macros.defined.get(item.token.text)).flatten()?;
        item.frozen |= named.in_use.get();
        (!item.frozen).then(|| named.clone())
    }

    fn defined(&mut self, operator: Item<'a>, input: &mut Input<'a>) -> Result<Item<'a>> {
        let bracketed = input.next_if("(");
        let name = input.next().filter(|name| name.token.kind == Kind::Word);
        let Some(name) = name.filter(|_| !bracketed || input.next_if(")")) else {
            return Err(Refusal::malformed(operator.token.line, "`defined` takes one name"));
        };
        let text = if self.macros.is_defined(name.token.text) { "1" } else { "0" };
        Ok(Item { token: Token { kind: Kind::Number, text, ..operator.token }, frozen: false })
    }

    /// Puts the body of a macro at the front of the input, in place of its arguments.
    fn replace(
        &mut self,
        name: &Token<'a>,
        used: Rc<Macro<'a>>,
        input: &mut Input<'a>,
        depth: usize,
    ) -> Result<()> {
        let mut arguments = match used.parameters {
            Some(count) => self.arguments(name, count, input)?,
            None => Vec::new(),
        };
        let (end, mut is_expanded) = (input.items.len(), vec![false; arguments.len()]);
        let mut spaced = false;
        for (position, &(token, parameter)) in used.body.iter().enumerate() {
            self.budget.spend(token.text, name.line)?;
            spaced |= token.spaced && position > 0;
            let Some(number) = parameter else {
                let token = Token { line: name.line, spaced: mem::take(&mut spaced), ..token };
                input.items.push(Item { token, frozen: false });
                continue;
            };
            if !mem::replace(&mut is_expanded[number], true) {
                at_most(name.line, "the nesting of macros' arguments", depth + 1, SHADER_NESTING)?;
                arguments[number] = self.scan(mem::take(&mut arguments[number]), depth + 1)?;
            }
            for mut item in arguments[number].iter().copied() {
                self.budget.spend(item.token.text, name.line)?;
                item.token.spaced |= mem::take(&mut spaced);
                input.items.push(item);
            }
        }
        input.items[end..].reverse();
        used.in_use.set(true);
        input.open.push((used, end));
        Ok(())
    }

    /// Reads from after a macro's `(` to its `)`.
    fn arguments(
        &mut self,
        name: &Token<'a>,
        count: usize,
        input: &mut Input<'a>,
    ) -> Result<Vec<Vec<Item<'a>>>> {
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
        match arguments.len() {
            given if given == count => Ok(arguments),
            given => Err(refusal(&format!("takes {count} arguments, but is given {given}"))),
        }
    }
}
