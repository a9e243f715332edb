import { existsSync } from 'node:fs';
import { join } from 'node:path';

export const packageRoot = join(__dirname, '../..');

const platform = `linux-${process.arch}-gnu`;

/** Where the addon may be, best first: built on this machine, then prebuilt as @napi-rs/cli lays it out. */
const addonPaths = [
  join(packageRoot, 'build/Release/ktest.node'),
  join(packageRoot, 'npm', platform, `ktest.${platform}.node`),
];

export const addonPath = (): string | undefined => addonPaths.find((path) => existsSync(path));
