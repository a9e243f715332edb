// `--kernel`: a target whose test code all runs in guests. The host plans, judges a guest's death, and reports.

import type { RunSettings, Target } from '../runner/run';
import type { Session } from '../runner/session';
import { Booter } from './boot';
import { findBootTools } from './boot-tools';
import { ConsoleLog } from './console';
import type { Isolation } from './execute';
import { Guests } from './guests';
import { findKernel } from './kernel';
import { ModuleCatalogue } from './modules/catalogue';
import { checkConfig } from './prerequisites';
import { GUEST_FOLDER } from './protocol';
import { type BootSettings, bootRecipe } from './recipe';
import { openShell } from './shell';
import { inGuests } from './target';

export interface GuestSettings extends RunSettings, BootSettings {
  kernel: string;
  modules?: string;
  preloads?: string[];
  isolation?: Isolation;
  consoleLog?: string;
}

export async function withGuests<T>(
  session: Session,
  settings: GuestSettings,
  work: (target: Target) => Promise<T>,
): Promise<T> {
  const { preloads = [], consoleLog, shard } = settings;
  const { warn } = session;
  const kernel = findKernel(settings.kernel, settings);
  session.sources.onRead?.(kernel.image);
  const tools = await findBootTools(kernel.arch, settings, warn);
  const { busybox } = tools;
  const isInterrupted = () => session.limits.interruption !== undefined;
  const catalogue = await ModuleCatalogue.read(kernel.modules, { busybox, warn, isInterrupted });
  if (!isInterrupted()) checkConfig(kernel, catalogue);
  const recipe = await bootRecipe(kernel, catalogue, tools, settings);

  // Shards often run side by side in one folder.
  const logPath = consoleLog ?? `ktest-console${shard ? `-${shard.index}` : ''}.log`;
  const log = new ConsoleLog(logPath, consoleLog !== undefined, warn);
  const inGuest = { ...settings, kconfig: kernel.config && `${GUEST_FOLDER}/config` };
  const booter = new Booter(recipe, inGuest, { session, log });
  const guests = new Guests(booter, catalogue, preloads, warn, recipe.qemuArgs);
  try {
    return await work({
      release: () => booter.release,
      kernelFiles: kernel,
      shell: async () => openShell(await guests.ready(), session, booter.settings.timeoutScale),
      ...(await inGuests(guests, kernel, recipe.busybox, settings)),
    });
  } finally {
    await guests.close();
    log.close();
  }
}
