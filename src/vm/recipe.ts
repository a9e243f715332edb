// From the user's flags to all that a boot takes.

import { realpathSync } from 'node:fs';
import { statIfPossible } from '../shared/util/files';
import { UserError } from '../shared/util/user-error';
import type { BootTools } from './boot-tools';
import type { DebuggerAddress } from './debugger';
import { buildInitramfs } from './initramfs';
import type { Kernel } from './kernel';
import type { ModuleCatalogue } from './modules/catalogue';
import { GUEST_FOLDER } from './protocol';
import type { BootRecipe } from './qemu';
import { shellWords } from './shell-words';

export interface BootSettings {
  arch?: string;
  sysroot?: string;
  kernelArgs?: string[];
  qemuArgs?: string[];
  share?: string;
  shell?: boolean;
  gdb?: DebuggerAddress;
}

function sharedFolder(given: string): string {
  if (!statIfPossible(given)?.isDirectory()) throw new UserError(`--share ${given}: not a folder`);
  const folder = realpathSync(given);
  const isGuestsOwn =
    /^\/(?:dev$|(?:proc|sys)(?:\/|$)|$)/.test(folder) || `${GUEST_FOLDER}/`.startsWith(`${folder}/`);
  if (isGuestsOwn) throw new UserError(`--share ${given}: the guest needs its own ${folder}`);
  return folder;
}

export async function bootRecipe(
  kernel: Kernel,
  catalogue: ModuleCatalogue,
  tools: BootTools,
  { kernelArgs = [], qemuArgs = [], shell, gdb, ...given }: BootSettings,
): Promise<BootRecipe> {
  const share = given.share && sharedFolder(given.share);
  return {
    qemu: tools.qemu,
    busybox: tools.busybox,
    kernel,
    kernelArgs,
    qemuArgs: qemuArgs.flatMap((text) => shellWords('--qemu-args', text)),
    initramfs: await buildInitramfs(kernel, catalogue, { ...tools, share, shell }),
    share,
    shell,
    gdb,
  };
}
