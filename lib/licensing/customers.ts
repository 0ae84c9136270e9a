import { z } from 'zod'
import { hasStaffRole, memberRoleOf, requireStaff, type StaffRole } from '@/lib/platform/caller'
import { type Change, change } from '@/lib/platform/change'
import type { Context } from '@/lib/platform/context'
import type { Transaction } from '@/lib/platform/database'
import { WayleaveError } from '@/lib/platform/errors'
import { emailField, line, lookupKey, timeOrNull, timeView } from '@/lib/platform/fields'
import type { Prisma } from '@/lib/platform/generated/client'
import { newId } from '@/lib/platform/ids'
import { parseInput } from '@/lib/platform/input'
import { containing, type List, listQuery, mapList, parseQuery, readList } from '@/lib/platform/paging'
import { ownedRecord } from './access'

export const CUSTOMER_KINDS = ['lab', 'reader'] as const

export const customerInput = z.strictObject({ name: line(120), email: emailField })
export const customerChangeInput = customerInput.partial()

export const customerQuery = listQuery.extend({ kind: z.enum(CUSTOMER_KINDS).optional() })

export const customerView = z
  .object({
    id: z.string(),
    kind: z.enum(CUSTOMER_KINDS).describe('A reader is one person.'),
    name: z.string(),
    email: z.string(),
    members: z.int(),
    active_licenses: z.int(),
    created_at: timeView,
    erased_at: timeView.nullable(),
  })
  .meta({ id: 'Customer' })
export type CustomerView = z.output<typeof customerView>

const WITH_COUNTS = { _count: { select: { memberships: true, licenses: { where: { status: 'active' } } } } } as const
type CustomerRow = Prisma.CustomerGetPayload<{ include: typeof WITH_COUNTS }>

function toCustomerView({ id, kind, name, email, createdAt, erasedAt, _count }: CustomerRow): CustomerView {
  return {
    id,
    kind,
    name,
    email,
    members: _count.memberships,
    active_licenses: _count.licenses,
    created_at: createdAt.toISOString(),
    erased_at: timeOrNull(erasedAt),
  }
}

async function requireCustomer({ db, caller }: Context, id: string, staffAtLeast: StaffRole): Promise<CustomerRow> {
  const customer = await db.customer.findUnique({ where: { id: lookupKey(id) }, include: WITH_COUNTS })
  return ownedRecord(caller, customer, (row) => row.id, { staffAtLeast, noun: 'customer' })
}

/** Nothing new may be attached to a customer whose erasure has begun. */
export async function refuseIfErased(tx: Transaction, id: string): Promise<void> {
  if (await tx.customer.count({ where: { id, erasedAt: { not: null } } })) {
    throw new WayleaveError(
      'conflict',
      'This customer has been erased. To deal with the lab again, add a new customer.',
    )
  }
}

/** One step of a larger change, such as a sign-up, which has checked its caller and its input. */
export async function addCustomer(
  { tx, at, audit }: Change,
  fields: z.output<typeof customerInput>,
  kind: CustomerView['kind'] = 'lab',
): Promise<CustomerView> {
  const { name, email } = fields
  const customer = await tx.customer.create({ data: { id: newId('cus'), kind, name, email, createdAt: at } })
  await audit({
    action: 'customer.created',
    subjectId: customer.id,
    customerId: customer.id,
    summary: `Added the customer ${name}.`,
    details: { name, email },
  })
  return toCustomerView({ ...customer, _count: { memberships: 0, licenses: 0 } })
}

export async function createCustomer(context: Context, input: unknown): Promise<CustomerView> {
  requireStaff(context.caller, 'admin')
  const fields = parseInput(customerInput, input)
  return change(context, (step) => addCustomer(step, fields))
}

export async function getCustomer(context: Context, id: string): Promise<CustomerView> {
  return toCustomerView(await requireCustomer(context, id, 'viewer'))
}

/** For admins, and for the customer's own owners. */
export async function updateCustomer(context: Context, id: string, input: unknown): Promise<CustomerView> {
  const old = await requireCustomer(context, id, 'admin')
  if (!hasStaffRole(context.caller, 'admin') && memberRoleOf(context.caller, old.id) !== 'owner') {
    throw new WayleaveError('forbidden', `Only an owner of ${old.name} can change its details.`)
  }
  const fields = parseInput(customerChangeInput, input)
  return change(context, async ({ tx, audit }) => {
    await refuseIfErased(tx, old.id)
    const { name, email } = await tx.customer.update({ where: { id: old.id }, data: fields })
    await audit({
      action: 'customer.updated',
      subjectId: old.id,
      customerId: old.id,
      summary: `Changed the details of ${name}.`,
      details: { from: { name: old.name, email: old.email }, to: { name, email } },
    })
    return toCustomerView({ ...old, name, email })
  })
}

export async function listCustomers({ db, caller }: Context, input?: unknown): Promise<List<CustomerView>> {
  requireStaff(caller, 'viewer')
  const query = parseQuery(customerQuery, input)
  const text = query.search && containing(query.search)
  const where: Prisma.CustomerWhereInput = {
    kind: query.kind,
    ...(text && {
      OR: [{ id: query.search }, { name: text }, { email: text }, { memberships: { some: { user: { email: text } } } }],
    }),
  }
  const list = await readList(query, {
    table: db.customer,
    where,
    find: (page) => db.customer.findMany({ ...page, include: WITH_COUNTS }),
  })
  return mapList(list, toCustomerView)
}
