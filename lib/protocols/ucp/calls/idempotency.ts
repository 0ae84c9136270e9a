import { hash } from 'node:crypto'
import { type Done, doOnce } from '@/lib/commerce/idempotency/once'
import { isPlatformKnown } from '@/lib/commerce/platforms/standing'
import { fieldError, WayleaveError } from '@/lib/platform/errors'
import { type Counter, countAttempt, giveAttemptBack, networkOf } from '@/lib/platform/throttle'
import type { Call } from '../wire/call'
import { ProtocolFault } from '../wire/faults'
import type { Outcome } from '../wire/messages'
import type { Sent } from './sent'

const KEY = /^[!-~]{1,255}$/
/** UCP asks for 128 bits, which is this many letters and digits. */
const MIN_SECRET_KEY_LENGTH = 22

/** Answers the operation: once for each idempotency key, if it changes something. */
export async function answerOnce(call: Call, sent: Sent): Promise<Outcome> {
  const { operation } = sent
  const key = operation.changes ? keyOf(call, sent) : null
  if (key === null) return operation.answer(call, sent)

  const { profileUrl, isProven } = call.platform
  const keyed = {
    key: [profileUrl, isProven, call.agent?.link.id ?? null, operation.name, key],
    request: JSON.stringify([sent.id, digestOf(sent)]),
  }
  const answer = await doOnce(call.context, keyed, () => answerCounted(call, sent))
  if (answer !== null) return JSON.parse(answer) as Outcome
  throw new ProtocolFault('idempotency_conflict', 'This idempotency key was used for another request. Make a new one.')
}

function keyOf({ platform, agent }: Call, { request, meta, operation }: Sent): string | null {
  const field = meta ? 'meta.idempotency-key' : 'Idempotency-Key'
  // The IETF's draft of this header has the key in quotes, and UCP has it bare.
  const header = request.headers.get('idempotency-key')?.replace(/^"(.*)"$/, '$1')
  const key = meta?.idempotencyKey ?? header ?? null
  if (key === null && operation.changes === 'final')
    throw fieldError(field, 'Required. Send a new UUID, and the same one when you retry.')
  if (key === null) return null
  if (typeof key !== 'string' || !KEY.test(key))
    throw fieldError(field, 'Use a UUID, or up to 255 visible ASCII characters.')
  if (header !== undefined && header !== key) throw fieldError(field, 'It differs from the Idempotency-Key header.')
  // Anyone may name a profile, so nothing but the key keeps one such caller from another's answer.
  if (!platform.isProven && !agent && key.length < MIN_SECRET_KEY_LENGTH)
    throw fieldError(
      field,
      `Without a signature or a token, use a random UUID, or at least ${MIN_SECRET_KEY_LENGTH} random characters.`,
    )
  return key
}

/** Over MCP the bytes hold the JSON-RPC id, which a retry changes. */
function digestOf({ transport, operation, bytes, body }: Sent): string {
  if (!operation.body) return ''
  try {
    return hash('sha256', transport === 'rest' ? bytes : JSON.stringify(body))
  } catch (cause) {
    throw new WayleaveError('invalid_request', 'The arguments are nested too deeply.', { cause })
  }
}

/** Each answer that is kept counts against its caller. A repeat never gets here. */
async function answerCounted(call: Call, sent: Sent): Promise<Done> {
  const counters = await countersOf(call)
  await countAttempt(call.context, ...counters)
  let purchaseId: string | null = null
  try {
    const outcome = await sent.operation.answer(call, sent)
    if ('id' in outcome.body && typeof outcome.body.id === 'string') purchaseId = outcome.body.id
    return { answer: JSON.stringify(outcome), purchaseId }
  } finally {
    if (purchaseId === null) await giveAttemptBack(call.context, ...counters)
  }
}

/** Anyone can make a key and sign, so a signature earns a share of its own only once a person has bought through it. */
async function countersOf({ context, platform, agent }: Call): Promise<Counter[]> {
  if (agent) return [['ucp_key_by_link', agent.link.id]]
  const isKnown = platform.isProven && (await isPlatformKnown(context.db, platform.profileUrl))
  if (isKnown) return [['ucp_key_by_platform', platform.profileUrl]]
  return [
    ['ucp_key_by_address', networkOf(context.caller)],
    ['ucp_key_by_strangers', ''],
  ]
}
