// kirk, the runner of the Linux Test Project: `name: pass | tainted  (1.585s)`.

import type { Status } from '../../../shared/events';
import type { Format } from './format';

const RESULT = /^(\S{1,200}): (pass|fail|skip|broken|warn|timed out)((?: \| \w+)*) +\(([\d. hms]+)\)\s*$/;
const STATUSES: Record<string, Status> = { pass: 'pass', warn: 'pass', skip: 'skip', broken: 'error' };

function milliseconds(time: string): number {
  const parts = [...time.matchAll(/([\d.]+)([smh])/g)];
  return parts.reduce((sum, [, count, unit]) => sum + Number(count) * 1000 * 60 ** 'smh'.indexOf(unit), 0);
}

export const kirk: Format = {
  clue: /\ds\)\s*$|\d[hm]\)\s*$|^Starting suite: |^Execution time: |^(?:Failed|Broken): +[1-9]/,
  reader(results) {
    let isKirk = false;
    return (text) => {
      const [, name, word, , time] = RESULT.exec(text) ?? [];
      if (word) {
        if (word === 'warn') results.warn(`${name} warned`);
        const timedOut = word === 'timed out';
        results.add({
          name,
          status: STATUSES[word] ?? 'fail',
          reason: '',
          timedOut,
          durationMs: milliseconds(time),
        });
      } else if (text.startsWith('Starting suite: ') && !results.isAmidTap)
        results.open(text.slice(16).trim());
      else if (isKirk && text.startsWith('Execution time: ')) results.close();
      else if (isKirk && /^(?:Failed|Broken): +\d+$/.test(text)) results.summary(text);
      else return false;
      isKirk = true;
      return true;
    };
  },
};
