// `ktest devices`: records and compares references, and runs the two suites that look for lost devices.

import { join } from 'node:path';
import { openOutput } from '../../report/reporters/sinks';
import { NAMELESS } from '../../shared/devices/board';
import { describeChanges } from '../../shared/devices/describe';
import { recordDevices, saveReference } from '../../shared/devices/generate';
import { loadReference } from '../../shared/devices/reference';
import { UserError } from '../../shared/util/user-error';
import type { Options, RunOptions } from '../flags/commands';

export type DevicesOptions = Options<'devices'> & RunOptions;

async function generate(options: DevicesOptions): Promise<string> {
  const {
    reference,
    referenceDir = '.',
    overwrite = false,
    sysfs = '/sys',
    kernel,
    paths,
    reporters,
  } = options;
  const stray = paths[0] ?? (reporters && '--reporter');
  if (stray) throw new UserError(`--generate-reference does not take '${stray}' (see --help)`);
  const { text, summary, fileName } =
    (kernel ?? options.build)
      ? await (await import('./guest')).recordInGuest(options, sysfs)
      : recordDevices(sysfs);
  const path = reference ?? (fileName && join(referenceDir, fileName));
  if (!path) throw new UserError(`${NAMELESS} to name the reference after; give --reference FILE`);
  if (path === '-') return text;
  saveReference(path, text, overwrite);
  return `Recorded ${summary} in ${path}\n`;
}

function compare({ paths }: DevicesOptions) {
  if (paths.length !== 2)
    throw new UserError(`--compare takes two references, OLD and NEW, and was given ${paths.length}`);
  return describeChanges(loadReference(paths[0]), loadReference(paths[1]));
}

export async function main(options: DevicesOptions): Promise<number> {
  if (!options.compare && !options.generateReference) return (await import('./run-suite')).runSuite(options);
  const { text, shrunk } = options.compare ? compare(options) : { text: await generate(options), shrunk: 0 };
  openOutput()(text);
  return shrunk ? 1 : 0;
}
