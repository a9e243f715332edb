// `ktest init`: starts a project, and overwrites nothing.

import { lstatSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { cannotWrite } from '../report/reporters/sinks';
import { UserError } from '../shared/util/user-error';
import { COMPILER_OPTIONS, compilerFor } from '../tools/typecheck';
import type { Options } from './flags/commands';
import { CONFIG_FILE, CONFIG_VERSION } from './flags/config';

const FIRST_TEST = `import { ASSERT_EQ, EXPECT_EQ, EXPECT_ERRNO, fixture, testF } from 'ktest';
import { EAGAIN, O_NONBLOCK, pipe2, read, write } from 'ktest/sys';

const pipe = fixture('pipe', {
  setup() {
    const fds = new Int32Array(2);
    ASSERT_EQ(0, pipe2(fds, O_NONBLOCK));
    return { reader: fds[0], writer: fds[1] };
  },
});

testF(pipe, 'starts_empty', ({ reader }) => {
  EXPECT_ERRNO(EAGAIN, read(reader, Buffer.alloc(1), 1));
});

testF(pipe, 'carries_bytes', ({ reader, writer }) => {
  ASSERT_EQ(4, write(writer, Buffer.from('ping'), 4));
  EXPECT_EQ(4, read(reader, Buffer.alloc(8), 8));
});
`;

const json = (value: object): string => `${JSON.stringify(value, null, 2)}\n`;

function create(path: string, text: string): string {
  try {
    if (lstatSync(path, { throwIfNoEntry: false })) return `Kept ${path}, which exists`;
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text, { flag: 'wx' });
    return `Wrote ${path}`;
  } catch (error) {
    throw cannotWrite(path, error);
  }
}

export async function main({ paths }: Options<'init'>): Promise<number> {
  if (paths.length > 0) throw new UserError(`init works in the current folder, and takes no '${paths[0]}'`);
  const typecheck = compilerFor(process.cwd()) && true;
  const $schema = './node_modules/ktest/docs/config.schema.json';
  const files = {
    'tests/pipe.ts': FIRST_TEST,
    'tsconfig.json': json({ compilerOptions: COMPILER_OPTIONS, include: ['tests'] }),
    [CONFIG_FILE]: json({
      $schema,
      version: CONFIG_VERSION,
      files: ['tests'],
      strict: true,
      typecheck,
      profiles: {},
    }),
  };
  for (const [path, text] of Object.entries(files)) console.log(create(path, text));
  if (!typecheck)
    console.log(
      `To catch misspelt names too: npm install -D typescript, and set "typecheck": true in ${CONFIG_FILE}`,
    );
  console.log('Run the tests with: npx ktest');
  return 0;
}
