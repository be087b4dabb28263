//! Measures a mesh as an asset, and makes the changed copies that an artist's tools would.

use std::collections::HashMap;

use bytemuck::cast_slice;
use glam::Affine3A;

use crate::Mesh;

/// The vertices in the first-in, first-out cache that ACMR is modelled with.
const CACHE_ENTRIES: u32 = 32;

impl Mesh {
    /// Returns the bytes of its attributes as floats, and of its indices in 16 bits where that is enough.
    pub fn bytes(&self) -> u64 {
        let index_bytes = if self.positions.len() <= 1 << 16 { 2 } else { 4 };
        (self.streams().iter().map(|stream| stream.len()).sum::<usize>() + index_bytes * self.indices.len())
            as u64
    }

    /// Returns the modelled vertex shader runs for each triangle, its average cache miss ratio: 3 with no reuse,
    /// and about 0.6 at best. The mesh must be from a valid scene.
    pub fn acmr(&self) -> f64 {
        meshopt::analyze_vertex_cache(&self.indices, self.positions.len(), CACHE_ENTRIES, 0, 0).acmr.into()
    }

    /// Returns the bytes of all its attributes and its indices, which are equal for meshes that draw alike.
    pub fn content(&self) -> [&[u8]; 6] {
        let [positions, normals, uvs, second_uvs, colors] = self.streams();
        [positions, normals, uvs, second_uvs, colors, cast_slice(&self.indices)]
    }

    fn streams(&self) -> [&[u8]; 5] {
        let Self { positions, normals, uvs, second_uvs, colors, .. } = self;
        [
            cast_slice(positions),
            cast_slice(normals),
            cast_slice(uvs),
            cast_slice(second_uvs),
            cast_slice(colors),
        ]
    }

    /// Returns the same triangles with equal vertices welded, in the best order for the vertex cache.
    pub fn reordered(&self) -> Self {
        let count = self.positions.len();
        let mut firsts = HashMap::new();
        let first_equal = |vertex: usize| {
            let attributes = self
                .streams()
                .map(|stream| &stream[vertex * (stream.len() / count)..][..stream.len() / count]);
            *firsts.entry(attributes).or_insert(vertex as u32)
        };
        let welded = Vec::from_iter((0..count).map(first_equal));
        let indices = Vec::from_iter(self.indices.iter().map(|&index| welded[index as usize]));
        self.with_triangles(&meshopt::optimize_vertex_cache(&indices, count))
    }

    /// Returns a mesh of other triangles between its vertices, without the vertices that those leave unused.
    pub fn with_triangles(&self, indices: &[u32]) -> Self {
        let mut numbers = vec![None; self.positions.len()];
        let mut used = Vec::new();
        let renumber = |&index: &u32| {
            *numbers[index as usize].get_or_insert_with(|| {
                used.push(index as usize);
                used.len() as u32 - 1
            })
        };
        let indices = indices.iter().map(renumber).collect();
        fn kept<T: Copy>(values: &[T], used: &[usize]) -> Vec<T> {
            used.iter().filter_map(|&vertex| values.get(vertex).copied()).collect()
        }
        Self {
            name: self.name.clone(),
            positions: kept(&self.positions, &used),
            normals: kept(&self.normals, &used),
            uvs: kept(&self.uvs, &used),
            second_uvs: kept(&self.second_uvs, &used),
            colors: kept(&self.colors, &used),
            baked_shadows: kept(&self.baked_shadows, &used),
            indices,
            relief: self.relief,
            authored_levels: self.authored_levels.clone(),
        }
    }

    /// Returns the mesh as it is after `transform`, still facing outwards if that mirrors it, and without its levels.
    pub fn transformed(&self, transform: &Affine3A) -> Self {
        let mut mesh = Self { authored_levels: None, ..self.clone() };
        let for_normals = transform.matrix3.inverse().transpose();
        mesh.positions.iter_mut().for_each(|it| *it = transform.transform_point3(*it));
        mesh.normals.iter_mut().for_each(|it| *it = (for_normals * *it).normalize_or(*it));
        if transform.matrix3.determinant() < 0.0 {
            mesh.indices.chunks_mut(3).for_each(|triangle| triangle.swap(1, 2));
        }
        mesh
    }
}
