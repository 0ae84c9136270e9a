import { z } from 'zod'
import { parseInput } from '@/lib/platform/input'
import type { Call, Reply } from '../ucap/calls/call'
import { PURPOSES } from '../ucap/calls/purpose'
import { readInput, unlessBlank } from '../ucap/catalog/inputs'
import { readContent } from '../ucap/content/read'
import { hasAccount } from './access'

export const readArguments = readInput.extend({
  purpose: unlessBlank(z.enum(PURPOSES)).describe(
    "What the post is wanted for. It is checked against the license's uses.",
  ),
})

const LINK_NEXT =
  'No account is linked yet. If the user has a subscription, or once they have paid, call list_entitlements to have them link it.'

/** A paywall is an answer like any other, so that the model shows its offers and does not report a fault. */
export async function readPost(call: Call, input: unknown): Promise<Reply> {
  const { purpose, ...place } = parseInput(readArguments, input)
  const served = (content: object): object => ({ status: 'ok', ...content })
  // The result holds the post twice, as text and as structure. It is metered once.
  const encode = (content: object): Buffer => Buffer.from(JSON.stringify(served(content)))
  const { status, headers, body } = await readContent({ ...call, purpose: purpose ?? call.purpose }, place, { encode })
  if (!('error' in body)) return { status, headers, body: served(body) }
  if (!('offers' in body)) return { status, headers, body }
  const { error, ...paywall } = body
  const message = hasAccount(call) ? error.message : `${error.message} ${LINK_NEXT}`
  return { status: 200, headers, body: { status: 'payment_required', message, ...paywall } }
}
