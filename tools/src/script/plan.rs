//! Turns a script into the cases to measure, and finds every mistake in it on the way.

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use glam::UVec2;
use zlab_renderer::{DeviceInfo, Preset, Settings};
use zlab_scenes::toml_file::{Spanned, spelling};
use zlab_scenes::{BuiltIn, Camera, CameraPath, Scene};

use super::Script;
use super::expect::Expectation;
use super::schema::{Sweep, Variant, View};
use crate::error::Result;
use crate::interleave::SETTLING_FRAMES;
use crate::text::{find, parse_size};
use crate::timeline::Timeline;

/// Sweeps multiply, so a small mistake could plan more cases than would ever finish.
const MAX_CASES: usize = 10_000;
/// This is the same limit as on the `--frames` of `zlab capture`.
const MAX_FRAMES: usize = 1_000_000;

pub(super) struct Plan {
    pub warmup: usize,
    /// Whether the warm-up goes on until frame times settle, as it does unless the script sets one.
    pub warms_up_by_time: bool,
    pub frames: usize,
    /// Whether a round of a still view lasts long enough for the timer, whatever `frames` says.
    pub measures_by_time: bool,
    pub rounds: usize,
    pub saved_frames: Vec<usize>,
    /// The views to save each picture in. `None` stands for each variant's own view.
    pub saved_views: Vec<Option<String>>,
    pub expectations: Vec<Expectation>,
    pub cases: Vec<PlannedCase>,
    pub warnings: Vec<String>,
    /// The first case's scene, which is kept so that a script of one scene reads it only once.
    pub first_scene: Option<Arc<Scene>>,
}

pub(super) struct PlannedCase {
    pub source: String,
    /// The source with the swept parameters added.
    pub full_source: String,
    pub view: PlannedView,
    pub size: UVec2,
    pub sweep: Vec<(String, String)>,
    pub variants: Vec<(String, Settings)>,
}

#[derive(Clone)]
pub(super) struct PlannedView {
    pub name: String,
    /// A still view has one camera, and a path has one for each frame.
    pub cameras: Arc<[Camera]>,
}

/// One value of one sweep.
#[derive(Clone)]
struct Swept {
    key: String,
    value: String,
    is_parameter: bool,
    span: Range<usize>,
}

impl Script {
    fn number(
        &self,
        given: &Option<Spanned<usize>>,
        default: usize,
        range: RangeInclusive<usize>,
    ) -> Result<usize> {
        match given {
            Some(it) if !range.contains(it.get_ref()) => {
                Err(self.at(it.span(), format!("expected {} to {}", range.start(), range.end())))
            }
            _ => Ok(given.as_ref().map_or(default, |it| *it.get_ref())),
        }
    }

    pub(super) fn plan(&self, device: &DeviceInfo) -> Result<Plan> {
        let file = &self.file;
        let frames = self.number(&file.frames, 24, 1..=MAX_FRAMES)?;
        let saved_view = |view: &Spanned<String>| -> Result<_> {
            Settings::default().set("view", view.get_ref()).map_err(|cause| self.at(view.span(), cause))?;
            Ok(Some(view.get_ref().trim().to_lowercase()))
        };
        let names = self.variant_names()?;
        let mut plan = Plan {
            warmup: self.number(&file.warmup, SETTLING_FRAMES, 0..=MAX_FRAMES)?,
            warms_up_by_time: file.warmup.is_none(),
            frames,
            measures_by_time: file.frames.is_none(),
            rounds: self.number(&file.rounds, frames.min(12), 1..=frames)?,
            saved_frames: file
                .save
                .frames
                .as_ref()
                .map_or(vec![0], |frames| frames.iter().map(|it| *it.get_ref()).collect()),
            saved_views: file
                .save
                .views
                .as_ref()
                .map_or(Ok(vec![None]), |views| views.iter().map(saved_view).collect())?,
            expectations: file
                .expect
                .iter()
                .map(|expect| Expectation::new(self, expect, &names))
                .collect::<Result<_>>()?,
            cases: Vec::new(),
            warnings: self.text.warnings.clone(),
            first_scene: None,
        };
        let size =
            |text: &Spanned<String>| parse_size(text.get_ref()).map_err(|cause| self.at(text.span(), cause));
        let sizes = or_one(file.sizes.iter().map(size).collect::<Result<_>>()?, UVec2::new(1280, 720));
        let views = or_one(file.view.clone(), Spanned::new(0..0, View::default()));
        let points = self.points(file.scenes.get_ref().len() * views.len() * sizes.len())?;

        for source in file.scenes.get_ref() {
            let mut opened: Option<(String, Arc<Scene>)> = None;
            for point in &points {
                let full_source = self.with_parameters(source.get_ref(), point)?;
                let scene = match opened.take().filter(|(known, _)| *known == full_source) {
                    Some((_, scene)) => scene,
                    None => Arc::new(self.open(&full_source).map_err(|cause| self.at(source.span(), cause))?),
                };
                let variants = self.variants(&names, &scene, point, device, &mut plan.warnings)?;
                for (view, &size) in views.iter().flat_map(|view| sizes.iter().map(move |size| (view, size)))
                {
                    plan.cases.push(PlannedCase {
                        source: source.get_ref().clone(),
                        full_source: full_source.clone(),
                        view: self.view(view, &scene, frames)?,
                        size,
                        sweep: point.iter().map(|it| (it.key.clone(), it.value.clone())).collect(),
                        variants: variants.clone(),
                    });
                }
                plan.warnings
                    .extend(scene.warnings.iter().map(|warning| format!("{}: {warning}", source.get_ref())));
                plan.first_scene.get_or_insert(scene.clone());
                opened = Some((full_source, scene));
            }
        }
        plan.warnings.sort();
        plan.warnings.dedup();
        Ok(plan)
    }

    /// Has every object drawn whatever its role, as the script's own key `as-is` does.
    pub fn open_scenes_as_is(&mut self) {
        self.file.as_is = true;
    }

    pub(super) fn open(&self, source: &str) -> Result<Scene> {
        let mut options = zlab_scenes::ImportOptions::default();
        options.as_is = self.file.as_is;
        let mut scene = options.open_in(&self.folder, source)?;
        scene.sun = self.file.sun.map(Into::into).or(scene.sun);
        Ok(scene)
    }

    pub(crate) fn variant_names(&self) -> Result<Vec<String>> {
        let mut names = Vec::new();
        for spanned in &self.file.variant {
            let Variant { name, preset, set } = spanned.get_ref();
            let changes: String =
                set.iter().map(|(key, value)| format!(" {}={}", key.get_ref(), spelling(value))).collect();
            let name = name
                .clone()
                .unwrap_or(format!("{}{changes}", preset.as_ref().map_or("fast", |it| it.get_ref())));
            if names.contains(&name) {
                return Err(
                    self.at(spanned.span(), format!("two variants are called {name:?}: give one a name"))
                );
            }
            names.push(name);
        }
        Ok(or_one(names, "fast".into()))
    }

    /// Every combination of the sweeps' values. The first sweep changes slowest.
    fn points(&self, cases_at_each: usize) -> Result<Vec<Vec<Swept>>> {
        let mut points: Vec<Vec<Swept>> = vec![Vec::new()];
        for spanned in &self.file.sweep {
            let Sweep { setting, parameter, values } = spanned.get_ref();
            let key = setting.as_ref().xor(parameter.as_ref()).filter(|_| !values.is_empty());
            let key = key.ok_or_else(|| {
                self.at(spanned.span(), "a sweep needs values, and either a setting or a parameter")
            })?;
            if points[0].iter().any(|it| it.key == *key.get_ref() && it.is_parameter == parameter.is_some()) {
                return Err(self.at(key.span(), "this is swept twice"));
            }
            if points.len() * values.len() * cases_at_each > MAX_CASES {
                return Err(self.at(spanned.span(), format!("the sweeps make more than {MAX_CASES} cases")));
            }
            let swept = |value: &Spanned<_>| Swept {
                key: key.get_ref().clone(),
                value: spelling(value.get_ref()),
                is_parameter: parameter.is_some(),
                span: value.span(),
            };
            points = points
                .iter()
                .flat_map(|point| values.iter().map(|value| [&point[..], &[swept(value)]].concat()))
                .collect();
        }
        if cases_at_each == 0 {
            Err(self.at(self.file.scenes.span(), "a script needs a scene"))
        } else {
            Ok(points)
        }
    }

    fn with_parameters(&self, source: &str, point: &[Swept]) -> Result<String> {
        let mut full = source.to_owned();
        for Swept { key, value, span, .. } in point.iter().filter(|it| it.is_parameter) {
            let parameters = BuiltIn::named(source.split(':').next().unwrap_or_default())
                .map_or(&[][..], |it| it.parameters);
            let range = &find(&format!("parameter of {source}"), key, parameters, |it| it.key)
                .map_err(|cause| self.at(span.clone(), cause))?
                .range;
            if !value.parse().is_ok_and(|number| range.contains(&number)) {
                return Err(self.at(
                    span.clone(),
                    format!("{key} is a whole number from {} to {}", range.start(), range.end()),
                ));
            }
            full += &format!("{}{key}={value}", if full.contains(':') { ',' } else { ':' });
        }
        Ok(full)
    }

    /// Resolves each variant's settings: the preset's, then the scene's, then the variant's own, then the sweeps'.
    fn variants(
        &self,
        names: &[String],
        scene: &Scene,
        point: &[Swept],
        device: &DeviceInfo,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<(String, Settings)>> {
        let plain = Spanned::new(0..0, Variant::default());
        let settle = |(spanned, name): (&Spanned<Variant>, &String)| {
            let Variant { preset, set, .. } = spanned.get_ref();
            let named = |name: &Spanned<String>| {
                Preset::named(name.get_ref()).map_err(|cause| self.at(name.span(), cause))
            };
            let preset = preset
                .as_ref()
                .map(named)
                .transpose()?
                .map_or_else(Settings::default, |it| it.settings.clone());
            let (mut settings, left_out) = preset.for_scene(scene, device);
            warnings.extend(
                left_out.iter().map(|refusal| format!("{}: the scene's own settings: {refusal}", scene.name)),
            );
            let own = set.iter().map(|(key, value)| (key.get_ref(), spelling(value), key.span()));
            let swept = point
                .iter()
                .filter(|it| !it.is_parameter)
                .map(|it| (&it.key, it.value.clone(), it.span.clone()));
            for (key, value, span) in own.chain(swept) {
                settings.set(key, &value).map_err(|cause| self.at(span, cause))?;
            }
            settings.check(device).map_err(|cause| self.at(spanned.span(), cause))?;
            Ok((name.clone(), settings))
        };
        self.file.variant.iter().chain([&plain]).zip(names).map(settle).collect()
    }

    fn timeline(&self, View { time, animation, .. }: &View, scene: &Scene) -> Result<Option<Timeline>> {
        let Some(place) = animation.as_ref().map(Spanned::span).or(time.as_ref().map(Spanned::span)) else {
            return Ok(None);
        };
        let span =
            |time: &Spanned<_>| spelling(time.get_ref()).parse().map_err(|cause| self.at(time.span(), cause));
        let span = time.as_ref().map(span).transpose()?;
        let timeline = Timeline::new(scene, span, animation.as_ref().map(|name| name.get_ref().as_str()));
        timeline.map(Some).map_err(|cause| self.at(place, cause))
    }

    fn view(&self, spanned: &Spanned<View>, scene: &Scene, frames: usize) -> Result<PlannedView> {
        let View { name, camera, path, keys, length, .. } = spanned.get_ref();
        let length = self.number(length, frames.max(600), frames.max(2)..=MAX_FRAMES)?;
        let (own_name, mut cameras) = match (camera, path, keys) {
            (None, None, None) => ("default view", vec![scene.default_camera()]),
            (Some(name), None, None) => {
                let found = find("camera", name.get_ref(), &scene.cameras, |it| &it.name);
                (name.get_ref().as_str(), vec![found.map_err(|cause| self.at(name.span(), cause))?.camera])
            }
            (None, Some(name), None) => {
                let found = find("path", name.get_ref(), &scene.paths, |it| &it.name);
                (name.get_ref().as_str(), found.map_err(|cause| self.at(name.span(), cause))?.frames(length))
            }
            (None, None, Some(keys)) if !keys.is_empty() => {
                let keys =
                    keys.iter().map(|key| key.get_ref().camera().map_err(|cause| self.at(key.span(), cause)));
                let keys: Vec<Camera> = keys.collect::<Result<_>>()?;
                (
                    "own",
                    CameraPath::new("", keys.clone())
                        .filter(|_| keys.len() > 1)
                        .map_or(keys, |path| path.frames(length)),
                )
            }
            _ => return Err(self.at(spanned.span(), "a view has one of camera, path and keys")),
        };
        if let Some(timeline) = self.timeline(spanned.get_ref(), scene)? {
            cameras.resize(if timeline.is_still() { cameras.len() } else { length }, cameras[0]);
            timeline.play(&mut cameras);
        }
        let past_end = self
            .file
            .save
            .frames
            .iter()
            .flatten()
            .find(|frame| cameras.len() > 1 && *frame.get_ref() >= length);
        if let Some(frame) = past_end {
            return Err(self.at(frame.span(), format!("the path has frames 0 to {}", length - 1)));
        }
        let name =
            name.clone().unwrap_or(format!("{own_name}{}", if cameras.len() > 1 { " path" } else { "" }));
        Ok(PlannedView { name, cameras: cameras.into() })
    }
}

fn or_one<T>(items: Vec<T>, default: T) -> Vec<T> {
    if items.is_empty() { vec![default] } else { items }
}
