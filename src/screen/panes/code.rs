//! The grammar as the procedures of a recursive-descent parser, with the current line highlighted.

use rustc_hash::FxHashMap;

use super::viewport::Viewport;
use super::{Content, Motion, Pane, Size, Target, marker, mentions};
use crate::debugger::Breakpoint;
use crate::screen::scene::Scene;
use crate::text::{Role, say};
use crate::views::procedures;
use crate::views::procedures::{CodeLine, Recovery, Site};

#[derive(Default)]
pub struct CodePane {
    /// The recovery that `lines` were generated for.
    recovery: Option<Recovery>,
    lines: Vec<CodeLine>,
    line_of: FxHashMap<Site, usize>,
    natural: Size,
    view: Viewport,
}

impl CodePane {
    fn active_line(&self, scene: &Scene) -> Option<usize> {
        procedures::sites(scene.run, scene.now).iter().find_map(|site| self.line_of.get(site).copied())
    }
}

impl Pane for CodePane {
    fn preferred_size(&mut self, scene: &Scene) -> Size {
        let recovery = Recovery::of(scene.run.parser.settings.strategy);
        if self.recovery.replace(recovery) != Some(recovery) {
            self.lines = procedures::code(scene.formatter.language, &scene.formatter, recovery);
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
                line.indent == 0 && scene.session.breakpoints.contains(&Breakpoint::Rule(line.procedure));
            let text = self.view.styled(index, line.text.clone().styled_if(is_active, Role::Lit));
            say![marker(is_active, has_breakpoint), "  ".repeat(line.indent), text]
        });
        let inside = active.map(|line| say!["in ", scene.formatter.symbol(self.lines[line].procedure), "()"]);
        Content {
            note: inside.unwrap_or("as code".into()),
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
        self.view.selected.map(|line| Target::Rule(self.lines[line].procedure))
    }

    fn search(&mut self, _: &Scene, needle: &str) -> bool {
        self.view.search(self.lines.len(), |&line| mentions(&self.lines[line].text, needle))
    }
}
