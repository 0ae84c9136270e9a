import { z } from 'zod'
import { change } from '@/lib/platform/change'
import type { Context } from '@/lib/platform/context'
import { newId } from '@/lib/platform/ids'
import { reasonOf } from '@/lib/platform/outage'
import { countAttempt } from '@/lib/platform/throttle'
import { AIRPAY, airPayUnitMicros } from '../providers/airpay/amounts'
import { closeCheckout, openCheckout, type PageOrder } from '../providers/airpay/checkout'
import { PAGE_LIFE_MS } from '../providers/airpay/schedule'
import { requireAirPay } from './status'

export const airPayTrialView = z
  .object({
    opened: z.boolean().describe('A page was made and read back, with signed answers.'),
    cancelled: z.boolean(),
    failure: z.string().nullable(),
  })
  .meta({ id: 'AirPayTrial' })
export type AirPayTrialView = z.output<typeof airPayTrialView>

/** Opens a page that nobody is shown, and cancels it. It puts the settings and our reading of the guide to the test. */
export async function tryAirPay(context: Context): Promise<AirPayTrialView> {
  const account = requireAirPay(context)
  await countAttempt(context, ['airpay_trial_by_install', AIRPAY])
  await change(context, ({ audit }) =>
    audit({ action: 'airpay.tried', subjectId: AIRPAY, summary: 'Asked AirPay for a trial page.' }),
  )
  const { now, outbound, config } = context
  const connection = { now, outbound, account }
  const order: PageOrder = {
    id: newId('trial'),
    externalId: null,
    currency: account.currency,
    // Rp 10,000, or RM 100: well over any likely minimum.
    amountMicros: 10_000n * airPayUnitMicros(account.currency),
    description: 'A trial of the connection',
    returnUrl: `${config.portalUrl}/admin/settings/airpay`,
    expiresAt: new Date(now() + PAGE_LIFE_MS),
  }
  try {
    order.externalId = (await openCheckout(connection, order)).externalId
    await closeCheckout(connection, order)
    return { opened: true, cancelled: true, failure: null }
  } catch (error) {
    return { opened: order.externalId !== null, cancelled: false, failure: reasonOf(error) }
  }
}
