import { z } from 'zod'
import { licenseLink, notifyCustomer } from '@/lib/licensing/notices'
import { requireStaff } from '@/lib/platform/caller'
import { change } from '@/lib/platform/change'
import type { Context } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import { optionalProse } from '@/lib/platform/fields'
import { parseInput } from '@/lib/platform/input'
import { getKeyFlag, type KeyFlagDetailView } from './flags'
import { nounOf } from './watched'

// The third answer to a flag is `revokeKey`, or `revokeClient`.

const ADVICE = {
  api_key: 'rotate the key now. A key can also be limited to your own addresses',
  license_token: 'make a new client and revoke this one now',
}

export const warningInput = z.strictObject({ message: optionalProse(2000).default('') })

/** Tells the lab what was seen. The key goes on working, and the flag stays until it is dismissed. */
export async function warnOfKeyFlag(context: Context, id: string, input?: unknown): Promise<KeyFlagDetailView> {
  requireStaff(context.caller, 'admin')
  const { message } = parseInput(warningInput, input ?? {})
  const flag = await getKeyFlag(context, id)
  const noun = nounOf(flag.key_kind)
  const key = `${noun} ${flag.key_name} (${flag.key_prefix}…)`
  await change(context, async (step) => {
    const where = { id: flag.id, warnedAt: null, dismissedAt: null }
    const isOpen =
      flag.status === 'open' && (await step.tx.keyFlag.updateMany({ where, data: { warnedAt: step.at } })).count > 0
    if (!isOpen) throw new WayleaveError('conflict', 'This flag has already been answered.')
    await step.audit({
      action: 'key.misuse_warned',
      subjectId: flag.key_id,
      customerId: flag.customer_id,
      summary: `Warned ${flag.customer_name} that the ${key} may have got out.`,
      details: { flag_id: flag.id },
    })
    await notifyCustomer(step, flag.customer_id, {
      subject: `Your ${noun} ${flag.key_name} may have got out`,
      paragraphs: [
        `On ${flag.day} (UTC) your ${key} came from ${flag.summary}. Its requests are billed to you.`,
        message || null,
        `If they are not all yours, ${ADVICE[flag.key_kind]}:`,
        licenseLink(context.config.portalUrl, flag.license_id),
      ],
    })
  })
  return getKeyFlag(context, id)
}

/** Says that the change is expected. Dismissing again changes nothing. */
export async function dismissKeyFlag(context: Context, id: string): Promise<KeyFlagDetailView> {
  requireStaff(context.caller, 'admin')
  const flag = await getKeyFlag(context, id)
  if (flag.status === 'revoked')
    throw new WayleaveError('conflict', 'The key has been revoked, which settles this flag.')
  await change(context, async ({ tx, at, audit }) => {
    const { count } = await tx.keyFlag.updateMany({
      where: { id: flag.id, dismissedAt: null },
      data: { dismissedAt: at },
    })
    const summary = `Dismissed the flag on the ${nounOf(flag.key_kind)} ${flag.key_prefix}….`
    if (count > 0) await audit({ action: 'key.flag_dismissed', subjectId: flag.id, summary })
  })
  return getKeyFlag(context, id)
}
