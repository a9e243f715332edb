// BPF's test_progs: `#3/1 atomics/add:OK` for a subtest, and after those `#3 atomics:OK` for their test.

import type { Status } from '../../../shared/events';
import type { Format } from './format';

const RESULT = /^#\d+(\/\d+)? +(.*):(OK|FAIL|SKIP)(?: \(SKIP: \d+\/\d+\))?\s*$/s;
const SUMMARY = /^Summary: \d+\/\d+ PASSED, \d+ SKIPPED, (\d+) FAILED/;
const STATUSES: Record<string, Status> = { OK: 'pass', FAIL: 'fail', SKIP: 'skip' };

export const testProgs: Format = {
  clue: /^#\d|^Summary: \d|^All error logs:/,
  reader(results) {
    let hasSubtests = false;
    /** At its end it prints each failure again. */
    const failed = new Set<string>();
    let repeats = false;
    return (text) => {
      const [, isSubtest, name, word] = RESULT.exec(text) ?? [];
      const failures = SUMMARY.exec(text)?.[1];
      if (failures) {
        repeats = false;
        if (failures !== '0') results.summary(text);
      } else if (!word) repeats ||= text.startsWith('All error logs:');
      else if (!repeats || (word === 'FAIL' && !failed.has(name))) {
        if (word === 'FAIL' && failed.size < 100_000) failed.add(name);
        if (isSubtest && !(hasSubtests && results.isInSuite)) results.open();
        // Newer versions name the test in front of each subtest.
        const result = {
          name: isSubtest ? name.replace(/^\w+\//, '') : name,
          status: STATUSES[word],
          reason: '',
        };
        if (!isSubtest && hasSubtests && results.isInSuite) results.close(result);
        else results.add(result);
        hasSubtests = Boolean(isSubtest);
      }
      return Boolean(word ?? failures);
    };
  },
};
