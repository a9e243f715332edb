// The `PASS:`, `FAIL:` and `SKIP:` lines of Yocto's ptest.

import { escapeField } from '../../shared/tap-text';
import { distinctNames, explanation, outcome, withoutSignals } from './lab-text';
import { gatherRecords } from './records';
import type { ReporterFactory } from './reporter';

/** Yocto's log parser ends any name at `#`, and a failed one at `(`. */
const ptestName = (name: string) =>
  withoutSignals(escapeField(name)).replaceAll('(', '%28').replaceAll(')', '%29').trim();

export const create: ReporterFactory = (sink) => {
  const distinct = distinctNames();
  return gatherRecords({
    case(record) {
      const word = outcome(record.status).toUpperCase();
      sink.write(`${explanation(record)}${word}: ${distinct(ptestName(record.fullName))}\n`);
    },
  });
};
