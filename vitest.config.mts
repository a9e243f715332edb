import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    exclude: ['test/vm/**', 'test/package/**'],
    reporters: ['./test/support/skip-reasons.ts', 'default'],
    // tmux and script run commands with the user's shell, which may be nologin or fish.
    env: { SHELL: '/bin/sh' },
    // The default leaves a core idle, and most tests wait for a child process.
    maxWorkers: '100%',
    // Only a guard against hangs: no test judges speed.
    testTimeout: 120_000,
    hookTimeout: 300_000,
  },
});
