import { createHmac } from 'node:crypto'
import ipaddr from 'ipaddr.js'
import type { Caller } from './caller'
import { DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS } from './clock'
import type { Context, Services } from './context'
import { WayleaveError } from './errors'
import { deriveKey } from './secrets'

export const LIMITS = {
  password_by_address: { attempts: 50, windowMs: 15 * MINUTE_MS },
  // Tighter than the account's own limit, so that one stranger cannot lock its owner out.
  password_by_account_and_address: { attempts: 10, windowMs: 15 * MINUTE_MS },
  password_by_account: { attempts: 50, windowMs: HOUR_MS },
  app_code_by_account: { attempts: 5, windowMs: 15 * MINUTE_MS },
  app_code_by_account_daily: { attempts: 20, windowMs: DAY_MS },
  // Apart from the app's codes, so that a recovery code still works while someone is guessing at those.
  recovery_code_by_account_and_address: { attempts: 10, windowMs: 15 * MINUTE_MS },
  recovery_code_by_account: { attempts: 50, windowMs: HOUR_MS },
  code_warning_by_account: { attempts: 1, windowMs: DAY_MS },
  sign_up_by_address: { attempts: 30, windowMs: HOUR_MS },
  oidc_by_address: { attempts: 100, windowMs: 15 * MINUTE_MS },
  mail_by_address: { attempts: 30, windowMs: HOUR_MS },
  mail_by_recipient: { attempts: 5, windowMs: HOUR_MS },
  invitation_by_sender: { attempts: 100, windowMs: DAY_MS },
  invitation_by_address: { attempts: 100, windowMs: HOUR_MS },
  invitation_by_recipient: { attempts: 10, windowMs: HOUR_MS },
  wrong_client_by_address: { attempts: 50, windowMs: 15 * MINUTE_MS },
  registration_by_address: { attempts: 60, windowMs: HOUR_MS },
  client_fetch_by_address: { attempts: 100, windowMs: 15 * MINUTE_MS },
  chained_sign_up_by_client: { attempts: 1000, windowMs: HOUR_MS },
  authorization_by_address: { attempts: 300, windowMs: 15 * MINUTE_MS },
  device_code_by_address: { attempts: 100, windowMs: 15 * MINUTE_MS },
  wrong_user_code_by_user: { attempts: 10, windowMs: 15 * MINUTE_MS },
  wrong_user_code_by_address: { attempts: 50, windowMs: 15 * MINUTE_MS },
  refresh_by_link: { attempts: 600, windowMs: HOUR_MS },
  link_by_user: { attempts: 60, windowMs: HOUR_MS },
  purchase_by_agent: { attempts: 30, windowMs: HOUR_MS },
  guest_purchase_by_address: { attempts: 300, windowMs: HOUR_MS },
  guest_purchase_by_platform: { attempts: 3000, windowMs: HOUR_MS },
  guest_purchase_by_strangers: { attempts: 5000, windowMs: HOUR_MS },
  update_by_purchase: { attempts: 100, windowMs: HOUR_MS },
  wrong_code_by_guest: { attempts: 20, windowMs: HOUR_MS },
  wrong_code_by_address: { attempts: 200, windowMs: HOUR_MS },
  comp_by_address: { attempts: 120, windowMs: HOUR_MS },
  packages_by_customer: { attempts: 3000, windowMs: HOUR_MS },
  reports_by_customer: { attempts: 600, windowMs: HOUR_MS },
  ucp_call_by_address: { attempts: 1200, windowMs: MINUTE_MS },
  ucp_key_by_address: { attempts: 600, windowMs: HOUR_MS },
  ucp_key_by_strangers: { attempts: 5000, windowMs: HOUR_MS },
  ucp_key_by_link: { attempts: 600, windowMs: HOUR_MS },
  ucp_key_by_platform: { attempts: 10_000, windowMs: HOUR_MS },
  membership_link_by_user: { attempts: 30, windowMs: HOUR_MS },
  membership_check_by_user: { attempts: 10, windowMs: HOUR_MS },
  bulk_order_by_license: { attempts: 50, windowMs: DAY_MS },
  catalog_page_by_address: { attempts: 600, windowMs: 15 * MINUTE_MS },
  bulk_call_by_license: { attempts: 120, windowMs: MINUTE_MS },
  wrong_code_by_customer: { attempts: 20, windowMs: HOUR_MS },
  signing_proof_by_customer: { attempts: 30, windowMs: HOUR_MS },
  airpay_signed_by_checkout: { attempts: 5, windowMs: MINUTE_MS },
  airpay_unsigned_by_checkout: { attempts: 2, windowMs: MINUTE_MS },
  airpay_unsigned_by_install: { attempts: 60, windowMs: MINUTE_MS },
  airpay_sweep_by_install: { attempts: 4, windowMs: MINUTE_MS },
  airpay_trial_by_install: { attempts: 20, windowMs: HOUR_MS },
  provider_visit_by_customer: { attempts: 30, windowMs: HOUR_MS },
  pay_link_by_invoice: { attempts: 30, windowMs: HOUR_MS },
  early_read_by_checkout: { attempts: 10, windowMs: HOUR_MS },
} as const satisfies Record<string, { attempts: number; windowMs: number }>

/** A limit, and whom it counts. */
export type Counter = readonly [limit: keyof typeof LIMITS, subject: string]

/**
 * Counts one attempt, before the work it guards, or throws `rate_limited`. One statement per counter keeps the
 * count exact under concurrency. An attempt that one counter refuses does not use up those after it.
 */
export async function countAttempt(context: Context, ...counters: Counter[]): Promise<void> {
  if (context.caller.kind === 'system') return
  const nowMs = context.now()
  for (const counter of counters) {
    const { attempts, windowMs } = LIMITS[counter[0]]
    const { rows } = await context.pool.query<{ attempts: number; window_ends_at: Date }>(
      `INSERT INTO throttle_counters AS counter (key, attempts, window_ends_at) VALUES ($1, 1, $3)
       ON CONFLICT (key) DO UPDATE SET
         attempts = CASE WHEN counter.window_ends_at <= $2 THEN 1 ELSE least(counter.attempts, $4) + 1 END,
         window_ends_at = CASE WHEN counter.window_ends_at <= $2 THEN $3 ELSE counter.window_ends_at END
       RETURNING attempts, window_ends_at`,
      [keyOf(context, counter), new Date(nowMs), new Date(nowMs + windowMs), attempts],
    )
    const [row] = rows
    if (row && row.attempts > attempts) throw tooManyAttempts(row.window_ends_at.getTime() - nowMs)
  }
}

/** For an attempt that turned out to be honest. */
export async function giveAttemptBack(services: Services, ...counters: Counter[]): Promise<void> {
  for (const counter of counters) {
    await services.pool.query(
      'UPDATE throttle_counters SET attempts = least(attempts, $2) - 1 WHERE key = $1 AND attempts > 0',
      [keyOf(services, counter), LIMITS[counter[0]].attempts],
    )
  }
}

export async function forgetAttempts(services: Services, ...counters: Counter[]): Promise<void> {
  const keys = counters.map((counter) => keyOf(services, counter))
  await services.db.throttleCounter.deleteMany({ where: { key: { in: keys } } })
}

/** The caller's address as limits count it. One IPv6 subscriber holds a whole /64. */
export function networkOf(caller: Caller): string {
  const address = caller.kind === 'system' ? null : caller.address
  if (address === null || !ipaddr.IPv6.isValid(address)) return address ?? 'unknown'
  return ipaddr.IPv6.networkAddressFromCIDR(`${address}/64`).toString()
}

/** Keyed, so that the table holds no list of the addresses people typed. */
function keyOf({ config }: Services, counter: Counter): string {
  return createHmac('sha256', deriveKey(config.secretKey, 'throttle')).update(counter.join(' ')).digest('hex')
}

function tooManyAttempts(waitMs: number): WayleaveError {
  const minutes = Math.ceil(waitMs / MINUTE_MS)
  const wait = minutes > 90 ? `${Math.ceil(minutes / 60)} hours` : minutes === 1 ? 'a minute' : `${minutes} minutes`
  return new WayleaveError('rate_limited', `Too many attempts. Try again in ${wait}.`, {
    retryAfterSeconds: Math.ceil(waitMs / SECOND_MS),
  })
}
