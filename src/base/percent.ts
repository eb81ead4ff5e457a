/** One decimal place. 0% and 100% appear only when exact, and nothing to measure is not a score. */
export function formatPercent(covered: number, total: number): string {
  if (total === 0) return "n/a";
  let tenths = Math.round((covered / total) * 1000);
  if (covered > 0) tenths = Math.max(tenths, 1);
  if (covered < total) tenths = Math.min(tenths, 999);
  return `${(tenths / 10).toFixed(1)}%`;
}
