import { plansFor, type Shelf, type ShelfPlan, type ShelfSite } from '@/lib/catalog/shelf'
import { type GateKey, standingAt } from '@/lib/gate/directory/model'
import type { Refusal } from '@/lib/gate/refusal'
import { withoutHeaders } from '@/lib/gate/request'
import { coversUse } from '@/lib/licensing/entitlement'
import { readingsOf } from '@/lib/licensing/path-readings'
import { timeOrNull } from '@/lib/platform/fields'
import type { Post } from '@/lib/platform/generated/client'
import type { Call, Reply } from '../calls/call'
import { type Failure, refusalReply } from '../calls/failures'
import { USES_FOR } from '../calls/purpose'
import { authorOf, type Teaser, teaserOf } from '../catalog/post-views'
import { allKeysOf, covers, termsOf } from '../catalog/sight'
import { type Offer, offersFor } from '../subscriptions/offers'
import { tierPriceOf } from '../subscriptions/tier'
import { type PublisherView, publisherView } from './content-view'

export interface Place {
  shelf: Shelf
  site: ShelfSite
  post: Post
}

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

/** The gate's refusal as UCAP has it: 402 where paying would help, and otherwise as it is. */
export async function refusedRead(call: Call, place: Place, refusal: Refusal): Promise<Reply<Paywall | Failure>> {
  const { services } = call
  if (!FOR_WANT_OF_LICENSE.includes(refusal.code)) return refusalReply(services, refusal)
  const { site, post } = place
  const plain = { ...refusal, status: undefined, headers: withoutHeaders(refusal.headers ?? [], FOR_CRAWLERS) }
  const held = allKeysOf(call).filter((key) => !hasEnded(call, key))
  const covering = held.filter((key) => covers(termsOf(call, key), post))
  const owing = covering.find((key) => isOwing(key, refusal))
  // Buying is no way round a suspension, a wait for approval, or a use that was not agreed.
  if (covering.length > 0 && !owing) return refusalReply(services, plain)

  const offers = [
    ...(owing ? [ownOffer(call, owing)] : []),
    ...(await offersFor(call, plansThatHelp(call, place, held))),
  ]
  if (offers.length === 0)
    return refusalReply(services, { ...plain, code: 'not_licensed', message: noPlan(call, place) })
  const message = owing ? refusal.message : subscriptionNeeded(call, place)
  const { status, headers, body } = refusalReply(services, { ...plain, code: 'payment_required', message })
  const about = { title: post.title, excerpt: post.excerpt, author: authorOf(post) }
  const teaser = { ...about, ...teaserOf(post), published_at: timeOrNull(post.publishedAt) }
  return { status, headers, body: { ...body, teaser, offers, publisher: publisherView(site) } }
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

function subscriptionNeeded(call: Call, { post }: Place): string {
  const hasEndedOne = allKeysOf(call).some((key) => covers(termsOf(call, key), post))
  const lack = hasEndedOne
    ? 'Your license has ended'
    : call.keys.length > 0
      ? 'Your license does not cover it'
      : 'You have none'
  const caveat =
    post.mediaTypes.length === 0 ? ' The catalog holds only its address: a license opens it on the site.' : ''
  return `This post needs a license. ${lack}. Give an offer's checkout_url to a person.${caveat}`
}
