// The results as JSON, a case on each line. results/json-format.ts has the shape.

import { jsonText } from '../../shared/text';
import { JSON_VERSION } from '../json-format';
import { gatherRecords } from './records';
import type { ReporterFactory } from './reporter';
import { Spool } from './spool';

export const create: ReporterFactory = (sink) => {
  const cases = new Spool();
  const log = new Spool();
  const write = (text: string) => sink.write(text);

  return gatherRecords({
    log: (text) => log.write(jsonText(text).slice(1, -1)),
    case: (record) => cases.write(`${cases.length ? ',' : ''}\n    ${jsonText(record)}`),
    end(summary) {
      write('{\n');
      for (const [key, value] of Object.entries({ version: JSON_VERSION, ...summary })) {
        write(`  "${key}": ${jsonText(value)},\n`);
      }
      write('  "cases": [');
      cases.drain(write);
      write('\n  ],\n  "log": "');
      log.drain(write);
      write('"\n}\n');
    },
  });
};
