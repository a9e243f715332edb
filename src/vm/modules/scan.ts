// Learns about a folder's modules from the files themselves, where depmod has not run.

import { createHash } from 'node:crypto';
import { existsSync, readFileSync, statSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join, resolve } from 'node:path';
import { globSync } from 'tinyglobby';
import { cachePath } from '../../shared/util/cache';
import { replaceFile } from '../../shared/util/files';
import { Lanes } from '../../shared/util/lanes';
import { readTextFile } from '../../shared/util/text-file';
import { isCompressed, type ModuleInfo, readModuleInfo } from './modinfo';

const CACHE_VERSION = 1;
const BATCH = 64;

export interface ScanContext {
  busybox: string;
  warn(text: string): void;
  isInterrupted(): boolean;
}

/** In a build tree, `modules.order` leaves out what earlier builds have left behind. */
function moduleFiles(folder: string): string[] {
  const order = join(folder, 'modules.order');
  const listed = (existsSync(order) ? readTextFile(order).split(/\r?\n/) : [])
    .filter((line) => /\.k?o$/.test(line))
    .map((line) => resolve(folder, line.replace(/\.o$/, '.ko')))
    .filter(existsSync);
  // An installed folder has one too, whose names lack the ending of their compression.
  if (listed.length > 0 || (existsSync(order) && existsSync(join(folder, '.config')))) return listed;
  const options = { cwd: folder, absolute: true, followSymbolicLinks: false };
  return globSync('**/*.{ko,ko.gz,ko.xz,ko.zst}', options).sort();
}

async function readAll(paths: string[], context: ScanContext): Promise<ModuleInfo[]> {
  const problems: string[] = [];
  const read = async (batch: string[]): Promise<ModuleInfo[]> => {
    try {
      return await readModuleInfo(batch, context.busybox);
    } catch (error) {
      if (batch.length > 1) return (await Promise.all(batch.map((path) => read([path])))).flat();
      problems.push(`${batch[0]}: ${(error as Error).message.trim()}`);
      return [];
    }
  };
  const batches: ModuleInfo[][] = [];
  const lanes = new Lanes(availableParallelism());
  for (let at = 0; at * BATCH < paths.length && !context.isInterrupted(); at++) {
    await lanes.start(async () => {
      batches[at] = await read(paths.slice(at * BATCH, (at + 1) * BATCH));
    });
  }
  await lanes.idle();
  if (problems.length > 0)
    context.warn(`cannot read ${problems.length} of the modules, such as ${problems[0]}`);
  return batches.flat();
}

const digest = (value: unknown): string => createHash('sha256').update(JSON.stringify(value)).digest('hex');

function readCache(path: string, stamp: string): ModuleInfo[] | undefined {
  try {
    const cached = JSON.parse(readFileSync(path, 'utf8'));
    return cached.version === CACHE_VERSION && cached.stamp === stamp ? cached.modules : undefined;
  } catch {
    return undefined;
  }
}

function writeCache(path: string, stamp: string, modules: ModuleInfo[]): void {
  try {
    replaceFile(path, JSON.stringify({ version: CACHE_VERSION, stamp, modules }));
  } catch {
    // The next run is only slower.
  }
}

/** Unpacking a distribution's thousands of modules takes a while, so that is done once. */
export async function scanModules(folder: string, context: ScanContext): Promise<ModuleInfo[]> {
  const paths = moduleFiles(folder);
  if (paths.filter(isCompressed).length < 100) return readAll(paths, context);
  const cache = cachePath(`modules-${digest(folder).slice(0, 16)}.json`);
  const stamp = digest(paths.map((path) => [path, statSync(path).ctimeMs]));
  const cached = readCache(cache, stamp);
  if (cached) return cached;
  context.warn(`indexing the ${paths.length} modules in ${folder}, which has no modules.dep`);
  const modules = await readAll(paths, context);
  if (modules.length === paths.length) writeCache(cache, stamp, modules);
  return modules;
}
