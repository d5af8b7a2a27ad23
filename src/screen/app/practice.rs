//! Practice: the screen hides an answer, and the student gives it in a strip below the panes.

use super::{Action, App, Flow};
use crate::debugger::{Direction, Move};
use crate::explain::practice::{self, Exercise, Guess};
use crate::explain::sentence;
use crate::screen::commands::{Command, command_for};
use crate::screen::dialog::{Choice, Dialog};
use crate::screen::event::{Event, KeyCode, Modifier};
use crate::screen::scene::Target;
use crate::screen::text_field::TextField;
use crate::text::{Line, Role, say};

pub struct Practice {
    pub exercise: Exercise,
    /// The index of the selected action.
    selected: usize,
    /// The set that is being typed.
    field: TextField,
    /// The response to the last answer.
    verdict: Line,
    had_wrong_answer: bool,
    /// How many were right at the first try, and how many were tried.
    score: (usize, usize),
}

impl App {
    pub fn is_practising(&self) -> bool {
        self.practice.is_some()
    }

    /// The sets and the table row are those of the selected or highlighted rule.
    pub(super) fn offer_practice(&mut self) {
        let (formatter, grammar) = (self.formatter(), self.session.grammar());
        let rule = match self.selection() {
            Some(Target::Rule(rule) | Target::Nullable(rule)) => rule,
            Some(Target::First(rule, _) | Target::Follow(rule, _) | Target::Cell(rule, _)) => rule,
            _ => self.scene().highlight.nonterminal.unwrap_or(grammar.start),
        };
        let mut exercises = vec![Exercise::Action];
        if self.session.run.parser.automaton().is_none() && self.session.run.parser.machine.is_top_down() {
            exercises.extend([Exercise::First(rule), Exercise::Follow(rule)]);
            exercises.extend(grammar.productions_of(rule).next().map(Exercise::Cells));
        }
        if let [only] = exercises[..] {
            return self.begin_practice(only);
        }
        let label = |exercise: &Exercise| match exercise {
            Exercise::Cells(_) => say!["the table's row for ", formatter.symbol(rule)],
            _ => exercise.subject(formatter),
        };
        let choices =
            exercises.iter().map(|exercise| Choice::new(label(exercise), Action::Practise(*exercise)));
        let mut dialog = Dialog::list("Practise", "Enter begin · Esc close", choices.collect());
        dialog.lead = vec!["llstep hides the answer, and you give it:".into()];
        self.dialog = Some(dialog);
    }

    pub(super) fn begin_practice(&mut self, exercise: Exercise) {
        let (done, total) = self.place();
        self.go_to_step(if done == total && exercise == Exercise::Action { 0 } else { done });
        let verdict = Role::Dim.on(match exercise {
            Exercise::Action => "Work it out from the stack, the input and the table.",
            Exercise::First(_) => "Type its terminals separated by spaces, and eps if it is nullable.",
            _ => "Type the terminals separated by spaces. $ is the end of input.",
        });
        self.practice = Some(Practice {
            exercise,
            selected: 0,
            field: TextField::default(),
            verdict,
            had_wrong_answer: false,
            score: (0, 0),
        });
        self.start_exercise(Some(exercise));
    }

    /// Starts an exercise, skipping steps that cannot be asked. If there is none left, shows the score.
    fn start_exercise(&mut self, exercise: Option<Exercise>) {
        let is_over = |app: &Self| app.session.now() == app.session.run.len();
        let is_action = exercise == Some(Exercise::Action);
        while is_action && !is_over(self) && Guess::of(self.session.run.action(self.session.now())).is_none()
        {
            self.go(Move::Step, Direction::Forward);
        }
        match (exercise.filter(|_| !(is_action && is_over(self))), &mut self.practice) {
            (Some(exercise), Some(practice)) => {
                (practice.exercise, practice.selected, practice.field) = (exercise, 0, TextField::default());
            }
            _ => self.end_practice(),
        }
    }

    fn end_practice(&mut self) {
        if let Some(Practice { score: (right, done @ 1..), .. }) = self.practice.take() {
            self.notice =
                Some(Role::Good.on(format!("Practice is over: {right} of {done} right on the first try")));
        }
    }

    /// Returns `None` for a key that keeps its usual meaning.
    pub(super) fn practise(&mut self, event: &Event) -> Option<Flow> {
        let (guesses, key) = (practice::guesses(&self.session.run, self.session.now()), event.key());
        let practice = self.practice.as_mut()?;
        let is_choice = practice.exercise == Exercise::Action;
        let is_shortcut = key.is_some_and(|key| is_choice || key.modifier == Modifier::Control);
        match (key.map(|key| key.code), key.and_then(command_for)) {
            (_, Some(Command::Quit | Command::Suspend | Command::Repaint)) if is_shortcut => return None,
            (Some(KeyCode::Esc), _) => self.end_practice(),
            (Some(KeyCode::Tab), _) => self.finish_exercise(Role::Warning.on("Shown: "), false),
            (Some(KeyCode::Enter), _) if !is_choice => {
                let (exercise, typed) = (practice.exercise, practice.field.text().to_owned());
                self.check_answer(exercise.fault_in(self.formatter(), &typed));
            }
            _ if !is_choice => match event {
                Event::Key(key) => practice.field.press(*key),
                Event::Paste(text) => practice.field.insert(text),
                _ => {}
            },
            (_, Some(Command::Practise)) => self.end_practice(),
            (Some(KeyCode::Left | KeyCode::Up), _) => practice.selected = practice.selected.saturating_sub(1),
            (Some(KeyCode::Right | KeyCode::Down), _) => {
                practice.selected = (practice.selected + 1).min(guesses.len() - 1)
            }
            (Some(KeyCode::Enter), _) => {
                let guess = guesses[practice.selected];
                self.check_guess(guess)
            }
            (Some(KeyCode::Char(digit @ '1'..='9')), _) => {
                if let Some(&guess) = guesses.get(digit as usize - '1' as usize) {
                    self.check_guess(guess);
                }
            }
            _ => {}
        }
        Some(Flow::Changed)
    }

    fn check_guess(&mut self, guess: Guess) {
        let (run, now) = (&self.session.run, self.session.now());
        let is_wrong = Guess::of(run.action(now)) != Some(guess);
        self.check_answer(is_wrong.then(|| practice::objection(self.formatter(), run, now, guess)));
    }

    fn check_answer(&mut self, fault: Option<Line>) {
        match (fault, &mut self.practice) {
            (Some(fault), Some(practice)) => {
                practice.score.1 += usize::from(!practice.had_wrong_answer);
                (practice.verdict, practice.had_wrong_answer) = (say![Role::Error.on("✗ No: "), fault], true);
            }
            _ => self.finish_exercise(Role::Good.on("✓ Right: "), true),
        }
    }

    /// Shows the answer and starts the next exercise.
    fn finish_exercise(&mut self, heading: Line, is_correct: bool) {
        let Some(mut practice) = self.practice.take() else { return };
        let answer = match practice.exercise {
            Exercise::Action => sentence::of_step(self.formatter(), &self.session.run, self.session.now()),
            other => other.solution(self.formatter()),
        };
        if practice.exercise == Exercise::Action {
            self.go(Move::Step, Direction::Forward);
        }
        if !std::mem::take(&mut practice.had_wrong_answer) {
            practice.score = (practice.score.0 + usize::from(is_correct), practice.score.1 + 1);
        }
        practice.verdict = say![heading, answer];
        let next = practice.exercise.next(self.session.grammar());
        self.practice = Some(practice);
        self.start_exercise(next);
    }

    /// Returns the verdict, the question and the keys as `height` lines, and the column of the text cursor.
    pub fn practice_strip(&self, width: usize, height: usize) -> Option<(Vec<Line>, Option<usize>)> {
        let (practice, formatter) = (self.practice.as_ref()?, self.formatter());
        let mut lines = say![" ", &practice.verdict].wrapped(width, 3);
        lines.resize(height.saturating_sub(2), Line::default());
        let (question, cursor, keys) = if practice.exercise == Exercise::Action {
            (self.guess_line(practice.selected, width), None, "1-9 or arrows and Enter answer")
        } else {
            let lead =
                say![" ", practice.exercise.subject(formatter).cut(width / 2).styled(Role::Strong), " "];
            let (field, column) = practice.field.line(width - lead.width());
            let cursor = lead.width() + column;
            (say![lead, field], Some(cursor), "Enter answer")
        };
        let (right, done) = practice.score;
        lines.extend([
            question,
            Role::Dim.on(format!(" {keys} · Tab show me · Esc stop · {right}/{done} right")),
        ]);
        Some((lines, cursor))
    }

    /// The possible actions, scrolled so that the selected one is visible.
    fn guess_line(&self, selected: usize, width: usize) -> Line {
        let guesses = practice::guesses(&self.session.run, self.session.now());
        let offer = |(index, guess): (usize, &Guess)| {
            let label = guess
                .label(self.formatter(), &self.session.run)
                .cut(width / 2)
                .styled_if(index == selected, Role::Chosen);
            say![Role::Accent.on(if index < 9 { format!("  {} ", index + 1) } else { "  ".into() }), label]
        };
        let offers: Vec<Line> = guesses.iter().enumerate().map(offer).collect();
        let reach = |first: usize| offers[first..=selected].iter().map(Line::width).sum::<usize>();
        let first = (selected.saturating_sub(width)..selected)
            .find(|&first| reach(first) + 10 <= width)
            .unwrap_or(selected);
        say![
            Role::Strong.on(" Next?"),
            if first > 0 { " …" } else { "" },
            Line::join(offers.into_iter().skip(first), "")
        ]
    }
}
