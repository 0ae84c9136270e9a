import { MAX_RETENTION_DAYS } from '@/lib/privacy/ageing/settings'
import type { LicensedLab, Wayleave } from '@/test/wayleave'

/** The requests that each limit allows: in a month, or for the bucket in a day. */
export const LIMIT = 40
/** Of that, what is in the ledger before a fault. It is most, so that no permitted overshoot can hide a reset. */
export const USED_BEFOREHAND = 28
export const PRICE_MICROS = 10_000

export const MONTHLY_LIMITS = ['quota', 'cap', 'prepaid'] as const
export const LIMITS = [...MONTHLY_LIMITS, 'bucket'] as const
export const PAYING = ['plain', ...MONTHLY_LIMITS] as const
export const LABS = ['plain', ...LIMITS, 'revoked'] as const
export type Limit = (typeof LIMITS)[number]
export type LabName = (typeof LABS)[number]
export type Labs = Record<LabName, LicensedLab>

const costOf = (requests: number): string => ((requests * PRICE_MICROS) / 1_000_000).toFixed(2)

export async function putSite(portal: Wayleave, origin: string, timeoutSeconds = 60): Promise<void> {
  const site = { name: 'Drill', hosts: ['127.0.0.1'], origin, mode: 'enforce', origin_timeout_seconds: timeoutSeconds }
  await portal.api('PUT', '/sites/drill', site)
}

/** A site, and a license of each kind. All goes through the API. */
export async function openMarket(portal: Wayleave, origin: string): Promise<Labs> {
  await putSite(portal, origin)
  await portal.api('PATCH', '/retention', { event_days: MAX_RETENTION_DAYS })
  await portal.api('PATCH', '/billing-settings', { payment_days: 180 })
  const price = { currency: 'USD', per_request: costOf(1) }
  const labs = {
    plain: await portal.license({ price }),
    quota: await portal.license({ price, quota: { requests: LIMIT, on_exceed: 'block' } }),
    cap: await portal.license({ price }),
    prepaid: await portal.license({ price: { ...price, prepaid: true } }),
    bucket: await portal.license({ rate_limit: { requests: LIMIT, seconds: 86_400 } }),
    revoked: await portal.license(),
  }
  await portal.api('PUT', `/licenses/${labs.cap.id}/spending-cap`, { amount: costOf(LIMIT) })
  await portal.api('DELETE', `/keys/${labs.revoked.key.id}`)
  return labs
}

export async function giveCredit(portal: Wayleave, { prepaid }: Labs, requests: number): Promise<void> {
  const entry = { amount: costOf(requests), description: 'For the drill' }
  await portal.api('POST', `/licenses/${prepaid.id}/credit-entries`, entry)
}

export async function payInvoices(portal: Wayleave): Promise<void> {
  const { data } = await portal.api<{ data: { id: string }[] }>('GET', '/invoices?status=open')
  for (const { id } of data) await portal.api('POST', `/invoices/${id}/payments`, {})
}

export function usageOf(portal: Wayleave, { id }: LicensedLab): Promise<{ requests: number; period_end: string }> {
  return portal.api('GET', `/licenses/${id}/usage`)
}
