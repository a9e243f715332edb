// Writes the `newc` cpio format, in which the kernel takes an initramfs.

import { constants } from 'node:fs';

export interface Entry {
  name: string;
  /** With the file's type, as in `st_mode`. */
  mode: number;
  data?: Buffer | string;
  device?: [major: number, minor: number];
}

export const folder = (name: string): Entry => ({ name, mode: constants.S_IFDIR | 0o755 });
export const file = (name: string, data: Buffer | string): Entry => ({
  name,
  mode: constants.S_IFREG | 0o755,
  data,
});
export const link = (name: string, target: string): Entry => ({
  name,
  mode: constants.S_IFLNK | 0o777,
  data: target,
});

const padded = (bytes: Buffer): Buffer[] => [bytes, Buffer.alloc(-bytes.length & 3)];

export function cpio(entries: Entry[]): Buffer {
  const members = [...entries, { name: 'TRAILER!!!', mode: 0 }].flatMap(
    ({ name, mode, data = '', device = [0, 0] }: Entry, index) => {
      const body = typeof data === 'string' ? Buffer.from(data) : data;
      const nameSize = Buffer.byteLength(name) + 1;
      const fields = [index + 1, mode, 0, 0, 1, 0, body.length, 0, 0, ...device, nameSize, 0];
      const header = `070701${fields.map((field) => field.toString(16).padStart(8, '0')).join('')}${name}\0`;
      return [...padded(Buffer.from(header)), ...padded(body)];
    },
  );
  return Buffer.concat(members);
}
