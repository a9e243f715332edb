// The kernel's configuration.

import { release } from 'node:os';
import { decodeText, readUserFile, tooLarge } from '../../shared/util/text-file';
import { UserError } from '../../shared/util/user-error';

/** Values by option. One that is not set is absent. */
export type KernelConfig = Map<string, string>;

export const unquoted = (value: string): string => value.replace(/^"(.*)"$/, '$1');

/** One line of a configuration or a fragment. `value` is as written, with its quotes, and `n` for "is not set". */
export interface ConfigSetting {
  option: string;
  value: string;
  line: number;
}

/** `allmodconfig` takes under half a megabyte. */
const LARGEST_CONFIG = 16 * 2 ** 20;
const SETTING =
  /^(CONFIG_\w+)\s*=\s*("(?:[^"\\]|\\.)*"|[^\s#]*)\s*(?:#.*)?$|^#\s*(CONFIG_\w+)\s+is\s+not\s+set\b/;

function textOf(path: string): string {
  const bytes = readUserFile(path, LARGEST_CONFIG);
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return decodeText(bytes);
  const { gunzipSync } = require('node:zlib') as typeof import('node:zlib');
  try {
    return decodeText(gunzipSync(bytes, { maxOutputLength: LARGEST_CONFIG }));
  } catch (error) {
    if (error instanceof RangeError) throw tooLarge(path, LARGEST_CONFIG);
    throw new UserError(`${path} is not a kernel configuration: ${(error as Error).message}`);
  }
}

/** In the file's order. `onStray` hears of each line that is no setting, no comment and not empty. */
export function readSettings(path: string, onStray?: (text: string, line: number) => void): ConfigSetting[] {
  return textOf(path)
    .split(/\r\n?|\n/)
    .flatMap((text, index) => {
      const [, option, value, unset] = SETTING.exec(text.trim()) ?? [];
      if (option ?? unset) return { option: option ?? unset, value: value ?? 'n', line: index + 1 };
      if (/^\s*[^\s#]/.test(text)) onStray?.(text.trim(), index + 1);
      return [];
    });
}

export function readConfigFile(path: string): KernelConfig {
  const config = new Map(readSettings(path).map(({ option, value }) => [option, unquoted(value)]));
  for (const [option, value] of config) if (value === 'n') config.delete(option);
  if (config.size > 0) return config;
  throw new UserError(`${path} is not a kernel configuration: it has no line such as CONFIG_NET=y`);
}

export function findRunningConfig(): KernelConfig | undefined {
  for (const path of ['/proc/config.gz', `/boot/config-${release()}`, `/lib/modules/${release()}/config`]) {
    try {
      return readConfigFile(path);
    } catch {
      // Absent or unreadable: try the next.
    }
  }
}
