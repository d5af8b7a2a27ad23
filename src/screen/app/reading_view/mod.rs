//! The view in which the user sees what each piece of the grammar was read as, and corrects it.

mod drawing;

use ratatui::layout::{Position, Rect};

use super::{Action, App, Flow};
use crate::advice::{self, choices};
use crate::grammar::TerminalId;
use crate::notation::{Flag, Notation, Piece, PieceKind, with_directives};
use crate::progress::Progress;
use crate::project::Problem;
use crate::screen::commands::{Command, command_for};
use crate::screen::dialog::{Choice, Dialog};
use crate::screen::event::{Event, KeyCode, KeyPress, MouseAction};
use crate::screen::examples::Sentences;
use crate::screen::footer::Footer;
use crate::sort::Sort;
use crate::text::{Line, Role, say};
use crate::views::reading;

/// The suggestions are taken with the keys 1 to 5.
const MOST_SUGGESTIONS: usize = 5;
const WHEEL_ROWS: isize = 3;

#[derive(Default)]
pub struct ReadingView {
    /// An offset in the source. The selected piece is the first that ends after it, so it survives a new reading.
    cursor: u32,
    /// The adopted flags before each correction, and after each one that was undone.
    undo: Vec<Vec<Flag>>,
    redo: Vec<Vec<Flag>>,
    sentences: Option<Sentences>,
    /// The view opened by itself, and the debugger has not yet asked for an input.
    is_first: bool,
    first_line: u32,
    /// Where the pieces, the suggestions and the keys were last drawn.
    targets: Vec<(Rect, Clicked)>,
    page: isize,
}

#[derive(Clone, Copy)]
enum Clicked {
    Piece(u32),
    Key(KeyPress),
}

impl App {
    /// Opens the view if the reading has doubts. Returns whether it did.
    pub(super) fn show_reading_if_doubtful(&mut self) -> bool {
        let is_informal = self.written.report().notation == Some(Notation::Informal);
        if is_informal && reading::doubts(self.written.vocabulary()).next().is_some() {
            self.show_reading();
            self.reading_view.iter_mut().for_each(|view| view.is_first = true);
        }
        self.reading_view.is_some()
    }

    pub(super) fn show_reading(&mut self) {
        let doubt = reading::doubts(self.written.vocabulary()).find_map(|doubt| doubt.span());
        self.reading_view =
            Some(ReadingView { cursor: doubt.map_or(0, |span| span.start), ..ReadingView::default() });
    }

    /// The grammar has been read again.
    pub(super) fn refresh_reading(&mut self) {
        self.reading_view.iter_mut().for_each(|view| view.sentences = None);
    }

    /// Those of the grammar's own file.
    fn pieces(&self) -> &[Piece] {
        let (pieces, end) = (&self.written.report().pieces, self.written.source().own_text().len());
        &pieces[..pieces.partition_point(|piece| piece.span.end as usize <= end)]
    }

    fn selected_piece(&self) -> Option<usize> {
        let (cursor, pieces) = (self.reading_view.as_ref()?.cursor, self.pieces());
        Some(pieces.partition_point(|piece| piece.span.end <= cursor).min(pieces.len().checked_sub(1)?))
    }

    /// `None` if the event is for the debugger. The view is then closed, unless the command does not need that.
    pub(super) fn handle_in_reading(
        &mut self,
        event: &Event,
        progress: &mut dyn Progress,
    ) -> Option<Result<Flow, Problem>> {
        let view = self.reading_view.as_ref().filter(|_| self.dialog.is_none())?;
        let (page, target_at) =
            (view.page, |at: Position| view.targets.iter().find(|(area, _)| area.contains(at)));
        let key = match (event, event.click().and_then(target_at)) {
            (Event::Key(key), _) | (_, Some((_, Clicked::Key(key)))) => *key,
            (_, Some(&(_, Clicked::Piece(offset)))) => {
                let before = self.selected_piece();
                self.reading_view.as_mut()?.cursor = offset;
                if self.selected_piece() == before {
                    self.list_corrections();
                }
                return Some(Ok(Flow::Changed));
            }
            (Event::Mouse(mouse), _) => {
                match mouse.action {
                    MouseAction::ScrollUp => self.move_by_lines(-WHEEL_ROWS),
                    MouseAction::ScrollDown => self.move_by_lines(WHEEL_ROWS),
                    MouseAction::Swipe { across, down: 0 } => self.move_by_pieces(across),
                    MouseAction::Swipe { down, .. } => self.move_by_lines(down),
                    _ => None,
                };
                return Some(Ok(Flow::Changed));
            }
            _ => return Some(Ok(Flow::Changed)),
        };
        match key.code {
            _ if matches!(
                command_for(key),
                Some(Command::Quit | Command::Suspend | Command::Repaint | Command::Edit)
            ) =>
            {
                return None;
            }
            KeyCode::Left | KeyCode::Char('h') => _ = self.move_by_pieces(-1),
            KeyCode::Right | KeyCode::Char('l') => _ = self.move_by_pieces(1),
            KeyCode::Up | KeyCode::Char('k') => _ = self.move_by_lines(-1),
            KeyCode::Down | KeyCode::Char('j') => _ = self.move_by_lines(1),
            KeyCode::PageUp => _ = self.move_by_lines(-page),
            KeyCode::PageDown => _ = self.move_by_lines(page),
            KeyCode::Enter => self.list_corrections(),
            KeyCode::Char(digit @ '1'..='9') => {
                return Some(self.take_suggestion(digit as usize - '1' as usize, progress));
            }
            KeyCode::Char('u') => return Some(self.undo_correction(false, progress)),
            KeyCode::Char('U') => return Some(self.undo_correction(true, progress)),
            KeyCode::Char('s') => self.offer_to_save_corrections(),
            KeyCode::Esc => return Some(self.close_reading(progress)),
            _ if command_for(key).is_some() => {
                self.reading_view = None;
                return None;
            }
            _ => {}
        }
        Some(Ok(Flow::Changed))
    }

    fn close_reading(&mut self, progress: &dyn Progress) -> Result<Flow, Problem> {
        if self.reading_view.take().is_some_and(|view| view.is_first) {
            self.ask_first_question(progress)?;
        }
        Ok(Flow::Changed)
    }

    fn move_by_pieces(&mut self, count: isize) -> Option<()> {
        let next = *self.pieces().get(self.selected_piece()?.checked_add_signed(count)?)?;
        self.reading_view.as_mut()?.cursor = next.span.start;
        Some(())
    }

    /// Moves over `count` lines that have pieces, to the piece that is nearest to the same column.
    fn move_by_lines(&mut self, count: isize) -> Option<()> {
        let (source, pieces, mut at) = (self.written.source(), self.pieces(), self.selected_piece()?);
        let position = |at: usize| source.position(pieces[at].span.start as usize);
        let (start, step) = (position(at), count.signum());
        let next = |at: usize| at.checked_add_signed(step).filter(|&next| next < pieces.len());
        for _ in 0..count.abs() {
            let line = position(at).line;
            at = std::iter::successors(Some(at), |&at| next(at))
                .find(|&at| position(at).line != line)
                .unwrap_or(at);
        }
        let on_line = std::iter::successors(Some(at), |&at| next(at))
            .take_while(|&other| position(other).line == position(at).line);
        let nearest = pieces[on_line.min_by_key(|&other| position(other).column.abs_diff(start.column))?];
        self.reading_view.as_mut()?.cursor = nearest.span.start;
        Some(())
    }

    fn correction_choice(&self, choice: choices::Choice) -> Choice<Action> {
        let label =
            say![Line::from(choice.label).padded(38), " ", Role::Dim.on(advice::typed(&choice.flags))];
        Choice::new(label.cut(self.dialog_width() - 2), Action::Correct(choice.flags))
    }

    fn list_corrections(&mut self) {
        let Some(piece) = self.selected_piece().map(|at| self.pieces()[at]) else { return };
        let language = self.written.vocabulary();
        let mut list: Vec<_> = choices::for_piece(language, piece)
            .into_iter()
            .map(|choice| self.correction_choice(choice))
            .collect();
        if let Some(name) = choices::name_for_pattern(language, piece) {
            list.push(Choice::new(
                "It matches text like an example…".into(),
                Action::AskForExample(name.to_owned()),
            ));
        }
        let mut dialog = Dialog::list("What is this?", "Enter correct it · Esc cancel", list);
        dialog.lead = vec![self.describe(piece), Line::default()];
        self.dialog = Some(dialog);
    }

    pub(super) fn ask_for_example(&mut self, name: String) {
        let lead = format!(
            "Type a text that `{name}` matches, such as 42, 2024-01-05 or $total. Separate several with spaces."
        );
        self.dialog = Some(Dialog::prompt("Example", Action::MatchLike(name), lead, ""));
    }

    pub(super) fn describe_selected_piece(&self) -> Option<Line> {
        self.selected_piece().map(|at| self.describe(self.pieces()[at]))
    }

    /// What a piece was read as, in a sentence.
    fn describe(&self, piece: Piece) -> Line {
        let (source, language) = (self.written.source(), self.written.vocabulary());
        let meaning = match piece.kind {
            PieceKind::RuleName => "is the left side of a rule".into(),
            PieceKind::Nonterminal => "is a nonterminal".into(),
            PieceKind::Terminal(Some(id)) => {
                say!["is a terminal that matches ", reading::what_it_matches(&language.grammar, id)]
            }
            PieceKind::Terminal(None) => "is part of the definition of a token".into(),
            PieceKind::Epsilon => "is ε, the empty string".into(),
            PieceKind::Notation => "is notation".into(),
            PieceKind::Ignored => "is ignored".into(),
        };
        let text: String =
            source.text()[piece.span.range()].lines().next().unwrap_or_default().chars().take(40).collect();
        say![
            Role::Dim.on(format!("{} ", source.position(piece.span.start as usize))),
            Role::Strong.on(text),
            " ",
            meaning
        ]
    }

    fn take_suggestion(&mut self, number: usize, progress: &mut dyn Progress) -> Result<Flow, Problem> {
        let language = self.written.vocabulary();
        let doubt = reading::doubts(language).take(MOST_SUGGESTIONS).nth(number);
        if let (Some(span), Some(view)) = (doubt.and_then(|doubt| doubt.span()), &mut self.reading_view) {
            view.cursor = span.start;
        }
        match doubt.map(|doubt| advice::reviewed(language).other_reading(doubt)) {
            Some(Some(flags)) => self.correct(flags.to_vec(), progress)?,
            Some(None) => self.list_corrections(),
            None => {}
        }
        Ok(Flow::Changed)
    }

    /// Reads the grammar again with these flags too. If that fails, nothing changes.
    pub(super) fn correct(&mut self, flags: Vec<Flag>, progress: &mut dyn Progress) -> Result<(), Problem> {
        let (before, added) = (self.project.adopted.clone(), advice::typed(&flags));
        self.adopt([before.clone(), flags].concat(), progress)?;
        let hint = if self.reading_view.is_some() { "" } else { ". Type :reading to undo or to save it" };
        self.notice = Some(say![Role::Good.on("Corrected: "), added, hint]);
        if let Some(view) = &mut self.reading_view {
            view.undo.push(before);
            view.redo.clear();
        }
        Ok(())
    }

    fn undo_correction(&mut self, is_redo: bool, progress: &mut dyn Progress) -> Result<Flow, Problem> {
        let (Some(view), current) = (&mut self.reading_view, self.project.adopted.clone()) else {
            return Ok(Flow::Ignored);
        };
        let (from, to) =
            if is_redo { (&mut view.redo, &mut view.undo) } else { (&mut view.undo, &mut view.redo) };
        // Flags from before the view was opened are taken back one at a time.
        let earlier = || current.split_last().filter(|_| !is_redo).map(|(_, rest)| rest.to_vec());
        match from.pop().or_else(earlier) {
            Some(flags) => {
                to.push(current);
                self.adopt(flags, progress)?;
            }
            None => {
                self.notice =
                    Some(if is_redo { "There is nothing to redo" } else { "There is nothing to undo" }.into())
            }
        }
        Ok(Flow::Changed)
    }

    fn offer_to_save_corrections(&mut self) {
        let entry = |name: &str, remark: &str, action| {
            Choice::new(say![Role::Strong.on(name).padded(23), Role::Dim.on(remark)], action)
        };
        let mut list = Vec::new();
        let is_informal =
            matches!(self.written.report().notation, Some(Notation::Informal | Notation::Explicit));
        if is_informal && self.project.adopted.iter().any(|flag| flag.directive().is_some()) {
            list.push(entry("As directives", "added at the end of your grammar", Action::SaveCorrections));
        }
        list.push(entry(
            "In explicit notation",
            "a new file that needs no guessing",
            Action::SaveGrammar(reading::text(&self.written)),
        ));
        self.dialog = Some(Dialog::list("Save the corrected grammar", "Enter choose · Esc cancel", list));
    }

    /// The grammar's text with the adopted flags as directives. They are then no longer flags.
    pub fn take_corrections(&mut self) -> String {
        let text = with_directives(self.written.source().own_text(), &self.project.adopted);
        self.project.adopted.retain(|flag| flag.directive().is_none());
        self.reading_view.iter_mut().for_each(|view| (view.undo, view.redo) = Default::default());
        text
    }

    /// Asks which terminal the selected token of the input is. The terminals that the parser expects come first.
    pub(super) fn ask_which_terminal(&mut self) -> Result<(), Problem> {
        let (run, position) = (&self.session.run, self.chosen_token());
        let text = run.tokens().get(position).map_or("", |&token| run.input.text_of(token)).to_owned();
        if text.is_empty() {
            return Err(Problem::new("no token of the input is selected", "select one in the Input pane"));
        }
        let (expected, written) = (run.expected_at(position), &self.written.vocabulary().grammar);
        let is_expected = |terminal: TerminalId| {
            let working = run.grammar().terminal_named(written.name(terminal));
            expected.as_ref().zip(working).is_some_and(|(expected, terminal)| expected.contains(terminal))
        };
        let mut terminals: Vec<TerminalId> = written.input_terminals().collect();
        terminals.order_by_key(|&terminal| {
            (!is_expected(terminal), !written.name(terminal).starts_with(char::is_alphabetic))
        });
        let choice = |terminal: TerminalId| {
            let verdict = Role::Good.on(if is_expected(terminal) { "✓ valid here" } else { "" });
            let now = say!["matches ", reading::what_it_matches(written, terminal)].styled(Role::Dim);
            let label =
                say![self.written_formatter().symbol(terminal).fitted(18), " ", verdict.padded(14), now];
            Choice::new(label.cut(self.dialog_width() - 2), Action::TokenIs(text.clone(), terminal))
        };
        let mut dialog = Dialog::list(
            "Which terminal is it?",
            "Enter choose · Esc cancel",
            terminals.into_iter().map(choice).collect(),
        );
        dialog.lead = vec![say!["The token ", Role::Strong.on(&text), " is meant to be:"], Line::default()];
        self.dialog = Some(dialog);
        Ok(())
    }

    pub(super) fn ask_what_else_it_matches(&mut self, text: &str, terminal: TerminalId) {
        let list = choices::for_token(self.written.vocabulary(), text, terminal).into_iter();
        let list = list.map(|choice| self.correction_choice(choice)).collect();
        self.dialog = Some(Dialog::list("What does it match?", "Enter correct it · Esc cancel", list));
    }
}

pub(super) fn keys(has_suggestions: bool) -> Footer<KeyPress> {
    let all = [
        ("Enter", "correct it", KeyCode::Enter),
        ("1-5", "take a suggestion", KeyCode::Char('1')),
        ("u", "undo", KeyCode::Char('u')),
        ("s", "save", KeyCode::Char('s')),
        ("Esc", "go to the debugger", KeyCode::Esc),
    ];
    let shown = all.into_iter().filter(|(key, ..)| has_suggestions || *key != "1-5");
    Footer(shown.map(|(key, word, code)| (crate::screen::footer::key_hint(key, word), code.into())).collect())
}

#[cfg(all(test, feature = "terminal"))]
mod tests {
    use crate::screen::test_user::User;

    const UNKNOWN_EPSILON: &str = "list -> x rest more\nrest -> , x rest | BLK\nmore -> ! more | BLK\n";

    #[test]
    fn a_doubtful_reading_opens_first_and_a_suggestion_can_be_undone() {
        let mut user = User::with_file(UNKNOWN_EPSILON);
        user.shows("was read").shows("`BLK` is read as a terminal").shows("x BLK BLK");
        user.press("1").shows("Corrected: --epsilon BLK").lacks("x BLK BLK");
        user.press("u").shows("x BLK BLK").press("U").lacks("x BLK BLK");
        user.press("\x1b$").shows("accept");
    }

    #[test]
    fn corrections_are_saved_as_directives() {
        let mut user = User::with_file(UNKNOWN_EPSILON);
        user.press("1s\n").lacks("not saved").lacks("x BLK BLK");
        assert!(
            user.read("g.txt").starts_with(UNKNOWN_EPSILON) && user.read("g.txt").contains("%epsilon BLK")
        );
    }

    #[test]
    fn a_piece_is_selected_and_given_an_example() {
        let mut user = User::of_text("entry -> on WHEN\n", "on 1987-05", (80, 24));
        user.press(":reading\n").click("WHEN").shows("is a terminal").press("\n").click("like an example");
        user.press("2024-01\n").shows("--like WHEN=2024-01").press("\x1b$").shows("accept");
    }

    #[test]
    fn the_user_says_which_terminal_a_token_is() {
        let mut user = User::of_text("entry -> QTY items\n", "42 items", (80, 24));
        user.press(":terminal\n")
            .shows("valid here")
            .press("\n\n")
            .shows("Corrected")
            .press("$")
            .shows("accept");
    }

    #[test]
    fn a_narrow_screen_shows_the_result_and_the_whole_suggestion() {
        let mut user = User::of_text(UNKNOWN_EPSILON, "x", (46, 30));
        user.shows("As read").shows("x BLK BLK").shows("would be");
    }

    #[test]
    fn a_selected_name_can_be_called_a_misspelling() {
        let mut user = User::of_text("entry -> on dya\nday -> mon | tue\n", "on tue", (80, 24));
        user.shows("was read").press("\n").click("misspelling of `day`").shows("--replace dya=day");
        user.press("\x1b$").shows("accept");
    }

    #[test]
    fn a_selected_mark_and_its_partner_can_be_called_brackets() {
        let mut user = User::of_text("call -> go ⟦ far ⟧ now\n", "go now", (80, 24));
        user.press(":reading\n").press("lll\n").click("is an option").shows("--role '⟦...⟧=option'");
        user.press("\x1b$").shows("accept");
    }

    #[test]
    fn the_view_fits_any_size() {
        for size in [(20, 6), (40, 12), (60, 16), (200, 60)] {
            User::of_text(UNKNOWN_EPSILON, "x", size).press("jjlll↓\n\x1bkh1uUs\x1b");
        }
    }
}
