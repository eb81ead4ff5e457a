export const DONE = 0;
export const FAILED = 1;
export const WRONG_USAGE = 2;
export const GATE_NOT_MET = 3;
