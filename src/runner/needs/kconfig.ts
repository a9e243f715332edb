// The kernel's configuration.

import { readFileSync } from 'node:fs';
import { release } from 'node:os';
import { decodeText, readUserFile } from '../../shared/util/text-file';
import { UserError } from '../../shared/util/user-error';

/** Values by option. One that is not set is absent. */
export type KernelConfig = Map<string, string>;

export const unquoted = (value: string): string => value.replace(/^"(.*)"$/, '$1');

function parse(bytes: Buffer): KernelConfig {
  const isGzip = bytes[0] === 0x1f && bytes[1] === 0x8b;
  const text = decodeText(
    isGzip ? (require('node:zlib') as typeof import('node:zlib')).gunzipSync(bytes) : bytes,
  );
  const settings = text.split(/\r\n?|\n/).map((line) => /^(CONFIG_\w+)\s*=\s*(.*)$/.exec(line.trim()));
  const config = new Map(
    settings.flatMap((match) => (match ? [[match[1], unquoted(match[2])] as const] : [])),
  );
  if (config.size === 0) throw new Error('it has no line such as CONFIG_NET=y');
  return config;
}

export function readConfigFile(path: string): KernelConfig {
  const bytes = readUserFile(path);
  try {
    return parse(bytes);
  } catch (error) {
    throw new UserError(`${path} is not a kernel configuration: ${(error as Error).message}`);
  }
}

export function findRunningConfig(): KernelConfig | undefined {
  for (const path of ['/proc/config.gz', `/boot/config-${release()}`, `/lib/modules/${release()}/config`]) {
    try {
      return parse(readFileSync(path));
    } catch {
      // Absent or unreadable: try the next.
    }
  }
}
