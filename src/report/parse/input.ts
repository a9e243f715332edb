// Reads a file or standard input as chunks of bytes, unpacking gzip on the way.

import { createReadStream, fstatSync } from 'node:fs';
import { access, constants, stat } from 'node:fs/promises';
import { Readable } from 'node:stream';
import { systemErrorText } from '../../shared/util/text-file';
import { UserError } from '../../shared/util/user-error';
import { UnreadableLog } from './limits';

export const STANDARD_INPUT = '-';

const GZIP = '1f8b08';
const OTHER_PACKERS = { fd377a585a: 'xz', '28b52ffd': 'zstd', '425a6839': 'bzip2' };
const MAGIC_LENGTH = 5;

export const labelOf = (path: string) => (path === STANDARD_INPUT ? 'standard input' : path);

const cannotRead = (path: string, cause: string) => new UserError(`cannot read ${labelOf(path)}: ${cause}`);

/** Finds a mistyped path before any report has begun. */
export async function checkReadable(paths: string[]): Promise<void> {
  if (paths.indexOf(STANDARD_INPUT) !== paths.lastIndexOf(STANDARD_INPUT)) {
    throw new UserError('standard input can be read only once');
  }
  for (const path of paths) {
    let isFolder: boolean;
    try {
      if (path !== STANDARD_INPUT) await access(path, constants.R_OK);
      isFolder = (path === STANDARD_INPUT ? fstatSync(0) : await stat(path)).isDirectory();
    } catch (error) {
      throw cannotRead(path, systemErrorText(error));
    }
    if (isFolder) throw cannotRead(path, 'it is a folder');
  }
}

/** Reads until `enough` holds. `all` then gives every chunk from the first, and closes the source if left early. */
export async function peek(
  chunks: AsyncIterable<Buffer>,
  enough: (head: Buffer) => boolean,
): Promise<{ head: Buffer; all: AsyncIterable<Buffer> }> {
  const source = chunks[Symbol.asyncIterator]();
  let head = Buffer.alloc(0);
  while (!enough(head)) {
    const next = await source.next();
    if (next.done) break;
    head = Buffer.concat([head, next.value]);
  }
  async function* all() {
    try {
      yield head;
      yield* { [Symbol.asyncIterator]: () => source };
    } finally {
      await source.return?.();
    }
  }
  return { head, all: all() };
}

async function* gunzip(packed: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const { createGunzip } = await import('node:zlib');
  const unpacker = createGunzip({ chunkSize: 64 * 1024 });
  const source = Readable.from(packed).on('error', (error) => unpacker.destroy(error));
  try {
    yield* source.pipe(unpacker);
  } catch (error) {
    throw new UnreadableLog(`the gzip data is damaged: ${(error as Error).message}`);
  } finally {
    source.destroy();
  }
}

/** Throws `UnreadableLog` where the input breaks off. */
export async function* readChunks(path: string): AsyncGenerator<Buffer> {
  try {
    const source = path === STANDARD_INPUT ? process.stdin : createReadStream(path);
    const { head, all } = await peek(source, ({ length }) => length >= MAGIC_LENGTH);
    const magic = head.toString('hex', 0, MAGIC_LENGTH);
    const packer = Object.entries(OTHER_PACKERS).find(([start]) => magic.startsWith(start))?.[1];
    if (packer) {
      source.destroy();
      throw new UnreadableLog(`it is packed with ${packer}: pipe it through '${packer} -dc'`);
    }
    yield* magic.startsWith(GZIP) ? gunzip(all) : all;
  } catch (error) {
    throw error instanceof UnreadableLog ? error : new UnreadableLog(systemErrorText(error));
  }
}
