// The copies of ktest that the benchmark compares this one with.

const { execFileSync } = require('node:child_process');
const { cpSync, existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');

const root = join(__dirname, '..');
const BASE_COMMIT = '624052b';

/** Builds the commit that the speed targets are stated against, with this checkout's dependencies. */
function buildBase(folder) {
  mkdirSync(folder);
  const archive = execFileSync('git', ['archive', BASE_COMMIT], { cwd: root, maxBuffer: 2 ** 28 });
  execFileSync('tar', ['-x'], { cwd: folder, input: archive });
  symlinkSync(join(root, 'node_modules'), join(folder, 'node_modules'));
  execFileSync('npm', ['run', 'build'], { cwd: folder, stdio: 'pipe' });
  return folder;
}

/** What is there for speed alone, and the text whose removal from the build turns it off. */
const TRICKS = {
  'huge pages': ['forked/runtime/zygote.js', /\w+\.native\.moveCodeToHugePages\(\)/],
  'compact heap': ['runner/processes/zygote.js', /\{ LD_PRELOAD: path \}/],
  rehearsal: ['forked/runtime/zygote.js', /yield\* \(0, \w+\.rehearse\)\(\)/],
};

function copyWithout(trick, folder) {
  for (const part of ['bin', 'dist', 'package.json'])
    cpSync(join(root, part), join(folder, part), { recursive: true });
  for (const part of ['build', 'node_modules', 'npm'].filter((each) => existsSync(join(root, each))))
    symlinkSync(join(root, part), join(folder, part));
  const [file, pattern] = TRICKS[trick];
  const path = join(folder, 'dist', file);
  const text = readFileSync(path, 'utf8');
  if (!pattern.test(text)) throw new Error(`${file} does not match ${pattern}`);
  writeFileSync(path, text.replace(pattern, '({})'));
  return folder;
}

module.exports = { BASE_COMMIT, buildBase, copyWithout, root, TRICKS };
