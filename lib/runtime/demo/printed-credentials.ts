import { listAgentClients } from '@/lib/identity/agents/clients/clients'
import { createClient, revokeClient } from '@/lib/licensing/clients/changes'
import { listClients } from '@/lib/licensing/clients/clients'
import type { NewClientView } from '@/lib/licensing/clients/schemas'
import { listCustomers } from '@/lib/licensing/customers'
import { createKey, rotateKey } from '@/lib/licensing/key-changes'
import { listKeys } from '@/lib/licensing/keys'
import { listLicenses } from '@/lib/licensing/licenses'
import type { Context } from '@/lib/platform/context'
import { FEATURED_LAB, PAY_PER_CRAWL_LAB, type SampleLab } from './labs'
import { SAMPLE_ASSISTANT } from './offer'

const NAME = 'Printed by the demo'

/** Each is null if its lab has lost its license. */
export interface PrintedCredentials {
  key: string | null
  client: NewClientView | null
  payPerCrawlKey: string | null
  /** Of the sample assistant, unless it has been blocked. */
  agentClientId: string | null
}

/** Only their hashes are kept, so each run makes new ones and retires the last. */
export async function issuePrintedCredentials(system: Context): Promise<PrintedCredentials> {
  const [featured, paying] = [await licenseOf(system, FEATURED_LAB), await licenseOf(system, PAY_PER_CRAWL_LAB)]
  const assistants = await listAgentClients(system, {
    search: SAMPLE_ASSISTANT.name,
    source: 'admin',
    status: 'active',
  })
  return {
    key: featured && (await issueKey(system, featured)),
    client: featured ? await issueClient(system, featured) : null,
    payPerCrawlKey: paying && (await issueKey(system, paying)),
    agentClientId: assistants.data[0]?.client_id ?? null,
  }
}

async function licenseOf(system: Context, { email }: SampleLab): Promise<string | null> {
  const [customer] = (await listCustomers(system, { search: email })).data
  if (!customer) return null
  return (await listLicenses(system, { customer_id: customer.id, status: 'active' })).data[0]?.id ?? null
}

async function issueKey(system: Context, license_id: string): Promise<string> {
  const [last] = (await listKeys(system, { license_id, status: 'active', search: NAME })).data
  const key = last
    ? await rotateKey(system, last.id, { overlap_hours: 0 })
    : await createKey(system, license_id, { name: NAME })
  return key.secret
}

async function issueClient(system: Context, licenseId: string): Promise<NewClientView> {
  const [last] = (await listClients(system, licenseId, { status: 'active', search: NAME })).data
  if (last) await revokeClient(system, last.id)
  return createClient(system, licenseId, { name: NAME })
}
