// The kernel that these tests build from Debian's source, with the options of built-kernel.config.

import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, realpathSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { readIfPossible, replaceFile } from '../../src/shared/util/files';
import { ktest } from '../support/cli';

const TARBALL = '/usr/src/linux-source-6.12.tar.xz';
const CACHE = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'ktest/test-kernel');

export const buildFlags = (folder, tree = realpathSync(join(folder, 'source'))) => [
  ...['--build', tree, '--build-dir', folder],
  ...['--kconfig-fragment', join(__dirname, 'built-kernel.config')],
];

function unpackedTree() {
  if (!existsSync(TARBALL))
    throw new Error(
      `no ${TARBALL}: apt install linux-source-6.12, or set KTEST_BUILT_KERNEL to a build folder`,
    );
  const { size, mtimeMs } = statSync(TARBALL);
  const [tree, stampFile, stamp] = [join(CACHE, 'linux'), join(CACHE, 'unpacked'), `${size} ${mtimeMs}`];
  if (readIfPossible(stampFile) !== stamp) {
    // With the build, to which an update's files could look old.
    rmSync(CACHE, { recursive: true, force: true });
    mkdirSync(tree, { recursive: true });
    execFileSync('tar', ['-xf', TARBALL, '-C', tree, '--strip-components=1', '--no-same-owner']);
    writeFileSync(stampFile, stamp);
  }
  return tree;
}

async function build(folder, tree) {
  const { code, stderr } = await ktest([...buildFlags(folder, tree), '--build-only']);
  if (code !== 0) throw new Error(stderr);
  return folder;
}

const undoFile = (folder) => join(folder, 'undo-edit.json');

function undoEdit(folder) {
  if (!existsSync(undoFile(folder))) return;
  const { path, text } = JSON.parse(readFileSync(undoFile(folder), 'utf8'));
  replaceFile(path, text);
  rmSync(undoFile(folder));
}

/** Runs `work` with a file of the tree changed. If this process dies first, the next `builtKernel` undoes it. */
export async function withEdit(folder, file, change, work) {
  const path = realpathSync(join(folder, 'source', file));
  const text = readFileSync(path, 'utf8');
  if (change(text) === text) throw new Error(`the edit does not fit ${path}`);
  replaceFile(undoFile(folder), JSON.stringify({ path, text }));
  try {
    replaceFile(path, change(text));
    return await work();
  } finally {
    undoEdit(folder);
    await build(folder);
  }
}

let built: Promise<string> | undefined;

/** Resolves to its build folder, whose `source` leads to its tree. */
export async function builtKernel() {
  const given = process.env.KTEST_BUILT_KERNEL;
  if (given) return given;
  const [tree, folder] = [unpackedTree(), join(CACHE, 'build')];
  undoEdit(folder);
  built ??= build(folder, tree);
  return built;
}
