import { resolve } from 'node:path';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    root: resolve(import.meta.dirname, '../..'),
    include: ['test/vm/**/*.test.ts'],
    reporters: ['./test/support/skip-reasons.ts', 'default'],
    // One guest at a time: an emulated one keeps two cores busy.
    fileParallelism: false,
    // Only a guard against hangs: no test judges speed.
    testTimeout: 3_600_000,
    hookTimeout: 3_600_000,
  },
});
