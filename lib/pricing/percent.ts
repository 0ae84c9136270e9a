import { z } from 'zod'
import { roundToMinorUnit } from './money'

/** Rates are held in parts per million: 20% is 200,000. */
export const WHOLE_PPM = 1_000_000

const BAD_PERCENT = 'Use a percentage from 0 to 100 as a string, such as "19" or "8.875", with at most 4 decimals.'

/** A decimal string in, parts per million out. */
export const percentField = z
  .string(BAD_PERCENT)
  .trim()
  .regex(/^\d{1,3}(?:\.\d{1,4})?$/, BAD_PERCENT)
  .transform((text) => Math.round(Number(text) * 10_000))
  .refine((ppm) => ppm <= WHOLE_PPM, BAD_PERCENT)

export function toPercent(ppm: number): string {
  return String(ppm / 10_000)
}

/** Rounded once, to the minor unit. */
export function percentOf(micros: bigint, ppm: number, currency: string): bigint {
  return roundToMinorUnit(micros * BigInt(ppm), currency, BigInt(WHOLE_PPM))
}
