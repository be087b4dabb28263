use spirq::prelude::{AccessType, DescriptorType, ReflectConfig, Type, Variable};

/// A resource that a shader uses. A buffer block goes by the name of its one member.
#[derive(Clone, Debug)]
pub struct Binding {
    pub name: String,
    pub index: u32,
    pub kind: BindingKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BindingKind {
    Uniform,
    Storage {
        written: bool,
    },
    /// Read texel by texel, without a sampler.
    Image,
    Texture,
}

pub(crate) fn variables(words: &[u32]) -> Result<Vec<Variable>, String> {
    let entry_points = ReflectConfig::new().spv(words).reflect().map_err(|error| error.to_string())?;
    Ok(entry_points.into_iter().flat_map(|entry_point| entry_point.vars).collect())
}

/// The bindings and the input locations that the module uses.
pub(crate) fn reflect(words: &[u32]) -> Result<(Vec<Binding>, Vec<u32>), String> {
    let mut bindings = Vec::new();
    let mut inputs = Vec::new();
    for variable in variables(words)? {
        match variable {
            Variable::Input { location, .. } => inputs.push(location.loc()),
            Variable::Descriptor { name, desc_bind, desc_ty, ty, .. } => {
                let name = match ty {
                    Type::Struct(block) => block.members.into_iter().next().and_then(|member| member.name),
                    _ => name,
                };
                let name = name.ok_or("a resource has no name")?;
                let kind = match desc_ty {
                    DescriptorType::UniformBuffer() => BindingKind::Uniform,
                    DescriptorType::StorageBuffer(access) => {
                        BindingKind::Storage { written: access != AccessType::ReadOnly }
                    }
                    DescriptorType::SampledImage() => BindingKind::Image,
                    DescriptorType::CombinedImageSampler() => BindingKind::Texture,
                    other => return Err(format!("{name} is a {other:?}, which no pass can bind")),
                };
                bindings.push(Binding { name, index: desc_bind.bind(), kind });
            }
            _ => {}
        }
    }
    Ok((bindings, inputs))
}
