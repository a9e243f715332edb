// `ktest devices`: records and compares references, and runs the two suites that look for lost devices.

import { join } from 'node:path';
import { openStandardOutput } from '../../report/standard-output';
import { NAMELESS } from '../../shared/devices/board';
import { describeChanges } from '../../shared/devices/describe';
import { recordDevices, saveReference } from '../../shared/devices/generate';
import { loadReference } from '../../shared/devices/reference';
import { UserError } from '../../shared/util/user-error';
import { type DevicesOptions, parseDevicesOptions } from './options';

const HELP = `Usage: ktest devices [OPTION...]
       ktest devices --generate-reference [OPTION...]
       ktest devices --compare OLD NEW
       ktest devices --unprobed [OPTION...]

Checks that no bus or class has fewer devices than a reference, recorded on a good kernel, says.

  --reference FILE       the reference; with --generate-reference, - is standard output
  --reference-dir DIR    find it here, by device-tree compatible or DMI vendor and product (default .)
  --generate-reference   record the devices that exist now
  --overwrite            let it replace an existing reference
  --compare OLD NEW      compare two references; exits 1 if NEW has fewer devices in any subsystem

  --unprobed             check instead that ACPI and device-tree devices are bound to their drivers
  --modules-dir DIR      where the kernel's module aliases are (default /lib/modules/RELEASE)
  --ids FILE             the ids that the kernel supports, one a line, in place of the aliases
  --ignore FILE          ids and device names that need no driver, one a line

  --sysfs DIR            read this tree in place of /sys
  -h, --help             print this text

Both checks are ordinary runs and take a run's options, such as --reporter and -r (see ktest --help).
With --kernel they look at a guest's devices, and so does --generate-reference.
`;

async function generate({ flags, sysfs, rest }: DevicesOptions): Promise<string> {
  const { text, summary, fileName } = rest.length
    ? await (await import('./guest')).recordInGuest(rest, sysfs)
    : recordDevices(sysfs);
  const path = flags.reference ?? (fileName && join(flags['reference-dir'] ?? '.', fileName));
  if (!path) throw new UserError(`${NAMELESS} to name the reference after; give --reference FILE`);
  if (path === '-') return text;
  saveReference(path, text, flags.overwrite ?? false);
  return `Recorded ${summary} in ${path}\n`;
}

export async function main(args: string[]): Promise<number> {
  const options = parseDevicesOptions(args);
  if (options.mode === 'exist' || options.mode === 'unprobed') {
    return (await import('./run-suite')).runSuite(options);
  }
  const write = await openStandardOutput();
  if (options.mode === 'compare') {
    const [older, newer] = options.rest.map(loadReference);
    const { text, shrunk } = describeChanges(older, newer);
    write(text);
    return shrunk ? 1 : 0;
  }
  write(options.mode === 'help' ? HELP : await generate(options));
  return 0;
}
