// The `config` of a kselftest collection: the kernel options that its cases require.

import type { Requirements } from '../../shared/metadata';
import { parseConfigNeed } from '../../shared/needs';

function line(option: string, value = 'y'): string {
  if (value === 'n') return `# ${option} is not set`;
  return `${option}=${/^(?:[ym]|-?\d+|0x[\da-f]+|".*")$/i.test(value) ? value : JSON.stringify(value)}`;
}

export function configFragment(needs: Requirements[], warn: (text: string) => void): string {
  /** No value stands for built in or a module. */
  const wanted = new Map<string, string | undefined>();
  for (const need of new Set(needs.flatMap(({ kconfig = [] }) => kconfig))) {
    const { option, value } = parseConfigNeed(need) as { option: string; value?: string };
    const earlier = wanted.get(option);
    const agrees =
      earlier === undefined ? value !== 'n' : value === undefined ? earlier !== 'n' : value === earlier;
    if (!wanted.has(option) || agrees) wanted.set(option, value ?? earlier);
    else
      warn(
        `cases disagree about ${option}; config has '${line(option, earlier)}', so those that need ${need} will skip`,
      );
  }
  const modules = [...new Set(needs.flatMap(({ modules = [] }) => modules))].sort();
  return [
    ...[...wanted.keys()].sort().map((option) => line(option, wanted.get(option))),
    ...(modules.length > 0 ? [`# Modules to load first: ${modules.join(' ')}`] : []),
  ]
    .map((text) => `${text}\n`)
    .join('');
}
