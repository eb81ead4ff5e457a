import manifest from "../../package.json" with { type: "json" };

/** The version of Arcwise. */
export const version: string = manifest.version;
