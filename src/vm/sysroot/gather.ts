// Fills the cache's sysroot with the user's own npm and apt. Nothing is installed, and no package's script runs.

import {
  chmodSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { packageRoot } from '../../shared/binaries';
import { readIfPossible } from '../../shared/util/files';
import { UserError } from '../../shared/util/user-error';
import { which } from '../../shared/util/which';
import type { Architecture } from '../architecture';
import { esbuildFor, gatheredSysroot } from '.';
import { runTool } from './run-tool';

/** busybox's own shell would run its applets in place of the programs on the PATH. */
const PACKAGES = ['libc6', 'libstdc++6', 'libgcc-s1', 'libatomic1', 'busybox-static', 'dash', 'bash'];
const STAMP = 'ktest-sysroot.json';
const STAMP_VERSION = 1;

export interface Gathering {
  arch: Architecture;
  /** Debian's, beyond what every guest needs. Those of earlier calls are kept. */
  packages: string[];
  signal: AbortSignal;
  say(text: string): void;
}

async function unpackFromApt({ arch, packages, signal, say }: Gathering, work: string, root: string) {
  say(`getting ${packages.join(' ')} for ${arch.debian} with apt`);
  const settings = [
    `APT::Architecture=${arch.debian}`,
    `Dir::State=${work}`,
    'Dir::State::status=/dev/null',
    `Dir::Cache=${work}`,
    `Dir::Cache::archives=${work}/debs`,
  ];
  const options = [
    '-c',
    join(packageRoot, 'scripts/private-apt.conf'),
    ...settings.flatMap((each) => ['-o', each]),
  ];
  const apt = (...args: string[]) => runTool('apt-get', [...options, '-qq', ...args], signal);
  for (const folder of ['lists/partial', 'debs/partial']) mkdirSync(join(work, folder), { recursive: true });
  // A source that fails may be one that is not needed.
  const trouble = await apt('update').then(
    () => '',
    ({ message }) => `${message}\n`,
  );
  await apt('install', '--download-only', '--', ...packages).catch(({ message }) => {
    signal.throwIfAborted();
    throw new UserError(`${trouble}${message}\napt's sources must offer these packages for ${arch.debian}`);
  });
  for (const name of readdirSync(join(work, 'debs')).filter((each) => each.endsWith('.deb')))
    await runTool('dpkg-deb', ['-x', join(work, 'debs', name), root], signal);
}

async function unpackFromNpm({ arch, signal, say }: Gathering, work: string, root: string) {
  async function unpack(spec: string, folder: string, members: string[]): Promise<void> {
    say(`getting ${spec} with npm`);
    const place = mkdtempSync(join(work, 'npm-'));
    await runTool(
      'npm',
      ['pack', '--ignore-scripts', '--loglevel=error', '--pack-destination', place, spec],
      signal,
    );
    mkdirSync(folder, { recursive: true });
    const options = ['-C', folder, '--no-same-owner', '--strip-components=1'];
    const names = members.map((member) => `package/${member}`);
    await runTool('tar', ['-xzf', join(place, readdirSync(place)[0]), ...options, ...names], signal);
  }
  const node = (version: string) =>
    unpack(`node-linux-${arch.node}@${version}`, join(root, 'usr/local'), ['bin/node', 'include']);
  // npm lacks some releases.
  await node(process.versions.node).catch((error) =>
    /ETARGET/.test(error.message) ? node(process.versions.node.split('.')[0]) : Promise.reject(error),
  );
  const { name, version, place } = esbuildFor(arch);
  await unpack(`${name}@${version}`, work, ['bin/esbuild']);
  mkdirSync(dirname(join(root, place)), { recursive: true });
  renameSync(join(work, 'bin/esbuild'), join(root, place));
}

function packagesIn(stamp: string | undefined): string[] {
  try {
    return [...JSON.parse(stamp ?? '').packages];
  } catch {
    return [];
  }
}

/** Resolves to the folder. One that is up to date is left alone, and an older one stays until the new is whole. */
export async function gatherSysroot(request: Gathering): Promise<string> {
  const folder = gatheredSysroot(request.arch);
  const earlier = readIfPossible(join(folder, STAMP));
  const packages = [...new Set([...PACKAGES, ...packagesIn(earlier), ...request.packages])];
  const { version: esbuild } = esbuildFor(request.arch);
  const stamp = JSON.stringify({ version: STAMP_VERSION, node: process.versions.node, esbuild, packages });
  if (stamp === earlier) return folder;

  const missing = ['apt-get', 'dpkg-deb', 'npm', 'tar'].filter((tool) => !which(tool));
  if (missing.length > 0)
    throw new UserError(
      `ktest sysroot needs ${missing.join(', ')} on the PATH; or bring your own, with --sysroot DIR`,
    );
  mkdirSync(dirname(folder), { recursive: true });
  const work = mkdtempSync(`${folder}.`);
  try {
    // apt downloads as a user of its own.
    chmodSync(work, 0o755);
    const root = join(work, 'root');
    await unpackFromApt({ ...request, packages }, work, root);
    await unpackFromNpm(request, work, root);
    writeFileSync(join(root, STAMP), stamp);
    if (existsSync(folder)) renameSync(folder, join(work, 'old'));
    renameSync(root, folder);
  } finally {
    rmSync(work, { recursive: true });
  }
  return folder;
}
