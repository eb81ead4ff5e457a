/** Coverage counts are exact up to here, and stay here when they would pass it. */
export const MAX_COUNT: number = 2 ** 53;

/** The highest line number that an input may name. */
export const MAX_LINE: number = 2 ** 26;

/** The largest input that is read whole. Offsets into it fit a signed 32-bit integer. */
export const MAX_INPUT_BYTES: number = 2 ** 31 - 1;
