import { existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { load } from 'js-yaml';
import { expect, test } from 'vitest';
import { COMPILER_OPTIONS } from '../../src/tools/typecheck';
import { ktest, root, run, scratch } from '../support/cli';
import { results } from '../support/results';

const pages = [
  'README.md',
  ...readdirSync(join(root, 'docs'), { recursive: true })
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const read = (page) => readFileSync(join(root, page), 'utf8');

function blocks(language) {
  return pages.flatMap((page) =>
    [...read(page).matchAll(/^```(.*)\n([\s\S]*?)^```$/gm)]
      .map(([, info, code], index) => ({
        name: `${basename(page, '.md')}-${index}`,
        words: info.split(' '),
        code,
      }))
      .filter(({ words }) => words[0] === language),
  );
}

/** A project that is set up as `ktest init` does it. */
function project(samples) {
  const cwd = scratch({
    ...Object.fromEntries(samples.map(({ name, code }) => [`${name}.ts`, code])),
    'tsconfig.json': JSON.stringify({ compilerOptions: COMPILER_OPTIONS }),
    'node_modules/.keep': '',
  });
  symlinkSync(root, join(cwd, 'node_modules/ktest'));
  for (const name of ['@types', 'koffi'])
    symlinkSync(join(root, 'node_modules', name), join(cwd, 'node_modules', name));
  return cwd;
}

test('every TypeScript sample type-checks', async () => {
  const cwd = project(blocks('ts'));
  expect(blocks('ts').length).toBeGreaterThan(10);
  expect(await run(join(root, 'node_modules/.bin/tsc'), [], { cwd })).toMatchObject({ code: 0, stdout: '' });
});

test('every sample that is marked to run passes', async () => {
  const samples = blocks('ts').filter(({ words }) => words.includes('run'));
  const { cases, code } = await results(['.'], { cwd: project(samples) });
  expect(cases.filter(({ status }) => status === 'fail' || status === 'error')).toEqual([]);
  expect([new Set(cases.map(({ file }) => file)).size, code]).toEqual([samples.length, 0]);
});

test('every JSON and YAML sample parses', () => {
  for (const { name, code } of blocks('yaml')) expect(() => load(code), name).not.toThrow();
  for (const { name, code } of blocks('json')) expect(() => JSON.parse(code), name).not.toThrow();
});

test('every shell sample parses, and gives ktest only flags that it has', async () => {
  const help = (await ktest(['--help'])).stdout;
  const commands = help.split('Commands:')[1].match(/(?<=^ {2})\w+/gm);
  const helpOf = Object.fromEntries(
    await Promise.all(commands.map(async (name) => [name, (await ktest([name, '--help'])).stdout])),
  );
  for (const { name, code } of blocks('sh')) {
    expect((await run('bash', ['-n'], { input: code })).stderr, name).toBe('');
    for (const [, words] of code.replaceAll('\\\n', ' ').matchAll(/(?:^|[ /])ktest ([^|#\n]*)/gm)) {
      const [command] = words.split(' ');
      const known = (helpOf[command] ?? '') + (/^(parse|diff|doc|bindgen)$/.test(command) ? '' : help);
      for (const flag of words.match(/(?<=^| )--[a-z-]+/g) ?? [])
        expect(known, `${name}: ${words}`).toContain(flag);
    }
  }
});

test('links lead somewhere, and the README lists every page', () => {
  const anchors = (page) =>
    read(page)
      .match(/^#+ .*/gm)
      .map((line) =>
        line
          .toLowerCase()
          .replace(/[^\w -]/g, '')
          .trim()
          .replaceAll(' ', '-'),
      );
  for (const page of pages) {
    for (const [, path, anchor] of read(page).matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)]*))?\)/g)) {
      const target = path ? join(dirname(page), path) : page;
      expect(existsSync(join(root, target)), `${page}: ${path}`).toBe(true);
      if (anchor) expect(anchors(target), `${page}: ${path}`).toContain(anchor);
    }
  }
  expect(pages.slice(1).filter((page) => !read('README.md').includes(`](${page})`))).toEqual([]);
});
