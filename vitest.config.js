import { defineConfig } from "vitest/config";

// Most tests start compilers and other processes, and only wait for them, so no processor is kept back.
export default defineConfig({ test: { include: ["test/**/*.test.js"], testTimeout: 120_000, maxWorkers: "100%" } });
