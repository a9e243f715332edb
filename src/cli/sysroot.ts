// `ktest sysroot`: gathers what a guest or an installed folder of another architecture needs.

import { STOP_SIGNALS } from '../runner/session';
import { systemErrorText } from '../shared/util/text-file';
import { UserError } from '../shared/util/user-error';
import { architecture } from '../vm/architecture';
import { Sysroot } from '../vm/sysroot';
import { addonFor } from '../vm/sysroot/addon';
import { gatherSysroot } from '../vm/sysroot/gather';
import { warn } from './warn';

export async function main({ paths: [name, ...packages] }: { paths: string[] }): Promise<number> {
  if (!name) throw new UserError('name an architecture, such as: ktest sysroot arm64');
  const arch = architecture(name);
  const stop = new AbortController();
  const onSignal = (signal: string) => stop.abort(new UserError(`interrupted by ${signal}`));
  for (const signal of STOP_SIGNALS) process.on(signal, onSignal);
  const folder = await gatherSysroot({ arch, packages, signal: stop.signal, say: warn }).catch((error) => {
    throw error.syscall ? new UserError(`cannot write ${error.path}: ${systemErrorText(error)}`) : error;
  });
  for (const signal of STOP_SIGNALS) process.off(signal, onSignal);
  await addonFor(Sysroot.find(arch, folder) as Sysroot, warn);
  process.stdout.write(`${folder}\n`);
  return 0;
}
