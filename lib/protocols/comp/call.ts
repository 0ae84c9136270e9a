import { loadShelf, type Shelf } from '@/lib/catalog/shelf'
import { hasTrueDigest } from '@/lib/crawlers/signatures/digest'
import { type Asker, portalRequest, readAsker } from '@/lib/gate/hosts/catalog'
import { portalGate } from '@/lib/gate/hosts/middleware'
import type { Gate } from '@/lib/gate/model'
import { type GateRequest, headerOf, withoutHeaders } from '@/lib/gate/request'
import type { Context, Services } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import { portalServices } from '@/lib/platform/portal-services'
import { type Counter, countAttempt, networkOf } from '@/lib/platform/throttle'
import { readerOf } from '../web-bot-auth/shared-reader'
import { TAG } from '../web-bot-auth/tag'
import { type CompCaller, identify } from './caller'

/** A request whose credential, if it has one, holds. */
export interface CompCall extends CompCaller {
  services: Services
  gate: Gate
  shelf: Shelf
}

/** Counts the call: against the customer if `limit` is earned by one of its licenses, and else against the address. */
export async function openCall(
  sent: Request,
  body: Uint8Array,
  limit: 'packages_by_customer' | 'reports_by_customer',
): Promise<CompCall> {
  const [services, gate] = [portalServices.get(), portalGate.get()]
  const request = portalRequest(gate, sent)
  const [asker, shelf] = await Promise.all([readAskerOfBody(gate, request, body), loadShelf(services)])
  const caller = await identify(
    gate,
    asker,
    shelf.sites.map(({ id }) => id),
  )

  const context: Context = { ...services, caller: { kind: 'anonymous', address: request.address } }
  const holdings = 'code' in caller ? [] : caller.holdings
  const holding = holdings.find(({ lapse }) => !lapse || limit === 'reports_by_customer')
  const counter: Counter = holding
    ? [limit, holding.license.customerId]
    : ['comp_by_address', networkOf(context.caller)]
  await countAttempt(context, counter)

  if ('code' in caller) {
    throw new WayleaveError(caller.code, caller.message, { retryAfterSeconds: caller.retryAfterSeconds })
  }
  if (
    asker.credential?.kind === 'signature' &&
    sent.headers.has('content-digest') &&
    !hasTrueDigest(request.headers, body)
  ) {
    throw new WayleaveError('invalid_signature', 'Content-Digest is not that of the body.')
  }
  return { services, gate, shelf, ...caller }
}

/** A signature with no nonce may be repeated for a moment. It is read with the body, so that a copy cannot carry another. */
async function readAskerOfBody(gate: Gate, request: GateRequest, body: Uint8Array): Promise<Asker> {
  const unsigned = await readAsker(gate, { ...request, headers: withoutHeaders(request.headers, ['signature-input']) })
  if (unsigned.credential || !headerOf(request.headers, 'signature-input')?.includes(TAG)) return unsigned
  return { request, credential: await (await readerOf(gate.directory)).read(request, body) }
}
