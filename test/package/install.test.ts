// Installs the committed tree as users do.

import { readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { architectureOfFile } from '../../src/shared/binaries';
import { which } from '../../src/shared/util/which';
import { ARCHITECTURES, isForeign } from '../../src/vm/architecture';
import { crossCompiler } from '../../src/vm/sysroot/addon';
import { root, run, scratch } from '../support/cli';

const FILES = {
  'package.json': '{ "private": true }',
  'tests/a.ts': `import { EXPECT_EQ, test } from 'ktest'; import { getpid } from 'ktest/sys';
    test('passes', () => EXPECT_EQ(process.pid, getpid()));
    test('fails', () => EXPECT_EQ(3, 1 + 1));`,
};

// What `npm run` exports would make the inner npm act for this package.
const env = Object.fromEntries(
  Object.keys(process.env)
    .filter((name) => name.startsWith('npm_'))
    .map((name) => [name, undefined]),
);

async function succeed(program, args, options) {
  const { code, stdout, stderr } = await run(program, args, { env, ...options });
  expect(code, stdout + stderr).toBe(0);
  return stdout;
}

async function expectMainJob(options) {
  const { code, stdout } = await run('npx', ['--no', 'ktest', 'tests/a.ts'], options);
  expect(stdout).toMatch(
    /^ok 1 global.passes\n.*Expected 3 \(3\) == 1 \+ 1 \(2\).*^not ok 2 global.fails$/ms,
  );
  expect(code).toBe(1);
}

test('the tarball works with no compiler and no scripts, and builds where its addon does not load', async () => {
  const clone = scratch();
  await succeed('git', ['clone', '--quiet', root, clone], {});
  symlinkSync(join(root, 'node_modules'), join(clone, 'node_modules'));
  await succeed('npm', ['pack'], { cwd: clone });
  const tarball = join(
    clone,
    readdirSync(clone).find((name) => name.endsWith('.tgz')),
  );

  const cwd = scratch({ ...FILES, 'bin/.keep': '' });
  symlinkSync(process.execPath, join(cwd, 'bin/node'));
  for (const tool of ['npm', 'npx', 'sh']) symlinkSync(which(tool), join(cwd, 'bin', tool));
  const bare = { cwd, env: { ...env, PATH: join(cwd, 'bin') } };
  await succeed('npm', ['install', '--ignore-scripts', '--prefer-offline', tarball], bare);
  await expectMainJob(bare);
  expect(await succeed('npx', ['--no', 'ktest', 'node_modules/ktest/examples/pipes.ts'], bare)).toContain(
    '# PASSED',
  );

  const installed = join(cwd, 'node_modules/ktest');
  const [, promised] = /glibc 2\.(\d+)/.exec(
    readFileSync(join(installed, 'docs/guides/installing.md'), 'utf8'),
  );
  for (const { node } of ARCHITECTURES.filter(
    (arch) => !isForeign(arch) || crossCompiler(arch) || process.env.CI,
  )) {
    const addon = join(installed, `npm/linux-${node}-gnu/ktest.linux-${node}-gnu.node`);
    expect(architectureOfFile(addon)).toBe(node);
    const needed = [...readFileSync(addon, 'latin1').matchAll(/GLIBC_2\.(\d+)/g)].map((match) =>
      Number(match[1]),
    );
    // The manual speaks of a tarball from Debian 12, which CI is.
    if (process.env.CI) expect(Math.max(...needed)).toBe(Number(promised));
  }
  expect(readdirSync(join(installed, 'scripts'))).toContain('private-apt.conf');
  await succeed('npm', ['run', '--prefix', installed, 'install'], bare);
  rmSync(join(installed, 'npm'), { recursive: true });
  const { stderr } = await run('npx', ['--no', 'ktest', 'tests/a.ts'], bare);
  await succeed('sh', ['-c', /^ktest: cannot load the native addon.*: (npm run .*)$/m.exec(stderr)[1]], {
    cwd,
  });
  await expectMainJob(bare);
});

test('a git URL works', async () => {
  const cwd = scratch(FILES);
  const commit = (await succeed('git', ['rev-parse', 'HEAD'], {})).trim();
  await succeed('npm', ['install', '--prefer-offline', `git+file://${root}#${commit}`], { cwd });
  await expectMainJob({ cwd, env });
});
