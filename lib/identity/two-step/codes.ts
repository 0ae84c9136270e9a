import { randomInt } from 'node:crypto'
import { Secret, TOTP } from 'otpauth'
import { z } from 'zod'
import { hashSecret } from '@/lib/platform/secrets'

export const RECOVERY_CODE_COUNT = 10

const KEY_BYTES = 20
const DRIFT_STEPS = 1
const MAX_TYPED_LENGTH = 100
const MAX_ISSUER_LENGTH = 40

/** Crockford's base 32, which leaves out the letters that pass for digits. */
const RECOVERY_ALPHABET = '0123456789abcdefghjkmnpqrstvwxyz'
/** 80 bits: too many to search for, so a plain hash will do, and it outlasts a change of SECRET_KEY. */
const RECOVERY_LENGTH = 16

const APP_CODE = /^\d{6}$/
const RECOVERY_CODE = new RegExp(`^[${RECOVERY_ALPHABET}]{${RECOVERY_LENGTH}}$`)
/** Spaces, dashes, invisible marks, and what a Japanese keyboard types for a hyphen. */
const SEPARATORS = /[\s\p{Pd}\p{Cf}\u2212\u30fc]/gu

function tidy(typed: string): string {
  return typed.normalize('NFKC').toLowerCase().replace(SEPARATORS, '').replaceAll('o', '0').replace(/[il]/g, '1')
}

function typedCode(advice: string, isWellFormed: (code: string) => boolean): z.ZodType<string, string> {
  return z.string(advice).max(MAX_TYPED_LENGTH, advice).transform(tidy).refine(isWellFormed, advice)
}

export function isAppCode(code: string): boolean {
  return APP_CODE.test(code)
}

/** As the audit log names it. */
export function kindOfCode(code: string): 'app' | 'recovery_code' {
  return isAppCode(code) ? 'app' : 'recovery_code'
}

export const appCodeField = typedCode('Enter the 6 digits that your app shows.', isAppCode)
export const codeField = typedCode(
  `Enter the 6 digits that your app shows, or a recovery code of ${RECOVERY_LENGTH} characters.`,
  (code) => isAppCode(code) || RECOVERY_CODE.test(code),
)

/** In base 32. */
export function newAppKey(): string {
  return new Secret({ size: KEY_BYTES }).base32
}

/** What the QR code says. Apps split the label at its first colon. */
export function appKeyUri(key: string, publisher: string, email: string): string {
  const issuer = Array.from(publisher.replaceAll(':', '')).slice(0, MAX_ISSUER_LENGTH).join('').trim()
  return new TOTP({ secret: key, issuer, label: email }).toString()
}

/** The 30-second step that `code` belongs to, if it is this one or next to it, and later than `afterStep`. */
export function stepOfCode(key: string, code: string, nowMs: number, afterStep?: number): number | null {
  const totp = new TOTP({ secret: key })
  const drift = totp.validate({ token: code, timestamp: nowMs, window: DRIFT_STEPS, afterCounter: afterStep })
  return drift === null ? null : totp.counter({ timestamp: nowMs }) + drift
}

export function newRecoveryCodes(userId: string): { codes: string[]; hashes: string[] } {
  const letter = (): string => RECOVERY_ALPHABET.charAt(randomInt(RECOVERY_ALPHABET.length))
  const codes = Array.from({ length: RECOVERY_CODE_COUNT }, () =>
    Array.from({ length: RECOVERY_LENGTH }, letter).join(''),
  )
  return {
    codes: codes.map((code) => code.replace(/.{4}(?!$)/g, '$&-')),
    hashes: codes.map((code) => hashRecoveryCode(userId, code)),
  }
}

export function hashRecoveryCode(userId: string, code: string): string {
  return hashSecret(`${userId} ${code}`)
}
