/** One decimal place. 0% and 100% appear only when exact, and nothing to measure is not a score. */
export function formatPercent(covered: number, total: number): string {
  if (total === 0) return "n/a";
  let tenths = Math.round((covered / total) * 1000);
  if (covered > 0) tenths = Math.max(tenths, 1);
  if (covered < total) tenths = Math.min(tenths, 999);
  return `${(tenths / 10).toFixed(1)}%`;
}

/** The shares from which coverage counts as fair, and as good. */
export type Watermarks = [fair: number, good: number];

export const WATERMARKS: Watermarks = [0.75, 0.9];

export function gradeOf(
  covered: number,
  total: number,
  [fair, good]: Watermarks = WATERMARKS,
): "good" | "fair" | "poor" {
  return covered >= total * good ? "good" : covered >= total * fair ? "fair" : "poor";
}

/** In percentage points, with a sign. A change too small to show is not shown as none. */
export function formatChange(now: { covered: number; total: number }, before: typeof now | undefined): string {
  if (!before?.total || now.total === 0) return "n/a";
  const points = (now.covered / now.total - before.covered / before.total) * 100;
  return points === 0 ? "0.0" : `${points > 0 ? "+" : "-"}${Math.max(Math.abs(points), 0.1).toFixed(1)}`;
}
