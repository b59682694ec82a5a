//! Cuts a text into items, at separators and at the line ends that certainly are separators.

use super::declaration::Declarations;
use super::item::Item;
use crate::system::read::error::{Fault, quote};
use crate::system::read::lexer::Lexer;
use crate::system::read::parser::DECIMAL_COMMA;
use crate::system::read::token::{Dialect, Kind, Token};
use std::ops::Range;

/// Where the items stand.
pub(super) enum Level<'a, 'b> {
    /// Outside all brackets, where declarations may stand between them.
    Top(&'b mut Declarations<'a>),
    /// In brackets or braces, where Julia lets line ends separate.
    List,
    /// In parentheses, where only commas do.
    Arguments,
}

/// Takes an item, and the comma or the conjunction that joins it to the one before, if one does.
pub(super) type Visitor<'a, 'b> = &'b mut dyn FnMut(Item<'a>, Option<&str>) -> Result<(), Fault>;

/// The first place of each way in which items were divided or lines were joined.
#[derive(Default)]
struct Habits<'a> {
    has_commas: bool,
    has_semicolons: bool,
    /// Whether a blank follows some separator.
    has_spaced_separator: bool,
    /// The start of a line that only a line end divides from the item before.
    by_line: Option<Token<'a>>,
    /// The same, between two items that are no assignments.
    bare_by_line: Option<Token<'a>>,
    /// A sign at the start of a line that was taken to continue the line before.
    continued: Option<Token<'a>>,
    /// A comma that has a digit on each side.
    between_digits: Option<Token<'a>>,
}

/// Gives each item of a part of `text` to `visit`.
pub(super) fn split<'a>(
    text: &'a str,
    part: Range<usize>,
    mut level: Level<'a, '_>,
    visit: Visitor<'a, '_>,
) -> Result<(), Fault> {
    let (mut lexer, mut habits) = (Lexer::over(text, part, Dialect::Pasted)?, Habits::default());
    let (is_top, has_lines) = (matches!(level, Level::Top(_)), !matches!(level, Level::Arguments));
    // The item before, the token that ended it, and whether a coefficient touches that token.
    let mut before: Option<(Item, Token, bool)> = None;
    while lexer.current.kind != Kind::End {
        let joint = before.as_ref().map(|it| it.1).filter(is_comma).map(|end| end.text);
        if let Level::Top(declarations) = &mut level
            && joint.is_none()
            && declarations.read(&mut lexer)?
        {
            before = None;
            continue;
        }
        let (item, ends_in_coefficient) = habits.item(&mut lexer, has_lines)?;
        let is_separated = is_terminator(&lexer.current, &item);
        let end = if is_separated { lexer.advance()? } else { lexer.current };
        if let Some((previous, separator, is_after_digit)) = &before {
            if *is_after_digit
                && separator.text == ","
                && separator.end() == item.first().offset
                && item.first().text.starts_with(|c: char| c.is_ascii_digit())
            {
                if has_lines && (previous.is_number() || item.is_number()) {
                    return Err(separator.fault(DECIMAL_COMMA));
                }
                habits.between_digits.get_or_insert(*separator);
            }
            if separator.offset == item.first().offset {
                habits.by_line.get_or_insert(item.first());
                if previous.assignment().is_none() && item.assignment().is_none() {
                    habits.bare_by_line.get_or_insert(item.first());
                }
            }
        }
        if is_separated {
            habits.has_commas |= end.text == ",";
            habits.has_semicolons |= end.text != ",";
            habits.has_spaced_separator |= !lexer.is_tight();
        }
        before = Some((item.clone(), end, ends_in_coefficient && item.end.end() == end.offset));
        visit(item, joint)?;
    }
    habits.check(is_top)
}

fn is_comma(token: &Token) -> bool {
    token.kind == Kind::Separator && token.text != ";"
}

/// Whether `token` ends `item`. Maple ends a statement with `:` too, but after a lone name that
/// sign makes it a label.
fn is_terminator(token: &Token, item: &Item) -> bool {
    token.kind == Kind::Separator || token.text == "$" || token.text == ":" && !item.is_name()
}

impl<'a> Habits<'a> {
    /// Reads an item, and tells whether it ends in an integer that is no exponent.
    fn item(&mut self, lexer: &mut Lexer<'a>, has_lines: bool) -> Result<(Item<'a>, bool), Fault> {
        let (mut item, mut is_coefficient) = (Item::empty(lexer.current), false);
        loop {
            let next = lexer.current;
            if next.kind == Kind::End || is_terminator(&next, &item) {
                return if item.count == 0 {
                    Err(next.unexpected("an equation"))
                } else {
                    Ok((item, is_coefficient))
                };
            }
            if has_lines && next.starts_line && item.end.kind.ends_operand() {
                let is_sign = matches!(next.kind, Kind::Plus | Kind::Minus);
                if next.kind.starts_operand()
                    || next.text == "@"
                    || is_sign && item.relations > 0 && line_has_relation(*lexer)?
                {
                    return Ok((item, false));
                }
                if is_sign {
                    self.continued.get_or_insert(next);
                }
            }
            is_coefficient = next.kind == Kind::Integer && item.last.kind != Kind::Power;
            item.push(lexer)?;
        }
    }

    fn check(&self, is_top: bool) -> Result<(), Fault> {
        let missing = self.by_line.filter(|_| self.has_commas);
        if let Some(token) = missing.or(self.bare_by_line.filter(|_| self.has_semicolons)) {
            let shown = quote(token.text);
            return Err(token.fault(format!("a comma or an operator is missing before {shown}")));
        }
        let has_separators = (self.has_commas || self.has_semicolons) && self.by_line.is_none();
        if let Some(sign) = self.continued.filter(|_| !has_separators) {
            return Err(sign.fault(
                "this line could continue the one above, or be an equation of its own: separate \
                 the equations by commas, and end a single one with `;`",
            ));
        }
        let is_out_of_place = is_top && self.has_spaced_separator;
        self.between_digits
            .filter(|_| is_out_of_place)
            .map_or(Ok(()), |comma| Err(comma.fault(DECIMAL_COMMA)))
    }
}

/// Whether the line that starts at the current token has a relation before any separator.
fn line_has_relation(mut lexer: Lexer) -> Result<bool, Fault> {
    loop {
        lexer.advance()?;
        if lexer.current.starts_line || lexer.current.kind == Kind::Separator {
            return Ok(false);
        }
        if lexer.current.kind.is_relation() {
            return Ok(true);
        }
    }
}
