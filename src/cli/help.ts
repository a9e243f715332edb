// `--help` and `ktest help`, and the same as the manual's reference page.

import { didYouMean } from '../shared/util/did-you-mean';
import { UserError } from '../shared/util/user-error';
import { COMMANDS, type CommandName, GENERAL, isCommand, type Options } from './flags/commands';
import { type Command, flagsIn, type Group, type NamedFlag, spelling } from './flags/flag';

const NAMES = Object.keys(COMMANDS) as CommandName[];
const RUN_FLAGS_TOO = 'It takes the options of a run too.';

function synopsis({ name, short, choices, value = choices?.join('|'), implied }: NamedFlag): string {
  const names = [...new Set([short ?? name, name])].map(spelling).join(', ');
  return !value ? names : implied ? `${names}[=${value}]` : `${names} ${value}`;
}

const rowsOf = (group: Group): string[][] =>
  flagsIn([group]).map((flag) => [synopsis(flag), flag.help + (flag.multiple ? ' (repeatable)' : '')]);

function sectionsOf(name: CommandName, usagePrefix: string) {
  const { usage, about, groups, runs }: Command = COMMANDS[name];
  return {
    usage: usage.map((line) => `ktest ${line}`).join(`\n${usagePrefix}`),
    about: runs ? `${about}\n${RUN_FLAGS_TOO}` : about,
    tables: groups.map((group) => ({ title: group.title, rows: rowsOf(group) })),
  };
}

export function helpOf(name: CommandName): string {
  const { usage, about, tables } = sectionsOf(name, '       ');
  tables.push({ title: GENERAL.title, rows: rowsOf(GENERAL) });
  if (name === 'run')
    tables.push({ title: 'Commands', rows: NAMES.map((each) => [each, COMMANDS[each].summary]) });
  const texts = tables.map(({ title, rows }) =>
    [`${title}:`, ...rows.map(([left, right]) => `  ${left.padEnd(24)}  ${right}`)].join('\n'),
  );
  return `${[`Usage: ${usage}`, about, ...texts].join('\n\n')}\n`;
}

export function referencePage(): string {
  const cell = (text: string) => text.replaceAll('|', '\\|');
  const parts = NAMES.flatMap((name) => {
    const { usage, about, tables } = sectionsOf(name, '');
    const texts = tables.map(({ title, rows }) =>
      [
        `| ${title} | |`,
        '| --- | --- |',
        ...rows.map(([left, right]) => `| \`${cell(left)}\` | ${cell(right)} |`),
      ].join('\n'),
    );
    return [`## ktest ${name}`, `\`\`\`text\n${usage}\n\`\`\``, about.replace(/<(?=\()/, '\\<'), ...texts];
  });
  const opening =
    'Every command takes `-h`, `--help` and `--version`. `npm run format` writes this page from the table of flags.';
  return `${['# Commands and flags', opening, ...parts].join('\n\n')}\n`;
}

export async function main({ paths: [name = 'run'] }: Options<'help'>): Promise<number> {
  if (!isCommand(name)) throw new UserError(`there is no command '${name}'${didYouMean(name, NAMES)}`);
  process.stdout.write(helpOf(name));
  return 0;
}
