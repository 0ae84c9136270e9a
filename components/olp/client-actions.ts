'use server'

import { readText } from '@/components/forms/read'
import type { FormResult } from '@/components/forms/result'
import { runAction } from '@/components/forms/run-action'
import { requestContext } from '@/lib/identity/request-context'
import { createClient, revokeClient } from '@/lib/licensing/clients/changes'
import { getLicense } from '@/lib/licensing/licenses'
import { coveredSites, listOfferedSites } from '@/lib/licensing/offered-sites'
import { tokenSnippet } from '@/lib/protocols/olp/snippets'

export async function createClientAction(licenseId: string, data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const context = await requestContext()
    const client = await createClient(context, licenseId, { name: readText(data, 'name') })
    const { status, entitlement } = await getLicense(context, client.license_id)
    const [site] = coveredSites(await listOfferedSites(context), entitlement)
    return {
      message: `${client.name} has the client id ${client.id}.`,
      secret: {
        label: 'client secret',
        value: client.client_secret,
        note: status === 'active' ? 'Only a hash of it is stored.' : 'It will work once the license is active.',
        example: site && tokenSnippet(context.config.portalUrl, site.slug, entitlement, client),
      },
    }
  })
}

export async function revokeClientAction(clientId: string): Promise<FormResult> {
  return runAction(async () => {
    const client = await revokeClient(await requestContext(), clientId)
    return `Revoked the client ${client.name}.`
  })
}
