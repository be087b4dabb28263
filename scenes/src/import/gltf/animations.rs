//! Reads the animations. A channel that cannot be played costs a warning, and its node stays at rest.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{DAffine3, DMat4, DQuat, DVec3, DVec4};

use super::accessor::Accessor;
use super::hierarchy::PlacedNode;
use super::schema;
use super::source::Source;
use crate::import::error::{Result, malformed};
use crate::import::{Warnings, limits};
use crate::{Animation, Channel, Curve, Interpolation, Motion, Node, Property};

/// Returns a node for each of `placed`, and the animations. It is empty if the file has none.
pub fn read(source: &Source, placed: &[PlacedNode], warnings: &mut Warnings) -> Result<Motion> {
    let document = source.document;
    if document.animations.is_empty() {
        return Ok(Motion::default());
    }
    let nodes = placed.iter().map(|it| node_at_rest(document, it)).collect::<Result<Vec<_>>>()?;
    let places: HashMap<usize, usize> =
        placed.iter().enumerate().map(|(place, it)| (it.index, place)).collect();
    let mut reader = CurveReader { source, known: HashMap::new(), numbers: 0 };

    let mut animations = Vec::new();
    for (index, json) in document.animations.iter().enumerate() {
        let name = if json.name.is_empty() { format!("animation-{index}") } else { json.name.clone() };
        let mut channels = Vec::new();
        for channel in &json.channels {
            // A channel with no node belongs to an extension, and a node outside the scene is not drawn.
            let Some(&node) = channel.target.node.and_then(|node| places.get(&node)) else { continue };
            match reader.channel(json, channel, node, &nodes[node]) {
                Ok(channel) => channels.push(channel),
                Err(fault) if fault.is_past_a_limit() => return Err(fault),
                Err(fault) => {
                    warnings.extend([format!("a channel of animation {name:?} is skipped: {fault}")])
                }
            }
        }
        animations.push(Animation::new(name, channels));
    }
    Ok(Motion { nodes, animations, ..Motion::default() })
}

/// Whether `KHR_animation_pointer` animates anything whose JSON pointer begins with `prefix`.
pub fn animates_by_pointer(document: &schema::Document, prefix: &str) -> bool {
    let mut channels = document.animations.iter().flat_map(|animation| &animation.channels);
    channels.any(|channel| channel.target.extensions.pointer.pointer.starts_with(prefix))
}

fn node_at_rest(document: &schema::Document, &PlacedNode { node, parent, .. }: &PlacedNode) -> Result<Node> {
    let mesh = node.mesh.and_then(|mesh| document.meshes.get("mesh", mesh).ok());
    let targets = mesh.iter().flat_map(|mesh| &mesh.primitives).map(|it| it.targets.len()).max().unwrap_or(0);
    limits::MORPH_TARGETS.check(targets)?;
    let given = node.weights.as_ref().or(mesh.map(|mesh| &mesh.weights));
    let weights =
        (0..targets).map(|target| given.and_then(|it| it.get(target)).copied().unwrap_or(0.0)).collect();
    Ok(match &node.matrix {
        // glTF lets no animation move a node with a matrix. One that does moves it from there.
        Some(matrix) => Node {
            parent,
            weights,
            before: DAffine3::from_mat4(DMat4::from_cols_array(matrix)),
            ..Node::default()
        },
        None => Node {
            parent,
            weights,
            translation: node.translation.into(),
            rotation: DQuat::from_vec4(node.rotation.map_or(DVec4::W, DVec4::from).normalize_or(DVec4::W)),
            scale: node.scale.map_or(DVec3::ONE, DVec3::from),
            ..Node::default()
        },
    })
}

/// Reads each pair of accessors once, however many channels share it.
struct CurveReader<'a> {
    source: &'a Source<'a>,
    known: HashMap<(usize, usize, usize, Interpolation), Arc<Curve>>,
    numbers: usize,
}

impl CurveReader<'_> {
    fn channel(
        &mut self,
        animation: &schema::Animation,
        json: &schema::Channel,
        place: usize,
        node: &Node,
    ) -> Result<Channel> {
        let (property, element_width, width) = match json.target.path.as_str() {
            "translation" => (Property::Translation, 3, 3),
            "rotation" => (Property::Rotation, 4, 4),
            "scale" => (Property::Scale, 3, 3),
            "weights" => (Property::Weights(0), 1, node.weights.len()),
            other => return Err(malformed!("its path {other:?} is unknown")),
        };
        let sampler = animation.samplers.get(json.sampler);
        let curve =
            self.curve(sampler.ok_or_else(|| malformed!("its sampler does not exist"))?, element_width)?;
        match curve.width() == width {
            true => Ok(Channel::new(place, property, curve)),
            false => Err(malformed!("its values do not match its keys")),
        }
    }

    fn curve(&mut self, json: &schema::AnimationSampler, element_width: usize) -> Result<Arc<Curve>> {
        let interpolation = match json.interpolation.as_deref() {
            Some("STEP") => Interpolation::Step,
            Some("LINEAR") | None => Interpolation::Linear,
            Some("CUBICSPLINE") => Interpolation::CubicSpline,
            Some(other) => return Err(malformed!("its interpolation {other:?} is unknown")),
        };
        let (input, output) = json.input.zip(json.output).ok_or_else(|| malformed!("it has no keys"))?;
        let key = (input, output, element_width, interpolation);
        if let Some(curve) = self.known.get(&key) {
            return Ok(curve.clone());
        }
        let mut numbers = |index: usize, width: usize| -> Result<Vec<f32>> {
            let accessor = Accessor::open(self.source, index, width..=width)?;
            self.numbers = self.numbers.saturating_add(accessor.count().saturating_mul(width));
            limits::KEY_VALUES.check(self.numbers)?;
            let element = |element| accessor.vector(element).to_array().into_iter().take(width);
            Ok((0..accessor.count()).flat_map(element).collect())
        };
        let curve = Curve::new(numbers(input, 1)?, numbers(output, element_width)?, interpolation);
        let curve = Arc::new(curve.map_err(|cause| malformed!("{cause}"))?);
        self.known.insert(key, curve.clone());
        Ok(curve)
    }
}
