// The build folder: where it is, that it is ktest's to write in, and that one run uses it at a time.

import { createHash } from 'node:crypto';
import { existsSync, readdirSync, realpathSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { basename, dirname, join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Session } from '../../runner/session';
import { cachePath } from '../../shared/util/cache';
import { isFile, readIfPossible, replaceFile } from '../../shared/util/files';
import { systemErrorText } from '../../shared/util/text-file';
import { UserError } from '../../shared/util/user-error';
import type { Architecture } from '../architecture';

/** Holds ktest's own files, and marks the folder as one that it may reconfigure. */
const OWN = 'ktest';
const POLL_MS = 200;

export const digest = (value: unknown): string =>
  createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 32);

export const isWithin = (path: string, folder: string): boolean => `${path}/`.startsWith(join(folder, '/'));

/** The folder in `arch/`. */
export const sourceArchOf = ({ image }: Architecture): string => image.split('/')[1];

/** Of a path whose end may not exist yet. */
const realPath = (path: string): string =>
  existsSync(path) ? realpathSync(path) : join(realPath(dirname(path)), basename(path));

function refuseAwkward(flag: string, path: string): void {
  const awkward = /[\s:$#%;'"`\\()&|<>*?]/.exec(path)?.[0];
  if (awkward)
    throw new UserError(`${flag} ${path}: the kernel's make cannot work in a path with '${awkward}'`);
}

export function findTree(given: string, architecture: Architecture): string {
  let tree: string;
  try {
    tree = realpathSync(given);
  } catch (error) {
    throw new UserError(`--build ${given}: ${systemErrorText(error)}`);
  }
  const arch = `arch/${sourceArchOf(architecture)}`;
  const absent = ['Makefile', 'Kconfig', `${arch}/Kconfig`].find((name) => !isFile(join(tree, name)));
  if (absent) {
    const advice = isFile(join(tree, '.config')) ? '; to boot a build folder, use --kernel' : '';
    throw new UserError(
      `--build ${given}: not the top of a kernel's source, since it has no ${absent}${advice}`,
    );
  }
  refuseAwkward('--build', tree);
  const leftover = ['.config', 'include/config', `${arch}/include/generated`].find((name) =>
    existsSync(join(tree, name)),
  );
  if (leftover) {
    throw new UserError(
      `${given} has been built in (it has ${leftover}), so make will not build it elsewhere: ` +
        'boot it with --kernel, or save its .config and run make mrproper there',
    );
  }
  return tree;
}

const defaultPath = (tree: string, { name }: Architecture): string =>
  cachePath(`builds/${basename(tree)}-${name}-${digest(tree).slice(0, 8)}`);

export class BuildFolder {
  readonly path: string;
  readonly log: string;

  constructor(
    readonly tree: string,
    architecture: Architecture,
    given: string | undefined,
  ) {
    this.path = realPath(resolve(given ?? defaultPath(tree, architecture)));
    this.log = this.own('make.log');
    if (isWithin(this.path, tree))
      throw new UserError(
        `--build-dir ${this.path} is in the tree, where ktest writes nothing: choose another`,
      );
    refuseAwkward('--build-dir', this.path);
    try {
      const isOwn = isFile(this.log);
      if (!isOwn && existsSync(this.path) && readdirSync(this.path).some((name) => name !== 'lost+found'))
        throw new Error('it holds files that are not from ktest, and a build would overwrite some');
      if (!isOwn) replaceFile(this.log, '');
    } catch (error) {
      throw new UserError(`cannot build in ${this.path}: ${systemErrorText(error)}`);
    }
  }

  own(name: string): string {
    return join(this.path, OWN, name);
  }

  /** For the whole run, since every boot reads the image. The kernel frees the lock however this process ends. */
  async locked<T>({ limits, warn }: Session, work: () => Promise<T>): Promise<T> {
    const lock = createServer((socket) => socket.destroy());
    const take = () =>
      new Promise<boolean>((settle, reject) => {
        lock.removeAllListeners('listening').once('listening', () => settle(true));
        lock.once('error', (error: NodeJS.ErrnoException) =>
          error.code === 'EADDRINUSE' ? settle(false) : reject(error),
        );
        lock.listen(`\0ktest-build-${digest(this.path)}`);
      });
    for (let tries = 0; !(await take()); tries++) {
      if (tries === 0) warn(`waiting for another ktest, which is using ${this.path}`);
      if (limits.interruption) throw new UserError(`the build was ${limits.interruption}`);
      await sleep(POLL_MS);
    }
    return work().finally(() => lock.close());
  }

  /** Leaves an equal `.config` untouched, so that make has nothing to do. */
  install(text: string, warn: Session['warn']): void {
    const [path, copy] = [join(this.path, '.config'), this.own('installed.config')];
    const present = readIfPossible(path);
    if (present === text) return;
    if (present !== undefined && present !== readIfPossible(copy)) {
      replaceFile(`${path}.edited`, present);
      warn(`${path} was changed by hand, and is now ${path}.edited; give such options with --kconfig-add`);
    }
    // make would leave a module that is no longer configured, and a guest could load it.
    for (const module of readIfPossible(join(this.path, 'modules.order'))?.match(/^\w\S*\.k?o$/gm) ?? [])
      rmSync(join(this.path, module.replace(/\.o$/, '.ko')), { force: true });
    replaceFile(copy, text);
    replaceFile(path, text);
  }
}
