//! Practice: the screen hides an answer, and the student gives it in a strip below the panes.

use super::{Action, App, Controls, Flow};
use crate::debugger::{Direction, Move};
use crate::explain::assignment::{self, Tally, Topic};
use crate::explain::practice::{self, Exercise, Guess};
use crate::explain::sentence;
use crate::project::Problem;
use crate::screen::commands::{Command, command_for};
use crate::screen::dialog::{Choice, Dialog};
use crate::screen::event::{Event, KeyCode, Modifier, Mouse, MouseAction};
use crate::screen::examples::one_line;
use crate::screen::footer::{Footer, key_hint};
use crate::screen::scene::Target;
use crate::screen::text_field::TextField;
use crate::text::{Line, Role, say};

/// Of the input, where a score names it.
const MAX_INPUT_WIDTH: usize = 60;

pub struct Practice {
    pub exercise: Exercise,
    /// The index of the selected action.
    selected: usize,
    /// The set that is being typed.
    field: TextField,
    /// The response to the last answer.
    verdict: Line,
    had_wrong_answer: bool,
    /// One for each topic, in the order in which they are asked.
    tallies: Vec<Tally>,
}

/// What the student can do, by a key or a click.
#[derive(Clone, Copy)]
pub enum PracticeButton {
    Choose(Guess),
    /// Checks the set that was typed.
    Check,
    Reveal,
    Stop,
}

impl Practice {
    /// Only the first try at a question counts.
    fn record(&mut self, is_right: bool) {
        let topic = Topic::of(self.exercise);
        if let Some(tally) =
            self.tallies.iter_mut().find(|tally| tally.topic == topic && !self.had_wrong_answer)
        {
            tally.right += usize::from(is_right);
            tally.tried += 1;
        }
    }

    fn right_and_tried(&self) -> (usize, usize) {
        self.tallies.iter().fold((0, 0), |(right, tried), tally| (right + tally.right, tried + tally.tried))
    }
}

fn instructions(exercise: Exercise) -> Line {
    Role::Dim.on(match exercise {
        Exercise::Action => "Work it out from the stack, the input and the table.",
        Exercise::First(_) => "Type its terminals separated by spaces, and eps if it is nullable.",
        _ => "Type the terminals separated by spaces. $ is the end of input.",
    })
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
            return self.begin_practice(&[only]);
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

    /// For `--practise`.
    pub(super) fn begin_assigned_practice(&mut self) -> Result<(), Problem> {
        let (topics, parser) = (&self.project.assignment.topics, &self.session.run.parser);
        let refusal = match topics.contains(&Topic::Actions) {
            _ if parser.automaton().is_some() && topics[0] != Topic::Actions => {
                Some(("an automaton has no sets and no LL(1) table to practise", "use plain --practise"))
            }
            _ if parser.machine.is_bottom_up() && topics.contains(&Topic::Table) => {
                Some(("only the LL(1) table can be practised", "add --engine ll1, or leave out `table`"))
            }
            true if self.project.input.is_none() => Some((
                "practising the parser's actions needs an input",
                "name a file, or give the text with -e 'TEXT'",
            )),
            true if parser.may_loop() => Some((
                "an LL(1) parser would loop on this grammar's left recursion",
                "add --fix, or --engine slr",
            )),
            _ => None,
        };
        refusal.map_or(Ok(()), |(message, help)| Err(Problem::new(message, help)))?;
        let firsts: Vec<_> =
            topics.iter().filter_map(|topic| topic.first_exercise(self.session.grammar())).collect();
        self.begin_practice(&firsts);
        if let Some((practice, task)) = self.practice.as_mut().zip(self.project.assignment.task.as_ref()) {
            practice.verdict = say![Role::Strong.on(task.replace('\n', " ")), " ", &practice.verdict];
        }
        Ok(())
    }

    /// `firsts` has the first exercise of each topic.
    pub(super) fn begin_practice(&mut self, firsts: &[Exercise]) {
        let (Some(&exercise), (done, total)) = (firsts.first(), self.place()) else { return };
        self.go_to_step(if done == total && exercise == Exercise::Action { 0 } else { done });
        let (run, now) = (&self.session.run, self.session.now());
        let tally = |&first: &Exercise| {
            let questions = match first {
                Exercise::Action => {
                    run.actions()[now..].iter().filter_map(|&action| Guess::of(action)).count()
                }
                _ => std::iter::successors(Some(first), |exercise| exercise.next(run.grammar())).count(),
            };
            Tally { topic: Topic::of(first), right: 0, tried: 0, questions }
        };
        self.last_score = None;
        self.practice = Some(Practice {
            exercise,
            selected: 0,
            field: TextField::default(),
            verdict: instructions(exercise),
            had_wrong_answer: false,
            tallies: firsts.iter().map(tally).collect(),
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

    pub fn end_practice(&mut self) {
        let Some(practice) = self.practice.take() else { return };
        let (is_assigned, (right, tried)) =
            (!self.project.assignment.topics.is_empty(), practice.right_and_tried());
        if tried == 0 && !is_assigned {
            return;
        }
        let (name, run) = (self.written.source().name.rsplit(['/', '\\']).next(), &self.session.run);
        let engine = run.parser.automaton().is_none().then(|| say![", ", run.parser.settings.engine.title()]);
        let has_actions = practice.tallies.iter().any(|tally| tally.topic == Topic::Actions);
        let input = say![engine, ", input ", one_line(run.input.source.text().trim_end(), MAX_INPUT_WIDTH)];
        let mut score = vec![say!["Practice on ", name, has_actions.then_some(input)]];
        score.extend(assignment::score(&practice.tallies));
        self.last_score = Some(score);
        if is_assigned {
            self.dialog = self.last_score.clone().map(|score| Dialog::message("Your score", score));
        } else {
            self.notice =
                Some(Role::Good.on(format!("Practice is over: {right} of {tried} right on the first try")));
        }
    }

    /// Returns `None` for an event that keeps its usual meaning.
    pub(super) fn practise(&mut self, event: &Event) -> Option<Flow> {
        if let Event::Mouse(mouse) = event {
            return self.point_in_practice(*mouse);
        }
        let (guesses, key) = (practice::guesses(&self.session.run, self.session.now()), event.key());
        let practice = self.practice.as_mut()?;
        let is_choice = practice.exercise == Exercise::Action;
        let is_shortcut = key.is_some_and(|key| is_choice || key.modifier == Modifier::Control);
        let mut button = None;
        match (key.map(|key| key.code), key.and_then(command_for)) {
            (_, Some(Command::Quit | Command::Suspend | Command::Repaint | Command::Zoom)) if is_shortcut => {
                return None;
            }
            (Some(KeyCode::Esc), _) => button = Some(PracticeButton::Stop),
            (Some(KeyCode::Tab), _) => button = Some(PracticeButton::Reveal),
            (Some(KeyCode::Enter), _) if !is_choice => button = Some(PracticeButton::Check),
            _ if !is_choice => match event {
                Event::Key(key) => practice.field.press(*key),
                Event::Paste(text) => practice.field.insert(text),
                _ => {}
            },
            (_, Some(Command::Practise)) => button = Some(PracticeButton::Stop),
            (Some(KeyCode::Left | KeyCode::Up), _) => practice.selected = practice.selected.saturating_sub(1),
            (Some(KeyCode::Right | KeyCode::Down), _) => {
                practice.selected = (practice.selected + 1).min(guesses.len() - 1)
            }
            (Some(KeyCode::Enter), _) => button = Some(PracticeButton::Choose(guesses[practice.selected])),
            (Some(KeyCode::Char(digit @ '1'..='9')), _) => {
                button = guesses.get(digit as usize - '1' as usize).copied().map(PracticeButton::Choose)
            }
            _ => {}
        }
        button.into_iter().for_each(|button| self.press_practice_button(button));
        Some(Flow::Changed)
    }

    /// The panes can be scrolled. A click in them could move to another step, so it does nothing.
    fn point_in_practice(&mut self, Mouse { action, column, row }: Mouse) -> Option<Flow> {
        let practice = self.practice.as_ref()?;
        let clicked = match (action, self.height.saturating_sub(row.into())) {
            (MouseAction::Click, 1) if self.controls == Controls::None => {
                self.practice_keys().action_at(column)
            }
            (MouseAction::Click, 2) if practice.exercise == Exercise::Action => {
                self.guess_row(practice.selected, self.width).action_at(column)
            }
            (MouseAction::Click | MouseAction::Drag, _) => None,
            _ => return None,
        };
        clicked.flatten().into_iter().for_each(|button| self.press_practice_button(button));
        Some(Flow::Changed)
    }

    /// For a front end that draws buttons.
    #[cfg(feature = "web")]
    pub fn practice_buttons(&self) -> Vec<(Line, PracticeButton)> {
        let (Some(practice), run) = (&self.practice, &self.session.run) else { return Vec::new() };
        let choice = |guess: Guess| (guess.label(self.formatter(), run), PracticeButton::Choose(guess));
        let mut buttons = match practice.exercise {
            Exercise::Action => practice::guesses(run, self.session.now()).into_iter().map(choice).collect(),
            _ => vec![("Answer".into(), PracticeButton::Check)],
        };
        buttons.extend([("Show me".into(), PracticeButton::Reveal), ("Stop".into(), PracticeButton::Stop)]);
        buttons
    }

    pub fn press_practice_button(&mut self, button: PracticeButton) {
        let (Some(practice), run, now) = (&self.practice, &self.session.run, self.session.now()) else {
            return;
        };
        let fault = match button {
            PracticeButton::Stop => return self.end_practice(),
            PracticeButton::Reveal => return self.finish_exercise(Role::Warning.on("Shown: "), false),
            PracticeButton::Check => practice.exercise.fault_in(self.formatter(), practice.field.text()),
            PracticeButton::Choose(guess) if Guess::of(run.action(now)) == Some(guess) => None,
            PracticeButton::Choose(guess) => Some(practice::objection(self.formatter(), run, now, guess)),
        };
        match (fault, &mut self.practice) {
            (Some(fault), Some(practice)) => {
                practice.record(false);
                (practice.verdict, practice.had_wrong_answer) = (say![Role::Error.on("✗ No: "), fault], true);
            }
            _ => self.finish_exercise(Role::Good.on("✓ Right: "), true),
        }
    }

    /// Shows the answer and starts the next exercise.
    fn finish_exercise(&mut self, heading: Line, is_right: bool) {
        let Some(mut practice) = self.practice.take() else { return };
        let answer = match practice.exercise {
            Exercise::Action => sentence::of_step(self.formatter(), &self.session.run, self.session.now()),
            other => other.solution(self.formatter()),
        };
        if practice.exercise == Exercise::Action {
            self.go(Move::Step, Direction::Forward);
        }
        practice.record(is_right);
        let (grammar, topic) = (self.session.grammar(), Topic::of(practice.exercise));
        let next = practice.exercise.next(grammar);
        let later = practice.tallies.iter().find(|tally| next.is_none() && tally.topic > topic);
        let of_next_topic = later.and_then(|tally| tally.topic.first_exercise(grammar));
        practice.verdict = say![heading, answer, of_next_topic.map(|first| say!["   ", instructions(first)])];
        practice.had_wrong_answer = false;
        self.practice = Some(practice);
        self.start_exercise(next.or(of_next_topic));
    }

    /// Returns the verdict, the question and the keys as `height` lines, and the column of the text cursor.
    pub fn practice_strip(&self, width: usize, height: usize) -> Option<(Vec<Line>, Option<usize>)> {
        let (practice, formatter) = (self.practice.as_ref()?, self.formatter());
        let mut lines = say![" ", &practice.verdict].wrapped(width, 3);
        lines.resize(height.saturating_sub(2), Line::default());
        let (question, cursor) = if practice.exercise == Exercise::Action {
            (self.guess_row(practice.selected, width).line(), None)
        } else {
            let lead =
                say![" ", practice.exercise.subject(formatter).cut(width / 2).styled(Role::Strong), " "];
            let (field, column) = practice.field.line(width - lead.width());
            let cursor = lead.width() + column;
            (say![lead, field], Some(cursor))
        };
        let keys = (self.controls == Controls::None).then(|| self.practice_keys().line());
        let (right, tried) = practice.right_and_tried();
        let questions: usize = practice.tallies.iter().map(|tally| tally.questions).sum();
        lines.extend([
            question,
            say![keys, Role::Dim.on(format!(" {right}/{tried} right, {} to go", questions - tried))],
        ]);
        Some((lines, cursor))
    }

    fn practice_keys(&self) -> Footer<Option<PracticeButton>> {
        let answer = match self.takes_text() {
            true => (key_hint("Enter", "answer"), Some(PracticeButton::Check)),
            false => (key_hint("1-9", "or arrows and Enter answer"), None),
        };
        let reveal = (key_hint("Tab", "show me"), Some(PracticeButton::Reveal));
        Footer(vec![answer, reveal, (key_hint("Esc", "stop"), Some(PracticeButton::Stop))])
    }

    /// The possible actions, scrolled so that the selected one is visible.
    fn guess_row(&self, selected: usize, width: usize) -> Footer<Option<PracticeButton>> {
        let guesses = practice::guesses(&self.session.run, self.session.now());
        let offer = |(index, guess): (usize, Guess)| {
            let label = guess
                .label(self.formatter(), &self.session.run)
                .cut(width / 2)
                .styled_if(index == selected, Role::Chosen);
            let key = Role::Accent.on(if index < 9 { format!("  {} ", index + 1) } else { "  ".into() });
            (say![key, label], Some(PracticeButton::Choose(guess)))
        };
        let offers: Vec<_> = guesses.into_iter().enumerate().map(offer).collect();
        let reach =
            |first: usize| offers[first..=selected].iter().map(|(label, _)| label.width()).sum::<usize>();
        let first = (selected.saturating_sub(width)..selected)
            .find(|&first| reach(first) + 10 <= width)
            .unwrap_or(selected);
        let lead = say![Role::Strong.on(" Next?"), if first > 0 { " …" } else { "" }];
        Footer([(lead, None)].into_iter().chain(offers.into_iter().skip(first)).collect())
    }
}
