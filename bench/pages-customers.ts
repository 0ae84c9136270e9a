// The install that the pages' benchmark reads, without its ledger. Ten labs live a year through the product's own
// functions, and SQL copies each of them a hundred times.
import { updateProgramme } from '@/lib/billing/loyalty/editing'
import { runInvoicing } from '@/lib/billing/passes'
import { recordTransfer } from '@/lib/billing/payments/payments'
import { openAudit } from '@/lib/contracts/audit-steps'
import { cancelLicense } from '@/lib/licensing/cancellation'
import { createCustomer } from '@/lib/licensing/customers'
import { grantDiscount } from '@/lib/licensing/discounts/discounts'
import { createKey } from '@/lib/licensing/key-changes'
import { grantLicense } from '@/lib/licensing/license-grants'
import { changePlan } from '@/lib/licensing/plan-changes/requests'
import { putPlan } from '@/lib/licensing/plan-editing'
import { putSite } from '@/lib/licensing/sites'
import { DAY_MS, HOUR_MS } from '@/lib/platform/clock'
import { newId } from '@/lib/platform/ids'
import type { Pool } from '@/lib/platform/postgres'
import { DEFAULT_POLICY } from '@/lib/policy/default-policy'
import { savePolicy } from '@/lib/policy/versions'
import { runReplays } from '@/lib/replay/runs'
import { replayText, sampleLog } from '@/lib/replay/sample'
import { foundPublisher } from '@/lib/runtime/demo/founding'
import { SAMPLE_LOYALTY } from '@/lib/runtime/demo/offer'
import { addOwner, furnishWithAgents } from '@/test/agents'
import { furnishWithDelivery } from '@/test/bulk'
import { furnishWithComp } from '@/test/comp'
import { furnishWithImports } from '@/test/imports'
import { furnishWithOrders } from '@/test/orders'
import type { TestServices } from '@/test/services'

export const HEAVY_LAB = 'Sample Heavy Lab'
const COPIES = 100
const STEP_DAYS = 15
const STEPS = 25
/** Each lab's plans. The first is the heavy one. */
const LABS = [
  ['metered', 'scale'],
  ...['growth', 'growth', 'scale', 'standard', 'premium', 'metered', 'yearly-euro', 'free'].map((plan) => [plan]),
  ['standard', 'free'],
]
const METERED = {
  name: 'Sample Metered',
  allowed_paths: ['*'],
  rate_limit: { requests: 1000, seconds: 1 },
  price: { base: '250', per_request: '0.001', per_gb: '0.1' },
}

/** Stands for the requests of a month, which retention has dropped since. */
const EARLIER_USAGE = `INSERT INTO usage_parts (license_id, part_start, node_id, price_path, price_micros, round, requests, bytes)
  SELECT id, started_at + make_interval(months => closed_months), 'node_earlier', '', per_request_micros, round, 1100, 3e7
  FROM (SELECT licenses.*, per_request_micros FROM licenses JOIN plan_versions v ON v.id = plan_version_id) license
  JOIN usage_rounds ON license_id = id WHERE status = 'active' ON CONFLICT DO NOTHING`

const COPIED_TABLES =
  `customers users memberships licenses license_segments usage_rounds usage_parts license_months api_keys plan_changes
  discounts invoices invoice_lines invoice_usage payments balance_entries loyalty_accounts reward_lots reward_uses
  reward_entries audit_entries outbox_messages`.split(/\s+/)
const ID_COLUMNS = ['id', 'customer_id', 'license_id', 'invoice_id', 'user_id', 'lot_id', 'subject_id']
const ONLY: Record<string, string> = { users: 'staff_role IS NULL', audit_entries: 'customer_id IS NOT NULL' }

function copyOf(table: string, column: string): string {
  if (ID_COLUMNS.includes(column)) return `left(${column}, -8) || lpad(to_hex(n), 8, '0')`
  if (column === 'sequence') return 'sequence + n * 1000'
  if (['email', 'secret_hash'].includes(column)) return `n || '.' || ${column}`
  return column === 'number' || `${table}.${column}` === 'customers.name' ? `${column} || '-' || n` : `"${column}"`
}

async function copyLabs(pool: Pool): Promise<void> {
  for (const table of COPIED_TABLES) {
    const { fields } = await pool.query(`SELECT * FROM ${table} LIMIT 0`)
    await pool.query(`INSERT INTO ${table} SELECT ${fields.map(({ name }) => copyOf(table, name)).join(', ')}
      FROM ${table}, generate_series(1, ${COPIES - 1}) AS n WHERE ${ONLY[table] ?? 'true'} ORDER BY 1`)
  }
}

async function signUp(services: TestServices, place: number): Promise<string[]> {
  const name = place === 0 ? HEAVY_LAB : `Sample Lab ${place}`
  const { id } = await createCustomer(services.system, { name, email: `lab${place}@lab.example` })
  await addOwner(services, id)
  if (place % 3 === 0) await grantDiscount(services.system, { customer_id: id, name: 'Sample', percent_off: '10' })
  const licenseIds: string[] = []
  for (const plan of LABS[place] ?? []) {
    const license = await grantLicense(services.system, { customer_id: id, plan })
    for (const key of ['Production', 'Staging']) await createKey(services.system, license.id, { name: key })
    licenseIds.push(license.id)
  }
  return licenseIds
}

export async function seedCustomers(services: TestServices, todayMs: number): Promise<void> {
  const { system, clock, db, pool } = services
  const firstMs = todayMs - (STEPS * STEP_DAYS + 1) * DAY_MS
  clock.set(firstMs)
  await foundPublisher(system, 'a sample password for the benchmark')
  await putPlan(system, 'metered', METERED)
  await updateProgramme(system, SAMPLE_LOYALTY)
  for (const [slug, mode] of Object.entries({ quay: 'enforce', wharf: 'shadow' })) {
    await putSite(system, slug, { name: `Sample ${slug}`, hosts: [`${slug}.example`], origin: 'sample', mode })
  }
  const licenseIds: string[][] = []
  for (let step = 0; step <= STEPS; step++) {
    clock.set(firstMs + step * STEP_DAYS * DAY_MS)
    while (licenseIds.length < Math.min((step + 1) * 5, LABS.length))
      licenseIds.push(await signUp(services, licenseIds.length))
    if (step === 11) await changePlan(system, licenseIds[2]?.[0] ?? '', { plan: 'scale' })
    if (step === 15) await cancelLicense(system, licenseIds[9]?.[0] ?? '')
    clock.advance(HOUR_MS)
    await runInvoicing(system)
    const due = { status: 'open', issuedAt: { lt: new Date(services.now()) } } as const
    for (const { id } of await db.invoice.findMany({ where: due })) await recordTransfer(system, id)
    await pool.query(EARLIER_USAGE)
  }
  await copyLabs(pool)
  await pool.query('ANALYZE')
  clock.set(Date.now())
  await furnish(services, licenseIds[0]?.[0] ?? '')
}

/** One of everything else that has a page, all the heavy lab's. */
async function furnish(services: TestServices, licenseId: string): Promise<void> {
  const { system, db, now } = services
  const { customerId, keys } = await db.license.findUniqueOrThrow({ where: { id: licenseId }, include: { keys: true } })
  const { userId } = await db.membership.findFirstOrThrow({ where: { customerId } })
  await furnishWithAgents(services, customerId, userId)
  await furnishWithComp(services, licenseId)
  await furnishWithImports(system, 'harbour')
  await furnishWithDelivery(system, licenseId)
  await furnishWithOrders(services, customerId)
  await savePolicy(system, 'harbour', { text: `${DEFAULT_POLICY}# Sample\n`, note: 'Sample' })
  await openAudit(system, licenseId, {})
  await replayText(system, { name: 'Sample log' }, sampleLog(now()))
  await runReplays(system, new AbortController().signal)
  const counts = { networks: 20, usualNetworks: 1, userAgents: 1, usualUserAgents: 1 }
  const [at, keyId] = [new Date(now()), keys[0]?.id ?? '']
  await db.keyFlag.create({ data: { id: newId('flag'), keyId, day: at, createdAt: at, ...counts } })
}
