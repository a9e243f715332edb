// Finds a kernel's image, configuration and modules from the one path that the user gives.

import { existsSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { readTextFile, systemErrorText } from '../shared/util/text-file';
import { UserError } from '../shared/util/user-error';
import { ARCHITECTURES, type Architecture, architecture, isForeign } from './architecture';
import { readImage } from './image';

export interface Kernel {
  image: string;
  config?: string;
  modules?: string;
  /** With its symbols, for a debugger. */
  vmlinux?: string;
  arch: Architecture;
  /** The processor to emulate for it. */
  cpu: string;
}

function isFolder(flag: string, path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch (error) {
    throw new UserError(`${flag} ${path}: ${systemErrorText(error)}`);
  }
}

/** In a build tree, or in an unpacked package. */
function imageIn(folder: string, wanted: Architecture | undefined): string {
  const built = ARCHITECTURES.filter(({ image }) => existsSync(join(folder, image)));
  if (built.length > 1 && !wanted)
    throw new UserError(`${folder} holds kernels for several architectures: choose one with --arch`);
  if (built.length > 0) return join(folder, (built.find((each) => each === wanted) ?? built[0]).image);
  const packaged = [folder, join(folder, 'boot')]
    .filter(existsSync)
    .flatMap((place) =>
      readdirSync(place).flatMap((name) => (/^vmlinuz/.test(name) ? join(place, name) : [])),
    );
  if (packaged.length === 1) return packaged[0];
  throw new UserError(
    packaged.length > 1
      ? `${folder} holds several kernels; name one: ${packaged.join(', ')}`
      : `${folder} holds no ${(wanted ?? architecture()).image} and no boot/vmlinuz: build the kernel, or name its image`,
  );
}

function buildTreeOf(image: string): string | undefined {
  const candidates = [
    dirname(image),
    ...(/\/arch\/[^/]+\/boot\/[^/]+$/.test(image) ? [join(image, '../../../..')] : []),
  ];
  return candidates.find((folder) => existsSync(join(folder, '.config')));
}

const moduleFoldersUnder = (root: string, release?: string): string[] =>
  release ? ['lib/modules', 'usr/lib/modules'].map((folder) => join(root, folder, release)) : [];

export function findKernel(
  path: string,
  given: { modules?: string; kconfig?: string; arch?: string },
): Kernel {
  const wanted = given.arch === undefined ? undefined : architecture(given.arch);
  const named = resolve(isFolder('--kernel', path) ? imageIn(path, wanted) : path);
  const image = realpathSync(named);
  const facts = readImage(image);
  const arch = facts.arch ?? wanted ?? architecture();
  if (wanted && arch !== wanted) throw new UserError(`--arch ${wanted.name}: ${named} is for ${arch.name}`);
  const beside = dirname(image);
  const tree = buildTreeOf(image);
  const releaseFile = tree && join(tree, 'include/config/kernel.release');
  const release = releaseFile && existsSync(releaseFile) ? readTextFile(releaseFile).trim() : facts.release;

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
          ...[beside, dirname(beside), ...(isForeign(arch) ? [] : ['/'])].flatMap((root) =>
            moduleFoldersUnder(root, release),
          ),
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
  const vmlinux = first([
    tree && join(tree, 'vmlinux'),
    join(dirname(beside), `usr/lib/debug/boot/vmlinux-${release}`),
  ]);
  const cpu = facts.cpu ?? arch.emulatedCpu;
  return {
    image,
    config: config && resolve(config),
    modules: modules && resolve(modules),
    vmlinux,
    arch,
    cpu,
  };
}
