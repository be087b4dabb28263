//! Every colour of the city, in sRGB. A list holds the tints that one object chooses from.

pub const UNTINTED: &[u32] = &[0xffffff];
pub const BRICK: &[u32] = &[0xe8906a, 0xdc7c60, 0xf0a87a, 0xcc8468, 0xf5c896];
pub const STUCCO: &[u32] = &[0xffb596, 0xffd483, 0xfbe7c4, 0xb9d8cb, 0xffdf9e, 0xb4cfe6, 0xffc9b8, 0xf5a981];
pub const LIMESTONE: &[u32] = &[0xfdebcb, 0xf7dfc0, 0xfff3df, 0xf2d9b0];
pub const TERRACOTTA: &[u32] = &[0xe08659, 0xcf7150, 0xe89c6c];
pub const SLATE: &[u32] = &[0x8493ab, 0x737f92, 0x83aaa2];
pub const FELT: &[u32] = &[0x96918c, 0x7e7f84, 0xaaa093];
/// The tints of shop fronts, awnings and shutters.
pub const JOINERY: &[u32] = &[0xc4574a, 0x3f8c7a, 0x4573a6, 0xdba045, 0x6b9668, 0x9c4f58, 0x549aa8];
pub const TOWER_GLASS: &[u32] = &[0x9fcdf2, 0x8fd0d6, 0x7ba7dc, 0xc2dcef];
pub const TOWER_FRAME: &[u32] = &[0xf4f1ea, 0xd5dde4, 0xf2dfc0, 0x64748a];
pub const TOWER_STONE: &[u32] = &[0xf7e3c2, 0xe6b592, 0xf2ebdf];
pub const CAR_PAINT: &[u32] =
    &[0xc9382e, 0xf2f0e8, 0x2f66a8, 0xf5bb2f, 0x57a399, 0x7a9cc0, 0xb4bcc4, 0xe07b39];
pub const BUS_PAINT: &[u32] = &[0xd0402f];
pub const SKIN: &[u32] = &[0xf2c9a8, 0xc68c62, 0x7d5238];
pub const HAIR: &[u32] = &[0x2b211c, 0x6b4426, 0xcfa866, 0x2b211c, 0xb9b9b9];
pub const TROUSERS: &[u32] = &[0x34425c, 0x3a3a3e, 0x8c7b62, 0x56657d];
pub const LEAVES: [u32; 4] = [0x8fbb4a, 0x6fa548, 0xb1c653, 0xf0b446];
pub const FLOWERS: &[u32] = &[0xe8505b, 0xf7a8c4, 0xffd65c];

pub const WHITE: u32 = 0xffffff;
pub const STONE: u32 = 0xfff6e6;
pub const CONCRETE: u32 = 0xc9c4ba;
pub const PAVING: u32 = 0xdccdb8;
pub const IRON: u32 = 0x2f3b3d;
pub const ZINC: u32 = 0xa9b1b8;
pub const COPPER: u32 = 0x6fb8a2;
pub const WOOD: u32 = 0xa9764c;
pub const BARK: u32 = 0x7d654f;
pub const CHIMNEY: u32 = 0xb9745a;
pub const HEDGE: u32 = 0x5c8f42;
pub const LAWN: u32 = 0x8cb452;
pub const WATER: u32 = 0x62b4cc;
pub const LAMPLIGHT: u32 = 0xfff3cf;
pub const TAIL_LIGHT: u32 = 0xe0281e;
pub const CAR_GLASS: u32 = 0x4d6a84;
pub const RUBBER: u32 = 0x222428;
pub const SHADOW: u32 = 0x2e3138;
