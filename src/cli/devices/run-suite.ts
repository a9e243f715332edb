// Runs examples/devices-exist.ts or examples/unprobed-devices.ts, with the flags of `ktest devices` as their settings.

import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { packageRoot } from '../../shared/binaries';
import { findReference } from '../../shared/devices/board';
import { loadReference } from '../../shared/devices/reference';
import { readUserFile } from '../../shared/util/text-file';
import { UserError } from '../../shared/util/user-error';
import { main as run } from '../run';
import type { DevicesOptions } from './index';

const EXAMPLES = join(packageRoot, 'examples');

type Settings = Record<string, string | undefined>;

function existSettings({
  reference,
  referenceDir: folder = '.',
  sysfs,
  kernel,
  build,
}: DevicesOptions): Settings {
  // Only the guest knows which machine it is.
  if ((kernel ?? build) && !reference)
    return { KTEST_DEVICES_REFERENCE: '', KTEST_DEVICES_REFERENCE_DIR: folder };
  const search = reference ? { path: reference } : findReference(folder, sysfs);
  if ('whyNot' in search) throw new UserError(search.whyNot);
  // The suite would fail on a bad file too, but with a stack trace.
  loadReference(search.path);
  return { KTEST_DEVICES_REFERENCE: search.path };
}

function unprobedSettings({ ids, ignore, modulesDir: modules }: DevicesOptions): Settings {
  for (const path of [ids, ignore, modules && join(modules, 'modules.alias')]) if (path) readUserFile(path);
  return { KTEST_DEVICES_IDS: ids, KTEST_DEVICES_IGNORE: ignore, KTEST_DEVICES_MODULES_DIR: modules };
}

export async function runSuite(options: DevicesOptions): Promise<number> {
  const { unprobed, sysfs = '/sys', paths } = options;
  const suite = join(EXAMPLES, unprobed ? 'unprobed-devices.ts' : 'devices-exist.ts');
  // The command that reruns a failed case names the suite.
  const stray = paths.find((path) => resolve(path) !== suite);
  if (stray)
    throw new UserError(`devices takes no file such as '${stray}'; a reference goes after --reference`);

  if (!existsSync(join(sysfs, 'bus'))) throw new UserError(`${sysfs} is not a sysfs tree: it has no bus/`);
  const settings = unprobed ? unprobedSettings(options) : existSettings(options);
  for (const [name, value] of Object.entries({ ...settings, KTEST_SYSFS: sysfs }))
    process.env[name] = value ?? '';

  return run({ ...options, paths: [suite] });
}
