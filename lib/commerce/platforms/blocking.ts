import { z } from 'zod'
import { requireStaff } from '@/lib/platform/caller'
import { change } from '@/lib/platform/change'
import type { Context } from '@/lib/platform/context'
import { fieldError } from '@/lib/platform/errors'
import { line, timeView } from '@/lib/platform/fields'
import { parseInput } from '@/lib/platform/input'
import { MAX_URL_LENGTH } from './urls'

const HOST = /^(?:[\w-]{1,63}(?:\.[\w-]{1,63})*|\[[\da-f:]+\])$/
const MAX_HOST_LENGTH = 253

/** As a person gives it: an origin, any URL there, or a host alone. */
function originOf(written: string): string | null {
  const text = written.replace(/^"(.*)"$/, '$1')
  const url = URL.parse(text.includes('://') ? text : `https://${text}`)
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password) return null
  url.hostname = url.hostname.replace(/\.+$/, '')
  return HOST.test(url.hostname) && url.hostname.length <= MAX_HOST_LENGTH ? url.origin : null
}

export const platformOriginInput = z.strictObject({
  origin: line(MAX_URL_LENGTH)
    .refine((text) => originOf(text) !== null, 'Write one origin, such as https://platform.example, with no wildcard.')
    .overwrite((text) => originOf(text) ?? text)
    .describe("An origin, a host, or a profile's URL."),
})

export const platformBlockView = z
  .object({ origin: z.string(), blocked_at: timeView.nullable() })
  .meta({ id: 'PlatformBlock' })
export type PlatformBlock = z.output<typeof platformBlockView>

/** It need not have called yet. To block it again changes nothing. */
export async function blockPlatform(context: Context, input: unknown): Promise<PlatformBlock> {
  requireStaff(context.caller, 'admin')
  const { origin } = parseInput(platformOriginInput, input)
  // Such a block would stop nothing, and look as if it did.
  if (context.config.outbound === 'public' && !origin.startsWith('https:'))
    throw fieldError('origin', 'Use https://. No platform is dealt with over plain HTTP.')
  return change(context, async ({ tx, at, audit }) => {
    const { count } = await tx.blockedPlatform.createMany({ data: { origin, blockedAt: at }, skipDuplicates: true })
    const summary = `Blocked the platform ${origin}.`
    if (count > 0) await audit({ action: 'platform.blocked', subjectId: 'publisher', summary, details: { origin } })
    const blocked = await tx.blockedPlatform.findUnique({ where: { origin } })
    return { origin, blocked_at: blocked?.blockedAt.toISOString() ?? null }
  })
}

export async function unblockPlatform(context: Context, input: unknown): Promise<PlatformBlock> {
  requireStaff(context.caller, 'admin')
  const { origin } = parseInput(platformOriginInput, input)
  return change(context, async ({ tx, audit }) => {
    const { count } = await tx.blockedPlatform.deleteMany({ where: { origin } })
    const summary = `Unblocked the platform ${origin}.`
    if (count > 0) await audit({ action: 'platform.unblocked', subjectId: 'publisher', summary, details: { origin } })
    return { origin, blocked_at: null }
  })
}
