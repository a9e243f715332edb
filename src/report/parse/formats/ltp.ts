// The Linux Test Project's own lines, each of which is a case, and the frame that `runltp` puts around a test.

import type { Status } from '../../../shared/events';
import type { Format } from './format';

/** `read01.c:40: TPASS: text`, and from shell scripts and the old library `read01  1  TPASS  :  text`. */
const RESULT = /^(?:(\S{1,200}:\d+):|(\S{1,200}) +(\d+)) +T(PASS|FAIL|BROK|CONF|WARN) *: *(.*)$/s;
const STATUSES: Record<string, Status> = { PASS: 'pass', FAIL: 'fail', BROK: 'error', CONF: 'skip' };
const ENDING = /^duration=\d+ termination_type=(\w+) termination_id=(\d+)/;
/** The bits of an exit code that stand for TWARN and TCONF. */
const HARMLESS_EXIT = 4 | 32;

export const ltp: Format = {
  clue: / T(?:PASS|FAIL|BROK|CONF|WARN) *:|^tag=|^duration=|^(?:failed|broken) +[1-9]/,
  reader(results) {
    let [tag, isLtp] = ['', false];
    return (text) => {
      const [, place, program, number, word, message] = RESULT.exec(text) ?? [];
      const started = /^tag=(\S+) stime=\d/.exec(text)?.[1];
      const [, how, code] = ENDING.exec(text) ?? [];
      if (word === 'WARN') results.warn(text);
      else if (word) {
        const status = STATUSES[word];
        results.add({
          name: place ?? `${program} ${number}`,
          status,
          reason: status === 'pass' ? '' : message,
        });
      } else if (started) {
        tag = started;
        results.open(tag);
      } else if (how && tag) {
        const isBad = how !== 'exited' || Number(code) & ~HARMLESS_EXIT;
        const status = isBad ? 'fail' : Number(code) & 32 ? 'skip' : 'pass';
        results.close({ name: tag, status, reason: isBad ? `${how} ${code}` : '' });
      } else if (isLtp && /^(?:failed|broken) +\d+$/.test(text)) results.summary(text);
      else return false;
      isLtp = true;
      return true;
    };
  },
};
