import { z } from 'zod'
import { BAD_DIRECTORY, typedDirectoryName } from '@/lib/crawlers/signatures/directory-name'
import { ALGORITHMS, isPublishedTestKey, readPublicKey } from '@/lib/crawlers/signatures/public-key'
import { line, timeView } from '@/lib/platform/fields'
import { listQuery } from '@/lib/platform/paging'
import { LICENSE_STATUSES } from '../license-schemas'

export const BINDING_STATUSES = ['pending', 'active', 'revoked'] as const
const MAX_KEY_LENGTH = 16_000
const MAX_SIGNATURE_LENGTH = 2000

const keyField = z
  .union([z.record(z.string(), z.unknown()), z.string()], 'Give a JWK, or PEM as a string.')
  .transform((written, check) => {
    const isTooLong = JSON.stringify(written).length > MAX_KEY_LENGTH
    const key = isTooLong ? { problem: `Use at most ${MAX_KEY_LENGTH} characters.` } : readPublicKey(written)
    if (!('problem' in key) && !isPublishedTestKey(key)) return key
    const message = 'problem' in key ? key.problem : 'This is a test key of RFC 9421, which anyone can sign with.'
    check.addIssue({ code: 'custom', message })
    return z.NEVER
  })

const directoryField = line(2000).transform((written, check) => {
  const name = typedDirectoryName(written)
  // Left out silently, it would bind something other than what was meant.
  const message = written.includes('?') ? 'Leave out the query: a directory is fetched without one.' : BAD_DIRECTORY
  if (name !== null && !written.includes('?')) return name
  check.addIssue({ code: 'custom', message })
  return z.NEVER
})

export const bindingInput = z
  .strictObject({
    name: line(120).optional().describe('By default, the start of the thumbprint or the host of the directory.'),
    jwk: keyField.optional().describe('An Ed25519 or RSA public key: a JWK, or PEM as a string.'),
    directory: directoryField.optional().describe('In place of `jwk`: the URL that Signature-Agent names.'),
  })
  .refine(({ jwk, directory }) => (jwk === undefined) !== (directory === undefined), {
    path: ['jwk'],
    error: 'Give either a public key or a directory.',
  })

export const proofInput = z.strictObject({
  signature: z
    .string()
    .max(MAX_SIGNATURE_LENGTH, `Use at most ${MAX_SIGNATURE_LENGTH} characters.`)
    .overwrite((text) => text.replace(/\s/g, ''))
    // zsh marks output that has no final line end with a percent sign.
    .regex(/^[\w+/-]+={0,2}%?$/, 'Give the signature in base64.')
    .describe('Of the bytes of `challenge`, in base64 or base64url: Ed25519, or RSA-PSS with SHA-512.'),
})

export const bindingQuery = listQuery.extend({ status: z.enum(BINDING_STATUSES).optional() })

export const bindingView = z
  .object({
    id: z.string(),
    name: z.string(),
    status: z.enum(BINDING_STATUSES),
    license_id: z.string(),
    license_status: z.enum(LICENSE_STATUSES).describe('A signature is admitted only while this is active too.'),
    jwk: z.record(z.string(), z.string()).nullable(),
    thumbprint: z.string().nullable().describe('The `keyid` to sign with.'),
    algorithm: z.enum(ALGORITHMS).nullable(),
    directory: z.string().nullable(),
    challenge: z.string().nullable().describe('While it is pending: the text to sign.'),
    created_at: timeView,
    proven_at: timeView.nullable(),
    revoked_at: timeView.nullable(),
    last_used_at: timeView.nullable(),
  })
  .meta({ id: 'SignatureBinding' })
export type BindingView = z.output<typeof bindingView>
