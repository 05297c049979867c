//! The triangles of a gear.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3};

/// A position and a normal.
pub type Vertex = [Vec3; 2];

/// The distance between neighbouring teeth, divided by pi. Gears mesh if they agree in it.
pub const MODULE: f32 = 0.4;

/// A gear round the z axis, with the middle of a tooth on the x axis.
pub fn gear(teeth: u32, bore: f32, thickness: f32) -> Vec<Vertex> {
    let pitch = MODULE * teeth as f32 / 2.0;
    let (root, tip) = (pitch - MODULE, pitch + 0.8 * MODULE);
    let tooth = [(-0.32, root), (-0.12, tip), (0.12, tip), (0.32, root)];
    let outline: Vec<Vec2> = (0..teeth)
        .flat_map(|index| tooth.map(|(turn, radius)| (index as f32 + turn, radius)))
        .map(|(turn, radius)| Vec2::from_angle(turn * TAU / teeth as f32) * radius)
        .collect();

    let (front, back) =
        (|at: Vec2| at.extend(thickness / 2.0), |at: Vec2| at.extend(-thickness / 2.0));
    let mut vertices = Vec::new();
    let mut quad = |[a, b, c, d]: [Vec3; 4]| {
        let normal = (c - a).cross(d - b).normalize();
        vertices.extend([a, b, c, a, c, d].map(|position| [position, normal]));
    };
    for (&from, &to) in outline.iter().zip(outline.iter().cycle().skip(1)) {
        let [inner_from, inner_to] = [from, to].map(|point| point.normalize() * bore);
        quad([inner_from, from, to, inner_to].map(front));
        quad([inner_to, to, from, inner_from].map(back));
        quad([front(from), back(from), back(to), front(to)]);
        quad([front(inner_to), back(inner_to), back(inner_from), front(inner_from)]);
    }
    vertices
}
