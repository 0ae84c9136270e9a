import { withdrawPurchase } from '@/lib/billing/purchases/cancelling'
import { findLiveLicense } from '@/lib/billing/purchases/opening'
import { openPlatformPurchase, replacePlatformPurchase, type Wish } from '@/lib/billing/purchases/platform/drafting'
import {
  findPlatformPurchase,
  isVeiled,
  loadPlatformPurchase,
  type PlatformPurchase,
} from '@/lib/billing/purchases/platform/records'
import { planOfOpen } from '@/lib/billing/purchases/platform/sale'
import { isSettled, statusOf } from '@/lib/billing/purchases/schemas'
import { offerPath, sealOffer } from '@/lib/billing/purchases/sealed-offer'
import { isPlatformKnown } from '@/lib/commerce/platforms/standing'
import { licenseLink } from '@/lib/licensing/notices'
import { isWayleaveError } from '@/lib/platform/errors'
import type { Call } from '../wire/call'
import { ProtocolFault } from '../wire/faults'
import { errorOutcome, type Message, type Outcome, unrecoverable } from '../wire/messages'
import type { Asked, Operation } from '../wire/operation'
import { checkoutOf } from './answer'
import { heldText } from './progress'
import { readWish } from './wish'

type Work = (call: Call, purchase: PlatformPurchase, body: unknown) => Promise<object>

/** Another's checkout looks missing. */
export function onCheckout(work: Work): Operation['answer'] {
  return async (call, { id, body }) => {
    const purchase = await findPlatformPurchase(call, id)
    if (purchase) return { status: 200, body: await work(call, purchase, body) }
    return errorOutcome(call.version, [unrecoverable('not_found', 'There is no such checkout, or it is not yours.')])
  }
}

export async function createCheckout(call: Call, { body }: Asked): Promise<Outcome> {
  const { version, agent, context, platform } = call
  const { portalUrl } = context.config
  const wish = await readWish(call, body)
  if ('refusal' in wish) {
    const { code = '', content } = wish.refusal
    const message = code === 'item_unavailable' ? unrecoverable(code, content) : { ...wish.refusal, path: undefined }
    return errorOutcome(version, [message], `${portalUrl}/`)
  }
  const held = agent && (await findLiveLicense(context.db, agent.link.customerId, wish.plan.id))
  if (held?.startedAt) {
    return errorOutcome(
      version,
      [unrecoverable('already_licensed', heldText(held.status))],
      licenseLink(portalUrl, held.id),
    )
  }
  const isKnown = platform.isProven && !agent && (await isPlatformKnown(context.db, platform.profileUrl))
  const caller = { ...call, platform: { ...platform, isKnown } }
  const purchase = await openPlatformPurchase(caller, { version, webhookUrl: platform.webhookUrl }, wish).catch(
    (error: unknown) => Promise.reject(withWayOn(call, wish, error)),
  )
  return { status: 201, body: await checkoutOf(call, purchase) }
}

/** An offer stores nothing until a person has signed in, so no limit keeps a buyer from buying. */
function withWayOn({ context, agent }: Call, { plan }: Wish, error: unknown): unknown {
  if (!isWayleaveError(error) || error.code !== 'rate_limited') return error
  const terms = { plan: plan.slug, version: plan.currentVersion, holderId: agent?.link.id ?? null, signerUrl: null }
  const continue_url = context.config.portalUrl + offerPath(sealOffer(context, terms).token)
  return new ProtocolFault('rate_limited', `${error.message} The buyer can also buy this plan at continue_url.`, {
    headers: { 'retry-after': String(error.retryAfterSeconds) },
    members: { retry_after: error.retryAfterSeconds, continue_url },
  })
}

export async function updateCheckout(call: Call, found: PlatformPurchase, body: unknown): Promise<object> {
  const { db, now } = call.context
  const purchase =
    statusOf(found, now()) === 'open'
      ? await replacePlatformPurchase(call, found, await readWish(call, body, await planOfOpen(db, found)))
      : found
  const status = statusOf(purchase, now())
  if (status === 'open') return checkoutOf(call, purchase)
  const remark: Message = isSettled(status)
    ? unrecoverable('checkout_closed', 'This checkout is over, so nothing was changed.')
    : {
        type: 'error',
        code: 'checkout_confirmed',
        severity: 'recoverable',
        content: 'The buyer has confirmed this checkout, so nothing was changed. For another plan, open a new one.',
      }
  return checkoutOf(call, purchase, [remark])
}

/** There is no payment handler, so this buys nothing, and the instrument that came with it is never read. */
export function completeCheckout(call: Call, purchase: PlatformPurchase): Promise<object> {
  if (isSettled(statusOf(purchase, call.context.now()))) return checkoutOf(call, purchase)
  const content = 'This call buys nothing, and no payment instrument was used. Only the buyer completes a checkout.'
  return checkoutOf(call, purchase, [{ type: 'info', code: 'buyer_completes', content }])
}

export async function cancelCheckout(call: Call, found: PlatformPurchase): Promise<object> {
  const { context, agent } = call
  const over = unrecoverable('checkout_closed', 'This checkout is over, so it cannot be canceled.')
  if (isSettled(statusOf(found, context.now()))) return checkoutOf(call, found, [over])
  // Whoever has seen the page's URL could otherwise withdraw a person's order.
  if (found.licenseId && isVeiled(found.platform)) {
    const content = "The buyer has confirmed this checkout, and can cancel it on the checkout's page."
    return checkoutOf(call, found, [
      { type: 'error', code: 'checkout_confirmed', severity: 'requires_buyer_review', content },
    ])
  }
  const canceller = found.platform.isLinked && agent ? agent : context
  let purchase: PlatformPurchase
  try {
    purchase = { ...(await withdrawPurchase(canceller, found)), platform: found.platform }
  } catch (error) {
    // A person may have confirmed it since it was read. In UCP a 409 would mean a clash of idempotency keys.
    const latest = await loadPlatformPurchase(context.db, found.id)
    if (latest.licenseId === found.licenseId) throw error
    return cancelCheckout(call, latest)
  }
  return checkoutOf(call, purchase, purchase.cancelledAt ? [] : [over])
}
