// Preloaded while the build tries each command, to save the bytecode of all that the command used.
const fs = require("node:fs");

process.on("arcwise-bundle", (script, cache) =>
  process.on("exit", () => fs.writeFileSync(cache, script.createCachedData())),
);
