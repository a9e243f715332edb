import { defineConfig } from 'vitest/config';

// Each test installs from the registry, and one builds the addon.
export default defineConfig({ test: { include: ['test/package/*.test.ts'], testTimeout: 900_000 } });
