import { listCustomers } from '@/lib/licensing/customers'
import { createKey, rotateKey } from '@/lib/licensing/key-changes'
import { listKeys } from '@/lib/licensing/keys'
import { listLicenses } from '@/lib/licensing/licenses'
import type { Context } from '@/lib/platform/context'
import { FEATURED_LAB } from './labs'

const KEY_NAME = 'Printed by the demo'

/** Only its hash is kept, so each run makes a new key and retires the last. Null if the lab has lost its license. */
export async function issuePrintedKey(system: Context): Promise<string | null> {
  const [customer] = (await listCustomers(system, { search: FEATURED_LAB.email })).data
  if (!customer) return null
  const [license] = (await listLicenses(system, { customer_id: customer.id, status: 'active' })).data
  if (!license) return null

  const [last] = (await listKeys(system, { license_id: license.id, status: 'active', search: KEY_NAME })).data
  const key = last
    ? await rotateKey(system, last.id, { overlap_hours: 0 })
    : await createKey(system, license.id, { name: KEY_NAME })
  return key.secret
}
