//! The parser of blend strings. [`Blend`] and [`Combine`] give the grammar.

use std::str::FromStr;

use crate::{
    error::{
        BlendStringError,
        BlendStringErrorKind::{self, Argument, Invalid, Statement},
    },
    limits,
    program::{Combine, CombineArg, CombineFunction, CombineSource},
    state::{Blend, BlendFactor},
};

type Parsed<T> = Result<T, BlendStringError>;

struct Parser<'a> {
    text: &'a str,
    /// Where the token last looked at starts.
    start: usize,
    /// Where the next token may start.
    next: usize,
}

/// `["1-"] name ["[" mask "]"]`
struct Operand<'a> {
    at: usize,
    name: &'a str,
    one_minus: bool,
    alpha: bool,
}

impl<'a> Parser<'a> {
    fn fail<T>(&self, kind: BlendStringErrorKind, at: usize, reason: &str) -> Parsed<T> {
        Err(BlendStringError {
            kind,
            reason: reason.to_owned(),
            column: self.text[..at].chars().count() + 1,
            text: self.text.replace(char::is_control, " "),
        })
    }

    /// The next word or sign, not yet taken; empty at the end.
    fn peek(&mut self) -> &'a str {
        let rest = self.text[self.next..].trim_start();
        self.start = self.text.len() - rest.len();
        let word = rest.find(|c: char| !c.is_ascii_alphanumeric() && c != '_');
        match word.unwrap_or(rest.len()) {
            0 => &rest[..rest.chars().next().map_or(0, char::len_utf8)],
            length => &rest[..length],
        }
    }

    fn take(&mut self) -> &'a str {
        let token = self.peek();
        self.next = self.start + token.len();
        token
    }

    fn accept(&mut self, token: &str) -> bool {
        self.peek() == token && self.take() == token
    }

    fn expect(&mut self, kind: BlendStringErrorKind, token: &str) -> Parsed<()> {
        match self.accept(token) {
            true => Ok(()),
            false => self.fail(kind, self.start, &format!("expected `{token}`")),
        }
    }

    /// Whether a mask covers colour, and alpha.
    fn mask(&mut self, kind: BlendStringErrorKind) -> Parsed<[bool; 2]> {
        match self.take() {
            "RGBA" => Ok([true, true]),
            "RGB" => Ok([true, false]),
            "A" => Ok([false, true]),
            _ => self.fail(kind, self.start, "expected a channel mask: RGBA, RGB or A"),
        }
    }

    /// The colour's and the alpha's statement, each read after its `=` by `function`.
    fn statements<T: Copy>(
        text: &'a str,
        function: impl Fn(&mut Self) -> Parsed<T>,
    ) -> Parsed<[T; 2]> {
        if text.len() > limits::BLEND_STRING {
            let reason =
                format!("it has {} bytes; the limit is {}", text.len(), limits::BLEND_STRING);
            return Parser { text: "", start: 0, next: 0 }.fail(Invalid, 0, &reason);
        }
        let mut parser = Parser { text, start: 0, next: 0 };
        let mut found = [None; 2];
        loop {
            let (mask, at) = (parser.mask(Statement)?, parser.start);
            parser.expect(Statement, "=")?;
            let value = function(&mut parser)?;
            for (slot, _) in found.iter_mut().zip(mask).filter(|(_, covered)| *covered) {
                if slot.replace(value).is_some() {
                    return parser.fail(Invalid, at, "these channels have a statement already");
                }
            }
            parser.accept(";");
            if parser.peek().is_empty() {
                return match found {
                    [Some(rgb), Some(alpha)] => Ok([rgb, alpha]),
                    [None, _] => parser.fail(Invalid, parser.start, "an RGB statement is missing"),
                    [_, None] => parser.fail(Invalid, parser.start, "an A statement is missing"),
                };
            }
        }
    }

    fn operand(&mut self) -> Parsed<Operand<'a>> {
        let mut name = self.take();
        let one_minus = name == "1" && self.accept("-");
        if one_minus {
            name = self.take();
        }
        let at = self.next - name.len();
        let masked = self.accept("[");
        let alpha = masked && self.mask(Argument)? == [false, true];
        if masked {
            self.expect(Argument, "]")?;
        }
        Ok(Operand { at, name, one_minus, alpha })
    }

    fn blend_function(&mut self) -> Parsed<[BlendFactor; 2]> {
        if self.take() != "ADD" {
            return self.fail(Statement, self.start, "expected ADD, the only blend function");
        }
        self.expect(Statement, "(")?;
        let source = self.blend_term("SRC_COLOR")?;
        self.expect(Argument, ",")?;
        let destination = self.blend_term("DST_COLOR")?;
        self.expect(Argument, ")")?;
        Ok([source, destination])
    }

    fn blend_term(&mut self, color: &str) -> Parsed<BlendFactor> {
        if self.accept("0") {
            return Ok(BlendFactor::Zero);
        }
        let Operand { at, name, one_minus, .. } = self.operand()?;
        if name != color || one_minus {
            let known = ["SRC_COLOR", "DST_COLOR", "CONSTANT"].contains(&name);
            let kind = if known || combine_source(name).is_some() { Invalid } else { Argument };
            return self.fail(kind, at, &format!("expected {color} or 0"));
        }
        if !self.accept("*") {
            return Ok(BlendFactor::One);
        }
        let bracketed = self.accept("(");
        let factor = self.blend_factor(color == "SRC_COLOR")?;
        if bracketed {
            self.expect(Argument, ")")?;
        }
        Ok(factor)
    }

    fn blend_factor(&mut self, of_source: bool) -> Parsed<BlendFactor> {
        use BlendFactor::*;
        let Operand { at, name, one_minus, alpha } = self.operand()?;
        let plain = !one_minus && !alpha;
        let variants = match name {
            "0" if plain => return Ok(Zero),
            "1" if plain => return Ok(One),
            "SRC_ALPHA_SATURATE" if plain && of_source => return Ok(SrcAlphaSaturate),
            "SRC_ALPHA_SATURATE" => {
                let reason = "SRC_ALPHA_SATURATE can only be the whole factor of SRC_COLOR";
                return self.fail(Invalid, at, reason);
            }
            "SRC_COLOR" => [[SrcColor, OneMinusSrcColor], [SrcAlpha, OneMinusSrcAlpha]],
            "DST_COLOR" => [[DstColor, OneMinusDstColor], [DstAlpha, OneMinusDstAlpha]],
            "CONSTANT" => {
                [[ConstantColor, OneMinusConstantColor], [ConstantAlpha, OneMinusConstantAlpha]]
            }
            _ => {
                let kind = if combine_source(name).is_some() { Invalid } else { Argument };
                let reason = "expected 0, 1, SRC_COLOR, DST_COLOR, CONSTANT or SRC_ALPHA_SATURATE";
                return self.fail(kind, at, reason);
            }
        };
        Ok(variants[usize::from(alpha)][usize::from(one_minus)])
    }

    fn combine_function(&mut self) -> Parsed<CombineFunction> {
        use CombineFunction::*;
        Ok(match self.take() {
            "REPLACE" => self.combine_args().map(|[a]| Replace(a))?,
            "MODULATE" => self.combine_args().map(|[a, b]| Modulate(a, b))?,
            "ADD" => self.combine_args().map(|[a, b]| Add(a, b))?,
            "ADD_SIGNED" => self.combine_args().map(|[a, b]| AddSigned(a, b))?,
            "SUBTRACT" => self.combine_args().map(|[a, b]| Subtract(a, b))?,
            "INTERPOLATE" => self.combine_args().map(|[a, b, c]| Interpolate(a, b, c))?,
            "DOT3_RGB" => self.combine_args().map(|[a, b]| Dot3Rgb(a, b))?,
            "DOT3_RGBA" => self.combine_args().map(|[a, b]| Dot3Rgba(a, b))?,
            _ => {
                let reason = "expected REPLACE, MODULATE, ADD, ADD_SIGNED, SUBTRACT, INTERPOLATE, \
                              DOT3_RGB or DOT3_RGBA";
                return self.fail(Statement, self.start, reason);
            }
        })
    }

    fn combine_args<const N: usize>(&mut self) -> Parsed<[CombineArg; N]> {
        self.expect(Statement, "(")?;
        let mut args = [CombineArg::new(CombineSource::Previous); N];
        for (position, arg) in args.iter_mut().enumerate() {
            let bracketed = self.accept("(");
            let Operand { at, name, one_minus, alpha } = self.operand()?;
            let Some(source) = combine_source(name) else {
                let for_blending = ["SRC_COLOR", "DST_COLOR", "0"].contains(&name);
                let reason = "expected TEXTURE, TEXTURE_n, CONSTANT, PRIMARY or PREVIOUS";
                return self.fail(if for_blending { Invalid } else { Argument }, at, reason);
            };
            *arg = CombineArg { source, alpha, one_minus };
            if bracketed {
                self.expect(Argument, ")")?;
            }
            if self.peek() == "*" {
                return self.fail(Invalid, self.start, "only blending takes factors");
            }
            self.expect(Argument, if position + 1 < N { "," } else { ")" })?;
        }
        Ok(args)
    }
}

fn combine_source(name: &str) -> Option<CombineSource> {
    Some(match name {
        "TEXTURE" => CombineSource::Texture,
        "CONSTANT" => CombineSource::Constant,
        "PRIMARY" => CombineSource::Primary,
        "PREVIOUS" => CombineSource::Previous,
        _ => CombineSource::Layer(name.strip_prefix("TEXTURE_")?.parse().ok()?),
    })
}

impl FromStr for Blend {
    type Err = BlendStringError;

    fn from_str(text: &str) -> Parsed<Self> {
        Parser::statements(text, Parser::blend_function).map(|[rgb, alpha]| Self { rgb, alpha })
    }
}

impl FromStr for Combine {
    type Err = BlendStringError;

    fn from_str(text: &str) -> Parsed<Self> {
        Parser::statements(text, Parser::combine_function).map(|[rgb, alpha]| Self { rgb, alpha })
    }
}
