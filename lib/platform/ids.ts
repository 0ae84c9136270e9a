import { randomBytes } from 'node:crypto'

const RANDOM_DIGITS = 16
let randomDigits = ''
let digitsUsed = 0

/** `prefix_` and 28 hex digits. Ids sort by the time they were made, which keeps indexes compact. */
export function newId(prefix: string, atMs: number = Date.now()): string {
  if (digitsUsed === randomDigits.length) {
    // The gate makes an id per request; asking for entropy in bulk keeps that cheap.
    randomDigits = randomBytes(128 * RANDOM_DIGITS).toString('hex')
    digitsUsed = 0
  }
  digitsUsed += RANDOM_DIGITS
  const time = Math.floor(atMs).toString(16).padStart(12, '0')
  return `${prefix}_${time}${randomDigits.slice(digitsUsed - RANDOM_DIGITS, digitsUsed)}`
}
