import { createPublicKey } from 'node:crypto'
import { z } from 'zod'
import { line } from '@/lib/platform/fields'

const MAX_KEYS = 10
const MIN_RSA_BITS = 2048
const CURVES = ['P-256', 'P-384', 'P-521', 'Ed25519']
const SECRET_MEMBERS = ['d', 'p', 'q', 'dp', 'dq', 'qi', 'oth', 'k', 'priv']

const publicMembers = z.object({
  kty: z.enum(['RSA', 'EC', 'OKP'], 'Use an RSA, EC or OKP key.'),
  kid: line(200).optional(),
  use: line(10).optional(),
  alg: line(20).optional(),
  crv: line(20).optional(),
  x: line(100).optional(),
  y: line(100).optional(),
  n: line(1400).optional(),
  e: line(12).optional(),
})
type PublicKey = z.output<typeof publicMembers>

function objectionTo(key: PublicKey): string | null {
  if (key.kty !== 'RSA' && !CURVES.includes(key.crv ?? '')) return `Use one of the curves ${CURVES.join(', ')}.`
  try {
    const bits = createPublicKey({ key, format: 'jwk' }).asymmetricKeyDetails?.modulusLength ?? MIN_RSA_BITS
    return bits < MIN_RSA_BITS ? `An RSA key needs at least ${MIN_RSA_BITS} bits.` : null
  } catch {
    return 'This is not a whole, valid key.'
  }
}

const publicKey = z
  .record(z.string(), z.unknown(), 'Each key is a JSON object.')
  .refine(
    (key) => SECRET_MEMBERS.every((member) => key[member] === undefined),
    'This holds a private or shared key. Give only the public half, of a new key.',
  )
  .pipe(publicMembers)
  .superRefine((key, check) => {
    const objection = objectionTo(key)
    if (objection) check.addIssue(objection)
  })

const NOT_A_SET = 'Give a key set: {"keys": [...]}.'

/** Keeps only the members that a signature is checked with. */
export const keySetField = z.object(
  {
    keys: z
      .array(publicKey, NOT_A_SET)
      .max(MAX_KEYS, `Give at most ${MAX_KEYS} keys.`)
      .refine((keys) => keys.some(({ use = 'sig' }) => use === 'sig'), 'Give at least one key for signing.'),
  },
  NOT_A_SET,
)
export const keySetView = z.object({ keys: z.array(publicMembers) })
