// `ktest completion`: a script for each shell, from the table of flags.

import { REPORTER_NAMES } from '../report/reporters/reporter';
import { openOutput } from '../report/reporters/sinks';
import { shellWord } from '../shared/util/shell-word';
import { UserError } from '../shared/util/user-error';
import { COMMANDS, type CommandName, groupsOf, type Options } from './flags/commands';
import { flagsIn, type NamedFlag, spelling, takesPath } from './flags/flag';

const NAMES = Object.keys(COMMANDS) as CommandName[];
const flagsOf = (name: CommandName) => flagsIn(groupsOf(name));
const spellings = ({ name, short = name }: NamedFlag) => [...new Set([name, short])].map(spelling);

/** The words that a flag's value can be, none for free text, or `undefined` where a path may come next. */
function valuesOf(flag: NamedFlag): readonly string[] | undefined {
  const { name, choices, value, implied } = flag;
  if (name === 'reporter') return REPORTER_NAMES;
  return choices ?? (!value || implied || takesPath(flag) ? undefined : []);
}

/** Shell that sets `offer` from `command`, `previous` and `current`, or leaves it `files`. */
function chooser(): string {
  const arms = NAMES.flatMap((name) => [
    ...flagsOf(name).flatMap((flag) => {
      const patterns = spellings(flag).map((word) => `${name}:${word}:*`);
      return valuesOf(flag) ? `${patterns.join('|')}) offer='${valuesOf(flag)?.join(' ')}' ;;` : [];
    }),
    `${name}:*:-*) offer='${flagsOf(name).flatMap(spellings).join(' ')}' ;;`,
  ]);
  return `case $command in ${NAMES.join('|')}) ;; *) command=run ;; esac
  case $command:$previous:$current in
    ${arms.join('\n    ')}
    completion:completion:*) offer='${Object.keys(SCRIPTS).join(' ')}' ;;
    help:help:*) offer='${NAMES.join(' ')}' ;;
  esac`;
}

const SCRIPTS: Record<string, () => string> = {
  bash: () => `_ktest() {
  local command=\${COMP_WORDS[1]} current=$2 previous=$3 offer=files
  ${chooser()}
  if [ "$offer" != files ]; then
    mapfile -t COMPREPLY < <(compgen -W "$offer" -- "$current")
  else
    mapfile -t COMPREPLY < <([ "$COMP_CWORD" = 1 ] && compgen -W '${NAMES.join(' ')}' -- "$current"; compgen -f -- "$current")
  fi
}
complete -o filenames -F _ktest ktest`,
  zsh: () => `#compdef ktest
_ktest() {
  local command=$words[2] current=$words[CURRENT] previous=$words[CURRENT-1] offer=files
  ${chooser()}
  if [[ $offer != files ]]; then compadd -- \${=offer}; return; fi
  (( CURRENT == 2 )) && compadd ${NAMES.join(' ')}
  _files
}
if [[ $funcstack[1] == _ktest ]]; then _ktest; else compdef _ktest ktest; fi`,
  fish: () =>
    NAMES.flatMap((name) => {
      const others = NAMES.filter((other) => other !== name).join(' ');
      const when =
        name === 'run' ? `not __fish_seen_subcommand_from ${others}` : `__fish_seen_subcommand_from ${name}`;
      const lines = flagsOf(name).map((flag) => {
        const names = spellings(flag).flatMap((word) => [
          word.length > 2 ? '-l' : '-s',
          word.replace(/^-+/, ''),
        ]);
        const values = valuesOf(flag);
        const value = values ? ['-xa', values.join(' ')] : flag.value && !flag.implied ? ['-r'] : [];
        return ['-n', when, ...names, ...value, '-d', flag.help];
      });
      return [['-n', '__fish_is_first_arg', '-a', name, '-d', COMMANDS[name].summary], ...lines];
    })
      .map((words) => ['complete -c ktest', ...words.map((word) => shellWord(word))].join(' '))
      .join('\n'),
};

export async function main({ paths: [shell = ''] }: Options<'completion'>): Promise<number> {
  if (!Object.hasOwn(SCRIPTS, shell))
    throw new UserError(`completion takes bash, zsh or fish, not '${shell}'`);
  openOutput()(`${SCRIPTS[shell]()}\n`);
  return 0;
}
