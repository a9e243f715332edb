// Builds a checkout into a complete package. npm runs this for `npm ci`, `npm pack` and installs from git.

const { spawnSync } = require('node:child_process');

// It also runs it for every `npx ktest` inside the checkout, where a build would be slow and race with other runs.
if (process.env.npm_command !== 'exec') {
  const steps = 'node scripts/install.js && tsc && node scripts/prebuild.js';
  process.exitCode = spawnSync(steps, { shell: true, stdio: 'inherit' }).status ?? 1;
}
