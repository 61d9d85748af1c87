use slice_runtime::slice;

#[slice]
#[repr(C, packed)]
pub struct Packet {
    pub flags: u8,
    pub checksum: u32,
}

fn main() {}
