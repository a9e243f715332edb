// Finds a kernel's image, configuration and modules from the one path that the user gives.

import { existsSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { readTextFile, readUserFile, systemErrorText } from '../shared/util/text-file';
import { UserError } from '../shared/util/user-error';
import { architecture } from './architecture';

export interface Kernel {
  image: string;
  config?: string;
  modules?: string;
}

function isFolder(flag: string, path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch (error) {
    throw new UserError(`${flag} ${path}: ${systemErrorText(error)}`);
  }
}

/** In a build tree, or in an unpacked package. */
function imageIn(folder: string): string {
  const built = join(folder, architecture().image);
  if (existsSync(built)) return built;
  const packaged = [folder, join(folder, 'boot')]
    .filter(existsSync)
    .flatMap((place) =>
      readdirSync(place).flatMap((name) => (/^vmlinuz/.test(name) ? join(place, name) : [])),
    );
  if (packaged.length === 1) return packaged[0];
  throw new UserError(
    packaged.length > 1
      ? `${folder} holds several kernels; name one: ${packaged.join(', ')}`
      : `${folder} holds no ${architecture().image} and no boot/vmlinuz: build the kernel, or name its image`,
  );
}

function buildTreeOf(image: string): string | undefined {
  const candidates = [
    dirname(image),
    ...(/\/arch\/[^/]+\/boot\/[^/]+$/.test(image) ? [join(image, '../../../..')] : []),
  ];
  return candidates.find((folder) => existsSync(join(folder, '.config')));
}

/** An x86 image's setup header points at its version. Others may say it in their text or their name. */
function releaseOf(image: string): string | undefined {
  const bytes = readUserFile(image);
  const hasHeader = bytes.toString('latin1', 0x202, 0x206) === 'HdrS' && bytes.length > 0x210;
  const at = hasHeader ? bytes.readUInt16LE(0x20e) + 0x200 : bytes.indexOf('Linux version ') + 14;
  const stated = /^\d+\.\d+[^\s\0]*/.exec(bytes.toString('latin1', at, at + 80))?.[0];
  return stated ?? /^[a-z]+-(\d.*)$/i.exec(basename(image))?.[1];
}

const moduleFoldersUnder = (root: string, release?: string): string[] =>
  release ? ['lib/modules', 'usr/lib/modules'].map((folder) => join(root, folder, release)) : [];

export function findKernel(path: string, given: { modules?: string; kconfig?: string }): Kernel {
  const named = resolve(isFolder('--kernel', path) ? imageIn(path) : path);
  const image = realpathSync(named);
  const beside = dirname(image);
  const tree = buildTreeOf(image);
  const releaseFile = tree && join(tree, 'include/config/kernel.release');
  const release =
    releaseFile && existsSync(releaseFile) ? readTextFile(releaseFile).trim() : releaseOf(image);

  if (given.modules !== undefined && !isFolder('--modules', given.modules))
    throw new UserError(`--modules ${given.modules}: not a folder`);
  const first = (paths: (string | undefined | false)[]) =>
    paths.find((each) => each && existsSync(each)) || undefined;
  const modules = first(
    given.modules === undefined
      ? [
          tree,
          // Fedora and Arch keep the image among its modules.
          basename(beside) === release && beside,
          ...[beside, dirname(beside), '/'].flatMap((root) => moduleFoldersUnder(root, release)),
        ]
      : [...moduleFoldersUnder(given.modules, release), join(given.modules, release ?? ''), given.modules],
  );
  const config =
    given.kconfig ??
    first([
      tree && join(tree, '.config'),
      join(beside, `config-${release}`),
      ...['config', 'build/.config'].map((name) => modules && join(modules, name)),
    ]);
  return { image, config: config && resolve(config), modules: modules && resolve(modules) };
}
