// File access under Landlock, as landlock(7) describes it.

import { mkdirSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { ASSERT_EQ, ASSERT_GE, EXPECT_EQ, EXPECT_ERRNO, EXPECT_GE, fixture, skip, testF } from 'ktest';
import { chdir, errno, open, prctl, read, sizeof } from 'ktest/sys';
import { EACCES, EINVAL, ENOMSG, ENOSYS, EOPNOTSUPP, O_PATH, O_RDONLY, O_WRONLY, PR_SET_NO_NEW_PRIVS } from 'ktest/sys';
import { landlock_add_rule, landlock_create_ruleset, landlock_restrict_self } from 'ktest/sys';
import { landlock_path_beneath_attr, landlock_ruleset_attr } from 'ktest/sys';
import { LANDLOCK_ACCESS_FS_READ_FILE as READ, LANDLOCK_ACCESS_FS_WRITE_FILE as WRITE } from 'ktest/sys';
import { LANDLOCK_CREATE_RULESET_VERSION, LANDLOCK_RULE_PATH_BENEATH } from 'ktest/sys';
import { spawn, statusOf } from './lib/children';

function createRuleset(handled_access_fs: number): number {
  const attr = new landlock_ruleset_attr({ handled_access_fs });
  return landlock_create_ruleset(attr, sizeof(attr), 0);
}

function allow(ruleset: number, path: string, allowed_access: number): number {
  const rule = new landlock_path_beneath_attr({ allowed_access, parent_fd: open(path, O_PATH) });
  return landlock_add_rule(ruleset, LANDLOCK_RULE_PATH_BENEATH, rule, 0);
}

/** Adds a layer that denies reading and writing files, except for `access` beneath `path`. */
function restrictTo(path: string, access: number): void {
  const ruleset = createRuleset(READ | WRITE);
  ASSERT_GE(ruleset, 0);
  ASSERT_EQ(0, allow(ruleset, path, access));
  ASSERT_EQ(0, landlock_restrict_self(ruleset, 0));
}

const sandbox = fixture('sandbox', {
  attributes: { feature: 'security/landlock' },
  requires: { kernel: '>=5.13' },
  tmpdir: true,
  setup() {
    ASSERT_GE(landlock_create_ruleset(null, 0, LANDLOCK_CREATE_RULESET_VERSION), 1, () => {
      if (errno() === ENOSYS || errno() === EOPNOTSUPP) skip('Landlock is not enabled');
    });
    ASSERT_EQ(0, prctl(PR_SET_NO_NEW_PRIVS, 1));
    ASSERT_EQ(0, chdir(tmpdir()));
    for (const folder of ['inside', 'outside']) {
      mkdirSync(folder);
      writeFileSync(`${folder}/file`, 'text');
    }
  },
});

testF(sandbox, 'beneath', { attributes: { description: 'A rule grants some rights in one tree.' } }, () => {
  restrictTo('inside', READ);
  EXPECT_GE(open('inside/file', O_RDONLY), 0);
  EXPECT_ERRNO(EACCES, open('inside/file', O_WRONLY));
  EXPECT_ERRNO(EACCES, open('outside/file', O_RDONLY));
});

testF(sandbox, 'layers', { attributes: { description: 'A later layer cannot give rights back.' } }, () => {
  restrictTo('inside', READ);
  restrictTo('.', READ | WRITE);
  EXPECT_GE(open('inside/file', O_RDONLY), 0);
  EXPECT_ERRNO(EACCES, open('inside/file', O_WRONLY));
});

testF(sandbox, 'open_files', { attributes: { description: 'What is already open stays usable.' } }, () => {
  const fd = open('outside/file', O_RDONLY);
  restrictTo('inside', READ);
  EXPECT_EQ(4, read(fd, Buffer.alloc(8)));
});

testF(sandbox, 'inherited', { attributes: { description: 'A child is restricted too.' } }, () => {
  restrictTo('inside', READ);
  EXPECT_EQ(0, statusOf(spawn(() => EXPECT_ERRNO(EACCES, open('outside/file', O_RDONLY)))));
});

testF(sandbox, 'bad_rules', { attributes: { description: 'A rule must grant a handled right.' } }, () => {
  const ruleset = createRuleset(READ);
  EXPECT_ERRNO(EINVAL, allow(ruleset, 'inside', WRITE));
  EXPECT_ERRNO(ENOMSG, allow(ruleset, 'inside', 0));
});
