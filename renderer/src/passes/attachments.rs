//! The images that a view is drawn into, and what its colour passes write there.

use crate::error::Result;
use crate::gpu::{Buffer, Image, Load, Pass, Raster};
use crate::settings::Plan;
use crate::targets::Targets;

/// What a frame's colour passes make.
#[derive(Clone)]
pub(crate) enum Output {
    Color,
    /// Fragment counts, in an image that stands in for the colour target.
    FragmentCounts(Image),
    /// A bit for each triangle of the candidates that shows.
    VisibleTriangles(Buffer),
    /// An [`ObjectTally`](zlab_shaders::shared::ObjectTally) for each object of the scene, and the object at each pixel.
    ObjectTallies {
        tallies: Buffer,
        pixel_objects: Buffer,
    },
}

/// The first pass of a frame to use an attachment clears or discards it, and the rest keep it.
pub(crate) struct Attachments {
    pub output: Output,
    pub color: Image,
    pub depth: Image,
    color_load: Load,
    depth_load: Load,
}

impl Attachments {
    pub fn new(targets: &Targets, plan: &Plan, output: Output) -> Self {
        let color = match &output {
            Output::FragmentCounts(counts) => counts,
            _ => &targets.color,
        };
        // The sky covers whatever the scene does not, so colour seldom needs clearing.
        let clears = plan.settings.color_clear || matches!(output, Output::FragmentCounts(_));
        Self {
            color: color.clone(),
            depth: targets.depth.clone(),
            color_load: if clears { Load::Clear } else { Load::Discard },
            depth_load: Load::Clear,
            output,
        }
    }

    /// The attachments of another view, which draws only into `depth`.
    pub fn with_depth(&self, depth: &Image) -> Self {
        let color = self.color.clone();
        Self {
            output: Output::Color,
            color,
            depth: depth.clone(),
            color_load: Load::Keep,
            depth_load: Load::Clear,
        }
    }

    /// Starts drawing into both attachments.
    pub fn draw<'a>(&mut self, pass: Pass<'a>) -> Result<Raster<'a>> {
        pass.draw(
            Some((&self.color, take(&mut self.color_load))),
            Some((&self.depth, take(&mut self.depth_load))),
        )
    }

    pub fn draw_color<'a>(&mut self, pass: Pass<'a>) -> Result<Raster<'a>> {
        pass.draw(Some((&self.color, take(&mut self.color_load))), None)
    }

    pub fn draw_depth<'a>(&mut self, pass: Pass<'a>) -> Result<Raster<'a>> {
        pass.draw(None, Some((&self.depth, take(&mut self.depth_load))))
    }

    /// Whether an earlier pass has cleared depth and, if `with_color`, cleared or discarded colour.
    pub fn is_loaded(&self, with_color: bool) -> bool {
        self.depth_load == Load::Keep && (!with_color || self.color_load == Load::Keep)
    }

    /// The depth image, for a copy that replaces all of it.
    pub fn replace_depth(&mut self) -> &Image {
        self.depth_load = Load::Keep;
        &self.depth
    }
}

fn take(load: &mut Load) -> Load {
    std::mem::replace(load, Load::Keep)
}
