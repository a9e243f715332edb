// The flags of `--kernel`. Every run loads this module, so it imports next to nothing.

import { UserError } from '../shared/util/user-error';

const value = { type: 'string' } as const;
const values = { type: 'string', multiple: true } as const;

export const GUEST_FLAGS = {
  kernel: value,
  modules: value,
  'load-module': values,
  'kernel-args': values,
  'qemu-args': values,
  'run-isolated': value,
  'console-log': value,
} as const;

export interface GuestOptions {
  kernel: string;
  modules?: string;
  preloads: string[];
  kernelArgs: string[];
  qemuArgs: string[];
  isolation?: 'file' | 'case';
  consoleLog?: string;
  /** The command line for a ktest inside the guest. */
  otherArgs: string[];
}

/** QEMU's arguments begin with a dash, which would otherwise be taken for ktest's next flag. */
export function withQemuArgsJoined(args: string[]): string[] {
  const at = args.indexOf('--qemu-args');
  if (at < 0 || at === args.length - 1 || args.slice(0, at).includes('--')) return args;
  return [...args.slice(0, at), `--qemu-args=${args[at + 1]}`, ...withQemuArgsJoined(args.slice(at + 2))];
}

export function guestOptions(
  given: { flag: string; value: string }[],
  paths: string[],
): GuestOptions | undefined {
  const isOwn = ({ flag }: { flag: string }) => Object.hasOwn(GUEST_FLAGS, flag);
  const all = (name: keyof typeof GUEST_FLAGS) =>
    given.filter(({ flag }) => flag === name).map(({ value }) => value);
  const [kernel, isolation] = [all('kernel').at(-1), all('run-isolated').at(-1)];
  if (kernel === undefined) {
    const stray = given.find(isOwn);
    if (stray) throw new UserError(`--${stray.flag} goes with --kernel`);
    return undefined;
  }
  if (kernel === '') throw new UserError('--kernel takes a kernel image or a build tree');
  if (isolation !== undefined && isolation !== 'file' && isolation !== 'case')
    throw new UserError(`--run-isolated takes 'file' or 'case', not '${isolation}'`);
  const others = given
    .filter((each) => !isOwn(each) && each.flag !== 'timeout-scale')
    .flatMap(({ flag, value }) => (value ? `--${flag}=${value}` : `--${flag}`));
  return {
    kernel,
    modules: all('modules').at(-1),
    preloads: all('load-module'),
    kernelArgs: all('kernel-args'),
    qemuArgs: all('qemu-args'),
    isolation,
    consoleLog: all('console-log').at(-1),
    otherArgs: [...others, '--', ...paths],
  };
}
