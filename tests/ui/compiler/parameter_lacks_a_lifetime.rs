use slice_runtime::slice;

#[derive(serde::Serialize, serde::Deserialize)]
pub struct Line<'a>(&'a str);

pub struct Plain;

#[slice]
impl Plain {
    fn add(&mut self, _line: Line) {}
}

pub struct Written;

#[slice(serde)]
impl Written {
    fn add(&mut self, _lines: Vec<Option<Line>>) {}
}

macro_rules! text {
    () => { &str };
}

pub struct Expanded;

#[slice(serde)]
impl Expanded {
    fn add(&mut self, _text: text!()) {}
}

fn main() {}
