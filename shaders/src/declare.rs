//! Declares a constant or struct once, for both Rust and GLSL.

use glam::{Mat4, UVec2, UVec4, Vec2, Vec3, Vec4};

pub(crate) trait GlslType {
    const NAME: &str;
}

macro_rules! glsl_types {
    ($($rust:ty => $glsl:literal),*) => {
        $(impl GlslType for $rust { const NAME: &str = $glsl; })*
    };
}

glsl_types!(u32 => "uint", i32 => "int", f32 => "float", UVec2 => "uvec2", UVec4 => "uvec4");
glsl_types!(Vec2 => "vec2", Vec3 => "vec3", Vec4 => "vec4", Mat4 => "mat4");

/// A struct as Rust lays it out.
#[cfg(test)]
pub(crate) struct Layout {
    pub name: &'static str,
    pub size: usize,
    pub offsets: Vec<usize>,
}

macro_rules! shared {
    (
        constants { $($(#[$constant_doc:meta])* $constant:ident = $value:expr;)* }
        $($(#[$doc:meta])* struct $name:ident { $($(#[$field_doc:meta])* $field:ident: $type:ty,)* })*
    ) => {
        $($(#[$constant_doc])* pub const $constant: u32 = $value;)*

        $(
            $(#[$doc])*
            #[repr(C)]
            #[derive(Clone, Copy, Debug, Default, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
            pub struct $name { $($(#[$field_doc])* pub $field: $type,)* }
        )*

        /// The text of `shared.glsl`.
        pub(crate) fn glsl() -> String {
            let mut text = String::new();
            $(text += &format!("#define {} {}\n", stringify!($constant), $constant);)*
            $(
                text += concat!("struct ", stringify!($name), " {");
                $(text += &format!(" {} {};", <$type as $crate::declare::GlslType>::NAME, stringify!($field));)*
                text += " };\n";
            )*
            text
        }

        #[cfg(test)]
        pub(crate) fn layouts() -> Vec<$crate::declare::Layout> {
            vec![$($crate::declare::Layout {
                name: stringify!($name),
                size: size_of::<$name>(),
                offsets: vec![$(std::mem::offset_of!($name, $field)),*],
            }),*]
        }
    };
}

pub(crate) use shared;

#[cfg(test)]
mod tests {
    use spirq::prelude::{Type, Variable};

    use crate::{Stage, compile::to_spirv, reflect::variables, shared};

    #[test]
    fn rust_and_glsl_agree_on_every_size_and_offset() {
        for layout in shared::layouts() {
            let name = layout.name;
            let text = format!(
                "#version 460\n#include \"shared.glsl\"\n\
                 layout(std430) buffer Block {{ {name} items[]; }};\n\
                 void main() {{ items[0] = items[1]; }}"
            );
            let words = to_spirv(name, &text, &Default::default(), Stage::Compute, &[]).unwrap();
            let [Variable::Descriptor { ty: Type::Struct(block), .. }] = &variables(&words).unwrap()[..]
            else {
                panic!("{name}: expected one block");
            };
            let array = block.members[0].ty.as_array().unwrap();
            let members = &array.element_ty.as_struct().unwrap().members;
            let offsets: Vec<usize> = members.iter().map(|member| member.offset.unwrap()).collect();
            assert_eq!((array.stride, offsets), (Some(layout.size), layout.offsets), "{name}");
        }
    }
}
