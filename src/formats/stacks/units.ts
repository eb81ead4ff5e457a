/** perf's clocks count nanoseconds, as does pprof's `cpu`. */
export function countsTime(unit: string): boolean {
  return /^(cpu-clock|task-clock|cpu)(:|\/|$)/.test(unit);
}
