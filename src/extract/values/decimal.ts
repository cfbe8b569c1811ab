// Decimal arithmetic, in which 1399 times 0.01 is 13.99.

export type Numeric = number | bigint;

/** The number `digits` × 10^`exponent`. */
interface Decimal {
  digits: bigint;
  exponent: number;
}

/** A number counts as the shortest digits that JavaScript writes for it, which are those that the page had. */
function decimalOf(number: Numeric): Decimal {
  const [mantissa = '', power = '0'] = String(number).split('e');
  const [whole = '', fraction = ''] = mantissa.split('.');
  return { digits: BigInt(whole + fraction), exponent: Number(power) - fraction.length };
}

const powerOfTen = (exponent: number) => 10n ** BigInt(exponent);

/** A whole number past 2^53 keeps every digit. Undefined for one that is too large for JSON's readers. */
function numberOf({ digits, exponent }: Decimal): Numeric | undefined {
  const number = Number(`${digits}e${exponent}`);
  if (!Number.isFinite(number)) return undefined;
  if (Math.abs(number) <= Number.MAX_SAFE_INTEGER) return number;
  if (exponent >= 0) return digits * powerOfTen(exponent);
  return digits % powerOfTen(-exponent) === 0n ? digits / powerOfTen(-exponent) : number;
}

export function multiply(one: Numeric, other: Numeric): Numeric | undefined {
  const [a, b] = [decimalOf(one), decimalOf(other)];
  return numberOf({ digits: a.digits * b.digits, exponent: a.exponent + b.exponent });
}

export function add(one: Numeric, other: Numeric): Numeric | undefined {
  const [a, b] = [decimalOf(one), decimalOf(other)];
  const exponent = Math.min(a.exponent, b.exponent);
  const digits = a.digits * powerOfTen(a.exponent - exponent) + b.digits * powerOfTen(b.exponent - exponent);
  return numberOf({ digits, exponent });
}

/** A half is rounded away from zero, as in a shop. */
export function round(number: Numeric, places: number): Numeric | undefined {
  const { digits, exponent } = decimalOf(number);
  if (exponent >= -places) return number;
  const unit = powerOfTen(-places - exponent);
  const half = digits < 0n ? -unit / 2n : unit / 2n;
  return numberOf({ digits: (digits + half) / unit, exponent: -places });
}
