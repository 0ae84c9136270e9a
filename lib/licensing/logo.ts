import { requireStaff } from '@/lib/platform/caller'
import { change } from '@/lib/platform/change'
import type { Context, Services } from '@/lib/platform/context'
import { fieldError } from '@/lib/platform/errors'
import { getPublisher, type PublisherView, requireNamedPublisher } from './publisher'

export const MAX_LOGO_BYTES = 512 * 1024

// By their first bytes, in hex. SVG is left out because it can carry scripts.
const SIGNATURES = {
  'image/png': /^89504e470d0a1a0a.{8}49484452/,
  'image/jpeg': /^ffd8ff/,
  'image/webp': /^52494646.{8}57454250/,
}
export const LOGO_TYPES = Object.keys(SIGNATURES)

export interface Logo {
  type: string
  bytes: Uint8Array<ArrayBuffer>
}

/** Public. */
export async function findLogo({ db }: Services): Promise<Logo | null> {
  const row = await db.publisher.findUnique({ where: { id: 1 }, select: { logo: true, logoType: true } })
  return row?.logo && row.logoType ? { type: row.logoType, bytes: row.logo } : null
}

export async function putLogo(context: Context, bytes: Uint8Array): Promise<PublisherView> {
  requireStaff(context.caller, 'admin')
  if (bytes.length > MAX_LOGO_BYTES) {
    throw fieldError('logo', `Use an image of at most ${MAX_LOGO_BYTES / 1024} KiB.`, 'too_large')
  }
  const start = Buffer.from(bytes.subarray(0, 16)).toString('hex')
  const type = Object.entries(SIGNATURES).find(([, signature]) => signature.test(start))?.[0]
  if (!type) throw fieldError('logo', 'Use a PNG, JPEG or WebP image.')
  return storeLogo(context, { type, bytes: new Uint8Array(bytes) })
}

export async function removeLogo(context: Context): Promise<PublisherView> {
  requireStaff(context.caller, 'admin')
  return storeLogo(context, null)
}

async function storeLogo(context: Context, logo: Logo | null): Promise<PublisherView> {
  await change(context, async ({ tx, audit }) => {
    await requireNamedPublisher(tx)
    await tx.publisher.updateMany({ data: { logo: logo?.bytes ?? null, logoType: logo?.type ?? null } })
    const summary = logo ? 'Uploaded a logo.' : 'Removed the logo.'
    await audit({ action: 'publisher.logo_changed', subjectId: 'publisher', summary })
  })
  return getPublisher(context)
}
