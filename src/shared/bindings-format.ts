// What `ktest bindgen` and the structs of `ktest/sys` agree on.

export const BINDINGS_FORMAT = 1;

export type NarrowInteger = 'i8' | 'u8' | 'i16' | 'u16' | 'i32' | 'u32';
export type Integer = NarrowInteger | 'i64' | 'u64';
export type Scalar = Integer | 'i128' | 'u128' | 'f32' | 'f64' | 'ptr';
