// The addon for another architecture: the tarball's, or else one that is cross-compiled into the cache.

import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { addonPath, packageRoot, prebuiltAddon } from '../../shared/binaries';
import { cachePath } from '../../shared/util/cache';
import { UserError } from '../../shared/util/user-error';
import { which } from '../../shared/util/which';
import { type Architecture, isForeign } from '../architecture';
import { runTool } from './run-tool';

/** What node-gyp adds to binding.gyp, as far as it matters. node-gyp itself builds only in the package's folder. */
const GYP_FLAGS = `-fPIC -pthread -std=gnu++17 -fno-rtti -fno-exceptions -fno-omit-frame-pointer
  -D_FILE_OFFSET_BITS=64 -D_LARGEFILE_SOURCE -DBUILDING_NODE_EXTENSION -DNODE_GYP_MODULE_NAME=ktest`.split(
  /\s+/,
);

type GypTarget = Record<'sources' | 'defines' | 'cflags_cc' | 'ldflags' | 'libraries', string[]>;

export const crossCompiler = ({ triplet }: Architecture): string | undefined => which(`${triplet}-g++`);

/** Node-API's and libuv's are the same for every architecture, so any Node's will do. */
function headersOf(nodes: string[]): string {
  const folders = nodes.map((node) => join(node, '../../include/node'));
  const found = folders.find((folder) => existsSync(join(folder, 'uv.h')));
  if (!found) throw new UserError(`the addon needs Node's headers, which are not in ${folders.join(' or ')}`);
  return found;
}

/** Writes `output` whole or not at all. */
export async function crossCompile(
  compiler: string,
  output: string,
  nodes = [process.execPath],
): Promise<void> {
  const gyp = readFileSync(join(packageRoot, 'binding.gyp'), 'utf8').replace(/^\s*#.*/gm, '');
  const { sources, defines, cflags_cc, ldflags, libraries }: GypTarget = JSON.parse(gyp).targets[0];
  const includes = [headersOf(nodes), dirname(require.resolve('node-addon-api'))];
  const flags = [
    ...GYP_FLAGS,
    ...cflags_cc,
    ...defines.map((name) => `-D${name}`),
    ...includes.map((path) => `-I${path}`),
  ];
  mkdirSync(dirname(output), { recursive: true });
  const work = mkdtempSync(`${output}.`);
  const objectOf = (source: string) => join(work, `${basename(source)}.o`);
  try {
    const waiting = [...sources];
    const lanes = Array.from({ length: availableParallelism() }, async () => {
      for (let source = waiting.pop(); source; source = waiting.pop())
        await runTool(compiler, [...flags, '-c', join(packageRoot, source), '-o', objectOf(source)]);
    });
    await Promise.all(lanes).finally(() => {
      waiting.length = 0;
      return Promise.allSettled(lanes);
    });
    const linked = join(work, 'ktest.node');
    await runTool(compiler, [
      '-shared',
      '-pthread',
      ...ldflags,
      '-o',
      linked,
      ...sources.map(objectOf),
      ...libraries,
    ]);
    renameSync(linked, output);
  } finally {
    rmSync(work, { recursive: true });
  }
}

function digestOfSources(): string {
  const hash = createHash('sha256');
  const native = readdirSync(join(packageRoot, 'native')).map((name) => `native/${name}`);
  for (const path of ['binding.gyp', ...native.sort()]) hash.update(readFileSync(join(packageRoot, path)));
  return hash.digest('hex').slice(0, 16);
}

export async function addonFor(
  { arch, node }: { arch: Architecture; node: string },
  warn: (text: string) => void,
): Promise<string> {
  if (!isForeign(arch)) return addonPath() as string;
  if (existsSync(prebuiltAddon(arch.node))) return prebuiltAddon(arch.node);
  const cached = cachePath(`addon-${arch.name}-${digestOfSources()}.node`);
  if (existsSync(cached)) return cached;
  const compiler = crossCompiler(arch);
  if (!compiler) {
    const debian = `g++-${arch.triplet.replace('_', '-')}`;
    throw new UserError(
      `this ktest has no addon for ${arch.name}; to build one it needs: apt install ${debian}`,
    );
  }
  warn(`building the addon for ${arch.name}, which is done once`);
  await crossCompile(compiler, cached, [process.execPath, node]);
  return cached;
}
