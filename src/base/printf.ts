/** As C's `%.Nf`, which rounds an exact tie to the even digit where `toFixed` rounds it up. */
export function fixed(value: number, places: number): string {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? "-nan" : "inf";
  if (value < 0 || Object.is(value, -0)) return `-${fixed(-value, places)}`;
  if (value >= 1e21) return BigInt(value) + (places > 0 ? ".".padEnd(places + 1, "0") : "");
  const isTie = (value * 2 ** (places + 1)) % 2 === 1;
  const truncated = isTie ? value.toFixed(places + 1).slice(0, places === 0 ? -2 : -1) : "";
  return /[02468]$/.test(truncated) ? truncated : value.toFixed(places);
}

/** As C's `%.Ng`, for a value from 0 up to 10^N. */
export function general(value: number, digits: number): string {
  if (value > 0 && value < 1e-4)
    return value.toExponential(digits - 1).replace(/\.?0*e-(\d+)/, (_, exponent) => `e-${exponent.padStart(2, "0")}`);
  const text = value.toPrecision(digits);
  return text.includes(".") ? text.replace(/\.?0*$/, "") : text;
}
