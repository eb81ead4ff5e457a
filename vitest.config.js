import { defineConfig } from "vitest/config";

// Most tests start compilers and other processes.
export default defineConfig({ test: { include: ["test/**/*.test.js"], testTimeout: 120_000 } });
