import { fetchKeys } from '@/lib/crawlers/signatures/fetch-keys'
import { isInForce } from '@/lib/crawlers/signatures/key-set'
import { isPublishedTestKey, type PublicKey, readJwk } from '@/lib/crawlers/signatures/public-key'
import type { Context } from '@/lib/platform/context'
import { fieldError } from '@/lib/platform/errors'
import { parseInput } from '@/lib/platform/input'
import { countAttempt } from '@/lib/platform/throttle'
import { changeGate } from '../gate-change'
import { type BindingRow, challengeOf, getBinding, loadInstallId, requireBindingAccess, statusOf } from './bindings'
import { type BindingView, proofInput } from './schemas'
import { activate, refuseEnded, refuseRevoked } from './steps'

/** Puts a binding in force, given its challenge signed by its key or by a key of its directory. */
export async function proveBinding(context: Context, bindingId: string, input: unknown): Promise<BindingView> {
  const row = await requireBindingAccess(context, bindingId, 'admin')
  const signature = Buffer.from(parseInput(proofInput, input).signature, 'base64')
  refuseRevoked(row)
  if (statusOf(row) === 'active') return getBinding(context, row.id)
  refuseEnded(row.license)

  const challenge = challengeOf(row, await loadInstallId(context), context.config.portalUrl)
  // `echo` and editors add a line end.
  const texts = ['', '\n', '\r\n'].map((ending) => Buffer.from(challenge + ending))
  const keys = await keysOf(context, row)
  if (!keys.some((key) => texts.some((text) => key.verify(text, signature)))) {
    const signer = row.directoryUrl ? 'a key that the directory lists' : 'this key'
    throw fieldError('signature', `This is not the challenge, signed by ${signer}.`)
  }
  await changeGate(context, (step) => activate(context, step, row.id, 'proof'))
  return getBinding(context, row.id)
}

async function keysOf(context: Context, { jwk, directoryUrl, license }: BindingRow): Promise<PublicKey[]> {
  if (directoryUrl === null) return [readJwk(jwk)].flatMap((key) => ('problem' in key ? [] : key))
  // Each attempt fetches a URL of the lab's choosing.
  await countAttempt(context, ['signing_proof_by_customer', license.customerId])
  const fetched = await fetchKeys(context.outbound, directoryUrl, context.now())
  if ('problem' in fetched) throw fieldError('signature', `The directory cannot be had. ${fetched.problem}`)
  return fetched.keys.filter((key) => isInForce(key, context.now()) && !isPublishedTestKey(key))
}
