//! The uniforms that shaders expect their host to set, by the names of glslViewer and of Shadertoy.

/// What one frame is drawn for.
#[derive(Clone, Copy)]
pub struct Frame {
    pub size: (u32, u32),
    pub number: u64,
    pub seconds: f64,
    /// The seconds since the frame before.
    pub step: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Input {
    Resolution,
    ImageResolution,
    Time,
    Step,
    Rate,
    Number,
    Date,
    /// There is no pointer, and no sound.
    Zero,
    Image,
    /// A sampler for which there is nothing to show.
    OtherImage,
}

/// Each with the declaration that a shader gets if it has none: a type, a name and a length.
pub const INPUTS: &[(Input, [&str; 3])] = &[
    (Input::Resolution, ["vec2", "u_resolution", ""]),
    (Input::Resolution, ["vec3", "iResolution", ""]),
    (Input::ImageResolution, ["vec2", "u_tex0Resolution", ""]),
    (Input::ImageResolution, ["vec3", "iChannelResolution", "[4]"]),
    (Input::Time, ["float", "u_time", ""]),
    (Input::Time, ["float", "iTime", ""]),
    (Input::Time, ["float", "iGlobalTime", ""]),
    (Input::Time, ["float", "iChannelTime", "[4]"]),
    (Input::Step, ["float", "u_delta", ""]),
    (Input::Step, ["float", "iTimeDelta", ""]),
    (Input::Rate, ["float", "iFrameRate", ""]),
    (Input::Number, ["int", "u_frame", ""]),
    (Input::Number, ["int", "iFrame", ""]),
    (Input::Date, ["vec4", "u_date", ""]),
    (Input::Date, ["vec4", "iDate", ""]),
    (Input::Zero, ["vec2", "u_mouse", ""]),
    (Input::Zero, ["vec4", "iMouse", ""]),
    (Input::Zero, ["float", "iSampleRate", ""]),
    (Input::Image, ["sampler2D", "u_tex0", ""]),
    (Input::Image, ["sampler2D", "iChannel0", ""]),
    (Input::OtherImage, ["sampler2D", "u_tex1", ""]),
    (Input::OtherImage, ["sampler2D", "iChannel1", ""]),
    (Input::OtherImage, ["sampler2D", "iChannel2", ""]),
    (Input::OtherImage, ["sampler2D", "iChannel3", ""]),
];

impl Input {
    pub fn named(name: &str) -> Option<Self> {
        INPUTS.iter().find(|(_, [_, own, _])| *own == name).map(|(input, _)| *input)
    }

    pub fn changes_with_time(self) -> bool {
        matches!(self, Self::Time | Self::Step | Self::Rate | Self::Number | Self::Date)
    }

    /// Its first numbers. Any more are zero.
    pub fn numbers(self, frame: &Frame, image_size: (u32, u32)) -> Vec<f64> {
        let resolution = |(width, height): (u32, u32)| vec![width.into(), height.into(), 1.0];
        match self {
            Self::Resolution => resolution(frame.size),
            Self::ImageResolution => resolution(image_size),
            Self::Time => vec![frame.seconds],
            Self::Step => vec![frame.step],
            Self::Rate => vec![frame.step.recip()],
            Self::Number => vec![(frame.number as i32).into()],
            // A fixed day, so that a picture can be made again.
            Self::Date => vec![2000.0, 0.0, 1.0, frame.seconds],
            Self::Zero | Self::Image | Self::OtherImage => Vec::new(),
        }
    }
}
