//! Euler angles in Cogl's order.

use glam::{EulerRot, Mat4, Quat};

/// A rotation as heading about y, then pitch about the turned x, then roll about the turned z.
///
/// ```
/// use mullion::{glam::Vec3, math::Euler};
///
/// let turned = Euler::new(90.0, 0.0, 0.0).to_quat() * Vec3::Z;
/// assert!(turned.abs_diff_eq(Vec3::X, 1e-6));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[doc(alias("CoglEuler", "cogl_euler_copy", "cogl_euler_equal"))]
pub struct Euler {
    /// Degrees about y.
    pub heading: f32,
    /// Degrees about x.
    pub pitch: f32,
    /// Degrees about z.
    pub roll: f32,
}

impl Euler {
    /// Angles in degrees.
    #[doc(alias = "cogl_euler_init")]
    pub const fn new(heading: f32, pitch: f32, roll: f32) -> Self {
        Self { heading, pitch, roll }
    }

    /// The angles of a unit quaternion.
    #[doc(alias = "cogl_euler_init_from_quaternion")]
    pub fn from_quat(rotation: Quat) -> Self {
        let (heading, pitch, roll) = rotation.to_euler(EulerRot::YXZ);
        Self::new(heading.to_degrees(), pitch.to_degrees(), roll.to_degrees())
    }

    /// The angles of a rotation matrix.
    #[doc(alias = "cogl_euler_init_from_matrix")]
    pub fn from_matrix(rotation: &Mat4) -> Self {
        Self::from_quat(Quat::from_mat4(rotation))
    }

    /// The same rotation as a quaternion.
    #[doc(alias = "cogl_quaternion_init_from_euler")]
    pub fn to_quat(self) -> Quat {
        let [heading, pitch, roll] = [self.heading, self.pitch, self.roll].map(f32::to_radians);
        Quat::from_euler(EulerRot::YXZ, heading, pitch, roll)
    }

    /// The same rotation as a matrix.
    #[doc(alias("cogl_matrix_init_from_euler", "cogl_matrix_rotate_euler"))]
    pub fn to_matrix(self) -> Mat4 {
        Mat4::from_quat(self.to_quat())
    }
}
