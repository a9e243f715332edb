// The test file that `ktest devices --generate-reference --kernel` has a guest run.

import { recordDevices } from '../shared/devices/generate';
import { test } from './index';

test('record', () => console.log(JSON.stringify(recordDevices(process.env.KTEST_SYSFS as string))));
