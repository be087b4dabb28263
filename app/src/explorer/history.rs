//! The recent figures that the HUD shows.

use std::collections::VecDeque;

use zlab_renderer::{Census, Counters, CullingTable, FrameStats};
use zlab_tools::capture::StageSummary;
use zlab_tools::statistics::Summary;

pub const PLOTTED_FRAMES: usize = 240;
const SUMMARISED_FRAMES: usize = 30;
const SUMMARISED_STAGE_FRAMES: usize = 9;

#[derive(Default)]
pub struct History {
    /// Frame and CPU time, oldest first. It runs on across changes of setting, so that they show as steps.
    pub times: VecDeque<[f64; 2]>,
    /// How many of `times` were taken under the present settings.
    current: usize,
    staged: VecDeque<FrameStats>,
    pub counters: Counters,
    /// While the view is still.
    pub census: Option<CensusFigures>,
}

pub struct CensusFigures {
    pub depth_complexity: f64,
    pub overdraw: f64,
    pub culling: Vec<CullingTable>,
}

impl From<Census> for CensusFigures {
    fn from(census: Census) -> Self {
        Self {
            depth_complexity: census.depth_complexity(),
            overdraw: census.overdraw(),
            culling: census.culling,
        }
    }
}

impl History {
    pub fn extend(&mut self, frames: Vec<FrameStats>) {
        for frame in frames {
            self.counters = frame.counters.clone();
            if let Some(frame_ms) = frame.frame_ms {
                push(&mut self.times, [frame_ms, frame.cpu_ms], PLOTTED_FRAMES);
                self.current += 1;
            } else if !frame.stages.is_empty() {
                push(&mut self.staged, frame, SUMMARISED_STAGE_FRAMES);
            }
        }
    }

    pub fn start_over(&mut self) {
        self.current = 0;
        self.staged.clear();
    }

    /// Of the frame, and of the CPU's part in it.
    pub fn summaries(&self) -> [Option<Summary>; 2] {
        let recent = self.times.iter().rev().take(self.current.min(SUMMARISED_FRAMES));
        [0, 1].map(|column| Summary::of(recent.clone().map(|times| times[column])))
    }

    pub fn stages(&self) -> Vec<StageSummary> {
        StageSummary::of(&self.staged)
    }
}

fn push<T>(queue: &mut VecDeque<T>, item: T, most: usize) {
    if queue.len() == most {
        queue.pop_front();
    }
    queue.push_back(item);
}
