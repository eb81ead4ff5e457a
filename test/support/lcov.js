/** By path: `lines` and `functions` map to counts, and `branches` maps a line to its blocks' counts. */
export function parseLcov(text) {
  const files = new Map();
  let file;
  for (const record of text.split("\n")) {
    const colon = record.indexOf(":");
    const key = record.slice(0, colon);
    const value = record.slice(colon + 1);
    const fields = value.split(",");
    if (key === "SF") {
      if (files.has(value)) throw new Error(`${value} has two records`);
      file = { lines: new Map(), functions: new Map(), branches: new Map(), totals: {} };
      files.set(value, file);
    } else if (key === "DA") file.lines.set(Number(fields[0]), Number(fields[1]));
    else if (key === "FNDA") file.functions.set(fields.slice(1).join(","), Number(fields[0]));
    else if (key === "BRDA") {
      const blocks = file.branches.get(Number(fields[0])) ?? [];
      file.branches.set(Number(fields[0]), blocks);
      blocks[fields[1]] ??= [];
      blocks[fields[1]][fields[2]] = fields[3] === "-" ? 0 : Number(fields[3]);
    } else if (/^(FN|BR|L)[FH]$/.test(key)) file.totals[key] = Number(value);
  }
  return files;
}
