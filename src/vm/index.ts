// `--kernel`: a run or a listing whose test code is all in a guest. The host plans, judges a guest's death, and reports.

import type { RunOptions } from '../cli/run-options';
import { findFiles } from '../runner/plan/find-files';
import { makePlan } from '../runner/plan/plan';
import type { RunListeners } from '../runner/run';
import type { Session } from '../runner/session';
import type { Totals } from '../shared/events';
import { UserError } from '../shared/util/user-error';
import { Booter } from './boot';
import { ConsoleLog } from './console';
import { discoverInGuest } from './discover';
import { executeInGuests } from './execute';
import { GuestLost } from './guest';
import { Guests } from './guests';
import { buildInitramfs } from './initramfs';
import { findKernel } from './kernel';
import { ModuleCatalogue } from './modules/catalogue';
import type { GuestOptions } from './options';
import { checkConfig, findBusybox, findQemu } from './prerequisites';
import { GUEST_FOLDER } from './protocol';
import { shellWords } from './shell-words';

type Options = RunOptions & { guest: GuestOptions };
type Warn = RunListeners['warn'];

async function withGuests<T>(
  session: Session,
  options: Options,
  warn: Warn,
  work: (guests: Guests) => Promise<T>,
): Promise<T> {
  const { guest: given, kconfig, shard } = options;
  const qemuArgs = given.qemuArgs.flatMap((text) => shellWords('--qemu-args', text));
  const kernel = findKernel(given.kernel, { modules: given.modules, kconfig });
  session.sources.onRead?.(kernel.image);
  const [qemu, busybox] = [findQemu(), findBusybox()];
  const isInterrupted = () => session.limits.interruption !== undefined;
  const catalogue = await ModuleCatalogue.read(kernel.modules, { busybox, warn, isInterrupted });
  if (!isInterrupted()) checkConfig(kernel, catalogue);
  const initramfs = await buildInitramfs(kernel, catalogue, busybox);

  // Shards often run side by side in one folder.
  const logPath = given.consoleLog ?? `ktest-console${shard ? `-${shard.index}` : ''}.log`;
  const log = new ConsoleLog(logPath, given.consoleLog !== undefined, warn);
  const recipe = { qemu, busybox, image: kernel.image, initramfs, kernelArgs: given.kernelArgs, qemuArgs };
  const settings = { ...options, kconfig: kernel.config && `${GUEST_FOLDER}/config` };
  const guests = new Guests(
    new Booter(recipe, settings, { session, log, warn }),
    catalogue,
    given.preloads,
    warn,
  );
  try {
    return await work(guests);
  } finally {
    await guests.discard();
    log.close();
  }
}

export function runInGuest(
  session: Session,
  options: Options,
  { emit, warn }: RunListeners,
): Promise<Totals> {
  const files = findFiles(options.paths);
  const { isolation } = options.guest;
  return withGuests(session, options, warn, async (guests) => {
    const plan = makePlan(await discoverInGuest(guests, files), options);
    // The other files' top-level code has run in this guest.
    if (isolation && files.length > 1) await guests.discard();
    return executeInGuests(guests, plan, { limits: session.limits, isolation, emit });
  });
}

export function listInGuest(session: Session, options: Options, warn: Warn): Promise<number> {
  const files = findFiles(options.paths);
  return withGuests(session, options, warn, async (guests) => {
    // This loads the modules that a run would.
    const discovered = await discoverInGuest(guests, files);
    const obstacles = discovered.flatMap(({ name, cases }) =>
      cases[0]?.obstacle?.status === 'error' ? `cannot load ${name}: ${cases[0].obstacle.reason}` : [],
    );
    if (obstacles.length > 0) throw new UserError(obstacles.join('\nktest: '));
    try {
      const args = [`--timeout-scale=${guests.booter.settings.timeoutScale}`, ...options.guest.otherArgs];
      const patience = { seconds: () => guests.secondsFor() * files.length };
      const { code, stdout, stderr } = await (await guests.ready()).call('list', args, patience);
      process.stdout.on('error', () => {}).write(stdout);
      process.stderr.write(stderr);
      return code === 0 ? 0 : 1;
    } catch (error) {
      throw error instanceof GuestLost
        ? new UserError(`${error.message}\n${error.consoleText}`.trim())
        : error;
    }
  });
}
