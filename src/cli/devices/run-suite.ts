// Runs examples/devices-exist.ts or examples/unprobed-devices.ts, with the flags of `ktest devices` as their settings.

import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { withSession } from '../../runner/session';
import { findReference } from '../../shared/devices/board';
import { loadReference } from '../../shared/devices/reference';
import { readUserFile } from '../../shared/util/text-file';
import { UserError } from '../../shared/util/user-error';
import { main as run, runOnce } from '../run';
import { parseRunOptions } from '../run-options';
import type { DevicesOptions } from './options';

const EXAMPLES = join(__dirname, '../../examples');

type Settings = Record<string, string | undefined>;

function existSettings({ flags, sysfs }: DevicesOptions, inGuest: boolean): Settings {
  const { reference, 'reference-dir': folder = '.' } = flags;
  // Only the guest knows which machine it is.
  if (inGuest && !reference) return { KTEST_DEVICES_REFERENCE: '', KTEST_DEVICES_REFERENCE_DIR: folder };
  const search = reference ? { path: reference } : findReference(folder, sysfs);
  if ('whyNot' in search) throw new UserError(search.whyNot);
  // The suite would fail on a bad file too, but with a stack trace.
  loadReference(search.path);
  return { KTEST_DEVICES_REFERENCE: search.path };
}

function unprobedSettings({ flags }: DevicesOptions): Settings {
  const { ids, ignore, 'modules-dir': modules } = flags;
  for (const path of [ids, ignore, modules && join(modules, 'modules.alias')]) if (path) readUserFile(path);
  return { KTEST_DEVICES_IDS: ids, KTEST_DEVICES_IGNORE: ignore, KTEST_DEVICES_MODULES_DIR: modules };
}

export async function runSuite(options: DevicesOptions): Promise<number> {
  const { mode, sysfs, own, rest } = options;
  const suite = join(EXAMPLES, mode === 'unprobed' ? 'unprobed-devices.ts' : 'devices-exist.ts');
  const args = [suite, ...rest];
  const runOptions = parseRunOptions(args, { canBoot: true });
  // The command that reruns a failed case names the suite.
  const stray = runOptions.paths.find((path) => resolve(path) !== suite);
  if (stray)
    throw new UserError(`devices takes no file such as '${stray}'; a reference goes after --reference`);

  if (!existsSync(join(sysfs, 'bus'))) throw new UserError(`${sysfs} is not a sysfs tree: it has no bus/`);
  const inGuest = runOptions.guest !== undefined;
  const settings = mode === 'unprobed' ? unprobedSettings(options) : existSettings(options, inGuest);
  for (const [name, value] of Object.entries({ ...settings, KTEST_SYSFS: sysfs }))
    process.env[name] = value ?? '';

  const { version, list, json, inspect, noFork, watch } = runOptions;
  if (version || list || json || inspect || noFork || watch) return run(args);
  const rerunFlags = ['devices', ...own, ...runOptions.rerunFlags];
  return withSession(runOptions, (session) => runOnce(session, { ...runOptions, rerunFlags }));
}
