/** Coverage counts are exact up to here, and stay here when they would pass it. */
export const MAX_COUNT: number = 2 ** 53;

/** The highest line number that an input may name. */
export const MAX_LINE: number = 2 ** 26;

/** The most lines of one region. Each of them gets a count, which a few bytes could otherwise ask for. */
export const MAX_REGION_LINES: number = 2 ** 20;

/** How deep inlined code, or the frames of one sample, may nest. */
export const MAX_FRAMES: number = 2 ** 11;

/** The most tokens that one use of a macro may go through. Nested uses can double them at each level. */
export const MAX_EXPANSION_TOKENS: number = 2 ** 22;

/** How many names at the end of a lost source's path are tried under other folders. */
export const MAX_PATH_STEPS: number = 2 ** 6;

/** The most input that is held at once: a whole counts file, or one function's notes. */
export const MAX_BUFFERED_BYTES: number = 2 ** 30;

/** The longest line of a text input. A snapshot has a line for each source, and gcov's JSON one for each object. */
export const MAX_TEXT_LINE_BYTES: number = 2 ** 29 - 32;
