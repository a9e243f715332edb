// No device has gone missing since a reference was recorded: a case per bus and class. `ktest devices` runs this file.

import { EXPECT_GE, fixture, log, skip, testF } from 'ktest';
import { describeShortfall, findReference, loadReference, scanDevices } from 'ktest/devices';

const { KTEST_SYSFS, KTEST_DEVICES_REFERENCE, KTEST_DEVICES_REFERENCE_DIR } = process.env;
const sysfs = KTEST_SYSFS || '/sys';
const UPDATE = 'update the reference with: ktest devices --generate-reference --overwrite';

function referencePath(): string {
  if (KTEST_DEVICES_REFERENCE) return KTEST_DEVICES_REFERENCE;
  const search = findReference(KTEST_DEVICES_REFERENCE_DIR || '.', sysfs);
  if ('path' in search) return search.path;
  // Whoever names a folder counts on the check being made.
  if (KTEST_DEVICES_REFERENCE_DIR) throw new Error(search.whyNot);
  return skip(search.whyNot);
}

const path = referencePath();
const reference = loadReference(path);
const present = scanDevices(sysfs);
log(`Reference: ${path}`);

for (const kind of ['bus', 'class'] as const) {
  const subsystems = fixture(kind, { attributes: { feature: 'drivers/exist' } });

  for (const [name, recorded] of reference[kind]) {
    const description = `The ${kind} has at least as many devices as the reference records.`;
    testF(subsystems, name, { attributes: { description } }, () => {
      const subsystem = present[kind].get(name);
      const [expected, found] = [recorded.count, subsystem?.count ?? 0];
      if (found > expected) log(`Warning: found ${found} devices and expected ${expected}; ${UPDATE}`);
      if (expected === 0) skip('the reference expects no device');
      EXPECT_GE(found, expected, () => log(describeShortfall(recorded, subsystem)));
    });
  }

  const unrecorded = [...present[kind].keys()].filter((name) => !reference[kind].has(name));
  if (unrecorded.length)
    log(`Warning: not recorded: ${unrecorded.map((name) => `${kind}.${name}`).join(', ')}; ${UPDATE}`);
}
