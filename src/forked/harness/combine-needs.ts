// A case needs all that its fixture, its variant and its test need.

import type { Requirements } from '../../shared/metadata';
import { machineName, sizeInBytes } from '../../shared/needs';

const LISTS = ['caps', 'kconfig', 'modules', 'programs', 'files'] as const;

function both(outer: Requirements, inner: Requirements): Requirements {
  const all: Requirements = { ...outer };
  for (const [key, value] of Object.entries(inner))
    if (value !== undefined) Object.assign(all, { [key]: value });
  for (const key of LISTS) {
    if (outer[key] && inner[key]) all[key] = [...new Set([...outer[key], ...inner[key]])];
  }
  if (outer.root) all.root = true;
  if (outer.kernel && inner.kernel) all.kernel = `${outer.kernel} ${inner.kernel}`;
  if ((outer.cpus ?? 0) > (inner.cpus ?? 0)) all.cpus = outer.cpus;
  if ((sizeInBytes(outer.memory) ?? 0) > (sizeInBytes(inner.memory) ?? 0)) all.memory = outer.memory;
  if (outer.arch?.length) {
    const allowed = outer.arch.map(machineName);
    const common = inner.arch?.length
      ? inner.arch.filter((arch) => allowed.includes(machineName(arch)))
      : outer.arch;
    // An empty list would mean any machine.
    all.arch = common.length ? common : ['none'];
  }
  return all;
}

export function combineRequirements(levels: (Requirements | undefined)[]): Requirements {
  return levels.reduce<Requirements>((all, level) => (level ? both(all, level) : all), {});
}
