// The test file that ./guest.ts has a guest run.

import { test } from '../index';
import { recordDevices } from './generate';

test('record', () => console.log(JSON.stringify(recordDevices(process.env.KTEST_SYSFS as string))));
