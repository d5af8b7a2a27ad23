//! The grammar as the procedures of a recursive-descent parser, with the current line highlighted.

use rustc_hash::FxHashMap;

use super::viewport::Viewport;
use super::{Content, Motion, Pane, Size, Target, marker, mentions};
use crate::codegen::{self, CodeLine};
use crate::debugger::Breakpoint;
use crate::engine::Strategy;
use crate::screen::scene::Scene;
use crate::text::{Line, Role, say};
use crate::views::procedures;
use crate::views::procedures::{Recovery, Site};

#[derive(Default)]
pub struct CodePane {
    language: codegen::Target,
    /// The recovery that `lines` were generated for.
    recovery: Option<Recovery>,
    lines: Vec<CodeLine>,
    line_of: FxHashMap<Site, usize>,
    natural: Size,
    view: Viewport,
}

impl CodePane {
    pub fn new(language: codegen::Target) -> Self {
        Self { language, ..Self::default() }
    }

    fn active_line(&self, scene: &Scene) -> Option<usize> {
        procedures::sites(scene.run, scene.now).iter().find_map(|site| self.line_of.get(site).copied())
    }
}

/// What the name of the followers on a line stands for.
fn members(scene: &Scene, line: &CodeLine) -> Option<Line> {
    let followers = line.followers.as_ref()?;
    let has_anchors = scene.run.parser.settings.strategy == Strategy::Anchor;
    let set = if has_anchors { &followers.anchors.terminals } else { &followers.next.terminals };
    let parts = [
        (!set.is_empty()).then(|| scene.formatter.set(set)),
        (has_anchors || followers.may_end).then(|| "followers".into()),
    ];
    Some(say!["  ", Line::join(parts.into_iter().flatten(), " + ")].styled(Role::Dim))
}

impl Pane for CodePane {
    fn preferred_size(&mut self, scene: &Scene) -> Size {
        let recovery = Recovery::of(scene.run.parser.settings.strategy);
        if self.recovery.replace(recovery) != Some(recovery) {
            self.lines = codegen::listing(scene.formatter.language, self.language, recovery);
            self.view = Viewport::default();
            // A site on two lines belongs to the first.
            let lines = self.lines.iter().enumerate().rev();
            let sites = lines.flat_map(|(index, line)| line.sites.iter().map(move |&site| (site, index)));
            self.line_of = sites.collect();
            let width =
                self.lines.iter().map(|line| 2 + 2 * line.indent + line.text.width()).max().unwrap_or(0);
            self.natural = Size { width, height: self.lines.len() };
        }
        self.natural
    }

    fn draw(&mut self, scene: &Scene, size: Size) -> Content {
        self.preferred_size(scene);
        let active = self.active_line(scene);
        let followers = scene
            .session
            .forest()
            .and_then(|forest| procedures::followers_of(forest, procedures::open_call(forest, 0)?))
            .filter(|_| size.height > 3);
        let live = followers.map(|set| say![Role::Warning.on("  followers = "), scene.formatter.set(&set)]);
        let rows = self.view.show(active, self.lines.len(), size.height - usize::from(live.is_some()));
        let lines = rows.map(|index| {
            let (line, is_active) = (&self.lines[index], active == Some(index));
            let has_breakpoint =
                line.is_heading && scene.session.breakpoints.contains(&Breakpoint::Rule(line.rule));
            let text = self.view.styled(index, line.text.clone().styled_if(is_active, Role::Lit));
            say![marker(is_active, has_breakpoint), "  ".repeat(line.indent), text, members(scene, line)]
        });
        let inside = active.map(|line| say![", in ", scene.formatter.symbol(self.lines[line].rule)]);
        Content {
            note: say!["as ", self.language.title(), inside],
            ..self.view.content(lines.chain(live).collect(), self.lines.len())
        }
    }

    fn move_selection(&mut self, scene: &Scene, motion: Motion) {
        self.view.move_selection(motion, self.active_line(scene), self.lines.len());
    }

    fn click(&mut self, _: &Scene, _: usize, row: usize) {
        self.view.click(row, self.lines.len());
    }

    fn clear_selection(&mut self) -> bool {
        self.view.clear_selection()
    }

    fn selection(&self, _: &Scene) -> Option<Target> {
        self.view.selected.map(|line| Target::Rule(self.lines[line].rule))
    }

    fn search(&mut self, _: &Scene, needle: &str) -> bool {
        self.view.search(self.lines.len(), |&line| mentions(&self.lines[line].text, needle))
    }
}
