import { z } from 'zod'
import { idField, optionalLine, slugField, timeOrNull, timeView } from '@/lib/platform/fields'
import type { Prisma } from '@/lib/platform/generated/client'
import { listQuery } from '@/lib/platform/paging'
import { type QuoteView, quoteView } from '../quotes'

export const PURCHASE_STATUSES = [
  'open',
  'awaiting_approval',
  'awaiting_payment',
  'complete',
  'cancelled',
  'expired',
] as const
export type PurchaseStatus = (typeof PURCHASE_STATUSES)[number]

export const codeField = optionalLine(40).default('').describe('A discount code.')

export const wishInput = z.strictObject({ plan: slugField, code: codeField })

export const purchaseInput = wishInput.extend({
  return_url: optionalLine(2000).default('').describe("On the origin of one of the client's redirect URIs."),
})

export const purchaseQuery = listQuery.extend({
  status: z.enum(PURCHASE_STATUSES).optional(),
  customer_id: idField.optional(),
  client_id: optionalLine(2000).optional(),
  plan: slugField.optional(),
})

const buyerHintView = z
  .object({ first_name: z.string(), last_name: z.string(), email: z.string() })
  .partial()
  .describe('Whom the platform said that it was for. Nobody has checked that.')
export type BuyerHint = z.output<typeof buyerHintView>

const platformView = z.object({
  profile_url: z.string(),
  host: z.string(),
  is_proven: z.boolean().describe('It signed the request with a key of that profile.'),
  ucp_version: z.string(),
  buyer: buyerHintView,
})
export type PlatformView = z.output<typeof platformView>

/** All that the client that opened it is told. */
export const agentPurchaseView = z.object({
  id: z.string(),
  status: z.enum(PURCHASE_STATUSES),
  plan: z.string(),
  plan_name: z.string(),
  quote: quoteView.describe('As it stood when the checkout was opened, and then when its terms were accepted.'),
  license_id: z.string().nullable(),
  sign_in_url: z.string().describe("The checkout's page, for a member who signs in."),
  return_url: z.string().nullable(),
  created_at: timeView,
  expires_at: timeView.nullable().describe('Null once it is confirmed: it then follows its license.'),
})
export type AgentPurchaseView = z.output<typeof agentPurchaseView>

export const purchaseView = agentPurchaseView
  .extend({
    client_id: z.string().nullable(),
    client_name: z.string().nullable(),
    link_id: z.string().nullable().describe('The link that opened it. Null if its agent was not linked.'),
    platform: platformView.nullable().describe('The UCP platform that opened it.'),
    live_only: z.boolean().describe('Without the bulk delivery that its plan has.'),
    from_offer: z.boolean().describe('A person took it up from an offer. It then needs no client.'),
    signer: z.string().nullable().describe("The JWKS of the offer's agent, if the buyer may bind it to the license."),
    customer_id: z.string().nullable(),
    customer_name: z.string().nullable(),
    user_email: z.string().nullable().describe('Whom it was opened for.'),
    code: z.string(),
    accepted_by: z
      .enum(['sign_in', 'pass'])
      .nullable()
      .describe("Whether its terms were accepted by a member who signed in, or on the agent's single-use URL."),
    url_used_at: timeView.nullable(),
    confirmed_at: timeView.nullable(),
    cancelled_at: timeView.nullable(),
  })
  .meta({ id: 'Checkout' })
export type PurchaseView = z.output<typeof purchaseView>

export const PURCHASE_PARTS = {
  client: true,
  link: true,
  customer: true,
  license: true,
  platform: true,
  user: { select: { email: true } },
  planVersion: { select: { name: true, version: true, plan: true } },
} as const
export type PurchaseRow = Prisma.PurchaseGetPayload<{ include: typeof PURCHASE_PARTS }>

export function purchasePath(id: string): string {
  return `/checkout/${id}`
}

/** Public. It shows the plan's newest version, and says so if that is not this one. */
export function termsPath({ slug, version }: { slug: string; version: number }): string {
  return `/checkout/terms/${slug}?version=${version}`
}

export function toPlatformView({ platform }: PurchaseRow): PlatformView | null {
  if (!platform) return null
  const { profileUrl, isProven, version, asked } = platform
  const { buyer = {} } = asked as { buyer?: BuyerHint }
  return { profile_url: profileUrl, host: new URL(profileUrl).host, is_proven: isProven, ucp_version: version, buyer }
}

export function statusOf({ license, cancelledAt, expiresAt }: PurchaseRow, nowMs: number): PurchaseStatus {
  if (cancelledAt) return 'cancelled'
  if (!license) return expiresAt.getTime() > nowMs ? 'open' : 'expired'
  if (license.startedAt) return 'complete'
  if (license.status !== 'pending') return 'cancelled'
  return license.approvedAt ? 'awaiting_payment' : 'awaiting_approval'
}

/** `statusOf`, as a filter. */
export function withStatus(status: PurchaseStatus, now: Date): Prisma.PurchaseWhereInput {
  const filters: Record<PurchaseStatus, Prisma.PurchaseWhereInput> = {
    open: { cancelledAt: null, licenseId: null, expiresAt: { gt: now } },
    expired: { cancelledAt: null, licenseId: null, expiresAt: { lte: now } },
    complete: { cancelledAt: null, license: { startedAt: { not: null } } },
    awaiting_approval: { cancelledAt: null, license: { status: 'pending', approvedAt: null } },
    awaiting_payment: { cancelledAt: null, license: { status: 'pending', approvedAt: { not: null } } },
    cancelled: { OR: [{ cancelledAt: { not: null } }, { license: { status: 'ended', startedAt: null } }] },
  }
  return filters[status]
}

export function isSettled(status: PurchaseStatus): status is 'complete' | 'cancelled' | 'expired' {
  return status === 'complete' || status === 'cancelled' || status === 'expired'
}

interface Viewing {
  config: { portalUrl: string }
  now: () => number
}

export function toAgentPurchaseView({ config, now }: Viewing, purchase: PurchaseRow): AgentPurchaseView {
  return {
    id: purchase.id,
    status: statusOf(purchase, now()),
    plan: purchase.planVersion.plan.slug,
    plan_name: purchase.planVersion.name,
    quote: purchase.quote as QuoteView,
    license_id: purchase.licenseId,
    sign_in_url: config.portalUrl + purchasePath(purchase.id),
    return_url: purchase.returnUrl,
    created_at: purchase.createdAt.toISOString(),
    expires_at: purchase.licenseId ? null : purchase.expiresAt.toISOString(),
  }
}

export function toPurchaseView(viewing: Viewing, purchase: PurchaseRow): PurchaseView {
  return {
    ...toAgentPurchaseView(viewing, purchase),
    client_id: purchase.clientId,
    client_name: purchase.client?.name ?? null,
    link_id: purchase.linkId,
    platform: toPlatformView(purchase),
    live_only: purchase.isLiveOnly,
    from_offer: purchase.isFromOffer,
    signer: purchase.signerUrl,
    customer_id: purchase.customerId,
    customer_name: purchase.customer?.name ?? null,
    user_email: purchase.user?.email ?? null,
    code: purchase.discountCode,
    accepted_by: purchase.acceptedBy,
    url_used_at: timeOrNull(purchase.passUsedAt),
    confirmed_at: timeOrNull(purchase.confirmedAt),
    cancelled_at: timeOrNull(purchase.cancelledAt),
  }
}
