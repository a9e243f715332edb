// Writes test files, with all that they need, as a kselftest collection that runs where there is no Node.

import { existsSync, realpathSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { KernelBlame } from '../../runner/kernel-blame';
import { discover, type PlannedFile, refuseUnloadable } from '../../runner/plan/discover';
import { findFiles, type TestFile } from '../../runner/plan/find-files';
import { isScript } from '../../runner/programs/recognize';
import { type Session, withSession } from '../../runner/session';
import { displayPath } from '../../runner/sources';
import { architectureOfFile } from '../../shared/binaries';
import { systemErrorText } from '../../shared/util/text-file';
import { UserError } from '../../shared/util/user-error';
import { configFragment } from './config-fragment';
import { ownEntries, writeInstall } from './destination';
import { commonFolder, FileSet, isWithin } from './file-set';
import { launcher, RUN_ALL, START, startScript } from './launchers';
import { FORMAT_VERSION, MANIFEST } from './manifest';
import { executableNames, listable } from './names';
import { copyRuntime, findBinaries, RUNTIME } from './runtime';
import { gatherSources } from './sources';

export interface InstallOptions {
  folder: string;
  paths: string[];
  /** Files and folders that the tests need and do not name. */
  includes: string[];
  collection?: string;
  arch?: string;
  sysroot?: string;
  /** The module of ktest's that the folder's scripts start. */
  entry: string;
  warn(text: string): void;
}

const [LIST, PTEST, SOURCES] = ['kselftest-list.txt', 'run-ptest', 'files'];
const RESERVED = [LIST, PTEST, SOURCES, RUN_ALL, RUNTIME, MANIFEST, 'settings', 'config'];

const SETTINGS = `# ktest limits each case itself, and how many there are may depend on the machine.
timeout=0
`;

const realPathOf = (path: string): string =>
  existsSync(path) ? realpathSync.native(path) : join(realPathOf(dirname(path)), basename(path));

/** Where the user's name for it leads: a program, or a link to a test file, keeps its own name. */
const placeOfTest = ({ name }: TestFile): string => join(realPathOf(dirname(resolve(name))), basename(name));

async function loadTests(session: Session, files: TestFile[]): Promise<PlannedFile[]> {
  const discovered = await discover(session, new KernelBlame('off'), files);
  refuseUnloadable(discovered);
  for (const { name, cases, fileProcess } of discovered) {
    await fileProcess?.close();
    const obstacle = cases[0]?.obstacle;
    if (obstacle)
      session.warn(`${name} skips itself here (${obstacle.reason}), so config lacks what its cases require`);
  }
  return discovered;
}

async function gather(destination: string, { paths, includes, warn }: InstallOptions) {
  const files = findFiles(paths);
  const set = new FileSet(destination);
  for (const path of includes) {
    try {
      statSync(path);
      set.addTree(resolve(path));
    } catch (error) {
      throw new UserError(`--include ${path}: ${systemErrorText(error)}`);
    }
  }
  // An included script has imports of its own, and a load shows those whose names are computed.
  const scripts = new Set([...set.files, ...files.map(({ path }) => path)].filter(isScript));
  return withSession({}, warn, async (session) => {
    session.sources.onRead = (path) => scripts.add(path);
    const loaded = await loadTests(session, files);
    const imported = await gatherSources(set, [...scripts], warn);
    // A glob may have caught a helper. Any other file without cases may find some on the target's hardware.
    const tests = loaded.filter(({ cases, path }) => cases.length > 0 || !imported.has(path));
    if (tests.length === 0) throw new UserError('no tests are declared in any of the files');
    if (session.limits.interruption) throw new UserError(session.limits.interruption);
    for (const test of tests) {
      if (test.cases.length === 0)
        warn(`no tests are declared in ${test.name} here; if it has none on the target, it fails`);
      const settings = join(dirname(placeOfTest(test)), 'settings');
      set.add(placeOfTest(test));
      if (test.cases[0]?.program && existsSync(settings)) set.add(settings);
    }
    return { set, tests };
  });
}

/** Resolves to the names of the executables. */
export async function install(options: InstallOptions): Promise<string[]> {
  const { folder, warn } = options;
  const destination = realPathOf(resolve(folder));
  const collection = options.collection ?? listable(basename(resolve(folder)));
  if (!collection.split('/').every((part) => part && part === listable(part)))
    throw new UserError(
      `kselftest cannot list a collection named '${collection}': use letters, digits, _ . - and /`,
    );
  const replaced = ownEntries(folder).map((name) => join(destination, name));
  const binaries = await findBinaries(options, warn);
  const { set, tests } = await gather(destination, options);
  for (const path of binaries.arch === process.arch ? [] : set.files)
    if (architectureOfFile(path) === process.arch)
      warn(`${displayPath(path)} is built for this machine, and will not run on ${binaries.arch}`);
  const doomed = [...set.files].find((path) => replaced.some((entry) => isWithin(entry, path)));
  if (doomed)
    throw new UserError(`${doomed} is part of the install that would be replaced: install somewhere else`);

  // Cases keep the names that they have here, unless those are absolute.
  const places = tests.map(placeOfTest);
  const isFromHere = places.every((place) => isWithin(process.cwd(), place));
  const base = set.add(isFromHere ? process.cwd() : commonFolder(places.map(dirname)));
  const files = places.map((place) => relative(base, place));
  const executables = executableNames(files, RESERVED);
  const needs = tests.flatMap(({ cases }) => cases.flatMap(({ declared }) => declared?.requires ?? []));

  writeInstall(folder, (draft) => {
    const write = (name: string, text: string, mode = 0o666) =>
      writeFileSync(join(draft, name), text, { mode });
    const workingFolder = join(SOURCES, set.copyTo(join(draft, SOURCES))(base));
    write(START, startScript(copyRuntime(draft, destination, options.entry, binaries)));
    for (const name of [...executables, RUN_ALL]) write(name, launcher(name), 0o777);
    write(PTEST, launcher(RUN_ALL, '--reporter ptest '), 0o777);
    write(LIST, executables.map((name) => `${collection}:${name}\n`).join(''));
    write('settings', SETTINGS);
    write('config', configFragment(needs, warn));
    return {
      version: FORMAT_VERSION,
      ktest: require('../../../package.json').version,
      workingFolder,
      tests: executables.map((executable, index) => ({ executable, file: files[index] })),
    };
  });
  if (!options.collection && collection !== basename(resolve(folder)))
    warn(`kselftest cannot list this folder's name: call it ${collection} on the target`);
  // Such a build reads parts of itself from fixed paths.
  if (
    binaries.node === process.execPath &&
    (process.config.variables as { node_shared?: boolean }).node_shared
  )
    warn(
      "this Node is a distribution's shared build, which may not run elsewhere: run ktest install with one from nodejs.org",
    );
  return executables;
}
