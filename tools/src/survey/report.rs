//! A survey as a report: the maps, and each of the worst places with the commands that look into it.

use zlab_renderer::{GpuScene, Renderer, Timing};

use super::map::HEAT;
use super::{Clock, SlowPlace, Survey};
use crate::error::Result;
use crate::report::{Block, Figure, Report};
use crate::text::{count, counted, length, row};

const PICTURE_WIDTH: u32 = 640;

impl Survey {
    /// Lays the survey out for reading. `arguments` are the scene and the flags, quoted for a shell, that other
    /// commands need to draw the same. With `scene`, each place gets a picture.
    pub fn report(&self, arguments: &str, scene: Option<&GpuScene>) -> Result<Report> {
        let row = |(index, place): (usize, &SlowPlace)| {
            let counts = [place.counters.objects_drawn, place.counters.triangles_drawn].map(count);
            row![
                format!("worst-{}", index + 1),
                place.flags,
                format!("{:.2}", self.ms_of(place)),
                counts[0],
                counts[1]
            ]
        };
        let mut blocks = Vec::from(self.map_blocks());
        blocks.push(Block::table(
            2,
            row!["place", "view", "ms", "objects", "triangles"],
            self.places.iter().enumerate().map(row),
        ));
        let commands = |place: &SlowPlace| {
            ["diagnose", "audit", "explore"].map(|it| format!("zlab {it} {arguments} {}", place.flags))
        };
        match scene {
            Some(scene) => {
                let size = glam::UVec2::from(self.size);
                let mut renderer =
                    Renderer::new(scene, (size * PICTURE_WIDTH / size.max_element()).max(glam::UVec2::ONE))?;
                for (index, place) in self.places.iter().enumerate() {
                    renderer.render(&place.camera, &self.settings, Timing::Frame)?;
                    let caption = format!(
                        "{} triangles in {} objects",
                        count(place.counters.triangles_drawn),
                        count(place.counters.objects_drawn)
                    );
                    blocks.push(Block::Heading(format!("worst-{}: {:.2} ms", index + 1, self.ms_of(place))));
                    blocks.push(Block::Pictures(vec![Figure::new(
                        caption,
                        renderer.size(),
                        &renderer.picture()?.color,
                    )]));
                    blocks.push(Block::Listing(commands(place).join("\n")));
                }
            }
            None => blocks.extend(self.places.first().map(|worst| {
                Block::Text(format!("For the worst place:\n  {}", commands(worst).join("\n  ")))
            })),
        }
        let [width, height] = self.size;
        let rounds = self.places.first().map_or(0, |place| place.frame_ms.samples);
        Ok(Report {
            title: format!("Survey of {}", self.scene.name),
            subtitle: format!(
                "{width}x{height} on {}. The worst places were timed in turn, in {rounds} rounds.",
                self.device.name
            ),
            warnings: Vec::new(),
            conclusions: self.conclusions(),
            blocks,
        })
    }

    /// How slow the worst place is, and how much was searched, in a sentence each.
    pub fn conclusions(&self) -> Vec<String> {
        let mut lines = Vec::new();
        if let Some((worst, typical)) = self.places.first().zip(self.modelled_ms) {
            let ms = self.ms_of(worst);
            lines.push(format!("The worst place takes {ms:.2} ms. The median place, facing its worst way, is modelled at {:.2} ms.", typical.median));
        }
        if self.ranked_by == Clock::Device {
            lines.push("The CPU limits the frame, so places are ranked by the device's time, which these figures are.".into());
        }
        lines.extend(self.frame_budget.map(|budget| match budget.is_over {
            true => format!(
                "It is over the frame budget of {} ms, and so are a modelled {:.1}% of all places.",
                budget.ms,
                100.0 * budget.share_over
            ),
            false => format!("No place was found over the frame budget of {} ms.", budget.ms),
        }));
        let coverage = self.coverage;
        lines.push(self.guess.to_string());
        lines.extend(self.eye_height.map(|_| {
            format!(
                "A player can stand in {} on {}. The device counted {}, within {} units of {:.0}% of the places.",
                counted(coverage.places, "place"),
                counted(coverage.storeys, "floor"),
                counted(coverage.views_counted, "view"),
                length(coverage.reach),
                100.0 * coverage.share
            )
        }));
        lines
    }

    /// Each colour of the maps, with the frame time that it stands for.
    pub fn legend(&self) -> Vec<(String, [u8; 3])> {
        let [low, high] = self.heat_range_ms;
        let stride = (high - low) / (HEAT.len() - 1) as f64;
        // A fast GPU's places differ by hundredths of a millisecond.
        let digits = (-stride.log10()).ceil().clamp(1.0, 4.0) as usize;
        let label = |step: usize| format!("{:.digits$} ms", low + stride * step as f64);
        (0..).map(label).zip(HEAT).collect()
    }

    fn ms_of(&self, place: &SlowPlace) -> f64 {
        super::timing::read(self.ranked_by, place.frame_ms, place.device_ms)
    }

    fn map_blocks(&self) -> [Block; 2] {
        let figure = |(storey, map): (usize, &super::Map)| {
            let caption = format!(
                "Floor {} from above, with -Z at the top: the modelled time of each place's worst view",
                storey + 1
            );
            Figure::new(caption, map.size, &map.pixels)
        };
        [Block::Pictures(self.maps.iter().enumerate().map(figure).collect()), Block::Swatches(self.legend())]
    }
}
