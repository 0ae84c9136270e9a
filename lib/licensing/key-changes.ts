import { memberRoleOf } from '@/lib/platform/caller'
import { HOUR_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import { fieldError, WayleaveError } from '@/lib/platform/errors'
import type { ApiKey } from '@/lib/platform/generated/client'
import { newId } from '@/lib/platform/ids'
import { parseInput } from '@/lib/platform/input'
import { hashSecret, newSecret, secretPrefix } from '@/lib/platform/secrets'
import { addMonths } from '@/lib/pricing/periods'
import { requireLicenseAccess } from './access'
import { refuseOverDailyLimit } from './daily-limit'
import { changeGate, type GateChange } from './gate-change'
import { DEFAULT_KEY_MONTHS, type KeyView, keyInput, type NewKeyView, rotationInput } from './key-schemas'
import { getKey, keysWithStatus, requireKeyAccess } from './keys'
import type { LicenseRow } from './license-schemas'
import { loadLicense } from './licenses'
import { licenseLink, noticeTime, notifyCustomer } from './notices'
import { entitlementOfLicense } from './offer'

export const MAX_ACTIVE_KEYS = 100
export const MAX_NEW_KEYS_A_DAY = 500

type KeyFields = Pick<ApiKey, 'name' | 'siteId' | 'addressRanges'> & { expiresAt: Date | null | undefined }

async function addKey(step: GateChange, license: LicenseRow, secret: string, fields: KeyFields): Promise<ApiKey> {
  const { tx, at } = step
  if (license.status === 'ended')
    throw new WayleaveError('conflict', 'This license has ended, so it takes no new keys.')
  const expiresAt =
    fields.expiresAt === undefined ? new Date(addMonths(at.getTime(), DEFAULT_KEY_MONTHS)) : fields.expiresAt
  if (expiresAt && expiresAt <= at) throw fieldError('expires_at', 'Choose a time in the future.')
  await refuseTooManyNewKeys(step, license.id)
  step.touchLicense(license.id)
  return tx.apiKey.create({
    data: {
      ...fields,
      id: newId('key'),
      licenseId: license.id,
      prefix: secretPrefix(secret),
      secretHash: hashSecret(secret),
      createdAt: at,
      expiresAt,
    },
  })
}

/** Every gate also keeps revoked keys in memory, so a script that makes and revokes them in a loop must be stopped. */
function refuseTooManyNewKeys({ tx, at }: GateChange, licenseId: string): Promise<void> {
  return refuseOverDailyLimit(at, {
    perDay: MAX_NEW_KEYS_A_DAY,
    rule: `A license can get ${MAX_NEW_KEYS_A_DAY} new keys a day.`,
    find: (since, place) => tx.apiKey.findFirst({ where: { licenseId, createdAt: { gt: since } }, ...place }),
  })
}

/** Keys that are being rotated out are counted apart, so that a license at its limit can still rotate. */
async function refuseTooManyKeys({ tx, at }: GateChange, licenseId: string): Promise<void> {
  for (const replacedById of [null, { not: null }]) {
    const count = await tx.apiKey.count({ where: { licenseId, replacedById, ...keysWithStatus('active', at) } })
    if (count > MAX_ACTIVE_KEYS) {
      throw new WayleaveError('conflict', `A license can have ${MAX_ACTIVE_KEYS} active keys. Revoke one first.`)
    }
  }
}

async function coveredSiteId({ tx }: GateChange, license: LicenseRow, slug: string): Promise<string> {
  const site = await tx.site.findUnique({ where: { slug } })
  const covered = entitlementOfLicense(license).site_ids
  if (site && (covered.length === 0 || covered.includes(site.id))) return site.id
  throw fieldError('site', `The license covers no site “${slug}”.`)
}

/** A key may be made while the license is pending; it works once the license is active. */
export async function createKey(context: Context, licenseId: string, input: unknown): Promise<NewKeyView> {
  const { id, customerId } = await requireLicenseAccess(context, licenseId, 'admin')
  const { name, site, address_ranges, expires_at } = parseInput(keyInput, input)
  const secret = newSecret('lic')

  const key = await changeGate(context, async (step) => {
    const license = await loadLicense(step.tx, id)
    const siteId = site && (await coveredSiteId(step, license, site))
    const key = await addKey(step, license, secret, {
      name,
      siteId,
      addressRanges: address_ranges,
      expiresAt: expires_at,
    })
    await refuseTooManyKeys(step, id)
    await step.audit({
      action: 'key.created',
      subjectId: key.id,
      customerId,
      summary: `Made the key ${name} (${key.prefix}…) for ${license.customer.name}.`,
      details: { license_id: id, site, address_ranges, expires_at: key.expiresAt },
    })
    return key
  })
  return { ...(await getKey(context, key.id)), secret }
}

/** Makes a key with the old one's name and narrowing. The old one works until the overlap, or its own life, is over. */
export async function rotateKey(context: Context, keyId: string, input?: unknown): Promise<NewKeyView> {
  const { id } = await requireKeyAccess(context, keyId, 'admin')
  const { overlap_hours, expires_at } = parseInput(rotationInput, input ?? {})
  const secret = newSecret('lic')

  const key = await changeGate(context, async (step) => {
    const { tx, at } = step
    const old = await tx.apiKey.findUniqueOrThrow({ where: { id } })
    if (old.replacedById) throw new WayleaveError('conflict', `This key was already replaced by ${old.replacedById}.`)
    if (old.revokedAt) throw new WayleaveError('conflict', 'This key is revoked. Make a new one instead.')

    const license = await loadLicense(tx, old.licenseId)
    const { name, siteId, addressRanges } = old
    const key = await addKey(step, license, secret, { name, siteId, addressRanges, expiresAt: expires_at })
    const overlapEndMs = Math.min(at.getTime() + overlap_hours * HOUR_MS, old.expiresAt?.getTime() ?? Infinity)
    // Revocation, unlike an expiry of "now", does not depend on the gates' clocks.
    const ending = overlap_hours === 0 ? { revokedAt: at } : { expiresAt: new Date(overlapEndMs) }
    await tx.apiKey.update({ where: { id }, data: { replacedById: key.id, ...ending } })
    await refuseTooManyKeys(step, license.id)
    await step.audit({
      action: 'key.rotated',
      subjectId: id,
      customerId: license.customerId,
      summary: `Replaced the key ${name} (${old.prefix}…) of ${license.customer.name} with ${key.prefix}….`,
      details: { license_id: license.id, replaced_by: key.id, overlap_hours },
    })
    if (memberRoleOf(context.caller, license.customerId)) return key
    const fate = overlapEndMs > at.getTime() ? `works until ${noticeTime(new Date(overlapEndMs))}` : 'no longer works'
    await notifyCustomer(step, license.customerId, {
      subject: `Your key ${name} was replaced`,
      paragraphs: [
        `The publisher replaced the key ${name} (${old.prefix}…) of your ${license.planVersion.name} license. It ${fate}.`,
        `Ask the publisher for the new key (${key.prefix}…), or make one of your own:`,
        licenseLink(context.config.portalUrl, license.id),
      ],
    })
    return key
  })
  return { ...(await getKey(context, key.id)), secret }
}

/** Revoking a key again changes nothing. */
export async function revokeKey(context: Context, keyId: string): Promise<KeyView> {
  const { id, name, prefix, license } = await requireKeyAccess(context, keyId, 'admin')
  await changeGate(context, async (step) => {
    const { count } = await step.tx.apiKey.updateMany({ where: { id, revokedAt: null }, data: { revokedAt: step.at } })
    if (count === 0) return
    step.touchLicense(license.id)
    await step.audit({
      action: 'key.revoked',
      subjectId: id,
      customerId: license.customerId,
      summary: `Revoked the key ${name} (${prefix}…) of ${license.customer.name}.`,
      details: { license_id: license.id },
    })
    if (memberRoleOf(context.caller, license.customerId)) return
    await notifyCustomer(step, license.customerId, {
      subject: `Your key ${name} was revoked`,
      paragraphs: [
        `The publisher revoked the key ${name} (${prefix}…) of your ${license.planVersion.name} license. It no longer works.`,
        licenseLink(context.config.portalUrl, license.id),
      ],
    })
  })
  return getKey(context, id)
}
