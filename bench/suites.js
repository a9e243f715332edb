// Writes the same trivial suite for each contender: a fixture with a setup and a teardown, and one check a case.

const { mkdirSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');

const lines = (count, line) => Array.from({ length: count }, (_, index) => line(index)).join('\n');

const ktest = (count) => `import { EXPECT_EQ, fixture, testF } from 'ktest';
const f = fixture('f', { setup: (): { n: number } => ({ n: 1 }), teardown(self) { self.n = 0; } });
${lines(count, (index) => `testF(f, 't${index}', (self) => EXPECT_EQ(1, self.n));`)}
`;

const withHooks = (imports, check) => (count) =>
  `${imports}
let self;
beforeEach(() => { self = { n: 1 }; });
afterEach(() => { self.n = 0; });
${lines(count, (index) => `test('t${index}', () => ${check});`)}
`;

const dialects = {
  ktest: ['.ts', ktest],
  'ktest+sys': ['.ts', (count) => `import { getpid } from 'ktest/sys';\ngetpid();\n${ktest(count)}`],
  // Node 20 cannot load TypeScript, so it is spared compiling.
  node: [
    '.test.mjs',
    withHooks(
      "import { afterEach, beforeEach, test } from 'node:test';\nimport assert from 'node:assert';",
      'assert.strictEqual(self.n, 1)',
    ),
  ],
  vitest: [
    '.test.ts',
    withHooks("import { afterEach, beforeEach, expect, test } from 'vitest';", 'expect(self.n).toBe(1)'),
  ],
  c: [
    '.c',
    (count) => `#include "kselftest_harness.h"
FIXTURE(f) { int n; };
FIXTURE_SETUP(f) { self->n = 1; }
FIXTURE_TEARDOWN(f) { self->n = 0; }
${lines(count, (index) => `TEST_F(f, t${index}) { EXPECT_EQ(1, self->n); }`)}
TEST_HARNESS_MAIN
`,
  ],
};

/** Returns the suite's folder and its files' names. */
function writeSuite(parent, dialect, fileCount, casesPerFile) {
  const [extension, text] = dialects[dialect];
  const folder = join(parent, `${dialect}-${fileCount}x${casesPerFile}`);
  mkdirSync(folder, { recursive: true });
  const files = Array.from({ length: fileCount }, (_, index) => `s${index}${extension}`);
  for (const file of files) writeFileSync(join(folder, file), `// ${file}\n${text(casesPerFile)}`);
  return { folder, files, cases: fileCount * casesPerFile };
}

module.exports = { writeSuite };
