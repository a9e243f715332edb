// Names a machine's reference file after what its firmware says that it is.

import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { readIfPossible } from '../util/files';

export const NAMELESS = 'this machine has neither a device-tree compatible nor a DMI vendor and product';

/** The best match first. */
function boardNames(sysfs: string): string[] {
  const compatibles = readIfPossible(join(sysfs, 'firmware/devicetree/base/compatible'))?.split('\0') ?? [];
  const dmi = ['sys_vendor', 'product_name'].map((file) =>
    readIfPossible(join(sysfs, 'devices/virtual/dmi/id', file))?.replaceAll('\n', ''),
  );
  return [...compatibles, dmi.some(Boolean) ? dmi.join(',') : ''].filter(Boolean);
}

/** The paths in `folder` that this machine's reference may have, the best match first. */
export function referencePaths(folder: string, sysfs: string): string[] {
  return boardNames(sysfs).map((name) => join(folder, `${name.replaceAll('/', '_')}.yaml`));
}

/** This machine's reference in `folder`, or why there is none and how to make one. */
export function findReference(folder = '.', sysfs = '/sys'): { path: string } | { whyNot: string } {
  const paths = referencePaths(folder, sysfs);
  const path = paths.find((each) => existsSync(each));
  if (path) return { path };
  const how = 'make one on a good kernel with: ktest devices --generate-reference';
  const tried = paths.map((each) => `'${each}'`).join(', ');
  return {
    whyNot: paths.length
      ? `no reference was found (tried ${tried}); ${how}${folder === '.' ? '' : ' --reference-dir DIR'}`
      : `no reference was named, and ${NAMELESS} to find one by; ${how} --reference FILE`,
  };
}
