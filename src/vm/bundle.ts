// Packs the modules that a guest's agent and zygote load, for agent/bundled.ts. It is made from the files of this very copy
// of ktest at each run, so it cannot be stale.

import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { nodeFlags, zygoteVariables } from '../runner/processes/zygote';
import { addonPath, GUEST_ADDON } from '../shared/binaries';
import { ENTRY_POINTS, ownEntryPoint } from '../shared/loader/running-copy';
import { isFile } from '../shared/util/files';
import type { Architecture } from './architecture';
import { type Entry, file } from './cpio';
import { BUNDLE_LOADER, type BundleIndex, GUEST_FOLDER } from './protocol';

const AGENT = require.resolve('./agent/main');

/** A module that this misses is still found among the host's files. */
function modulesFrom(entries: string[]): Map<string, Buffer> {
  const modules = new Map(entries.map((path): [string, Buffer] => [path, readFileSync(path)]));
  for (const [path, code] of modules) {
    for (const [, specifier] of code.toString().matchAll(/\brequire(?:\.resolve)?\(["'](\.[^"']*)["']\)/g)) {
      const base = resolve(dirname(path), specifier);
      const found = [`${base}.js`, `${base}/index.js`].find((each) => modules.has(each) || isFile(each));
      if (found && !modules.has(found)) modules.set(found, readFileSync(found));
    }
  }
  return modules;
}

/** As `env` takes it. The agent's Node is started as a zygote's is, since it forks one. */
export function agentCommand(node: string, arch: Architecture): string[] {
  const variables = zygoteVariables(addonPath(arch.node) ?? GUEST_ADDON);
  // Another machine's Node cannot be asked.
  const flags =
    node === process.execPath ? nodeFlags() : nodeFlags((flag) => readFileSync(node).includes(flag));
  return [...Object.entries(variables).map((pair) => pair.join('=')), node, ...flags, BUNDLE_LOADER, AGENT];
}

export function bundleFiles(): Entry[] {
  const modules = modulesFrom([
    AGENT,
    ...[...ENTRY_POINTS.keys()].flatMap((name) => ownEntryPoint(name) ?? []),
  ]);
  const index: BundleIndex = {};
  let size = 0;
  for (const [path, { length }] of modules) {
    index[path] = [size, size + length];
    size += length;
  }
  return [
    file(BUNDLE_LOADER.slice(1), readFileSync(require.resolve('./agent/bundled'))),
    file(
      `${GUEST_FOLDER.slice(1)}/bundle`,
      Buffer.concat([Buffer.from(`${JSON.stringify(index)}\n`), ...modules.values()]),
    ),
  ];
}
