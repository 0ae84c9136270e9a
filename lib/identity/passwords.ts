import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto'
import { z } from 'zod'
import { fieldError, WayleaveError } from '@/lib/platform/errors'

export const MIN_PASSWORD_LENGTH = 10
const MAX_PASSWORD_LENGTH = 256

/** A password as typed to sign in. Spaces count, so it is never trimmed. */
export const passwordField = z
  .string()
  .min(1, 'Required.')
  .max(MAX_PASSWORD_LENGTH, `Use at most ${MAX_PASSWORD_LENGTH} characters.`)

export const newPasswordField = passwordField
  .min(MIN_PASSWORD_LENGTH, `Use at least ${MIN_PASSWORD_LENGTH} characters.`)
  .refine((password) => new Set(password).size >= 4, 'Use at least four different characters.')

interface Cost {
  log2Blocks: number
  blockSize: number
  passes: number
}

/** 32 MiB for each hash. Every stored hash names its own cost, so this can rise without locking anyone out. */
const COST: Cost = { log2Blocks: 15, blockSize: 8, passes: 3 }
const KEY_BYTES = 32
const STORED_HASH = /^scrypt\$(\d+)\$(\d+)\$(\d+)\$([\w-]+)\$([\w-]{43})$/

// Node has four worker threads, and the gate's journal needs them too.
const MAX_RUNNING = 2
const MAX_WAITING = 100
let running = 0
const waiting: (() => void)[] = []

export async function hashNewPassword(password: string, email: string): Promise<string> {
  if (password.trim().toLowerCase() === email) throw fieldError('password', 'Do not use your e-mail address.')
  const salt = randomBytes(16).toString('base64url')
  const key = await derive(password, salt, COST)
  return ['scrypt', COST.log2Blocks, COST.blockSize, COST.passes, salt, key.toString('base64url')].join('$')
}

/** Takes as long without a stored hash as with one, so that the time does not tell who has an account. */
export async function passwordMatches(password: string, storedHash: string | null): Promise<boolean> {
  const [, log2Blocks, blockSize, passes, salt, key] = STORED_HASH.exec(storedHash ?? '') ?? []
  if (!salt || !key) return derive(password, 'no account', COST).then(() => false)
  const cost = { log2Blocks: Number(log2Blocks), blockSize: Number(blockSize), passes: Number(passes) }
  return timingSafeEqual(await derive(password, salt, cost), Buffer.from(key, 'base64url'))
}

async function derive(password: string, salt: string, cost: Cost): Promise<Buffer> {
  await takeTurn()
  try {
    const options = { N: 2 ** cost.log2Blocks, r: cost.blockSize, p: cost.passes, maxmem: 256 * 2 ** 20 }
    return await new Promise((resolve, reject) => {
      // Keyboards differ in how they encode the same accented letter.
      scrypt(password.normalize('NFKC'), salt, KEY_BYTES, options, (error, key) =>
        error ? reject(error) : resolve(key),
      )
    })
  } finally {
    const next = waiting.shift()
    if (next) next()
    else running -= 1
  }
}

async function takeTurn(): Promise<void> {
  if (running < MAX_RUNNING) running += 1
  else if (waiting.length < MAX_WAITING) await new Promise<void>((resolve) => waiting.push(resolve))
  else throw new WayleaveError('unavailable', 'Too many people are signing in. Try again.', { retryAfterSeconds: 5 })
}
