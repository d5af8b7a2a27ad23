//! A simulated user, who works on a screen in memory and in a temporary folder.

use std::fs;
use std::time::Duration;

use ratatui::backend::TestBackend;
use ratatui::buffer::{Buffer, Cell};
use ratatui::style::Modifier;
use tempfile::TempDir;

use super::app::App;
use super::event::{Event, KeyCode, KeyPress, Mouse, MouseAction};
use super::{Flow, Keyboard, Launch, Theme, Workspace};
use crate::disk::Disk;
use crate::engine::{Parser, Settings};
use crate::explain::assignment::Assignment;
use crate::progress::Unwatched;
use crate::project::{Place, Problem, Project};
use crate::text::{Glyphs, width_of};

pub const COLOR: Theme = Theme { has_color: true, glyphs: Glyphs::UNICODE };

/// A line that makes any grammar fail to load.
pub const BROKEN: &str = "%start Undefined\n";

fn launch(mut project: Project) -> Result<Launch, Problem> {
    let written = project.load_written()?;
    let settings = Settings::for_model(project.opening_engine(&written), &written);
    let (parser, input) = (Parser::of_model(&written, settings).unwrap(), project.load_input(&written)?);
    Ok(Launch { project, written, parser, input, injections: Vec::new(), theme: COLOR, seed: 1 })
}

pub struct User {
    pub workspace: Workspace<'static>,
    pub terminal: ratatui::Terminal<TestBackend>,
    pub has_quit: bool,
    folder: TempDir,
    now: Duration,
}

impl User {
    pub fn at_start() -> Self {
        let blank = Project::new(&Disk, Place::Text(String::new()));
        Self {
            workspace: Workspace::new(blank, &launch, COLOR, Keyboard::default(), 80),
            terminal: ratatui::Terminal::new(TestBackend::new(80, 24)).unwrap(),
            has_quit: false,
            folder: tempfile::tempdir().unwrap(),
            now: Duration::ZERO,
        }
    }

    fn launch(mut self, grammar: Place, input: Option<Place>, size: (u16, u16), theme: Theme) -> Self {
        self.terminal.backend_mut().resize(size.0, size.1);
        self.send(Event::Resize);
        let launch = launch(Project { input, ..Project::new(&Disk, grammar) }).unwrap();
        self.workspace.launch(Launch { theme, ..launch }, &mut Unwatched).unwrap();
        self.send(Event::Resize);
        self
    }

    /// `grammar` and `input` are texts.
    pub fn assigned(grammar: &str, input: Option<&str>, assignment: Assignment) -> Self {
        let (mut user, input) = (Self::at_start(), input.map(|text| Place::Text(text.into())));
        let project = Project { input, assignment, ..Project::new(&Disk, Place::Text(grammar.into())) };
        user.terminal.backend_mut().resize(120, 36);
        user.workspace.launch(launch(project).unwrap(), &mut Unwatched).unwrap();
        user.send(Event::Resize);
        user
    }

    pub fn open(grammar: Place, input: Option<Place>, size: (u16, u16), theme: Theme) -> Self {
        Self::at_start().launch(grammar, input, size, theme)
    }

    pub fn demo(name: &str, size: (u16, u16)) -> Self {
        Self::open(Place::demo(name).unwrap(), Place::demo(name).ok(), size, COLOR)
    }

    pub fn of_text(grammar: &str, input: &str, size: (u16, u16)) -> Self {
        Self::open(Place::Text(grammar.into()), Some(Place::Text(input.into())), size, COLOR)
    }

    /// In the debugger, on the file `g.txt` and the input `x , x`.
    pub fn with_file(text: &str) -> Self {
        let user = Self::at_start();
        let path = user.path("g.txt");
        fs::write(&path, text).unwrap();
        user.launch(Place::File(path.into()), Some(Place::Text("x , x".into())), (80, 24), COLOR)
    }

    pub fn app(&mut self) -> &mut App {
        self.workspace.app.as_mut().unwrap()
    }

    pub fn path(&self, name: &str) -> String {
        self.folder.path().join(name).display().to_string()
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn send(&mut self, event: Event) -> &mut Self {
        self.now += Duration::from_secs(1);
        self.has_quit |= self.workspace.handle(&event, self.now, &mut Unwatched) == Flow::Quit;
        self.workspace.tick(self.now, &mut Unwatched);
        self.terminal.draw(|frame| self.workspace.draw(frame)).unwrap();
        self
    }

    /// Control characters are the keys that a terminal sends them for. `↓` is Down, `^` is Home and `$` is End.
    pub fn press(&mut self, keys: &str) -> &mut Self {
        for c in keys.chars() {
            self.send(Event::Key(match c {
                '\n' => KeyCode::Enter.into(),
                '\x1b' => KeyCode::Esc.into(),
                '\t' => KeyCode::Tab.into(),
                '↓' => KeyCode::Down.into(),
                '^' => KeyCode::Home.into(),
                '$' => KeyCode::End.into(),
                '\x01'..='\x1a' => KeyPress::control((c as u8 + 96).into()),
                _ => KeyCode::Char(c).into(),
            }));
        }
        self
    }

    pub fn paste(&mut self, text: &str) -> &mut Self {
        self.send(Event::Paste(text.into()))
    }

    /// Clicks on the first place that shows `text`.
    #[track_caller]
    pub fn click(&mut self, text: &str) -> &mut Self {
        let find = |(line, row): (String, u16)| Some((width_of(&line[..line.find(text)?]) as u16, row));
        let (column, row) = self.shows(text).rows(false).into_iter().zip(0..).find_map(find).unwrap();
        self.send(Event::Mouse(Mouse { action: MouseAction::Click, column, row }))
    }

    pub fn random_mouse(&self, random: &mut fastrand::Rng) -> Event {
        let (area, gestures) =
            (self.buffer().area, [MouseAction::Click, MouseAction::ScrollDown, MouseAction::ScrollUp]);
        let (column, row) = (random.u16(..=area.width), random.u16(..=area.height));
        Event::Mouse(Mouse { action: gestures[random.usize(..3)], column, row })
    }

    pub fn buffer(&self) -> &Buffer {
        self.terminal.backend().buffer()
    }

    /// With `marks`, text in reverse video is put between `⟦` and `⟧`.
    pub fn rows(&self, marks: bool) -> Vec<String> {
        let row = |cells: &[Cell]| {
            let (mut text, mut is_highlighted, mut hidden) = (String::new(), false, 0);
            for cell in cells {
                if hidden == 0 && marks && cell.modifier.contains(Modifier::REVERSED) != is_highlighted {
                    is_highlighted = !is_highlighted;
                    text.push(if is_highlighted { '⟦' } else { '⟧' });
                }
                text += if hidden == 0 { cell.symbol() } else { "" };
                hidden = if hidden == 0 { width_of(cell.symbol()).max(1) } else { hidden } - 1;
            }
            text.trim_end().to_owned()
        };
        self.buffer().content.chunks(self.buffer().area.width.max(1).into()).map(row).collect()
    }

    pub fn text(&self) -> String {
        self.rows(true).join("\n")
    }

    #[track_caller]
    pub fn shows(&mut self, text: &str) -> &mut Self {
        assert!(self.text().contains(text), "`{text}` is not on\n{}", self.text());
        self
    }

    #[track_caller]
    pub fn lacks(&mut self, text: &str) -> &mut Self {
        assert!(!self.text().contains(text), "`{text}` is on\n{}", self.text());
        self
    }
}
