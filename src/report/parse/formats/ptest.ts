// Yocto's ptest-runner: `PASS: name` between `BEGIN: path` and `END: path`.

import type { Status } from '../../../shared/events';
import { unescapeField } from '../syntax';
import type { Format } from './format';

const RESULT = /^(PASS|FAIL|SKIP|XFAIL|XPASS): ?(\S.*)$/s;
const BOUND = /^(BEGIN|END|TIMEOUT): \S*?([^\s/]+)\/ptest\/?\s*$/;
const ABNORMAL_END = /^ERROR: (Exit status is \d+|Exited from signal .*)/;

export const ptest: Format = {
  clue: /^(?:X?PASS|X?FAIL|SKIP|BEGIN|END|TIMEOUT|ERROR):/,
  reader(results) {
    let suite: { name: string; status: Status; reason: string; timedOut?: boolean } | undefined;
    return (text) => {
      const [, word, name] = RESULT.exec(text) ?? BOUND.exec(text) ?? [];
      const abnormal = ABNORMAL_END.exec(text)?.[1];
      if (word === 'BEGIN') {
        suite = { name, status: 'pass', reason: '' };
        results.open(name);
      } else if (suite && word === 'END') {
        results.close(suite);
        suite = undefined;
      } else if (suite && (abnormal || word === 'TIMEOUT')) {
        Object.assign(suite, { status: 'fail' }, abnormal ? { reason: abnormal } : { timedOut: true });
      } else if (RESULT.test(text) && (suite || !results.isAmidTap)) {
        // Outside a ptest, many a selftest says `PASS:` of its own accord.
        results.add({ name: unescapeField(name), status: word.toLowerCase() as Status, reason: '' });
      } else return false;
      return true;
    };
  },
};
