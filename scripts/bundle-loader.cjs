// Part of the command's entry. Compiling a bundle takes longer than a small job does, so the build keeps
// V8's bytecode beside it. Another engine finds no file of its name, and compiles as usual.
const fs = require("node:fs");
const vm = require("node:vm");

module.exports = function loadBundle(name) {
  const filename = `${__dirname}/${name}`;
  const cache = `${filename}.${process.versions.v8}-${process.platform}-${process.arch}.cache`;
  const source = `(function (module, exports, require, __filename, IMPORT_MODULE) {${fs.readFileSync(filename, "utf8")}\n})`;
  const script = new vm.Script(source, {
    filename,
    cachedData: fs.existsSync(cache) ? fs.readFileSync(cache) : undefined,
  });
  process.emit("arcwise-bundle", script, cache);
  const loaded = { exports: {} };
  script.runInThisContext()(loaded, loaded.exports, require, filename, (url) => import(url));
  return loaded.exports;
};
