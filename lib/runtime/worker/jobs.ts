import { setAsideDisconnected } from '@/lib/billing/payments/disconnected'
import { prunePurchases } from '@/lib/billing/purchases/records'
import { askForUsualReports } from '@/lib/billing/revenue/content-reports'
import { reconcileStripe } from '@/lib/billing/stripe/reconciliation'
import { pruneStripeRecords } from '@/lib/billing/stripe/records'
import { pruneImports } from '@/lib/catalog/imports/prune'
import { pruneReportedUses } from '@/lib/catalog/uses/retention'
import { pruneIdempotencyKeys } from '@/lib/commerce/idempotency/once'
import { pruneProfileKeys } from '@/lib/commerce/keys/keys'
import { pruneOrderDeliveries } from '@/lib/commerce/orders/deliveries/records'
import { tendChaining } from '@/lib/identity/agents/chaining/upkeep'
import { tendAgentClients } from '@/lib/identity/agents/clients/upkeep'
import { endExpiredLinks } from '@/lib/identity/agents/link-ending'
import { pruneIdentity } from '@/lib/identity/prune'
import { makeComingDays } from '@/lib/ledger/partitions'
import { warnOfExpiringKeys } from '@/lib/licensing/key-expiry'
import { DAY_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import { watchKeys } from '@/lib/privacy/misuse/watch'
import { applyRetention } from '@/lib/privacy/retention'
import { pruneOauthRecords } from '@/lib/protocols/oauth/server/records'

export interface ScheduledJob {
  name: string
  /** Five cron fields, in UTC. */
  schedule: string
  run(context: Context): Promise<unknown>
}

export const SCHEDULED_JOBS: ScheduledJob[] = [
  { name: 'warn_of_expiring_keys', schedule: '7 * * * *', run: warnOfExpiringKeys },
  { name: 'prune_identity', schedule: '23 * * * *', run: pruneIdentity },
  { name: 'prune_oauth', schedule: '29 * * * *', run: pruneOauthRecords },
  { name: 'end_expired_links', schedule: '27 * * * *', run: endExpiredLinks },
  { name: 'tend_agent_clients', schedule: '*/5 * * * *', run: tendAgentClients },
  { name: 'tend_chaining', schedule: '*/5 * * * *', run: tendChaining },
  { name: 'prune_gate_records', schedule: '41 3 * * *', run: pruneGateRecords },
  { name: 'prune_imports', schedule: '37 * * * *', run: pruneImports },
  { name: 'prune_idempotency_keys', schedule: '43 * * * *', run: pruneIdempotencyKeys },
  { name: 'prune_purchases', schedule: '47 * * * *', run: prunePurchases },
  { name: 'prune_order_deliveries', schedule: '49 3 * * *', run: pruneOrderDeliveries },
  { name: 'prune_ucp_keys', schedule: '19 * * * *', run: pruneProfileKeys },
  { name: 'prune_reported_uses', schedule: '51 3 * * *', run: pruneReportedUses },
  { name: 'set_aside_disconnected', schedule: '17 * * * *', run: setAsideDisconnected },
  { name: 'reconcile_stripe', schedule: '13 * * * *', run: reconcileStripe },
  { name: 'prune_stripe_records', schedule: '53 * * * *', run: pruneStripeRecords },
  { name: 'make_event_days', schedule: '3 * * * *', run: makeComingDays },
  { name: 'apply_retention', schedule: '31 * * * *', run: applyRetention },
  { name: 'ask_for_usual_reports', schedule: '0 * * * *', run: askForUsualReports },
  { name: 'watch_keys', schedule: '*/10 * * * *', run: watchKeys },
]

const NODE_LIFE_MS = 60 * DAY_MS

export async function pruneGateRecords({ db, now }: Context): Promise<void> {
  const longAgo = new Date(now() - NODE_LIFE_MS)
  // A node that has stopped has no time of its own but the one that its id begins with.
  const idOfLongAgo = `node_${longAgo.getTime().toString(16).padStart(12, '0')}`
  await db.gateNode.deleteMany({
    where: {
      AND: [
        { OR: [{ seenAt: { lt: longAgo } }, { seenAt: null, id: { lt: idOfLongAgo } }] },
        { OR: [{ recoveredAt: { lt: longAgo } }, { recoveredAt: null }] },
      ],
    },
  })
}
