import { z } from 'zod'
import { requireStaff } from '@/lib/platform/caller'
import { change } from '@/lib/platform/change'
import { SECOND_MS } from '@/lib/platform/clock'
import type { AirPayConfig } from '@/lib/platform/config'
import type { Context } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import { timeOrNull, timeView } from '@/lib/platform/fields'
import { reasonOf } from '@/lib/platform/outage'
import { faultsView, loadFaults, retryFaults } from '../payments/faults'
import { AIRPAY } from '../providers/airpay/amounts'
import { readStatus } from '../providers/airpay/checkout'
import { ErrorAnswer } from '../providers/airpay/client'
import { INDONESIAN_APIS, marketOf, methodName } from '../providers/airpay/markets'
import { UNSAID } from '../providers/airpay/unsaid'
import { CALLBACK_PATH } from './callback'
import { WAITING } from './waiting'

/** A person is waiting. */
const CHECK_TIMEOUT_MS = 5 * SECOND_MS
/** In the form of the guide's samples: a number in base64, here 18 zeros. */
const NO_SUCH_PAGE = `AIRPAY-${'MDAw'.repeat(6)}`

const accountView = z.object({
  client_id: z.string(),
  merchant_id: z.string(),
  store_id: z.string(),
  currency: z.string(),
  api_url: z.string(),
  mode: z.enum(['sandbox', 'production']).nullable().describe("Null for an address that AirPay's guide does not name."),
  locale: z.string().nullable(),
  methods: z
    .array(z.object({ id: z.string(), name: z.string(), allowed: z.boolean() }))
    .describe("All of the market's."),
})
export type AirPayAccountView = z.output<typeof accountView>

export const airPayStatusView = z
  .object({
    status: z.enum(['not_set', 'connected', 'failing']).describe('From a call to AirPay, made just now.'),
    failure: z.string().nullable(),
    account: accountView.nullable(),
    callback: z.object({
      url: z.string(),
      signed_at: timeView.nullable().describe('The latest with a good signature, to the minute.'),
      unsigned_at: timeView.nullable().describe('The latest without one that named a page of ours.'),
    }),
    faults: faultsView,
    unsaid: z
      .array(z.object({ question: z.string(), handling: z.string() }))
      .describe("What AirPay's guide leaves open, and what is done about it."),
  })
  .meta({ id: 'AirPayStatus' })
export type AirPayStatusView = z.output<typeof airPayStatusView>

export async function getAirPayStatus(context: Context): Promise<AirPayStatusView> {
  requireStaff(context.caller, 'viewer')
  const { airpay, portalUrl } = context.config
  const [failure, state, faults] = await Promise.all([
    airpay && findFailure(context, airpay),
    context.db.airPayState.findUnique({ where: { id: 1 } }),
    loadFaults(context, AIRPAY),
  ])
  return {
    status: airpay ? (failure ? 'failing' : 'connected') : 'not_set',
    failure,
    account: airpay && toAccountView(airpay),
    callback: {
      url: `${portalUrl}${CALLBACK_PATH}`,
      signed_at: timeOrNull(state?.signedCallbackAt ?? null),
      unsigned_at: timeOrNull(state?.unsignedCallbackAt ?? null),
    },
    faults,
    unsaid: Object.values(UNSAID).map(({ question, handling }) => ({ question, handling })),
  }
}

/** AirPay has no call that only checks a key. To say that it does not know a page, it must have accepted ours. */
async function findFailure({ now, outbound }: Context, account: AirPayConfig): Promise<string | null> {
  try {
    await readStatus({ now, outbound, account, timeoutMs: CHECK_TIMEOUT_MS }, NO_SUCH_PAGE)
    return null
  } catch (error) {
    return error instanceof ErrorAnswer && error.isUnknownPage ? null : reasonOf(error)
  }
}

function toAccountView({
  clientId,
  merchantId,
  storeId,
  currency,
  apiUrl,
  locale,
  methods,
}: AirPayConfig): AirPayAccountView {
  return {
    client_id: clientId,
    merchant_id: merchantId,
    store_id: storeId,
    currency,
    api_url: apiUrl,
    mode: (['sandbox', 'production'] as const).find((mode) => INDONESIAN_APIS[mode] === apiUrl) ?? null,
    locale,
    methods: (marketOf(currency)?.methods ?? methods).map((id) => ({
      id,
      name: methodName(id) ?? id,
      allowed: methods.includes(id),
    })),
  }
}

export function requireAirPay({ caller, config }: Context): AirPayConfig {
  requireStaff(caller, 'admin')
  if (!config.airpay) throw new WayleaveError('conflict', 'AirPay is not connected.')
  return config.airpay
}

/** Has the worker read every waiting page, and try again whatever is stuck. No refund in doubt is sent again. */
export async function catchUpWithAirPay(context: Context): Promise<AirPayStatusView> {
  requireAirPay(context)
  await change(context, async (step) => {
    await retryFaults(step, AIRPAY)
    await step.tx.checkout.updateMany({ where: WAITING, data: { syncAt: step.at } })
    await step.audit({ action: 'airpay.asked', subjectId: AIRPAY, summary: 'Asked AirPay about all that waits there.' })
  })
  return getAirPayStatus(context)
}
