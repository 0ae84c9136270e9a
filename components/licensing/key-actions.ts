'use server'

import { readOptional, readText, readWholeNumber, readWords } from '@/components/forms/read'
import type { FormResult, Success } from '@/components/forms/result'
import { runAction } from '@/components/forms/run-action'
import { requestContext } from '@/lib/identity/request-context'
import { createKey, revokeKey, rotateKey } from '@/lib/licensing/key-changes'
import type { NewKeyView } from '@/lib/licensing/key-schemas'
import { getLicense } from '@/lib/licensing/licenses'
import { coveredSites, listOfferedSites } from '@/lib/licensing/offered-sites'
import { curlSnippet, examplePath, portalContentUrl } from '@/lib/licensing/snippets'
import { DAY_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import { fieldError } from '@/lib/platform/errors'

function readExpiry({ now }: Context, data: FormData): string | null | undefined {
  const lifetime = readOptional(data, 'lifetime')
  if (lifetime === undefined) return undefined
  if (lifetime === 'never') return null
  if (lifetime !== 'other') return new Date(now() + Number(lifetime) * DAY_MS).toISOString()
  const day = readText(data, 'expires_at')
  if (!day) throw fieldError('expires_at', 'Choose a day.')
  return `${day}T23:59:59Z`
}

async function reveal(context: Context, key: NewKeyView): Promise<Success> {
  const { status, entitlement } = await getLicense(context, key.license_id)
  const site = key.site ?? coveredSites(await listOfferedSites(context), entitlement)[0]?.slug
  return {
    message: `${key.name}, on the ${key.plan_name} license of ${key.customer_name}.`,
    secret: {
      label: 'API key',
      value: key.secret,
      note: status === 'active' ? 'Only a hash of it is stored.' : 'It will work once the license is active.',
      example:
        site && curlSnippet(portalContentUrl(context.config.portalUrl, site, examplePath(entitlement)), key.secret),
    },
  }
}

export async function createKeyAction(licenseId: string, data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const context = await requestContext()
    const key = await createKey(context, licenseId, {
      name: readText(data, 'name'),
      expires_at: readExpiry(context, data),
      site: readOptional(data, 'site'),
      address_ranges: readWords(data, 'address_ranges'),
    })
    return reveal(context, key)
  })
}

export async function rotateKeyAction(keyId: string, data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const context = await requestContext()
    const input = { overlap_hours: readWholeNumber(data, 'overlap_hours'), expires_at: readExpiry(context, data) }
    return reveal(context, await rotateKey(context, keyId, input))
  })
}

export async function revokeKeyAction(keyId: string): Promise<FormResult> {
  return runAction(async () => {
    const key = await revokeKey(await requestContext(), keyId)
    return `Revoked the key ${key.name}.`
  })
}
