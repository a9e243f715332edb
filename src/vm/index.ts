// `--kernel`: a target whose test code all runs in guests. The host plans, judges a guest's death, and reports.

import type { RunSettings, Target } from '../runner/run';
import type { Session } from '../runner/session';
import { Booter } from './boot';
import { ConsoleLog } from './console';
import { discoverInGuest } from './discover';
import type { Isolation } from './execute';
import { executeInGuests } from './execute';
import { Guests } from './guests';
import { buildInitramfs } from './initramfs';
import { findKernel } from './kernel';
import { ModuleCatalogue } from './modules/catalogue';
import { checkConfig, findBusybox, findQemu } from './prerequisites';
import { GUEST_FOLDER } from './protocol';
import { shellWords } from './shell-words';

export interface GuestSettings extends RunSettings {
  kernel: string;
  modules?: string;
  preloads?: string[];
  kernelArgs?: string[];
  qemuArgs?: string[];
  isolation?: Isolation;
  consoleLog?: string;
}

export async function withGuests<T>(
  session: Session,
  settings: GuestSettings,
  work: (target: Target) => Promise<T>,
): Promise<T> {
  const { kernelArgs = [], preloads = [], isolation, consoleLog, shard } = settings;
  const { warn } = session;
  const qemuArgs = (settings.qemuArgs ?? []).flatMap((text) => shellWords('--qemu-args', text));
  const kernel = findKernel(settings.kernel, settings);
  session.sources.onRead?.(kernel.image);
  const [qemu, busybox] = [findQemu(), findBusybox()];
  const isInterrupted = () => session.limits.interruption !== undefined;
  const catalogue = await ModuleCatalogue.read(kernel.modules, { busybox, warn, isInterrupted });
  if (!isInterrupted()) checkConfig(kernel, catalogue);
  const initramfs = await buildInitramfs(kernel, catalogue, busybox);

  // Shards often run side by side in one folder.
  const logPath = consoleLog ?? `ktest-console${shard ? `-${shard.index}` : ''}.log`;
  const log = new ConsoleLog(logPath, consoleLog !== undefined, warn);
  const recipe = { qemu, busybox, image: kernel.image, initramfs, kernelArgs, qemuArgs };
  const inGuest = { ...settings, kconfig: kernel.config && `${GUEST_FOLDER}/config` };
  const booter = new Booter(recipe, inGuest, { session, log });
  const guests = new Guests(booter, catalogue, preloads, warn);
  try {
    return await work({
      release: () => booter.release,
      kernelFiles: kernel,
      async discover(files) {
        const discovered = await discoverInGuest(guests, files);
        // The other files' top-level code has run in this guest.
        if (isolation && files.length > 1) await guests.discard();
        return discovered;
      },
      execute: (ledger) => executeInGuests(guests, ledger, isolation),
    });
  } finally {
    await guests.discard();
    log.close();
  }
}
