import { ownedRecord, visibleCustomers } from '@/lib/licensing/access'
import { memberRoleOf, type StaffRole } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import type { Transaction } from '@/lib/platform/database'
import { WayleaveError } from '@/lib/platform/errors'
import { lookupKey } from '@/lib/platform/fields'
import type { Prisma } from '@/lib/platform/generated/client'

/** A license that a credential has been found to lead to. */
export interface Grant {
  licenseId: string
  keyId: string
  /** Null if the credential is good for every site. */
  siteId: string | null
}

/** With `grants`, the gate has taken a credential, and they alone say what may be seen and done. */
export interface BulkContext extends Context {
  grants?: readonly Grant[]
}

export const WITH_LICENSE = {
  license: {
    select: {
      id: true,
      isLiveOnly: true,
      status: true,
      cancelsAt: true,
      unpaidFrom: true,
      customerId: true,
      customer: { select: { name: true } },
      planVersion: { select: { name: true } },
    },
  },
} as const

export type StoredDelivery = Prisma.BulkDeliveryGetPayload<{ include: typeof WITH_LICENSE }>

export function visibleDeliveries({ caller, grants }: BulkContext, customerId?: string): Prisma.BulkDeliveryWhereInput {
  if (!grants) return { license: { customerId: visibleCustomers(caller, customerId) } }
  const granted = grants.map(({ licenseId, siteId }) => ({ licenseId, siteId: siteId ?? undefined }))
  return { OR: granted, license: { customerId } }
}

export async function requireDelivery(
  context: BulkContext,
  id: string,
  staffAtLeast: StaffRole,
): Promise<StoredDelivery> {
  const { db, caller, grants } = context
  const where = { id: lookupKey(id), ...(grants && visibleDeliveries(context)) }
  const delivery = await db.bulkDelivery.findFirst({ where, include: WITH_LICENSE })
  if (!grants)
    return ownedRecord(caller, delivery, ({ license }) => license.customerId, { staffAtLeast, noun: 'delivery' })
  if (!delivery) throw new WayleaveError('not_found', 'There is no such delivery.')
  return delivery
}

/** Staff cannot run up a customer's bill. `what` finishes "Only the customer can". */
export function requireBuyer({ caller, grants }: BulkContext, customerId: string, what: string): void {
  if (grants || memberRoleOf(caller, customerId)) return
  throw new WayleaveError('forbidden', `Only the customer can ${what}.`)
}

export function requireReady({ status }: Pick<StoredDelivery, 'status'>): void {
  if (status === 'ready') return
  if (status === 'queued' || status === 'building') {
    throw new WayleaveError('conflict', 'This delivery is still being built.', { retryAfterSeconds: 2 })
  }
  const fate = status === 'deleted' ? 'was deleted' : `has ${status}`
  throw new WayleaveError('not_found', `This delivery ${fate}, and has no files. Order a new one.`)
}

/** One license's orders, meterings and writes of a build run one at a time, on all nodes. Nothing else waits for them. */
export async function takeBulkTurn(tx: Transaction, licenseId: string): Promise<void> {
  // A node that freezes must not keep the turn.
  await tx.$executeRaw`SET LOCAL idle_in_transaction_session_timeout = '15s'`
  await tx.$executeRaw`SELECT pg_advisory_xact_lock(hashtextextended(${`bulk ${licenseId}`}, 0))`
}
