// A folder imports only from itself and from lower layers. docs/architecture.md says what each holds.
const LAYERS = [
  ["base"],
  ["model", "binary", "c"],
  ["formats", "analysis"],
  ["instrument", "report"],
  ["optimize"],
  ["host"],
  ["tasks"],
  ["cli"],
];
const PURE_FOLDERS = LAYERS.slice(0, 5).flat();

const anyOf = (folders) => `^src/(${folders.join("|")})/`;

const layerRules = LAYERS.flatMap((folders, layer) =>
  folders.map((folder) => ({
    name: `layer-of-${folder}`,
    severity: "error",
    from: { path: anyOf([folder]) },
    to: { path: "^src/", pathNot: anyOf([folder, ...LAYERS.slice(0, layer).flat()]) },
  })),
);

module.exports = {
  forbidden: [
    ...layerRules,
    {
      name: "folder-without-a-layer",
      severity: "error",
      from: { path: "^src/[^/]+/", pathNot: anyOf(LAYERS.flat()) },
      to: {},
    },
    {
      name: "pure-layers-touch-nothing",
      severity: "error",
      from: { path: anyOf(PURE_FOLDERS) },
      to: { dependencyTypes: ["core"], pathNot: "^(node:)?(path|buffer|zlib|crypto)$" },
    },
    { name: "no-cycles", severity: "error", from: {}, to: { circular: true } },
  ],
  options: {
    doNotFollow: { path: "node_modules" },
    tsPreCompilationDeps: true,
    tsConfig: { fileName: "tsconfig.json" },
  },
};
