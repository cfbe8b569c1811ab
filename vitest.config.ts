import { defineConfig } from 'vitest/config';

const INTEGRATION = 'test/integration/**';

export default defineConfig({
  test: {
    projects: [
      { test: { name: 'unit', include: ['test/**/*.test.ts'], exclude: [INTEGRATION], testTimeout: 60_000 } },
      {
        test: {
          name: 'integration',
          include: [`${INTEGRATION}/*.test.ts`],
          testTimeout: 180_000,
          hookTimeout: 180_000,
        },
      },
    ],
  },
});
