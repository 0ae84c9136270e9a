import { coversUse, USES, type Use } from '@/lib/licensing/entitlement'
import { MAX_PATH_LENGTH, readingsOf } from '@/lib/licensing/path-readings'
import type { RequestPrice } from '@/lib/licensing/request-price'
import { toMicros } from '@/lib/pricing/money'
import type { Credential } from './credentials'
import {
  coversSite,
  type GateKey,
  type GateLicense,
  type Offer,
  type Standing,
  standingAt,
  type Terms,
} from './directory/model'
import type { Refusal } from './refusal'
import { type GateRequest, headerOf } from './request'

// Pure functions: the same facts always give the same answer. Null means "let it in".

export interface Facts {
  request: GateRequest
  credential: Credential | null
  offers: readonly Offer[]
  portalUrl: string
  atMs: number
}

/** What a license gives for one request. */
export interface Scope {
  standing: Standing
  /** What the request costs by itself. */
  price: RequestPrice
  isExcerpt: boolean
}

const BAD_CREDENTIALS = {
  api_key: { code: 'invalid_key', noun: 'This API key' },
  license_token: { code: 'invalid_token', noun: "This token's client" },
  agent: { code: 'invalid_token', noun: "This agent's token" },
  signature: { code: 'invalid_signature', noun: 'This signing key' },
} as const

function invalid({ credential, portalUrl }: Facts, problem: string): Refusal {
  const { code, noun } = BAD_CREDENTIALS[credential?.kind ?? 'api_key']
  return { code, message: `${noun} ${problem}. Keys are managed at ${portalUrl}/dashboard.` }
}

function decideOnTransport({ request }: Facts): Refusal | null {
  if (request.protocol === 'https' || !request.site.public_url?.startsWith('https:')) return null
  return { code: 'https_required', message: `${request.site.name} takes credentials over HTTPS only.` }
}

/** For a credential that leads to no license. */
export function unknownCredential(facts: Facts, { kind, flaw }: Credential): Refusal {
  const refusal = decideOnTransport(facts) ?? flaw
  return refusal ?? (kind === 'agent' ? accountWithoutLicense(facts) : invalid(facts, 'is not known here'))
}

/** Not a 401, which would send the agent for a new token that is no better. */
function accountWithoutLicense({ request: { site, path }, offers, portalUrl }: Facts): Refusal {
  const readings = readingsOf(path)
  const offer = readings && offers.find(({ terms }) => coversSite(terms, site.id) && terms.accessTo(readings))
  const advice = offer ? `The ${offer.name} plan covers this path` : 'No public plan covers this path'
  return { code: 'not_licensed', message: `The linked account has no license. ${advice}: see ${portalUrl}/.` }
}

/** Whether the key itself, and its license, are good for anything. */
export function decideOnKey(facts: Facts, key: GateKey): Refusal | null {
  const { request, credential, atMs } = facts
  const refusal = decideOnTransport(facts) ?? credential?.flaw
  if (refusal) return refusal
  if (key.isRevoked) return invalid(facts, 'has been revoked')
  if (key.expiresAtMs !== null && key.expiresAtMs <= atMs) {
    return invalid(facts, `expired at ${new Date(key.expiresAtMs).toISOString()}`)
  }
  if (key.allowsAddress?.(request.address) === false) return invalid(facts, `may not be used from ${request.address}`)
  return decideOnLicense(facts, key.license)
}

function decideOnLicense({ portalUrl, atMs }: Facts, license: GateLicense): Refusal | null {
  const { id, status, timeline, unpaidFromMs } = license
  const hasLapsed = timeline.endMs !== null && timeline.endMs <= atMs
  const isUnpaid = unpaidFromMs !== null && unpaidFromMs <= atMs
  if (status === 'active' && !hasLapsed && !isUnpaid) return null

  const yours = `Your ${standingAt(license, atMs).part.segment.planName} license`
  if (status === 'active' && !hasLapsed) {
    return {
      code: 'payment_required',
      message: `${yours} has an overdue invoice. Pay it at ${portalUrl}/dashboard/billing.`,
    }
  }
  const waiting = license.isApproved ? 'waiting for its first payment' : 'waiting for approval'
  const state = hasLapsed ? 'ended' : status === 'pending' ? waiting : status
  return { code: 'license_inactive', message: `${yours} is ${state}. See ${portalUrl}/dashboard/licenses/${id}.` }
}

/** Whether the license covers this site, path and use, and whether this host can deliver on its terms. */
export function decideOnScope(facts: Facts, key: GateKey): Refusal | Scope {
  const { site, path, headers } = facts.request
  if (key.siteId !== null && key.siteId !== site.id) {
    return { code: 'not_licensed', message: `This key is limited to another site than ${site.name}.` }
  }
  const readings = readingsOf(path)
  if (!readings) {
    const message = `The path is over ${MAX_PATH_LENGTH} characters, or can be read in too many ways.`
    return { code: 'not_licensed', message }
  }
  const uses = readUses(headerOf(headers, 'x-intended-use'))
  if (!uses) return { code: 'invalid_request', message: `X-Intended-Use takes any of: ${USES.join(', ')}.` }

  const gapIn = (terms: Terms): string | null => {
    if (!coversSite(terms, site.id)) return `the site ${site.name}`
    if (!terms.accessTo(readings)) return 'this path'
    const use = uses.find((wanted) => !coversUse(terms.uses, wanted))
    return use ? `the use ${use}` : null
  }
  const standing = standingAt(key.license, facts.atMs)
  const gap = gapIn(standing.terms)
  if (!gap) {
    const { terms, priceOf } = standing
    const isExcerpt = terms.delivery.excerpt_paths.length > 0 && terms.accessTo(readings) === 'excerpt'
    const scope = { standing, price: priceOf(readings), isExcerpt }
    return decideOnHost(facts, scope, readings) ?? scope
  }
  const { planSlug, planName } = standing.part.segment
  // An override may be narrower than the plan it came from; sending the lab back to that plan would not help.
  const offer = facts.offers.find(({ slug, terms }) => slug !== planSlug && !gapIn(terms))
  const advice = offer ? `The ${offer.name} plan does: see ${facts.portalUrl}/.` : 'No other public plan does.'
  return { code: 'not_licensed', message: `Your ${planName} license does not cover ${gap}. ${advice}` }
}

/** Forward auth neither sees nor changes the origin's answer, and the catalog holds no ciphertext. */
function decideOnHost({ request, portalUrl }: Facts, scope: Scope, readings: string[]): Refusal | null {
  const { host, site, path } = request
  if (host === 'gateway' || host === 'portal') return null
  const reason =
    (host === 'forward_auth' && needsSight(scope)) || (site.isEncrypted(readings) && 'this path is encrypted')
  if (!reason) return null
  const limit =
    host === 'forward_auth'
      ? `The proxy of ${site.name} only asks whether to let a request in`
      : 'The catalog gives plain text'
  const elsewhere = `${portalUrl}/licensed-content${path.slice(0, 500)}?site=${site.slug}`
  return { code: 'not_licensed', message: `${limit}, and ${reason}. Fetch ${elsewhere} instead.` }
}

function needsSight({ standing, isExcerpt }: Scope): string | false {
  if (standing.terms.delivery.counted_on !== 'admission') return 'your license is counted on delivery'
  if (toMicros(standing.part.segment.price.per_gb) > 0n) return 'your license is priced by the GB'
  return isExcerpt && 'your license has this path as an excerpt only'
}

/** Null if it names a use that does not exist. */
function readUses(header: string | undefined): Use[] | null {
  if (!header) return []
  const names = header
    .toLowerCase()
    .split(/[\s,]+/)
    .filter(Boolean)
  const uses = USES.filter((use) => names.includes(use))
  return uses.length === new Set(names).size ? uses : null
}
