import { createHmac } from 'node:crypto'
import { change } from '@/lib/platform/change'
import { HOUR_MS, MINUTE_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import { deriveKey, hashSecret, newSecret, secretsMatch } from '@/lib/platform/secrets'
import { loadPurchase } from './records'
import { type PurchaseRow, statusOf } from './schemas'

// The pass is the URL that skips the login. It is swapped once for a secret that one browser keeps.

export const PASS_LIFE_MS = 10 * MINUTE_MS
/** The browser can act for this long, and then only see how a payment that it began turned out. */
export const BROWSER_ACTS_MS = HOUR_MS
export const BROWSER_LIFE_MS = 3 * HOUR_MS

/** For an opener that must be given the URL with each read. It comes from SECRET_KEY, so the database does not hold it. */
export function repeatablePass({ config }: Pick<Context, 'config'>, id: string): string {
  return `wll_${createHmac('sha256', deriveKey(config.secretKey, 'checkout passes')).update(id).digest('hex')}`
}

/** `spent` is any URL that will not work: a wrong token learns no more than a used one. */
export function stateOfPass(purchase: PurchaseRow, token: string, nowMs: number): 'fresh' | 'spent' {
  const { passHash, createdAt } = purchase
  const isInTime = nowMs < createdAt.getTime() + PASS_LIFE_MS && statusOf(purchase, nowMs) === 'open'
  return isInTime && matches(token, passHash) && isStillLinked(purchase) ? 'fresh' : 'spent'
}

export function isStillLinked({ link, client }: PurchaseRow): boolean {
  return link !== null && link.endedAt === null && !client?.blockedAt
}

export function matches(secret: string, storedHash: string | null): boolean {
  return storedHash !== null && secretsMatch(hashSecret(secret), storedHash)
}

/** For a person's press of a button, never for a GET. Gives the secret for the browser's cookie. */
export async function redeemPass(context: Context, id: string, token: string): Promise<string> {
  const spent = new WayleaveError('conflict', 'This link has been used, or has expired. Sign in to go on.')
  const purchase = await loadPurchase(context.db, id)
  if (stateOfPass(purchase, token, context.now()) !== 'fresh') throw spent
  const secret = newSecret('wll')
  await change(context, async ({ tx, at, audit }) => {
    const { count } = await tx.purchase.updateMany({
      where: { id: purchase.id, passHash: purchase.passHash },
      data: { passHash: null, browserHash: hashSecret(secret), passUsedAt: at },
    })
    if (count === 0) throw spent
    await audit({
      action: 'purchase.url_used',
      subjectId: purchase.id,
      customerId: purchase.customerId ?? undefined,
      summary: `The single-use URL of a checkout for the ${purchase.planVersion.name} plan was used.`,
    })
  })
  return secret
}
