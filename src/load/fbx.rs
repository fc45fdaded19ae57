//! FBX, binary or text, through ufbx: in metres, with +Y up, and in the pose that the file stores.

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use glam::{Affine2, DMat4, DVec2, DVec3, Vec2, Vec4};

use super::assembly::Assembly;
use super::image::Raster;
use super::library::Library;
use super::locate::locate;
use super::placement::Placement;
use super::repair::Smoothing;
use crate::error::{InFile, Result};
use crate::scene::{Map, Material, Mesh, Sampling, Scene, Slot, Vertex, Wrap, key};
use crate::{files, limits};

pub fn load(path: &Path, library: &mut Library) -> Result<Scene> {
    read(path, &files::read(path)?, library).in_file(path)
}

fn parse(bytes: &[u8]) -> Result<ufbx::SceneRoot, String> {
    // Deflate gives at most about a thousand bytes for one.
    let memory_limit = (bytes.len() as u64 * 4096 + (1 << 26)).min(limits::INFLATED_BYTES) as usize;
    let allocator = || ufbx::AllocatorOpts { memory_limit, ..Default::default() };
    let options = ufbx::LoadOpts {
        temp_allocator: allocator(),
        result_allocator: allocator(),
        ignore_animation: true,
        file_format: ufbx::FileFormat::Fbx,
        index_error_handling: ufbx::IndexErrorHandling::AbortLoading,
        node_depth_limit: limits::NODE_DEPTH as u32,
        target_axes: ufbx::CoordinateAxes::right_handed_y_up(),
        target_unit_meters: 1.0,
        ..Default::default()
    };
    ufbx::load_memory(bytes, options)
        .map_err(|error| format!("it cannot be read as FBX: {}", error.description))
}

fn read(path: &Path, bytes: &[u8], library: &mut Library) -> Result<Scene, String> {
    let file = parse(bytes)?;
    let mut drawn = Vec::new();
    for node in &file.nodes {
        match node.mesh.as_deref() {
            Some(_) if !node.visible => library.leave_out("hidden objects"),
            mesh => drawn.extend(mesh.map(|mesh| (node, mesh))),
        }
    }
    let triangles = drawn.iter().map(|(_, mesh)| mesh.num_triangles.max(mesh.num_faces));
    limits::check_triangles(triangles.fold(0, usize::saturating_add))?;
    if !file.nurbs_surfaces.is_empty() {
        library.leave_out("NURBS surfaces");
    }

    let (mut assembly, mut known) = (Assembly::default(), HashMap::new());
    for (node, mesh) in drawn {
        for (is_there, what) in [
            (mesh.vertex_color.exists, "vertex colours"),
            (mesh.num_point_faces + mesh.num_line_faces > 0, "points and lines"),
        ] {
            is_there.then(|| library.leave_out(what));
        }
        let mut parts = BTreeMap::<_, Vec<_>>::new();
        for (place, &face) in mesh.faces.iter().enumerate() {
            parts
                .entry(mesh.face_material.get(place).map_or(0, |&slot| slot as usize))
                .or_default()
                .push(face);
        }
        for (slot, faces) in parts {
            let source = node.materials.get(slot).map(|material| &**material);
            let place =
                *known.entry(source.map(|source| source.element.typed_id)).or_insert_with(|| {
                    let read = source.map(|source| material(path, source, library));
                    assembly.materials.push(read.unwrap_or_default());
                    assembly.materials.len() - 1
                });
            let set = uv_set(mesh, source);
            let part = part(node, mesh, set, &faces, &mut assembly.origin)
                .map_err(|cause| format!("'{}': {cause}", node.element.name))?;
            assembly.add(Mesh { material: place, ..part }, Smoothing::ByAngle, library);
        }
    }
    assembly.into_scene(path, library)
}

fn vector(of: ufbx::Vec3) -> DVec3 {
    DVec3::new(of.x, of.y, of.z)
}

fn matrix(m: &ufbx::Matrix) -> DMat4 {
    DMat4::from_cols_array_2d(&[
        [m.m00, m.m10, m.m20, 0.0],
        [m.m01, m.m11, m.m21, 0.0],
        [m.m02, m.m12, m.m22, 0.0],
        [m.m03, m.m13, m.m23, 1.0],
    ])
}

/// The coordinates that the material's normal map names, or else the first.
fn uv_set<'a>(mesh: &'a ufbx::Mesh, material: Option<&ufbx::Material>) -> Option<&'a ufbx::UvSet> {
    let maps = material.into_iter().flat_map(|own| [&own.pbr.normal_map, &own.pbr.base_color]);
    let wanted = maps.filter_map(|map| map.texture.as_ref()).next();
    let is_wanted = |set: &&ufbx::UvSet| wanted.is_some_and(|texture| *texture.uv_set == *set.name);
    mesh.uv_sets.iter().find(is_wanted).or(mesh.uv_sets.first())
}

/// One corner's attributes, in the mesh's own space.
fn corner(mesh: &ufbx::Mesh, set: Option<&ufbx::UvSet>, index: usize) -> Vertex {
    let at = |list: &ufbx::VertexVec3| {
        let value = list.indices.get(index).and_then(|&place| list.values.get(place as usize));
        value.map_or(DVec3::ZERO, |&value| vector(value)).normalize_or_zero().as_vec3()
    };
    let mut vertex = Vertex { normal: at(&mesh.vertex_normal), uv: Vec2::NAN, ..Vertex::default() };
    if let Some(set) = set {
        let (indices, values) = (&set.vertex_uv.indices, &set.vertex_uv.values);
        let uv = indices.get(index).and_then(|&place| values.get(place as usize));
        vertex.uv = uv.map_or(Vec2::NAN, |uv| DVec2::new(uv.x, 1.0 - uv.y).as_vec2());
        vertex.tangent = at(&set.vertex_tangent);
        let is_mirrored = vertex.normal.cross(vertex.tangent).dot(at(&set.vertex_bitangent)) < 0.0;
        vertex.handedness = if is_mirrored { -1.0 } else { 1.0 };
    }
    vertex
}

fn part(
    node: &ufbx::Node,
    mesh: &ufbx::Mesh,
    set: Option<&ufbx::UvSet>,
    faces: &[ufbx::Face],
    origin: &mut Option<DVec3>,
) -> Result<Mesh, String> {
    let has_tangents = mesh.vertex_normal.exists
        && set.is_some_and(|set| set.vertex_tangent.exists && set.vertex_bitangent.exists);
    let rigid = Placement::new(matrix(&node.geometry_to_world));
    let mut part = Mesh { has_tangents, ..Mesh::default() };
    let (mut known, mut corners) = (HashMap::new(), Vec::new());
    let mut add = |index: u32, vertices: &mut Vec<Vertex>| -> Result<u32, String> {
        let (point, vertex) =
            (mesh.vertex_indices[index as usize] as usize, corner(mesh, set, index as usize));
        let values = [vertex.normal, vertex.tangent, vertex.uv.extend(vertex.handedness)].map(key);
        let slot = match known.entry((point, values)) {
            Entry::Occupied(known) => return Ok(*known.get()),
            Entry::Vacant(slot) => slot,
        };
        let shapes = mesh.blend_deformers.iter();
        let offset: DVec3 =
            shapes.map(|own| vector(ufbx::get_blend_vertex_offset(own, point))).sum();
        let skin = mesh.skin_deformers.first().filter(|skin| point < skin.vertices.len());
        let placement = skin.map_or(rigid, |skin| {
            Placement::new(matrix(&skin.get_skin_vertex_matrix(point, &node.geometry_to_world)))
        });
        let position = mesh.vertices.get(point).ok_or("a face has a vertex that does not exist")?;
        vertices.push(placement.apply(vertex, vector(*position) + offset, origin)?);
        Ok(*slot.insert(vertices.len() as u32 - 1))
    };
    for &face in faces {
        limits::check_polygon(face.num_indices as usize)?;
        let count = ufbx::triangulate_face_vec(&mut corners, mesh, face) as usize;
        for &[a, b, c] in corners.as_chunks().0.iter().take(count) {
            let [b, c] = if rigid.is_mirrored { [c, b] } else { [b, c] };
            let vertices = &mut part.vertices;
            part.triangles.push([add(a, vertices)?, add(b, vertices)?, add(c, vertices)?]);
        }
    }
    Ok(part)
}

struct Texture<'a> {
    source: &'a ufbx::Texture,
    raster: Rc<Raster>,
}

impl<'a> Texture<'a> {
    fn open(path: &Path, map: &'a ufbx::MaterialMap, library: &mut Library) -> Option<Self> {
        let source: &ufbx::Texture = map.texture.as_ref()?.file_textures.first()?;
        let names = [&source.relative_filename, &source.absolute_filename, &source.filename];
        let written =
            names.into_iter().find(|name| !name.is_empty()).unwrap_or(&source.element.name);
        let name = format!("{} ({})", path.display(), written.replace('\\', "/"));
        let raster = library.optional(&name, || match &*source.content {
            [] => Raster::open(&locate(files::folder_of(path), written)?),
            bytes => Raster::decode(&name, bytes).in_file(&PathBuf::from(&name)),
        })?;
        Some(Self { source, raster })
    }

    fn slot<T>(&self, image: Arc<Map<T>>) -> Slot<T> {
        let wrap = [self.source.wrap_u, self.source.wrap_v]
            .map(|mode| if mode == ufbx::WrapMode::Clamp { Wrap::Clamp } else { Wrap::Repeat });
        let m = &self.source.texture_to_uv;
        let placed = [m.m00, m.m10, m.m01, m.m11, m.m03, m.m13].map(|value| value as f32);
        // FBX's v runs up the image.
        let flip = Affine2::from_cols(Vec2::X, Vec2::NEG_Y, Vec2::Y);
        let transform = flip * Affine2::from_cols_array(&placed) * flip;
        Slot { sampling: Sampling { wrap, nearest: false }, transform, ..Slot::new(image) }
    }
}

fn material(path: &Path, source: &ufbx::Material, library: &mut Library) -> Material {
    let (pbr, mut material) = (&source.pbr, Material::default());
    let value = |map: &ufbx::MaterialMap| {
        let ufbx::Vec4 { x, y, z, .. } = map.value_vec4;
        let value = DVec3::new(x, y, z).as_vec3().extend(1.0);
        (map.has_value && value.is_finite()).then(|| value.clamp(Vec4::ZERO, Vec4::ONE))
    };
    material.name = source.element.name.to_string();
    material.base_color = value(&pbr.base_color).unwrap_or(material.base_color);
    material.metallic = value(&pbr.metalness).map_or(0.0, |value| value.x);
    material.roughness = value(&pbr.roughness).map_or(material.roughness, |value| value.x);
    material.shininess = Material::shininess_of(material.roughness);
    if let Some(albedo) = Texture::open(path, &pbr.base_color, library) {
        material.base_color = Vec4::ONE;
        material.albedo = Some(albedo.slot(library.color(&albedo.raster)));
        material.alpha_cutoff = source.fbx.transparency_color.texture.as_ref().map(|_| 0.5);
    }
    // ufbx offers a bump map as the normal map, and exporters mix the two up as well.
    for map in [&source.fbx.normal_map, &pbr.normal_map, &pbr.displacement_map, &source.fbx.bump] {
        let Some(texture) = Texture::open(path, map, library) else { continue };
        let is_bump = std::ptr::eq(map, &source.fbx.bump);
        let is_declared = std::ptr::eq(map, &source.fbx.normal_map) && !texture.raster.is_grey();
        if is_declared || library.is_normal_map(&texture.raster, is_bump) {
            material.normal.get_or_insert_with(|| texture.slot(library.normal(&texture.raster)));
        } else if material.height.is_none() {
            material.height = Some(texture.slot(library.height(&texture.raster, None, false)));
        }
    }
    let strength = |factor, color| {
        value(factor).map_or(1.0, |factor| factor.x)
            * value(color).map_or(0.0, |color| color.truncate().max_element())
    };
    if strength(&pbr.emission_factor, &pbr.emission_color) > 0.0 {
        library.leave_out("emission");
    }
    if strength(&source.fbx.transparency_factor, &source.fbx.transparency_color) > 0.0 {
        library.leave_out("transparency");
    }
    for (maps, what) in [
        (&[&pbr.emission_color][..], "emission"),
        (&[&pbr.ambient_occlusion], "occlusion maps"),
        (
            &[&pbr.roughness, &pbr.metalness, &pbr.specular_color],
            "maps of shine, roughness and metal",
        ),
    ] {
        if maps.iter().any(|map| map.texture.is_some()) {
            library.leave_out(what);
        }
    }
    material
}
