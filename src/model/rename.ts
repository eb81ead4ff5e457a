/** Gives new names for those of some names that change. */
export type Rename = (names: Iterable<string>) => Map<string, string>;
