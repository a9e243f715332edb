// Process accounting, as acct(2) and acct(5) describe it. Each PID namespace has its own, so the machine's is
// left alone.

import { readFileSync, readlinkSync, writeFileSync } from 'node:fs';
import { fixture, skip, testF } from 'ktest';
import { ASSERT_EQ, ASSERT_STRNE, ASSERT_TRUE, EXPECT_EQ, EXPECT_FALSE } from 'ktest';
import { EXPECT_STREQ, EXPECT_TRUE } from 'ktest';
import { _exit, acct, acct_v3, cString, errno, getpid, prctl, raise, sizeof } from 'ktest/sys';
import { AFORK, AXSIG, EPERM, PR_SET_NAME, SIGKILL, WTERMSIG } from 'ktest/sys';
import { spawn, statusOf } from './lib/children';
import { enterTmpfs } from './lib/tmpfs';

const FILE = 'pacct';
const outerNamespace = readlinkSync('/proc/self/ns/pid');

function recordOf(pid: number): acct_v3 | undefined {
  const bytes = readFileSync(FILE);
  const records = Array.from({ length: bytes.length / sizeof(acct_v3) }, (_, index) =>
    acct_v3.at(bytes, index * sizeof(acct_v3)),
  );
  return records.find((record) => record.ac_pid === pid);
}

const accounting = fixture('accounting', {
  attributes: { feature: 'process/acct' },
  requires: { caps: ['CAP_SYS_PACCT'], kconfig: ['CONFIG_BSD_PROCESS_ACCT_V3'] },
  namespaces: ['pid', 'mount'],
  tmpdir: true,
  setup() {
    ASSERT_STRNE(outerNamespace, readlinkSync('/proc/self/ns/pid'));
    enterTmpfs();
    writeFileSync(FILE, '');
    ASSERT_EQ(0, acct(FILE), () => {
      if (errno() === EPERM) skip('needs CAP_SYS_PACCT in the first user namespace');
    });
  },
  teardown() {
    EXPECT_EQ(0, acct(null));
  },
});

testF(accounting, 'exit', { attributes: { description: 'A process that exits leaves a record.' } }, () => {
  const pid = spawn(() => {
    ASSERT_EQ(0, prctl(PR_SET_NAME, 'accounted'));
    _exit(3);
  });
  const status = statusOf(pid);

  const record = recordOf(pid);
  ASSERT_TRUE(record);
  EXPECT_STREQ('accounted', cString(record.ac_comm));
  EXPECT_EQ(status, record.ac_exitcode);
  EXPECT_EQ(getpid(), record.ac_ppid);
  EXPECT_EQ(AFORK, record.ac_flag & (AFORK | AXSIG));
});

testF(accounting, 'killed', { attributes: { description: 'The record tells of a fatal signal.' } }, () => {
  const pid = spawn(() => raise(SIGKILL));
  statusOf(pid);

  const record = recordOf(pid);
  ASSERT_TRUE(record);
  EXPECT_EQ(SIGKILL, WTERMSIG(record.ac_exitcode));
  EXPECT_TRUE(record.ac_flag & AXSIG);
});

testF(accounting, 'off', { attributes: { description: 'Nothing is recorded after acct(NULL).' } }, () => {
  ASSERT_EQ(0, acct(null));
  const pid = spawn(() => {});
  statusOf(pid);
  EXPECT_FALSE(recordOf(pid));
});
