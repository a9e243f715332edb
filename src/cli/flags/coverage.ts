// The flags for coverage, injected faults and the kernel's debug information.

import type { Fault } from '../../shared/probes';
import { UserError } from '../../shared/util/user-error';
import { type Command, type Group, somePath } from './flag';

export const DEFAULT_COVERAGE_FOLDER = 'ktest-coverage';

function parseFault(text: string, flag: string): Fault {
  const [, sweep = '1', n] = /^(?:([1-9]\d{0,8}):)?([1-9]\d{0,8})$/.exec(text) ?? [];
  if (!n) throw new UserError(`${flag} takes N or SWEEP:N, both from 1 up, not '${text}'`);
  return { sweep: Number(sweep), n: Number(n) };
}

function parseRevision(text: string, flag: string): string {
  if (/^[^-]/.test(text)) return text;
  throw new UserError(`${flag} takes a git revision, such as HEAD, not '${text}'`);
}

export const INSIDE_THE_KERNEL = {
  title: 'Coverage and faults',
  ignoredBy: ['list'],
  flags: {
    coverage: {
      value: 'DIR',
      parse: somePath,
      implied: () => DEFAULT_COVERAGE_FOLDER,
      conflicts: ['no-fork'],
      help: `write what each case reaches in the kernel to DIR (default ${DEFAULT_COVERAGE_FOLDER})`,
    },
    coverageDiff: {
      value: 'REV',
      parse: parseRevision,
      conflicts: ['no-fork'],
      help: 'also list the kernel lines changed since REV that no case reached',
    },
    vmlinux: {
      value: 'FILE',
      parse: somePath,
      reruns: true,
      help: "the kernel's debug information, where it is not found",
    },
    firstFault: {
      value: '[SWEEP:]N',
      parse: parseFault,
      help: "begin a case's first (or SWEEPth) injectFaults at N",
    },
  },
} as const satisfies Group;

export const COVERAGE_COMMAND = {
  usage: ['coverage [OPTION...] FILE[:LINE[-LINE]]...'],
  summary: 'the cases that reach a line of the kernel',
  about: `Prints the cases that reached these lines of the kernel in a run with --coverage.
Exits 1 if none did.`,
  groups: [
    {
      title: 'Options',
      flags: {
        dir: {
          value: 'DIR',
          parse: somePath,
          help: `what that run wrote (default ${DEFAULT_COVERAGE_FOLDER})`,
        },
      },
    },
  ],
  yields: true,
} as const satisfies Command;
