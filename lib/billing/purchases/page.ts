import { maskEmail } from '@/lib/identity/agents/link-status'
import { loadLicense } from '@/lib/licensing/licenses'
import { priceOfLicense } from '@/lib/licensing/offer'
import type { Context } from '@/lib/platform/context'
import type { AgentClient } from '@/lib/platform/generated/client'
import { ownCustomers } from './choosing'
import { isStillLinked, stateOfPass } from './pass'
import { withOutcome } from './return-url'
import { type PurchaseRow, type PurchaseStatus, statusOf } from './schemas'
import { type SignerChoice, signerChoiceOf } from './signer'
import { type Step, stepWhileOpen, stepWhileUnpaid, stepWhileWaiting } from './steps'
import { type Buyer, type Ticket, visitPurchase } from './visit'

interface Heading {
  id: string
  planName: string
  /** Only the publisher's own registration vouches for a name. */
  agent: { name: string; isVerified: boolean }
  /** The UCP platform that opened it. Without a link, `agent` is this too. */
  platform: { host: string; isProven: boolean; isLinked: boolean } | null
  /** Back to the agent, with the outcome. */
  exit: { url: string; isRide: boolean } | null
}

/** For someone who has shown nothing yet. */
export interface Doorstep extends Heading {
  kind: 'doorstep'
  pass: 'fresh' | 'spent' | 'none'
  /** Masked, and only with a fresh pass. */
  account: string | null
  /** It has no customer yet. Whoever signs in may take it up, for one of these. */
  claim: { isOpen: boolean; customers: { id: string; name: string }[] } | null
}

export interface PurchasePage extends Heading {
  kind: 'inside'
  status: PurchaseStatus
  /** The last two are guests who can no longer act. */
  visitor: 'member' | 'guest' | 'unlinked' | 'timed_out'
  /** A member sees the customer's name, and a guest a masked address. */
  account: string
  isLab: boolean
  /** Null when it is settled, or the visitor cannot act. */
  step: Step | null
  /** For a member. */
  license: { id: string; needsCredit: boolean; declineReason: string | null } | null
  /** The agent is not linked through this checkout, so the license alone does not let it read. */
  needsLink: boolean
  signer: SignerChoice | null
  /** To send back with what is accepted here. */
  revision: number
  expiresAt: string
}

interface Asked {
  token?: string | undefined
  /** A code that the person typed. It counts unless the agent gave one that works. */
  code?: string | undefined
}

/** Changes nothing, so a link preview may ask for it. */
export async function readPurchasePage(
  context: Context,
  ticket: Ticket,
  { token, code = '' }: Asked = {},
): Promise<Doorstep | PurchasePage> {
  const { purchase, buyer, hasCookie } = await visitPurchase(context, ticket)
  const { id, client, customer, user } = purchase
  const platform = platformOf(purchase)
  const agent = platform?.isLinked === false ? { name: platform.host, isVerified: platform.isProven } : agentOf(client)
  const heading = { id, planName: purchase.planVersion.name, agent, platform }
  const masked = user ? maskEmail(user.email) : ''
  const status = statusOf(purchase, context.now())
  const exit = exitOf(purchase, status)
  if (!buyer && !hasCookie) {
    const pass = token ? stateOfPass(purchase, token, context.now()) : 'none'
    const claim = customer ? null : { isOpen: status === 'open', customers: await ownCustomers(context) }
    // A ride's way back holds no status, and works only in the browser that began it.
    const shown = { account: pass === 'fresh' ? masked : null, exit: exit?.isRide ? exit : null }
    return { kind: 'doorstep', ...heading, pass, claim, ...shown }
  }

  const isMember = buyer?.isGuest === false
  return {
    kind: 'inside',
    ...heading,
    status,
    visitor: isMember ? 'member' : buyer ? 'guest' : isStillLinked(purchase) ? 'timed_out' : 'unlinked',
    account: isMember ? buyer.customer.name : masked,
    isLab: customer?.kind === 'lab',
    step: buyer && (await stepOf(buyer, purchase, status, code)),
    license: isMember ? await licenseOf(context, purchase) : null,
    needsLink: purchase.isFromOffer && !isStillLinked(purchase),
    signer: isMember ? await signerChoiceOf(context, purchase) : null,
    revision: purchase.revision,
    expiresAt: purchase.expiresAt.toISOString(),
    exit,
  }
}

export function agentOf(client: AgentClient | null): Heading['agent'] {
  return { name: client?.name ?? 'An agent', isVerified: client?.source === 'admin' }
}

function platformOf({ platform }: PurchaseRow): Heading['platform'] {
  if (!platform) return null
  return { host: new URL(platform.profileUrl).host, isProven: platform.isProven, isLinked: platform.isLinked }
}

async function stepOf(buyer: Buyer, purchase: PurchaseRow, status: PurchaseStatus, code: string): Promise<Step | null> {
  if (status === 'open') return stepWhileOpen(buyer, purchase, code)
  // A member went on with a request that the customer had made before, which is none of a guest's business.
  if (buyer.isGuest && purchase.acceptedBy !== 'pass') return null
  if (status === 'awaiting_approval') return stepWhileWaiting(buyer, purchase)
  return status === 'awaiting_payment' && purchase.licenseId ? stepWhileUnpaid(buyer, purchase.licenseId) : null
}

async function licenseOf({ db }: Context, { licenseId, acceptedBy }: PurchaseRow): Promise<PurchasePage['license']> {
  if (!licenseId) return null
  const license = await loadLicense(db, licenseId)
  return {
    id: licenseId,
    needsCredit: acceptedBy !== null && priceOfLicense(license).prepaid,
    declineReason: license.startedAt ? null : license.statusReason,
  }
}

/** A ride goes back through the OAuth server, which adds both outcomes itself. */
function exitOf({ id, returnUrl, rideId }: PurchaseRow, status: PurchaseStatus): PurchasePage['exit'] {
  if (!returnUrl) return null
  return rideId ? { url: returnUrl, isRide: true } : { url: withOutcome(returnUrl, id, status), isRide: false }
}
