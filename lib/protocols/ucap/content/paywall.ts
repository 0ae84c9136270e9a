import { plansFor, type ShelfPlan } from '@/lib/catalog/shelf'
import { type GateKey, standingAt } from '@/lib/gate/directory/model'
import type { Denial } from '@/lib/gate/gate'
import type { Refusal } from '@/lib/gate/refusal'
import { withoutHeaders } from '@/lib/gate/request'
import { coversUse } from '@/lib/licensing/entitlement'
import { readingsOf } from '@/lib/licensing/path-readings'
import { timeOrNull } from '@/lib/platform/fields'
import type { Post } from '@/lib/platform/generated/client'
import type { Call, Reply } from '../calls/call'
import { type Failure, refusalReply, ucapStatusOf } from '../calls/failures'
import { USES_FOR } from '../calls/purpose'
import { authorOf, type Teaser, teaserOf } from '../catalog/post-views'
import { allKeysOf, covers, termsOf } from '../catalog/sight'
import { type Offer, offersFor } from '../subscriptions/offers'
import { tierPriceOf } from '../subscriptions/tier'
import { type Place, type PublisherView, publisherView } from './content-view'

export interface Paywall extends Failure {
  teaser: Teaser & { title: string; excerpt: string; author: string | null; published_at: string | null }
  /** An offer without `expires_at` is the caller's own license, and leads to where that is put right. */
  offers: (Omit<Offer, 'expires_at'> & { expires_at?: string })[]
  publisher: PublisherView
}

const FOR_WANT_OF_LICENSE: Refusal['code'][] = [
  'license_required',
  'not_licensed',
  'license_inactive',
  'payment_required',
]
/** They tell a crawler how to ask the site itself. */
const FOR_CRAWLERS = ['www-authenticate', 'accept-signature']

/** The gate's refusal as UCAP has it, and what could be paid for to end it. */
interface Ruling {
  told: Refusal
  owing?: GateKey
  plans: ShelfPlan[]
}

/** Records the refusal as it is answered: 402 where paying would help, and otherwise as the gate has it. */
export async function refusedRead(call: Call, place: Place, denial: Denial): Promise<Reply<Paywall | Failure>> {
  const isForLicense = FOR_WANT_OF_LICENSE.includes(denial.refusal.code)
  const { told, owing, plans }: Ruling = isForLicense
    ? ruleOn(call, place, { ...denial.refusal, status: undefined })
    : { told: denial.refusal, plans: [] }
  const recorded = denial.recordAs({ ...told, status: ucapStatusOf(told) })
  const headers = withoutHeaders(recorded.headers ?? [], isForLicense ? FOR_CRAWLERS : [])
  const reply = refusalReply(call.services, { ...recorded, headers })
  if (!owing && plans.length === 0) return reply

  const { site, post } = place
  const offers = [...(owing ? [ownOffer(call, owing)] : []), ...(await offersFor(call, plans))]
  const about = { title: post.title, excerpt: post.excerpt, author: authorOf(post) }
  const teaser = { ...about, ...teaserOf(post), published_at: timeOrNull(post.publishedAt) }
  return { ...reply, body: { ...reply.body, teaser, offers, publisher: publisherView(site) } }
}

function ruleOn(call: Call, place: Place, refusal: Refusal): Ruling {
  const held = allKeysOf(call).filter((key) => !hasEnded(call, key))
  const covering = held.filter((key) => covers(termsOf(call, key), place.post))
  const owing = covering.find((key) => isOwing(key, refusal))
  // Buying is no way round a suspension, a wait for approval, or a use that was not agreed.
  if (covering.length > 0 && !owing) return { told: refusal, plans: [] }

  const plans = plansThatHelp(call, place, held)
  if (!owing && plans.length === 0)
    return { told: { ...refusal, code: 'not_licensed', message: noPlan(call, place) }, plans }
  const message = owing ? refusal.message : subscriptionNeeded(call, place, held)
  return { told: { ...refusal, code: 'payment_required', message }, owing, plans }
}

function hasEnded({ gate }: Call, { license: { status, timeline } }: GateKey): boolean {
  return status === 'ended' || (timeline.endMs !== null && timeline.endMs <= gate.now())
}

/** Unpaid, at its cap, out of credit, asked to accept a price, or waiting for its first payment. */
function isOwing({ license: { status, isApproved } }: GateKey, { code }: Refusal): boolean {
  if (code === 'payment_required') return status === 'active'
  return code === 'license_inactive' && status === 'pending' && isApproved
}

function ownOffer({ gate }: Call, { license }: GateKey): Paywall['offers'][number] {
  const { planSlug, planName, price } = standingAt(license, gate.now()).part.segment
  return {
    tier_id: planSlug,
    tier_name: planName,
    price: tierPriceOf(price),
    features: ['You hold this license already. Its page says what it needs'],
    checkout_url: `${gate.config.portalUrl}/dashboard/licenses/${license.id}`,
  }
}

function isEncrypted({ gate }: Call, { siteId, path }: Post): boolean {
  return gate.directory.siteWithId(siteId)?.isEncrypted(readingsOf(path) ?? []) ?? false
}

/** A customer holds a plan once, so one that it holds on narrower terms is no help. */
function plansThatHelp(call: Call, { shelf, post }: Place, held: GateKey[]): ShelfPlan[] {
  if (isEncrypted(call, post)) return []
  const heldIds = held.map(({ license }) => standingAt(license, call.gate.now()).part.segment.planId)
  const wanted = call.purpose && USES_FOR[call.purpose]
  return plansFor(shelf, post).filter(
    ({ id, terms }) => !heldIds.includes(id) && (!wanted || wanted.some((use) => coversUse(terms.uses, use))),
  )
}

function noPlan(call: Call, { post }: Place): string {
  if (isEncrypted(call, post))
    return `This post is licensed only encrypted, and the catalog gives plain text. See ${post.url}`
  const purpose = call.purpose ? ` for the purpose ${call.purpose}` : ''
  return `You have no license for this post${purpose}, and no plan on sale would give you one.`
}

function subscriptionNeeded(call: Call, { post }: Place, held: GateKey[]): string {
  const hasEndedOne = allKeysOf(call).some((key) => covers(termsOf(call, key), post))
  const lack = hasEndedOne
    ? 'Your license has ended'
    : held.length > 0
      ? 'Your license does not cover it'
      : 'You have none'
  const caveat =
    post.mediaTypes.length === 0 ? ' The catalog holds only its address: a license opens it on the site.' : ''
  return `This post needs a license. ${lack}. Give an offer's checkout_url to a person.${caveat}`
}
