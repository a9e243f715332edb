// Typed C structs: what `ktest/sys` exports of them.

export { bindings } from './bindings';
export { struct, union } from './declare';
export { bytesOf, cString } from './memory';
export { offsetof, sizeof } from './struct-type';
export type { Bytes, CArray, Init, IntLike, Memory, Pointer, Struct, StructType, Word } from './types';
