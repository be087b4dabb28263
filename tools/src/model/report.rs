//! The model's tables, chart and heat maps.

use zlab_renderer::tiler::{Stage, Tiler};
use zlab_renderer::{GpuScene, Legend};

use super::{BOUNDS, Model, Options, ReuseRow, STRATEGIES, Speed, SweepPoint};
use crate::error::Result;
use crate::report::{Block, Chart, Figure, IntervalRow, Report, Series};
use crate::text::{count, milliseconds, row};

impl Model {
    /// Lays the model out for reading. [`Model::pictures`] has the blocks that need drawing.
    pub fn report(&self) -> Report {
        let Self { size: [width, height], tiles, texture_cache: cache, .. } = self;
        let saved = |reads: u64| {
            format!("{:.0}%", 100.0 * (1.0 - reads as f64 / self.depth_reads["plain"].max(1) as f64))
        };
        let strategies = STRATEGIES.map(|it| it.to_string()).map(|name| {
            let reads = self.depth_reads[&name];
            let bytes = self.depth_bytes[&name];
            row![name, count(reads), saved(reads), count(self.depth_writes), count(bytes)]
        });
        let bounds = BOUNDS
            .map(|it| (it, self.depth_reads_by_bound[&it.to_string()]))
            .map(|(name, reads)| row![name, count(reads), saved(reads)]);
        let reuse = self.vertex_reuse.iter().map(|ReuseRow { index_order, modelled: it, device }| {
            let figures =
                [Some(it.ideal), Some(it.fifo), Some(it.static_batches), Some(it.dynamic_batches), *device];
            [index_order.to_string()]
                .into_iter()
                .chain(figures.map(|it| it.map_or("-".into(), |it| format!("{it:.2}"))))
                .collect()
        });
        let mut blocks = vec![
            Block::Heading(format!(
                "Depth traffic, with tiles of {0}x{0}, {1} bits and the bound \"{2}\"",
                tiles.tile, tiles.bits, tiles.bound
            )),
            Block::table(1, row!["culling", "reads", "saved", "writes", "bytes"], strategies),
            Block::table(1, row!["both, by bound", "reads", "saved"], bounds),
            Block::Text(self.sweep.crossing.map_or(
                "On layers in random order, neither kind overtakes the other.".into(),
                |at| {
                    format!(
                        "On layers in random order, Zmax overtakes Zmin at a depth complexity of {at:.1}."
                    )
                },
            )),
            self.sweep_chart(),
        ];
        blocks.extend(self.memory.blocks());
        blocks.extend([
            Block::Heading(format!("A texture cache of {} KiB", cache.cache_bytes >> 10)),
            Block::table(
                0,
                row!["texel reads", "lines fetched", "miss rate m"],
                [row![count(cache.texel_reads), count(cache.misses), format!("{:.3}", cache.miss_rate)]],
            ),
            Block::bandwidth([("", &self.bandwidth)]),
            Block::Heading("Runs of the vertex shader for each triangle".into()),
            Block::table(
                1,
                row!["index order", "ideal", "FIFO of 32", "static batches", "dynamic batches", "device"],
                reuse,
            ),
        ]);
        let [compression, tiling] = self.memory.conclusions();
        blocks.extend(self.rasteriser.iter().flat_map(speed));
        let [zmax, zmin, both] = ["zmax", "zmin", "both"].map(|name| saved(self.depth_reads[name]));
        Report {
            title: format!("A tiled model of {}", self.scene.name),
            subtitle: format!(
                "{width}x{height}, {} triangles, order={}. Traffic is modelled; the device is {}.",
                count(self.triangles),
                self.order,
                self.device.name
            ),
            warnings: Vec::from_iter(
                (self.changed_pixels > 0)
                    .then(|| format!("Tile culling changed {} pixels.", self.changed_pixels)),
            ),
            conclusions: vec![
                format!("Zmax would save {zmax} of the depth reads, Zmin {zmin}, and both together {both}."),
                compression,
                tiling,
                format!(
                    "The model's depth agrees with the device's on {:.3}% of the pixels.",
                    100.0 * self.agreement
                ),
            ],
            blocks,
        }
    }

    fn sweep_chart(&self) -> Block {
        let series = |name: &str, reads: fn(&SweepPoint) -> f64| Series {
            name: name.into(),
            points: self.sweep.points.iter().map(|it| (it.depth_complexity, reads(it))).collect(),
        };
        Block::Chart(Chart {
            x_axis: "depth complexity".into(),
            y_axis: "depth reads for each pixel".into(),
            series: vec![
                series("plain", |it| it.depth_complexity),
                series("zmax", |it| it.zmax),
                series("zmin", |it| it.zmin),
            ],
            marks: Vec::from_iter(self.sweep.crossing.map(|at| (at, format!("{at:.1}")))),
        })
    }

    /// Draws the rasteriser's own picture, and heat maps of the depth reads and the texture-cache misses. The
    /// arguments must be those that the model was made with.
    pub fn pictures(&self, scene: &GpuScene, options: &Options) -> Result<Vec<Block>> {
        let picture = Tiler::new(scene.source().clone())?
            .shot(&options.camera, options.size, &options.settings)?
            .draw(Stage::Shading)
            .picture();
        let scale = Legend::of(&options.settings.with("view=overdraw")?, 1.0)
            .map(|legend| legend.entries)
            .unwrap_or_default();
        let heat = |caption: String, counts: &[u32]| {
            // The colours are those of the overdraw view: one each for 1, 2, 3 and 4, then one for each doubling.
            let color = |&count: &u32| {
                count.checked_sub(1).map_or([0; 3], |_| {
                    scale[(if count < 4 { count - 1 } else { count.ilog2() + 1 }).min(7) as usize].1
                })
            };
            Figure::new(caption, options.size, &Vec::from_iter(counts.iter().map(color)))
        };
        let mut figures = vec![Figure::new("As the CPU draws it", options.size, &picture.color)];
        figures.extend(
            STRATEGIES
                .iter()
                .zip(&self.reads_by_pixel)
                .map(|(name, reads)| heat(format!("Depth reads: {name}"), reads)),
        );
        figures.push(heat("Texture-cache misses".into(), &self.texture_cache.misses_by_pixel));
        Ok(vec![Block::Heading("Heat maps".into()), Block::Pictures(figures), Block::Swatches(scale)])
    }
}

fn speed(speed: &Speed) -> [Block; 5] {
    let stages = speed.stages.iter().map(|it| {
        row![
            format!("{:?}", it.stage).to_lowercase(),
            format!("{:.2}", it.own_ms),
            milliseconds(it.total_ms)[0]
        ]
    });
    let ratios = [
        (format!("depth, {} threads over one", speed.threads), speed.thread_speed_up[0]),
        (
            format!("depth over the device's prepass of {} ms", milliseconds(speed.device_prepass_ms)[0]),
            speed.speed_up_over_device,
        ),
    ];
    let rows = ratios
        .into_iter()
        .filter_map(|(name, ratio)| Some(IntervalRow::speed_up(name, ratio?, "")))
        .collect();
    let scaling = speed.scaling.iter().map(|it| {
        let speed_up = it.speed_up.map_or("-".into(), |interval| interval.to_string());
        row![it.threads, milliseconds(it.total_ms)[0], speed_up, format!("{:.0}%", 100.0 * it.waiting)]
    });
    [
        Block::Heading("The rasteriser's own time, measured by removing stages from the back".into()),
        Block::table(1, row!["stage", "ms", "with those before"], stages),
        Block::Intervals { axis: "speed-up".into(), origin: 1.0, rows },
        Block::Heading("A shaded frame on each number of threads".into()),
        Block::table(0, row!["threads", "ms", "speed-up", "waiting"], scaling),
    ]
}
