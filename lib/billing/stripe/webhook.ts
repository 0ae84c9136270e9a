import Stripe from 'stripe'
import type { StripeConfig } from '@/lib/platform/config'
import { asSystem, type Services } from '@/lib/platform/context'
import { errorResponse } from '@/lib/platform/error-response'
import { WayleaveError } from '@/lib/platform/errors'
import { parseInput } from '@/lib/platform/input'
import { describeFault } from '../providers/stripe/errors'
import { eventSchema, handleEvent } from './events'
import { recordDelivery, recordRejection } from './records'

export const WEBHOOK_PATH = '/api/webhooks/stripe'
export const MAX_EVENT_BYTES = 1024 * 1024
/** How old a signature may be. Stripe signs each delivery anew. */
const TOLERANCE_SECONDS = 300

/** 2xx once the event is dealt with, 4xx for what Stripe did not send, and 5xx to have it sent again. */
export function answerStripeWebhook(services: Services, request: Request): Promise<Response> {
  return receive(services, request).catch((error: unknown) => errorResponse(services, error))
}

async function receive(services: Services, request: Request): Promise<Response> {
  const config = services.config.stripe
  if (!config) throw new WayleaveError('not_found', 'Stripe is not connected.')
  const event = parseInput(eventSchema, await readSigned(services, config, request))
  const delivery = { eventId: event.id, type: event.type, objectId: event.data?.object.id ?? null }

  let outcome: 'handled' | 'ignored'
  try {
    outcome = (await handleEvent(asSystem(services), config, event)) ? 'handled' : 'ignored'
  } catch (error) {
    const failure = describeFault(error)
    services.log.error({ ...delivery, reason: failure }, 'could not act on an event from Stripe')
    await recordDelivery(services, { ...delivery, outcome: 'failed', failure })
    throw new WayleaveError('unavailable', 'The event could not be acted on. Send it again.')
  }
  await recordDelivery(services, { ...delivery, outcome, failure: null })
  return Response.json({ outcome })
}

async function readSigned(services: Services, { webhookSecret }: StripeConfig, request: Request): Promise<unknown> {
  const signature = request.headers.get('stripe-signature')
  if (!signature) throw new WayleaveError('invalid_request', 'The Stripe-Signature header is missing.')
  const body = await readBody(request)
  try {
    return Stripe.webhooks.constructEvent(body, signature, webhookSecret, TOLERANCE_SECONDS, undefined, services.now())
  } catch (error) {
    if (!(error instanceof Stripe.errors.StripeSignatureVerificationError)) {
      throw new WayleaveError('invalid_request', 'This is not a signed snapshot event.')
    }
    await recordRejection(services)
    throw new WayleaveError('invalid_request', 'The signature is wrong, or over five minutes old.')
  }
}

async function readBody(request: Request): Promise<Buffer> {
  const chunks: Uint8Array[] = []
  const reader = request.body?.getReader()
  let size = 0
  for (let read = await reader?.read(); read?.value; read = await reader?.read()) {
    size += read.value.length
    if (size > MAX_EVENT_BYTES)
      throw new WayleaveError('too_large', `An event can be at most ${MAX_EVENT_BYTES} bytes.`)
    chunks.push(read.value)
  }
  return Buffer.concat(chunks)
}
