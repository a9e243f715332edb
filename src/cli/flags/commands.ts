// The table of commands and their flags. Parsing, help, completion and the manual's page all come from it.

import { COVERAGE_COMMAND } from './coverage';
import { type Command, type Group, type SettingsOf, somePath } from './flag';
import { SYSROOT } from './guest';
import { RUN_GROUPS, reporters } from './run';

const own = <const Flags extends Group['flags']>(flags: Flags) => [{ title: 'Options', flags }] as const;
const path = (value: string, help: string) => ({ value, help, parse: somePath });
const ofDevices = { reruns: true, conflicts: ['compare'] } as const;
const ofUnprobed = { reruns: true, needs: ['unprobed'] } as const;

export const GENERAL = {
  title: 'General',
  flags: { help: { short: 'h', help: 'print the help' }, version: { help: "print ktest's version" } },
} as const satisfies Group;

export const COMMANDS = {
  run: {
    usage: ['[run] [OPTION...] [FILE|FOLDER|GLOB|PROGRAM...]', 'COMMAND [--help]'],
    summary: 'run tests; the default',
    about: `Runs each case of the test files in a fork of its own, and prints TAP.
With no file, it runs those of ktest.config.json.
Exits 0 if nothing failed, and 1 otherwise.`,
    groups: RUN_GROUPS,
    yields: true,
  },
  init: {
    usage: ['init'],
    summary: 'start a project: a first test and its configuration',
    about: 'Writes tests/pipe.ts, tsconfig.json and ktest.config.json, each unless it exists.',
    groups: [],
    yields: true,
  },
  list: {
    usage: ['list [--json] [OPTION...] FILE|FOLDER|GLOB...'],
    summary: 'the cases with their needs and attributes',
    about: `Prints the name of every case, without running any hook or body.
With --json, each comes with its needs and attributes.`,
    groups: [],
    runs: true,
  },
  parse: {
    usage: ['parse [OPTION...] [FILE...]'],
    summary: 'read results from logs',
    about: `Reads TAP, KTAP, ptest, LTP and test_progs results out of logs, such as dmesg, a serial console
or a LAVA job's, and reads ktest's own JSON.
With no FILE, or with -, it reads standard input. Several files make one run.
Exits 1 on any fail, error or missing case, and on a log with no results.`,
    groups: own({
      reporters: reporters('pretty'),
      strict: { help: 'a warning on a case is a failure' },
      summary: { conflicts: ['reporter'], help: 'print only the totals, in constant memory' },
      raw: {
        conflicts: ['reporter', 'summary'],
        help: 'print only the result stream, without prefixes and noise',
      },
    }),
  },
  diff: {
    usage: ['diff [OPTION...] OLD NEW'],
    summary: 'compare two runs',
    about: `Compares two runs: new failures, fixes, and cases that are newly skipped or gone.
Each run is the output of --reporter json, or any log that ktest parse reads. One may be -, standard input.
Exits 1 on a regression: a new failure, a case that is gone, or a NEW that was cut short or is empty.`,
    groups: own({
      allowGone: { help: 'a case that NEW lacks is no regression' },
      failOnSkip: { help: 'a newly skipped case is a regression' },
      json: { help: 'print the changes as JSON' },
    }),
  },
  doc: {
    usage: ['doc [OPTION...] FILE|FOLDER|GLOB...'],
    summary: 'write a catalogue of a suite',
    about: 'Writes a catalogue of the cases in test files, grouped by feature. It runs no case.',
    groups: own({
      format: {
        value: 'FORMAT',
        help: 'markdown, rst or csv (default: by the ending of --output, else markdown)',
      },
      output: { short: 'o', ...path('FILE', 'write to FILE, which is replaced whole or not at all') },
      title: { value: 'TEXT', help: 'the first heading (default: Test catalogue)' },
      results: {
        value: 'FILE',
        multiple: true,
        help: 'add results and pass rates from JSON results or a log',
      },
      check: { help: 'exit 1 if a case has no description; writes a catalogue only with --output' },
    }),
  },
  coverage: COVERAGE_COMMAND,
  install: {
    usage: ['install [OPTION...] DIR FILE|FOLDER|GLOB|PROGRAM...'],
    summary: 'write a folder that runs where there is no Node',
    about: `Writes the tests to DIR with all that they need, Node included. DIR can be moved to any machine
of its architecture. It is a kselftest collection, with an executable for each file, and holds
run-tests, which runs them all, and run-ptest for Yocto. Each takes the options of a run.`,
    groups: own({
      include: { value: 'PATH', multiple: true, help: 'also carry this file or folder' },
      collection: { value: 'NAME', help: 'the name in kselftest-list.txt (default: that of DIR)' },
      arch: { value: 'NAME', help: "x86_64 or arm64 (default: this machine's)" },
      sysroot: SYSROOT,
    }),
  },
  sysroot: {
    usage: ['sysroot ARCH [PACKAGE...]'],
    summary: 'gather what another architecture needs',
    about: `Gathers Node, libraries and a shell for ARCH, arm64 or x86_64, and prints the folder.
It uses your npm and apt, and writes only to the cache. Each PACKAGE is one more of Debian's.`,
    groups: [],
    yields: true,
  },
  bindgen: {
    usage: ['bindgen [OPTION...] HEADER...'],
    summary: 'write TypeScript bindings for a kernel header',
    about: `Writes the constants, enums, ioctl numbers and structs of C headers as a TypeScript module.
Values and layouts come from the C compiler. HEADER is a name such as linux/landlock.h, or a path.`,
    groups: own({
      include: {
        short: 'I',
        value: 'DIR',
        multiple: true,
        help: "look here first, as in usr/include after 'make headers'",
      },
      define: { short: 'D', value: 'NAME[=VALUE]', multiple: true, help: 'define a macro' },
      cc: {
        value: 'COMPILER',
        multiple: true,
        help: 'the compiler for each architecture (default: $CC, or cc)',
      },
      output: { short: 'o', value: 'FILE', help: 'write to FILE, not to standard output' },
    }),
  },
  devices: {
    usage: ['devices [--generate-reference | --unprobed] [OPTION...]', 'devices --compare OLD NEW'],
    summary: 'check that no device has gone missing or lacks its driver',
    about: `Checks that no bus or class has fewer devices than a reference, recorded on a good kernel, says.
With --kernel it looks at a guest's devices.`,
    groups: own({
      reference: {
        ...path('FILE', 'the reference; with --generate-reference, - is standard output'),
        reruns: true,
        conflicts: ['compare', 'unprobed', 'reference-dir'],
      },
      referenceDir: {
        ...path('DIR', 'find it here, by device-tree compatible or DMI names (default .)'),
        reruns: true,
        conflicts: ['compare', 'unprobed'],
      },
      generateReference: { conflicts: ['compare', 'unprobed'], help: 'record the devices that exist now' },
      overwrite: { needs: ['generate-reference'], help: 'let it replace an existing reference' },
      compare: { help: 'compare two references; exits 1 if NEW has fewer devices in any subsystem' },
      unprobed: { ...ofDevices, help: 'check instead that ACPI and device-tree devices have their drivers' },
      modulesDir: {
        ...ofUnprobed,
        ...path('DIR', 'where the module aliases are (default /lib/modules/RELEASE)'),
      },
      ids: {
        ...ofUnprobed,
        ...path('FILE', 'the supported ids, one a line, in place of the aliases'),
        conflicts: ['modules-dir'],
      },
      ignore: { ...ofUnprobed, ...path('FILE', 'ids and device names that need no driver, one a line') },
      sysfs: { ...ofDevices, ...path('DIR', 'read this tree in place of /sys') },
    }),
    runs: true,
  },
  completion: {
    usage: ['completion bash|zsh|fish'],
    summary: 'print a script that completes commands and flags',
    about: 'Prints a script for your shell to load, as with: source <(ktest completion bash)',
    groups: [],
    yields: true,
  },
  help: {
    usage: ['help [COMMAND]'],
    summary: "print a command's help",
    about: 'Prints the help of a command, or of a run.',
    groups: [],
    yields: true,
  },
} as const satisfies Record<string, Command>;

export type CommandName = keyof typeof COMMANDS;

export const isCommand = (word: string | undefined): word is CommandName =>
  Object.hasOwn(COMMANDS, word ?? '');

export function groupsOf(name: CommandName): Group[] {
  const { groups, runs }: Command = COMMANDS[name];
  return [...groups, ...(runs ? RUN_GROUPS : []), GENERAL];
}

/** A flag as it stood on the command line. */
export interface GivenFlag {
  flag: string;
  value?: string;
}

interface CommandLine {
  paths: string[];
  given: GivenFlag[];
}

export type Options<Name extends CommandName> = SettingsOf<(typeof COMMANDS)[Name]['groups']> & CommandLine;

export type RunOptions = SettingsOf<typeof RUN_GROUPS> & CommandLine & { rerun: string[] };
